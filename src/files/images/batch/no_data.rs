//! Cells with no measurement. While they are resized, they are pixels with no alpha, and so have no weight.

use crate::files::images::pixels::Layout;
use crate::files::images::rows::{Rows, mapped};
use crate::raster::SampleType;

/// In colours of whole numbers, every channel has the value. In measurements, one that has it spoils the cell.
fn is_missing(pixel: &[u8], sample_type: SampleType, value: f64) -> bool {
    let mut samples = pixel.chunks_exact(sample_type.bytes()).map(|bytes| sample_type.read(bytes));
    let is_it = |sample: f64| sample as f32 == value as f32 || sample.is_nan();
    if sample_type.is_float() { samples.any(is_it) } else { samples.all(is_it) }
}

pub(super) fn masked<'a>(rows: Box<dyn Rows + 'a>, value: f64) -> Box<dyn Rows + 'a> {
    let from @ Layout { sample_type, .. } = rows.layout();
    let to = Layout { channels: from.channels + 1, ..from };
    mapped(rows, to, move |row, out| {
        for (pixel, out) in
            row.chunks_exact(from.pixel_bytes()).zip(out.chunks_exact_mut(to.pixel_bytes()))
        {
            out.fill(0);
            if !is_missing(pixel, sample_type, value) {
                out[..pixel.len()].copy_from_slice(pixel);
                sample_type.write(sample_type.one(), &mut out[pixel.len()..]);
            }
        }
        Ok(())
    })
}

/// A cell has no measurement if under half of its weight had one.
pub(super) fn unmasked<'a>(rows: Box<dyn Rows + 'a>, value: f64) -> Box<dyn Rows + 'a> {
    let from @ Layout { sample_type, .. } = rows.layout();
    let to = Layout { channels: from.channels - 1, ..from };
    mapped(rows, to, move |row, out| {
        for (pixel, out) in
            row.chunks_exact(from.pixel_bytes()).zip(out.chunks_exact_mut(to.pixel_bytes()))
        {
            let (samples, mask) = pixel.split_at(out.len());
            out.copy_from_slice(samples);
            if sample_type.read(mask) < sample_type.one() / 2.0 {
                out.chunks_exact_mut(sample_type.bytes())
                    .for_each(|out| sample_type.write(value, out));
            } else if !sample_type.is_float() && is_missing(out, sample_type, value) {
                // Ringing must not make a hole.
                sample_type.write(if value > 0.0 { value - 1.0 } else { 1.0 }, out);
            }
        }
        Ok(())
    })
}
