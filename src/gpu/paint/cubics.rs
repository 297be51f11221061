//! One shape's curves as the shaders take them: polynomial spans of degree 3 or less.

use super::conic::Conic;
use super::packed_groups::Metric;
use super::records::PaintSpan;
use crate::curve::{Bezier, Curves, Point, Ruler, Span, add_scaled, length, subtract};
use crate::paint::{Bounds, Margin, Plane, Projection};
use std::ops::Range;

/// How closely cubics follow a rational span, or one of higher degree.
#[derive(Clone, Copy)]
pub(super) struct Fit<'a> {
    /// In the curve's own units. If it is infinite, each span becomes its chord.
    pub tolerance: f64,
    /// If there is a view, the parts out of it become chords, and the tolerance is in pixels.
    pub view: Option<(&'a Projection, Margin)>,
}

/// What lengths are measured by.
#[derive(Clone, Copy)]
pub(super) enum Measure<'a> {
    Nothing,
    World,
    Screen(&'a Metric),
}

#[derive(Clone, Copy)]
pub(super) struct Recipe<'a> {
    pub is_fill: bool,
    pub baseline: Option<f64>,
    pub measure: Measure<'a>,
    pub fit: Fit<'a>,
}

/// The result of [`Self::build`], which reuses its memory.
#[derive(Default)]
pub(super) struct Cubics {
    /// Their `first` counts from the start of `floats`.
    pub spans: Vec<PaintSpan>,
    pub floats: Vec<f32>,
    /// The length of the longest curve, if they were measured.
    pub longest: f64,
    /// A fill's, unless it is z = 0.
    pub plane: Option<Plane>,
    points: Vec<Point>,
    /// The distance along its curve at each span's end.
    reached: Vec<f64>,
}

impl Measure<'_> {
    fn length(&self, span: &Bezier, part: Range<f64>) -> f64 {
        match self {
            Self::Nothing => 0.0,
            Self::World => Ruler::mapped_length(span, part, |offset| offset),
            Self::Screen(metric) => Ruler::mapped_length(span, part, |offset| metric.apply(offset)),
        }
    }
}

/// The commonest shape is one open span in f32. Unless it is filled or measured, it needs no
/// [`Cubics`]: this is its span, and its floats as they are.
#[inline]
pub(super) fn lone_span(store: &Curves, curves: Range<usize>) -> Option<(PaintSpan, &[f32])> {
    let [span] = &store.spans[store.spans_of(curves)] else { return None };
    let floats =
        store.single_precision(span).filter(|_| !span.has(Span::GENERAL | Span::CLOSED))?;
    let layout = if store.dimensions() == 3 { PaintSpan::HAS_Z } else { 0 };
    let info = span.degree() as u32 | layout | PaintSpan::OPENS | PaintSpan::ENDS;
    Some((PaintSpan { first: 0, info, start: 0, end: 0 }, floats))
}

/// The cubic with the ends and the end derivatives of a part of a span: its last three control points,
/// and how far it is from the part.
fn hermite(span: &Bezier, part: &Range<f64>) -> ([Point; 3], f64) {
    let width = part.end - part.start;
    let ((start, leaving), (end, arriving)) = (span.evaluate(part.start), span.evaluate(part.end));
    let points =
        [add_scaled(start, leaving, width / 3.0), add_scaled(end, arriving, -width / 3.0), end];
    let error_at = |t: f64| {
        let shares = [3.0 * t * (1.0 - t) * (1.0 - t), 3.0 * t * t * (1.0 - t), t * t * t];
        let mut error = subtract(start, span.evaluate(part.start + t * width).0);
        for (point, share) in points.iter().zip(shares) {
            error = add_scaled(error, subtract(*point, start), share);
        }
        length(error)
    };
    let samples = 2 * span.degree();
    (points, (1..samples).map(|i| error_at(i as f64 / samples as f64)).fold(0.0, f64::max))
}

impl Cubics {
    /// The most cubics for one span. f64's own rounding is reached with fewer.
    const MOST_PIECES: usize = 1 << 14;

    pub fn build(&mut self, store: &Curves, curves: Range<usize>, recipe: &Recipe) {
        self.spans.clear();
        self.points.clear();
        self.reached.clear();
        self.longest = 0.0;
        curves.for_each(|curve| self.add_curve(store, store.spans_of(curve..curve + 1), recipe));
        let is_raised = recipe.is_fill && self.points.iter().any(|point| point[2] != 0.0);
        self.plane = is_raised.then(|| Plane::through(&self.points));
        self.encode();
    }

