//! Upscaling by a model, a tile at a time so that no layer is held whole.

use super::compose::{Change, Neighbourhood};
use super::network::{Features, changes};
use crate::model::{SMOOTH_TAPS, Upscale, smooth_weights};
use crate::parallel::{self, lock};
use crate::raster::{Progress, Rect, Resampling, Source, Target};
use crate::reference::pixels::{Comparison, Parts, Pixel, luma, read, write_row};
use crate::reference::resize::Tile;
use crate::{Difference, Result};
use std::array::from_fn;
use std::ops::Range;
use std::sync::Mutex;

/// The most pixels along a tile's side, of the enlarged plane and of the output.
const TILE: usize = 384;

/// What the network makes of these source pixels, as rows.
fn enlarge(job: &Upscale, source: &Source, pixels: &Rect<i64>) -> Vec<Vec<Pixel>> {
    let channels = source.format.channels;
    let scale = job.network.scale;
    let reach = job.network.reach();
    let around = pixels.grown(reach);
    let read_row =
        |y: i64| around.x.clone().map(|x| Parts::of(read(source, x, y), channels)).collect();
    let parts: Vec<Vec<Parts>> = around.y.clone().map(read_row).collect();
    let changes_of = |value: fn(&Parts) -> f64| {
        let [width, height] = around.size();
        let values = parts.iter().flatten().map(value).collect();
        changes(job.network, Features { width, height, count: 1, values })
    };
    let luma_changes = changes_of(|parts| luma(parts.colour));
    let last_changes = channels.is_multiple_of(2).then(|| changes_of(|parts| parts.last));

    let weights = smooth_weights(scale);
    let [width, height] = pixels.size();
    let first_tap = reach - SMOOTH_TAPS / 2;
    let mut rows = vec![Vec::with_capacity(width * scale); height * scale];
    for y in 0..height {
        for x in 0..width {
            let window = from_fn(|j| from_fn(|i| parts[y + first_tap + j][x + first_tap + i]));
            let neighbourhood = Neighbourhood::new(window, job.last_channel);
            for phase in 0..scale * scale {
                let change = Change {
                    luma: luma_changes.at(x, y)[phase],
                    last: last_changes.as_ref().map_or(0.0, |changes| changes.at(x, y)[phase]),
                };
                let pixel =
                    neighbourhood.pixel(&weights[phase % scale], &weights[phase / scale], change);
                rows[y * scale + phase / scale].push(pixel.pixel(channels));
            }
        }
    }
    rows
}

/// The exact rows of one tile of the output.
fn tile(job: &Upscale, source: &Source, outputs: &Rect<usize>) -> Result<Vec<Vec<Pixel>>> {
    let tile = Tile::new(&job.axes, outputs)?;
    let read = tile.reads();
    let preimage = job.preimage(&read);
    let left = read.x.start - preimage.skipped[0] as i64;
    let top = read.y.start - preimage.skipped[1] as i64;
    Ok(tile.rows(enlarge(job, source, &preimage.pixels), left, top))
}

/// The tiles' columns and rows.
fn cuts(job: &Upscale) -> [Vec<Range<usize>>; 2] {
    job.axes.each_ref().map(|Resampling { grid, .. }| {
        parallel::ranges(grid.count, (TILE as f64 / grid.step().max(1.0)) as usize).collect()
    })
}

pub(crate) fn write(
    job: &Upscale,
    source: &Source,
    target: Target,
    progress: Progress,
) -> Result<()> {
    let [columns, rows] = cuts(job);
    let result = Mutex::new(Ok(()));
    target.for_each_tile(&columns, &rows, true, &|part| {
        match tile(job, source, &part.rect) {
            Ok(exact) => exact
                .iter()
                .zip(part.lines)
                .for_each(|(row, line)| write_row(&source.format, row, line)),
            Err(error) => *lock(&result) = Err(error),
        }
        progress(part.rect.area());
    });
    std::mem::replace(&mut lock(&result), Ok(()))
}

pub(crate) fn compare(
    job: &Upscale,
    source: &Source,
    got: &Source,
    progress: Progress,
) -> Result<Difference> {
    let [columns, rows] = cuts(job);
    let comparison = Comparison::new(source, got);
    let tiles =
        rows.iter().flat_map(|y| columns.iter().map(|x| Rect { x: x.clone(), y: y.clone() }));
    let compare_tile = |rect: Rect<usize>| {
        let difference = comparison.rows(rect.x.start, rect.y.start, tile(job, source, &rect)?);
        progress(rect.area());
        Ok(difference)
    };
    parallel::try_map(tiles, compare_tile).map(Difference::worst)
}
