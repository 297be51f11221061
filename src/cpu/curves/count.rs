//! How many steps cubics need, with a span in each lane. `count.wgsl` is its twin.

use super::span_lanes::{SpanLanes, Vector, dot};
use crate::cpu::lanes::{Floats, splat};
use crate::curve::MOST_OF_THE_REST;
use fearless_simd::prelude::*;

/// The square of the error, over the tolerance, that a compact step aims for, and the least that it
/// settles for without trying a longer one.
const AIM: f32 = 0.86;
const ENOUGH: f32 = 0.5;
/// The tries after which any step that passes is taken, and after which only an equal one is tried.
const PATIENCE: f32 = 2.0;
const LAST_TRY: f32 = 6.0;

/// Spans, with what they need to keep a tolerance. It is all the same for their reverses.
pub(super) struct Measured<S: Simd, const D: usize> {
    spans: SpanLanes<S, D>,
    /// `Bezier::rounding`, over the tolerance.
    pub rounding: Floats<S>,
    /// One over the tolerance that rounding leaves.
    scale: Floats<S>,
    /// `Bezier::steps`: Wang's bound.
    pub steps: Floats<S>,
}

impl<S: Simd, const D: usize> Measured<S, D> {
    #[inline(always)]
    pub fn new(simd: S, spans: SpanLanes<S, D>, tolerance: f32) -> Self {
        const ROUNDING: f32 = f32::EPSILON / 2.0;
        let inverse = 1.0 / tolerance;
        let zero = splat(simd, 0.0);
        let mut errors = [zero; D];
        let mut early_bend = [zero; D];
        let mut late_bend = [zero; D];
        let [p0, p1, p2, p3] = &spans.points;
        for axis in 0..D {
            let [a, b, c, d] = [p0[axis], p1[axis], p2[axis], p3[axis]];
            let high = a.max(b).max(c.max(d));
            let low = a.min(b).min(c.min(d));
            let of_offsets = (high - low) * (8.0 * ROUNDING);
            errors[axis] = high.max(-low).mul_add(3.0 * ROUNDING, of_offsets) * inverse;
            early_bend[axis] = ((a - b) + (c - b)) * inverse;
            late_bend[axis] = ((d - c) + (b - c)) * inverse;
        }
        let rounding = dot::<S, D>(&errors, &errors).sqrt();
        let stretch = splat(simd, 1.0) / (-rounding + 1.0);
        let early = dot::<S, D>(&early_bend, &early_bend);
        let late = dot::<S, D>(&late_bend, &late_bend);
        // The square of n(n − 1)/8 times the greater bend.
        let of_lower_degree = spans.is_line.select(zero, early * (1.0 / 16.0));
        let square = spans.is_cubic.select(early.max(late) * (9.0 / 16.0), of_lower_degree);
        let steps = (square.sqrt() * stretch).sqrt();
        let steps = (steps * steps.mul_add(1e-6, 1.0 + 1e-6)).max(1.0);
        Self { spans, rounding, scale: stretch * inverse, steps }
    }
}

/// Cubics in canonical form, as `c1·t + c2·t² + c3·t³`, in units of the tolerance that rounding leaves.
struct Cubics<S: Simd, const D: usize> {
    c1: Vector<S, D>,
    c2: Vector<S, D>,
    c3: Vector<S, D>,
    is_reversed: S::mask32s,
}

impl<S: Simd, const D: usize> Cubics<S, D> {
    #[inline(always)]
    fn new(simd: S, Measured { spans, scale, .. }: &Measured<S, D>) -> Self {
        let [start, second, mut before_end, end] = spans.points;
        for axis in 0..D {
            let of_lower_degree = spans.is_line.select(start[axis], second[axis]);
            before_end[axis] = spans.is_cubic.select(before_end[axis], of_lower_degree);
        }
        // `Bezier::canonical`, from the least significant coordinate up.
        let mut is_reversed = start[0].simd_gt(start[0]);
        for (own, others) in [(&second, &before_end), (&start, &end)] {
            for axis in (0..D).rev() {
                let is_tied = own[axis].simd_eq(others[axis]);
                is_reversed = own[axis].simd_gt(others[axis]) | (is_tied & is_reversed);
            }
        }
        let lower_degree = spans.is_line.select(splat(simd, 1.0), splat(simd, 2.0));
        let degree = spans.is_cubic.select(splat(simd, 3.0), lower_degree);
        let mut cubics = Self { c1: start, c2: start, c3: start, is_reversed };
        for axis in 0..D {
            let origin = is_reversed.select(end[axis], start[axis]);
            let chord = is_reversed.select(start[axis], end[axis]) - origin;
            let a = (is_reversed.select(before_end[axis], second[axis]) - origin) * degree;
            let b = (is_reversed.select(second[axis], before_end[axis]) - origin) * degree;
            let b = chord.mul_add(-degree + 3.0, b);
            cubics.c1[axis] = a * *scale;
            cubics.c2[axis] = (b - a - a) * *scale;
            cubics.c3[axis] = (chord - b + a) * *scale;
        }
        cubics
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
    pub fn new(simd: S, spans: &Measured<S, D>) -> Self {
        let zero = splat(simd, 0.0);
        let one = splat(simd, 1.0);
        Self {
            cubics: Cubics::new(simd, spans),
            safe: one / spans.steps,
            t: zero,
            guess: one,
            tries: zero,
        }
    }

    /// The lanes that walk from their span's end to its start.
    #[inline(always)]
    pub fn is_reversed(&self) -> S::mask32s {
        self.cubics.is_reversed
    }

    /// Tries one step in each lane, and tells which lanes took it.
    #[inline(always)]
    pub fn advance(&mut self, simd: S) -> S::mask32s {
        let rest = -self.t + 1.0;
        let zero = splat(simd, 0.0);
        let one = splat(simd, 1.0);
        // A first try that would fall just short reaches for the end.
        let reach = self.tries.simd_eq(0.0).select(self.guess * 1.1, self.guess);
        let is_last = reach.simd_ge(rest);
        let longest = rest * MOST_OF_THE_REST;
        let step = is_last.select(rest, self.guess.min(longest));
        let stray = self.cubics.stray(self.t, step);
        let passes = stray.simd_le(0.999) | step.simd_le(self.safe);
        let takes = passes
            & (step.simd_ge(longest) | stray.simd_ge(ENOUGH) | self.tries.simd_ge(PATIENCE))
            & rest.simd_gt(0.0);
        self.t = takes.select(is_last.select(one, self.t + step), self.t);
        self.tries = takes.select(zero, self.tries + 1.0);
        let guess = step / (stray * (1.0 / AIM)).max(1.0 / 16.0).sqrt().sqrt();
        self.guess = self.tries.simd_ge(LAST_TRY).select(self.safe, guess.max(self.safe));
        takes
    }
}
