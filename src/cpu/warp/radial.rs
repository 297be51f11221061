//! A radial kernel on a grid that is not turned.
//!
//! A vector of outputs, side by side, goes down its tile. Their pixels are sorted into the lanes once
//! for each source row, so a tap then costs one aligned load for each channel. Rows of equal phase
//! share their weights.

use super::points::{Points, store_points};
use super::tap_weights::evaluate;
use crate::cpu::lanes::{Floats, MOST_LANES, ScratchRows, get, put, splat};
use crate::cpu::transpose::{from_blocks, transpose_blocks};
use crate::raster::Sampling;
use fearless_simd::{Level, dispatch, prelude::*};
use std::ops::Range;

/// Taps that are weighed together, and that are summed before they join the total.
const GROUP: usize = 8;

#[derive(Clone, Copy)]
struct Tap {
    column: u32,
    /// Its place in the ring of sorted pixels.
    pixel: u32,
    /// The square of its distance down, as the kernel's argument.
    square: f32,
}

/// What one row of outputs reads.
struct Row {
    /// The patch's rows.
    reads: Range<usize>,
    fraction: f32,
    /// In whole groups.
    taps: Range<usize>,
    /// Where its weights are kept, and whether an earlier row has left them there.
    slot: usize,
    is_known: bool,
}

pub(super) struct Radial<'a> {
    sampling: &'a Sampling,
    rows: Vec<Row>,
    taps: Vec<Tap>,
}

#[derive(Default)]
pub(super) struct RadialScratch {
    /// The square of each column of taps' distance across.
    squares: ScratchRows,
    ring: ScratchRows,
    /// A row for each slot: the reciprocal of the total, and then the weights.
    weights: ScratchRows,
}

impl<'a> Radial<'a> {
    /// Each of the `rows` is a first tap and a fraction.
    pub fn new(sampling: &'a Sampling, rows: &[(i32, f32)]) -> Self {
        let [across, down] = sampling.footprint.taps();
        let [[step_x, _], [_, step_y]] = sampling.footprint.to_kernel;
        let radius = sampling.footprint.kernel.radius();
        let mut radial = Self { sampling, rows: Vec::new(), taps: Vec::new() };
        let mut slots = 0;
        for (index, &(first, fraction)) in rows.iter().enumerate() {
            let (first, start) = (first as usize, radial.taps.len());
            for y in 0..down {
                let offset = fraction + (down / 2) as f32 - 1.0 - y as f32;
                let room = radius.powi(2) - (f64::from(offset) * step_y).powi(2);
                let half = ((room.max(0.0).sqrt() / step_x.abs()).ceil() as usize).min(across / 2);
                let square = (offset * sampling.to_argument()[1][1]).powi(2);
                let ring_row = (first + y) % down * across;
                radial.taps.extend((across / 2 - half..across / 2 + half).map(|column| Tap {
                    column: column as u32,
                    pixel: (ring_row + column) as u32,
                    square,
                }));
            }
            let beyond = Tap { column: 0, pixel: 0, square: 1e4 };
            radial.taps.resize(radial.taps.len().next_multiple_of(GROUP), beyond);
            let earlier = radial.rows.iter().find(|row| row.fraction == fraction);
            let slot = match earlier {
                Some(earlier) => earlier.slot,
                None if rows[index + 1..].iter().any(|row| row.1 == fraction) => {
                    slots += 1;
                    slots
                }
                None => 0,
            };
            let (taps, is_known) = (start..radial.taps.len(), earlier.is_some());
            radial.rows.push(Row { reads: first..first + down, fraction, taps, slot, is_known });
        }
        radial
    }

    /// Writes a row of `out` for each row. `columns` are the points of any of them.
    pub fn sample(
        &self,
        level: Level,
        (patch, channels): (&ScratchRows, usize),
        columns: &Points,
        scratch: &mut RadialScratch,
        out: &mut ScratchRows,
    ) {
        let [across, down] = self.sampling.footprint.taps();
        let slots = self.rows.iter().map(|row| row.slot + 1).max().unwrap_or(0);
        scratch.squares.reshape(1, across * MOST_LANES);
        scratch.ring.reshape(1, across * down * channels * MOST_LANES);
        scratch.weights.reshape(slots, (1 + across * down + GROUP) * MOST_LANES);
        match channels {
            1 => {
                dispatch!(level, simd => self.sample_all::<_, 1>(simd, patch, columns, scratch, out))
            }
            2 => {
                dispatch!(level, simd => self.sample_all::<_, 2>(simd, patch, columns, scratch, out))
            }
            3 => {
                dispatch!(level, simd => self.sample_all::<_, 3>(simd, patch, columns, scratch, out))
            }
            _ => {
                dispatch!(level, simd => self.sample_all::<_, 4>(simd, patch, columns, scratch, out))
            }
        }
    }

