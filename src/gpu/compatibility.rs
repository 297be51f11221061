//! What differs between wgpu 30 and 31.

use wgpu::{Queue, SubmissionIndex, Texture, TextureFormat, TextureUsages, TextureViewDimension};

pub(super) fn is_srgb(format: TextureFormat) -> bool {
    format != format.remove_srgb_suffix()
}

/// None if the device is known to be lost, and always in a browser.
pub(super) fn submit(queue: &Queue, commands: wgpu::CommandBuffer) -> Option<SubmissionIndex> {
    #[allow(clippy::useless_conversion, reason = "only wgpu 31 returns an `Option`")]
    queue.submit([commands]).into()
}

/// A 2-D texture with one level, layer and sample.
pub(super) fn flat_texture(
    label: &str,
    format: TextureFormat,
    [width, height]: [u32; 2],
    usage: TextureUsages,
) -> wgpu::TextureDescriptor<'_> {
    wgpu::TextureDescriptor {
        label: Some(label),
        size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage,
        view_formats: &[],
        #[cfg(not(feature = "wgpu-30"))]
        texture_binding_view_dimension: None,
    }
}

/// The only kind of view that a 2-D texture can be bound through, on devices that allow only one.
#[cfg(not(feature = "wgpu-30"))]
pub(super) fn only_view(texture: &Texture, _is_gl: bool) -> Option<TextureViewDimension> {
    texture.texture_binding_view_dimension()
}

/// wgpu 30 tells it from the texture's size.
#[cfg(feature = "wgpu-30")]
pub(super) fn only_view(texture: &Texture, is_gl: bool) -> Option<TextureViewDimension> {
    is_gl.then(|| match texture.depth_or_array_layers() {
        1 => TextureViewDimension::D2,
        layers if layers % 6 == 0 && texture.width() == texture.height() => {
            TextureViewDimension::Cube
        }
        _ => TextureViewDimension::D2Array,
    })
}

/// The storage buffers that a vertex and a fragment shader may both have. wgpu 30 has one limit for all stages.
pub(super) fn storage_buffers_for_drawing(limits: &wgpu::Limits) -> u32 {
    let most = limits.max_storage_buffers_per_shader_stage;
    #[cfg(not(feature = "wgpu-30"))]
    let most = (most.min(limits.max_storage_buffers_in_vertex_stage))
        .min(limits.max_storage_buffers_in_fragment_stage);
    most
}
