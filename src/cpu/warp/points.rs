//! The positions that a warp reads a patch at, and the order of their results.

use crate::cpu::lanes::{Floats, MOST_LANES, get};
use fearless_simd::prelude::*;

/// Positions in a patch, along each axis. The arrays are padded to whole vectors.
#[derive(Default)]
pub(super) struct Points {
    /// Each one's first tap.
    pub first: [Vec<i32>; 2],
    pub fraction: [Vec<f32>; 2],
    len: usize,
}

impl Points {
    pub fn resize(&mut self, len: usize) {
        self.len = len;
        for axis in 0..2 {
            self.first[axis].resize(len.next_multiple_of(MOST_LANES), 0);
            self.first[axis][len..].fill(0);
            self.fraction[axis].resize(len.next_multiple_of(MOST_LANES), 0.0);
        }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// The first taps and the fractions of the `index`th vector of points.
    #[inline(always)]
    pub fn batch<S: Simd>(&self, simd: S, index: usize) -> ([S::i32s; 2], [Floats<S>; 2]) {
        let lanes = index * Floats::<S>::LEN..(index + 1) * Floats::<S>::LEN;
        let [x, y] = &self.first;
        (
            [S::i32s::from_slice(simd, &x[lanes.clone()]), S::i32s::from_slice(simd, &y[lanes])],
            [get(simd, &self.fraction[0], index), get(simd, &self.fraction[1], index)],
        )
    }
}

/// Writes a vector of points in order. The `i`th vector holds every fourth one, from the `i`th on.
#[inline(always)]
pub(super) fn store_points<S: Simd>(results: [Floats<S>; 4], channels: usize, out: &mut [f32]) {
    let out = &mut out[..4 * Floats::<S>::LEN];
    for point in 0..Floats::<S>::LEN {
        let pixel = &results[point % 4].as_slice()[point / 4 * 4..][..4];
        out[point * channels.min(4)..][..4].copy_from_slice(pixel);
    }
}
