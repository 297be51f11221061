//! A curve on the screen, as a polyline that is too close to it to tell apart.

use super::Vector;
use crate::Style;
use crate::curve::{Bezier, Curves, Span, dot, length};
use crate::paint::{Bounds, Projection};

/// A segment of under this many pixels is a point, about which the pen may turn.
const POINT: f64 = 1e-3;
/// The longest segment of a stroke whose colour or width varies, in pixels.
const VARYING_STEP: f64 = 0.125;
/// The same for dashes. Of a longer one, too many would be out of view.
const DASHED_STEP: f64 = 1000.0;

/// In pixels. It grows for strokes that are too wide for f32 to place that well.
pub(super) fn tolerance(radius: f64) -> f64 {
    (1e-8 * radius).max(0.002)
}

/// A place on the curve.
#[derive(Clone, Copy)]
pub(super) struct Knot {
    /// w·(x, y, q, 1).
    pub projected: [f64; 4],
    /// The angle of the curve's true direction, unless it is seen end on.
    pub heading: Option<f64>,
    /// Along the curve, in the units of the dashes or else the world's.
    pub distance: f64,
}

impl Knot {
    pub fn w(&self) -> f64 {
        self.projected[3]
    }

    pub fn point(&self) -> Vector {
        [self.projected[0] / self.w(), self.projected[1] / self.w()]
    }
}

#[derive(Clone, Copy)]
pub(super) struct Segment {
    pub start: Knot,
    pub end: Knot,
    /// Whether it is out of view. If so, it stands for any length of curve.
    pub is_hidden: bool,
    /// Whether its span ends here, at an angle to the next.
    pub ends_at_corner: bool,
}

impl Segment {
    pub fn pixels(&self) -> f64 {
        let ([x0, y0], [x1, y1]) = (self.start.point(), self.end.point());
        (x1 - x0).hypot(y1 - y0)
    }
}

pub(super) struct Polyline {
    /// At least one.
    pub segments: Vec<Segment>,
    pub is_closed: bool,
}

struct Flattener<'a> {
    style: &'a Style,
    projection: &'a Projection,
    segments: Vec<Segment>,
}

impl Flattener<'_> {
    /// Its distance is left at 0.
    fn knot(&self, span: &Bezier, t: f64) -> Knot {
        let projected @ [x, y, _, w] = self.projection.project(span.evaluate(t).0);
        let tangent = span.tangent(t);
        let [dx, dy, _, dw] = self.projection.rows.map(|[a, b, c, _]| dot([a, b, c], tangent));
        let [across, down] = [dx - x * dw / w, dy - y * dw / w];
        let heading = (across != 0.0 || down != 0.0).then(|| down.atan2(across));
        Knot { projected, heading, distance: 0.0 }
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

    /// Whether a segment that strays by this many pixels will do.
    fn is_fine(&self, segment: &Segment, error: f64) -> bool {
        let nearest = segment.start.w().min(segment.end.w());
        let radius = self.projection.radius(self.style, f64::from(self.style.radius())).at(nearest);
        let pixels = segment.pixels();
        // The curve turns by about 8·error / pixels, and the pen's edge strays by radius / 8 times the square of that.
        let at_edge = if pixels < POINT { 0.0 } else { 8.0 * radius * (error / pixels).powi(2) };
        let varies = !self.style.colour_stops().is_empty() || !self.style.width_stops().is_empty();
        let longest = if varies { VARYING_STEP } else { DASHED_STEP };
        let is_short = !self.style.is_measured() || pixels <= longest.max(radius / 1000.0);
        nearest > 0.0 && error.max(at_edge) <= tolerance(radius) && is_short
    }

    fn add(&mut self, span: &Bezier, start: f64, end: f64) {
        let stray = span.stray(start, end);
        let bounds = Bounds::around([start, end].map(|t| span.evaluate(t).0)).grown(stray);
        let mut segment = Segment {
            start: self.knot(span, start),
            end: self.knot(span, end),
            is_hidden: self.projection.hides(&bounds, self.projection.margin(self.style)),
            ends_at_corner: false,
        };
        let error =
            (stray - span.double_rounding()).max(0.0) * self.projection.magnification(&bounds);
        if segment.is_hidden || self.is_fine(&segment, error) || end - start < 1e-13 {
            segment.start.distance = self.segments.last().map_or(0.0, |last| last.end.distance);
            segment.end.distance = segment.start.distance + self.length(span, start, end);
            self.segments.push(segment);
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
    let mut flattener = Flattener { style, projection, segments: Vec::new() };
    let beziers: Vec<Bezier> =
        spans.clone().map(|span| store.bezier(span)).filter(|span| !span.is_point()).collect();
    for (span, next) in beziers.iter().zip(beziers.iter().cycle().skip(1)) {
        flattener.add(span, 0.0, 1.0);
        let last = flattener.segments.len() - 1;
        flattener.segments[last].ends_at_corner = span.turns_into(next);
    }
    if beziers.is_empty() {
        let dot = Knot { heading: None, ..flattener.knot(&store.bezier(spans.start), 0.0) };
        let segment =
            Segment { start: dot, end: dot, is_hidden: dot.w() <= 0.0, ends_at_corner: false };
        return Polyline { segments: vec![segment], is_closed: false };
    }
    Polyline { segments: flattener.segments, is_closed: store.spans[spans.start].has(Span::CLOSED) }
}
