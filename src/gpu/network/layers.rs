//! The passes between a network's input and its output.

use super::buffers::{TensorBuffers, Weights, ZERO_BYTES, vector_bytes};
use super::weights::{groups, groups_together};
use crate::gpu::Gpu;
use crate::gpu::images::binder::{Bound, Pass};
use crate::gpu::images::passes::WORKGROUP;
use crate::gpu::images::upload::Upload;
use crate::gpu::shader::{Binding, Shader, wgsl};
use crate::network::job::NetworkJob;
use crate::network::layer::{Activation, Gather, Layer};
use crate::network::schedule::{LayerStep, Place, Rows};
use crate::raster::Rect;
use crate::{Precision, Result};
use bytemuck::{Pod, Zeroable};
use wgpu::Buffer;

/// `Tensor` in `tensors.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Default, Pod, Zeroable)]
pub(in crate::gpu) struct Tensor {
    pub origin: u32,
    pub row: u32,
    pub group: u32,
    pub plane: u32,
}

/// `LayerStepParams` in `finish.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Default, Pod, Zeroable)]
pub(in crate::gpu) struct LayerStepParams {
    pub own: Tensor,
    pub input: Tensor,
    pub partner: Tensor,
    pub first_residual: Tensor,
    pub second_residual: Tensor,
    pub pixels: [i32; 4],
    pub readable: [i32; 4],
    pub residual_weights: [f32; 2],
    pub clip: [f32; 2],
    pub gain: f32,
    pub groups: u32,
    pub channels: u32,
    pub gather_weights: u32,
    pub input_groups: u32,
    pub input_origins: u32,
    pub factor: u32,
    pub large_channels: u32,
    pub strides: [u32; 2],
    pub densities: [u32; 2],
}

/// `StashParams` in `stash.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(in crate::gpu) struct StashParams {
    pub len: u32,
    pub groups: u32,
    pub source: u32,
    pub source_group: u32,
    pub destination: u32,
    pub destination_group: u32,
}

/// The file that says how a tensor's vectors are stored.
pub(super) fn storage(precision: Precision) -> &'static str {
    if precision == Precision::Half { wgsl!("network/half") } else { wgsl!("network/full") }
}

/// A convolution's invocations each make a column of `rows` pixels.
pub(in crate::gpu) fn layer_shader(layer: &Layer, precision: Precision, rows: usize) -> Shader {
    use Binding::{Params, Read, Write};
    let shader = |name: &'static str, file: &'static str| {
        let files = [storage(precision), wgsl!("network/tensors"), wgsl!("network/finish"), file];
        Shader::new(name, &files, &[Params, Read, Read, Write, Read])
    };
    let rearranging = |gather: &str, taps: usize| {
        shader("network rearrange", wgsl!("network/rearrange"))
            .constant("GATHER", gather)
            .number("TAPS", taps)
    };
    let shader = match &layer.gather {
        Gather::Convolve(convolution) => shader("network convolve", wgsl!("network/convolve"))
            .number("SIZE", convolution.size)
            .number("GROUPS", groups_together(layer))
            .number("ROWS", rows),
        Gather::Input | Gather::Copy => rearranging("COPY", 1),
        Gather::Shuffle(..) => rearranging("SHUFFLE", 1),
        Gather::Unshuffle(..) => rearranging("UNSHUFFLE", 1),
        Gather::Resize(phases) => rearranging("RESIZE", phases.taps),
    };
    let activation = match layer.activation {
        Activation::None => "NONE",
        Activation::Rectify => "RECTIFY",
        Activation::Sigmoid => "SIGMOID",
        Activation::Silu => "SILU",
        Activation::Clip(_) => "CLIP",
        Activation::Times(_) => "TIMES",
        Activation::Gate(_) => "GATE",
    };
    shader.constant("ACTIVATION", activation).number("RESIDUALS", layer.residuals.len())
}

pub(in crate::gpu) fn stash_shader(precision: Precision) -> Shader {
    let files = [storage(precision), wgsl!("invocation"), wgsl!("network/stash")];
    Shader::new("network stash", &files, &[Binding::Params, Binding::Read, Binding::Write])
}

/// A job, with its buffers.
pub(in crate::gpu) struct DeviceLayers<'a> {
    pub(super) gpu: &'a Gpu,
    pub(super) job: &'a NetworkJob,
    pub(super) buffers: &'a TensorBuffers,
    pub(super) planes: usize,
    weights: Weights,
    shaders: Vec<Shader>,
}

pub(super) fn own(buffer: &Buffer) -> Bound {
    Bound::Own(buffer.clone())
}

impl<'a> DeviceLayers<'a> {
    pub fn new(
        gpu: &'a Gpu,
        job: &'a NetworkJob,
        buffers: &'a TensorBuffers,
        planes: usize,
    ) -> Result<Self> {
        let shaders = job
            .layers()
            .iter()
            .map(|layer| layer_shader(layer, job.precision, gpu.state.occupancy.convolved_rows))
            .collect();
        Ok(Self { gpu, job, buffers, planes, weights: gpu.network_weights(&job.network)?, shaders })
    }

    /// An index of the layout's arena, in the buffer.
    fn in_buffer(&self, index: usize) -> usize {
        ZERO_BYTES / vector_bytes(self.job.precision) + index
    }

