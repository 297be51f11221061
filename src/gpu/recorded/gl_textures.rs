//! What a recorded resize needs on GL, which has no views of a texture's levels and layers.

use crate::Result;
use crate::gpu::Gpu;
use crate::gpu::shader::{Binding, Dispatch, Shader, compute_pass, params_binding, wgsl};
use wgpu::{BindingResource, Buffer, BufferUsages, CommandEncoder, TextureUsages};

/// The number of every layer that a texture can have, for `texel_of_layer.wgsl`.
#[derive(Debug)]
pub(in crate::gpu) struct LayerNumbers(Buffer);

impl LayerNumbers {
    pub fn new(gpu: &Gpu) -> Result<Self> {
        let count = gpu.state.limits.max_texture_array_layers;
        let numbers: Vec<f32> = (0..count).map(|layer| layer as f32).collect();
        let bytes: &[u8] = bytemuck::cast_slice(&numbers);
        let usage = BufferUsages::COPY_SRC | BufferUsages::COPY_DST;
        let buffer = gpu.buffer("layer numbers", bytes.len(), usage)?;
        gpu.upload(&buffer, bytes).map(|()| Self(buffer))
    }

    /// Makes the passes that follow read this layer.
    pub fn choose(&self, encoder: &mut CommandEncoder, layer: u32, tables: &Buffer) {
        encoder.copy_buffer_to_buffer(&self.0, 4 * u64::from(layer), tables, 0, 4);
    }
}

pub(in crate::gpu) fn all_levels_shader() -> Shader {
    Shader::new(
        "all levels",
        &[wgsl!("images/all_levels")],
        &[Binding::Params, Binding::ReadTexture],
    )
}

/// Runs `all_levels.wgsl`, which explains itself.
#[derive(Debug)]
pub(in crate::gpu) struct AllLevels(Dispatch);

impl AllLevels {
    pub fn new(gpu: &Gpu) -> Result<Self> {
        gpu.folded(&all_levels_shader(), 0, 1).map(Self)
    }

    /// Lets the passes that follow store to any level of the texture.
    pub fn open(
        &self,
        gpu: &Gpu,
        encoder: &mut CommandEncoder,
        texture: &wgpu::Texture,
        tables: &Buffer,
    ) -> Result<()> {
        if texture.mip_level_count() > 1 && texture.usage().contains(TextureUsages::TEXTURE_BINDING)
        {
            let view = gpu.scoped(|| Ok(texture.create_view(&Default::default())))?;
            let resources = [params_binding(tables), BindingResource::TextureView(&view)];
            let group = gpu.bind(&all_levels_shader().bindings, &resources)?;
            self.0.record(&mut compute_pass(encoder, "respline all levels"), &group);
        }
        Ok(())
    }
}
