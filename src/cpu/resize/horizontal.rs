//! Filtering along rows.
//!
//! The rows are transposed so that each has a lane. Every tap is then one weight times one aligned
//! vector, whatever the ratio and the number of channels.

use crate::cpu::lanes::{Floats, MOST_LANES, ScratchRows, get, pull, splat, widen};
use crate::cpu::transpose::{gather, scatter};
use crate::kernel::{TableEntry, WeightTable};
use fearless_simd::{Level, dispatch, prelude::*};
use std::ops::Range;

/// Sums longer than this are made in parts, since f32 would lose the small terms of a long one.
const LONGEST_SUM: usize = 64;

/// The outputs of a table that one tile makes.
pub(super) struct Strip<'a> {
    pub table: &'a WeightTable,
    pub outputs: Range<usize>,
    /// The source pixels that they read.
    pub reach: Range<i64>,
    pub channels: usize,
}

impl Strip<'_> {
    pub fn floats_in(&self) -> usize {
        (self.reach.end - self.reach.start) as usize * self.channels
    }

    pub fn floats_out(&self) -> usize {
        self.outputs.len() * self.channels
    }

    /// Filters one row of `input` for each lane into the rows of `output` from `row` on.
    pub fn filter(
        &self,
        level: Level,
        input: &ScratchRows,
        columns: &mut ScratchRows,
        output: &mut ScratchRows,
        row: usize,
    ) {
        columns.reshape(1, (self.floats_in() + MOST_LANES) * MOST_LANES);
        let columns = columns.onward_mut(0);
        let stride = output.stride;
        let output = output.onward_mut(row);
        match self.channels {
            1 => {
                dispatch!(level, simd => self.filter_lanes::<_, 1>(simd, input, columns, output, stride))
            }
            2 => {
                dispatch!(level, simd => self.filter_lanes::<_, 2>(simd, input, columns, output, stride))
            }
            3 => {
                dispatch!(level, simd => self.filter_lanes::<_, 3>(simd, input, columns, output, stride))
            }
            _ => {
                dispatch!(level, simd => self.filter_lanes::<_, 4>(simd, input, columns, output, stride))
            }
        }
    }

    #[inline(always)]
    fn filter_lanes<S: Simd, const C: usize>(
        &self,
        simd: S,
        input: &ScratchRows,
        columns: &mut [f32],
        output: &mut [f32],
        stride: usize,
    ) {
        let lanes = Floats::<S>::LEN;
        let input_stride = input.stride;
        let input = input.onward(0);
        let usual_taps = self.table.entries[self.outputs.start.midpoint(self.outputs.end)].count;
        let start = self.reach.start;
        let mut sums = [[splat(simd, 0.0); C]; MOST_LANES];
        let mut transposed = 0;
        for (block, entries) in self.table.entries[self.outputs.clone()].chunks(lanes).enumerate() {
            // Transposing just ahead of use keeps the columns in the nearest cache.
            let end = i64::from(
                entries
                    .iter()
                    .fold(i32::MIN, |end, entry| end.max(entry.first + entry.count as i32)),
            );
            while transposed < (end - start) as usize * C {
                let square = gather(simd, &input[transposed..], input_stride);
                scatter::<S, C>(square, &mut columns[transposed * lanes..], lanes);
                transposed += lanes;
            }
            match usual_taps {
                4 => self.sum_block::<S, C, 4>(simd, entries, columns, &mut sums),
                6 => self.sum_block::<S, C, 6>(simd, entries, columns, &mut sums),
                _ => self.sum_block::<S, C, 8>(simd, entries, columns, &mut sums),
            }
            for (i, vectors) in sums.as_flattened().chunks_exact(lanes).take(C).enumerate() {
                let mut square = [splat(simd, 0.0); MOST_LANES];
                square[..lanes].copy_from_slice(vectors);
                scatter::<S, C>(square, &mut output[(block * C + i) * lanes..], stride);
            }
        }
    }

    /// Outputs of exactly `TAPS` taps take an unrolled path.
    #[inline(always)]
    fn sum_block<S: Simd, const C: usize, const TAPS: usize>(
        &self,
        simd: S,
        entries: &[TableEntry],
        columns: &[f32],
        sums: &mut [[Floats<S>; C]; MOST_LANES],
    ) {
        let lanes = Floats::<S>::LEN;
        let start = self.reach.start;
        let strength = self.table.anti_ringing;
        let all_weights = self.table.weights.as_slice();
        for (entry, sum) in entries.iter().zip(sums) {
            let columns = &columns[(i64::from(entry.first) - start) as usize * C * lanes..];
            let weights = &all_weights[entry.offset as usize..][..entry.count as usize];
            *sum = match <&[f32; TAPS]>::try_from(weights) {
                Ok(weights) => short_sum(simd, weights, columns),
                Err(_) if weights.len() <= LONGEST_SUM => sum_in_turns(simd, weights, columns),
                Err(_) => long_sum(simd, weights, columns),
            };
            if strength > 0.0 {
                let nearest = entry.nearest();
                for (c, sum) in sum.iter_mut().enumerate() {
                    let mut range = [get(simd, columns, nearest.start * C + c); 2];
                    for tap in nearest.start + 1..nearest.end {
                        widen::<S>(&mut range, get(simd, columns, tap * C + c));
                    }
                    *sum = pull::<S>(*sum, range, strength);
                }
            }
        }
    }
}

