//! Measuring cubics against kurbo, on as many threads; and what even spacing costs.

use crate::TOLERANCE;
use crate::common::{Report, Timed, medians, random, wall};
use crate::flatten::cpu;
use crate::scene::Scene;
use kurbo::{
    CubicBez, ParamCurve, ParamCurveArclen, ParamCurveDeriv, ParamCurveExtrema, ParamCurveNearest,
};
use rayon::prelude::*;
use respline::{Curves, Polylines, Tessellate};
use std::hint::black_box;

/// Both sides start from the scene's array. kurbo's better time counts, on one thread or on all.
fn race<T: Send, U>(
    scene: &Scene,
    ours: impl Fn(&Curves) -> U,
    theirs: impl Fn(usize, CubicBez) -> T + Sync,
) -> [f64; 2] {
    let answer = |(i, points): (usize, &[[f32; 2]; 4])| {
        let [a, b, c, d] = points.map(|[x, y]| (f64::from(x), f64::from(y)));
        theirs(i, CubicBez::new(a, b, c, d))
    };
    let mut curves = Curves::new();
    let times = medians(&mut [
        wall(|| {
            curves.clear();
            curves.push_cubics(&scene.cubics).expect("valid curves");
            black_box(ours(&curves));
        }),
        wall(|| drop(black_box(scene.cubics.iter().enumerate().map(answer).collect::<Vec<T>>()))),
        wall(|| {
            drop(black_box(scene.cubics.par_iter().enumerate().map(answer).collect::<Vec<T>>()))
        }),
    ]);
    [times[0], times[1].min(times[2])]
}

pub fn against_kurbo(report: &mut Report, group: &'static str, scene: &Scene) {
    if !(1000..100_000).contains(&scene.cubics.len()) {
        return;
    }
    let mut curves = Curves::new();
    curves.push_cubics(&scene.cubics).expect("valid curves");
    let mut random = random(8);
    let lengths = curves.lengths(0.0).expect("it runs");
    let distances: Vec<_> = lengths.iter().map(|length| length * random()).enumerate().collect();
    let inside =
        |[low, high]: [[f64; 3]; 2]| [0, 1].map(|i| low[i] + random() * (high[i] - low[i]));
    let positions: Vec<_> = curves.bounds().into_iter().map(inside).enumerate().collect();
    let place =
        |cubic: CubicBez, t: f64| (cubic.eval(t), cubic.deriv().eval(t).to_vec2().normalize(), t);

    let mut compare = |what: &str, times| report.compare(group, scene.name, "kurbo", times, what);
    for accuracy in [1e-3, 1e-9] {
        let times =
            race(scene, |curves| curves.lengths(accuracy), |_, cubic| cubic.arclen(accuracy));
        compare(&format!("lengths within {accuracy:e}"), times);
        let theirs =
            |i: usize, cubic: CubicBez| place(cubic, cubic.inv_arclen(distances[i].1, accuracy));
        let times = race(scene, |curves| curves.at_distances(&distances, accuracy), theirs);
        compare(&format!("at distances, within {accuracy:e}"), times);
    }
    compare("bounds", race(scene, Curves::bounds, |_, cubic| cubic.bounding_box()));
    let theirs = |i: usize, cubic: CubicBez| {
        let [x, y] = positions[i].1;
        place(cubic, cubic.nearest((x, y).into(), 1e-9).t)
    };
    compare("nearest", race(scene, |curves| curves.nearest(&positions), theirs));
}

/// The spacing is one that gives about as many vertices as the tolerance does.
pub fn spacing(report: &mut Report, group: &'static str, scene: &Scene) {
    if scene.len() > 100_000 {
        return;
    }
    let (engine, mut curves) = (cpu(), Curves::new());
    scene.fill(&mut curves);
    let vertices =
        |options| engine.tessellate(&curves, &options).expect("it runs").vertex_count() as f64;
    let by_tolerance = Tessellate::tolerance(TOLERANCE);
    let length: f64 = curves.lengths(0.01).expect("it runs").iter().sum();
    let by_length =
        Tessellate::spacing(length / (vertices(by_tolerance) - 1.5 * curves.len() as f64));
    let timed = |options: Tessellate| -> Timed {
        let (engine, mut curves, mut polylines) = (cpu(), Curves::new(), Polylines::default());
        wall(move || {
            scene.fill(&mut curves);
            engine.tessellate_into(&curves, &options, &mut polylines).expect("it runs");
        })
    };
    let times = medians(&mut [timed(by_length), timed(by_tolerance)]);
    let cost = times[0] / vertices(by_length) / (times[1] / vertices(by_tolerance));
    report.compare(
        group,
        scene.name,
        "a tolerance",
        [times[0], times[1]],
        &format!("{cost:.1} times the cost a vertex"),
    );
}
