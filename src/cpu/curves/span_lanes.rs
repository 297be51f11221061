//! Cubics from a batch, with a span in each lane.

use crate::cpu::lanes::{Floats, MOST_LANES, get, splat};
use crate::curve::{Curves, Span};
use fearless_simd::prelude::*;

pub(super) type Vector<S, const D: usize> = [Floats<S>; D];

/// Four 3-D points, padded to a power of two.
const WIDEST_ROW: usize = 16;

#[inline(always)]
pub(super) fn dot<S: Simd, const D: usize>(a: &Vector<S, D>, b: &Vector<S, D>) -> Floats<S> {
    let mut sum = a[0] * b[0];
    for axis in 1..D {
        sum = a[axis].mul_add(b[axis], sum);
    }
    sum
}

/// A row for each lane, with the floats that start at its span's first point.
#[repr(align(64))]
pub(super) struct SpanRows([f32; WIDEST_ROW * MOST_LANES]);

/// Spans of degree 1 to 3. Any other span, and a lane past the last, is a point at 0.
pub(super) struct SpanLanes<S: Simd, const D: usize> {
    /// A lower degree repeats its last point.
    pub points: [Vector<S, D>; 4],
    pub is_cubic: S::mask32s,
    pub is_line: S::mask32s,
}

impl SpanRows {
    pub fn new() -> Self {
        Self([0.0; WIDEST_ROW * MOST_LANES])
    }

    /// Transposes up to a vector's length of spans into lanes.
    #[inline(always)]
    pub fn load<S: Simd, const D: usize>(
        &mut self,
        simd: S,
        curves: &Curves,
        spans: &[Span],
    ) -> SpanLanes<S, D> {
        let lanes = Floats::<S>::LEN;
        let width = const { (4 * D).next_power_of_two() };
        let mut padded = [Span { first: 0, info: Span::GENERAL }; MOST_LANES];
        let is_whole = spans.len() == lanes;
        if !is_whole {
            padded[..spans.len()].copy_from_slice(spans);
        }
        let spans = &(if is_whole { spans } else { &padded })[..lanes];

        let coordinates = curves.coordinates.as_slice();
        for (span, row) in spans.iter().zip(self.0.chunks_exact_mut(width)) {
            let start = span.first as usize * D;
            match coordinates.get(start..start + width) {
                Some(floats) => row.copy_from_slice(floats),
                None => copy_tail(&coordinates[start..], row),
            }
        }
        let mut columns = [splat(simd, 0.0); WIDEST_ROW];
        for (i, column) in columns[..width].iter_mut().enumerate() {
            *column = get(simd, &self.0, i);
        }
        for _ in 0..width.ilog2() {
            let old = columns;
            for i in 0..width / 2 {
                (columns[i], columns[i + width / 2]) = old[2 * i].deinterleave(old[2 * i + 1]);
            }
        }

        let (low, high) = bytemuck::cast_slice::<Span, u32>(spans).split_at(lanes);
        let info = S::u32s::from_slice(simd, low).unzip_high(S::u32s::from_slice(simd, high));
        let kind = info & (Span::DEGREE | Span::GENERAL);
        let is_cubic = kind.simd_eq(3);
        let is_line = kind.simd_eq(1);
        let is_general = kind.simd_gt(3);
        if is_general.any_true() {
            for column in &mut columns[..4 * D] {
                *column = is_general.select(splat(simd, 0.0), *column);
            }
        }
        let mut points = [[columns[0]; D]; 4];
        for axis in 0..D {
            points[0][axis] = columns[axis];
            points[1][axis] = columns[D + axis];
            points[2][axis] = is_line.select(points[1][axis], columns[2 * D + axis]);
            points[3][axis] = is_cubic.select(columns[3 * D + axis], points[2][axis]);
        }
        SpanLanes { points, is_cubic, is_line }
    }
}

#[cold]
fn copy_tail(floats: &[f32], row: &mut [f32]) {
    row[..floats.len()].copy_from_slice(floats);
}
