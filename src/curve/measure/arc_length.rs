//! Arc length along a span, and its inverse.

use crate::curve::bezier::{Coordinates, dot, length, subtract};
use crate::curve::{Bezier, Point};
use fearless_simd::{Level, dispatch, f64x8, prelude::*};
use smallvec::SmallVec;
use std::array::from_fn;
use std::f64::consts::PI;
use std::ops::Range;
use std::sync::LazyLock;

/// They fill a whole number of vectors of any instruction set.
const NODES: usize = 16;
/// A speed that is all rounding would be halved for ever.
const MOST_HALVINGS: usize = 2000;

/// A value at each node.
type Values = [f64; NODES];

/// Clenshaw and Curtis's quadrature on [0, 1]. Its nodes include the ends, so no cusp lies outside them.
struct Rule {
    nodes: Values,
    weights: Values,
    /// These give two of the highest Chebyshev coefficients, by which the error is judged.
    tails: [Values; 2],
    level: Level,
}

static RULE: LazyLock<Rule> = LazyLock::new(|| {
    const DEGREE: usize = NODES - 1;
    let angle = |steps: usize| steps as f64 * PI / DEGREE as f64;
    let share = |i: usize| if i == 0 || i == DEGREE { 0.5 } else { 1.0 };
    // What node j adds to coefficient k.
    let part = |k: usize, j: usize| 2.0 / DEGREE as f64 * share(k) * share(j) * angle(k * j).cos();
    let weight = |j| (0..NODES).step_by(2).map(|k| part(k, j) / (1.0 - (k * k) as f64)).sum();
    Rule {
        nodes: from_fn(|j| (1.0 - angle(j).cos()) / 2.0),
        weights: from_fn(weight),
        tails: [DEGREE - 2, DEGREE - 1].map(|k| from_fn(|j| part(k, j))),
        level: Level::new(),
    }
});

/// A value at each node, in vectors.
type Lanes<S> = [f64x8<S>; 2];

#[inline(always)]
fn lanes<S: Simd>(simd: S, values: &Values) -> Lanes<S> {
    [f64x8::from_slice(simd, &values[..8]), f64x8::from_slice(simd, &values[8..])]
}

#[inline(always)]
fn weighted_sum<S: Simd>(simd: S, values: Lanes<S>, weights: &Values) -> f64 {
    let weights = lanes(simd, weights);
    values[0].mul_add(weights[0], values[1] * weights[1]).reduce_sum()
}

/// One quadrature.
#[derive(Clone, Copy)]
struct Estimate {
    end: f64,
    length: f64,
    is_close: bool,
}

/// A part of a span that one quadrature measures well.
///
/// Heavy weights can hurry a span along in a sliver of its parameter beside an end. So in the second half of
/// a span that is no cubic, parameters are [counted from the end](Bezier::point_from_either_end).
#[derive(Clone, Copy, Debug)]
pub(crate) struct Interval {
    pub start: f64,
    pub end: f64,
    /// The span's length up to its end.
    pub reached: f64,
}

/// Measures one span.
pub(crate) struct Ruler<'a> {
    span: Bezier<'a>,
    /// A cubic's derivative, by powers of t.
    velocity: Option<[Point; 3]>,
    /// About the length of the control polygon.
    size: f64,
}

impl<'a> Ruler<'a> {
    #[inline]
    pub fn new(span: Bezier<'a>) -> Self {
        if !span.is_cubic() {
            let side = |i: usize| length(subtract(span.control(i + 1), span.control(i)));
            return Self { span, velocity: None, size: (0..span.degree()).map(side).sum() };
        }
        let [a, b, c] = span.cubic_sides();
        let velocity = [
            a.map(|x| 3.0 * x),
            subtract(b, a).map(|x| 6.0 * x),
            subtract(subtract(c, b), subtract(b, a)).map(|x| 3.0 * x),
        ];
        Self {
            span,
            velocity: Some(velocity),
            size: (3.0 * (dot(a, a) + dot(b, b) + dot(c, c))).sqrt(),
        }
    }

    pub fn size(&self) -> f64 {
        self.size
    }

    /// At the nodes between two parameters. The first says which half they are in.
    #[inline(always)]
    fn speeds<S: Simd>(&self, simd: S, rule: &Rule, start: f64, end: f64) -> Lanes<S> {
        let Some([a, b, c]) = &self.velocity else {
            return lanes(simd, &self.general_speeds(start, end));
        };
        let mut speeds = lanes(simd, &rule.nodes);
        for speed in &mut speeds {
            let t = speed.mul_add(end - start, start);
            let x = t.mul_add(t.mul_add(c[0], b[0]), a[0]);
            let y = t.mul_add(t.mul_add(c[1], b[1]), a[1]);
            let z = t.mul_add(t.mul_add(c[2], b[2]), a[2]);
            *speed = x.mul_add(x, y.mul_add(y, z * z)).sqrt();
        }
        speeds
    }

    #[inline(always)]
    fn estimate<S: Simd>(
        &self,
        simd: S,
        rule: &Rule,
        [start, end]: [f64; 2],
        accuracy: f64,
    ) -> Estimate {
        let speeds = self.speeds(simd, rule, start, end);
        let mean = weighted_sum(simd, speeds, &rule.weights);
        let tail = weighted_sum(simd, speeds, &rule.tails[0]).abs()
            + weighted_sum(simd, speeds, &rule.tails[1]).abs();
        let slowest = speeds[0].min(speeds[1]).reduce_min();
        // The factors bound the error on random cubics, with and without cusps. Where the speed stays high, the
        // coefficients fall fast. Where it dips between the ends, the curve may turn back unseen between two nodes.
        let dips = slowest < speeds[0][0].min(speeds[1][7]);
        let error = if slowest >= 0.5 * mean {
            0.04 * tail
        } else {
            2.0 * tail + 0.01 * mean * f64::from(dips)
        };
        let (width, length) = (end - start, (end - start) * mean);
        // Beside a cusp the error falls slowly, and few intervals are that short.
        let is_close = width * error <= accuracy * width.max(1.0 / 64.0)
            && (self.velocity.is_some() || !self.is_under_chord(start, end, length));
        Estimate { end, length, is_close }
    }

