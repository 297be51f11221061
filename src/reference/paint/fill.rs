//! A fill's outline on the screen.

use super::Vector;
use super::polyline::Polyline;
use crate::Style;
use crate::curve::{Curves, Point, Span};
use crate::paint::Projection;

/// w·(x, y, q, 1).
type Corner = [f64; 4];

/// The part of a polygon where a linear function is not negative, by Sutherland and Hodgman's method.
fn cut(corners: &[Corner], side: impl Fn(&Corner) -> f64) -> Vec<Corner> {
    let mut kept = Vec::new();
    for (from, to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
        if side(from) >= 0.0 {
            kept.push(*from);
        }
        if (side(from) >= 0.0) != (side(to) >= 0.0) {
            let share = side(from) / (side(from) - side(to));
            kept.push(std::array::from_fn(|i| from[i] + share * (to[i] - from[i])));
        }
    }
    kept
}

/// The points of the style's baseline through which a curve returns to its start, if it does.
pub(super) fn feet(batch: &Curves, curve: usize, style: &Style) -> Vec<Point> {
    let spans = batch.spans_of(curve..curve + 1);
    let ends = [batch.bezier(spans.end - 1).reversed(), batch.bezier(spans.start)];
    let baseline = style.baseline.filter(|_| !batch.spans[spans.start].has(Span::CLOSED));
    baseline
        .iter()
        .flat_map(|y| ends.map(|span| [span.control(0)[0], *y, span.control(0)[2]]))
        .collect()
}

/// What lies between the near and far planes.
pub(super) fn outline(line: &Polyline, feet: &[Point], view: &Projection) -> Vec<Vector> {
    let starts = line.segments.iter().map(|segment| segment.start.projected);
    let end = line.segments.last().map(|segment| segment.end.projected);
    let corners: Vec<Corner> =
        starts.chain(end).chain(feet.iter().map(|foot| view.project(*foot))).collect();
    let corners = cut(&corners, |corner| view.depth_of(corner));
    let corners = cut(&corners, |corner| corner[3] - view.depth_of(corner));
    corners.iter().map(|[x, y, _, w]| [x / w, y / w]).collect()
}
