//! Curves, batches of them, and what is asked of a tessellation. Knows no back end.
//!
//! Every family becomes Bézier spans here, in f64.

mod arc_length;
mod batch;
mod bezier;
mod families;
pub(crate) mod knot_slopes;
mod parameter_lists;
mod pen;
mod polylines;
mod slope_spline;
mod stroke;
mod tessellate;

pub use batch::Curves;
pub(crate) use batch::{BLOCK, CubicBlock, Span};
pub(crate) use bezier::{Bezier, Point, distance_to_segment};
pub(crate) use parameter_lists::ParameterLists;
pub(crate) use pen::Pen;
pub use pen::{Cap, Join, Stroke, StrokeVertex};
pub use polylines::Polylines;
pub(crate) use polylines::Vertices;
pub use slope_spline::{SlopeKind, SlopeSpline};
pub(crate) use stroke::stroke_curve;
pub(crate) use tessellate::Sampling;
pub use tessellate::Tessellate;

use crate::Result;
use crate::error::ensure;

/// The largest coordinate. Sums and differences of a few stay finite in f32.
const LARGEST: f64 = 1e36;

/// One curve in two or three dimensions, as a chain of Bézier spans.
///
/// Its parameter runs from 0 to 1, and each span takes an equal share. Points are given as
/// `[f64; 2]` or `[f64; 3]`, and come back as `[f64; 3]`, with z = 0 in the plane.
///
/// ```
/// let arch = respline::Curve::bezier(&[[0.0, 0.0], [1.0, 2.0], [3.0, 2.0], [4.0, 0.0]])?;
/// assert_eq!(arch.point(0.5), [2.0, 1.5, 0.0]);
/// assert_eq!(arch.derivative(0.0), [3.0, 6.0, 0.0]);
/// # Ok::<(), respline::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Curve {
    dimensions: usize,
    /// Neighbouring spans share a point.
    points: Vec<Point>,
    /// One for each point, or none if no span is rational.
    weights: Vec<f64>,
    /// The index of each span's last point.
    ends: Vec<usize>,
    closed: bool,
}

/// Checks the caller's points, and gives them three coordinates.
fn widen<const D: usize>(field: &str, points: &[[f64; D]], least: usize) -> Result<Vec<Point>> {
    const { assert!(D == 2 || D == 3, "a point has two or three coordinates") };
    ensure!(points.len() >= least, "{field}: at least {least} are needed, not {}", points.len());
    for (i, point) in points.iter().enumerate() {
        ensure!(
            point.iter().all(|x| x.abs() <= LARGEST),
            "{field}[{i}] is {point:?}; coordinates must be finite and within ±{LARGEST:e}"
        );
    }
    Ok(points
        .iter()
        .map(|point| std::array::from_fn(|axis| point.get(axis).copied().unwrap_or(0.0)))
        .collect())
}

impl Curve {
    /// Spans of one degree.
    fn from_spans(
        dimensions: usize,
        degree: usize,
        points: Vec<Point>,
        closed: bool,
    ) -> Result<Self> {
        let is_in_range = points.as_flattened().iter().all(|x| x.abs() <= LARGEST);
        ensure!(is_in_range, "points: the curve through them reaches beyond ±{LARGEST:e}");
        Ok(Self {
            dimensions,
            ends: (degree..points.len()).step_by(degree).collect(),
            points,
            weights: Vec::new(),
            closed,
        })
    }

    /// Goes on along `next`, through a straight line if that starts somewhere else.
    #[must_use]
    pub fn then(mut self, next: &Self) -> Self {
        self.line_to(next.points[0]);
        if !(self.weights.is_empty() && next.weights.is_empty()) {
            // Scaling a span's weights leaves it as it is, so the shared point can keep its own.
            self.weights.resize(self.points.len(), 1.0);
            let weight = |i: usize| next.weights.get(i).copied().unwrap_or(1.0);
            let scale = self.weights[self.points.len() - 1] / weight(0);
            self.weights.extend((1..next.points.len()).map(|i| scale * weight(i)));
        }
        self.ends.extend(next.ends.iter().map(|end| end + self.points.len() - 1));
        self.points.extend(&next.points[1..]);
        Self { dimensions: self.dimensions.max(next.dimensions), closed: false, ..self }
    }

    /// Returns to the start, through a straight line if need be. A stroke then joins there.
    #[must_use]
    pub fn close(mut self) -> Self {
        self.line_to(self.points[0]);
        Self { closed: true, ..self }
    }

    fn line_to(&mut self, point: Point) {
        if self.points.last() != Some(&point) {
            self.ends.push(self.points.len());
            self.points.push(point);
            self.weights.extend(self.weights.last().copied());
        }
    }

    /// The same curve, measured from `origin`. Far from 0, f32 is coarse: tessellate this, and add
    /// the origin to the vertices in f64.
    pub fn relative_to(&self, origin: [f64; 3]) -> Result<Self> {
        let origin = [origin[0], origin[1], if self.dimensions == 3 { origin[2] } else { 0.0 }];
        let points: Vec<Point> =
            self.points.iter().map(|point| bezier::subtract(*point, origin)).collect();
        Ok(Self { points: widen("points", &points, 2)?, ..self.clone() })
    }

    /// 2 or 3.
    pub fn dimensions(&self) -> usize {
        self.dimensions
    }

    /// The number of spans.
    pub fn spans(&self) -> usize {
        self.ends.len()
    }

    /// Whether it was made as a loop.
    pub fn is_closed(&self) -> bool {
        self.closed
    }

    /// The Bézier control points of all spans in turn. Neighbouring spans share one.
    pub fn control_points(&self) -> &[[f64; 3]] {
        &self.points
    }

    /// The control points of one span, if there is such a span.
    pub fn span_points(&self, span: usize) -> Option<&[[f64; 3]]> {
        (span < self.spans()).then(|| &self.points[self.range(span)])
    }

    /// The point at `t`, which is clamped to [0, 1].
    pub fn point(&self, t: f64) -> [f64; 3] {
        let (span, u) = self.locate(t);
        span.evaluate(u).0
    }

    /// The derivative by `t`. Where two spans meet, it is the later one's.
    pub fn derivative(&self, t: f64) -> [f64; 3] {
        let (span, u) = self.locate(t);
        span.evaluate(u).1.map(|x| x * self.spans() as f64)
    }

    fn locate(&self, t: f64) -> (Bezier<'_>, f64) {
        let along = t.clamp(0.0, 1.0) * self.spans() as f64;
        let index = (along as usize).min(self.spans() - 1);
        (self.span(index), along - index as f64)
    }

    fn range(&self, span: usize) -> std::ops::Range<usize> {
        span.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[span] + 1
    }

    fn span(&self, index: usize) -> Bezier<'_> {
        let range = self.range(index);
        Bezier::new(
            self.points[range.clone()].as_flattened(),
            3,
            self.weights.get(range).unwrap_or_default(),
        )
    }
}
