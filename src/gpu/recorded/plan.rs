//! Resizing between images that stay on the device.

use super::gl_textures::{AllLevels, LayerNumbers};
use super::image::{
    GpuImage, ImageBinding, ImageDescriptor, Resource, Role, buffer_bytes, slice_binding,
};
use super::recipe::{PlannedImage, Recipe};
use super::tiles::{RecordedTile, TilePlanner};
use crate::error::ensure;
use crate::gpu::Gpu;
use crate::gpu::images::binder::Binder;
use crate::gpu::images::upload::Upload;
use crate::gpu::shader::compute_pass;
use crate::raster::Separable;
use crate::{Resize, Result, Warp};
use wgpu::{BindingResource, Buffer, BufferUsages as Usage};

/// A resize or a warp between images on the device, with its tables uploaded and its pipelines built.
///
/// Keep it and [`record`](Self::record) it each frame, for any images of the planned shape.
///
/// ```
/// use respline::{Gpu, GpuImage, Resize, wgpu};
/// fn double(gpu: &Gpu, encoder: &mut wgpu::CommandEncoder, from: &wgpu::Texture, to: &wgpu::Texture) -> respline::Result<()> {
///     let (from, to) = (GpuImage::texture(from), GpuImage::texture(to));
///     gpu.plan_resize(from, to, &Resize::scale(2.0))?.record(encoder, from, to)
/// }
/// ```
#[derive(Debug)]
pub struct GpuResize {
    gpu: Gpu,
    source: PlannedImage,
    destination: PlannedImage,
    tables: Buffer,
    scratch: Buffer,
    /// What a destination that needs a copy is first written to.
    band: Buffer,
    tiles: Vec<RecordedTile>,
    layer_numbers: Option<LayerNumbers>,
    all_levels: Option<AllLevels>,
}

impl Gpu {
    /// The descriptors of a source and a destination. With `copies`, a texture is not stored to.
    fn describe(
        &self,
        source: GpuImage,
        destination: GpuImage,
        copies: bool,
    ) -> Result<(ImageDescriptor, ImageDescriptor)> {
        ensure!(
            !source.conflicts_with(&destination),
            "the source and the destination must not be the same texture level or buffer"
        );
        // On GL, stores to a texture vanish while another of its levels is read.
        let copies =
            copies || (self.state.is_gl && source.whole_texture() == destination.whole_texture());
        let role = if copies { Role::CopiedDestination } else { Role::Destination };
        Ok((
            source.descriptor(Role::Source, self).map_err(|error| error.about("source"))?,
            destination.descriptor(role, self).map_err(|error| error.about("destination"))?,
        ))
    }

    /// Prepares a resize between images of these shapes. The destination must have the size that
    /// `resize` gives. Rotation and `ewa-lanczos` have the limits of [`plan_warp`](Self::plan_warp).
    pub fn plan_resize(
        &self,
        source: GpuImage,
        destination: GpuImage,
        resize: &Resize,
    ) -> Result<GpuResize> {
        let (from, to) = self.describe(source, destination, false)?;
        let recipe = Recipe::of_resize(from, to, resize)?;
        self.scoped(|| self.build_resize(recipe))
    }

    /// Prepares a warp between images of these shapes. The destination must have the warp's size.
    ///
    /// It fails if the widened kernel would reach past 48 pixels (63 for `sinc`): reduce with
    /// [`plan_resize`](Self::plan_resize) first. A new map needs a new plan, which takes two small
    /// tables and compiles nothing that the last one did.
    pub fn plan_warp(
        &self,
        source: GpuImage,
        destination: GpuImage,
        warp: &Warp,
    ) -> Result<GpuResize> {
        let (from, to) = self.describe(source, destination, false)?;
        let recipe = Recipe::of_warp(from, to, warp)?;
        self.scoped(|| self.build_resize(recipe))
    }

    /// See [`Recipe::of_tables`].
    pub(crate) fn plan_tables(
        &self,
        source: GpuImage,
        destination: GpuImage,
        tables: Separable,
    ) -> Result<GpuResize> {
        let (from, to) = self.describe(source, destination, false)?;
        let recipe = Recipe::of_tables(from, to, tables)?;
        self.scoped(|| self.build_resize(recipe))
    }

    fn build_resize(&self, recipe: Recipe) -> Result<GpuResize> {
        let Recipe { source, destination, resampler } = recipe;
        let reads_layer = source.descriptor.binding == ImageBinding::Layer;
        let mut upload = Upload::default();
        // Room for that layer's number.
        upload.push(&[0.0_f32]);
        let mut planner = TilePlanner::new(self, &source, destination, upload);
        planner.plan(&resampler)?;
        let TilePlanner { destination, mut upload, tiles, scratch_bytes, band_bytes, .. } = planner;
        let tables = self.buffer(
            "resize tables",
            upload.align(4),
            Usage::STORAGE | Usage::UNIFORM | Usage::COPY_DST,
        )?;
        self.upload(&tables, &upload.bytes)?;
        let scratch = self.buffer("resize scratch", scratch_bytes, Usage::STORAGE)?;
        let band = self.buffer("resize band", band_bytes, Usage::STORAGE | Usage::COPY_SRC)?;
        let stores_on_gl =
            self.state.is_gl && destination.descriptor.binding == ImageBinding::Texture;
        Ok(GpuResize {
            layer_numbers: reads_layer.then(|| LayerNumbers::new(self)).transpose()?,
            all_levels: stores_on_gl.then(|| AllLevels::new(self)).transpose()?,
            gpu: self.clone(),
            source,
            destination,
            tables,
            scratch,
            band,
            tiles,
        })
    }
}

