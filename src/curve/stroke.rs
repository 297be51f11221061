//! A stroke's triangles, on the host. `stroke.wgsl` is its twin.
//!
//! Each segment is a rectangle, and a fan fills the outer side wherever the direction changes.
//! Together they cover just the points within the radius of the polyline, however tightly it turns.
//! Joins and caps follow the curve's own tangents, not the segments' directions.

use super::{Curves, Pen, Polylines, StrokeVertex};

type Vector = [f64; 2];

/// Below this cosine, two spans meet in a corner.
const SMOOTH: f64 = 0.999;

fn along(from: Vector, direction: Vector, distance: f64) -> Vector {
    [from[0] + direction[0] * distance, from[1] + direction[1] * distance]
}

fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

fn left([x, y]: Vector) -> Vector {
    [-y, x]
}

fn reversed([x, y]: Vector) -> Vector {
    [-x, -y]
}

#[derive(Clone, Copy)]
struct Segment {
    ends: [Vector; 2],
    length: f64,
    direction: Vector,
    /// The curve's direction at each end that is also a span's end.
    tangents: [Option<Vector>; 2],
}

impl Segment {
    fn heading(&self, end: usize) -> Vector {
        self.tangents[end].unwrap_or(self.direction)
    }
}

struct Stroker<'a> {
    pen: &'a Pen,
    radius: f64,
    curve: u32,
    out: &'a mut Vec<StrokeVertex>,
}

/// Appends one curve's triangles. Segments up to `shortest` long have no direction to trust.
pub(crate) fn stroke_curve(
    curves: &Curves,
    polylines: &Polylines,
    curve: usize,
    pen: &Pen,
    shortest: f64,
    out: &mut Vec<StrokeVertex>,
) {
    let vertex =
        |index: u32| polylines.coordinates().as_chunks::<2>().0[index as usize].map(f64::from);
    let mut segments: Vec<Segment> = Vec::new();
    for span in curves.spans_of(curve..curve + 1) {
        let first = polylines.span_offsets[span];
        let end = polylines.span_offsets[span + 1].min(polylines.offsets()[curve + 1] - 1);
        let bezier = curves.bezier(span);
        let tangent =
            |is_end: bool, t: f64| is_end.then(|| bezier.tangent(t)).map(|[x, y, _]| [x, y]);
        for index in first..end {
            let ends = [vertex(index), vertex(index + 1)];
            let chord = along(ends[1], ends[0], -1.0);
            let length = dot(chord, chord).sqrt();
            let tangents = [tangent(index == first, 0.0), tangent(index + 1 == end, 1.0)];
            segments.extend((length > shortest).then_some(Segment {
                ends,
                length,
                direction: chord.map(|x| x / length),
                tangents,
            }));
        }
    }

    let mut stroker = Stroker { pen, radius: pen.radius.into(), curve: curve as u32, out };
    if pen.radius == 0.0 {
        return;
    }
    if segments.is_empty() {
        [[1.0, 0.0], [-1.0, 0.0]]
            .into_iter()
            .for_each(|direction| stroker.cap(vertex(polylines.offsets()[curve]), direction));
    }
    for (i, segment) in segments.iter().enumerate() {
        let before = i
            .checked_sub(1)
            .map(|i| &segments[i])
            .or(segments.last().filter(|_| pen.has(Pen::CLOSED)));
        let after = segments.get(i + 1).or(segments.first().filter(|_| pen.has(Pen::CLOSED)));
        stroker.segment(before, segment, after);
    }
}

