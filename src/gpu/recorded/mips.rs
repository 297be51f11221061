//! Making a texture's mip levels.

use crate::error::ensure;
use crate::gpu::compatibility::is_srgb;
use crate::gpu::{Gpu, GpuImage, GpuResize};
use crate::{Filter, Light, Resize, Result};
use wgpu::{CommandEncoder, Texture};

/// The resizes that fill every mip level of a texture from its first.
///
/// ```
/// use respline::{Gpu, Kernel, wgpu};
/// fn fill(gpu: &Gpu, encoder: &mut wgpu::CommandEncoder, texture: &wgpu::Texture) -> respline::Result<()> {
///     gpu.plan_mips(texture, Kernel::MITCHELL)?.record(encoder, texture)
/// }
/// ```
#[derive(Debug)]
pub struct GpuMips {
    /// From each level to the next.
    steps: Vec<GpuResize>,
}

impl Gpu {
    /// Prepares the mip chain of textures of this shape, which must serve as both a source and a
    /// destination of a [`GpuImage`].
    ///
    /// Each level is made from the one before, and shows all of it, also where a side is odd. An sRGB
    /// format is filtered in linear light, unless the filter asks for [`Light::Sigmoid`]. Colour is
    /// weighted by alpha as the filter says.
    pub fn plan_mips(&self, texture: &Texture, filter: impl Into<Filter>) -> Result<GpuMips> {
        let mut filter = filter.into();
        if is_srgb(texture.format()) && filter.light == Light::Encoded {
            filter.light = Light::Linear;
        }
        let step = |level: u32| {
            let [from, to] =
                [level - 1, level].map(|level| GpuImage::subresource(texture, level, 0));
            let [width, height] = to.size;
            self.plan_resize(from, to, &Resize::to(width, height).filter(filter.clone()))
        };
        Ok(GpuMips { steps: (1..texture.mip_level_count()).map(step).collect::<Result<_>>()? })
    }
}

impl GpuMips {
    /// Records the whole chain, for each layer. It creates no buffer or pipeline, and never waits. The
    /// texture may be another than the planned one, if its size, levels, format and usages are the same.
    pub fn record(&self, encoder: &mut CommandEncoder, texture: &Texture) -> Result<()> {
        let (levels, planned) = (texture.mip_level_count() as usize, self.steps.len() + 1);
        ensure!(
            levels == planned,
            "the texture has {levels} mip levels, but the plan is for {planned}"
        );
        for layer in 0..texture.depth_or_array_layers() {
            let level = |level: u32| GpuImage::subresource(texture, level, layer);
            for (step, from) in self.steps.iter().zip(0..) {
                step.record(encoder, level(from), level(from + 1))?;
            }
        }
        Ok(())
    }
}
