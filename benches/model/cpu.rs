//! The `cpu` back end, against the time that the cores need for a network's multiply-adds alone.

use crate::MODELS;
use crate::common::images::{HD, byte, picture};
use crate::common::{Report, medians, wall};
use crate::network::layers;
use fearless_simd::{Level, dispatch, prelude::*};
use respline::{Backend, Engine, Resize};
use std::hint::black_box;

/// `count` multiply-adds in registers, in enough chains to hide their latency.
#[inline(always)]
fn multiply_adds<S: Simd>(simd: S, count: usize) {
    let factor = S::f32s::splat(simd, black_box(0.5));
    let mut sums = black_box([factor; 12]);
    for _ in 0..count / (12 * S::f32s::LEN) {
        for sum in &mut sums {
            *sum = sum.mul_add(factor, factor);
        }
    }
    black_box(sums);
}

pub fn run(report: &mut Report) {
    let engine = Engine::new(Backend::Cpu).expect("cpu always starts");
    for model in MODELS {
        let weights: usize = layers(model).iter().map(|layer| layer.weights.len()).sum();
        // Alpha that varies goes through the network too.
        for (kind, channels, planes) in [("grey", 1, 1), ("rgb", 3, 1), ("rgba", 4, 2)] {
            let case = format!("{model} {kind}");
            if !report.wants("cpu-model", &case) {
                continue;
            }
            let source = picture(HD, channels, byte);
            let resize = Resize::scale(2.0).model(model);
            let count = planes * weights * (HD[0] * HD[1]) as usize;
            let each = count / rayon::current_num_threads();
            let times = medians(&mut [
                wall(|| drop(black_box(engine.resize(source.view(), &resize)))),
                wall(|| {
                    drop(rayon::broadcast(
                        |_| dispatch!(Level::new(), simd => multiply_adds(simd, each)),
                    ))
                }),
            ]);
            let remark = format!("the peak is {:.0} G a second", count as f64 / times[1] / 1e6);
            report.compare("cpu-model", &case, "bare multiply-adds", [times[0], times[1]], &remark);
        }
    }
}