    #[inline(always)]
    fn sample_all<S: Simd, const C: usize>(
        &self,
        simd: S,
        patch: &ScratchRows,
        columns: &Points,
        scratch: &mut RadialScratch,
        out: &mut ScratchRows,
    ) {
        let lanes = Floats::<S>::LEN;
        let [across, down] = self.sampling.footprint.taps();
        let scale = self.sampling.to_argument()[0][0];
        let (squares, ring) = (scratch.squares.onward_mut(0), scratch.ring.onward_mut(0));
        for batch in 0..columns.len().div_ceil(lanes) {
            let ([firsts, _], [fraction, _]) = columns.batch(simd, batch);
            for column in 0..across {
                let offset = (fraction + ((across / 2) as f32 - 1.0 - column as f32)) * scale;
                put::<S>(offset * offset, squares, column);
            }
            let mut held = 0..0;
            for (y, row) in self.rows.iter().enumerate() {
                for new in row.reads.clone().filter(|new| !held.contains(new)) {
                    let sorted = &mut ring[new % down * across * C * lanes..][..across * C * lanes];
                    sort::<S, C>(simd, &patch.onward(new)[..patch.stride], firsts, sorted);
                }
                held = row.reads.clone();
                let taps = self.taps[row.taps.clone()].as_chunks().0;
                let (reciprocal, weights) =
                    scratch.weights.onward_mut(row.slot).split_at_mut(lanes);
                if !row.is_known {
                    let total = self.weigh(simd, taps, squares, weights);
                    put::<S>(splat(simd, 1.0) / total, reciprocal, 0);
                }
                let mut sums = sum::<S, C>(simd, taps, weights, ring);
                for sum in &mut sums {
                    *sum *= get(simd, reciprocal, 0);
                }
                let out = &mut out.onward_mut(y)[batch * lanes * C..];
                store_points::<S>(transpose_blocks::<S>(sums), C, out);
            }
        }
    }

    /// Writes the weights, and returns their total.
    #[inline(always)]
    fn weigh<S: Simd>(
        &self,
        simd: S,
        taps: &[[Tap; GROUP]],
        squares: &[f32],
        weights: &mut [f32],
    ) -> Floats<S> {
        let mut total = splat(simd, 0.0);
        for (taps, weights) in taps.iter().zip(weights.chunks_exact_mut(GROUP * Floats::<S>::LEN)) {
            let mut arguments = [total; GROUP];
            for (argument, tap) in arguments.iter_mut().zip(taps) {
                *argument = get(simd, squares, tap.column as usize) + tap.square;
            }
            let mut part = splat(simd, 0.0);
            for (i, weight) in evaluate(simd, &self.sampling.weights, arguments).iter().enumerate()
            {
                put::<S>(*weight, weights, i);
                part += *weight;
            }
            total += part;
        }
        total
    }
}

/// For each column of taps, a vector of each channel.
#[inline(always)]
fn sort<S: Simd, const C: usize>(simd: S, row: &[f32], firsts: S::i32s, sorted: &mut [f32]) {
    for (column, sorted) in sorted.chunks_exact_mut(C * Floats::<S>::LEN).enumerate() {
        let mut pixels = [splat(simd, 0.0); 4];
        for (lane, vector) in pixels.iter_mut().enumerate() {
            let start = |block: usize| (firsts[4 * block + lane] as u32 as usize + column) * C;
            *vector = from_blocks(simd, |block| &row[start(block)..start(block) + 4]);
        }
        for (channel, vector) in transpose_blocks::<S>(pixels)[..C].iter().enumerate() {
            put::<S>(*vector, sorted, channel);
        }
    }
}

#[inline(always)]
fn sum<S: Simd, const C: usize>(
    simd: S,
    taps: &[[Tap; GROUP]],
    weights: &[f32],
    ring: &[f32],
) -> [Floats<S>; 4] {
    let lanes = Floats::<S>::LEN;
    let mut sums = [splat(simd, 0.0); 4];
    for (taps, weights) in taps.iter().zip(weights.chunks_exact(GROUP * lanes)) {
        let mut parts = [splat(simd, 0.0); C];
        for (i, tap) in taps.iter().enumerate() {
            let start = tap.pixel as usize * C * lanes;
            let (pixel, weight) = (&ring[start..start + C * lanes], get(simd, weights, i));
            for (channel, part) in parts.iter_mut().enumerate() {
                *part = get(simd, pixel, channel).mul_add(weight, *part);
            }
        }
        for (sum, part) in sums.iter_mut().zip(parts) {
            *sum += part;
        }
    }
    sums
}
