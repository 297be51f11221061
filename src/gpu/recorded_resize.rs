//! Resizing between images that stay on the device.

use super::Gpu;
use super::image::{GpuImage, ImageBinding, ImageDescriptor, Resource, slice_binding};
use super::passes::{BufferLayout, ImageParams, Surface, Upload, bindings};
use super::separable::{TileBudget, TileGrid};
use super::shader::{Dispatch, compute_pass, params_binding};
use super::tile_queue::PassBuffers;
use crate::error::{ensure, invalid};
use crate::raster::{Filter, Format, Geometry, Resampling, Separable};
use crate::{Edge, Light, Limits, Resize, Result, Transfer};
use wgpu::{BindingResource, Buffer, BufferUsages as Usage};

/// The most taps that one invocation is given: a whole side of the largest common texture.
const MOST_TAPS: usize = 16_386;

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
    shapes: [ImageDescriptor; 2],
    ends: [Surface; 2],
    tables: Buffer,
    scratch: Buffer,
    /// What a destination that needs a copy is first written to.
    band: Buffer,
    tiles: Vec<RecordedTile>,
}

#[derive(Debug)]
struct RecordedTile {
    passes: Vec<(Dispatch, PassBuffers)>,
    corner: [u32; 2],
    size: [u32; 2],
}

/// The formats of the two ends. Between an sRGB format and another, the pixels pass through linear
/// light, as they do when a device samples or renders them.
fn formats(filter: &Filter, [from, to]: [ImageDescriptor; 2]) -> Result<[Format; 2]> {
    let converts = from.format.has_srgb_suffix() != to.format.has_srgb_suffix();
    let format = |shape: ImageDescriptor, edge: Edge| {
        let mut filter = filter.clone().edge(edge);
        if converts {
            filter.transfer =
                if shape.format.has_srgb_suffix() { Transfer::SRGB } else { Transfer::LINEAR };
            filter.light =
                if filter.light == Light::Encoded { Light::Linear } else { filter.light };
        }
        filter.format(shape.sample_type, 4)
    };
    Ok([format(from, filter.edge)?, format(to, Edge::Clamp)?])
}

impl Gpu {
    fn shapes(&self, source: GpuImage, destination: GpuImage) -> Result<[ImageDescriptor; 2]> {
        ensure!(
            !source.conflicts_with(&destination),
            "the source and the destination must not be the same texture level or buffer"
        );
        let limits = &self.shared.limits;
        Ok([
            source.descriptor(false, limits).map_err(|error| error.about("source"))?,
            destination.descriptor(true, limits).map_err(|error| error.about("destination"))?,
        ])
    }

    /// Prepares a resize between images of these shapes. The destination must have the size that
    /// `resize` gives. Rotation and `ewa-lanczos` need an [`Engine`](crate::Engine).
    pub fn plan_resize(
        &self,
        source: GpuImage,
        destination: GpuImage,
        resize: &Resize,
    ) -> Result<GpuResize> {
        let shapes @ [from, to] = self.shapes(source, destination)?;
        let filter = &resize.filter;
        let grids = match resize.geometry(from.size[0], from.size[1], &Limits::default())? {
            Geometry::Upright(grids) if !filter.kernel.is_radial() => grids,
            _ => {
                return Err(invalid!(
                    "rotation and ewa-lanczos are not available between images on the device; use an Engine"
                ));
            }
        };
        let ([width, height], [w, h]) = (grids.map(|grid| grid.count as u32), to.size);
        ensure!(
            (w, h) == (width, height),
            "the destination is {w}×{h}, but the resize gives {width}×{height}"
        );
        let mut formats = formats(filter, shapes)?;
        let axes = [0, 1].map(|i| Resampling::new(filter, from.size[i] as usize, grids[i]));
        let plan = Separable::new(&axes, &formats[0])?;
        if plan.only_copies()
            && from.sample_type == to.sample_type
            && from.format.has_srgb_suffix() == to.format.has_srgb_suffix()
        {
            formats = formats.map(|format| Format::plain(format.sample_type, 4));
        }
        let taps = plan.x.widest().max(plan.y.widest());
        ensure!(
            taps <= MOST_TAPS,
            "one output would read {taps} pixels of a row or column; reduce in two steps"
        );
        self.scoped(|| self.build_resize(&plan, shapes, formats, filter.edge))
    }