impl Stroker<'_> {
    fn triangle(&mut self, corners: [Vector; 3]) {
        self.out.extend(
            corners.map(|corner| StrokeVertex {
                position: corner.map(|x| x as f32),
                curve: self.curve,
            }),
        );
    }

    fn is_sharp(&self, a: &Segment, b: &Segment) -> bool {
        let spans_meet = a.tangents[1].is_some() || b.tangents[0].is_some();
        spans_meet && !self.pen.has(Pen::ROUND_JOIN) && dot(a.heading(1), b.heading(0)) < SMOOTH
    }

    fn segment(&mut self, before: Option<&Segment>, segment: &Segment, after: Option<&Segment>) {
        let [start, end] = segment.ends;
        let direction = segment.direction;
        let is_flat_cap = !self.pen.has(Pen::ROUND_CAP);
        let is_cut = [
            before.map_or(is_flat_cap, |before| self.is_sharp(before, segment)),
            after.map_or(is_flat_cap, |after| self.is_sharp(segment, after)),
        ];
        match before {
            None => self.cap(start, reversed(segment.heading(0))),
            Some(before) if is_cut[0] => self.corner(start, before.heading(1), segment.heading(0)),
            Some(before) => self.fan(start, before.heading(1), segment.heading(0)),
        }
        self.fan(start, segment.heading(0), direction);
        for side in [self.radius, -self.radius] {
            // Where the stroke is cut across the tangent, the rectangle must not reach past the cut.
            let corner = |end: usize, inward: f64| {
                let heading = segment.heading(end);
                let cos = dot(heading, direction);
                let past = -inward * side * dot(heading, left(direction));
                let back = if is_cut[end] && cos > 0.0 && past > 0.0 {
                    (past / cos).min(segment.length)
                } else {
                    0.0
                };
                along(along(segment.ends[end], left(direction), side), direction, inward * back)
            };
            let [near, far] = [corner(0, 1.0), corner(1, -1.0)];
            self.triangle([start, near, far]);
            self.triangle([start, far, end]);
        }
        self.fan(end, direction, segment.heading(1));
        if after.is_none() {
            self.cap(end, segment.heading(1));
        }
    }

    /// The normals on the outside of a turn, and the way that it turns.
    fn outside(from: Vector, to: Vector) -> (Vector, Vector, f64) {
        let turn = if dot(left(from), to) >= 0.0 { 1.0 } else { -1.0 };
        (left(from).map(|x| -turn * x), left(to).map(|x| -turn * x), turn)
    }

    fn fan(&mut self, centre: Vector, from: Vector, to: Vector) {
        let (mut normal, last, turn) = Self::outside(from, to);
        let [cos, sin] = [self.pen.cos, self.pen.sin].map(f64::from);
        let gap = |normal: Vector| dot(along(last, normal, -1.0), along(last, normal, -1.0));
        if gap(normal) < 1e-13 {
            return;
        }
        for _ in 0..Pen::MOST_STEPS {
            if gap(normal) <= sin * sin + (1.0 - cos) * (1.0 - cos) {
                break;
            }
            let next = along(normal.map(|x| x * cos), left(normal), turn * sin);
            let next = next.map(|x| x / dot(next, next).sqrt());
            self.triangle([
                centre,
                along(centre, normal, self.radius),
                along(centre, next, self.radius),
            ]);
            normal = next;
        }
        self.triangle([
            centre,
            along(centre, normal, self.radius),
            along(centre, last, self.radius),
        ]);
    }

    fn corner(&mut self, centre: Vector, from: Vector, to: Vector) {
        let (first, last, _) = Self::outside(from, to);
        let cos = dot(from, to);
        let [a, b] = [first, last].map(|normal| along(centre, normal, self.radius));
        self.triangle([centre, a, b]);
        if cos >= self.pen.miter.into() {
            self.triangle([
                a,
                along(centre, along(first, last, 1.0), self.radius / (1.0 + cos)),
                b,
            ]);
        }
    }

    fn cap(&mut self, centre: Vector, outward: Vector) {
        if self.pen.has(Pen::ROUND_CAP) {
            // In quarters, so that the way round is never in doubt.
            self.fan(centre, outward, left(outward));
            self.fan(centre, outward, reversed(left(outward)));
        } else if self.pen.has(Pen::SQUARE_CAP) {
            let [a, d] = [self.radius, -self.radius].map(|side| along(centre, left(outward), side));
            let [b, c] = [a, d].map(|corner| along(corner, outward, self.radius));
            [[centre, a, b], [centre, b, c], [centre, c, d]]
                .into_iter()
                .for_each(|corners| self.triangle(corners));
        }
    }
}
