//! A curve on the screen, as a polyline that is too close to it to tell apart.

use crate::Style;
use crate::curve::{Bezier, Curves, Point, Span, dot, length};
use crate::paint::{Bounds, Projection};

/// In pixels. It grows for strokes that are too wide for f32 to place that well.
const TOLERANCE: f64 = 0.002;

#[derive(Clone, Copy)]
pub(super) struct Knot {
    /// In pixels from the top left.
    pub point: [f64; 2],
    pub w: f64,
    pub depth: f64,
    /// Along the curve, in the units of the dashes or else the world's.
    pub distance: f64,
    /// Whether two spans meet here at an angle.
    pub is_corner: bool,
    /// Whether the segment that ends here is out of view. If so, it stands for any length of curve.
    pub ends_hidden: bool,
}

pub(super) struct Polyline {
    pub knots: Vec<Knot>,
    pub is_closed: bool,
}

struct Flattener<'a> {
    style: &'a Style,
    projection: &'a Projection,
    knots: Vec<Knot>,
}

impl Flattener<'_> {
    fn knot(&self, point: Point, distance: f64) -> Knot {
        let projected @ [x, y, _, w] = self.projection.project(point);
        let [left, top] = self.projection.half_size;
        let depth: f64 = projected.iter().zip(self.projection.depth).map(|(a, b)| a * b).sum();
        let point = [x / w + left, y / w + top];
        Knot { point, w, depth: depth / w, distance, is_corner: false, ends_hidden: false }
    }

    fn speed(&self, span: &Bezier, t: f64) -> f64 {
        let velocity = span.evaluate(t).1;
        if !self.style.has_pixel_dashes() {
            return length(velocity);
        }
        let [x, y] = self.projection.linear_part().map(|row| dot(row, velocity));
        x.hypot(y) / self.projection.pixel_ratio
    }

    /// Simpson's rule.
    fn length(&self, span: &Bezier, start: f64, end: f64) -> f64 {
        if !self.style.is_measured() {
            return 0.0;
        }
        let steps = (1024.0 * (end - start)).ceil().max(2.0);
        let step = (end - start) / steps;
        let at = |steps: f64| self.speed(span, start + steps * step);
        let parabola = |i: f64| step / 6.0 * (at(i) + 4.0 * at(i + 0.5) + at(i + 1.0));
        (0..steps as u32).map(f64::from).map(parabola).sum()
    }

    fn add(&mut self, span: &Bezier, start: f64, end: f64) {
        let ends = [start, end].map(|t| span.evaluate(t).0);
        let stray = span.stray(start, end);
        let bounds = Bounds::around(ends).grown(stray);
        let is_hidden = self.projection.hides(&bounds, self.projection.margin(self.style));
        let [from, to] = ends.map(|point| self.knot(point, 0.0));
        let pixels = (to.point[0] - from.point[0]).hypot(to.point[1] - from.point[1]);
        let error =
            (stray - span.double_rounding()).max(0.0) * self.projection.magnification(&bounds);
        // A flat end turns with its segment.
        let radius = self.projection.radius(self.style, f64::from(self.style.radius())).at(to.w);
        let tolerance = TOLERANCE.max(1e-8 * radius);
        let is_aimed = error * radius.min(512.0) <= 4.0 * tolerance * pixels || pixels < 1e-3;
        let is_fine = from.w > 0.0 && to.w > 0.0 && error <= tolerance && is_aimed;
        if is_hidden || is_fine || end - start < 1e-13 {
            let before = self.knots[self.knots.len() - 1].distance;
            let distance = before + self.length(span, start, end);
            self.knots.push(Knot { distance, ends_hidden: is_hidden, ..to });
        } else {
            let middle = (start + end) / 2.0;
            self.add(span, start, middle);
            self.add(span, middle, end);
        }
    }
}

pub(super) fn flatten(
    store: &Curves,
    curve: usize,
    style: &Style,
    projection: &Projection,
) -> Polyline {
    let spans = store.spans_of(curve..curve + 1);
    let mut flattener = Flattener { style, projection, knots: Vec::new() };
    let first = flattener.knot(store.bezier(spans.start).control(0), 0.0);
    flattener.knots.push(first);
    let beziers: Vec<Bezier> =
        spans.clone().map(|span| store.bezier(span)).filter(|span| !span.is_point()).collect();
    for (span, next) in beziers.iter().zip(beziers.iter().cycle().skip(1)) {
        flattener.add(span, 0.0, 1.0);
        let end = flattener.knots.len() - 1;
        flattener.knots[end].is_corner = span.turns_into(next);
    }
    let mut knots = flattener.knots;
    knots[0].is_corner = knots[knots.len() - 1].is_corner;
    let is_dot = knots.len() == 1;
    knots.extend(is_dot.then_some(Knot { ends_hidden: first.w <= 0.0, ..first }));
    Polyline { knots, is_closed: store.spans[spans.start].has(Span::CLOSED) && !is_dot }
}
