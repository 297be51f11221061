//! Jobs that stay on the device.

use crate::TOLERANCE;
use crate::common::device::{self, on_device};
use crate::common::{Report, Timed, medians};
use crate::flatten::cpu;
use crate::scene::Scene;
use respline::{Curves, Gpu, Result, Stroke, Tessellate};
use std::time::Instant;

/// The host's time to take a scene from its array into a job. The submission is not timed.
fn replacing<'a>(
    gpu: &'a Gpu,
    scene: &'a Scene,
    mut set_curves: impl FnMut(&Curves) -> Result<()> + 'a,
) -> Timed<'a> {
    let mut curves = Curves::new();
    Box::new(move || {
        let start = Instant::now();
        scene.fill(&mut curves);
        set_curves(&curves).expect("they fit");
        let time = start.elapsed();
        device::submit(gpu, |_| {});
        time.as_secs_f64() * 1e3
    })
}

pub fn replace(report: &Report) {
    let Some(gpu) = device::open(report) else { return };
    let scene = Scene::random(10_000, |_| 300.0);
    let one = [Stroke::new(2.0)];
    let each: Vec<Stroke> = (0..scene.len()).map(|i| Stroke::new(1.0 + (i % 9) as f32)).collect();
    let none = Curves::new();
    let mut lines = gpu.plan_curves(&none, &Tessellate::tolerance(TOLERANCE)).expect("it fits");
    let plan = || gpu.plan_stroke_mesh(&none, &one, TOLERANCE).expect("it fits");
    let [mut alike, mut unlike] = [plan(), plan()];
    let times = medians(&mut [
        replacing(&gpu, &scene, |curves| lines.set_curves(curves)),
        replacing(&gpu, &scene, |curves| alike.set_curves(curves, &one)),
        replacing(&gpu, &scene, |curves| unlike.set_curves(curves, &each)),
    ]);
    report.note(&format!(
        "gpu-replace: 10,000 cubics take {:.2} ms as lines, {:.2} with one stroke, and {:.2} with one each",
        times[0], times[1], times[2]
    ));
}

/// The baseline is handed its offsets, and only writes vertices. respline also counts, scans, and
/// writes indices.
pub fn against_one_each(report: &mut Report) {
    let Some(gpu) = device::open(report) else { return };
    // Steps grow with the root of the size, so these have a hundred times the vertices.
    for (case, long) in
        [("200,000 cubics, all alike", 6.0), ("200,000 cubics, 1% 100× the steps", 60_000.0)]
    {
        let scene = Scene::random(200_000, |i| if i % 100 == 0 { long } else { 6.0 });
        let curves: Curves = scene.curves().collect();
        let options = Tessellate::tolerance(TOLERANCE);
        let ours = gpu.plan_curves(&curves, &options).expect("it fits");
        let expected = cpu().tessellate(&curves, &options).expect("it runs");

        let buffers = [
            device::storage(&gpu, &scene.cubics),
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
