//! The parameters of cubics' evenly spaced vertices, with a vertex in each lane. `spacing.wgsl` is its twin,
//! and explains the tables.

use super::emit::is_reversed;
use crate::cpu::lanes::{Floats, MOST_LANES, splat};
use crate::curve::{Curves, ParameterLists, Span, has_table};
use crate::{Result, parallel};
use fearless_simd::{Level, dispatch, prelude::*};
use std::ops::Range;

/// Eight-point Gauss–Legendre on [0, 1]: each pair of nodes' distance from the middle, and their weight.
const GAUSS: [(f32, f32); 4] = [
    (0.091_717_32, 0.181_341_89),
    (0.262_766_2, 0.156_853_32),
    (0.398_333_24, 0.111_190_52),
    (0.480_144_93, 0.050_614_268),
];

/// A cubic's derivative by powers of t, for each axis, in units of its length.
struct Velocity<const D: usize>([[f32; 3]; D]);

impl<const D: usize> Velocity<D> {
    /// Of the span's canonical form.
    #[inline(always)]
    fn new(points: &[[f32; D]], is_reversed: bool, length: f32) -> Self {
        let degree = points.len() - 1;
        let point = |i: usize| points[if is_reversed { degree - i } else { i }];
        let (start, second, before_end, end) =
            (point(0), point(1), point(degree - 1), point(degree));
        let scale = 1.0 / length.max(1e-30);
        let mut axes = [[0.0; 3]; D];
        for (axis, powers) in axes.iter_mut().enumerate() {
            let leaving = degree as f32 * scale * (second[axis] - start[axis]);
            let arriving = degree as f32 * scale * (end[axis] - before_end[axis]);
            let middle = 3.0 * scale * (end[axis] - start[axis]) - leaving - arriving;
            *powers = [leaving, 2.0 * (middle - leaving), (arriving - middle) - (middle - leaving)];
        }
        Self(axes)
    }

    #[inline(always)]
    fn speed<S: Simd>(&self, t: Floats<S>) -> Floats<S> {
        let mut square = t * 0.0;
        for [a, b, c] in self.0 {
            let along = t.mul_add(t.mul_add(c, b), a);
            square = along.mul_add(along, square);
        }
        square.sqrt()
    }

    #[inline(always)]
    fn length<S: Simd>(&self, start: Floats<S>, end: Floats<S>) -> Floats<S> {
        let (middle, width) = ((start + end) * 0.5, end - start);
        let mut sum = width * 0.0;
        for (node, weight) in GAUSS {
            let pair = self.speed::<S>(width.mul_add(node, middle))
                + self.speed::<S>(width.mul_add(-node, middle));
            sum = pair.mul_add(weight, sum);
        }
        sum * width
    }

    /// The parameters at shares of intervals that are `whole` long, by Newton's method inside a bracket.
    #[inline(always)]
    fn solve<S: Simd>(&self, simd: S, [start, end, whole, share]: [Floats<S>; 4]) -> Floats<S> {
        // It starts where it would be if the speed changed evenly.
        let (first, last) = (self.speed::<S>(start), self.speed::<S>(end));
        let reached = (last * last - first * first).mul_add(share, first * first).max(0.0).sqrt();
        let mut t = (share * (first + last) / (first + reached).max(1e-20))
            .min(1.0)
            .mul_add(end - start, start);
        let (mut low, mut high) = (start, end);
        let mut is_done = splat(simd, 0.0).simd_gt(0.0);
        for _ in 0..24 {
            let excess = self.length::<S>(start, t) - share * whole;
            let is_past = excess.simd_gt(0.0);
            (low, high) = (is_past.select(low, t), is_past.select(t, high));
            let next = t - excess / self.speed::<S>(t).max(1e-20);
            let is_close = (next - t).abs().simd_le((end - start) * 3e-4);
            let is_usable = is_close | (next.simd_gt(low) & next.simd_lt(high));
            t = is_done.select(t, is_usable.select(next, (low + high) * 0.5));
            is_done |= is_close;
            if is_done.all_true() {
                break;
            }
        }
        t.max(start).min(end)
    }
}

