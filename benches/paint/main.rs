//! Whole frames of the painter, against lyon's strokes drawn with four samples a pixel.
//!
//! `cargo bench --workspace --bench paint -- [WORD...] [--json]` runs the cases whose names hold every word.

#[path = "../common/mod.rs"]
mod common;
mod edits;
mod fills;
mod frames;
mod with_lyon;
mod with_painter;

use common::{Report, device};
use frames::{Case, Motion, Renderer};
use respline::{Gpu, wgpu};
use std::time::Instant;

const ROUNDS: u32 = 7;

/// What a frame took. The times are milliseconds.
#[derive(Clone, Copy)]
struct Cost {
    /// From the array of control points to the finished command buffer.
    host: f64,
    /// From the submission until the device is idle.
    device: f64,
    bytes: f64,
}

fn run(gpu: &Gpu, case: &Case, renderer: &mut dyn Renderer, frame: u32) -> Cost {
    let frame = case.frame(frame);
    let start = Instant::now();
    let mut encoder = gpu.device().create_command_encoder(&Default::default());
    let bytes = renderer.record(&mut encoder, &frame) as f64;
    let commands = encoder.finish();
    let host = start.elapsed().as_secs_f64() * 1e3;
    gpu.queue().submit([commands]);
    gpu.device().poll(wgpu::PollType::wait_indefinitely()).expect("the device works");
    Cost { host, device: start.elapsed().as_secs_f64() * 1e3 - host, bytes }
}

fn median(costs: &[Cost], part: impl Fn(&Cost) -> f64) -> f64 {
    let mut parts: Vec<f64> = costs.iter().map(part).collect();
    *parts.select_nth_unstable_by(costs.len() / 2, f64::total_cmp).1
}

fn compare(report: &mut Report, gpu: &Gpu, group: &'static str, case: &Case) {
    let mut painter = with_painter::WithPainter::new(gpu, case);
    let mut lyon = with_lyon::WithLyon::new(gpu, case);
    let mut costs = [Vec::new(), Vec::new()];
    // They take turns, and the first two frames make the pipelines and size the buffers.
    for frame in 0..2 + ROUNDS {
        costs[0].push(run(gpu, case, &mut painter, frame));
        costs[1].push(run(gpu, case, &mut lyon, frame));
    }
    let medians = |part: fn(&Cost) -> f64| costs.each_ref().map(|costs| median(&costs[2..], part));
    let [host, device, bytes] = [medians(|c| c.host), medians(|c| c.device), medians(|c| c.bytes)];
    let remark = format!(
        "host {:.2} against {:.2} ms; device {:.0} against {:.0} ms; {:.0} against {:.0} bytes",
        host[0], host[1], device[0], device[1], bytes[0], bytes[1]
    );
    report.compare(group, &case.name, "lyon, 4× MSAA", medians(|c| c.host + c.device), &remark);
}

fn main() {
    let mut report = Report::from_arguments();
    let Some(gpu) = device::open(&report) else { return };
    for (group, motion) in [("moving", Motion::Curves), ("camera", Motion::Camera)] {
        for (count, size) in [(10_000, 30.0), (10_000, 300.0), (100_000, 30.0)] {
            let case = Case::new(count, size, motion);
            if report.wants(group, &case.name) {
                compare(&mut report, &gpu, group, &case);
            }
        }
    }
    edits::run(&report, &gpu);
    fills::run(&mut report, &gpu);
    report.summarise();
}
