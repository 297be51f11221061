//! The painter's own picture.

use super::passes::Sizes;
use crate::gpu::Gpu;
use crate::gpu::compatibility::flat_texture;
use crate::{Error, Result};
use wgpu::{TextureFormat, TextureUsages, TextureView};

pub(super) const DEPTHS_FORMAT: TextureFormat = TextureFormat::R32Float;

#[derive(Clone, PartialEq)]
pub(super) struct Layer {
    pub colours: TextureView,
    /// Of each pixel's top shape. Where no depth is tested, it has one pixel.
    pub depths: TextureView,
}

impl Layer {
    pub fn check_size(gpu: &Gpu, [width, height]: [u32; 2]) -> Result<()> {
        let most = gpu.state.limits.max_texture_dimension_2d;
        if width.max(height) > most {
            return Err(Error::TooLarge(format!(
                "the view is {width}×{height}, and this device's textures have sides of at most {most}"
            )));
        }
        Ok(())
    }

    /// A layer for these sizes, with the textures of an old one where they will do.
    pub fn new(gpu: &Gpu, old: Option<Self>, sizes: Sizes) -> Result<Self> {
        let texture = |old: Option<TextureView>, format: TextureFormat, size: [u32; 2]| {
            let fits = |old: &TextureView| [old.texture().width(), old.texture().height()] == size;
            if let Some(old) = old.filter(fits) {
                return Ok(old);
            }
            let usage = TextureUsages::STORAGE_BINDING | TextureUsages::TEXTURE_BINDING;
            let descriptor = flat_texture("respline painter's layer", format, size, usage);
            gpu.scoped(|| {
                Ok(gpu.device.create_texture(&descriptor).create_view(&Default::default()))
            })
        };
        let (colours, depths) = old.map(|old| (old.colours, old.depths)).unzip();
        let deep_size = if sizes.variant.has_depths() { sizes.view } else { [1, 1] };
        Ok(Self {
            colours: texture(colours, sizes.variant.layer_format(), sizes.view)?,
            depths: texture(depths, DEPTHS_FORMAT, deep_size)?,
        })
    }
}
