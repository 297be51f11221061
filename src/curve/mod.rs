//! Curves, batches of them, and what is asked of a tessellation. Knows no back end.
//!
//! Every family becomes Bézier spans here, in f64.

mod arc;
mod batch;
mod bezier;
mod families;
pub(crate) mod knot_slopes;
mod measure;
mod nurbs;
mod parameter_lists;
#[cfg(feature = "files")]
mod parts;
mod path;
mod path_writer;
mod polylines;
mod sampling;
mod slices;
mod slope_spline;
mod stroke;
mod tessellate;
mod tolerance_floor;

#[cfg(feature = "files")]
pub(crate) use arc::EndpointArc;
pub use batch::Curves;
pub(crate) use batch::{Placement, Span};
pub(crate) use bezier::{
    Bezier, LEAST_TOLERANCE, Point, add_scaled, cross, distance_to_segment, dot, length, subtract,
};
pub(crate) use measure::arc_length::Ruler;
pub use measure::queries::CurvePoint;
pub(crate) use measure::spacing::{Spacing, has_table};
pub(crate) use parameter_lists::{MOST_OF_THE_REST, ParameterLists};
pub use path::PathBuilder;
pub use polylines::Polylines;
pub(crate) use polylines::Vertices;
pub(crate) use sampling::{Sampling, Tolerance};
pub use slices::Coordinate;
pub(crate) use slices::{check_with_gaps, is_gap};
pub use slope_spline::{SlopeKind, SlopeSpline};
pub(crate) use stroke::mesh::{MeshPart, MeshSize};
pub use stroke::mesh::{StrokeMesh, StrokeVertex};
pub use stroke::pen::{Cap, Join, Stroke};
pub(crate) use stroke::pen::{Pen, Pens};
pub(crate) use stroke::strip::Strips;
pub(crate) use stroke::sweep::StrokeJob;
pub use tessellate::Tessellate;
#[cfg(feature = "files")]
pub(crate) use tolerance_floor::two_digits_up;

use crate::error::{ensure, invalid};
use crate::{Error, Result};
use smallvec::SmallVec;
use std::ops::Range;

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
    // Above 128 bytes, each move of a curve would be a call to `memcpy`.
    is_3d: bool,
    /// Neighbouring spans share a point. One span of a low degree allocates nothing.
    points: SmallVec<[Point; 4]>,
    /// None for one polynomial span.
    chain: Option<Box<Chain>>,
    closed: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
struct Chain {
    /// Each span's own in turn, so that a shared point has two. None if no span is rational.
    weights: Vec<f64>,
    /// The index of each point at which two spans meet.
    joints: Vec<usize>,
}

impl Chain {
    fn unless_empty(self) -> Option<Box<Self>> {
        (!(self.weights.is_empty() && self.joints.is_empty())).then(|| Box::new(self))
    }
}

#[inline]
pub(crate) fn is_in_range(coordinates: &[f64]) -> bool {
    // Without its sign, a float's bits order as it does, and NaN's come last.
    let margin = |x: &f64| LARGEST.to_bits().wrapping_sub(x.abs().to_bits());
    coordinates.iter().fold(0, |signs, x| signs | margin(x)).cast_signed() >= 0
}

#[cold]
fn out_of_range(place: std::fmt::Arguments, point: &[f64]) -> Error {
    invalid!("{place} is {point:?}; coordinates must be finite and within ±{LARGEST:e}")
}

#[inline]
pub(crate) fn in_space<const D: usize>(point: &[f64; D]) -> Point {
    const { assert!(D == 2 || D == 3, "a point has two or three coordinates") };
    std::array::from_fn(|axis| point.get(axis).copied().unwrap_or(0.0))
}

/// Checks the caller's points, and gives them three coordinates.
fn widen<const D: usize>(field: &str, points: &[[f64; D]], least: usize) -> Result<Vec<Point>> {
    ensure!(points.len() >= least, "{field}: at least {least} are needed, not {}", points.len());
    match points.iter().position(|point| !is_in_range(point)) {
        Some(i) => Err(out_of_range(format_args!("{field}[{i}]"), &points[i])),
        None => Ok(points.iter().map(in_space).collect()),
    }
}

