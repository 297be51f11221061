//! The models, from 1080p to 4K: on `cpu` against the cores' peak, and against a plain shader.
//!
//! `cargo bench --workspace --bench model -- [WORD...] [--json]` runs the cases whose names hold
//! every word. `scripts/bench_models.py` sets the `cpu` times beside ONNX Runtime's.

#[path = "../common/mod.rs"]
mod common;
mod cpu;
mod gpu;
mod network;

use common::Report;
use respline::Model;

/// `jpeg` has the shape of `best`, and so its speed.
const MODELS: [Model; 2] = [Model::Fast, Model::Best];

fn main() {
    let mut report = Report::from_arguments();
    cpu::run(&mut report);
    gpu::run(&mut report);
    report.summarise();
}
