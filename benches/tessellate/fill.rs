//! Triangles of fills, from each side's own kind of path. lyon's better time counts, on one thread or on all.

use crate::TOLERANCE;
use crate::common::{Report, medians, random, wall};
use crate::flatten::cpu;
use lyon_tessellation::path::Path;
use lyon_tessellation::{BuffersBuilder, FillOptions, FillTessellator, FillVertex, VertexBuffers};
use rayon::prelude::*;
use respline::files::Drawing;
use respline::{Curve, Curves, FillRule, Limits};
use std::hint::black_box;

fn blobs(count: usize, radius: f64) -> Vec<Curve> {
    let mut random = random(9);
    let mut point = |i: usize| {
        let (sine, cosine) = (i as f64 * std::f64::consts::TAU / 9.0).sin_cos();
        let far = radius * (0.3 + random());
        [far * cosine, far * sine]
    };
    let blob = |_| Curve::catmull_rom(&std::array::from_fn::<_, 9, _>(&mut point), 0.5, true);
    (0..count).map(blob).collect::<Result<_, _>>().expect("valid curves")
}

/// Each subpath is a shape.
fn drawing(name: &str) -> Option<Vec<Curve>> {
    let path = format!("{}/../../shared/data/svg/{name}", env!("CARGO_MANIFEST_DIR"));
    Some(Drawing::read(path.as_ref(), &Limits::default()).ok()?.curves().to_vec())
}

fn lyon_path(curve: &Curve) -> Path {
    let point = |[x, y, _]: [f64; 3]| [x as f32, y as f32].into();
    let mut path = Path::builder();
    path.begin(point(curve.control_points()[0]));
    for points in (0..curve.spans()).filter_map(|span| curve.span_points(span)) {
        match *points {
            [_, a, b, c] => path.cubic_bezier_to(point(a), point(b), point(c)),
            [_, a, b] => path.quadratic_bezier_to(point(a), point(b)),
            _ => path.line_to(point(points[points.len() - 1])),
        };
    }
    path.end(true);
    path.build()
}

fn with_lyon(paths: &[Path]) {
    let (mut sweep, mut mesh) = (FillTessellator::new(), VertexBuffers::<[f32; 2], u32>::new());
    let options = FillOptions::non_zero().with_tolerance(TOLERANCE as f32);
    let mut out = BuffersBuilder::new(&mut mesh, |vertex: FillVertex| vertex.position().to_array());
    for path in paths {
        sweep.tessellate_path(path, &options, &mut out).expect("lyon fills it");
    }
    black_box(mesh);
}

pub fn against_lyon(report: &mut Report) {
    type Case = (&'static str, fn() -> Option<Vec<Curve>>);
    let cases: [Case; 4] = [
        ("10,000 blobs of 30 pixels", || Some(blobs(10_000, 15.0))),
        ("1,000 blobs of 600 pixels", || Some(blobs(1000, 300.0))),
        ("Ghostscript_Tiger.svg", || drawing("Ghostscript_Tiger.svg")),
        ("fonts-12.svg", || drawing("fonts-12.svg")),
    ];
    for (name, make) in cases {
        let Some(all) = report.wants("cpu-fill", name).then(make).flatten() else { continue };
        let (engine, curves) = (cpu(), Curves::from_iter(&all));
        let shapes: Vec<_> = (0..all.len()).map(|i| i..i + 1).collect();
        let paths: Vec<Path> = all.iter().map(lyon_path).collect();
        let each = paths.len().div_ceil(8 * rayon::current_num_threads());
        let times = medians(&mut [
            wall(|| {
                drop(black_box(
                    engine
                        .fill_mesh(&curves, &shapes, FillRule::NonZero, TOLERANCE)
                        .expect("it runs"),
                ))
            }),
            wall(|| with_lyon(&paths)),
            wall(|| paths.par_chunks(each).for_each(with_lyon)),
        ]);
        report.compare(
            "cpu-fill",
            name,
            "lyon_tessellation",
            [times[0], times[1].min(times[2])],
            "",
        );
    }
}