impl Curve {
    /// One polynomial span, from points that have been checked.
    #[inline]
    fn from_span(dimensions: usize, points: SmallVec<[Point; 4]>) -> Self {
        Self { is_3d: dimensions == 3, points, chain: None, closed: false }
    }

    /// No curve yet: it must be given a span.
    fn starting(dimensions: usize) -> Self {
        Self::from_span(dimensions, SmallVec::new())
    }

    /// Spans of one degree.
    fn from_spans(
        dimensions: usize,
        degree: usize,
        points: Vec<Point>,
        closed: bool,
    ) -> Result<Self> {
        ensure!(
            is_in_range(points.as_flattened()),
            "points: the curve through them reaches beyond ±{LARGEST:e}"
        );
        let joints = (degree..points.len() - 1).step_by(degree).collect();
        let chain = Chain { joints, weights: Vec::new() }.unless_empty();
        Ok(Self { chain, closed, ..Self::from_span(dimensions, points.into()) })
    }

    /// Adds a span, through a straight line if it starts somewhere else. It has a weight for each
    /// point, or none.
    fn push_span(&mut self, points: &[Point], weights: &[f64]) {
        if self.points.is_empty() {
            self.points.extend_from_slice(points);
            self.chain = Chain { weights: weights.to_vec(), joints: Vec::new() }.unless_empty();
            return;
        }
        self.line_to(points[0]);
        let chain = self.chain.get_or_insert_default();
        if !(chain.weights.is_empty() && weights.is_empty()) {
            chain.weights.resize(self.points.len() + chain.joints.len(), 1.0);
            chain.weights.extend((0..points.len()).map(|i| weights.get(i).map_or(1.0, |w| *w)));
        }
        chain.joints.push(self.points.len() - 1);
        self.points.extend_from_slice(&points[1..]);
    }

    fn line_to(&mut self, point: Point) {
        let last = self.points[self.points.len() - 1];
        if last != point {
            self.push_span(&[last, point], &[]);
        }
    }

    /// Goes on along `next`, through a straight line if that starts somewhere else.
    #[must_use]
    pub fn then(mut self, next: &Self) -> Self {
        for span in 0..next.spans() {
            self.push_span(&next.points[next.range(span)], next.span_weights(span));
        }
        Self { is_3d: self.is_3d || next.is_3d, closed: false, ..self }
    }

    /// Returns to the start, through a straight line if need be. A stroke then joins there.
    #[must_use]
    pub fn close(mut self) -> Self {
        self.line_to(self.points[0]);
        Self { closed: true, ..self }
    }

    /// The same curve, measured from `origin`. Far from 0, f32 is coarse: tessellate this, and add
    /// the origin to the vertices in f64.
    pub fn relative_to(&self, origin: [f64; 3]) -> Result<Self> {
        let origin = [origin[0], origin[1], if self.is_3d { origin[2] } else { 0.0 }];
        let points: Vec<Point> =
            self.points.iter().map(|point| bezier::subtract(*point, origin)).collect();
        Ok(Self { points: widen("points", &points, 2)?.into(), ..self.clone() })
    }

    /// 2 or 3.
    #[inline]
    pub fn dimensions(&self) -> usize {
        2 + usize::from(self.is_3d)
    }

    /// The number of spans.
    pub fn spans(&self) -> usize {
        self.joints().len() + 1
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

    fn joints(&self) -> &[usize] {
        self.chain.as_ref().map_or(&[], |chain| &chain.joints)
    }

    fn weights(&self) -> &[f64] {
        self.chain.as_ref().map_or(&[], |chain| &chain.weights)
    }

    fn range(&self, span: usize) -> Range<usize> {
        let start = span.checked_sub(1).map_or(0, |before| self.joints()[before]);
        start..self.joints().get(span).map_or(self.points.len(), |joint| joint + 1)
    }

    fn span_weights(&self, span: usize) -> &[f64] {
        let points = self.range(span);
        self.weights().get(points.start + span..points.end + span).unwrap_or_default()
    }

    pub(crate) fn span(&self, index: usize) -> Bezier<'_> {
        let coordinates =
            bezier::Coordinates::Double(self.points[self.range(index)].as_flattened());
        Bezier::new(coordinates, 3, self.span_weights(index))
    }
}
