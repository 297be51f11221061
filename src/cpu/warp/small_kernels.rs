//! The usual warp: a kernel of up to eight taps at its natural width, and no special cases.
//!
//! The taps, the channels and the patch's stride are constants, so each tap is one load at a fixed
//! distance from its output's first. The lanes are used as in `sampler.rs`.

use super::points::{Points, store_points};
use super::tap_weights::horner;
use crate::cpu::lanes::{Floats, ScratchRows, splat};
use crate::cpu::transpose::{from_blocks, within_blocks};
use crate::raster::{Sampling, Weights};
use fearless_simd::{Level, dispatch, prelude::*};

/// A patch's rows must be laid out for this many pixels.
pub(super) const PATCH_WIDTH: usize = 160;

#[derive(Clone, Copy)]
pub(super) struct SmallKernel<'a> {
    /// One for each tap.
    polynomials: &'a [Vec<f32>],
    is_linear: bool,
}

impl<'a> SmallKernel<'a> {
    pub fn new(sampling: &'a Sampling) -> Option<Self> {
        match &sampling.weights {
            Weights::ByTap(polynomials) if polynomials.len() <= 8 => {
                Some(Self { polynomials, is_linear: sampling.footprint.kernel.is_linear() })
            }
            _ => None,
        }
    }

    pub fn sample(
        self,
        level: Level,
        channels: usize,
        patch: &[f32],
        points: &Points,
        out: &mut [f32],
    ) {
        match channels {
            1 => self.for_channels::<1>(level, patch, points, out),
            2 => self.for_channels::<2>(level, patch, points, out),
            3 => self.for_channels::<3>(level, patch, points, out),
            _ => self.for_channels::<4>(level, patch, points, out),
        }
    }

    fn for_channels<const C: usize>(
        self,
        level: Level,
        patch: &[f32],
        points: &Points,
        out: &mut [f32],
    ) {
        match self.polynomials.len() {
            2 => dispatch!(level, simd => self.sample_all::<_, C, 2>(simd, patch, points, out)),
            4 => dispatch!(level, simd => self.sample_all::<_, C, 4>(simd, patch, points, out)),
            6 => dispatch!(level, simd => self.sample_all::<_, C, 6>(simd, patch, points, out)),
            _ => dispatch!(level, simd => self.sample_all::<_, C, 8>(simd, patch, points, out)),
        }
    }

    /// The weights across and down, whose products sum to 1.
    #[inline(always)]
    fn weights<S: Simd, const TAPS: usize>(
        self,
        simd: S,
        fraction: [Floats<S>; 2],
    ) -> [[Floats<S>; TAPS]; 2] {
        let mut weights = [[splat(simd, 0.0); TAPS]; 2];
        if const { TAPS == 2 } && self.is_linear {
            for (weights, fraction) in weights.iter_mut().zip(fraction) {
                (weights[0], weights[1]) = (splat(simd, 1.0) - fraction, fraction);
            }
            return weights;
        }
        let mut totals = [splat(simd, 0.0); 2];
        for (tap, polynomial) in self.polynomials[..TAPS].iter().enumerate() {
            let values = horner(simd, polynomial, fraction);
            for axis in 0..2 {
                weights[axis][tap] = values[axis];
                totals[axis] += values[axis];
            }
        }
        let scale = splat(simd, 1.0) / (totals[0] * totals[1]);
        for weight in &mut weights[1] {
            *weight *= scale;
        }
        weights
    }

    #[inline(always)]
    fn sample_all<S: Simd, const C: usize, const TAPS: usize>(
        self,
        simd: S,
        patch: &[f32],
        points: &Points,
        out: &mut [f32],
    ) {
        let lanes = Floats::<S>::LEN;
        let stride = const { ScratchRows::stride_for(PATCH_WIDTH * C) };
        let reach = (TAPS - 1) * (stride + C) + 4;
        let Some(last_first) = patch.len().checked_sub(reach) else { return };
        for batch in 0..points.len().div_ceil(lanes) {
            let ([x, y], fraction) = points.batch(simd, batch);
            let [across, down] = self.weights::<S, TAPS>(simd, fraction);
            let firsts = y * stride as i32 + x * C as i32;
            let mut results = [splat(simd, 0.0); 4];
            for (lane, result) in results.iter_mut().enumerate() {
                let spread = within_blocks(simd, [lane as u32; 4]);
                let mut taps = [&patch[..reach]; 4];
                for (block, taps) in taps[..lanes / 4].iter_mut().enumerate() {
                    let first = (firsts[4 * block + lane] as u32 as usize).min(last_first);
                    *taps = &patch[first..first + reach];
                }
                let mut columns = [splat(simd, 0.0); TAPS];
                for (y, weight) in down.iter().enumerate() {
                    let weight = weight.swizzle_dyn_within_blocks(spread);
                    for (x, column) in columns.iter_mut().enumerate() {
                        let pixels = from_blocks(simd, |block| &taps[block][y * stride + x * C..]);
                        *column = pixels.mul_add(weight, *column);
                    }
                }
                for (column, weight) in columns.iter().zip(&across) {
                    *result = column.mul_add(weight.swizzle_dyn_within_blocks(spread), *result);
                }
            }
            store_points::<S>(results, C, &mut out[batch * lanes * C..]);
        }
    }
}
