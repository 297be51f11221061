//! The true shape of a stroke, and the measurement of a mesh against it.
//!
//! The shape is what the curve's normal sweeps, with its joins and caps, as a great many triangles.
//! It knows nothing of polylines or strips.

use crate::curve::{Bezier, Point, Span, add_scaled, distance_to_segment, dot, length, subtract};
use crate::{Cap, Curves, Difference, Join, Stroke, StrokeMesh, parallel};
use std::f64::consts::{PI, TAU};

type Triangle = [Point; 3];

/// The true shape takes this many steps for each that the tolerance needs.
const FINER: u32 = 8;

/// How far its triangles may then be from it.
fn precision(tolerance: f64) -> f64 {
    tolerance / f64::from(FINER * FINER)
}

fn cross(a: Point, b: Point) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

fn turned([x, y, _]: Point, angle: f64) -> Point {
    let (sin, cos) = angle.sin_cos();
    [x * cos - y * sin, x * sin + y * cos, 0.0]
}

fn angle_between(from: Point, to: Point) -> f64 {
    cross(from, to).atan2(dot(from, to))
}

/// A point of a curve, and its direction there.
#[derive(Clone, Copy)]
struct Station {
    point: Point,
    direction: Point,
}

impl Station {
    fn at(span: &Bezier, t: f64) -> Self {
        Self { point: span.evaluate(t).0, direction: span.tangent(t) }
    }

    /// The point this far along its normal.
    fn beside(&self, distance: f64) -> Point {
        let [x, y, _] = self.direction;
        add_scaled(self.point, [-y, x, 0.0], distance)
    }
}

struct TrueStroke {
    stroke: Stroke,
    radius: f64,
    precision: f64,
    triangles: Vec<Triangle>,
    /// Where it is cut square to the curve.
    flat_ends: Vec<Point>,
    /// Where the curve bends with a radius under the width.
    tight_bends: Vec<Point>,
}

impl TrueStroke {
    fn new(curves: &Curves, curve: usize, stroke: Stroke, tolerance: f64) -> Self {
        let mut shape = Self {
            stroke,
            radius: f64::from(stroke.width) / 2.0,
            precision: precision(tolerance),
            triangles: Vec::new(),
            flat_ends: Vec::new(),
            tight_bends: Vec::new(),
        };
        if shape.radius == 0.0 {
            return shape;
        }
        let indices = curves.spans_of(curve..curve + 1);
        let all = indices.clone().map(|index| curves.bezier(index));
        let spans: Vec<Bezier> = all.filter(|span| !span.is_point()).collect();
        for span in &spans {
            let steps = FINER * span.step_count(tolerance);
            let station = |i: u32| {
                let t = f64::from(i) / f64::from(steps);
                (t, Station::at(span, t))
            };
            (0..steps).for_each(|i| shape.sweep(span, station(i), station(i + 1)));
        }
        for pair in spans.windows(2) {
            shape.join(Station::at(&pair[0], 1.0), Station::at(&pair[1], 0.0));
        }
        let point = curves.bezier(indices.start);
        let start = Station::at(spans.first().unwrap_or(&point), 0.0);
        let end = Station::at(spans.last().unwrap_or(&point), 1.0);
        if curves.spans[indices.start].has(Span::CLOSED) && !spans.is_empty() {
            shape.join(end, start);
        } else {
            shape.cap(Station { direction: start.direction.map(|x| -x), ..start });
            shape.cap(end);
        }
        shape
    }

    /// The angle of an arc whose chord keeps the precision.
    fn most_turn(&self) -> f64 {
        (8.0 * self.precision / self.radius).sqrt().min(0.5)
    }

    fn quad(&mut self, [a, b, c, d]: [Point; 4]) {
        self.triangles.extend([[a, b, c], [a, c, d]]);
    }

    /// The sector of the pen's disc that starts at `from`.
    fn sector(&self, centre: Point, from: Point, angle: f64) -> Vec<Triangle> {
        let steps = (angle.abs() / self.most_turn()).ceil();
        let rim = |i: u32| {
            add_scaled(centre, turned(subtract(from, centre), angle * f64::from(i) / steps), 1.0)
        };
        (0..steps as u32).map(|i| [centre, rim(i), rim(i + 1)]).collect()
    }

    /// What the normal passes over between two parameters.
    fn sweep(&mut self, span: &Bezier, (start, a): (f64, Station), (end, b): (f64, Station)) {
        let turn = angle_between(a.direction, b.direction);
        let chord = length(subtract(b.point, a.point));
        let is_gentle = turn.abs() <= self.most_turn();
        if !is_gentle && chord > self.precision && end - start > 1e-12 {
            let t = (start + end) / 2.0;
            let middle = (t, Station::at(span, t));
            self.sweep(span, (start, a), middle);
            return self.sweep(span, middle, (end, b));
        }
        if 2.0 * self.radius * turn.abs() > chord {
            self.tight_bends.push(a.point);
        }
        for side in [self.radius, -self.radius] {
            if is_gentle {
                self.quad([a.point, a.beside(side), b.beside(side), b.point]);
            } else {
                self.triangles.extend(self.sector(a.point, a.beside(side), turn));
            }
        }
    }

