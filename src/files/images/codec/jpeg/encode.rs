//! Writing JPEG.

use super::metadata;
use super::segments::{
    BASELINE_FRAME, END, QUANTISATION, RESTART, RESTART_INTERVAL, SCAN, START, segment, segments,
};
use crate::Result;
use crate::files::images::codec::adapt::Adapted;
use crate::files::images::codec::encoding::{Band, Compression, Encoding, as_they_come};
use crate::files::images::errors::not_written;
use crate::files::images::rows::Rows;
use libjpeg_turbo_rs::{PixelFormat, Subsampling};
use std::io::Write;

/// Bands are coded as files of their own, on all threads, with the standard Huffman tables. Their
/// scans are then joined by restart markers, under the first one's header. For the best compression
/// there is one band, with tables of its own.
pub(in crate::files::images::codec) fn encode(
    image: &Adapted,
    rows: &mut dyn Rows,
    encoding: &Encoding,
    out: &mut impl Write,
) -> Result<()> {
    let (width, height) = (image.layout.width as usize, image.layout.height as usize);
    let colour = if image.layout.is_grey() { PixelFormat::Grayscale } else { PixelFormat::Rgb };
    let halves_chroma = encoding.quality() <= 90 && !image.layout.is_grey();
    let (sampling, block) =
        if halves_chroma { (Subsampling::S420, 16) } else { (Subsampling::S444, 8) };
    let is_best = encoding.compression == Compression::Best;
    let compress =
        if is_best { libjpeg_turbo_rs::compress_optimized } else { libjpeg_turbo_rs::compress };
    let band_pixels = if is_best { usize::MAX } else { 1 << 18 };
    let block_rows = (band_pixels / (width * block)).clamp(1, height.div_ceil(block));
    let units = if is_best { 0 } else { block_rows * width.div_ceil(block) };
    let interval = segment(RESTART_INTERVAL, &[&(units as u16).to_be_bytes()]);
    let metadata = metadata::write(image);

    let encode = |Band { rows, bytes, .. }: Band| {
        let pixels = image.stored(bytes);
        let file = compress(&pixels, width, rows.len(), colour, encoding.quality(), sampling)
            .map_err(not_written)?;
        Ok((rows.start / (block_rows * block), segments(&file).list, file))
    };
    as_they_come(rows, block_rows * block, encode, |(band, segments, mut file)| {
        let find = |marker: u8| {
            segments
                .iter()
                .find(|segment| segment.marker == marker)
                .ok_or_else(|| not_written("the encoder left out a segment"))
        };
        let tables = find(QUANTISATION)?.whole.start;
        let scan = find(SCAN)?;
        if band == 0 {
            file[find(BASELINE_FRAME)?.whole.start + 5..][..2]
                .copy_from_slice(&(height as u16).to_be_bytes());
            out.write_all(
                &[
                    [0xff, START].as_slice(),
                    &metadata,
                    &file[tables..scan.whole.start],
                    &interval,
                    &file[scan.whole.start..scan.data],
                ]
                .concat(),
            )?;
        } else {
            out.write_all(&[0xff, RESTART + ((band - 1) % 8) as u8])?;
        }
        Ok(out.write_all(&file[scan.data..scan.whole.end])?)
    })?;
    Ok(out.write_all(&[0xff, END])?)
}
