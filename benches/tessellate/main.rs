//! Tessellation, against lyon_geom and kurbo, and against a shader with an invocation a curve.
//!
//! `cargo bench --workspace --bench tessellate -- [WORD...] [--json]` runs the cases whose names hold every
//! word. The drawings in `../shared/data/svg` are used if they are there.

#[path = "../common/mod.rs"]
mod common;

use common::device::{self, on_device};
use common::{Report, medians, wall};
use rayon::prelude::*;
use respline::{Backend, Curve, Curves, Engine, Limits, Polylines, Tessellate, files::Drawing};
use std::path::Path;

const TOLERANCE: f64 = 0.25;

/// A quadratic or a cubic.
type Controls = Vec<[f64; 2]>;

fn random_cubics(count: usize, size: impl Fn(usize) -> f64) -> Vec<Controls> {
    let mut random = common::random(2);
    (0..count).map(|i| (0..4).map(|_| [random() * size(i), random() * size(i)]).collect()).collect()
}

/// A drawing's curved spans, each as a curve of its own.
fn drawing(name: &str) -> Option<Vec<Controls>> {
    let drawing = Drawing::read(
        &Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/data/svg").join(name),
        &Limits::default(),
    )
    .ok()?;
    let spans = drawing
        .curves()
        .iter()
        .flat_map(|curve| (0..curve.spans()).filter_map(|span| curve.span_points(span)));
    Some(
        spans
            .filter(|points| points.len() > 2)
            .map(|points| points.iter().map(|&[x, y, _]| [x, y]).collect())
            .collect(),
    )
}

fn batch(curves: &[Controls]) -> Curves {
    curves.iter().map(|points| Curve::bezier(points).expect("a valid curve")).collect()
}

/// A peer's polylines, in parts that threads fill apart and that are never joined.
#[derive(Clone, Default)]
struct Part {
    vertices: Vec<[f32; 2]>,
    ends: Vec<u32>,
}

fn flatten_all<C: Sync>(
    curves: &[C],
    parts: &mut [Part],
    flatten: impl Fn(&C, &mut Vec<[f32; 2]>) + Sync,
) {
    let fill = |(part, curves): (&mut Part, &[C])| {
        part.vertices.clear();
        part.ends.clear();
        for curve in curves {
            flatten(curve, &mut part.vertices);
            part.ends.push(part.vertices.len() as u32);
        }
    };
    let each = curves.len().div_ceil(parts.len());
    if let [part] = parts {
        fill((part, curves))
    } else {
        parts.par_iter_mut().zip(curves.par_chunks(each)).for_each(fill)
    }
}

enum Lyon {
    Quadratic(lyon_geom::QuadraticBezierSegment<f32>),
    Cubic(lyon_geom::CubicBezierSegment<f32>),
}

fn to_lyon(points: &Controls) -> Lyon {
    let p = |i: usize| lyon_geom::point(points[i][0] as f32, points[i][1] as f32);
    match points.len() {
        3 => {
            Lyon::Quadratic(lyon_geom::QuadraticBezierSegment { from: p(0), ctrl: p(1), to: p(2) })
        }
        _ => Lyon::Cubic(lyon_geom::CubicBezierSegment {
            from: p(0),
            ctrl1: p(1),
            ctrl2: p(2),
            to: p(3),
        }),
    }
}

fn with_lyon(curve: &Lyon, out: &mut Vec<[f32; 2]>) {
    out.push(match curve {
        Lyon::Quadratic(curve) => curve.from.to_array(),
        Lyon::Cubic(curve) => curve.from.to_array(),
    });
    let mut push = |line: &lyon_geom::LineSegment<f32>| out.push(line.to.to_array());
    match curve {
        Lyon::Quadratic(curve) => curve.for_each_flattened(TOLERANCE as f32, &mut push),
        Lyon::Cubic(curve) => curve.for_each_flattened(TOLERANCE as f32, &mut push),
    }
}

fn to_kurbo(points: &Controls) -> [kurbo::PathEl; 2] {
    let p = |i: usize| kurbo::Point::new(points[i][0], points[i][1]);
    [
        kurbo::PathEl::MoveTo(p(0)),
        if points.len() == 3 {
            kurbo::PathEl::QuadTo(p(1), p(2))
        } else {
            kurbo::PathEl::CurveTo(p(1), p(2), p(3))
        },
    ]
}

fn with_kurbo(path: &[kurbo::PathEl; 2], out: &mut Vec<[f32; 2]>) {
    kurbo::flatten(*path, TOLERANCE, |part| {
        out.extend(part.end_point().map(|point| [point.x as f32, point.y as f32]))
    });
}

