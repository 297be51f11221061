//! Upscaling by a model, a tile at a time.

use super::enlarged_rows::EnlargedRows;
use super::network::Weights;
use crate::Result;
use crate::cpu::lanes::{ScratchRows, lanes};
use crate::cpu::resize::Tile;
use crate::cpu::vertical::RowSum;
use crate::kernel::WeightTable;
use crate::model::Upscale;
use crate::raster::{Format, Progress, Rect, Separable, Source, Target, TargetTile};
use fearless_simd::Level;
use std::ops::Range;

/// The most columns in a lane's stretch. The rows of all layers then take under 1 MiB.
const STRETCH: usize = 24;
/// The most source rows in a tile, and the fewest that repay the rows read around them.
const MOST_ROWS: usize = 640;
const LEAST_ROWS: usize = 64;
const TILES_A_THREAD: usize = 4;
/// The most outputs along a tile's side.
const MOST_OUTPUTS: usize = 4096;

/// A job with its weights rearranged and its tables built.
pub(crate) struct CpuUpscale {
    level: Level,
    weights: Weights,
    tables: Separable,
    /// Whether the output is a part of the enlarged plane, as it is.
    is_crop: bool,
}

impl CpuUpscale {
    pub fn new(level: Level, job: &Upscale, format: &Format) -> Result<Self> {
        let tables = job.tables(format)?;
        let is_crop = tables.as_crop().is_some();
        Ok(Self { level, weights: Weights::new(job.network), tables, is_crop })
    }

    pub fn run(&self, job: &Upscale, source: &Source, target: Target, progress: Progress) {
        let Self { level, ref weights, ref tables, .. } = *self;
        let format = &source.format;
        let stride = target.stride;
        let scale = job.network.scale;
        let width = lanes(level) * STRETCH - 2 * job.network.reach();
        let columns = cut(&tables.x, width * scale);
        // Bands of one height, and enough of them for the threads to finish together.
        let source_rows = tables.y.reach(0..tables.y.len()).count().div_ceil(scale);
        let bands = (TILES_A_THREAD * rayon::current_num_threads())
            .div_ceil(columns.len())
            .min(source_rows / LEAST_ROWS)
            .max(source_rows.div_ceil(MOST_ROWS));
        let rows = cut(&tables.y, source_rows.div_ceil(bands.max(1)) * scale + tables.y.widest());

        target.for_each_tile(&columns, &rows, true, &|TargetTile { rect, mut lines }| {
            let read =
                Rect { x: tables.x.reach(rect.x.clone()), y: tables.y.reach(rect.y.clone()) };
            let mut enlarged = EnlargedRows::new(level, job, weights, source, &read);
            if self.is_crop {
                let mut row = ScratchRows::new(1, rect.x.len() * format.channels);
                for line in lines {
                    enlarged.next_into(row.onward_mut(0));
                    RowSum::copy(&row, 0).to_pixels(level, format, line, stride);
                }
            } else {
                let tile = Tile::new(level, tables, &rect, format, stride);
                tile.run(&mut lines, &mut |_, floats| enlarged.next_into(floats));
            }
            progress(rect.area());
        });
    }
}

/// Runs of outputs that each read about `pixels` enlarged pixels, or two kernels' width if that is more.
fn cut(table: &WeightTable, pixels: usize) -> Vec<Range<usize>> {
    table.runs(MOST_OUTPUTS, pixels.max(2 * table.widest()))
}
