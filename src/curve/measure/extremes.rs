//! A span's extremes: its box, and its nearest point to a position.

use super::roots::{for_each_rise, quadratic_roots};
use crate::curve::bezier::{add_scaled, dot, subtract};
use crate::curve::{Bezier, Point};

/// Row n of Pascal's triangle.
fn binomials(n: usize) -> Vec<f64> {
    let next = |&(k, value): &(usize, f64)| {
        (k < n).then(|| (k + 1, value * (n - k) as f64 / (k + 1) as f64))
    };
    std::iter::successors(Some((0, 1.0)), next).map(|(_, value)| value).collect()
}

/// From the factors of tᵏ(1 − t)ⁿ⁻ᵏ. In that form, a product of polynomials is a convolution.
fn bezier_coefficients(factors: Vec<f64>) -> Vec<f64> {
    let binomials = binomials(factors.len() - 1);
    factors.into_iter().zip(binomials).map(|(factor, binomial)| factor / binomial).collect()
}

/// A point that is found on a span: a parameter from [either end](Bezier::point_from_either_end), and the
/// square of its distance.
#[derive(Clone, Copy)]
pub(super) struct Nearest {
    pub t: f64,
    pub square: f64,
}

impl Bezier<'_> {
    /// Each control point's factor of tᵏ(1 − t)ⁿ⁻ᵏ in the denominator.
    fn shares(&self) -> Vec<f64> {
        binomials(self.degree()).into_iter().enumerate().map(|(i, b)| b * self.weight(i)).collect()
    }

    /// The derivative times the square of the denominator, in that form. No weights cancel in it.
    fn direction_factors(&self) -> Vec<Point> {
        let shares = self.shares();
        let mut factors = vec![[0.0; 3]; 2 * self.degree() - 1];
        for j in 1..shares.len() {
            for i in 0..j {
                let side = subtract(self.control(j), self.control(i));
                let scale = (j - i) as f64 * shares[i] * shares[j];
                factors[i + j - 1] = add_scaled(factors[i + j - 1], side, scale);
            }
        }
        factors
    }

    /// Itself, and its reverse if weights may crowd its roots where t has too few digits.
    fn both_ways(&self) -> impl Iterator<Item = (Self, f64)> {
        [(*self, 1.0)].into_iter().chain(self.is_rational().then(|| (self.reversed(), -1.0)))
    }

    /// Widens a box, given as its least and its greatest corner, to hold the span.
    #[inline]
    pub(super) fn widen(&self, [low, high]: &mut [Point; 2]) {
        let mut hold = |axis: usize, x: f64| {
            low[axis] = if x < low[axis] { x } else { low[axis] };
            high[axis] = if x > high[axis] { x } else { high[axis] };
        };
        let [start, end] = [self.control(0), self.control(self.degree())];
        for axis in 0..3 {
            hold(axis, start[axis]);
            hold(axis, end[axis]);
        }
        if self.degree() == 1 {
            return;
        }
        if !self.is_cubic() {
            return self.for_each_turn(&mut hold);
        }
        let [first, second, third] = self.cubic_sides();
        for axis in 0..self.dimensions() {
            let [a, b, c] = [first[axis], second[axis], third[axis]];
            let [linear, square] = [b - a, (c - b) - (b - a)];
            for t in quadratic_roots(square, 2.0 * linear, a) {
                hold(axis, start[axis] + t * (3.0 * a + t * (3.0 * linear + t * square)));
            }
        }
    }

    /// Visits each axis along which it turns back, and the coordinate there.
    fn for_each_turn(&self, visit: &mut dyn FnMut(usize, f64)) {
        for (span, _) in self.both_ways() {
            let factors = span.direction_factors();
            for (axis, sign) in (0..3).flat_map(|axis| [(axis, 1.0), (axis, -1.0)]) {
                let speeds = bezier_coefficients(factors.iter().map(|f| sign * f[axis]).collect());
                for_each_rise(speeds, &mut |t| visit(axis, span.evaluate(t).0[axis]));
            }
        }
    }

    /// The square of a distance that all of it is beyond: that of the box around its control points.
    pub(super) fn least_square_to(&self, position: Point) -> f64 {
        let (mut low, mut high) = (self.control(0), self.control(0));
        for point in (1..=self.degree()).map(|i| self.control(i)) {
            low = [0, 1, 2].map(|axis| low[axis].min(point[axis]));
            high = [0, 1, 2].map(|axis| high[axis].max(point[axis]));
        }
        let gap =
            [0, 1, 2].map(|axis| position[axis] - position[axis].clamp(low[axis], high[axis]));
        dot(gap, gap)
    }

    /// Its distance falls and then rises where (point − position) · derivative rises through 0.
    pub(super) fn nearest(&self, position: Point) -> Nearest {
        let mut best = Nearest { t: 0.0, square: f64::INFINITY };
        let mut consider = |t: f64, offset: Point| {
            let square = dot(offset, offset);
            if square < best.square {
                best = Nearest { t, square };
            }
        };
        let start = subtract(self.control(0), position);
        let end = subtract(self.control(self.degree()), position);
        consider(0.0, start);
        consider(1.0, end);
        if self.is_cubic() {
            let [a, b, c] = self.cubic_sides();
            let (second, third) = (add_scaled(start, a, 1.0), subtract(end, c));
            let coefficients = [
                dot(start, a),
                0.6 * dot(second, a) + 0.4 * dot(start, b),
                0.3 * dot(third, a) + 0.6 * dot(second, b) + 0.1 * dot(start, c),
                0.1 * dot(end, a) + 0.6 * dot(third, b) + 0.3 * dot(second, c),
                0.4 * dot(end, b) + 0.6 * dot(third, c),
                dot(end, c),
            ];
            for_each_rise(coefficients, &mut |t| {
                let s = 1.0 - t;
                let offset = add_scaled(start, a, 1.0 - s * s * s);
                let offset = add_scaled(offset, b, t * t * (3.0 * s + t));
                consider(t, add_scaled(offset, c, t * t * t));
            });
        } else {
            for (span, sign) in self.both_ways() {
                for_each_rise(span.approach(position), &mut |t| {
                    // Its reverse's start is an end that has been tried.
                    if t > 0.0 {
                        consider(sign * t, subtract(span.evaluate(t).0, position));
                    }
                });
            }
        }
        best
    }

    /// That product's coefficients, for any span, but for a positive factor.
    fn approach(&self, position: Point) -> Vec<f64> {
        let directions = self.direction_factors();
        let mut factors = vec![0.0; directions.len() + self.degree()];
        for (i, share) in self.shares().into_iter().enumerate() {
            let offset = subtract(self.control(i), position);
            for (factor, direction) in factors[i..].iter_mut().zip(&directions) {
                *factor += share * dot(offset, *direction);
            }
        }
        bezier_coefficients(factors)
    }
}
