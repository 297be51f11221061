//! The shaders, from RGBA to RGBA on the device, against a plain shader that runs only the network.

use crate::MODELS;
use crate::common::device::{self, on_device};
use crate::common::images::{HD, UHD, byte, picture, rgba};
use crate::common::{Report, medians};
use crate::network::{Layer, layers};
use respline::{Gpu, Model, Resize, wgpu};

pub fn run(report: &mut Report) {
    let wanted = |model: &Model| report.wants("shader-model", &model.to_string());
    let models: Vec<Model> = MODELS.into_iter().filter(wanted).collect();
    if !models.is_empty()
        && let Some(gpu) = device::open(report)
    {
        models.into_iter().for_each(|model| compare(report, &gpu, model));
    }
}

/// `weights` in `plain_layer.wgsl`.
fn matrices(layer: &Layer) -> Vec<[[f32; 4]; 4]> {
    let mut matrices = Vec::new();
    for tap in 0..9 {
        for first_input in (0..layer.inputs).step_by(4) {
            for first_output in (0..layer.outputs).step_by(4) {
                let weight = |input: usize, output: usize| {
                    if input < layer.inputs {
                        layer.weights[(output * layer.inputs + input) * 9 + tap]
                    } else {
                        0.0
                    }
                };
                let column =
                    |i: usize| std::array::from_fn(|o| weight(first_input + i, first_output + o));
                matrices.push(std::array::from_fn(column));
            }
        }
    }
    matrices
}

fn compare(report: &mut Report, gpu: &Gpu, model: Model) {
    let [width, height] = HD;
    let pixels = (width * height) as usize;
    let grey = picture(HD, 1, byte).into_vec();
    let opaque: Vec<[u8; 4]> = grey.iter().map(|&grey| [grey, grey, grey, 255]).collect();
    let input = device::storage(gpu, &opaque);
    let output = device::storage(gpu, &vec![0_u32; 4 * pixels]);
    let from = rgba(&input, HD);
    let to = rgba(&output, UHD);
    let plan = gpu.plan_resize(from, to, &Resize::scale(2.0).model(model)).expect("a valid resize");

    let layers = layers(model);
    let plane: Vec<[f32; 4]> = grey.iter().map(|&grey| [grey.into(), 0.0, 0.0, 0.0]).collect();
    let plane = device::storage(gpu, &plane);
    let features = [(); 2].map(|()| device::storage(gpu, &vec![0_f32; pixels * layers[0].outputs]));
    let plain = |(index, layer): (usize, &Layer)| {
        let wgsl = format!(
            "const SIZE = vec2({width}u, {height}u); const INPUTS = {}u; const OUTPUTS = {}u;
            const IS_LAST = {};\n{}",
            layer.inputs.div_ceil(4),
            layer.outputs / 4,
            index + 1 == layers.len(),
            include_str!("plain_layer.wgsl")
        );
        let weights = device::buffer(gpu, &matrices(layer), wgpu::BufferUsages::UNIFORM);
        let read = if index == 0 { &plane } else { &features[(index - 1) % 2] };
        let buffers = [(0, &weights), (1, read), (2, &features[index % 2])];
        device::baseline(gpu, &wgsl, "main", &buffers, HD.map(|side| side.div_ceil(8)))
    };
    let plain: Vec<_> = layers.iter().enumerate().map(plain).collect();

    let times = medians(&mut [
        on_device(gpu, |encoder| plan.record(encoder, from, to).expect("it records")),
        on_device(gpu, |encoder| plain.iter().for_each(|layer| layer(encoder))),
    ]);
    let ours: Vec<[u8; 4]> = device::read(gpu, &output, 4 * pixels);
    let changes: Vec<[f32; 4]> = device::read(gpu, &features[(layers.len() - 1) % 2], pixels);
    // The two treat the border differently, so a row through the middle is compared.
    let y = height as usize / 2;
    for x in 20..width as usize - 20 {
        let at = y * width as usize + x;
        let theirs = (f32::from(grey[at]) + changes[at][0]).clamp(0.0, 255.0);
        let ours = f32::from(ours[2 * y * UHD[0] as usize + 2 * x][0]);
        assert!((ours - theirs).abs() < 0.6, "the baseline makes another picture");
    }
    report.compare("shader-model", &model.to_string(), "a plain shader", [times[0], times[1]], "");
}
