//! How many steps cubics need, with a span in each lane. `count.wgsl` is its twin.

use super::lanes::{Floats, splat};
use crate::curve::CubicBlock;
use fearless_simd::prelude::*;

type Vector<S, const D: usize> = [Floats<S>; D];

/// The square of the error, over the tolerance, that a compact step aims for, and the least that it
/// settles for without trying a longer one.
const AIM: f32 = 0.86;
const ENOUGH: f32 = 0.5;
/// The tries after which any step that passes is taken, and after which only an equal one is tried.
const PATIENCE: f32 = 2.0;
const LAST_TRY: f32 = 6.0;

#[inline(always)]
fn dot<S: Simd, const D: usize>(a: &Vector<S, D>, b: &Vector<S, D>) -> Floats<S> {
    let mut sum = a[0] * b[0];
    for axis in 1..D {
        sum = a[axis].mul_add(b[axis], sum);
    }
    sum
}

/// Cubics as `c1·t + c2·t² + c3·t³`, in units of the tolerance that rounding leaves.
pub(super) struct Cubics<S: Simd, const D: usize> {
    c1: Vector<S, D>,
    c2: Vector<S, D>,
    c3: Vector<S, D>,
}

impl<S: Simd, const D: usize> Cubics<S, D> {
    /// The spans of a block from `lane` on, one for each lane of a vector.
    #[inline(always)]
    pub fn new(simd: S, block: &[CubicBlock], lane: usize, tolerance: f32) -> Self {
        let zero = [splat(simd, 0.0); D];
        let mut cubics = Self { c1: zero, c2: zero, c3: zero };
        let mut rounding = zero;
        for axis in 0..D {
            let lanes = lane..lane + Floats::<S>::LEN;
            let start = Floats::<S>::from_slice(simd, &block[axis].start[lanes.clone()]);
            let a = Floats::<S>::from_slice(simd, &block[axis].first[lanes.clone()]);
            let b = Floats::<S>::from_slice(simd, &block[axis].second[lanes.clone()]);
            let end = Floats::<S>::from_slice(simd, &block[axis].chord[lanes]);
            cubics.c1[axis] = a;
            cubics.c2[axis] = b - a - a;
            cubics.c3[axis] = end - b + a;
            // `Bezier::rounding`, over the tolerance.
            let high = (a.max(b) * (1.0 / 3.0)).max(end).max(0.0);
            let low = (a.min(b) * (1.0 / 3.0)).min(end).min(0.0);
            let size = (start + high).max(-(start + low));
            rounding[axis] =
                size.mul_add(3.0, high.max(-low) * 16.0) * (f32::EPSILON / 2.0) * (1.0 / tolerance);
        }
        let scale = ((-dot::<S, D>(&rounding, &rounding).sqrt() + 1.0) * tolerance).recip();
        for axis in 0..D {
            cubics.c1[axis] *= scale;
            cubics.c2[axis] *= scale;
            cubics.c3[axis] *= scale;
        }
        cubics
    }

    /// `Bezier::steps`: Wang's bound.
    #[inline(always)]
    pub fn steps(&self) -> Floats<S> {
        let mut at_end = self.c2;
        for (bend, c3) in at_end.iter_mut().zip(&self.c3) {
            *bend = c3.mul_add(3.0, *bend);
        }
        let steps =
            dot::<S, D>(&self.c2, &self.c2).max(dot::<S, D>(&at_end, &at_end)).sqrt().sqrt() * 0.5;
        steps * steps.mul_add(1e-6, 1.0 + 1e-6)
    }

    /// A bound on the square of the distance from the part `t..t + h` to its chord.
    ///
    /// The part differs from a curve that lies in the chord by `3s(1 − s)((1 − s)·e1 + s·e2)`, where
    /// e1 and e2 lead from the chord to the inner control points. That holds for cusps and overshoots.
    #[inline(always)]
    fn stray(&self, t: Floats<S>, h: Floats<S>) -> Floats<S> {
        let (mut chord, mut e1, mut e2) = (self.c1, self.c1, self.c1);
        let third = h * h * (-1.0 / 3.0);
        for axis in 0..D {
            let bend = (self.c3[axis] * 3.0).mul_add(t, self.c2[axis]);
            let velocity = (bend + self.c2[axis]).mul_add(t, self.c1[axis]);
            let mean_bend = self.c3[axis].mul_add(h, bend);
            chord[axis] = mean_bend.mul_add(h, velocity) * h;
            (e1[axis], e2[axis]) = (mean_bend * third, self.c3[axis].mul_add(h, mean_bend) * third);
        }
        let inverse = dot::<S, D>(&chord, &chord).max(1e-20).recip();
        let slide1 = (dot::<S, D>(&e1, &chord) * inverse).max(-1.0 / 3.0).min(2.0 / 3.0);
        let slide2 = (dot::<S, D>(&e2, &chord) * inverse).max(-2.0 / 3.0).min(1.0 / 3.0);
        let (mut sum, mut difference) = (e1, e1);
        for axis in 0..D {
            sum[axis] = chord[axis].mul_add(-(slide1 + slide2), e1[axis] + e2[axis]);
            difference[axis] = chord[axis].mul_add(slide1 - slide2, e2[axis] - e1[axis]);
        }
        dot::<S, D>(&difference, &difference).mul_add(0.5, dot::<S, D>(&sum, &sum)) * (9.0 / 64.0)
    }
}

/// Cubics being walked in the longest steps that keep the tolerance.
pub(super) struct AdaptiveWalk<S: Simd, const D: usize> {
    cubics: Cubics<S, D>,
    /// An equal step, which needs no test.
    safe: Floats<S>,
    pub t: Floats<S>,
    guess: Floats<S>,
    tries: Floats<S>,
}

impl<S: Simd, const D: usize> AdaptiveWalk<S, D> {
    #[inline(always)]
    pub fn new(simd: S, cubics: Cubics<S, D>) -> Self {
        let safe = cubics.steps().max(1.0).recip();
        let zero = splat(simd, 0.0);
        Self { cubics, safe, t: zero, guess: splat(simd, 1.0), tries: zero }
    }

    /// Tries one step in each lane, and tells which lanes took it.
    #[inline(always)]
    pub fn advance(&mut self, simd: S) -> S::mask32s {
        let rest = -self.t + 1.0;
        let zero = splat(simd, 0.0);
        let one = splat(simd, 1.0);
        // A first try that would leave a sliver reaches for the end.
        let reach = self.tries.simd_eq(0.0).select(self.guess * 1.1, self.guess);
        let is_last = reach.simd_ge(rest);
        let step = is_last.select(rest, self.guess);
        let stray = self.cubics.stray(self.t, step);
        let passes = stray.simd_le(0.999) | step.simd_le(self.safe);
        let takes = passes
            & (is_last | stray.simd_ge(ENOUGH) | self.tries.simd_ge(PATIENCE))
            & rest.simd_gt(0.0);
        self.t = takes.select(is_last.select(one, self.t + step), self.t);
        self.tries = takes.select(zero, self.tries + 1.0);
        let guess = step / (stray * (1.0 / AIM)).max(1.0 / 16.0).sqrt().sqrt();
        self.guess = self.tries.simd_ge(LAST_TRY).select(self.safe, guess.max(self.safe));
        takes
    }
}
