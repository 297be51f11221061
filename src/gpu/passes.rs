//! The host's side of the image shaders: their parameters, their variants and their tables.

use super::shader::{Binding, PARAMS_BYTES, Shader, wgsl};
use crate::Edge;
use crate::raster::{Alpha, Format, SampleType, Tone, ToneMap};
use bytemuck::{Pod, Zeroable};
use std::sync::Arc;

/// Invocations in a workgroup, all along one row.
pub(super) const WORKGROUP: usize = 64;

/// How a shader reaches an image.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Access {
    Buffer { bgra: bool },
    Texture(wgpu::TextureFormat),
}

impl Default for Access {
    fn default() -> Self {
        Self::Buffer { bgra: false }
    }
}

/// The bindings of an image shader with this source and destination.
pub(super) fn bindings([from, to]: [Access; 2]) -> [Binding; 6] {
    let from = if let Access::Texture(_) = from { Binding::ReadTexture } else { Binding::Read };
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
pub(super) struct BufferLayout {
    pub offset: u32,
    pub stride: u32,
    pub layer: u32,
    pub tone: u32,
}

/// `ImageParams` in `pixels.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
pub(super) struct ImageParams {
    pub source: BufferLayout,
    pub destination: BufferLayout,
    pub size: [u32; 2],
    pub corner: [u32; 2],
    pub extent: [i32; 2],
    pub origin: [i32; 2],
    pub entries: [u32; 2],
    pub weights: [u32; 2],
    pub anti_ringing: [f32; 2],
    pub fill: f32,
    pub walk: u32,
}

pub(super) fn quads(width: usize, format: &Format) -> usize {
    (width * format.channels).div_ceil(4)
}

/// The bytes of a row that is padded to whole quads.
pub(super) fn row_bytes(width: usize, format: &Format) -> usize {
    quads(width, format) * 4 * format.sample_type.bytes()
}

/// Where a pass reads or writes.
#[derive(Clone, Debug)]
pub(super) struct Surface {
    pub format: Format,
    pub layout: BufferLayout,
    pub access: Access,
    /// The rule for reads outside it. A tile from the host has no need of one.
    pub edge: Edge,
}

impl Surface {
    /// Images of this size one after another in a buffer, from the byte `offset` on.
    pub fn packed(offset: usize, [width, height]: [usize; 2], format: Format) -> Self {
        let stride = row_bytes(width, &format) / 4;
        let layout = BufferLayout {
            offset: (offset / 4) as u32,
            stride: stride as u32,
            layer: (stride * height) as u32,
            tone: 0,
        };
        Self { format, layout, access: Access::default(), edge: Edge::Clamp }
    }
}

/// The shader for a stage between two ends.
pub(super) fn image_shader(
    name: &'static str,
    stage: &[&'static str],
    from: &Surface,
    to: &Surface,
) -> Shader {
    let read = if let Access::Texture(_) = from.access {
        wgsl!("read_texture")
    } else {
        wgsl!("read_buffer")
    };
    let write = if let Access::Texture(_) = to.access {
        wgsl!("write_texture")
    } else {
        wgsl!("write_buffer")
    };
    let edge = match from.edge {
        Edge::Wrap => "WRAP",
        Edge::Constant(_) => "CONSTANT",
        _ => "INSIDE",
    };
    let files = [&[wgsl!("pixels"), read, write], stage].concat();
    let mut shader = Shader::new(name, &files, &bindings([from.access, to.access]))
        .number("CHANNELS", from.format.channels)
        .constant("EDGE", edge)
        .constant("SOURCE_BGRA", from.access == Access::Buffer { bgra: true })
        .constant(
            "SOURCE_SRGB",
            matches!(from.access, Access::Texture(format) if format.has_srgb_suffix()),
        );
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

/// The bytes of one buffer that holds everything a submission reads.
#[derive(Default)]
pub(super) struct Upload {
    pub bytes: Vec<u8>,
    /// The tone curves that are in it, and where their decoder and encoder lie.
    tones: Vec<(Arc<Tone>, [u32; 2])>,
}

impl Upload {
    pub fn clear(&mut self) {
        self.bytes.clear();
        self.tones.clear();
    }

    /// Pads to a multiple of `bytes`, and returns the length.
    pub fn align(&mut self, bytes: usize) -> usize {
        self.bytes.resize(self.bytes.len().next_multiple_of(bytes), 0);
        self.bytes.len()
    }

    /// Appends `items`, and returns where they lie in an array of their type.
    pub fn push<T: Pod>(&mut self, items: &[T]) -> u32 {
        let index = self.align(size_of::<T>()) / size_of::<T>();
        self.bytes.extend_from_slice(bytemuck::cast_slice(items));
        index as u32
    }

    /// Appends a pass's parameters, with the tone curves that they need, and returns their offset.
    pub fn push_params(&mut self, params: ImageParams, from: &Surface, to: &Surface) -> usize {
        let source = BufferLayout { tone: self.tone(&from.format)[0], ..from.layout };
        let destination = BufferLayout { tone: self.tone(&to.format)[1], ..to.layout };
        let offset = self.align(PARAMS_BYTES);
        self.bytes.extend_from_slice(bytemuck::bytes_of(&ImageParams {
            source,
            destination,
            ..params
        }));
        self.align(PARAMS_BYTES);
        offset
    }

    fn tone(&mut self, format: &Format) -> [u32; 2] {
        let Some(tone) = &format.tone else { return [0; 2] };
        if let Some((_, places)) = self.tones.iter().find(|(known, _)| Arc::ptr_eq(known, tone)) {
            return *places;
        }
        let places = [&tone.decoder, &tone.encoder].map(|ToneMap { lookup, .. }| {
            let place = self.push(&[lookup.ends]);
            self.push(&lookup.pieces);
            place
        });
        self.tones.push((tone.clone(), places));
        places
    }

    /// The most that parameters, tone curves and alignment add to a tile between these formats.
    pub fn overhead(from: &Format, to: &Format) -> usize {
        let tone = |format: &Format| {
            format.tone.as_ref().map_or(0, |tone| 16 * tone.decoder.lookup.pieces.len())
        };
        tone(from).max(tone(to)) + 8 * PARAMS_BYTES
    }
}
