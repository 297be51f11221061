//! Images that live on the device.

use crate::Result;
use crate::error::{ensure, invalid};
use crate::gpu::Gpu;
use crate::gpu::compatibility::{is_srgb, only_view};
use crate::gpu::images::passes::Access;
use crate::raster::SampleType;
use wgpu::{BufferUsages, TextureFormat, TextureUsages};

/// One of your textures, or packed pixels in one of your buffers.
///
/// The formats are `Rgba8Unorm` and `Bgra8Unorm`, plain or sRGB; `Rgba16Float` and `Rgba32Float`;
/// `Rg8Unorm`, whose second channel is never alpha; and `R8Unorm`, `R16Float` and `R32Float`.
///
/// | | As a source | As a destination |
/// |---|---|---|
/// | Texture | `TEXTURE_BINDING` | `COPY_DST`, at the cost of a copy; or `STORAGE_BINDING` |
/// | Buffer | `STORAGE` | `STORAGE` |
///
/// `STORAGE_BINDING` serves for `Rgba8Unorm`, `Rgba16Float`, `Rgba32Float` and `R32Float`. On GL it
/// does not serve for a texture with layers, or for one that is also the source.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct GpuImage<'a> {
    pub(in crate::gpu) resource: Resource<'a>,
    format: TextureFormat,
    pub(in crate::gpu) size: [u32; 2],
}

#[derive(Clone, Copy, Debug)]
pub(in crate::gpu) enum Resource<'a> {
    Texture { texture: &'a wgpu::Texture, mip_level: u32, layer: u32 },
    Buffer { slice: wgpu::BufferSlice<'a>, bytes_per_row: u32 },
}

/// All that a plan depends on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::gpu) struct ImageDescriptor {
    pub format: TextureFormat,
    pub size: [u32; 2],
    pub sample_type: SampleType,
    pub channels: usize,
    pub binding: ImageBinding,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::gpu) enum ImageBinding {
    Buffer {
        bytes_per_row: u32,
    },
    Texture,
    /// As one of all the layers, on a device that cannot bind a single one.
    Layer,
    /// Through a buffer and a copy, for a texture that shaders cannot write.
    Copy,
}

/// What an image is used as.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::gpu) enum Role {
    Source,
    Destination,
    /// A destination that gets a copy even if shaders could write it.
    CopiedDestination,
}

/// The sample type and the channels.
pub(in crate::gpu) fn samples_of(format: TextureFormat) -> Result<(SampleType, usize)> {
    use TextureFormat::*;
    Ok(match format.remove_srgb_suffix() {
        Rgba8Unorm | Bgra8Unorm => (SampleType::U8, 4),
        Rgba16Float => (SampleType::F16, 4),
        Rgba32Float => (SampleType::F32, 4),
        Rg8Unorm => (SampleType::U8, 2),
        R8Unorm => (SampleType::U8, 1),
        R16Float => (SampleType::F16, 1),
        R32Float => (SampleType::F32, 1),
        _ => {
            return Err(invalid!(
                "the format {format:?} is not one of Rgba8Unorm, Bgra8Unorm, those two in sRGB, \
                 Rgba16Float, Rgba32Float, Rg8Unorm, R8Unorm, R16Float and R32Float"
            ));
        }
    })
}

/// Whether every device lets shaders write it.
pub(in crate::gpu) fn is_storable(format: TextureFormat) -> bool {
    use TextureFormat::{R32Float, Rgba8Unorm, Rgba16Float, Rgba32Float};
    matches!(format, Rgba8Unorm | Rgba16Float | Rgba32Float | R32Float)
}

fn texture_binding(texture: &wgpu::Texture, role: Role, is_gl: bool) -> Result<ImageBinding> {
    use wgpu::TextureViewDimension::{D2, D2Array};
    let has = |usage: TextureUsages| texture.usage().contains(usage);
    let view = only_view(texture, is_gl).unwrap_or(D2);
    if role == Role::Source {
        ensure!(has(TextureUsages::TEXTURE_BINDING), "the texture needs the usage TEXTURE_BINDING");
        return match view {
            D2 => Ok(ImageBinding::Texture),
            D2Array => Ok(ImageBinding::Layer),
            _ => Err(invalid!("this device cannot read one face of a cube map")),
        };
    }
    let may_store = role == Role::Destination && view == D2 && is_storable(texture.format());
    if may_store && has(TextureUsages::STORAGE_BINDING) {
        return Ok(ImageBinding::Texture);
    }
    let other = if may_store { " or STORAGE_BINDING" } else { ": shaders cannot write it here" };
    ensure!(has(TextureUsages::COPY_DST), "the texture needs the usage COPY_DST{other}");
    Ok(ImageBinding::Copy)
}

impl<'a> GpuImage<'a> {
    /// The first level and layer of a 2-D texture.
    pub fn texture(texture: &'a wgpu::Texture) -> Self {
        Self::subresource(texture, 0, 0)
    }

    /// One mip level of one layer of a 2-D texture.
    pub fn subresource(texture: &'a wgpu::Texture, mip_level: u32, layer: u32) -> Self {
        let size =
            [texture.width(), texture.height()].map(|side| (side >> mip_level.min(31)).max(1));
        Self {
            resource: Resource::Texture { texture, mip_level, layer },
            format: texture.format(),
            size,
        }
    }

