//! The attachments that a painter draws into.

use crate::Result;
use crate::error::ensure;
use crate::paint::Encoding;
use wgpu::{DepthStencilState, TextureFormat};

/// The attachments of the render passes that a [`Painter`](crate::Painter) draws in. A
/// `wgpu::TextureFormat` converts to one, with one sample and no depth.
///
/// Colours are blended as the target holds them: as sRGB numbers in plain 8-bit and 10-bit formats,
/// as a browser does, and in linear light in sRGB and float formats. The opacity is premultiplied.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct PaintTarget {
    pub(super) format: TextureFormat,
    pub(super) samples: u32,
    pub(super) depth: Option<DepthStencilState>,
}

impl PaintTarget {
    /// One colour attachment of this format, which the device must be able to blend.
    pub fn new(format: TextureFormat) -> Self {
        Self { format, samples: 1, depth: None }
    }

    /// Sets the samples in a pixel. The painter's edges are smooth with one.
    pub fn samples(self, samples: u32) -> Self {
        Self { samples, ..self }
    }

    /// Says that the pass has a depth or stencil attachment, and how it is used.
    ///
    /// Under a [camera](crate::View::camera), shapes are biased and tested as this says, and if it writes
    /// depth, their opaque pixels do. In a flat view only its stencil state applies, and
    /// to every pixel of the viewport.
    pub fn depth(self, depth: DepthStencilState) -> Self {
        Self { depth: Some(depth), ..self }
    }

    pub(super) fn has_depth(&self) -> bool {
        self.depth.as_ref().is_some_and(|depth| depth.format.has_depth_aspect())
    }

    pub(crate) fn encoding(&self) -> Result<Encoding> {
        use TextureFormat::*;
        let format = self.format;
        let is_plain = matches!(format, Rgba8Unorm | Bgra8Unorm | Rgb10a2Unorm | Rgba16Unorm);
        let is_linear = matches!(
            format,
            Rgba8UnormSrgb | Bgra8UnormSrgb | Rg11b10Ufloat | Rgba16Float | Rgba32Float
        );
        ensure!(is_plain || is_linear, "a painter needs an RGB or RGBA target, not {format:?}");
        Ok(if is_linear { Encoding::Linear } else { Encoding::Srgb })
    }

    /// Whether 8 bits would not hold what it blends.
    pub(super) fn needs_float_layer(&self) -> bool {
        !matches!(self.format, TextureFormat::Rgba8Unorm | TextureFormat::Bgra8Unorm)
    }
}

impl From<TextureFormat> for PaintTarget {
    fn from(format: TextureFormat) -> Self {
        Self::new(format)
    }
}
