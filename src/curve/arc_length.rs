//! Arc length along a curve, and its inverse.

use super::Bezier;
use super::bezier::length;
use smallvec::{SmallVec, smallvec};
use std::ops::Range;

/// Five-point Gauss–Legendre nodes and weights on [−1, 1].
const GAUSS: [(f64, f64); 5] = [
    (0.0, 0.568_888_888_888_888_9),
    (-0.538_469_310_105_683_1, 0.478_628_670_499_366_5),
    (0.538_469_310_105_683_1, 0.478_628_670_499_366_5),
    (-0.906_179_845_938_664, 0.236_926_885_056_189_1),
    (0.906_179_845_938_664, 0.236_926_885_056_189_1),
];

fn speed(span: &Bezier, t: f64) -> f64 {
    length(span.evaluate(t).1)
}

#[inline]
fn quadrature(speed: &impl Fn(f64) -> f64, start: f64, end: f64) -> f64 {
    let (middle, half) = ((start + end) / 2.0, (end - start) / 2.0);
    half * GAUSS.iter().map(|(node, weight)| weight * speed(middle + half * node)).sum::<f64>()
}

fn integral(span: &Bezier, start: f64, end: f64) -> f64 {
    quadrature(&|t| speed(span, t), start, end)
}

/// The integral of a speed, to about ten digits. It is quicker than [`ArcLengths`], and less sure
/// beside a cusp.
pub(crate) fn integrate(speed: impl Fn(f64) -> f64, range: Range<f64>) -> f64 {
    /// A speed that is all rounding would be halved for ever.
    const MOST_HALVINGS: u32 = 2000;
    let whole = quadrature(&speed, range.start, range.end);
    // The halves are about a thousand times as close as the whole is.
    let error = 1e-8 * whole;
    let mut rest: SmallVec<[(Range<f64>, f64); 16]> = smallvec![(range, whole)];
    let (mut sum, mut halvings) = (0.0, 0);
    while let Some((Range { start, end }, whole)) = rest.pop() {
        let middle = (start + end) / 2.0;
        let (first, second) = (quadrature(&speed, start, middle), quadrature(&speed, middle, end));
        if (first + second - whole).abs() > error && halvings < MOST_HALVINGS {
            rest.extend([(middle..end, second), (start..middle, first)]);
            halvings += 1;
        } else {
            sum += first + second;
        }
    }
    sum
}

/// A part of a span that one quadrature measures well.
struct Interval {
    span: usize,
    start: f64,
    end: f64,
    /// The curve's length up to its end.
    reached: f64,
}

pub(super) struct ArcLengths<'a> {
    spans: Vec<Bezier<'a>>,
    pieces: Vec<Interval>,
}

impl<'a> ArcLengths<'a> {
    pub fn new(spans: Vec<Bezier<'a>>) -> Self {
        let mut pieces = Vec::new();
        let mut reached = 0.0;
        for (index, span) in spans.iter().enumerate() {
            let n = span.degree();
            let error = 1e-10 * (1..=n).map(|i| length(span.offset(i))).fold(0.0, f64::max);
            let mut rest: Vec<(f64, f64)> =
                (0..n).rev().map(|i| (i as f64 / n as f64, (i + 1) as f64 / n as f64)).collect();
            while let Some((start, end)) = rest.pop() {
                let middle = (start + end) / 2.0;
                let whole = integral(span, start, end);
                let halves = integral(span, start, middle) + integral(span, middle, end);
                // Heavy weights can hurry the curve along between the nodes. Its chord shows that.
                let (from, leaving) = span.evaluate(start);
                let (to, arriving) = span.evaluate(end);
                let chord = length(super::bezier::subtract(to, from));
                // A cusp close to an end lies outside the nodes too, and shows as a slow end.
                let is_even = (length(leaving) - length(arriving)).abs() * (end - start)
                    <= 1.5 * halves + error;
                let slack = error + 8.0 * f64::EPSILON * length(from);
                if end - start > 1e-14
                    && ((whole - halves).abs() > error || halves < chord - slack || !is_even)
                {
                    rest.extend([(middle, end), (start, middle)]);
                } else {
                    reached += whole;
                    pieces.push(Interval { span: index, start, end, reached });
                }
            }
        }
        Self { spans, pieces }
    }

    pub fn total(&self) -> f64 {
        self.pieces.last().map_or(0.0, |piece| piece.reached)
    }

    /// The span, and the parameter in it, at this distance along the curve.
    pub fn locate(&self, distance: f64) -> (usize, f64) {
        let index = self
            .pieces
            .partition_point(|piece| piece.reached < distance)
            .min(self.pieces.len() - 1);
        let Interval { span, start, end, reached } = self.pieces[index];
        let before = index.checked_sub(1).map_or(0.0, |index| self.pieces[index].reached);
        if distance <= before {
            return (span, start);
        }
        // Newton's method, kept inside a bracket because the speed may be 0.
        let mut low = start;
        let mut high = end;
        let mut t = start + (end - start) * (distance - before) / (reached - before);
        for _ in 0..40 {
            let excess = before + integral(&self.spans[span], start, t) - distance;
            if excess.abs() <= 1e-9 * (reached - before) {
                break;
            }
            *if excess > 0.0 { &mut high } else { &mut low } = t;
            let next = t - excess / speed(&self.spans[span], t);
            t = if low < next && next < high { next } else { (low + high) / 2.0 };
        }
        (span, t)
    }
}
