//! The host's side of the image shaders: their parameters and their variants.

use super::binder::Bound;
use crate::Edge;
use crate::gpu::compatibility::is_srgb;
use crate::gpu::shader::{Binding, Shader, wgsl};
use crate::model::LUMA;
use crate::raster::{Alpha, Format, SampleType};
use bytemuck::{Pod, Zeroable};

/// Invocations in a workgroup, all along one row.
pub(in crate::gpu) const WORKGROUP: usize = 64;

/// How a shader reaches an image.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::gpu) enum Access {
    /// A buffer of our own, whose rows are padded to whole quads.
    Padded,
    /// A buffer in which what follows a row must be left alone.
    Buffer {
        bgra: bool,
    },
    Texture(wgpu::TextureFormat),
    /// One layer of a texture that is bound whole. Only a source is.
    Layer(wgpu::TextureFormat),
}

impl Access {
    /// Whether a shader that reads it gets light, and not the stored codes.
    pub fn decodes_srgb(self) -> bool {
        matches!(self, Self::Texture(format) | Self::Layer(format) if is_srgb(format))
    }
}

/// What an image shader between these surfaces binds.
pub(in crate::gpu) fn between(from: &Surface, to: &Surface) -> [Bound; 6] {
    [
        Bound::Params,
        Bound::Tables,
        from.bound.clone(),
        to.bound.clone(),
        Bound::Tables,
        Bound::Tables,
    ]
}

/// The bindings of an image shader with this source and destination.
fn bindings(from: Access, to: Access) -> [Binding; 6] {
    let from = match from {
        Access::Padded | Access::Buffer { .. } => Binding::Read,
        Access::Texture(_) => Binding::ReadTexture,
        Access::Layer(_) => Binding::ReadLayers,
    };
    let to = if let Access::Texture(format) = to {
        Binding::WriteTexture(format)
    } else {
        Binding::Write
    };
    [Binding::Params, Binding::Read, from, to, Binding::Read, Binding::Read]
}

/// `BufferLayout` in `pixels.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
pub(in crate::gpu) struct BufferLayout {
    pub offset: u32,
    pub stride: u32,
    pub layer: u32,
    pub tone: u32,
}

/// `ImageParams` in `pixels.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
pub(in crate::gpu) struct ImageParams {
    pub source: BufferLayout,
    pub destination: BufferLayout,
    pub size: [u32; 2],
    pub corner: [u32; 2],
    pub extent: [i32; 2],
    pub origin: [i32; 2],
    pub fill: f32,
    pub padding: u32,
}

pub(in crate::gpu) fn quads(width: usize, format: &Format) -> usize {
    (width * format.channels).div_ceil(4)
}

/// The bytes of a row that is padded to whole quads.
pub(in crate::gpu) fn row_bytes(width: usize, format: &Format) -> usize {
    quads(width, format) * 4 * format.sample_type.bytes()
}

/// Where a pass reads or writes.
#[derive(Clone, Debug)]
pub(in crate::gpu) struct Surface {
    pub bound: Bound,
    pub format: Format,
    pub layout: BufferLayout,
    pub access: Access,
    /// The rule for reads outside it. A tile from the host has no need of one.
    pub edge: Edge,
}

impl Surface {
    /// Images of this size one after another in a buffer, from the byte `offset` on.
    pub fn packed(
        bound: Bound,
        offset: usize,
        [width, height]: [usize; 2],
        format: Format,
    ) -> Self {
        let stride = row_bytes(width, &format) / 4;
        let layout = BufferLayout {
            offset: (offset / 4) as u32,
            stride: stride as u32,
            layer: (stride * height) as u32,
            tone: 0,
        };
        Self { bound, format, layout, access: Access::Padded, edge: Edge::Clamp }
    }
}

/// The shader for a stage between two surfaces.
pub(in crate::gpu) fn image_shader(
    name: &'static str,
    stage: &[&'static str],
    from: &Surface,
    to: &Surface,
) -> Shader {
    let read: &[&str] = match from.access {
        Access::Padded | Access::Buffer { .. } => &[wgsl!("images/read_buffer")],
        Access::Texture(_) => &[wgsl!("images/read_texture"), wgsl!("images/texel_of_view")],
        Access::Layer(_) => &[wgsl!("images/read_texture"), wgsl!("images/texel_of_layer")],
    };
    let write = if let Access::Texture(_) = to.access {
        wgsl!("images/write_texture")
    } else {
        wgsl!("images/write_buffer")
    };
    let edge = match from.edge {
        Edge::Wrap => "WRAP",
        Edge::Constant(_) => "CONSTANT",
        _ => "INSIDE",
    };
    let takes_light = from.format.tone.as_ref().is_some_and(|tone| tone.takes_device_light());
    let files = [&[wgsl!("images/pixels"), write], read, stage].concat();
    let mut shader = Shader::new(name, &files, &bindings(from.access, to.access))
        .number("CHANNELS", from.format.channels)
        .constant("EDGE", edge)
        .constant("SOURCE_BGRA", from.access == Access::Buffer { bgra: true })
        .constant("SOURCE_NEEDS_CODES", from.access.decodes_srgb() && !takes_light)
        .constant("DESTINATION_BGRA", to.access == Access::Buffer { bgra: true })
        .constant("KEEPS_PADDING", to.access != Access::Padded && to.format.channels < 4);
    if let Access::Texture(format) = to.access {
        let format = format!("{format:?}").to_lowercase();
        shader =
            shader.alias("DestinationTexture", &format!("texture_storage_2d<{format}, write>"));
    }
    for (side, format) in [("SOURCE", &from.format), ("DESTINATION", &to.format)] {
        let sample_type = match format.sample_type {
            SampleType::U8 => "U8",
            SampleType::U16 => "U16",
            SampleType::F16 => "F16",
            SampleType::F32 => "F32",
        };
        let alpha = match format.alpha {
            Alpha::None if format.last_is_data => "DATA",
            Alpha::None => "NO_ALPHA",
            Alpha::Straight => "STRAIGHT",
            Alpha::Premultiplied => "PREMULTIPLIED",
        };
        let shift = format.tone.as_ref().map_or(0, |tone| tone.decoder.lookup.shift);
        shader = shader
            .constant(&format!("{side}_TYPE"), sample_type)
            .constant(&format!("{side}_ALPHA"), alpha)
            .number(&format!("{side}_TONE"), shift as usize);
    }
    shader
}

/// The source of a pass that reads it through `positions.wgsl`.
pub(in crate::gpu) struct TileSource<'a> {
    pub surface: &'a Surface,
    /// The surface's column and row for each of those that the pass reads.
    pub positions: [Vec<i32>; 2],
    /// If the host knows that, it spares the device from finding out.
    pub last_is_flat: bool,
}

impl<'a> TileSource<'a> {
    /// For a surface of this size that has just what is read.
    pub fn whole(surface: &'a Surface, size: [usize; 2]) -> Self {
        Self { surface, positions: size.map(|len| (0..len as i32).collect()), last_is_flat: false }
    }
}

/// [`image_shader`], for a stage that reads a [`TileSource`].
pub(in crate::gpu) fn positions_shader(
    name: &'static str,
    stage: &[&'static str],
    from: &Surface,
    to: &Surface,
) -> Shader {
    let [red, green, blue] = LUMA;
    image_shader(name, &[&[wgsl!("images/positions")], stage].concat(), from, to)
        .constant("LUMA", format_args!("vec3({red}, {green}, {blue})"))
}
