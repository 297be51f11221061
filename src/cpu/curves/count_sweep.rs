//! The first sweep of a tessellation: each span's number of steps.

use super::count::{AdaptiveWalk, Measured};
use super::span_lanes::SpanRows;
use crate::Result;
use crate::cpu::lanes::{Floats, set_bits};
use crate::curve::{Curves, Sampling, Span, Tolerance};
use fearless_simd::{Level, dispatch, prelude::*};

/// Vectors of spans that are walked in turns. Each try waits for the one before, so one walk alone
/// would leave the processor idle.
const WALKS: usize = 4;

/// Some spans, between the two sweeps.
pub(super) struct Task {
    pub first: usize,
    pub vertices: usize,
    /// The parameters between each cubic's steps, in turn, if they were walked. There may be more.
    pub walked: Vec<f32>,
}

/// Gives each span from `first` on its number of steps, or of vertices if the host listed all.
pub(super) fn count(
    level: Level,
    curves: &Curves,
    sampling: &Sampling,
    first: usize,
    counts: &mut [u32],
) -> Result<Task> {
    let spans = &curves.spans[first..first + counts.len()];
    let mut walked = Vec::new();
    match sampling {
        Sampling::Equal(steps) => counts.fill(*steps),
        Sampling::Listed(listed) => (first..)
            .zip(&mut *counts)
            .for_each(|(span, count)| *count = listed.of(span).len() as u32),
        Sampling::Tolerance(tolerance) | Sampling::Compact(tolerance, _) => {
            let counter = Counter { curves, spans, tolerance: *tolerance };
            match (matches!(sampling, Sampling::Compact(..)), curves.dimensions()) {
                (false, 2) => dispatch!(level, simd => counter.equal_steps::<_, 2>(simd, counts)),
                (false, _) => dispatch!(level, simd => counter.equal_steps::<_, 3>(simd, counts)),
                (true, 2) => {
                    dispatch!(level, simd => counter.walk::<_, 2>(simd, counts, &mut walked))
                }
                (true, _) => {
                    dispatch!(level, simd => counter.walk::<_, 3>(simd, counts, &mut walked))
                }
            }?;
            let general = curves.general.partition_point(|span| (*span as usize) < first);
            let general = curves.general[general..].iter().map(|span| *span as usize);
            for index in general.take_while(|span| *span < first + spans.len()) {
                let span = &curves.spans[index];
                counts[index - first] = match sampling.listed(index, span) {
                    Some(list) => list.len() as u32 - u32::from(span.has(Span::LAST)),
                    None => curves.bezier(index).canonical().step_count(tolerance.distance),
                };
            }
        }
    }
    // A curve's last vertex is no step's start, but the host's lists include it.
    let ends = match sampling {
        Sampling::Listed(_) => 0,
        _ => {
            let is_last = spans[spans.len() - 1].has(Span::LAST);
            curves.curve_of(first + spans.len() - 1) - curves.curve_of(first) + usize::from(is_last)
        }
    };
    let steps: usize = dispatch!(level, _ => counts.iter().map(|count| *count as usize).sum());
    Ok(Task { first, vertices: steps + ends, walked })
}

struct Counter<'a> {
    curves: &'a Curves,
    spans: &'a [Span],
    tolerance: Tolerance,
}

