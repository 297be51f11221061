//! Evaluating a span, with a parameter in each lane. `emit.wgsl` is its twin.

use crate::cpu::lanes::{Floats, MOST_LANES, put, splat};
use crate::curve::Bezier;
use fearless_simd::prelude::*;
use std::array::from_fn;
use std::hint::select_unpredictable;

/// Parameters on a span's canonical form.
#[derive(Clone, Copy)]
pub(super) enum Steps<'a> {
    /// Those between this many equal steps.
    Equal(u32),
    Listed(&'a [f32]),
}

impl Steps<'_> {
    /// The parameters from `first` on. Those past the span's end are of no use, but finite.
    #[inline(always)]
    fn vector<S: Simd>(self, simd: S, first: usize, is_reversed: bool) -> Floats<S> {
        const LANES: [u32; MOST_LANES] = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16];
        let lanes = Floats::<S>::LEN;
        match self {
            Self::Equal(steps) => {
                // Counted from the other end, step i is |i − steps|. Integers keep that exact.
                let shift = (first as u32).wrapping_sub(steps * u32::from(is_reversed));
                let counts: S::i32s =
                    (S::u32s::from_slice(simd, &LANES[..lanes]) + shift).bitcast();
                counts.to_float::<Floats<S>>().abs() * (1.0 / steps as f32)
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

/// `Bezier::canonical`, for a polynomial span of degree 3 or less.
#[inline(always)]
pub(super) fn is_reversed<const D: usize>(points: &[[f32; D]]) -> bool {
    let degree = points.len() - 1;
    if points[0][0] != points[degree][0] {
        return points[0][0] > points[degree][0];
    }
    [points[0], points[1]] > [points[degree], points[degree - 1]]
}

/// `count` vertices of a polynomial span of degree 3 or less.
#[inline(always)]
pub(super) fn cubic<S: Simd, const D: usize>(
    simd: S,
    points: &[[f32; D]],
    steps: Steps,
    count: usize,
    out: &mut [f32],
) {
    let degree = points.len() - 1;
    let is_reversed = is_reversed(points);
    let point = |i: usize| points[select_unpredictable(is_reversed, degree - i, i)];
    let (start, second, before_end, end) = (point(0), point(1), point(degree - 1), point(degree));
    let n = degree as i32 as f32;
    // As a cubic it is start + t·(s·(s·a + t·b) + t²·chord), with s = 1 − t.
    let chord: [f32; D] = from_fn(|axis| end[axis] - start[axis]);
    let a: [f32; D] = from_fn(|axis| n * (second[axis] - start[axis]));
    let b: [f32; D] =
        from_fn(|axis| n * (before_end[axis] - start[axis]) + (3.0 - n) * chord[axis]);
    let mut first = 0;
    while first < count {
        let t = steps.vector(simd, first, is_reversed);
        let s = -t + 1.0;
        let square = t * t;
        let mut vertices = [t; D];
        for (axis, vertex) in vertices.iter_mut().enumerate() {
            let inner = s.mul_add(a[axis], t * b[axis]);
            *vertex = t.mul_add(s.mul_add(inner, square * chord[axis]), start[axis]);
        }
        store::<S, D>(&vertices, &mut out[first * D..]);
        first += Floats::<S>::LEN;
    }
}

/// The mean of the control points `first..=first + degree`, as offsets from the span's start.
/// It is given t and 1 − t.
///
/// Each point is mixed into the mean of those before it (Woźny and Chudy). As in De Casteljau's
/// algorithm every step is a convex combination, but there are n of them and not n²/2.
#[inline(always)]
fn mean<S: Simd, const D: usize>(
    simd: S,
    span: &Bezier,
    first: usize,
    degree: usize,
    [t, rest]: [Floats<S>; 2],
) -> [Floats<S>; D] {
    let mut share = splat(simd, 1.0);
    let mut mean = [t; D];
    (0..D).for_each(|axis| mean[axis] = splat(simd, span.offset(first)[axis] as f32));
    for k in 1..=degree {
        let gain = (degree - k + 1) as f64 / k as f64 * span.weight(first + k)
            / span.weight(first + k - 1);
        let ahead = share * t * gain as f32;
        share = ahead / (rest + ahead).max(1e-37);
        let point = span.offset(first + k);
        for axis in 0..D {
            mean[axis] = share.mul_add(-mean[axis] + point[axis] as f32, mean[axis]);
        }
    }
    mean
}

/// `count` vertices of a span in canonical form, of any degree, polynomial or rational.
#[inline(always)]
pub(super) fn general<S: Simd, const D: usize>(
    simd: S,
    span: &Bezier,
    steps: Steps,
    count: usize,
    out: &mut [f32],
) {
    for first in (0..count).step_by(Floats::<S>::LEN) {
        let t = steps.vector(simd, first, span.is_reversed).min(1.0);
        let is_from_end = t.simd_lt(0.0);
        let shares = [is_from_end.select(t + 1.0, t), is_from_end.select(-t, -t + 1.0)];
        let mut points = mean::<S, D>(simd, span, 0, span.degree(), shares);
        (0..D).for_each(|axis| points[axis] += span.control(0)[axis] as f32);
        store::<S, D>(&points, &mut out[first * D..]);
    }
}

/// Fills `out` with a span's unit tangents at these parameters.
#[inline(always)]
pub(super) fn tangents<S: Simd, const D: usize>(
    simd: S,
    bezier: &Bezier,
    along: &[f32],
    out: &mut [f32],
) {
    let count = out.len() / D;
    let degree = bezier.degree() - 1;
    for first in (0..count).step_by(Floats::<S>::LEN) {
        // The tangent runs between the two curves of one degree less.
        let t = Steps::Listed(along).vector(simd, first, false);
        let behind = mean::<S, D>(simd, bezier, 0, degree, [t, -t + 1.0]);
        let mut direction = mean::<S, D>(simd, bezier, 1, degree, [t, -t + 1.0]);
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
        store::<S, D>(&direction, &mut out[first * D..]);
    }
    for (tangent, &t) in out.chunks_exact_mut(D).zip(along) {
        if t == 1.0 || tangent[0].is_nan() {
            let exact = bezier.tangent(t.into());
            tangent.iter_mut().zip(exact).for_each(|(float, value)| *float = value as f32);
        }
    }
}
