//! Tessellation in two sweeps: count each span's vertices, then write them in place.

use super::count::{AdaptiveWalk, Cubics};
use super::emit::{self, Steps};
use super::lanes::{Floats, MOST_LANES, put};
use crate::curve::{BLOCK, Curves, Polylines, Sampling, Span, Vertices};
use crate::parallel;
use crate::{Limits, Result};
use fearless_simd::{Level, dispatch, prelude::*};

/// The most spans in one thread's task.
const TASK: usize = 1024;
/// Compact steps are kept from one sweep to the other, so only this many spans are taken at once.
const COMPACT_WAVE: usize = 32 * TASK;

/// Some spans, between the two sweeps.
struct Task {
    first: usize,
    spans: usize,
    vertices: usize,
    /// The parameters of the cubics, in turn, if they were walked.
    walked: Vec<f32>,
}

pub(crate) fn tessellate(
    level: Level,
    curves: &Curves,
    sampling: &Sampling,
    limits: &Limits,
    result: &mut Polylines,
) -> Result<()> {
    let spans = curves.spans.len();
    let is_compact = matches!(sampling, Sampling::Compact(..));
    // In nanoseconds, roughly. Waking other threads takes some tens of microseconds.
    let work = (3.0 * spans as f64 + 0.3 * sampling.most_vertices(curves))
        * if is_compact { 6.0 } else { 1.0 };
    let uses_threads = work > 100e3 && rayon::current_num_threads() > 1;
    let task = if uses_threads {
        spans.div_ceil(4 * rayon::current_num_threads()).next_multiple_of(BLOCK).min(TASK)
    } else {
        COMPACT_WAVE
    };
    let wave = if is_compact { COMPACT_WAVE / task * task } else { spans.max(1) };
    let tessellator = Tessellator { level, curves, sampling };
    let mut sweeps = || {
        for first in (0..spans).step_by(wave) {
            let range = first..spans.min(first + wave);
            let count =
                |(i, counts): (usize, &mut [u32])| tessellator.count(first + i * task, counts);
            let counts = &mut result.span_offsets[range.clone()];
            let tasks: Vec<Task> = if uses_threads {
                parallel::map(counts.chunks_mut(task).enumerate(), count)
            } else {
                counts.chunks_mut(task).enumerate().map(count).collect()
            };

            let mut base = result.vertex_count();
            let (mut vertices, counts) =
                result.grow(tasks.iter().map(|task| task.vertices).sum(), limits)?;
            let parts = tasks.iter().zip(counts[range].chunks_mut(task)).map(|(task, counts)| {
                base += task.vertices;
                (task, counts, base - task.vertices, vertices.split_off(task.vertices))
            });
            let emit =
                |(task, counts, base, vertices)| tessellator.emit(task, counts, base, vertices);
            if uses_threads { parallel::for_each(parts, emit) } else { parts.for_each(emit) }
        }
        Ok(())
    };
    // From inside the pool, the threads stay awake between the sweeps.
    if uses_threads { rayon::scope(|_| sweeps()) } else { sweeps() }
}

struct Tessellator<'a> {
    level: Level,
    curves: &'a Curves,
    sampling: &'a Sampling,
}