    #[inline(never)]
    fn general_speeds(&self, start: f64, end: f64) -> Values {
        let half = self.half(start);
        RULE.nodes.map(|node| length(half.evaluate((start + (end - start) * node).abs()).1))
    }

    fn half(&self, start: f64) -> Bezier<'a> {
        if start < 0.0 { self.span.reversed() } else { self.span }
    }

    /// Whether a length is too short to be right, as when a span hurries along between two nodes.
    fn is_under_chord(&self, start: f64, end: f64, found: f64) -> bool {
        let [from, to] = [start, end].map(|t| self.half(start).evaluate(t.abs()).0);
        found + 1e-12 * self.size + 8.0 * f64::EPSILON * length(from) < length(subtract(to, from))
    }

    /// The length within `accuracy`, or within 10⁻¹² of [`size`](Self::size). It visits the intervals in order.
    pub fn measure(&self, accuracy: f64, mut visit: impl FnMut(Interval)) -> f64 {
        if self.span.degree() == 1 && self.velocity.is_some() {
            let reached = length(self.span.offset(1));
            visit(Interval { start: 0.0, end: 1.0, reached });
            return reached;
        }
        let wholes: &[[f64; 2]] =
            if self.velocity.is_some() { &[[0.0, 1.0]] } else { &[[0.0, 0.5], [-0.5, 0.0]] };
        self.measure_parts(wholes, accuracy, visit)
    }

    /// The length of a part of a span under a linear map, to about ten digits of the whole's.
    pub fn mapped_length(span: &Bezier, part: Range<f64>, map: impl Fn(Point) -> Point) -> f64 {
        if span.degree() == 1 && span.is_cubic() {
            return (part.end - part.start) * length(map(span.offset(1)));
        }
        let (points, weights): (SmallVec<[Point; 4]>, SmallVec<[f64; 4]>) =
            (0..=span.degree()).map(|i| (map(span.offset(i)), span.weight(i))).unzip();
        let ruler =
            Ruler::new(Bezier::new(Coordinates::Double(points.as_flattened()), 3, &weights));
        ruler.measure_parts(&[[part.start, part.end]], 1e-8 * ruler.size, drop)
    }

    fn measure_parts(
        &self,
        wholes: &[[f64; 2]],
        accuracy: f64,
        mut visit: impl FnMut(Interval),
    ) -> f64 {
        let rule = &*RULE;
        let accuracy = accuracy.max(1e-12 * self.size);
        dispatch!(rule.level, simd => {
            let (mut reached, mut halvings) = (0.0, 0);
            // The intervals after the present one, from the last back.
            let mut waiting = SmallVec::<[Estimate; 16]>::new();
            for &[mut start, end] in wholes {
                let mut next = Some(self.estimate(simd, rule, [start, end], accuracy));
                while let Some(Estimate { end, length, is_close }) = next {
                    if is_close || halvings == MOST_HALVINGS {
                        reached += length;
                        visit(Interval { start, end, reached });
                        (start, next) = (end, waiting.pop());
                    } else {
                        let middle = 0.5 * (start + end);
                        next = Some(self.estimate(simd, rule, [start, middle], accuracy));
                        waiting.push(self.estimate(simd, rule, [middle, end], accuracy));
                        halvings += 1;
                    }
                }
            }
            reached
        })
    }

    /// The parameter at a distance along the span, by the intervals that [`measure`](Self::measure) visited.
    pub fn locate(&self, intervals: &[Interval], distance: f64) -> f64 {
        let index = intervals.partition_point(|interval| interval.reached < distance);
        let Some(&Interval { start, end, reached }) = intervals.get(index) else { return 1.0 };
        let before = index.checked_sub(1).map_or(0.0, |index| intervals[index].reached);
        if distance <= before {
            return start;
        }
        let (wanted, whole) = (distance - before, reached - before);
        let t = if wanted == whole {
            end
        } else if self.span.degree() == 1 && self.velocity.is_some() {
            wanted / whole
        } else {
            let rule = &*RULE;
            dispatch!(rule.level, simd => self.solve(simd, rule, start, end, wanted, whole))
        };
        if start < 0.0 && t == 0.0 { 1.0 } else { t }
    }

    /// Newton's method, kept inside a bracket because the speed may be 0.
    #[inline(always)]
    fn solve<S: Simd>(
        &self,
        simd: S,
        rule: &Rule,
        start: f64,
        end: f64,
        wanted: f64,
        whole: f64,
    ) -> f64 {
        let (mut low, mut high) = (start, end);
        let mut t = start + (end - start) * wanted / whole;
        for _ in 0..60 {
            let speeds = self.speeds(simd, rule, start, t);
            let excess = (t - start) * weighted_sum(simd, speeds, &rule.weights) - wanted;
            if excess == 0.0 {
                break;
            }
            *if excess > 0.0 { &mut high } else { &mut low } = t;
            let next = t - excess / speeds[1][7];
            // What is left after so small a step is about its square.
            if (next - t).abs() <= 1e-6 * (end - start) {
                return next.clamp(start, end);
            }
            t = if low < next && next < high { next } else { low.midpoint(high) };
        }
        t
    }
}