    fn build_resize(
        &self,
        plan: &Separable,
        shapes: [ImageDescriptor; 2],
        formats: [Format; 2],
        edge: Edge,
    ) -> Result<GpuResize> {
        let copies = shapes[1].binding == ImageBinding::Copy;
        let (unbounded, band) = (usize::MAX / 4, self.scratch_bytes());
        // Rows that are copied to a texture are padded to 256 bytes, which half the band allows for.
        let budget = TileBudget {
            source: unbounded,
            scratch: band,
            output: if copies { band / 2 } else { unbounded },
            table: unbounded,
        };
        let tiles = TileGrid::new(self, plan, &formats[0], &formats[1], &budget);
        let band_row = tiles
            .columns
            .iter()
            .map(|run| run.outputs.len() * formats[1].pixel_bytes())
            .max()
            .unwrap_or(0)
            .next_multiple_of(256);
        let ends = [0, 1].map(|i| {
            let stride = if let ImageBinding::Buffer { bytes_per_row } = shapes[i].binding {
                bytes_per_row
            } else {
                band_row as u32
            };
            Surface {
                format: formats[i].clone(),
                layout: BufferLayout { stride: stride / 4, ..BufferLayout::default() },
                access: shapes[i].access(),
                edge,
            }
        });

        let (mut upload, mut planned) = (Upload::default(), Vec::new());
        let (mut scratch, mut band) = (0, 0);
        for tile in tiles.iter() {
            let corner = [tile.x.outputs.start as u32, tile.y.outputs.start as u32];
            let mut to = ends[1].clone();
            if copies {
                band = band.max(band_row * tile.size()[1]);
            } else if shapes[1].binding != ImageBinding::Texture {
                to.layout.offset =
                    corner[1] * to.layout.stride + corner[0] * to.format.sample_type.bytes() as u32;
            }
            let base = ImageParams {
                corner,
                extent: shapes[0].size.map(|side| side as i32),
                origin: [-tile.x.reach.start as i32, -tile.y.reach.start as i32],
                fill: (edge.fill() / shapes[0].sample_type.one()) as f32,
                ..ImageParams::default()
            };
            let passes = tile.passes(self, &mut upload, [&ends[0], &to], base, 1)?;
            planned.push(RecordedTile {
                passes,
                corner,
                size: tile.size().map(|side| side as u32),
            });
            scratch = scratch.max(tile.scratch_bytes(&formats[0]));
        }
        let tables = self.buffer(
            "resize tables",
            upload.align(4),
            Usage::STORAGE | Usage::UNIFORM | Usage::COPY_DST,
        )?;
        self.upload(&tables, &upload.bytes)?;
        let scratch = self.buffer("resize scratch", scratch, Usage::STORAGE)?;
        let band = self.buffer("resize band", band, Usage::STORAGE | Usage::COPY_SRC)?;
        Ok(GpuResize { gpu: self.clone(), shapes, ends, tables, scratch, band, tiles: planned })
    }
}

impl GpuResize {
    /// Records the resize. It creates no buffer or pipeline, and never waits. The images may be
    /// others than those it was planned with, if their sizes, formats and usages are the same.
    pub fn record(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        source: GpuImage,
        destination: GpuImage,
    ) -> Result<()> {
        let (shapes, planned) = (self.gpu.shapes(source, destination)?, self.shapes);
        ensure!(
            shapes == planned,
            "the images are {shapes:?}, but the resize was planned for {planned:?}"
        );
        let views =
            self.gpu.scoped(|| Ok([0, 1].map(|i| view([source, destination][i], shapes[i]))))?;
        let [from, to] = [0, 1].map(|i| match (&views[i], [source, destination][i].resource) {
            (Some(view), _) => BindingResource::TextureView(view),
            (_, Resource::Buffer { slice, bytes_per_row }) => {
                let [width, height] = shapes[i].size.map(u64::from);
                slice_binding(
                    slice,
                    (height - 1) * u64::from(bytes_per_row)
                        + width * self.ends[i].format.pixel_bytes() as u64,
                )
            }
            _ => self.band.as_entire_binding(),
        });
        let (tables, scratch) = (self.tables.as_entire_binding(), self.scratch.as_entire_binding());
        let bind = |(_, route): &(Dispatch, PassBuffers)| {
            let (mut accesses, mut ends) =
                ([self.ends[0].access, self.ends[1].access], [from.clone(), to.clone()]);
            if let Some(end) = route.scratch_end() {
                (accesses[end], ends[end]) = (Default::default(), scratch.clone());
            }
            let [from, to] = ends;
            self.gpu.bind(
                &bindings(accesses),
                &[
                    params_binding(&self.tables),
                    tables.clone(),
                    from,
                    to,
                    tables.clone(),
                    tables.clone(),
                ],
            )
        };
        // Every tile has the same passes.
        let groups: Vec<wgpu::BindGroup> =
            self.tiles[0].passes.iter().map(bind).collect::<Result<_>>()?;

        for tile in &self.tiles {
            let mut pass = compute_pass(encoder, "respline resize");
            tile.passes
                .iter()
                .zip(&groups)
                .for_each(|((dispatch, _), group)| dispatch.record(&mut pass, group));
            drop(pass);
            if let (ImageBinding::Copy, Resource::Texture { texture, mip_level, layer }) =
                (shapes[1].binding, destination.resource)
            {
                let ([x, y], [width, height]) = (tile.corner, tile.size);
                let layout = wgpu::TexelCopyBufferLayout {
                    offset: 0,
                    bytes_per_row: Some(4 * self.ends[1].layout.stride),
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
}

/// The view that a shader binds, if it binds the image as a texture.
fn view(image: GpuImage, shape: ImageDescriptor) -> Option<wgpu::TextureView> {
    let (ImageBinding::Texture, Resource::Texture { texture, mip_level, layer }) =
        (shape.binding, image.resource)
    else {
        return None;
    };
    Some(texture.create_view(&wgpu::TextureViewDescriptor {
        label: Some("respline image"),
        dimension: Some(wgpu::TextureViewDimension::D2),
        base_mip_level: mip_level,
        mip_level_count: Some(1),
        base_array_layer: layer,
        array_layer_count: Some(1),
        ..Default::default()
    }))
}