    fn add_curve(&mut self, store: &Curves, spans: Range<usize>, recipe: &Recipe) {
        let first = self.spans.len();
        let start = store.bezier(spans.start).control(0);
        let is_closed = store.spans[spans.start].has(Span::CLOSED);
        self.points.push(start);
        // A span of no length has no direction, which its neighbours' joins would take.
        let mut beziers = spans.map(|span| store.bezier(span)).filter(|span| !span.is_point());
        let Some(opening) = beziers.next() else {
            self.add(first, &[start], 0.0);
            self.spans[first].info |= PaintSpan::OPENS | PaintSpan::ENDS;
            return;
        };
        self.add_span(first, &opening, recipe);
        let mut last = opening;
        for span in beziers {
            let joint = self.spans.len();
            self.add_span(first, &span, recipe);
            if !recipe.is_fill && last.turns_into(&span) {
                self.mark_corner(joint - 1, joint);
            }
            last = span;
        }
        if let Some(y) = recipe.baseline.filter(|_| !is_closed) {
            for [x, _, z] in [last.control(last.degree()), start] {
                self.add(first, &[[x, y, z]], 0.0);
            }
        }
        if recipe.is_fill && self.points.last() != Some(&start) {
            self.add(first, &[start], 0.0);
        }
        let end = self.spans.len() - 1;
        if is_closed || recipe.is_fill {
            let back = ((end - first) as u32) << PaintSpan::SPANS_BACK_SHIFT;
            self.spans[first].info |= PaintSpan::STARTS_LOOP;
            self.spans[end].info |= PaintSpan::CLOSES | back;
            if !recipe.is_fill && last.turns_into(&opening) {
                self.mark_corner(end, first);
            }
        } else {
            self.spans[first].info |= PaintSpan::OPENS;
            self.spans[end].info |= PaintSpan::ENDS;
        }
    }

    fn mark_corner(&mut self, before: usize, after: usize) {
        self.spans[before].info |= PaintSpan::ENDS_AT_CORNER;
        self.spans[after].info |= PaintSpan::STARTS_AT_CORNER;
    }

    /// Adds a span to the curve whose first is `first`, from the last point on.
    fn add(&mut self, first: usize, points: &[Point], length: f64) {
        let before =
            if self.spans.len() > first { self.reached[self.spans.len() - 1] } else { 0.0 };
        let (start, info) = (self.points.len() as u32 - 1, points.len() as u32);
        self.spans.push(PaintSpan { first: start, info, start: 0, end: 0 });
        self.points.extend_from_slice(points);
        self.reached.push(before + length);
        self.longest = self.longest.max(before + length);
    }

    fn add_span(&mut self, first: usize, span: &Bezier, recipe: &Recipe) {
        if span.is_cubic() {
            let last = span.degree();
            let points = [span.control(1), span.control(last.min(2)), span.control(last)];
            self.add(first, &points[..last], recipe.measure.length(span, 0.0..1.0));
        } else {
            self.add_fitted(first, span, 0.0..1.0, recipe, self.spans.len() + Self::MOST_PIECES);
        }
    }

    /// Adds cubics, halving the part until they are close to it.
    fn add_fitted(
        &mut self,
        first: usize,
        span: &Bezier,
        part: Range<f64>,
        recipe: &Recipe,
        most_spans: usize,
    ) {
        let width = part.end - part.start;
        let mut tolerance = recipe.fit.tolerance;
        if let Some((projection, margin)) = recipe.fit.view {
            let ends = [part.start, part.end].map(|t| span.evaluate(t).0);
            let bounds = Bounds::around(ends).grown(span.stray(part.start, part.end));
            let is_hidden = projection.hides(&bounds, margin);
            tolerance = if is_hidden {
                f64::INFINITY
            } else {
                tolerance / projection.magnification(&bounds)
            };
        }
        let tolerance = tolerance.max(span.double_rounding());
        let (points, error) = match Conic::part_of(span, &part) {
            Some(conic) => conic.cubic(),
            None => hermite(span, &part),
        };
        let is_last_try = self.spans.len() >= most_spans || width < 1e-12;
        if tolerance == f64::INFINITY {
            self.add(first, &points[2..], recipe.measure.length(span, part));
        } else if is_last_try || error <= tolerance {
            self.add(first, &points, recipe.measure.length(span, part));
        } else {
            let middle = part.start + width / 2.0;
            self.add_fitted(first, span, part.start..middle, recipe, most_spans);
            self.add_fitted(first, span, middle..part.end, recipe, most_spans);
        }
    }

    /// Writes the points in as few floats as hold them, and the distances as shares of the longest.
    fn encode(&mut self) {
        let has_z = self.points.iter().any(|point| point[2] != 0.0);
        let has_rest = self.points.as_flattened().iter().any(|x| f64::from(*x as f32) != *x);
        let layout = PaintSpan::layout(has_z, has_rest);
        let stride = PaintSpan::floats_per_point(layout);
        self.floats.clear();
        PaintSpan::encode(layout, &self.points, &mut self.floats);
        let scale = if self.longest > 0.0 { PaintSpan::WHOLE / self.longest } else { 0.0 };
        let mut distance = 0;
        for (span, reached) in self.spans.iter_mut().zip(&self.reached) {
            span.first *= stride as u32;
            span.info |= layout;
            (span.start, span.end) = (distance, (reached * scale) as u64);
            let is_last = span.info & (PaintSpan::ENDS | PaintSpan::CLOSES) != 0;
            distance = if is_last { 0 } else { span.end };
        }
    }
}