/// The largest distance from the first 5,000 curves to their polylines, by brute force.
fn worst_error<'a>(curves: &[Controls], polylines: impl Iterator<Item = &'a [[f32; 2]]>) -> f64 {
    let error = |(points, polyline): (&Controls, &[[f32; 2]])| {
        let curve = Curve::bezier(points).expect("a valid curve");
        let distance = |t: f64| {
            let [x, y, _] = curve.point(t);
            let line = |ends: &[[f32; 2]]| lyon_geom::LineSegment {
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
    curves
        .iter()
        .zip(polylines)
        .take(5000)
        .collect::<Vec<_>>()
        .into_par_iter()
        .map(error)
        .reduce(|| 0.0, f64::max)
}

/// The peer is timed on one thread and on all, and its better time counts. Both sides reuse their
/// output, and get their curves in their own form beforehand.
fn compare<C: Sync>(
    report: &mut Report,
    [group, case, peer]: [&'static str; 3],
    curves: &[Controls],
    convert: fn(&Controls) -> C,
    flatten: impl Fn(&C, &mut Vec<[f32; 2]>) + Sync + Copy,
) {
    let engine = Engine::new(Backend::Cpu).expect("cpu starts");
    let options = Tessellate::tolerance(TOLERANCE).compact(group == "cpu-compact");
    let (ours, theirs) = (batch(curves), curves.iter().map(convert).collect::<Vec<C>>());
    let mut result = Polylines::default();
    let mut alone = [Part::default()];
    let mut shared = vec![Part::default(); 4 * rayon::current_num_threads()];
    let times = medians(&mut [
        wall(|| engine.tessellate_into(&ours, &options, &mut result).expect("it runs")),
        wall(|| flatten_all(&theirs, &mut alone, flatten)),
        wall(|| flatten_all(&theirs, &mut shared, flatten)),
    ]);
    let [Part { vertices, ends }] = &alone;
    let polylines = [0]
        .iter()
        .chain(ends)
        .zip(ends)
        .map(|(start, end)| &vertices[*start as usize..*end as usize]);
    let errors = [
        worst_error(curves, result.iter().map(|line| line.as_chunks().0)),
        worst_error(curves, polylines),
    ];
    let counts = [result.vertex_count(), vertices.len()].map(|vertices| vertices - curves.len());
    let remark = format!(
        "segments {} against {}; worst error {:.3} against {:.3}",
        counts[0], counts[1], errors[0], errors[1]
    );
    report.compare(group, case, peer, [times[0], times[1].min(times[2])], &remark);
}

fn growth(report: &Report) {
    let engine = Engine::new(Backend::Cpu).expect("cpu starts");
    let options = Tessellate::tolerance(TOLERANCE);
    let batches = [100_000, 1_000_000].map(|count| batch(&random_cubics(count, |_| 1000.0)));
    let times = medians(
        &mut batches.each_ref().map(|curves| wall(|| drop(engine.tessellate(curves, &options)))),
    );
    report.note(&format!(
        "growth: 100,000 cubics into new memory take {:.1} ms, and ten times as many {:.1}× that",
        times[0],
        times[1] / times[0]
    ));
}

/// The baseline is handed its offsets, and only writes vertices. respline also counts, scans, and
/// writes indices.
fn on_gpu(report: &mut Report) {
    let Some(gpu) = device::open(report) else { return };
    // Steps grow with the root of the size, so these have a hundred times the vertices.
    for (case, long) in
        [("200,000 cubics, all alike", 6.0), ("200,000 cubics, 1% 100× the steps", 60_000.0)]
    {
        let points = random_cubics(200_000, |i| if i % 100 == 0 { long } else { 6.0 });
        let curves = batch(&points);
        let options = Tessellate::tolerance(TOLERANCE);
        let ours = gpu.plan_curves(&curves, &options).expect("it fits");
        let expected = Engine::new(Backend::Cpu)
            .and_then(|cpu| cpu.tessellate(&curves, &options))
            .expect("it runs");
        let points: Vec<f32> = points.iter().flatten().flatten().map(|x| *x as f32).collect();
        let buffers = [
            device::storage(&gpu, &points),
            device::storage(&gpu, expected.offsets()),
            device::storage(&gpu, expected.coordinates()),
        ];
        let bindings = [(0, &buffers[0]), (1, &buffers[1]), (2, &buffers[2])];
        let theirs = device::baseline(
            &gpu,
            include_str!("one_each.wgsl"),
            "main",
            &bindings,
            [200_000 / 64, 1],
        );
        let times = medians(&mut [
            on_device(&gpu, |encoder| ours.record(encoder)),
            on_device(&gpu, theirs),
        ]);
        report.compare(
            "gpu-curves",
            case,
            "one invocation a curve",
            [times[0], times[1]],
            &format!("{} vertices", expected.vertex_count()),
        );
    }
}

fn main() {
    let mut report = Report::from_arguments();
    for group in ["cpu-curves", "cpu-compact"] {
        for case in
            ["Ghostscript_Tiger.svg", "fonts-12.svg", "nehab_waves.svg", "1,000,000 random cubics"]
        {
            if !report.wants(group, case) {
                continue;
            }
            match if case.ends_with(".svg") {
                drawing(case)
            } else {
                Some(random_cubics(1_000_000, |_| 1000.0))
            } {
                Some(curves) if group == "cpu-curves" => {
                    compare(&mut report, [group, case, "lyon_geom"], &curves, to_lyon, with_lyon)
                }
                Some(curves) => {
                    compare(&mut report, [group, case, "kurbo"], &curves, to_kurbo, with_kurbo)
                }
                None => report.note(&format!("{case} is absent, and left out")),
            }
        }
    }
    if report.wants("growth", "") {
        growth(&report);
    }
    if report.wants("gpu-curves", "") {
        on_gpu(&mut report);
    }
    report.summarise();
}