impl Tessellator<'_> {
    /// Gives each span from `first` on its number of vertices.
    fn count(&self, first: usize, counts: &mut [u32]) -> Task {
        let curves = self.curves;
        let mut walked = Vec::new();
        let spans = &curves.spans[first..first + counts.len()];
        match (self.sampling, curves.dimensions()) {
            (Sampling::Equal(steps), _) => counts.fill(*steps),
            (Sampling::Listed(listed), _) => (first..)
                .zip(&mut *counts)
                .for_each(|(span, count)| *count = listed.of(span).len() as u32),
            (Sampling::Tolerance(tolerance), 2) => {
                dispatch!(self.level, simd => equal_steps::<_, 2>(simd, curves, first, *tolerance as f32, counts))
            }
            (Sampling::Tolerance(tolerance), _) => {
                dispatch!(self.level, simd => equal_steps::<_, 3>(simd, curves, first, *tolerance as f32, counts))
            }
            (Sampling::Compact(tolerance, _), 2) => {
                dispatch!(self.level, simd => walk::<_, 2>(simd, curves, first, *tolerance as f32, counts, &mut walked))
            }
            (Sampling::Compact(tolerance, _), _) => {
                dispatch!(self.level, simd => walk::<_, 3>(simd, curves, first, *tolerance as f32, counts, &mut walked))
            }
        }
        let general =
            &curves.general[curves.general.partition_point(|span| (*span as usize) < first)..];
        for index in
            general.iter().map(|span| *span as usize).take_while(|span| *span < first + spans.len())
        {
            let span = &curves.spans[index];
            match self.sampling {
                Sampling::Tolerance(tolerance) => {
                    counts[index - first] = curves.bezier(span).step_count(*tolerance)
                }
                Sampling::Compact(_, listed) => {
                    counts[index - first] =
                        listed.of(index).len() as u32 - u32::from(span.has(Span::LAST))
                }
                _ => {}
            }
        }
        // A curve's last vertex is no step's start, but the host's lists include it.
        let curves_ended = spans[spans.len() - 1].curve - spans[0].curve
            + u32::from(spans[spans.len() - 1].has(Span::LAST));
        let ends =
            if matches!(self.sampling, Sampling::Listed(_)) { 0 } else { curves_ended as usize };
        Task {
            first,
            spans: spans.len(),
            vertices: ends + counts.iter().map(|count| *count as usize).sum::<usize>(),
            walked,
        }
    }

    /// Writes the task's vertices, and turns its counts into offsets.
    fn emit(&self, task: &Task, counts: &mut [u32], base: usize, out: Vertices) {
        let is_plain =
            self.curves.general.is_empty() && out.tangents.is_empty() && out.parameters.is_empty();
        match (self.curves.dimensions(), self.sampling) {
            (2, Sampling::Equal(_) | Sampling::Tolerance(_)) if is_plain => {
                dispatch!(self.level, simd => emit_equal_steps(simd, self.curves, task.first, counts, base, out.coordinates))
            }
            (2, Sampling::Compact(..)) if is_plain => {
                dispatch!(self.level, simd => self.emit_spans::<_, 2, true>(simd, task, counts, base, out))
            }
            (2, _) => {
                dispatch!(self.level, simd => self.emit_spans::<_, 2, false>(simd, task, counts, base, out))
            }
            _ => {
                dispatch!(self.level, simd => self.emit_spans::<_, 3, false>(simd, task, counts, base, out))
            }
        }
    }

    /// `PLAIN` is for walked cubics alone, with no tangents or parameters.
    #[inline(always)]
    fn emit_spans<S: Simd, const D: usize, const PLAIN: bool>(
        &self,
        simd: S,
        task: &Task,
        counts: &mut [u32],
        base: usize,
        mut out: Vertices,
    ) {
        let curves = self.curves;
        let coordinates = std::mem::take(&mut out.coordinates);
        let blocks = curves.cubics.as_chunks::<D>().0;
        let is_walked = PLAIN || matches!(self.sampling, Sampling::Compact(..));
        let mut at = 0;
        let mut walked = task.walked.as_slice();
        for ((index, span), offset) in
            (task.first..).zip(&curves.spans[task.first..][..task.spans]).zip(counts)
        {
            // The plain case reads only the blocks, and leaves the spans out of the cache.
            let block = &blocks[index / BLOCK];
            let lane = index % BLOCK;
            let last = usize::from(curves.lasts[index / BLOCK] >> lane & 1);
            let (count, steps) = match (!PLAIN).then(|| self.sampling.listed(index, span)).flatten()
            {
                Some(list) => (list.len() - last, Steps::Listed(list)),
                None if is_walked => (*offset as usize, Steps::Listed(walked)),
                None => (*offset as usize, Steps::Equal(1.0 / *offset as f32)),
            };
            *offset = (base + at) as u32;
            let floats = &mut coordinates[at * D..];
            if const { !PLAIN } && span.has(Span::GENERAL) {
                emit::general::<S, D>(simd, &curves.bezier(span), steps, count, floats);
            } else {
                emit::cubic::<S, D>(simd, block, lane, steps, count, floats);
                walked = if is_walked { &walked[count..] } else { walked };
            }
            if last == 1 {
                floats[count * D..][..D].copy_from_slice(&std::array::from_fn::<f32, D, _>(
                    |axis| block[axis].end[lane],
                ));
            }
            if const { !PLAIN } && out.tangents.len() + out.parameters.len() > 0 {
                emit::extras::<S, D>(simd, curves, span, steps, out.split_off(count + last));
            }
            at += count + last;
        }
    }
}

