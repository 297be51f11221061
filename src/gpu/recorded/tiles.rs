//! Cutting a resize between images on the device into tiles, and planning their passes.

use super::image::ImageBinding;
use super::recipe::{PlannedImage, Resampler};
use crate::gpu::Gpu;
use crate::gpu::images::binder::Pass;
use crate::gpu::images::passes::{ImageParams, Surface};
use crate::gpu::images::upload::Upload;
use crate::gpu::model::upscale::DeviceUpscale;
use crate::gpu::network::buffers::TensorBuffers;
use crate::gpu::network::layers::DeviceLayers;
use crate::gpu::network::planes::Reading;
use crate::gpu::resize::separable::{TileBudget, TileGrid};
use crate::gpu::warp::gather::GatherTables;
use crate::model::LastChannel;
use crate::network::graph::INPUT;
use crate::network::job::NetworkJob;
use crate::network::schedule::{Schedule, Step};
use crate::raster::{FixedMap, Rect, Sampling};
use crate::{Error, Result};

#[derive(Debug)]
pub(super) struct RecordedTile {
    pub passes: Vec<Pass>,
    pub corner: [u32; 2],
    pub size: [u32; 2],
    /// The words from one of its rows to the next, if they are copied to a texture.
    pub stride: u32,
}

pub(super) struct TilePlanner<'a> {
    gpu: &'a Gpu,
    source: &'a PlannedImage,
    pub destination: PlannedImage,
    pub upload: Upload,
    pub tiles: Vec<RecordedTile>,
    pub scratch_bytes: usize,
    /// For what a destination that needs a copy is first written to.
    pub band_bytes: usize,
}

impl<'a> TilePlanner<'a> {
    pub fn new(
        gpu: &'a Gpu,
        source: &'a PlannedImage,
        destination: PlannedImage,
        upload: Upload,
    ) -> Self {
        Self {
            gpu,
            source,
            destination,
            upload,
            tiles: Vec::new(),
            scratch_bytes: 0,
            band_bytes: 0,
        }
    }

    fn copies(&self) -> bool {
        self.destination.descriptor.binding == ImageBinding::Copy
    }

    /// Rows that are copied to a texture are padded to 256 bytes.
    fn band_stride(&self, width: usize) -> usize {
        (width * self.destination.surface.format.pixel_bytes()).next_multiple_of(256)
    }

    fn set_widest(&mut self, width: usize) {
        if self.copies() {
            self.destination.surface.layout.stride = self.band_stride(width) as u32 / 4;
        }
    }

    pub fn plan(&mut self, resampler: &Resampler) -> Result<()> {
        let (gpu, source) = (self.gpu, self.source);
        let unbounded = usize::MAX / 4;
        let from = &source.surface;
        let written = &self.destination.surface.format;
        let budget = TileBudget {
            source: unbounded,
            scratch: gpu.scratch_bytes(),
            // The other half allows for the rows' padding.
            output: if self.copies() { gpu.scratch_bytes() / 2 } else { unbounded },
            table: unbounded,
            side: unbounded,
            // A tile must start at a whole word of the caller's buffer.
            columns_together: 4_usize.div_ceil(written.pixel_bytes()),
        };
        let (tiles, model) = match resampler {
            Resampler::Kernel(tables) => {
                (TileGrid::new(gpu, tables, &from.format, written, &budget), None)
            }
            Resampler::Model(job) => {
                let (tiles, model) = DeviceUpscale::new(gpu, job, &from.format, written, budget)?;
                (tiles, Some(model))
            }
            Resampler::Network(job) => return self.plan_network(job, budget),
            Resampler::Warp(sampling, map) => return self.plan_warp(sampling, map),
        };
        self.set_widest(tiles.columns.iter().map(|column| column.outputs.len()).max().unwrap_or(0));
        for tile in tiles.iter() {
            self.add(&tile.outputs(), |upload, to, base| match &model {
                Some(model) => {
                    model.passes(gpu, upload, &tile, source.tile(&model.reads(&tile)), to, base)
                }
                None => {
                    let origin = [-tile.x.reach.start as i32, -tile.y.reach.start as i32];
                    tile.passes(gpu, upload, from, to, ImageParams { origin, ..base }, 1)
                }
            })?;
            self.scratch_bytes = self.scratch_bytes.max(tile.scratch_bytes(&from.format));
        }
        Ok(())
    }

