//! NURBS, as rational Bézier spans.

use super::bezier::{MAX_DEGREE, add_scaled, subtract};
use super::families::normalised_weights;
use super::{Curve, LARGEST, Point, widen};
use crate::Result;
use crate::error::ensure;

#[derive(Clone, Copy)]
struct Control {
    point: Point,
    weight: f64,
}

impl Control {
    /// The control point that inserting `knot` puts between this one and the next. `support` is
    /// the knots at which it would be this one, and the next.
    fn toward(self, next: Self, knot: f64, support: [f64; 2]) -> Self {
        let [low, high] = support;
        if knot == high {
            return next;
        }
        // Equal weights stay exactly equal, and a coordinate that is constant stays so.
        let own = (high - knot) / (high - low) * self.weight;
        let others = (knot - low) / (high - low) * next.weight;
        let weight = if self.weight == next.weight { self.weight } else { own + others };
        let point =
            add_scaled(self.point, subtract(next.point, self.point), others / (own + others));
        Self { point, weight }
    }
}

/// Turns the `degree + 1` control points of one knot interval into those of its Bézier span, by
/// inserting each of its two knots until it is repeated `degree` times (Boehm). `knots` is the
/// `2·degree` around the interval.
fn insert_knots(controls: &mut [Control], knots: &[f64]) {
    let degree = controls.len() - 1;
    let start = knots[degree - 1];
    let end = knots[degree];
    for round in 1..degree {
        for i in 0..degree - round {
            let support = [knots[i + round - 1], knots[i + degree]];
            controls[i] = controls[i].toward(controls[i + 1], start, support);
        }
    }
    for round in 1..degree {
        for i in (round + 1..=degree).rev() {
            let support = [start, knots[i + degree - round]];
            controls[i] = controls[i - 1].toward(controls[i], end, support);
        }
    }
}

fn check_knots(knots: &[f64], degree: usize, points: usize) -> Result<()> {
    let needed = points + degree + 1;
    ensure!(
        knots.len() == needed,
        "knots: {points} points of degree {degree} need {needed}, not {}",
        knots.len()
    );
    for (i, knot) in knots.iter().enumerate() {
        ensure!(
            knot.abs() <= LARGEST,
            "knots[{i}] is {knot}; knots must be finite and within ±{LARGEST:e}"
        );
        let before = knots[i.saturating_sub(1)];
        ensure!(before <= *knot, "knots[{i}] is {knot}, after {before}; knots must not fall");
    }
    ensure!(
        knots[degree] < knots[points],
        "knots: the curve runs from knots[{degree}] to knots[{points}], and both are {}",
        knots[degree]
    );
    Ok(())
}

impl Curve {
    /// The NURBS curve of a degree from 1 to 63, from `knots[degree]` to `knots[points.len()]`.
    ///
    /// It takes `points.len() + degree + 1` knots that never fall. Weights are as for
    /// [`rational_bezier`](Self::rational_bezier), and all 1 if there are none. Each interval between
    /// distinct knots becomes a span. Where a knot is repeated more than `degree` times the curve can
    /// jump, and a straight span then crosses the gap.
    ///
    /// ```
    /// let corner = [[1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
    /// let weights = [1.0, 0.5_f64.sqrt(), 1.0];
    /// let quarter = respline::Curve::nurbs(2, &corner, &[0.0, 0.0, 0.0, 1.0, 1.0, 1.0], Some(&weights))?;
    /// let [x, y, _] = quarter.point(0.3);
    /// assert!((x.hypot(y) - 1.0).abs() < 1e-15);
    /// # Ok::<(), respline::Error>(())
    /// ```
    pub fn nurbs<const D: usize>(
        degree: usize,
        points: &[[f64; D]],
        knots: &[f64],
        weights: Option<&[f64]>,
    ) -> Result<Self> {
        ensure!(
            (1..=MAX_DEGREE).contains(&degree),
            "degree must be from 1 to {MAX_DEGREE}, not {degree}"
        );
        let points = widen("points", points, degree + 1)?;
        check_knots(knots, degree, points.len())?;
        let weights =
            weights.map(|weights| normalised_weights(weights, points.len())).transpose()?;
        let control = |i: usize| Control {
            point: points[i],
            weight: weights.as_ref().map_or(1.0, |weights| weights[i]),
        };

        let mut curve = Self::starting(D);
        let mut previous: Option<usize> = None;
        for interval in (degree..points.len()).filter(|i| knots[*i] < knots[i + 1]) {
            let mut controls: Vec<Control> = (interval - degree..=interval).map(control).collect();
            insert_knots(&mut controls, &knots[interval + 1 - degree..=interval + degree]);
            let (mut span, span_weights): (Vec<Point>, Vec<f64>) =
                controls.iter().map(|control| (control.point, control.weight)).unzip();
            if previous.is_some_and(|previous| interval - previous <= degree) {
                // The curve is continuous here, and only rounding could part the two spans.
                span[0] = curve.points[curve.points.len() - 1];
            }
            curve.push_span(&span, if weights.is_some() { &span_weights } else { &[] });
            previous = Some(interval);
        }
        Ok(curve)
    }
}