impl Counter<'_> {
    /// Fails if f32 cannot keep the tolerance. Only spans that come close are checked in f64.
    #[inline(always)]
    fn measure<S: Simd, const D: usize>(
        &self,
        simd: S,
        rows: &mut SpanRows,
        spans: &[Span],
    ) -> Result<Measured<S, D>> {
        let Tolerance { distance, required } = self.tolerance;
        let measured = Measured::new(simd, rows.load(simd, self.curves, spans), distance as f32);
        if !measured.rounding.simd_le((0.49 * required / distance) as f32).all_true() {
            self.curves.check_tolerance(required)?;
        }
        Ok(measured)
    }

    #[inline(always)]
    fn equal_steps<S: Simd, const D: usize>(&self, simd: S, counts: &mut [u32]) -> Result<()> {
        let lanes = Floats::<S>::LEN;
        let mut rows = SpanRows::new();
        for (spans, counts) in self.spans.chunks(lanes).zip(counts.chunks_mut(lanes)) {
            let steps = self.measure::<S, D>(simd, &mut rows, spans)?.steps;
            let steps: S::u32s = steps.ceil().to_int::<S::i32s>().bitcast();
            if counts.len() == lanes {
                steps.store_slice(counts)
            } else {
                counts.copy_from_slice(&steps.as_slice()[..counts.len()])
            }
        }
        Ok(())
    }

    /// Walks the cubics, and appends the parameters between each one's steps in turn.
    #[inline(always)]
    fn walk<S: Simd, const D: usize>(
        &self,
        simd: S,
        counts: &mut [u32],
        walked: &mut Vec<f32>,
    ) -> Result<()> {
        let lanes = Floats::<S>::LEN;
        let mut rows = SpanRows::new();
        let mut walks: Vec<Walked<S, D>> = Vec::with_capacity(WALKS);
        let mut tries: [Vec<Try<S>>; WALKS] = Default::default();
        let mut len = 0;
        for (spans, counts) in
            self.spans.chunks(WALKS * lanes).zip(counts.chunks_mut(WALKS * lanes))
        {
            walks.clear();
            for spans in spans.chunks(lanes) {
                let walk = AdaptiveWalk::new(simd, &self.measure::<S, D>(simd, &mut rows, spans)?);
                walks.push(Walked { walk, has_stopped: 0 });
            }
            let mut walking = (1 << walks.len()) - 1;
            while walking != 0 {
                for i in set_bits(walking) {
                    let Walked { walk, has_stopped } = &mut walks[i];
                    let stepped = walk.advance(simd);
                    let is_inside = walk.t.simd_lt(1.0);
                    if is_inside.any_true() {
                        let stopped = (stepped & is_inside).to_bitmask();
                        tries[i].push(Try { places: walk.t, stopped });
                        *has_stopped |= stopped;
                    } else {
                        walking &= !(1 << i);
                    }
                }
            }
            counts.fill(1);
            for ((own, tries), counts) in walks.iter().zip(&mut tries).zip(counts.chunks_mut(lanes))
            {
                let room = len + (lanes + 1) * tries.len() + lanes;
                if room > walked.len() {
                    walked.resize(2 * room, 0.0);
                }
                let reversed = own.walk.is_reversed().to_bitmask();
                for lane in set_bits(own.has_stopped) {
                    let stops =
                        stops_of(tries, lane, reversed >> lane & 1 == 1, &mut walked[len..]);
                    counts[lane] += stops as u32;
                    len += stops;
                }
                tries.clear();
            }
        }
        Ok(())
    }
}

struct Walked<S: Simd, const D: usize> {
    walk: AdaptiveWalk<S, D>,
    /// A bit for each lane that has stopped inside its span.
    has_stopped: u64,
}

/// Where each lane stood after a try, and which lanes had just stepped there.
struct Try<S: Simd> {
    places: Floats<S>,
    stopped: u64,
}

/// Writes where one lane stopped, in the order of its span, and tells how many places those are.
#[inline(always)]
fn stops_of<S: Simd>(tries: &[Try<S>], lane: usize, is_reversed: bool, out: &mut [f32]) -> usize {
    let lane = lane % Floats::<S>::LEN;
    let direction = if is_reversed { -1 } else { 1 };
    let mut index = if is_reversed { tries.len() - 1 } else { 0 };
    let mut len = 0;
    while let Some(Try { places, stopped }) = tries.get(index) {
        out[len] = places.as_slice()[lane];
        len += (stopped >> lane & 1) as usize;
        index = index.wrapping_add_signed(direction);
    }
    len
}