    /// The layers' passes go before those of the first tile that needs them.
    fn plan_network(&mut self, job: &NetworkJob, budget: TileBudget) -> Result<()> {
        let (gpu, source) = (self.gpu, self.source);
        let written = self.destination.surface.format.clone();
        let tables = job.tables(&written)?;
        let planes = if job.last_channel == LastChannel::Absent { 1 } else { 2 };
        let schedule = Schedule::new(job, &tables, planes, &gpu.network_room(job.precision))?;
        let buffers = TensorBuffers::new(gpu, &schedule.layout, job.precision, None)?;
        let layers = DeviceLayers::new(gpu, job, &buffers, planes)?;
        let base = self.base([0; 2]);
        let mut waiting = Vec::new();
        if planes == 2 {
            let pixels = job.surveyed(&tables);
            let reading = Reading { upload: &mut self.upload, source: source.tile(&pixels), base };
            waiting.extend(layers.survey(reading, &pixels)?);
        }
        schedule.run(job, &tables, &mut |step, _| {
            let upload = &mut self.upload;
            match step {
                Step::Restore(rows) => waiting.push(layers.restore(upload, &rows)?),
                Step::Save(rows) => waiting.push(layers.save(upload, &rows)?),
                Step::Layer(step) if step.id == INPUT => {
                    let source = source.tile(&job.input_reads(&step.pixels));
                    waiting.push(layers.input(Reading { upload, source, base }, &step)?);
                }
                Step::Layer(step) => waiting.push(layers.layer(upload, &step)?),
                Step::Emit(outputs, place) => {
                    for tile in layers.tiles(&tables, &outputs, &written, budget).iter() {
                        self.set_widest(tile.size()[0]);
                        self.add(&tile.outputs().counted_from(&outputs), |upload, to, base| {
                            let source = source.tile(&job.compose_reads(&tile.reach()));
                            waiting.extend(layers.emit(
                                Reading { upload, source, base },
                                &place,
                                &tile,
                                to,
                            )?);
                            Ok(std::mem::take(&mut waiting))
                        })?;
                        self.scratch_bytes = self.scratch_bytes.max(tile.scratch_bytes(&written));
                    }
                }
            }
            Ok(())
        })
    }

    fn plan_warp(&mut self, sampling: &Sampling, map: &FixedMap) -> Result<()> {
        let (gpu, source) = (self.gpu, self.source);
        let [input, output] =
            [source, &self.destination].map(|image| image.descriptor.size.map(|len| len as usize));
        let tables = GatherTables::new(sampling, input);
        let fits = |[width, height]: [usize; 2], _: [u64; 2]| {
            !self.copies() || self.band_stride(width) * height <= gpu.scratch_bytes()
        };
        let tile = (tables.tile_size(gpu, map, output, fits)).ok_or_else(|| {
            Error::TooLarge("this device's buffers are too small for a warp".into())
        })?;
        self.set_widest(tile[0]);
        Rect::tiles(output, tile).try_for_each(|outputs| {
            let read = map.reads(&outputs);
            let origin = [-read.x.start as i32, -read.y.start as i32];
            self.add(&outputs, |upload, to, base| {
                let image = ImageParams { origin, ..base };
                Ok(vec![tables.warp(gpu, upload, (map, &outputs), [&source.surface, to], image)?])
            })
        })
    }

    /// The parameters of a tile whose first output is at `corner`.
    fn base(&self, corner: [u32; 2]) -> ImageParams {
        let PlannedImage { descriptor, surface } = self.source;
        ImageParams {
            corner,
            extent: descriptor.size.map(|side| side as i32),
            fill: (surface.edge.fill() / descriptor.sample_type.one()) as f32,
            ..ImageParams::default()
        }
    }

    /// Adds the tile for these outputs. `passes` is told where they go.
    fn add(
        &mut self,
        outputs: &Rect<usize>,
        passes: impl FnOnce(&mut Upload, &Surface, ImageParams) -> Result<Vec<Pass>>,
    ) -> Result<()> {
        let corner = [outputs.x.start as u32, outputs.y.start as u32];
        let mut to = self.destination.surface.clone();
        if self.copies() {
            self.band_bytes = self.band_bytes.max(4 * to.layout.stride as usize * outputs.y.len());
        } else if self.destination.descriptor.binding != ImageBinding::Texture {
            to.layout.offset =
                corner[1] * to.layout.stride + corner[0] * to.format.pixel_bytes() as u32 / 4;
        }
        let base = self.base(corner);
        let passes = passes(&mut self.upload, &to, base)?;
        self.tiles.push(RecordedTile {
            passes,
            corner,
            size: [outputs.x.len() as u32, outputs.y.len() as u32],
            stride: to.layout.stride,
        });
        Ok(())
    }
}
