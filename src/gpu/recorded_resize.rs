//! Resizing between images that stay on the device.

use super::Gpu;
use super::binder::{Binder, Pass};
use super::gl_textures::{AllLevels, LayerNumbers};
use super::image::{
    GpuImage, ImageBinding, ImageDescriptor, Resource, Role, buffer_bytes, slice_binding,
};
use super::passes::ImageParams;
use super::resize_recipe::{PlannedImage, Recipe, Resampler};
use super::separable::{TileBudget, TileGrid};
use super::shader::compute_pass;
use super::upload::Upload;
use super::upscale::DeviceUpscale;
use crate::error::ensure;
use crate::{Resize, Result};

use wgpu::{BindingResource, Buffer, BufferUsages as Usage};

/// A resize between images on the device, with its tables uploaded and its pipelines built.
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

#[derive(Debug)]
struct RecordedTile {
    passes: Vec<Pass>,
    corner: [u32; 2],
    size: [u32; 2],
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
    /// `resize` gives. Rotation and `ewa-lanczos` need an [`Engine`](crate::Engine).
    pub fn plan_resize(
        &self,
        source: GpuImage,
        destination: GpuImage,
        resize: &Resize,
    ) -> Result<GpuResize> {
        let (from, to) = self.describe(source, destination, false)?;
        let recipe = Recipe::new(from, to, resize)?;
        self.scoped(|| self.build_resize(recipe))
    }

    fn build_resize(&self, recipe: Recipe) -> Result<GpuResize> {
        let Recipe { source, mut destination, resampler } = recipe;
        let copies = destination.descriptor.binding == ImageBinding::Copy;
        let unbounded = usize::MAX / 4;
        let band = self.scratch_bytes();
        // Rows that are copied to a texture are padded to 256 bytes, which half the band allows for.
        let budget = TileBudget {
            source: unbounded,
            scratch: band,
            output: if copies { band / 2 } else { unbounded },
            table: unbounded,
            side: unbounded,
            // A tile must start at a whole word of the caller's buffer.
            columns_together: 4_usize.div_ceil(destination.surface.format.pixel_bytes()),
        };
        let from = &source.surface;
        let written = &destination.surface.format;
        let (tiles, model) = match &resampler {
            Resampler::Kernel(tables) => {
                (TileGrid::new(self, tables, &from.format, written, &budget), None)
            }
            Resampler::Model(job) => {
                let (tiles, model) = DeviceUpscale::new(self, job, &from.format, written, budget)?;
                (tiles, Some(model))
            }
        };
        if copies {
            let widest = tiles.columns.iter().map(|column| column.outputs.len()).max().unwrap_or(0);
            let row = (widest * destination.surface.format.pixel_bytes()).next_multiple_of(256);
            destination.surface.layout.stride = row as u32 / 4;
        }

        let mut upload = Upload::default();
        let reads_layer = source.descriptor.binding == ImageBinding::Layer;
        // Room for that layer's number.
        upload.push(&[0.0_f32]);
        let mut planned = Vec::new();
        let mut scratch = 0;
        let mut band = 0;
        for tile in tiles.iter() {
            let corner = [tile.x.outputs.start as u32, tile.y.outputs.start as u32];
            let mut to = destination.surface.clone();
            if copies {
                band = band.max(4 * to.layout.stride as usize * tile.size()[1]);
            } else if destination.descriptor.binding != ImageBinding::Texture {
                to.layout.offset =
                    corner[1] * to.layout.stride + corner[0] * to.format.pixel_bytes() as u32 / 4;
            }
            let base = ImageParams {
                corner,
                extent: source.descriptor.size.map(|side| side as i32),
                fill: (source.surface.edge.fill() / source.descriptor.sample_type.one()) as f32,
                ..ImageParams::default()
            };
            let passes = if let Some(model) = &model {
                let read = source.tile(&model.reads(&tile));
                model.passes(self, &mut upload, &tile, read, &to, base)?
            } else {
                let origin = [-tile.x.reach.start as i32, -tile.y.reach.start as i32];
                tile.passes(self, &mut upload, from, &to, ImageParams { origin, ..base }, 1)?
            };
            planned.push(RecordedTile {
                passes,
                corner,
                size: tile.size().map(|side| side as u32),
            });
            scratch = scratch.max(tile.scratch_bytes(&source.surface.format));
        }
        let tables = self.buffer(
            "resize tables",
            upload.align(4),
            Usage::STORAGE | Usage::UNIFORM | Usage::COPY_DST,
        )?;
        self.upload(&tables, &upload.bytes)?;
        let scratch = self.buffer("resize scratch", scratch, Usage::STORAGE)?;
        let band = self.buffer("resize band", band, Usage::STORAGE | Usage::COPY_SRC)?;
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
            tiles: planned,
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
        // Every tile's passes bind the same things.
        let groups = binder.bind(&self.tiles[0].passes)?;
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
            for (pass, group) in tile.passes.iter().zip(&groups) {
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
                    bytes_per_row: Some(4 * self.destination.surface.layout.stride),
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
