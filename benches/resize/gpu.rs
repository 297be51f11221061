//! The `gpu` back end: the shader alone, host to host, and in batches.

use crate::common::device::{self, on_device};
use crate::common::images::rgba;
use crate::common::{Report, medians, wall};
use crate::{HD, KERNELS, UHD, byte, cpu, picture};
use respline::{Engine, Gpu, Image, Kernel, Resize, wgpu};

pub fn run(report: &mut Report) {
    let Some(gpu) = device::open(report) else { return };
    let engine = Engine::from(gpu.clone());
    let source = picture(HD, 4, byte);
    for group in ["shader", "gpu-host"] {
        for kernel in KERNELS {
            let case = format!("2x rgba u8 {kernel}");
            match group {
                _ if !report.wants(group, &case) => {}
                "shader" => shader(report, &gpu, &case, &source, &kernel),
                _ => host_to_host(report, &engine, &case, &source, &kernel),
            }
        }
    }
    batch(report, &gpu, &engine);
    if !report.has_flag("--json") {
        cpu::options(report, &engine, "2x 4×u8", UHD, || picture(HD, 4, byte));
    }
}

/// Each output's first tap, and the weights.
fn table(gpu: &Gpu, kernel: &Kernel, from: u32, to: u32) -> [wgpu::Buffer; 2] {
    let mut firsts = Vec::new();
    let mut weights = Vec::new();
    for i in 0..to {
        let t = (f64::from(i) + 0.5) * f64::from(from) / f64::from(to) - 0.5;
        let first = (t - kernel.radius() + 1.0).floor();
        let taps =
            (0..(2.0 * kernel.radius()) as u32).map(|k| kernel.weight(t - first - f64::from(k)));
        let sum: f64 = taps.clone().sum();
        firsts.push(first as i32);
        weights.extend(taps.map(|weight| (weight / sum) as f32));
    }
    [device::storage(gpu, &firsts), device::storage(gpu, &weights)]
}

fn shader(report: &mut Report, gpu: &Gpu, case: &str, source: &Image<u8>, kernel: &Kernel) {
    let bytes = (4 * UHD[0] * UHD[1]) as usize;
    let input = device::storage(gpu, source.samples());
    let [ours, theirs, middle] =
        [bytes, bytes, 2 * bytes].map(|bytes| device::storage(gpu, &vec![0_u8; bytes]));
    let (from, to) = (rgba(&input, HD), rgba(&ours, UHD));
    let plan = gpu
        .plan_resize(from, to, &Resize::scale(2.0).filter(kernel.clone()))
        .expect("a valid resize");

    let [w, h] = HD;
    let [width, height] = UHD;
    let taps = 2.0 * kernel.radius();
    let wgsl = format!(
        "const FROM = vec2({w}u, {h}u); const TO = vec2({width}u, {height}u); const TAPS = {taps}u;\n{}",
        include_str!("two_passes.wgsl")
    );
    let x = table(gpu, kernel, w, width);
    let y = table(gpu, kernel, h, height);
    let groups = width.div_ceil(64);
    let across = device::baseline(
        gpu,
        &wgsl,
        "across",
        &[(0, &input), (1, &middle), (3, &x[0]), (4, &x[1])],
        [groups, h],
    );
    let down = device::baseline(
        gpu,
        &wgsl,
        "down",
        &[(1, &middle), (2, &theirs), (3, &y[0]), (4, &y[1])],
        [groups, height],
    );

    let staging = device::staging(gpu, bytes);
    let mut results = [vec![0; bytes], vec![0; bytes]];
    let times = medians(&mut [
        on_device(gpu, |encoder| plan.record(encoder, from, to).expect("it records")),
        on_device(gpu, |encoder| {
            across(encoder);
            down(encoder);
        }),
        wall(|| {
            gpu.queue().write_buffer(&input, 0, source.samples());
            device::submit(gpu, |_| {});
        }),
        wall(|| device::read_back(gpu, &ours, &staging, &mut results[0])),
    ]);
    device::read_back(gpu, &theirs, &staging, &mut results[1]);
    let alphas = results.each_ref().map(|result| result.iter().skip(3).step_by(4));
    let [ours, theirs] = alphas;
    assert!(
        ours.zip(theirs).all(|(a, b)| a.abs_diff(*b) <= 1),
        "the baseline makes another picture"
    );
    let remark = format!("apart: upload {:.3} ms, read-back {:.3} ms", times[2], times[3]);
    report.compare("shader", case, "two passes", [times[0], times[1]], &remark);
}

fn host_to_host(
    report: &mut Report,
    engine: &Engine,
    case: &str,
    source: &Image<u8>,
    kernel: &Kernel,
) {
    let plan = engine
        .plan_resize(HD[0], HD[1], 4, &Resize::scale(2.0).filter(kernel.clone()))
        .expect("a valid resize");
    let mut result = plan.run(source.view()).expect("it runs");
    let ours = wall(|| plan.run_into(source.view(), result.view_mut()).expect("it runs"));
    let times = medians(&mut [ours, cpu::with_image(source, kernel)]);
    report.compare("gpu-host", case, "image", [times[0], times[1]], "");
}

fn batch(report: &mut Report, gpu: &Gpu, engine: &Engine) {
    let case = "1000 × 64×64 rgba u8 at 2x";
    if !report.wants("gpu-batch", case) {
        return;
    }
    let resize = Resize::scale(2.0);
    let source = picture([64, 64], 4, byte);
    let plan = engine.plan_resize(64, 64, 4, &resize).expect("a valid resize");
    let mut together = vec![plan.run(source.view()).expect("it runs"); 1000];
    let mut apart = together.clone();
    // The same pixels side by side on the device, for the shader's own time.
    let input = device::storage(gpu, &source.samples().repeat(1000));
    let output = device::storage(gpu, &vec![0_u32; 128 * 128_000]);
    let (from, to) = (rgba(&input, [64_000, 64]), rgba(&output, [128_000, 128]));
    let resident = gpu.plan_resize(from, to, &resize).expect("a valid resize");
    let times = medians(&mut [
        wall(|| {
            plan.run_batch(together.iter_mut().map(|result| (source.view(), result.view_mut())))
                .expect("it runs")
        }),
        wall(|| {
            apart.iter_mut().for_each(|result| {
                plan.run_into(source.view(), result.view_mut()).expect("it runs")
            })
        }),
        on_device(gpu, |encoder| resident.record(encoder, from, to).expect("it records")),
    ]);
    let remark =
        format!("the shader alone takes {:.0}% of the batch's time", 100.0 * times[2] / times[0]);
    report.compare("gpu-batch", case, "one call each", [times[0], times[1]], &remark);
}