impl GpuResize {
    /// Records the resize. It creates no buffer or pipeline, and never waits. The images may be
    /// others than those it was planned with, if their sizes, formats and usages are the same. On GL
    /// they must also be alike in having layers or not, and in being one texture or two.
    pub fn record(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        source: GpuImage,
        destination: GpuImage,
    ) -> Result<()> {
        let copies = self.destination.descriptor.binding == ImageBinding::Copy;
        let (from, to) = self.gpu.describe(source, destination, copies)?;
        let planned = [self.source.descriptor, self.destination.descriptor];
        let on_gl = "; on GL it also matters whether a texture has layers, and whether both are one texture";
        let advice = if self.gpu.state.is_gl { on_gl } else { "" };
        ensure!(
            [from, to] == planned,
            "the images are {:?}, but the resize was planned for {planned:?}{advice}",
            [from, to]
        );
        let source_view = self.gpu.scoped(|| Ok(view(source, from)))?;
        let destination_view = self.gpu.scoped(|| Ok(view(destination, to)))?;
        let binder = Binder {
            gpu: &self.gpu,
            tables: &self.tables,
            source: self.resource(source, &self.source, &source_view),
            scratch: &self.scratch,
            destination: self.resource(destination, &self.destination, &destination_view),
        };
        let groups = binder.bind(self.tiles.iter().flat_map(|tile| &tile.passes))?;
        let mut groups = groups.iter();
        if let (Some(all_levels), Some(texture)) = (&self.all_levels, destination.whole_texture()) {
            all_levels.open(&self.gpu, encoder, texture, &self.tables)?;
        }
        if let (Some(numbers), Resource::Texture { layer, .. }) =
            (&self.layer_numbers, source.resource)
        {
            numbers.choose(encoder, layer, &self.tables);
        }

        for tile in &self.tiles {
            let mut compute = compute_pass(encoder, "respline resize");
            for (pass, group) in tile.passes.iter().zip(&mut groups) {
                pass.dispatch.record(&mut compute, group);
            }
            drop(compute);
            if let (ImageBinding::Copy, Resource::Texture { texture, mip_level, layer }) =
                (to.binding, destination.resource)
            {
                let [x, y] = tile.corner;
                let [width, height] = tile.size;
                let layout = wgpu::TexelCopyBufferLayout {
                    offset: 0,
                    bytes_per_row: Some(4 * tile.stride),
                    rows_per_image: None,
                };
                encoder.copy_buffer_to_texture(
                    wgpu::TexelCopyBufferInfo { buffer: &self.band, layout },
                    wgpu::TexelCopyTextureInfo {
                        texture,
                        mip_level,
                        origin: wgpu::Origin3d { x, y, z: layer },
                        aspect: wgpu::TextureAspect::All,
                    },
                    wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
                );
            }
        }
        Ok(())
    }

    /// What a shader binds for an image: its view, its part of a buffer, or the band.
    fn resource<'a>(
        &'a self,
        image: GpuImage<'a>,
        planned: &PlannedImage,
        view: &'a Option<wgpu::TextureView>,
    ) -> BindingResource<'a> {
        match (view, image.resource) {
            (Some(view), _) => BindingResource::TextureView(view),
            (None, Resource::Buffer { slice, bytes_per_row }) => {
                let ImageDescriptor { size, format, .. } = planned.descriptor;
                slice_binding(slice, buffer_bytes(size, format, bytes_per_row))
            }
            (None, Resource::Texture { .. }) => self.band.as_entire_binding(),
        }
    }
}

/// The view that a shader binds, if it binds the image as a texture.
fn view(image: GpuImage, descriptor: ImageDescriptor) -> Option<wgpu::TextureView> {
    use wgpu::TextureViewDimension::{D2, D2Array};
    let Resource::Texture { texture, mip_level, layer } = image.resource else { return None };
    let (dimension, base_array_layer, array_layer_count) = match descriptor.binding {
        ImageBinding::Texture => (D2, layer, Some(1)),
        ImageBinding::Layer => (D2Array, 0, None),
        ImageBinding::Buffer { .. } | ImageBinding::Copy => return None,
    };
    Some(texture.create_view(&wgpu::TextureViewDescriptor {
        label: Some("respline image"),
        dimension: Some(dimension),
        base_mip_level: mip_level,
        mip_level_count: Some(1),
        base_array_layer,
        array_layer_count,
        ..Default::default()
    }))
}
