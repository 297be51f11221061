//! The weights of a footprint's taps, for an output in each lane.

use crate::cpu::lanes::{Floats, MOST_LANES, get, put, splat};
use crate::cpu::transpose::{from_blocks, transpose_blocks};
use crate::raster::{Sampling, Weights};
use fearless_simd::prelude::*;
use std::ops::Range;

/// Taps that are worked on together, to keep the multipliers busy through their latency.
pub(super) const GROUP: usize = 4;

/// The weights of the last outputs that were asked for, as a vector for each tap.
pub(super) struct TapWeights<'a> {
    sampling: &'a Sampling,
    to_argument: [[f32; 2]; 2],
    /// How far the pixel at or before the position lies past each tap, in whole groups.
    offsets: Vec<[f32; 2]>,
    /// The factors of each column and each row of taps, if the weights are their products.
    factors: [Vec<f32>; 2],
    /// The fractions that the weights are for. A shift, or a scale that divides the lanes, repeats them.
    known: [[f32; MOST_LANES]; 2],
    total: [f32; MOST_LANES],
    pub weights: Vec<f32>,
}

/// Each tap's column and row.
pub(super) fn taps(sampling: &Sampling) -> impl Iterator<Item = [usize; 2]> {
    sampling.spans.iter().enumerate().flat_map(|(y, span)| span.clone().map(move |x| [x, y]))
}

impl<'a> TapWeights<'a> {
    pub fn new(sampling: &'a Sampling) -> Self {
        let half = sampling.footprint.half();
        let offset = |tap: [usize; 2]| [0, 1].map(|i| (half[i] - 1 - tap[i] as i64) as f32);
        let mut offsets: Vec<[f32; 2]> = taps(sampling).map(offset).collect();
        // Beyond any kernel.
        offsets.resize(offsets.len().next_multiple_of(GROUP), [1e4; 2]);
        let vectors = |count: usize| vec![0.0; count.next_multiple_of(GROUP) * MOST_LANES];
        Self {
            sampling,
            to_argument: sampling.to_argument(),
            factors: sampling.footprint.taps().map(vectors),
            known: [[-1.0; MOST_LANES]; 2],
            total: [0.0; MOST_LANES],
            weights: vectors(offsets.len()),
            offsets,
        }
    }

    /// Finds the weights for these fractions, and returns their total.
    #[inline(always)]
    pub fn find<S: Simd>(&mut self, simd: S, fraction: [Floats<S>; 2]) -> Floats<S> {
        let [x, y] = &mut self.known;
        if (get(simd, x, 0).simd_eq(fraction[0]) & get(simd, y, 0).simd_eq(fraction[1])).all_true()
        {
            return get(simd, &self.total, 0);
        }
        put::<S>(fraction[0], x, 0);
        put::<S>(fraction[1], y, 0);
        let [[_, b], [c, _]] = self.to_argument;
        let total = if b == 0.0 && c == 0.0 && !self.sampling.footprint.kernel.is_radial() {
            self.find_factors(simd, fraction);
            self.multiply_factors(simd)
        } else {
            self.find_each(simd, fraction)
        };
        put::<S>(total, &mut self.total, 0);
        total
    }

    #[inline(always)]
    fn find_factors<S: Simd>(&mut self, simd: S, fraction: [Floats<S>; 2]) {
        if let Weights::ByTap(polynomials) = &self.sampling.weights {
            for (tap, polynomial) in polynomials.iter().enumerate() {
                let [across, down] = horner(simd, polynomial, fraction);
                put::<S>(across, &mut self.factors[0], tap);
                put::<S>(down, &mut self.factors[1], tap);
            }
            return;
        }
        for (axis, taps) in self.sampling.footprint.taps().into_iter().enumerate() {
            for first in (0..taps).step_by(GROUP) {
                let mut arguments = [fraction[axis]; GROUP];
                for (tap, argument) in (first..).zip(&mut arguments) {
                    let offset = (taps / 2) as f32 - 1.0 - tap as f32;
                    *argument = (*argument + offset) * self.to_argument[axis][axis];
                }
                for (tap, factor) in (first..).zip(kernel(simd, &self.sampling.weights, arguments))
                {
                    put::<S>(factor, &mut self.factors[axis], tap);
                }
            }
        }
    }

    #[inline(always)]
    fn multiply_factors<S: Simd>(&mut self, simd: S) -> Floats<S> {
        let lanes = Floats::<S>::LEN;
        let mut weights = self.weights.chunks_exact_mut(lanes);
        let mut total = splat(simd, 0.0);
        for (y, span) in self.sampling.spans.iter().enumerate() {
            let down = get(simd, &self.factors[1], y);
            let across = self.factors[0][span.start * lanes..span.end * lanes].chunks_exact(lanes);
            let mut part = splat(simd, 0.0);
            for (across, slot) in across.zip(&mut weights) {
                let weight = get(simd, across, 0) * down;
                put::<S>(weight, slot, 0);
                part += weight;
            }
            total += part;
        }
        total
    }

