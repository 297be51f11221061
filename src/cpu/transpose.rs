//! Transposing squares of floats, so that each row of a square gets a lane, and back.

use super::lanes::{Floats, MOST_LANES, splat};
use super::native;
use fearless_simd::prelude::*;

/// One vector for each lane.
type Square<S> = [Floats<S>; MOST_LANES];

/// Knowing that a stride is short lets the compiler check a square's bounds once.
#[inline(always)]
fn short(stride: usize) -> usize {
    stride.min(usize::MAX / 64)
}

/// The first vector of each of the rows that start `stride` apart.
#[inline(always)]
pub(super) fn gather<S: Simd>(simd: S, rows: &[f32], stride: usize) -> Square<S> {
    let lanes = Floats::<S>::LEN;
    let stride = short(stride);
    let rows = &rows[..(lanes - 1) * stride + lanes];
    let mut square = [splat(simd, 0.0); MOST_LANES];
    for (row, vector) in square[..lanes].iter_mut().enumerate() {
        *vector = Floats::<S>::from_slice(simd, &rows[row * stride..row * stride + lanes]);
    }
    square
}

/// Transposes a square into rows that start `stride` apart. Pixels of four channels move
/// whole, which takes fewer shuffles, and the weights do not mind which lane holds what.
#[inline(always)]
pub(super) fn scatter<S: Simd, const C: usize>(
    mut square: Square<S>,
    rows: &mut [f32],
    stride: usize,
) {
    let lanes = Floats::<S>::LEN;
    let stride = short(stride);
    let unit = if C == 4 { 4 } else { 1 };
    for _ in 0..(lanes / unit).ilog2() {
        let old = square;
        for i in 0..lanes / 2 {
            let (a, b) = (old[i], old[i + lanes / 2]);
            (square[2 * i], square[2 * i + 1]) = if const { C == 4 } {
                native::interleave_fours::<S>(a, b)
            } else {
                a.interleave(b)
            };
        }
    }
    let rows = &mut rows[..(lanes - 1) * stride + lanes];
    for row in 0..lanes {
        square[row % unit * (lanes / unit) + row / unit]
            .store_slice(&mut rows[row * stride..row * stride + lanes]);
    }
}
