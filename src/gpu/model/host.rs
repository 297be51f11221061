//! Upscaling by a model, from main memory to main memory.

use super::upscale::DeviceUpscale;
use crate::Result;
use crate::gpu::Gpu;
use crate::gpu::images::passes::{ImageParams, TileSource, row_bytes};
use crate::gpu::images::tile_queue::TileQueue;
use crate::gpu::resize::separable::{GridTile, TileBudget, TileGrid};
use crate::model::Upscale;
use crate::raster::{Format, Progress, Source, Target};

/// Small tiles share a submission until they have read this many pixels. No submission is then much
/// longer than one large tile's, which keeps it far from a slow GPU's watchdog.
const SUBMISSION_PIXELS: usize = 1 << 17;

pub(crate) struct HostUpscale {
    gpu: Gpu,
    tiles: TileGrid,
    model: DeviceUpscale,
}

pub(in crate::gpu) fn budget(gpu: &Gpu) -> TileBudget {
    let slot = gpu.model_bytes(gpu.slot_bytes());
    // The eighth that is left holds the parameters and the positions.
    TileBudget {
        source: slot / 8 * 5,
        table: slot / 8,
        scratch: gpu.model_bytes(gpu.scratch_bytes()),
        output: slot,
        side: usize::MAX,
        columns_together: 1,
    }
}

impl HostUpscale {
    pub fn new(gpu: &Gpu, job: &Upscale, format: &Format) -> Result<Self> {
        let (tiles, model) =
            gpu.blocking(|| DeviceUpscale::new(gpu, job, format, format, budget(gpu)))?;
        Ok(Self { gpu: gpu.clone(), tiles, model })
    }

    /// Upscales each source into its target.
    pub fn run(
        &self,
        sources: &[Source],
        targets: &mut [Target],
        progress: Progress,
    ) -> Result<()> {
        let gpu = &self.gpu;
        gpu.blocking(|| {
            let mut queue =
                TileQueue::new(gpu, |(image, tile): (usize, GridTile), bytes: &[u8]| {
                    tile.deliver(bytes, &mut targets[image]);
                    progress(tile.size().iter().product());
                });
            let mut pixels = 0;
            for (image, source) in sources.iter().enumerate() {
                let format = &source.format;
                for tile in self.tiles.iter() {
                    let read = self.model.reads(&tile);
                    let [width, height] = read.size();
                    if pixels >= SUBMISSION_PIXELS {
                        queue.next_slot()?;
                        pixels = 0;
                    }
                    pixels += width * height;
                    let input = row_bytes(width, format) * height + tile.table_bytes();
                    let output = row_bytes(tile.size()[0], format) * tile.size()[1];
                    queue.reserve(input + gpu.slot_bytes() / 8, output)?;
                    let surface = queue.input(std::slice::from_ref(source), &read);
                    let last_is_flat =
                        format.channels.is_multiple_of(2) && source.last_channel_is_flat(&read);
                    let from =
                        TileSource { last_is_flat, ..TileSource::whole(&surface, [width, height]) };
                    let to = queue.output(tile.size(), format, [(image, tile)]);
                    let base = ImageParams::default();
                    let passes = self.model.passes(gpu, queue.upload(), &tile, from, &to, base)?;
                    queue.passes.extend(passes);
                    queue.scratch_bytes = queue.scratch_bytes.max(tile.scratch_bytes(format));
                }
            }
            queue.finish()
        })
    }
}
