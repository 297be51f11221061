//! Flattening and stroking against lyon and kurbo, and against a shader with an invocation a curve.
//!
//! `cargo bench --workspace --bench tessellate -- [WORD...] [--json]` runs the cases whose names hold every
//! word. The drawings in `../shared/data/svg` are used if they are there.

#[path = "../common/mod.rs"]
mod common;
mod fill;
mod flatten;
mod gpu;
mod measure;
mod scene;
mod stroke;

use common::Report;
use scene::Scene;

const TOLERANCE: f64 = 0.25;

type Comparison = fn(&mut Report, &'static str, &Scene);

fn main() {
    let mut report = Report::from_arguments();
    let groups: [(&str, Comparison); 7] = [
        ("cpu-curves", flatten::against_lyon),
        ("cpu-compact", flatten::against_kurbo),
        ("cpu-collect", flatten::collected),
        ("cpu-mesh", stroke::mesh),
        ("cpu-list", stroke::list),
        ("cpu-measure", measure::against_kurbo),
        ("cpu-spacing", measure::spacing),
    ];
    for (group, compare) in groups {
        for name in Scene::NAMES {
            if !report.wants(group, name) {
                continue;
            }
            match Scene::named(name) {
                Some(scene) => compare(&mut report, group, &scene),
                None => report.note(&format!("{name} is absent, and left out")),
            }
        }
    }
    fill::against_lyon(&mut report);
    if report.wants("growth", "") {
        flatten::growth(&report);
    }
    if report.wants("gpu-replace", "") {
        gpu::replace(&report);
    }
    if report.wants("gpu-curves", "") {
        gpu::against_one_each(&mut report);
    }
    report.summarise();
}