    /// With positions counted from this pixel of the domain.
    pub(super) fn tensor(&self, place: &Place, [x, y]: [i64; 2]) -> Tensor {
        let within = (y - place.corner[1]) * place.row as i64 + x - place.corner[0];
        Tensor {
            origin: (self.in_buffer(place.start) as i64 + within) as u32,
            row: place.row as u32,
            group: place.group as u32,
            plane: (place.groups * place.group) as u32,
        }
    }

    /// For any layer but the input.
    pub fn layer(&self, upload: &mut Upload, step: &LayerStep) -> Result<Pass> {
        let layer = &self.job.layers()[step.id];
        let tensor = |id: usize| self.tensor(&step.places[id], [0; 2]);
        let residual = |index: usize| {
            layer
                .residuals
                .get(index)
                .map_or_else(Default::default, |(id, weight)| (tensor(*id), *weight))
        };
        let sides =
            |Rect { x, y }: &Rect<i64>| [x.start, y.start, x.end, y.end].map(|side| side as i32);
        let first_matrix = self.weights.starts[step.id];
        let mut params = LayerStepParams {
            own: tensor(step.id),
            input: tensor(layer.inputs[0]),
            partner: layer.activation.partner().map(tensor).unwrap_or_default(),
            first_residual: residual(0).0,
            second_residual: residual(1).0,
            pixels: sides(&step.pixels),
            readable: sides(&step.readable),
            residual_weights: [residual(0).1, residual(1).1],
            clip: if let Activation::Clip(range) = layer.activation { range } else { [0.0; 2] },
            gain: layer.gain,
            groups: groups(layer) as u32,
            channels: first_matrix,
            gather_weights: first_matrix + groups(layer) as u32,
            ..LayerStepParams::default()
        };
        let (mut blocks, mut rows) = (groups(layer), 1);
        match &layer.gather {
            Gather::Convolve(_) => {
                let origins = self.input_origins(layer, step.places);
                params.input_groups = (origins.len() / self.planes) as u32;
                params.input_origins = upload.push(&origins);
                blocks = blocks.div_ceil(groups_together(layer));
                rows = self.gpu.state.occupancy.convolved_rows;
            }
            Gather::Shuffle(factor, order) | Gather::Unshuffle(factor, order) => {
                let channels =
                    layer.channels.len().min(self.job.layers()[layer.inputs[0]].channels.len());
                params.factor = *factor as u32;
                params.large_channels = channels as u32;
                params.strides = order.strides(channels, *factor).map(|stride| stride as u32);
            }
            Gather::Resize(phases) => {
                params.densities = [phases.period as u32, phases.all.len() as u32]
            }
            Gather::Input | Gather::Copy => {}
        }

        let [width, height] = step.pixels.size();
        let workgroups = blocks * (width * height.div_ceil(rows)).div_ceil(WORKGROUP);
        let shader = &self.shaders[step.id];
        let mut dispatch = self.gpu.folded(shader, upload.push_block(params), workgroups)?;
        dispatch.groups[2] = self.planes;
        let TensorBuffers { arena, last_varies, .. } = self.buffers;
        let resources =
            [Bound::Params, Bound::Tables, own(&self.weights.buffer), own(arena), own(last_varies)];
        Ok(Pass::new(shader, dispatch, resources))
    }

    /// For each plane, of each group that a convolution reads.
    fn input_origins(&self, layer: &Layer, places: &[Place]) -> Vec<u32> {
        let mut origins = Vec::new();
        for plane in 0..self.planes as u32 {
            for place in layer.inputs.iter().map(|id| &places[*id]) {
                let tensor = self.tensor(place, [0; 2]);
                let first = tensor.origin.wrapping_add(plane * tensor.plane);
                origins.extend(
                    (0..place.groups as u32).map(|group| first.wrapping_add(group * tensor.group)),
                );
            }
        }
        origins
    }

    pub fn save(&self, upload: &mut Upload, rows: &Rows) -> Result<Pass> {
        let [in_arena, in_stash] = self.ends(rows);
        self.copy(upload, rows, in_arena, in_stash)
    }

    pub fn restore(&self, upload: &mut Upload, rows: &Rows) -> Result<Pass> {
        let [in_arena, in_stash] = self.ends(rows);
        self.copy(upload, rows, in_stash, in_arena)
    }

    /// The rows in the arena, and in the stash.
    fn ends(&self, rows: &Rows) -> [End<'_>; 2] {
        let piece = self.gpu.stash_piece_bytes() / vector_bytes(self.job.precision);
        [
            End {
                buffer: &self.buffers.arena,
                start: self.in_buffer(rows.in_arena),
                group: rows.arena_group,
            },
            End {
                buffer: &self.buffers.stash[rows.in_stash / piece],
                start: rows.in_stash % piece,
                group: rows.stash_group,
            },
        ]
    }

    fn copy(&self, upload: &mut Upload, rows: &Rows, from: End, to: End) -> Result<Pass> {
        let params = upload.push_block(StashParams {
            len: rows.len as u32,
            groups: rows.groups as u32,
            source: from.start as u32,
            source_group: from.group as u32,
            destination: to.start as u32,
            destination_group: to.group as u32,
        });
        let shader = &stash_shader(self.job.precision);
        let dispatch =
            self.gpu.folded(shader, params, (rows.len * rows.groups).div_ceil(WORKGROUP))?;
        Ok(Pass::new(shader, dispatch, [Bound::Params, own(from.buffer), own(to.buffer)]))
    }
}

/// One end of a copy, in vectors.
struct End<'a> {
    buffer: &'a Buffer,
    start: usize,
    group: usize,
}
