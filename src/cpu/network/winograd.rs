//! Winograd's F(4×4, 3×3): 36 multiplications for 16 outputs, instead of 144.
//!
//! It evaluates at 0, ±`A`, ±`B` and infinity. The textbook's 1 and 2 round several times worse.

use super::multiply::ITEMS;
use crate::cpu::lanes::{Floats, get, put, splat};
use fearless_simd::prelude::*;

/// Along a tile's side.
pub(super) const OUTPUTS: usize = 4;
const INPUTS: usize = 6;
pub(super) const POSITIONS: usize = INPUTS * INPUTS;

const A: f32 = 0.625;
const B: f32 = 1.5;

/// A filter's weight at each position, from its three rows.
pub(super) fn filter(taps: &[f32]) -> [f32; POSITIONS] {
    let [a, b] = [A, B].map(f64::from);
    let along = |[first, middle, last]: [f64; 3]| {
        let at = |x: f64, other: f64| {
            (first + x * (middle + x * last)) / (2.0 * x * x * (x * x - other * other))
        };
        [first / (a * a * b * b), at(a, b), at(-a, b), at(b, a), at(-b, a), last]
    };
    let rows = [0, 3, 6].map(|start| along([0, 1, 2].map(|tap| taps[start + tap].into())));
    let columns: [[f64; INPUTS]; INPUTS] = std::array::from_fn(|x| along(rows.map(|row| row[x])));
    std::array::from_fn(|position| columns[position % INPUTS][position / INPUTS] as f32)
}

#[inline(always)]
fn forward<S: Simd>(d: [Floats<S>; INPUTS]) -> [Floats<S>; INPUTS] {
    let (even_a, odd_a) = (d[2].mul_add(-B * B, d[4]), d[1].mul_add(-B * B, d[3]));
    let (even_b, odd_b) = (d[2].mul_add(-A * A, d[4]), d[1].mul_add(-A * A, d[3]));
    [
        d[0].mul_add(A * A * B * B, d[2].mul_add(-A * A - B * B, d[4])),
        odd_a.mul_add(A, even_a),
        odd_a.mul_add(-A, even_a),
        odd_b.mul_add(B, even_b),
        odd_b.mul_add(-B, even_b),
        d[1].mul_add(A * A * B * B, d[3].mul_add(-A * A - B * B, d[5])),
    ]
}

#[inline(always)]
fn backward<S: Simd>(m: [Floats<S>; INPUTS]) -> [Floats<S>; OUTPUTS] {
    let (even_a, odd_a) = (m[1] + m[2], m[1] - m[2]);
    let (even_b, odd_b) = (m[3] + m[4], m[3] - m[4]);
    [
        m[0] + even_a + even_b,
        odd_a.mul_add(A, odd_b * B),
        even_a.mul_add(A * A, even_b * (B * B)),
        odd_a.mul_add(A * A * A, odd_b.mul_add(B * B * B, m[5])),
    ]
}

/// Transforms a block of tiles of one group. `patch` starts at their first pixel, and has `row` vectors in a row.
#[inline(always)]
#[expect(clippy::needless_range_loop, reason = "it transposes, so each index serves two arrays")]
pub(super) fn transform<S: Simd>(simd: S, patch: &[f32], row: usize, runs: &mut [f32]) {
    const COLUMNS: usize = ITEMS * OUTPUTS + 2;
    let lanes = Floats::<S>::LEN;
    let runs = &mut runs[..POSITIONS * ITEMS * lanes];
    let line = |y: usize| &patch[y * row * lanes..][..COLUMNS * lanes];
    let lines = [line(0), line(1), line(2), line(3), line(4), line(5)];
    // Down first, since neighbouring tiles share two columns.
    let mut columns = [[splat(simd, 0.0); INPUTS]; COLUMNS];
    for (x, column) in columns.iter_mut().enumerate() {
        let mut values = *column;
        for y in 0..INPUTS {
            values[y] = get(simd, lines[y], x);
        }
        *column = forward::<S>(values);
    }
    for y in 0..INPUTS {
        for tile in 0..ITEMS {
            let mut values = [splat(simd, 0.0); INPUTS];
            for x in 0..INPUTS {
                values[x] = columns[tile * OUTPUTS + x][y];
            }
            for (x, value) in forward::<S>(values).into_iter().enumerate() {
                put::<S>(value, runs, (y * INPUTS + x) * ITEMS + tile);
            }
        }
    }
}

/// The reverse, from a block's sums to its pixels.
#[inline(always)]
#[expect(clippy::needless_range_loop, reason = "it transposes, so each index serves two arrays")]
pub(super) fn restore<S: Simd>(simd: S, runs: &[f32], patch: &mut [f32], row: usize) {
    let lanes = Floats::<S>::LEN;
    let runs = &runs[..POSITIONS * ITEMS * lanes];
    let mut rows = [[splat(simd, 0.0); INPUTS * ITEMS]; OUTPUTS];
    for column in 0..INPUTS * ITEMS {
        let mut values = [splat(simd, 0.0); INPUTS];
        for y in 0..INPUTS {
            values[y] = get(simd, runs, y * INPUTS * ITEMS + column);
        }
        for (y, value) in backward::<S>(values).into_iter().enumerate() {
            rows[y][column] = value;
        }
    }
    for (y, sums) in rows.iter().enumerate() {
        let line = &mut patch[y * row * lanes..][..ITEMS * OUTPUTS * lanes];
        for tile in 0..ITEMS {
            let mut values = [splat(simd, 0.0); INPUTS];
            for x in 0..INPUTS {
                values[x] = sums[x * ITEMS + tile];
            }
            for (x, value) in backward::<S>(values).into_iter().enumerate() {
                put::<S>(value, line, tile * OUTPUTS + x);
            }
        }
    }
}
