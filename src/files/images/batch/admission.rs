//! What a file's headers show that it will take: refusing it, or counting its memory.

use super::options::Batch;
use super::steps::along_axes;
use crate::files::images::codec::Demand;
use crate::files::images::format::ImageFormat;
use crate::files::images::pixels::Layout;
use crate::kernel::Grid;
use crate::limits::reserve;
use crate::raster::{Learned, Turn};
use crate::{Engine, Error, Limits, Result};

/// What passes through in bands is charged for this many rows, beside those that the kernel spans.
const ROWS_HELD: f64 = 256.0;

/// About the most bytes that the job will hold. It fails if that is past a limit, or cannot be had.
pub(super) fn admit(
    demand: Demand,
    format: ImageFormat,
    batch: &Batch,
    engine: &Engine,
) -> Result<usize> {
    let (Demand { layout: input, .. }, limits) = (demand, &engine.limits);
    let geometry = batch.resize.geometry(input.width, input.height, limits)?;
    let output = input.with_size(batch.canvas.unwrap_or(geometry.size().map(|len| len as u32)));
    format.check_size(output)?;
    let frames = if format.is_animated() { demand.frames } else { 1 };
    let area = |layout: Layout| f64::from(layout.width) * f64::from(layout.height);
    limits.check_frames(frames as f64, area(input).max(area(output)))?;

    let bytes = |layout: Layout| {
        layout.bytes().max(batch.encoding.storage.applied_to(layout).bytes()) as f64
    };
    let rows =
        |layout: Layout, count: f64| bytes(layout) * (count / f64::from(layout.height)).min(1.0);
    let along_axes = along_axes(geometry);
    let taps = |grid: Grid| 2.0 * batch.resize.filter.kernel.radius() * grid.step().max(1.0);
    let resizing = match along_axes {
        Some((grids, turn))
            if frames == 1 && !batch.verify && engine.can_band(&batch.resize, &grids) =>
        {
            let is_turned = demand.is_turned || turn != Turn::NONE;
            let turning = if is_turned { bytes(input).min(bytes(output)) } else { 0.0 };
            rows(input, ROWS_HELD + 1.5 * taps(grids[1])) + rows(output, ROWS_HELD) + turning
        }
        _ => bytes(input) + bytes(output),
    };
    let filter = along_axes
        .map_or(Ok(0.0), |(grids, _)| filter_bytes(grids, grids.map(taps), input, limits))?;
    let network = match &batch.resize.learned {
        Some(Learned::Network(network)) => {
            network.working_bytes(input.width.max(input.height) as usize)
        }
        _ => 0,
    };
    let decoder = demand.copies.saturating_mul(input.bytes());
    let encoder =
        format.copies_held(output, frames, &batch.encoding).saturating_mul(output.bytes());
    // Other crates' codecs end the program if they are refused memory.
    reserve(std::hint::black_box(&mut Vec::<u8>::new()), decoder.max(encoder))?;
    Ok((decoder as f64 + resizing + filter + network as f64 + encoder as f64) as usize)
}

/// The weight tables, and the rows that two threads filter across. They count only for a side of
/// millions of pixels, where they can take a hundred times the picture's bytes.
fn filter_bytes(grids: [Grid; 2], taps: [f64; 2], input: Layout, limits: &Limits) -> Result<f64> {
    const BYTES_A_WEIGHT: f64 = 4.0;
    /// Two buffers, each of 16 rows of floats.
    const BYTES_A_SAMPLE: f64 = 128.0;
    let weights = |axis: usize| grids[axis].count as f64 * taps[axis].min(grids[axis].extent);
    let strip = grids[0].extent.min(4.0 * taps[0]) * input.channels as f64;
    let bytes = BYTES_A_WEIGHT * (weights(0) + weights(1)) + 2.0 * BYTES_A_SAMPLE * strip;
    let is_steep = taps[0].max(taps[1]) > 1e5;
    if is_steep && bytes > limits.pixels.max(Limits::default().pixels) as f64 / 4.0 {
        let Layout { width, height, .. } = input;
        return Err(Error::TooLarge(format!(
            "reducing {width}×{height} so steeply would take {:.0} MB; reduce it in two steps, or raise --max-pixels",
            bytes / 1e6
        )));
    }
    Ok(if is_steep { bytes } else { 0.0 })
}