/// The commonest tessellator: 2-D cubics in equal steps. Lines, and most of the spans in text, have one step
/// and need only their ends. Taking a block's longer spans first leaves no branch to guess for each.
#[inline(always)]
fn emit_equal_steps<S: Simd>(
    simd: S,
    curves: &Curves,
    first: usize,
    counts: &mut [u32],
    base: usize,
    out: &mut [f32],
) {
    let blocks = curves.cubics.as_chunks::<2>().0[first / BLOCK..]
        .iter()
        .zip(&curves.lasts[first / BLOCK..]);
    let mut at = 0;
    for ((block, lasts), offsets) in blocks.zip(counts.chunks_mut(BLOCK)) {
        let mut steps = [0; BLOCK];
        let mut longer = 0_u32;
        for (lane, (offset, steps)) in offsets.iter_mut().zip(&mut steps).enumerate() {
            *steps = std::mem::replace(offset, (base + at) as u32) as usize;
            longer |= u32::from(*steps > 1) << lane;
            at += *steps + usize::from(lasts >> lane & 1);
        }
        while longer != 0 {
            let lane = longer.trailing_zeros() as usize % BLOCK;
            let count = steps[lane];
            let start = offsets[lane] as usize - base;
            emit::cubic::<S, 2>(
                simd,
                block,
                lane,
                Steps::Equal(1.0 / count as f32),
                count,
                &mut out[2 * start..],
            );
            longer &= longer - 1;
        }
        let [x, y] = block;
        let vertices = out.as_chunks_mut::<2>().0;
        for (lane, (offset, steps)) in offsets.iter().zip(&steps).enumerate() {
            vertices[*offset as usize - base] = [x.start[lane], y.start[lane]];
            // Inside a curve this is the next span's start, which may be another task's.
            if let Some(end) = vertices.get_mut(*offset as usize - base + steps) {
                *end = [x.end[lane], y.end[lane]];
            }
        }
    }
}

#[inline(always)]
fn cubics_at<S: Simd, const D: usize>(
    simd: S,
    curves: &Curves,
    span: usize,
    tolerance: f32,
) -> Cubics<S, D> {
    Cubics::new(simd, &curves.cubics[span / BLOCK * D..][..D], span % BLOCK, tolerance)
}

#[inline(always)]
fn equal_steps<S: Simd, const D: usize>(
    simd: S,
    curves: &Curves,
    first: usize,
    tolerance: f32,
    counts: &mut [u32],
) {
    let lanes = Floats::<S>::LEN;
    for (i, counts) in counts.chunks_mut(lanes).enumerate() {
        let steps = cubics_at::<S, D>(simd, curves, first + i * lanes, tolerance).steps();
        let steps: S::u32s = steps.ceil().max(1.0).to_int::<S::i32s>().bitcast();
        if counts.len() == lanes {
            steps.store_slice(counts)
        } else {
            counts.copy_from_slice(&steps.as_slice()[..counts.len()])
        }
    }
}

/// Walks the cubics, and appends the start of each one's steps in turn.
#[inline(always)]
fn walk<S: Simd, const D: usize>(
    simd: S,
    curves: &Curves,
    first: usize,
    tolerance: f32,
    counts: &mut [u32],
    walked: &mut Vec<f32>,
) {
    let lanes = Floats::<S>::LEN;
    // Where each lane stood at each try, and which lanes stepped on from there.
    let mut tries: Vec<([f32; MOST_LANES], u64)> = Vec::new();
    let mut len = 0;
    for (i, counts) in counts.chunks_mut(lanes).enumerate() {
        let mut walk =
            AdaptiveWalk::new(simd, cubics_at::<S, D>(simd, curves, first + i * lanes, tolerance));
        tries.clear();
        while walk.t.simd_lt(1.0).any_true() {
            let mut starts = [0.0; MOST_LANES];
            put::<S>(walk.t, &mut starts, 0);
            tries.push((starts, walk.advance(simd).to_bitmask()));
        }
        walked.resize(walked.len().max(len + (lanes + 1) * tries.len() + lanes), 0.0);
        for (lane, (count, span)) in
            counts.iter_mut().zip(&curves.spans[first + i * lanes..]).enumerate()
        {
            let before = len;
            for (starts, took) in &tries {
                walked[len] = starts[lane];
                len += (took >> lane & 1) as usize;
            }
            *count = (len - before) as u32;
            len = if span.has(Span::GENERAL) { before } else { len };
        }
    }
}
