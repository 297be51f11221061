//! The matrix products that a convolution spends its time in.
//!
//! There is one product for each *position*. Its rows are *items*: Winograd's tiles, or else pixels.
//! Values and sums lie in *runs*, with a vector for each item of a block. Runs go by block, then
//! by group of channels, then by position.

use crate::cpu::lanes::{Floats, get, put, splat};
use fearless_simd::prelude::*;

/// The items in a block, and the groups of outputs that are summed together. That makes twelve sums,
/// which with two weights and a value fill AVX2's registers.
pub(super) const ITEMS: usize = 6;
pub(super) const GROUPS: usize = 2;

#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub positions: usize,
    /// In vectors.
    pub inputs: usize,
    /// A multiple of `GROUPS`.
    pub outputs: usize,
}

impl Shape {
    /// The floats of all weights.
    pub fn weights(&self, lanes: usize) -> usize {
        self.positions * self.inputs * self.outputs * lanes * lanes
    }

    /// Where a weight lies among them. `input` and `output` count floats.
    pub fn index(&self, lanes: usize, position: usize, input: usize, output: usize) -> usize {
        let together = GROUPS * lanes;
        let column = position * (self.outputs / GROUPS) + output / together;
        (column * self.inputs * lanes + input) * together + output % together
    }
}

#[inline(always)]
pub(super) fn multiply<S: Simd>(
    simd: S,
    shape: Shape,
    blocks: usize,
    weights: &[f32],
    values: &[f32],
    sums: &mut [f32],
) {
    let Shape { positions, inputs, outputs } = shape;
    let lanes = Floats::<S>::LEN;
    let run = ITEMS * lanes;
    let mut columns = weights.chunks_exact(inputs * lanes * GROUPS * lanes);
    for position in 0..positions {
        for (first, weights) in (0..outputs).step_by(GROUPS).zip(&mut columns) {
            for block in 0..blocks {
                let values = &values[(block * inputs * positions + position) * run..];
                let totals = block_products(simd, weights, values, positions * run);
                for (group, totals) in (first..).zip(totals) {
                    let sums = &mut sums
                        [((block * outputs + group) * positions + position) * run..][..run];
                    for (item, total) in totals.into_iter().enumerate() {
                        put::<S>(total, sums, item);
                    }
                }
            }
        }
    }
}

/// `values` has a run every `stride` floats.
#[inline(always)]
fn block_products<S: Simd>(
    simd: S,
    weights: &[f32],
    values: &[f32],
    stride: usize,
) -> [[Floats<S>; ITEMS]; GROUPS] {
    let lanes = Floats::<S>::LEN;
    let mut totals = [[splat(simd, 0.0); ITEMS]; GROUPS];
    let mut start = 0;
    for weights in weights.chunks_exact(lanes * GROUPS * lanes) {
        let run = &values[start..][..ITEMS * lanes];
        start += stride;
        for lane in 0..lanes {
            let weights =
                [get(simd, weights, GROUPS * lane), get(simd, weights, GROUPS * lane + 1)];
            for item in 0..ITEMS {
                let value = splat(simd, run[item * lanes + lane]);
                for group in 0..GROUPS {
                    totals[group][item] = weights[group].mul_add(value, totals[group][item]);
                }
            }
        }
    }
    totals
}
