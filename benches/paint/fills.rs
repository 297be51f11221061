//! The painter against itself: how a fill's time grows with its edges, and what exact circles cost.

use crate::common::device::{attachment, submit};
use crate::common::{Report, Timed, medians, random, wall};
use crate::frames::FORMAT;
use respline::{Affine, Colour, Curve, Curves, FillRule, Gpu, Scene, Style, View};
use std::cell::Cell;
use std::time::Instant;

const SIZE: [u32; 2] = [800, 600];

fn places(count: usize) -> Vec<[f64; 2]> {
    let mut random = random(7);
    (0..count).map(|_| SIZE.map(|side| random() * f64::from(side))).collect()
}

fn squares(count: usize) -> Curves {
    let square = |[x, y]: [f64; 2]| [[x, y], [x + 3.0, y], [x + 3.0, y + 3.0], [x, y + 3.0]];
    places(count).into_iter().map(|place| Curve::lines(&square(place)).expect("finite")).collect()
}

fn tangle(count: usize) -> Curves {
    Curves::from_iter([Curve::lines(&places(count)).expect("finite")])
}

fn circle_of_cubics([x, y]: [f64; 2]) -> Curve {
    let quarter = |[c, s]: [f64; 2]| {
        let points = [[2.0, 0.0], [2.0, 1.1046], [1.1046, 2.0], [0.0, 2.0]];
        Curve::bezier(&points.map(|[u, v]| [x + c * u - s * v, y + s * u + c * v])).expect("finite")
    };
    let later = [[0.0, 1.0], [-1.0, 0.0], [0.0, -1.0]].map(quarter);
    later.iter().fold(quarter([1.0, 0.0]), Curve::then)
}

/// Whole frames of one fill.
fn frames<'a>(gpu: &'a Gpu, curves: &Curves, rule: FillRule) -> Timed<'a> {
    let mut scene = Scene::new();
    scene.push_shape(curves, Style::fill(rule, [0, 0, 0])).expect("a valid style");
    let mut painter = gpu.painter(FORMAT).expect("a painter");
    let target = attachment(gpu, FORMAT, SIZE, 1).create_view(&Default::default());
    wall(move || {
        submit(gpu, |encoder| {
            painter.prepare(encoder, &scene, &View::new(SIZE, Affine::IDENTITY)).expect("it fits");
            painter.draw_into(encoder, &target, Some(Colour::WHITE)).expect("the target fits");
        });
        assert!(!painter.statistics().was_coarse());
    })
}

/// The host's part of a new painter's first frame, with a fill for each curve.
fn first_frames<'a>(gpu: &'a Gpu, curves: Curves, bytes: &'a Cell<usize>) -> Timed<'a> {
    Box::new(move || {
        let mut painter = gpu.painter(FORMAT).expect("a painter");
        let (start, mut milliseconds) = (Instant::now(), 0.0);
        let mut scene = Scene::new();
        scene.push_curves(&curves, &[Style::fill(FillRule::NonZero, [0, 0, 0])]).expect("valid");
        submit(gpu, |encoder| {
            painter.prepare(encoder, &scene, &View::new(SIZE, Affine::IDENTITY)).expect("it fits");
            milliseconds = start.elapsed().as_secs_f64() * 1e3;
        });
        bytes.set(painter.statistics().uploaded_bytes());
        milliseconds
    })
}

pub fn run(report: &mut Report, gpu: &Gpu) {
    for (name, make, count, rule) in [
        ("squares", squares as fn(usize) -> Curves, 10_000, FillRule::NonZero),
        ("squares", squares, 100_000, FillRule::NonZero),
        ("points of a tangle", tangle, 3000, FillRule::EvenOdd),
    ] {
        let case = format!("{count} {name}");
        if report.wants("growth", &case) {
            let times = medians(&mut [count, count / 10].map(|n| frames(gpu, &make(n), rule)));
            report.compare("growth", &case, "ten of a tenth", [times[0], 10.0 * times[1]], "");
        }
    }
    if report.wants("circles", "10000 of radius 2") {
        let circle = |centre| Curve::circular_arc(centre, 2.0, 0.0, 360.0).expect("finite");
        let bytes = [Cell::new(0), Cell::new(0)];
        let times = medians(&mut [
            first_frames(gpu, places(10_000).into_iter().map(circle).collect(), &bytes[0]),
            first_frames(
                gpu,
                places(10_000).into_iter().map(circle_of_cubics).collect(),
                &bytes[1],
            ),
        ]);
        let remark = format!("{} against {} bytes", bytes[0].get(), bytes[1].get());
        report.compare("circles", "10000 of radius 2", "cubics", [times[0], times[1]], &remark);
    }
}
