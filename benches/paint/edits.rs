//! What the host spends on a live chart, and on finding a shape.

use crate::common::device::submit;
use crate::common::{Report, medians, random, wall};
use crate::frames::{Case, FORMAT, Motion, SIZE};
use respline::{Affine, Curves, FillRule, Gpu, Scene, Stroke, Style, Units, View};
use std::hint::black_box;
use std::time::Instant;

const SERIES: usize = 20;
const POINTS: usize = 50_000;

/// Each series gains a point and loses one in each frame, and the range of y changes.
fn chart(report: &Report, gpu: &Gpu, name: &str, is_monotone: bool, styles: &[Style]) {
    let point = |series: usize, i: usize| {
        [1.7e9 + i as f64, series as f64 + 0.4 * (0.001 * (i * (series + 1)) as f64).sin()]
    };
    let mut scene = Scene::new();
    for style in styles.iter().cycle().take(SERIES * styles.len()) {
        scene.push_shape(&Curves::new(), style.clone()).expect("a valid style");
    }
    let mut painter = gpu.painter(FORMAT).expect("a painter");
    let mut frames = Vec::new();
    for frame in 0..6 {
        let added = if frame == 0 { 0..POINTS } else { POINTS + frame - 1..POINTS + frame };
        let start = Instant::now();
        for shape in 0..scene.len() {
            let points: Vec<_> = added.clone().map(|i| point(shape / styles.len(), i)).collect();
            if is_monotone {
                scene.append_monotone(shape, &points)
            } else {
                scene.append_points(shape, &points)
            }
            .and_then(|()| scene.drop_points(shape, 1))
            .expect("valid points");
        }
        let scale = Affine::scaling(f64::from(SIZE[0]) / POINTS as f64, 50.0 + frame as f64);
        let view = View::new(SIZE, Affine::translation(-1.7e9 - frame as f64, 0.5).then(scale));
        submit(gpu, |encoder| {
            painter.prepare(encoder, &scene, &view).expect("it fits");
            frames
                .push((start.elapsed().as_secs_f64() * 1e3, painter.statistics().uploaded_bytes()));
        });
    }
    let later = &mut frames[1..];
    later.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (milliseconds, bytes) = later[later.len() / 2];
    report.note(&format!(
        "edit: {name}: the host takes {milliseconds:.2} ms, and uploads {bytes} bytes"
    ));
}

fn picking(report: &Report) {
    let case = Case::new(100_000, 30.0, Motion::Camera);
    let mut curves = Curves::new();
    curves.push_cubics(&case.cubics).expect("valid curves");
    let style = |i: usize| match i % 2 {
        0 => Style::stroke(Stroke::new(2.0), [0, 0, 0]),
        _ => Style::fill(FillRule::NonZero, [0, 0, 0]),
    };
    let mut scene = Scene::new();
    scene
        .push_curves(&curves, &(0..curves.len()).map(style).collect::<Vec<_>>())
        .expect("valid styles");
    let (view, mut random) = (View::new(SIZE, Affine::IDENTITY), random(5));
    let mut pick = || {
        let position = SIZE.map(|side| random() * f64::from(side));
        black_box(scene.shape_at(&view, position, 2.0).expect("a valid view"));
    };
    let start = Instant::now();
    pick();
    let first = start.elapsed().as_secs_f64() * 1e3;
    let later = medians(&mut [wall(pick)])[0];
    report
        .note(&format!("pick: among 100,000 shapes, {later:.2} ms; the first time, {first:.1} ms"));
}

pub fn run(report: &Report, gpu: &Gpu) {
    let line = Style::stroke(Stroke::new(1.0), [0, 114, 178]);
    let area = Style::fill(FillRule::NonZero, [0, 114, 178, 20]).baseline(0.0);
    for (name, is_monotone, styles) in [
        ("polylines", false, vec![line.clone()]),
        ("dashed polylines", false, vec![line.clone().dashes(&[6.0, 3.0], Units::Pixels)]),
        ("monotone splines with areas", true, vec![area, line]),
    ] {
        if report.wants("edit", name) {
            chart(report, gpu, name, is_monotone, &styles);
        }
    }
    if report.wants("pick", "") {
        picking(report);
    }
}