#[inline(always)]
fn short_sum<S: Simd, const C: usize>(simd: S, weights: &[f32], columns: &[f32]) -> [Floats<S>; C] {
    let pixel = C * Floats::<S>::LEN;
    let mut sum = [splat(simd, 0.0); C];
    for (&weight, pixel) in weights.iter().zip(columns[..weights.len() * pixel].chunks_exact(pixel))
    {
        for (c, sum) in sum.iter_mut().enumerate() {
            *sum = get(simd, pixel, c).mul_add(weight, *sum);
        }
    }
    sum
}

/// Taps take turns among several sums, so that none waits for the one before it.
#[inline(always)]
fn sum_in_turns<S: Simd, const C: usize>(
    simd: S,
    weights: &[f32],
    columns: &[f32],
) -> [Floats<S>; C] {
    let pixel = C * Floats::<S>::LEN;
    let turns = if C <= 2 { 4 } else { 2 };
    let (fours, rest) = weights.as_chunks::<4>();
    let (columns, last) = columns.split_at(4 * fours.len() * pixel);
    let mut sums = [[splat(simd, 0.0); C]; 4];
    for (weights, pixels) in fours.iter().zip(columns.chunks_exact(4 * pixel)) {
        for (tap, weight) in weights.iter().enumerate() {
            for (c, sum) in sums[tap % turns].iter_mut().enumerate() {
                *sum = get(simd, pixels, tap * C + c).mul_add(*weight, *sum);
            }
        }
    }
    let mut total = short_sum::<S, C>(simd, rest, last);
    for sum in &sums[..turns] {
        for c in 0..C {
            total[c] += sum[c];
        }
    }
    total
}

/// Adds up short sums with Kahan's compensation.
#[inline(always)]
fn long_sum<S: Simd, const C: usize>(simd: S, weights: &[f32], columns: &[f32]) -> [Floats<S>; C] {
    let mut total = [splat(simd, 0.0); C];
    let mut lost = [splat(simd, 0.0); C];
    for (weights, columns) in
        weights.chunks(LONGEST_SUM).zip(columns.chunks(LONGEST_SUM * C * Floats::<S>::LEN))
    {
        for (c, &part) in sum_in_turns::<S, C>(simd, weights, columns).iter().enumerate() {
            let before = total[c];
            let part = part - lost[c];
            total[c] += part;
            lost[c] = (total[c] - before) - part;
        }
    }
    total
}
