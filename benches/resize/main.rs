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
use common::images::{HD, UHD, byte, picture};
use respline::Kernel;

const KERNELS: [Kernel; 2] = [Kernel::CATMULL_ROM, Kernel::LANCZOS3];

fn main() {
    let mut report = Report::from_arguments();
    cpu::run(&mut report);
    gpu::run(&mut report);
    report.summarise();
}