    fn join(&mut self, before: Station, after: Station) {
        let turn = angle_between(before.direction, after.direction);
        let outside = -self.radius.copysign(turn);
        let (centre, from, to) = (before.point, before.beside(outside), after.beside(outside));
        match self.stroke.join {
            Join::Round => return self.triangles.extend(self.sector(centre, from, turn)),
            Join::Miter(limit) if f64::from(limit.min(256.0)) * (turn / 2.0).cos() >= 1.0 => {
                let reach = self.radius * (turn.abs() / 2.0).tan();
                self.quad([centre, from, add_scaled(from, before.direction, reach), to]);
            }
            _ => self.triangles.push([centre, from, to]),
        }
        self.flat_ends.push(centre);
    }

    /// `end` faces away from the curve.
    fn cap(&mut self, end: Station) {
        let [left, right] = [self.radius, -self.radius].map(|side| end.beside(side));
        match self.stroke.cap {
            Cap::Round => return self.triangles.extend(self.sector(end.point, right, PI)),
            Cap::Square => {
                let ahead = |corner: Point| add_scaled(corner, end.direction, self.radius);
                self.quad([left, ahead(left), ahead(right), right]);
            }
            Cap::Butt => {}
        }
        self.flat_ends.push(end.point);
    }

    /// All within a width of each flat end that is beside a tight bend. There the normal sweeps past
    /// the cut, and a mesh may cover that or not.
    fn unsettled(&self) -> Vec<Triangle> {
        let width = 2.0 * self.radius;
        let is_beside_a_bend = |end: &&Point| {
            self.tight_bends.iter().any(|bend| length(subtract(*bend, **end)) <= width)
        };
        let disc = |end: &Point| self.sector(*end, add_scaled(*end, [1.0, 0.0, 0.0], width), TAU);
        self.flat_ends.iter().filter(is_beside_a_bend).flat_map(disc).collect()
    }
}

fn distance_to_triangle(point: Point, [a, b, c]: Triangle) -> f64 {
    let edges = [(a, b), (b, c), (c, a)];
    let sides = edges.map(|(start, end)| cross(subtract(end, start), subtract(point, start)));
    if sides.iter().all(|side| *side > 0.0) || sides.iter().all(|side| *side < 0.0) {
        return 0.0;
    }
    edges
        .map(|(start, end)| distance_to_segment(point, start, end))
        .into_iter()
        .fold(f64::INFINITY, f64::min)
}

/// The furthest that a corner, the middle of an edge or the middle of one of `from` is from all of `to`,
/// or `worst` if that is more.
fn furthest(from: &[Triangle], to: &[Triangle], mut worst: f64) -> f64 {
    let mean = |points: &[Point]| {
        points
            .iter()
            .fold([0.0; 3], |sum, point| add_scaled(sum, *point, 1.0 / points.len() as f64))
    };
    let has_area = |[a, b, c]: &&Triangle| cross(subtract(*b, *a), subtract(*c, *a)) != 0.0;
    let mut last = 0;
    for &[a, b, c] in from.iter().filter(has_area) {
        for point in [a, b, c, mean(&[a, b]), mean(&[b, c]), mean(&[c, a]), mean(&[a, b, c])] {
            // Both run along the curve, so the search spreads from where the last one ended. It stops
            // once the point cannot be the furthest.
            let spread = (0..to.len()).map(move |i| {
                (if i % 2 == 0 { last + i / 2 } else { last + to.len() - i.div_ceil(2) }) % to.len()
            });
            let mut nearest = f64::INFINITY;
            for index in spread {
                let distance = distance_to_triangle(point, to[index]);
                if distance < nearest {
                    (nearest, last) = (distance, index);
                }
                if nearest <= worst {
                    break;
                }
            }
            worst = nearest.max(worst);
        }
    }
    worst
}

/// Each curve's triangles, or None if one has a corner that is missing, not finite, or of another curve.
fn triangles_by_curve(mesh: &StrokeMesh, curves: usize) -> Option<Vec<Vec<Triangle>>> {
    let mut all = vec![Vec::new(); curves];
    for indices in mesh.indices().as_chunks::<3>().0 {
        let curve = mesh.vertices().get(indices[0] as usize)?.curve();
        let [a, b, c] = indices.map(|index| {
            let vertex = mesh.vertices().get(index as usize)?;
            let [x, y] = vertex.position().map(f64::from);
            (vertex.curve() == curve && (x + y).is_finite()).then_some([x, y, 0.0])
        });
        all.get_mut(curve as usize)?.push([a?, b?, c?]);
    }
    Some(all)
}

/// How far the mesh is from the true strokes, and they from it. There is one stroke for all, or one each.
pub(crate) fn compare(
    curves: &Curves,
    strokes: &[Stroke],
    tolerance: f64,
    mesh: &StrokeMesh,
) -> Difference {
    let Some(meshes) = triangles_by_curve(mesh, curves.len()) else {
        return Difference::new(f64::INFINITY, tolerance);
    };
    let compare = |worst: f64, curve: usize| {
        let stroke = strokes[curve.min(strokes.len() - 1)];
        let truth = TrueStroke::new(curves, curve, stroke, tolerance);
        let (got, right, unsettled) = (&meshes[curve][..], &truth.triangles[..], truth.unsettled());
        let worst = furthest(got, &[right, &unsettled].concat(), worst);
        furthest(right, &[got, &unsettled].concat(), worst)
    };
    let shares = parallel::map(parallel::shares(curves.len()), |share| share.fold(0.0, compare));
    // What the true shape's own triangles may be off by is not held against the mesh.
    let largest = shares.into_iter().fold(0.0, f64::max) - 2.0 * precision(tolerance);
    Difference::new(largest.max(0.0), tolerance)
}
