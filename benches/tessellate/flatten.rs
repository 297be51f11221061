//! Flattening on `cpu`. Unless it says otherwise, each side reuses its memory, and the peer's better
//! time counts, on one thread or on all.

use crate::TOLERANCE;
use crate::common::{Report, medians, wall};
use crate::scene::{Point, Scene, Share, parts};
use lyon_geom::{CubicBezierSegment, LineSegment, QuadraticBezierSegment};
use rayon::prelude::*;
use respline::{Backend, Curve, Curves, Engine, Polylines, Tessellate};

pub fn cpu() -> Engine {
    Engine::new(Backend::Cpu).expect("cpu starts")
}

/// A peer's polylines.
#[derive(Default)]
struct Part {
    vertices: Vec<Point>,
    ends: Vec<u32>,
}

impl Part {
    fn clear(&mut self) {
        self.vertices.clear();
        self.ends.clear();
    }

    fn end_polyline(&mut self) {
        self.ends.push(self.vertices.len() as u32);
    }

    fn polylines(&self) -> impl Iterator<Item = &[Point]> {
        let bounds = [0].iter().chain(&self.ends).zip(&self.ends);
        bounds.map(|(start, end)| &self.vertices[*start as usize..*end as usize])
    }
}

fn with_lyon(part: &mut Part, share: Share) {
    part.clear();
    for points in share.quadratics {
        let [from, ctrl, to] = points.map(Into::into);
        part.vertices.push(points[0]);
        let mut push = |line: &LineSegment<f32>| part.vertices.push(line.to.into());
        QuadraticBezierSegment { from, ctrl, to }.for_each_flattened(TOLERANCE as f32, &mut push);
        part.end_polyline();
    }
    for points in share.cubics {
        let [from, ctrl1, ctrl2, to] = points.map(Into::into);
        part.vertices.push(points[0]);
        let mut push = |line: &LineSegment<f32>| part.vertices.push(line.to.into());
        CubicBezierSegment { from, ctrl1, ctrl2, to }
            .for_each_flattened(TOLERANCE as f32, &mut push);
        part.end_polyline();
    }
}

fn with_kurbo(part: &mut Part, share: Share) {
    use kurbo::PathEl::{CurveTo, MoveTo, QuadTo};
    let widen = |[x, y]: Point| kurbo::Point::new(x.into(), y.into());
    part.clear();
    let mut flatten = |path: [kurbo::PathEl; 2]| {
        kurbo::flatten(path, TOLERANCE, |line| {
            part.vertices.extend(line.end_point().map(|point| [point.x as f32, point.y as f32]))
        });
        part.end_polyline();
    };
    for [a, b, c] in share.quadratics.iter().map(|points| points.map(widen)) {
        flatten([MoveTo(a), QuadTo(b, c)]);
    }
    for [a, b, c, d] in share.cubics.iter().map(|points| points.map(widen)) {
        flatten([MoveTo(a), CurveTo(b, c, d)]);
    }
}

/// The largest distance from the first 5,000 curves to their polylines, by brute force.
fn worst_error<'a>(scene: &Scene, polylines: impl Iterator<Item = &'a [Point]>) -> f64 {
    let error = |(curve, polyline): (Curve, &[Point])| {
        let distance = |t: f64| {
            let [x, y, _] = curve.point(t);
            let line = |ends: &[Point]| LineSegment {
                from: lyon_geom::Point::from(ends[0]).to_f64(),
                to: lyon_geom::Point::from(ends[1]).to_f64(),
            };
            polyline
                .windows(2)
                .map(|ends| line(ends).square_distance_to_point(lyon_geom::point(x, y)))
                .fold(f64::INFINITY, f64::min)
        };
        let samples = 8 * polyline.len().max(8);
        (0..samples)
            .map(|i| distance(i as f64 / samples as f64))
            .filter(|square| square.is_finite())
            .fold(0.0, f64::max)
            .sqrt()
    };
    let pairs: Vec<(Curve, &[Point])> = scene.curves().zip(polylines).take(5000).collect();
    pairs.into_par_iter().map(error).reduce(|| 0.0, f64::max)
}

fn compare(
    report: &mut Report,
    group: &'static str,
    scene: &Scene,
    options: Tessellate,
    peer: &str,
    flatten: impl Fn(&mut Part, Share) + Sync + Copy,
) {
    let engine = cpu();
    let kept: Curves = scene.curves().collect();
    let mut curves = Curves::new();
    let [mut result, mut result_of_kept] = [Polylines::default(), Polylines::default()];
    let mut alone = [Part::default()];
    let mut shared = parts();
    let times = medians(&mut [
        wall(|| {
            scene.fill(&mut curves);
            engine.tessellate_into(&curves, &options, &mut result).expect("it runs")
        }),
        wall(|| engine.tessellate_into(&kept, &options, &mut result_of_kept).expect("it runs")),
        wall(|| scene.share_among(&mut alone, flatten)),
        wall(|| scene.share_among(&mut shared, flatten)),
    ]);
    let theirs = times[2].min(times[3]);
    let [part] = &alone;
    let remark = format!(
        "from a kept batch {:.2}×; segments {} against {}; worst error {:.3} against {:.3}",
        theirs / times[1],
        result.vertex_count() - scene.len(),
        part.vertices.len() - scene.len(),
        worst_error(scene, result.iter().map(|line| line.as_chunks().0)),
        worst_error(scene, part.polylines()),
    );
    report.compare(group, scene.name, peer, [times[0], theirs], &remark);
}

pub fn against_lyon(report: &mut Report, group: &'static str, scene: &Scene) {
    compare(report, group, scene, Tessellate::tolerance(TOLERANCE), "lyon_geom", with_lyon);
}

pub fn against_kurbo(report: &mut Report, group: &'static str, scene: &Scene) {
    let options = Tessellate::tolerance(TOLERANCE).compact(true);
    compare(report, group, scene, options, "kurbo", with_kurbo);
}

/// A new batch from a [`Curve`] for each, and a new result.
pub fn collected(report: &mut Report, group: &'static str, scene: &Scene) {
    let engine = cpu();
    let options = Tessellate::tolerance(TOLERANCE);
    let mut alone = [Part::default()];
    let times = medians(&mut [
        wall(|| drop(engine.tessellate(&scene.curves().collect(), &options).expect("it runs"))),
        wall(|| scene.share_among(&mut alone, with_lyon)),
    ]);
    report.compare(group, scene.name, "lyon_geom on one thread", [times[0], times[1]], "");
}

pub fn growth(report: &Report) {
    let engine = cpu();
    let options = Tessellate::tolerance(TOLERANCE);
    let batches: [Curves; 2] =
        [100_000, 1_000_000].map(|count| Scene::random(count, |_| 1000.0).curves().collect());
    let times = medians(
        &mut batches.each_ref().map(|curves| wall(|| drop(engine.tessellate(curves, &options)))),
    );
    report.note(&format!(
        "growth: 100,000 cubics into new memory take {:.1} ms, and ten times as many {:.1}× that",
        times[0],
        times[1] / times[0]
    ));
}
