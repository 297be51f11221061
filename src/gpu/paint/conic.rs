//! Cubics for circles and other conics, which need far fewer than other rational spans.

use crate::curve::{Bezier, Point, add_scaled, length, subtract};
use std::ops::Range;

/// A rational quadratic whose ends have the weight 1.
pub(super) struct Conic {
    points: [Point; 3],
    weight: f64,
}

impl Conic {
    /// Nothing, unless the span is a quadratic.
    pub fn part_of(span: &Bezier, part: &Range<f64>) -> Option<Self> {
        if span.degree() != 2 {
            return None;
        }
        let points = [0, 1, 2].map(|i| span.control(i));
        let weights = [0, 1, 2].map(|i| span.weight(i));
        // The blossom: at (s, s), (s, t) and (t, t) it has the control points of s..t, and their weights.
        let control = |s: f64, t: f64| {
            let shares = [(1.0 - s) * (1.0 - t), s * (1.0 - t) + (1.0 - s) * t, s * t];
            let [first, middle, last] = [0, 1, 2].map(|i| shares[i] * weights[i]);
            let weight = first + middle + last;
            let from_middle = |i: usize| subtract(points[i], points[1]);
            let offset = add_scaled(from_middle(0).map(|x| x * first), from_middle(2), last);
            let point = add_scaled(points[1], offset, 1.0 / weight);
            (if s == 1.0 { points[2] } else { point }, weight)
        };
        let (s, t) = (part.start, part.end);
        let [start, middle, end] = [control(s, s), control(s, t), control(t, t)];
        let weight = middle.1 / (start.1.sqrt() * end.1.sqrt());
        Some(Self { points: [start.0, middle.0, end.0], weight })
    }

    /// The cubic with the same ends, end directions and middle: its last three control points, and how
    /// far it is from the conic.
    pub fn cubic(&self) -> ([Point; 3], f64) {
        let Self { points: [start, corner, end], weight } = *self;
        let handle = 4.0 * weight / (3.0 * (1.0 + weight));
        let (leaving, arriving) = (subtract(corner, start), subtract(corner, end));
        let points = [add_scaled(start, leaving, handle), add_scaled(end, arriving, handle), end];

        // It strays most at this parameter. There it is the sum of the conic's points in the shares a, b and c.
        let t = 0.5 - 3.0_f64.sqrt() / 6.0;
        let s = 1.0 - t;
        let b = 3.0 * s * t * handle;
        let c = t * t * (t + 3.0 * s * (1.0 - handle));
        let a = 1.0 - b - c;
        // On the conic, b² = 4w²ac. One step of Newton's method finds that, on the way from the chord to the corner.
        let square = weight * weight;
        let step = (b * b - 4.0 * square * a * c) / (2.0 * b + 2.0 * square * (a + c));
        let height = length(add_scaled(leaving, arriving, 1.0)) / 2.0;
        // That holds only while the conic is near a parabola.
        let is_gentle = (0.5..=2.0).contains(&weight);
        (points, height * if is_gentle { step.abs() } else { 1.0 })
    }
}