/// Appends the parameters of a span's inner vertices, in rising order.
#[inline(always)]
fn inner<S: Simd, const D: usize>(
    simd: S,
    velocity: &Velocity<D>,
    table: &[f32],
    list: &mut Vec<f32>,
) {
    let lanes = Floats::<S>::LEN;
    let (count, first, step) = (table[0].to_bits() as usize, table[2], table[3]);
    let ends = table[5..].as_chunks::<2>().0;
    let numbers = Floats::<S>::from_fn(simd, |lane| lane as f32);
    let end = list.len() + count;
    // The intervals that end before the vertices to come.
    let mut passed = 0;
    for done in (0..count).step_by(lanes) {
        let distance = (numbers + done as f32).min((count - 1) as f32).mul_add(step, first);
        let mut places = [0.0; MOST_LANES];
        distance.store_slice(&mut places[..lanes]);
        let before = if passed == 0 { [0.0; 2] } else { ends[passed - 1] };
        let [mut start, mut from] = [splat(simd, before[0]), splat(simd, before[1])];
        let [mut stop, mut to] = [splat(simd, ends[passed][0]), splat(simd, ends[passed][1])];
        while passed + 1 < ends.len() && ends[passed][1] < places[lanes - 1] {
            let ([t, reached], [next_t, next_reached]) = (ends[passed], ends[passed + 1]);
            let is_later = distance.simd_gt(reached);
            (start, from) = (
                is_later.select(splat(simd, t), start),
                is_later.select(splat(simd, reached), from),
            );
            stop = is_later.select(splat(simd, next_t), stop);
            to = is_later.select(splat(simd, next_reached), to);
            passed += 1;
        }
        let share = ((distance - from) / (to - from).max(1e-30)).max(0.0).min(1.0);
        list.extend_from_slice(velocity.solve(simd, [start, stop, to - from, share]).as_slice());
    }
    list.truncate(end);
}

/// The length of each span's list, and the lists.
#[inline(always)]
fn lists<S: Simd, const D: usize>(
    simd: S,
    curves: &Curves,
    tables: &ParameterLists,
    spans: Range<usize>,
) -> (Vec<u32>, Vec<f32>) {
    let mut counts = Vec::with_capacity(spans.len());
    let mut list =
        Vec::with_capacity((tables.vertices / curves.spans.len() + 2) * spans.len() + MOST_LANES);
    for index in spans {
        let (span, table, start) = (&curves.spans[index], tables.of(index), list.len());
        if has_table(span) {
            let points = &curves.coordinates.as_chunks::<D>().0[span.points()];
            let is_reversed = is_reversed(points);
            list.extend((table[1].to_bits() == 1).then_some(f32::from(is_reversed)));
            if let Some(length) = table.get(4) {
                let first = list.len();
                inner(simd, &Velocity::new(points, is_reversed, *length), table, &mut list);
                if is_reversed {
                    list[first..].reverse();
                }
            }
            list.extend(span.has(Span::LAST).then_some(f32::from(!is_reversed)));
        } else {
            list.extend_from_slice(table);
        }
        counts.push((list.len() - start) as u32);
    }
    (counts, list)
}

/// The lists, with parameters in the place of their tables.
pub(super) fn parameters(
    level: Level,
    curves: &Curves,
    tables: &ParameterLists,
) -> Result<ParameterLists> {
    let parts = parallel::briefly(parallel::shares(curves.spans.len()), |spans| {
        Ok(match curves.dimensions() {
            2 => dispatch!(level, simd => lists::<_, 2>(simd, curves, tables, spans)),
            _ => dispatch!(level, simd => lists::<_, 3>(simd, curves, tables, spans)),
        })
    })?;
    Ok(ParameterLists::joined(&parts))
}
