//! Images that live on the device.

use super::passes::Access;
use crate::Result;
use crate::error::{ensure, invalid};
use crate::raster::SampleType;
use wgpu::{BufferUsages, TextureFormat, TextureUsages};

/// One of your textures, or packed pixels in one of your buffers.
///
/// The formats are `Rgba8Unorm`, `Rgba8UnormSrgb`, `Rgba16Float` and `Rgba32Float`, and as a
/// source also `Bgra8Unorm` and `Bgra8UnormSrgb`.
///
/// | | As a source | As a destination |
/// |---|---|---|
/// | Texture | `TEXTURE_BINDING` | `STORAGE_BINDING`, or `COPY_DST` at the cost of a copy |
/// | Buffer | `STORAGE` | `STORAGE` |
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct GpuImage<'a> {
    pub(super) resource: Resource<'a>,
    format: TextureFormat,
    pub(super) size: [u32; 2],
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Resource<'a> {
    Texture { texture: &'a wgpu::Texture, mip_level: u32, layer: u32 },
    Buffer { slice: wgpu::BufferSlice<'a>, bytes_per_row: u32 },
}

/// All that a plan depends on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct ImageDescriptor {
    pub format: TextureFormat,
    pub size: [u32; 2],
    pub sample_type: SampleType,
    pub binding: ImageBinding,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum ImageBinding {
    Buffer {
        bytes_per_row: u32,
    },
    Texture,
    /// Through a buffer and a copy, for a texture that shaders cannot write.
    Copy,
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
    pub(super) fn descriptor(
        &self,
        writing: bool,
        limits: &wgpu::Limits,
    ) -> Result<ImageDescriptor> {
        use TextureFormat::{Bgra8Unorm, Rgba8Unorm, Rgba16Float, Rgba32Float};
        let format = self.format;
        let [width, height] = self.size;
        let sample_type = match format.remove_srgb_suffix() {
            Rgba8Unorm => SampleType::U8,
            Bgra8Unorm if !writing => SampleType::U8,
            Rgba16Float => SampleType::F16,
            Rgba32Float => SampleType::F32,
            _ => {
                let also = if writing { "" } else { "Bgra8Unorm, Bgra8UnormSrgb, " };
                return Err(invalid!(
                    "the format {format:?} is not one of {also}Rgba8Unorm, Rgba8UnormSrgb, Rgba16Float and Rgba32Float"
                ));
            }
        };
        ensure!(width > 0 && height > 0, "an image of {width}×{height} has no pixels");
        let binding = match self.resource {
            Resource::Buffer { slice, bytes_per_row } => {
                let row = u64::from(width) * 4 * sample_type.bytes() as u64;
                ensure!(
                    bytes_per_row % 4 == 0 && u64::from(bytes_per_row) >= row,
                    "bytes_per_row must be a multiple of 4 and at least {row}, not {bytes_per_row}"
                );
                check_slice(slice, u64::from(height - 1) * u64::from(bytes_per_row) + row, limits)?;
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
                let has = |usage: TextureUsages| texture.usage().contains(usage);
                match writing {
                    false if has(TextureUsages::TEXTURE_BINDING) => ImageBinding::Texture,
                    false => return Err(invalid!("the texture needs the usage TEXTURE_BINDING")),
                    true if has(TextureUsages::STORAGE_BINDING) && !format.has_srgb_suffix() => {
                        ImageBinding::Texture
                    }
                    true if has(TextureUsages::COPY_DST) => ImageBinding::Copy,
                    true => {
                        return Err(invalid!(
                            "the texture needs the usage COPY_DST or, unless it is sRGB, STORAGE_BINDING"
                        ));
                    }
                }
            }
        };
        Ok(ImageDescriptor { format, size: self.size, sample_type, binding })
    }

    /// Whether the two cannot be read and written by one pass.
    pub(super) fn conflicts_with(&self, other: &Self) -> bool {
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

/// Checks that a caller's slice can be bound as storage, and holds `needed` bytes.
pub(super) fn check_slice(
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
pub(super) fn slice_binding<'a>(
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
        self.format.has_srgb_suffix()
    }

    pub fn access(&self) -> Access {
        match self.binding {
            ImageBinding::Texture => Access::Texture(self.format),
            _ => Access::Buffer {
                bgra: self.format.remove_srgb_suffix() == TextureFormat::Bgra8Unorm,
            },
        }
    }
}
