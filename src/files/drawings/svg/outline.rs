//! A shape's subpaths as curves, in f64 and with true arcs.

use crate::curve::EndpointArc;
use crate::files::drawings::digits;
use crate::{Curve, Curves, Result};

type Point = [f64; 2];

/// Where a segment starts or ends, and so where a marker goes.
#[derive(Clone, Copy)]
pub(super) struct Vertex {
    pub point: Point,
    /// The directions in and out, in degrees.
    pub incoming: Option<f64>,
    pub outgoing: Option<f64>,
}

/// Drawn as with a pen, in the shape's own space.
#[derive(Default)]
pub(super) struct Outline {
    pub curves: Vec<Curve>,
    pub vertices: Vec<Vertex>,
    /// Whether the last curve goes on.
    is_open: bool,
    /// The vertex at which the subpath starts.
    start: usize,
}

/// From the first of the points to the first other one, in degrees.
fn direction(mut points: impl Iterator<Item = Point>) -> Option<f64> {
    let from = points.next()?;
    let to = points.find(|point| *point != from)?;
    Some((to[1] - from[1]).atan2(to[0] - from[0]).to_degrees())
}

pub(super) fn offset(point: Point, by: Point) -> Point {
    [0, 1].map(|axis| digits::sum(point[axis], by[axis]))
}

impl Outline {
    pub fn current(&self) -> Point {
        self.vertices.last().map_or([0.0; 2], |vertex| vertex.point)
    }

    pub fn move_to(&mut self, point: Point) {
        self.is_open = false;
        self.start = self.vertices.len();
        self.vertices.push(Vertex { point, incoming: None, outgoing: None });
    }

    /// Adds a segment that starts at the current point.
    fn push(&mut self, segment: Curve) {
        let points = segment.control_points().iter().map(|[x, y, _]| [*x, *y]);
        let incoming = direction(points.clone().rev()).map(|back| back + 180.0);
        let mut before = None;
        if let Some(last) = self.vertices.last_mut() {
            before = last.incoming;
            last.outgoing = direction(points.clone()).or(before);
        }
        let point = points.clone().next_back().unwrap_or_default();
        self.vertices.push(Vertex { point, incoming: incoming.or(before), outgoing: None });
        let open = self.curves.pop_if(|_| self.is_open);
        self.curves.push(match open {
            Some(curve) => curve.then(&segment),
            None => segment,
        });
        self.is_open = true;
    }

    /// A line or a Bézier curve through one to three more control points.
    pub fn draw(&mut self, points: &[Point]) -> Result<()> {
        let mut all = [self.current(); 4];
        all[1..=points.len()].copy_from_slice(points);
        Curve::bezier(&all[..=points.len()]).map(|segment| self.push(segment))
    }

    pub fn arc(&mut self, arc: EndpointArc) -> Result<()> {
        let start = self.current();
        // Far from 0, a half circle's centre would be lost in the rounding of its ends.
        let chord = offset(arc.end, start.map(|x| -x));
        let Some(centred) = (EndpointArc { end: chord, ..arc }).starting_at([0.0; 2])? else {
            return if arc.end == start { Ok(()) } else { self.draw(&[arc.end]) };
        };
        let conics = centred.conics()?;
        let (mut from, mut segment) = (start, None::<Curve>);
        for (index, conic) in conics.iter().enumerate() {
            let [_, tip, end] = conic.points.map(|point| offset(start, point));
            let end = if index + 1 == conics.len() { arc.end } else { end };
            let span = Curve::rational_bezier(&[from, tip, end], &conic.weights)?;
            segment = Some(segment.map_or_else(|| span.clone(), |segment| segment.then(&span)));
            from = end;
        }
        segment.into_iter().for_each(|segment| self.push(segment));
        Ok(())
    }

    pub fn close(&mut self) -> Result<()> {
        let Some(start) = self.vertices.get(self.start).map(|vertex| vertex.point) else {
            return Ok(());
        };
        let last = self.vertices.len() - 1;
        let is_only_moved = !self.is_open && self.vertices[last].incoming.is_none();
        // A closed point still has caps.
        if self.current() != start || is_only_moved {
            self.draw(&[start])?;
        }
        let closed = self.curves.pop_if(|_| self.is_open).map(Curve::close);
        self.curves.extend(closed);
        let last = self.vertices.len() - 1;
        self.vertices[last].outgoing = self.vertices[self.start].outgoing;
        self.vertices[last].incoming.get_or_insert(0.0);
        self.vertices[self.start].incoming = self.vertices[last].incoming;
        (self.is_open, self.start) = (false, last);
        Ok(())
    }

    /// The least and the greatest corner of the box around its curves.
    pub fn bounds(&self) -> [Point; 2] {
        let all = Curves::from_iter(&self.curves).bounds().into_iter();
        all.fold([[f64::INFINITY; 2], [f64::NEG_INFINITY; 2]], |[low, high], [least, most]| {
            [[0, 1].map(|i| low[i].min(least[i])), [0, 1].map(|i| high[i].max(most[i]))]
        })
    }
}