    /// Rows of pixels in a buffer. The slice must start at a multiple of the device's storage
    /// offset alignment (256 always works), and `bytes_per_row` be a multiple of 4.
    pub fn buffer(
        slice: wgpu::BufferSlice<'a>,
        format: TextureFormat,
        width: u32,
        height: u32,
        bytes_per_row: u32,
    ) -> Self {
        Self { resource: Resource::Buffer { slice, bytes_per_row }, format, size: [width, height] }
    }

    /// Checks everything that wgpu would otherwise report later, to the caller's error handler.
    pub(in crate::gpu) fn descriptor(&self, role: Role, gpu: &Gpu) -> Result<ImageDescriptor> {
        let format = self.format;
        let [width, height] = self.size;
        let (sample_type, channels) = samples_of(format)?;
        ensure!(width > 0 && height > 0, "an image of {width}×{height} has no pixels");
        let binding = match self.resource {
            Resource::Buffer { slice, bytes_per_row } => {
                let row = u64::from(width) * (channels * sample_type.bytes()) as u64;
                ensure!(
                    bytes_per_row % 4 == 0 && u64::from(bytes_per_row) >= row,
                    "bytes_per_row must be a multiple of 4 and at least {row}, not {bytes_per_row}"
                );
                check_slice(
                    slice,
                    buffer_bytes(self.size, format, bytes_per_row),
                    &gpu.state.limits,
                )?;
                ImageBinding::Buffer { bytes_per_row }
            }
            Resource::Texture { texture, mip_level, layer } => {
                let is_flat = texture.dimension() == wgpu::TextureDimension::D2
                    && texture.sample_count() == 1;
                ensure!(
                    is_flat,
                    "the texture must be 2-D with one sample a pixel; resolve a multisampled one first"
                );
                ensure!(
                    mip_level < texture.mip_level_count()
                        && layer < texture.depth_or_array_layers(),
                    "the texture has no mip level {mip_level} in layer {layer}"
                );
                texture_binding(texture, role, gpu.state.is_gl)?
            }
        };
        Ok(ImageDescriptor { format, size: self.size, sample_type, channels, binding })
    }

    pub(in crate::gpu) fn whole_texture(&self) -> Option<&'a wgpu::Texture> {
        if let Resource::Texture { texture, .. } = self.resource { Some(texture) } else { None }
    }

    /// Whether the two cannot be read and written by one pass.
    pub(in crate::gpu) fn conflicts_with(&self, other: &Self) -> bool {
        match (self.resource, other.resource) {
            (Resource::Buffer { slice, .. }, Resource::Buffer { slice: other, .. }) => {
                slice.buffer() == other.buffer()
            }
            (
                Resource::Texture { texture, mip_level, layer },
                Resource::Texture { texture: t, mip_level: m, layer: l },
            ) => (texture, mip_level, layer) == (t, m, l),
            _ => false,
        }
    }
}

/// The bytes that an image in a buffer spans, in whole words.
pub(in crate::gpu) fn buffer_bytes(
    [width, height]: [u32; 2],
    format: TextureFormat,
    bytes_per_row: u32,
) -> u64 {
    let row = u64::from(width) * u64::from(format.block_copy_size(None).unwrap_or(0));
    u64::from(height - 1) * u64::from(bytes_per_row) + row.next_multiple_of(4)
}

/// Checks that a caller's slice can be bound as storage, and holds `needed` bytes.
pub(in crate::gpu) fn check_slice(
    slice: wgpu::BufferSlice,
    needed: u64,
    limits: &wgpu::Limits,
) -> Result<()> {
    let alignment = u64::from(limits.min_storage_buffer_offset_alignment);
    let most = limits.max_storage_buffer_binding_size;
    ensure!(
        slice.buffer().usage().contains(BufferUsages::STORAGE),
        "the buffer needs the usage STORAGE"
    );
    ensure!(
        slice.offset().is_multiple_of(alignment),
        "the slice must start at a multiple of {alignment} bytes"
    );
    ensure!(slice.size() >= needed, "the slice needs {needed} bytes, but has {}", slice.size());
    ensure!(needed <= most, "the slice needs {needed} bytes, and this device binds at most {most}");
    Ok(())
}

/// The binding of a slice's first `bytes`.
pub(in crate::gpu) fn slice_binding<'a>(
    slice: wgpu::BufferSlice<'a>,
    bytes: u64,
) -> wgpu::BindingResource<'a> {
    let buffer = slice.buffer();
    let offset = slice.offset();
    wgpu::BindingResource::Buffer(wgpu::BufferBinding {
        buffer,
        offset,
        size: wgpu::BufferSize::new(bytes),
    })
}

impl ImageDescriptor {
    pub fn is_srgb(&self) -> bool {
        is_srgb(self.format)
    }

    pub fn access(&self) -> Access {
        match self.binding {
            ImageBinding::Texture => Access::Texture(self.format),
            ImageBinding::Layer => Access::Layer(self.format),
            ImageBinding::Buffer { .. } | ImageBinding::Copy => Access::Buffer {
                bgra: self.format.remove_srgb_suffix() == TextureFormat::Bgra8Unorm,
            },
        }
    }
}