    #[inline(always)]
    fn find_each<S: Simd>(&mut self, simd: S, [fx, fy]: [Floats<S>; 2]) -> Floats<S> {
        let [[a, b], [c, d]] = self.to_argument;
        let curve = &self.sampling.weights;
        let is_radial = self.sampling.footprint.kernel.is_radial();
        let slots = self.weights.chunks_exact_mut(GROUP * Floats::<S>::LEN);
        let mut total = splat(simd, 0.0);
        let mut lost = splat(simd, 0.0);
        for (offsets, slots) in self.offsets.as_chunks::<GROUP>().0.iter().zip(slots) {
            let [mut u, mut v] = [[fx; GROUP]; 2];
            for (i, [x, y]) in offsets.iter().enumerate() {
                let (x, y) = (fx + *x, fy + *y);
                (u[i], v[i]) = (x.mul_add(a, y * b), x.mul_add(c, y * d));
            }
            let mut weights = u;
            if is_radial {
                for i in 0..GROUP {
                    weights[i] = u[i].mul_add(u[i], v[i] * v[i]);
                }
                weights = evaluate(simd, curve, weights);
            } else {
                let (across, down) = (kernel(simd, curve, u), kernel(simd, curve, v));
                for i in 0..GROUP {
                    weights[i] = across[i] * down[i];
                }
            }
            for (i, weight) in weights.iter().enumerate() {
                put::<S>(*weight, slots, i);
            }
            // Kahan's compensation.
            let part = (weights[0] + weights[1]) + (weights[2] + weights[3]) - lost;
            let before = total;
            total += part;
            lost = (total - before) - part;
        }
        total
    }

    /// Drops the taps that lie outside `counted`, and returns the total of the rest.
    #[inline(always)]
    pub fn drop_outside<S: Simd>(
        &mut self,
        simd: S,
        first: [S::i32s; 2],
        counted: &[Range<i32>; 2],
    ) -> Floats<S> {
        self.known[0][0] = -1.0;
        let mut index = 0;
        let mut total = splat(simd, 0.0);
        for (y, span) in self.sampling.spans.iter().enumerate() {
            let mut part = splat(simd, 0.0);
            for x in span.clone() {
                let mut weight = get(simd, &self.weights, index);
                for (axis, tap) in [x, y].into_iter().enumerate() {
                    let at = first[axis] + tap as i32;
                    let is_inside = at.simd_ge(counted[axis].start) & at.simd_lt(counted[axis].end);
                    weight = is_inside.select(weight, splat(simd, 0.0));
                }
                put::<S>(weight, &mut self.weights, index);
                part += weight;
                index += 1;
            }
            total += part;
        }
        total
    }
}

#[inline(always)]
pub(super) fn horner<S: Simd, const N: usize>(
    simd: S,
    polynomial: &[f32],
    at: [Floats<S>; N],
) -> [Floats<S>; N] {
    let Some((highest, rest)) = polynomial.split_first() else { return at };
    let mut sums = [splat(simd, *highest); N];
    for coefficient in rest {
        for i in 0..N {
            sums[i] = sums[i].mul_add(at[i], *coefficient);
        }
    }
    sums
}

/// A kernel that is not radial.
#[inline(always)]
fn kernel<S: Simd>(simd: S, curve: &Weights, mut at: [Floats<S>; GROUP]) -> [Floats<S>; GROUP] {
    if let Weights::OfSquare(_) = curve {
        for t in &mut at {
            *t *= *t;
        }
    }
    evaluate(simd, curve, at)
}

#[inline(always)]
pub(super) fn evaluate<S: Simd, const N: usize>(
    simd: S,
    curve: &Weights,
    mut at: [Floats<S>; N],
) -> [Floats<S>; N] {
    match curve {
        Weights::OfSquare(polynomial) => {
            for square in &mut at {
                *square -= 1.0;
            }
            let values = horner(simd, polynomial, at);
            for i in 0..N {
                at[i] = at[i].simd_lt(1.0).select(values[i], splat(simd, 0.0));
            }
        }
        Weights::Pieces { cubics, per_unit, middle } => {
            let Some(last) = cubics.len().checked_sub(1) else { return at };
            for t in &mut at {
                let scaled = *t * *per_unit;
                let whole = scaled.floor();
                let piece: S::i32s = (whole + *middle as f32).max(0.0).min(last as f32).to_int();
                let mut coefficients = [scaled; 4];
                for (lane, vector) in coefficients.iter_mut().enumerate() {
                    let cubic =
                        |block: usize| &cubics[(piece[4 * block + lane] as usize).min(last)][..];
                    *vector = from_blocks(simd, cubic);
                }
                let [a, b, c, d] = transpose_blocks::<S>(coefficients);
                let x = scaled - whole;
                *t = d.mul_add(x, c).mul_add(x, b).mul_add(x, a);
            }
        }
        Weights::ByTap(_) => {}
    }
    at
}
