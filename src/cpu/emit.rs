//! Evaluating a span, with a parameter in each lane. `emit.wgsl` is its twin.

use super::lanes::{Floats, MOST_LANES, put, splat};
use crate::curve::{Bezier, CubicBlock, Curves, Span, Vertices};
use fearless_simd::prelude::*;

/// Where a span's vertices lie.
#[derive(Clone, Copy)]
pub(super) enum Steps<'a> {
    /// At multiples of this.
    Equal(f32),
    Listed(&'a [f32]),
}

impl Steps<'_> {
    #[inline(always)]
    fn at(self, i: usize) -> f32 {
        match self {
            Self::Equal(step) => i as f32 * step,
            Self::Listed(list) => list[i],
        }
    }

    /// The parameters from `first` on. Those past the span's end are of no use, but finite.
    #[inline(always)]
    fn vector<S: Simd>(self, simd: S, first: usize) -> Floats<S> {
        const LANES: [f32; MOST_LANES] =
            [0., 1., 2., 3., 4., 5., 6., 7., 8., 9., 10., 11., 12., 13., 14., 15.];
        let lanes = Floats::<S>::LEN;
        match self {
            Self::Equal(step) => {
                (Floats::<S>::from_slice(simd, &LANES[..lanes]) + first as i32 as f32) * step
            }
            Self::Listed(list) => match list.get(first..first + lanes) {
                Some(whole) => Floats::<S>::from_slice(simd, whole),
                None => Floats::<S>::from_fn(simd, |lane| {
                    list.get(first + lane).copied().unwrap_or(0.0)
                }),
            },
        }
    }
}

/// Writes a vertex from each lane, as far as there is room. The next span overwrites the surplus.
#[inline(always)]
fn store<S: Simd, const D: usize>(points: &[Floats<S>; D], out: &mut [f32]) {
    if let ([x, y], true) = (points.as_slice(), out.len() >= D * Floats::<S>::LEN) {
        let (low, high) = x.interleave(*y);
        put::<S>(low, out, 0);
        return put::<S>(high, out, 1);
    }
    let mut floats = [[0.0; MOST_LANES]; D];
    points.iter().zip(&mut floats).for_each(|(point, floats)| put::<S>(*point, floats, 0));
    for (lane, vertex) in out.chunks_exact_mut(D).take(Floats::<S>::LEN).enumerate() {
        (0..D).for_each(|axis| vertex[axis] = floats[axis][lane]);
    }
}

/// The first `count` vertices of the cubic in one lane of a block.
#[inline(always)]
pub(super) fn cubic<S: Simd, const D: usize>(
    simd: S,
    block: &[CubicBlock; D],
    lane: usize,
    steps: Steps,
    count: usize,
    out: &mut [f32],
) {
    let mut first = 0;
    while first < count {
        let t = steps.vector(simd, first);
        let s = -t + 1.0;
        let square = t * t;
        let mut points = [t; D];
        for (point, axis) in points.iter_mut().zip(block) {
            let inner = s.mul_add(axis.first[lane], t * axis.second[lane]);
            *point = t.mul_add(s.mul_add(inner, square * axis.chord[lane]), axis.start[lane]);
        }
        store::<S, D>(&points, &mut out[first * D..]);
        first += Floats::<S>::LEN;
    }
}

/// The mean of the control points `first..=first + degree`, as offsets from the span's start.
///
/// Each point is mixed into the mean of those before it (Woźny and Chudy). As in De Casteljau's
/// algorithm every step is a convex combination, but there are n of them and not n²/2.
#[inline(always)]
fn mean<S: Simd, const D: usize>(
    simd: S,
    span: &Bezier,
    first: usize,
    degree: usize,
    t: Floats<S>,
) -> [Floats<S>; D] {
    let mut share = splat(simd, 1.0);
    let mut mean = [t; D];
    (0..D).for_each(|axis| mean[axis] = splat(simd, span.offset(first)[axis] as f32));
    for k in 1..=degree {
        let gain = (degree - k + 1) as f64 / k as f64 * span.weight(first + k)
            / span.weight(first + k - 1);
        let ahead = share * t * gain as f32;
        share = ahead / (-t + 1.0 + ahead).max(1e-37);
        let point = span.offset(first + k);
        for axis in 0..D {
            mean[axis] = share.mul_add(-mean[axis] + point[axis] as f32, mean[axis]);
        }
    }
    mean
}

/// The first `count` vertices of a span of any degree, polynomial or rational.
#[inline(always)]
pub(super) fn general<S: Simd, const D: usize>(
    simd: S,
    span: &Bezier,
    steps: Steps,
    count: usize,
    out: &mut [f32],
) {
    for first in (0..count).step_by(Floats::<S>::LEN) {
        let mut points =
            mean::<S, D>(simd, span, 0, span.degree(), steps.vector(simd, first).min(1.0));
        (0..D).for_each(|axis| points[axis] += span.control(0)[axis] as f32);
        store::<S, D>(&points, &mut out[first * D..]);
    }
}

/// A span's tangents and parameters, where they are asked for. `out` is just its vertices.
#[inline(always)]
pub(super) fn extras<S: Simd, const D: usize>(
    simd: S,
    curves: &Curves,
    span: &Span,
    steps: Steps,
    out: Vertices,
) {
    let bezier = curves.bezier(span);
    let last = span.has(Span::LAST);
    let count = out.parameters.len();
    for (i, parameter) in out.parameters.iter_mut().enumerate() {
        *parameter =
            if last && i + 1 == count { 1.0 } else { steps.at(i).mul_add(span.width, span.start) };
    }
    let count = out.tangents.len() / D;
    let degree = bezier.degree() - 1;
    for first in (0..count).step_by(Floats::<S>::LEN) {
        // The tangent runs between the two curves of one degree less.
        let t = steps.vector(simd, first).min(1.0);
        let behind = mean::<S, D>(simd, &bezier, 0, degree, t);
        let mut direction = mean::<S, D>(simd, &bezier, 1, degree, t);
        let mut largest = splat(simd, 0.0);
        let mut square = splat(simd, 0.0);
        for axis in 0..D {
            direction[axis] -= behind[axis];
            largest = largest.max(direction[axis].abs());
        }
        for component in &mut direction {
            *component /= largest;
            square = component.mul_add(*component, square);
        }
        for component in &mut direction {
            *component /= square.sqrt();
        }
        store::<S, D>(&direction, &mut out.tangents[first * D..]);
    }
    for (i, tangent) in out.tangents.chunks_exact_mut(D).enumerate() {
        let is_end = last && i + 1 == count;
        if is_end || tangent[0].is_nan() {
            let exact = bezier.tangent(if is_end { 1.0 } else { steps.at(i).into() });
            tangent.iter_mut().zip(exact).for_each(|(float, value)| *float = value as f32);
        }
    }
}
