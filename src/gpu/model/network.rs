//! A network on the device: its weights, its features, and the passes of its later layers.

use super::work_buffers::WorkBuffer;
use crate::Result;
use crate::gpu::Gpu;
use crate::gpu::images::binder::{Bound, Pass};
use crate::gpu::images::upload::Upload;
use crate::gpu::shader::{Binding, Shader, wgsl};
use crate::model::{BuiltIn, Layer};
use bytemuck::{Pod, Zeroable};
use std::array::from_fn;
use wgpu::{Buffer, BufferUsages as Usage};

/// The workgroup of every shader of a model.
pub(in crate::gpu) const WORKGROUP: [usize; 2] = [16, 4];
/// The most rows in an invocation's column. A tile's features have this many to spare.
pub(in crate::gpu) const MOST_ROWS: usize = 8;

/// `FeatureLayout` in `features.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub(in crate::gpu) struct FeatureLayout {
    pub row: u32,
    pub group: u32,
    pub plane: u32,
    pub padding: u32,
}

impl FeatureLayout {
    /// For a tile that reads this many source pixels.
    pub fn new(network: &BuiltIn, [width, height]: [usize; 2]) -> Self {
        let row = width - 2;
        let group = row * (height - 2 + MOST_ROWS);
        let plane = group * network.widest() / 4;
        Self { row: row as u32, group: group as u32, plane: plane as u32, padding: 0 }
    }
}

/// `LayerParams` in `network.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(in crate::gpu) struct LayerParams {
    pub features: FeatureLayout,
    pub pixels: [u32; 2],
    pub lowest: f32,
    pub padding: u32,
}

/// The rows in an invocation's column: up to `most`, as many as keep its sums within 64 registers.
fn rows(layer: &Layer, most: usize) -> usize {
    most.min(if layer.outputs <= 8 { MOST_ROWS } else { MOST_ROWS / 2 })
}

pub(in crate::gpu) fn layer_shader(layer: &Layer, most_rows: usize) -> Shader {
    let bindings =
        [Binding::Params, Binding::Uniform, Binding::Read, Binding::Write, Binding::Read];
    Shader::new("network", &[wgsl!("model/features"), wgsl!("model/network")], &bindings)
        .number("INPUT_GROUPS", layer.inputs / 4)
        .number("OUTPUT_GROUPS", layer.outputs.div_ceil(4))
        .number("ROWS", rows(layer, most_rows))
}

/// The weights of one input in a group of four outputs.
fn four(layer: &Layer, group: usize, input: usize, [x, y]: [usize; 2]) -> [f32; 4] {
    from_fn(|i| layer.filter(4 * group + i, input)[y][x])
}

/// `weights` in `network_input.wgsl`.
fn first_weights(layer: &Layer) -> Vec<[[f32; 4]; 9]> {
    let taps = |group: usize| from_fn(|tap| four(layer, group, 0, [tap % 3, tap / 3]));
    (0..layer.outputs / 4).map(taps).collect()
}

/// `weights` in `network.wgsl`.
fn later_weights(layer: &Layer) -> Vec<[[f32; 4]; 4]> {
    let mut matrices = Vec::new();
    for first_input in (0..layer.inputs).step_by(4) {
        for tap in (0..9).map(|tap| [tap / 3, tap % 3]) {
            let matrix = |group: usize| from_fn(|i| four(layer, group, first_input + i, tap));
            matrices.extend((0..layer.outputs.div_ceil(4)).map(matrix));
        }
    }
    matrices
}

/// Every tile uses the same buffers. A tile's passes are in one submission, so threads can share it.
#[derive(Debug)]
pub(in crate::gpu) struct DeviceNetwork {
    pub network: &'static BuiltIn,
    /// For each layer.
    weights: Vec<Buffer>,
    /// The layers write these in turn.
    features: [Buffer; 2],
    last_varies: Buffer,
    /// The most rows in an invocation's column that leave the largest tile enough invocations.
    most_rows: usize,
}

impl DeviceNetwork {
    /// For tiles of up to `planes` planes that read up to `size` source pixels.
    pub fn new(
        gpu: &Gpu,
        network: &'static BuiltIn,
        size: [usize; 2],
        planes: usize,
    ) -> Result<Self> {
        let upload = |bytes: &[u8]| {
            let buffer =
                gpu.buffer("model weights", bytes.len(), Usage::UNIFORM | Usage::COPY_DST)?;
            gpu.upload(&buffer, bytes).map(|()| buffer)
        };
        let mut weights = vec![upload(bytemuck::cast_slice(&first_weights(&network.layers[0])))?];
        for layer in &network.layers[1..] {
            weights.push(upload(bytemuck::cast_slice(&later_weights(layer)))?);
        }
        let bytes = 16 * planes * FeatureLayout::new(network, size).plane as usize;

        Ok(Self {
            network,
            weights,
            features: [
                gpu.work_buffer(WorkBuffer::OddLayers, bytes)?,
                gpu.work_buffer(WorkBuffer::EvenLayers, bytes)?,
            ],
            last_varies: gpu.buffer("model flag", 4, Usage::STORAGE)?,
            most_rows: gpu.state.occupancy.layer_rows(size[0] * size[1]),
        })
    }

    pub fn weights(&self, layer: usize) -> Bound {
        Bound::Own(self.weights[layer].clone())
    }

    /// What this layer writes.
    pub fn features(&self, layer: usize) -> Bound {
        Bound::Own(self.features[layer % 2].clone())
    }

    pub fn last_varies(&self) -> Bound {
        Bound::Own(self.last_varies.clone())
    }

    /// The passes of all layers but the first, for a tile that reads `size` source pixels.
    pub fn later_passes(
        &self,
        gpu: &Gpu,
        upload: &mut Upload,
        size: [usize; 2],
        planes: usize,
    ) -> Result<Vec<Pass>> {
        let layers = &self.network.layers;
        let pass = |index: usize| {
            let [width, height] = size.map(|side| side - 2 * (index + 1));
            let params = upload.push_block(LayerParams {
                features: FeatureLayout::new(self.network, size),
                pixels: [width as u32, height as u32],
                lowest: if index + 1 == layers.len() { f32::MIN } else { 0.0 },
                padding: 0,
            });
            let groups = [
                width.div_ceil(WORKGROUP[0]),
                height.div_ceil(rows(&layers[index], self.most_rows) * WORKGROUP[1]),
                planes,
            ];
            let bound = [
                Bound::Params,
                self.weights(index),
                self.features(index - 1),
                self.features(index),
                self.last_varies(),
            ];
            gpu.pass(&layer_shader(&layers[index], self.most_rows), params, groups, bound)
        };
        (1..layers.len()).map(pass).collect()
    }
}
