//! Resizing, against other libraries and against a plain shader.
//!
//! `cargo bench --workspace --bench resize -- [WORD...] [--json] [--avx2]` runs the cases whose names hold
//! every word. `--avx2` holds respline to AVX2, which is also fast_image_resize's widest. pic-scale
//! cannot be held back at run time, and keeps what AVX-512 paths it has.

#[path = "../common/mod.rs"]
mod common;
mod cpu;
mod gpu;

use common::Report;
use respline::{Image, Kernel, Sample};

const KERNELS: [Kernel; 2] = [Kernel::CATMULL_ROM, Kernel::LANCZOS3];
const HD: [u32; 2] = [1920, 1080];
const UHD: [u32; 2] = [3840, 2160];

/// Gradients with noise, in every channel, so that alpha is real.
fn picture<T: Sample>(
    [width, height]: [u32; 2],
    channels: usize,
    sample: impl Fn(f64) -> T,
) -> Image<T> {
    let mut random = common::random(1);
    let row = width as usize * channels;
    let value = |i: usize| {
        let ramp = (i % row / channels * (1 + i % channels) + i / row * 2) % 400;
        sample(ramp as f64 / 500.0 + 0.2 * random())
    };
    Image::from_vec((0..row * height as usize).map(value).collect(), width, height, channels)
        .expect("the size is right")
}

fn byte(value: f64) -> u8 {
    (value * 255.0) as u8
}

fn main() {
    let mut report = Report::from_arguments();
    cpu::run(&mut report);
    gpu::run(&mut report);
    report.summarise();
}
