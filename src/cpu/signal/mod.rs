//! Resampling a signal by a long kernel, with consecutive taps in the lanes.
//!
//! Each output is a sum of its own, so a short piece of a stream is as quick as a long signal, and
//! has the same bits. Loads are what it waits for, so two outputs share their weights where they
//! can: those of two channels, or two that lie whole periods apart.

use super::lanes::{Floats, MOST_LANES, splat};
use crate::Edge;
use crate::parallel::ranges;
use crate::signal::{PhaseRows, Polyphase, Ratio, Signal, Spacing};
use fearless_simd::{Level, dispatch, prelude::*};

/// Outputs of consecutive frames, and perhaps their twins, which have the same weights.
#[derive(Clone, Copy)]
struct Run {
    first: u64,
    count: usize,
    /// The floats from one output to the next.
    step: usize,
    /// The floats from an output to its twin.
    to_twin: usize,
}

/// Fills `out` with the frames from `first` on. `planes` is scratch.
pub(crate) fn resample(
    level: Level,
    polyphase: &Polyphase,
    rows: &PhaseRows,
    (signal, edge): (Signal, Edge),
    first: u64,
    out: &mut [f32],
    planes: &mut Vec<f32>,
) {
    let (channels, ratio) = (signal.channels, polyphase.ratio);
    let first_tap = |i: u64| ratio.position(i).whole + 1 - rows.half as i64;
    let start_of = |i: u64| (first_tap(i) - first_tap(first)) as usize;
    let count = out.len() / channels;
    let all = Run { first, count, step: channels, to_twin: 1 };
    let len = start_of(first + count as u64 - 1) + rows.stride();
    planes.resize(channels.min(2) * len, 0.0);
    for channel in (0..channels).step_by(2) {
        let planes = &mut planes[..(channels - channel).min(2) * len];
        for (channel, plane) in (channel..).zip(planes.chunks_mut(len)) {
            signal.copy(first_tap(first), Some(channel), edge, plane);
        }
        let out = &mut out[channel..];
        if let (one, other @ [_, ..]) = planes.split_at(len) {
            sum(level, rows, ratio, all, [one, other], out);
        } else {
            let half = (count as u64 / 2 / ratio.outputs * ratio.outputs) as usize;
            let halves = Run { count: half, to_twin: half * channels, ..all };
            sum(
                level,
                rows,
                ratio,
                halves,
                [planes, &planes[start_of(first + half as u64)..]],
                out,
            );
            if 2 * half < count {
                let rest = Run { first: first + 2 * half as u64, count: count - 2 * half, ..all };
                let out = &mut out[2 * half * channels..];
                sum(level, rows, ratio, rest, [&planes[start_of(rest.first)..]], out);
            }
        }
        if planes.iter().fold(true, |finite, sample| finite & sample.is_finite()) {
            continue;
        }
        // The zeros that pad a row have carried a NaN or an infinity beyond the kernel's reach.
        for (twin, plane) in planes.chunks(len).enumerate() {
            let outputs = (first..).zip(out[twin..].iter_mut().step_by(channels));
            for (i, output) in outputs.filter(|(_, output)| !output.is_finite()) {
                let reach = polyphase.reach(i);
                let taps = (first_tap(i)..).zip(&plane[start_of(i)..]);
                let reached: Vec<f32> = (taps.take(rows.stride()))
                    .map(|(k, sample)| if reach.contains(&k) { *sample } else { 0.0 })
                    .collect();
                let one = Run { first: i, count: 1, ..all };
                sum(level, rows, ratio, one, [&reached], std::slice::from_mut(output));
            }
        }
    }
}

/// Each of `samples` starts at the first tap of the run's first output, or of its twin.
fn sum<const TWINS: usize>(
    level: Level,
    rows: &PhaseRows,
    ratio: Ratio,
    run: Run,
    samples: [&[f32]; TWINS],
    out: &mut [f32],
) {
    let cursor = Cursor::new(ratio, run.first);
    match rows.spacing {
        Spacing::Exact => {
            dispatch!(level, simd => sum_all::<_, 1, 4, TWINS>(simd, rows, 0.0, cursor, run, samples, out))
        }
        Spacing::Parabolas(pieces) => {
            // A little less, so that no rounding reaches the piece after the last.
            let scale = pieces as f64 / cursor.unit as f64 * (1.0 - 1e-12);
            dispatch!(level, simd => sum_all::<_, 3, 2, TWINS>(simd, rows, scale, cursor, run, samples, out))
        }
    }
}

