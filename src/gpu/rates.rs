//! Work that only copies, or only multiplies and adds, to measure a device by.

use super::Gpu;
use super::shader::{Binding, Dispatch, PARAMS_BYTES, Shader, compute_pass, params_binding, wgsl};
use crate::Result;
use wgpu::{BindGroup, Buffer, BufferUsages as Usage, CommandEncoder};

const BINDINGS: [Binding; 3] = [Binding::Params, Binding::Read, Binding::Write];
/// With its copy, more than the caches of most devices hold.
const BUFFER_BYTES: usize = 64 << 20;
const INVOCATIONS: usize = 1 << 18;
const CHAINS: usize = 4;
const ROUNDS: usize = 512;

pub(super) fn shaders() -> [Shader; 2] {
    let shader = Shader::new("rates", &[wgsl!("invocation"), wgsl!("rates")], &BINDINGS)
        .number("CHAINS", CHAINS)
        .number("ROUNDS", ROUNDS);
    ["copy", "multiply_add"].map(|entry| shader.clone().entry(entry))
}

pub(crate) struct BareWork {
    source: Buffer,
    destination: Buffer,
    bindings: BindGroup,
    copy: Dispatch,
    multiply_add: Dispatch,
    /// What [`multiply_add`](Self::multiply_add) does.
    pub multiply_adds: f64,
}

impl BareWork {
    pub fn new(gpu: &Gpu) -> Result<Self> {
        let bytes = 1 << BUFFER_BYTES.min(gpu.binding_bytes()).ilog2();
        let usage = Usage::STORAGE | Usage::COPY_SRC | Usage::COPY_DST;
        let source = gpu.buffer("source to copy", bytes, usage)?;
        let destination = gpu.buffer("copy", bytes, usage)?;
        let params = gpu.buffer("parameters", PARAMS_BYTES, Usage::UNIFORM | Usage::COPY_DST)?;
        // Some devices compress memory that is all zeros.
        let fractions: Vec<f32> = (0..bytes / 4).map(|i| (i % 65_521) as f32 / 262_144.0).collect();
        gpu.upload(&source, bytemuck::cast_slice(&fractions))?;
        gpu.upload(&params, bytemuck::cast_slice(&[0.5_f32, 0.6, 0.7, 0.8]))?;
        let resources =
            [params_binding(&params), source.as_entire_binding(), destination.as_entire_binding()];
        let [copy, multiply_add] = shaders();
        let invocations = INVOCATIONS.min(bytes / 16);
        Ok(Self {
            bindings: gpu.bind(&BINDINGS, &resources)?,
            copy: gpu.folded(&copy, 0, bytes / 16 / 64)?,
            multiply_add: gpu.folded(&multiply_add, 0, invocations / 64)?,
            multiply_adds: invocations as f64 * (4 * CHAINS * ROUNDS) as f64,
            source,
            destination,
        })
    }

    /// What either copy reads and writes.
    pub fn bytes(&self) -> f64 {
        2.0 * self.source.size() as f64
    }

    pub fn copy_by_shader(&self, encoder: &mut CommandEncoder) {
        self.copy.record(&mut compute_pass(encoder, "respline copy"), &self.bindings);
    }

    pub fn copy_by_command(&self, encoder: &mut CommandEncoder) {
        encoder.copy_buffer_to_buffer(&self.source, 0, &self.destination, 0, None);
    }

    pub fn multiply_add(&self, encoder: &mut CommandEncoder) {
        self.multiply_add.record(&mut compute_pass(encoder, "respline multiply"), &self.bindings);
    }
}
