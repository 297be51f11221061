//! Filtering along rows.
//!
//! The rows are transposed so that each has a lane. Every tap is then one weight times one aligned
//! vector, whatever the ratio and the number of channels.

use super::lanes::{Floats, MOST_LANES, Rows, get, pull, put, splat, transpose};
use crate::kernel::{Entry, Table};
use fearless_simd::{Level, dispatch, prelude::*};
use std::ops::Range;

/// Sums longer than this are made in parts, since f32 would lose the small terms of a long one.
const LONGEST_SUM: usize = 64;

/// The outputs of a table that one tile makes.
pub(super) struct Strip<'a> {
    pub table: &'a Table,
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
        input: &Rows,
        columns: &mut Rows,
        output: &mut Rows,
        row: usize,
    ) {
        columns.reshape(1, (self.floats_in() + MOST_LANES) * MOST_LANES);
        let (columns, stride) = (columns.from_mut(0), output.stride);
        let output = output.from_mut(row);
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
        input: &Rows,
        columns: &mut [f32],
        output: &mut [f32],
        stride: usize,
    ) {
        let lanes = Floats::<S>::LEN;
        let mut sums = [[splat(simd, 0.0); C]; MOST_LANES];
        let mut transposed = 0;
        for (block, entries) in self.table.entries[self.outputs.clone()].chunks(lanes).enumerate() {
            for (entry, sum) in entries.iter().zip(&mut sums) {
                // Transposing just ahead of use keeps the columns in the nearest cache.
                let first = (i64::from(entry.first) - self.reach.start) as usize * C;
                while transposed < first + entry.count as usize * C {
                    let (from, to) =
                        (&input.from(0)[transposed..], &mut columns[transposed * lanes..]);
                    let mut square = [splat(simd, 0.0); MOST_LANES];
                    for (row, vector) in square[..lanes].iter_mut().enumerate() {
                        *vector = get(simd, &from[row * input.stride..], 0);
                    }
                    scatter::<S>(square, &mut to[..lanes * lanes], lanes);
                    transposed += lanes;
                }
                *sum = self.sum::<S, C>(simd, entry, &columns[first * lanes..]);
            }
            for (i, vectors) in sums.as_flattened().chunks_exact(lanes).take(C).enumerate() {
                let mut square = [splat(simd, 0.0); MOST_LANES];
                square[..lanes].copy_from_slice(vectors);
                scatter::<S>(square, &mut output[(block * C + i) * lanes..], stride);
            }
        }
    }

    #[inline(always)]
    fn sum<S: Simd, const C: usize>(
        &self,
        simd: S,
        entry: &Entry,
        columns: &[f32],
    ) -> [Floats<S>; C] {
        let weights = self.table.weights(entry);
        // Each arm knows its length, so the common kernels unroll.
        let mut sum = match weights.len() {
            4 => short_sum(simd, &weights[..4], columns),
            6 => short_sum(simd, &weights[..6], columns),
            8 => short_sum(simd, &weights[..8], columns),
            12 => short_sum(simd, &weights[..12], columns),
            ..=LONGEST_SUM => short_sum(simd, weights, columns),
            _ => long_sum(simd, weights, columns),
        };
        if self.table.anti_ringing > 0.0 {
            let [a, b] = entry.nearest();
            for (c, sum) in sum.iter_mut().enumerate() {
                let nearest = [get(simd, columns, a * C + c), get(simd, columns, b * C + c)];
                *sum = pull::<S>(*sum, nearest, self.table.anti_ringing);
            }
        }
        sum
    }
}

/// Transposes a square into rows that start `stride` apart.
#[inline(always)]
fn scatter<S: Simd>(mut square: [Floats<S>; MOST_LANES], rows: &mut [f32], stride: usize) {
    transpose::<S>(&mut square);
    for (row, vector) in square[..Floats::<S>::LEN].iter().enumerate() {
        put::<S>(*vector, &mut rows[row * stride..], 0);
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

/// Adds up short sums with Kahan's compensation.
#[inline(always)]
fn long_sum<S: Simd, const C: usize>(simd: S, weights: &[f32], columns: &[f32]) -> [Floats<S>; C] {
    let (mut total, mut lost) = ([splat(simd, 0.0); C], [splat(simd, 0.0); C]);
    for (weights, columns) in
        weights.chunks(LONGEST_SUM).zip(columns.chunks(LONGEST_SUM * C * Floats::<S>::LEN))
    {
        for (c, part) in short_sum::<S, C>(simd, weights, columns).into_iter().enumerate() {
            let (before, part) = (total[c], part - lost[c]);
            total[c] += part;
            lost[c] = (total[c] - before) - part;
        }
    }
    total
}