/// The position `whole + part/unit`, counted from the first output's sample.
#[derive(Clone, Copy)]
struct Cursor {
    whole: usize,
    part: i64,
    unit: i64,
    whole_step: usize,
    part_step: i64,
}

impl Cursor {
    fn new(ratio: Ratio, output: u64) -> Self {
        Self {
            whole: 0,
            part: ratio.position(output).part as i64,
            unit: 2 * ratio.outputs as i64,
            whole_step: (ratio.inputs / ratio.outputs) as usize,
            part_step: 2 * (ratio.inputs % ratio.outputs) as i64,
        }
    }

    #[inline(always)]
    fn advance(&mut self) {
        self.part += self.part_step;
        let carries = self.part >= self.unit;
        self.part -= if carries { self.unit } else { 0 };
        self.whole += self.whole_step + usize::from(carries);
    }
}

/// Each weight is a polynomial of `TERMS` terms, and `scale` takes a position's part to its piece.
/// `TOGETHER` outputs are summed at once, to keep the multipliers busy through their latency.
#[inline(always)]
fn sum_all<S: Simd, const TERMS: usize, const TOGETHER: usize, const TWINS: usize>(
    simd: S,
    rows: &PhaseRows,
    scale: f64,
    mut cursor: Cursor,
    run: Run,
    samples: [&[f32]; TWINS],
    out: &mut [f32],
) {
    let lanes = Floats::<S>::LEN;
    let len = (2 * rows.half).next_multiple_of(lanes);
    // Lanes past the last output sum whatever lies at the end.
    let last_start = samples[TWINS - 1].len() - len;
    let any = &samples[0][..len];
    for batch in ranges(run.count, lanes) {
        let mut sums = [[splat(simd, 0.0); MOST_LANES]; TWINS];
        for lane in (0..lanes).step_by(TOGETHER) {
            let mut taps = [[any; TWINS]; TOGETHER];
            let mut terms = [[any; TERMS]; TOGETHER];
            let mut fractions = [0.0; TOGETHER];
            for i in 0..TOGETHER {
                let place = cursor.part as f64 * scale;
                let row = if TERMS == 1 { cursor.part / 2 } else { i64::from(place as i32) };
                fractions[i] = (place - row as f64) as f32;
                for twin in 0..TWINS {
                    taps[i][twin] = &samples[twin][cursor.whole.min(last_start)..][..len];
                }
                for (power, term) in terms[i].iter_mut().enumerate() {
                    *term = &rows.onward(row as usize * TERMS + power)[..len];
                }
                cursor.advance();
            }
            let mut totals = [[splat(simd, 0.0); TOGETHER]; TWINS];
            let mut at = 0;
            while at + lanes <= len {
                for i in 0..TOGETHER {
                    let mut weights = vector(simd, terms[i][TERMS - 1], at);
                    for term in terms[i][..TERMS - 1].iter().rev() {
                        weights = weights.mul_add(fractions[i], vector(simd, term, at));
                    }
                    for (totals, taps) in totals.iter_mut().zip(taps[i]) {
                        totals[i] = weights.mul_add(vector(simd, taps, at), totals[i]);
                    }
                }
                at += lanes;
            }
            for (sums, totals) in sums.iter_mut().zip(&totals) {
                sums[lane..lane + TOGETHER].copy_from_slice(totals);
            }
        }
        for (twin, sums) in sums.iter_mut().enumerate() {
            // Neighbouring lanes are added, until one vector holds the total of each.
            for round in 1..=lanes.ilog2() {
                for i in 0..lanes >> round {
                    let (even, odd) = sums[2 * i].deinterleave(sums[2 * i + 1]);
                    sums[i] = even + odd;
                }
            }
            for (output, total) in batch.clone().zip(sums[0].as_slice()) {
                out[output * run.step + twin * run.to_twin] = *total;
            }
        }
    }
}

#[inline(always)]
fn vector<S: Simd>(simd: S, floats: &[f32], at: usize) -> Floats<S> {
    Floats::<S>::from_slice(simd, &floats[at..at + Floats::<S>::LEN])
}
