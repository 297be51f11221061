//! JPEG.

use super::adapt::Adapted;
use super::decoding::Decoding;
use super::encoding::{Encoding, in_bands};
use crate::Result;
use crate::files::images::cmyk::from_cmyk;
use crate::files::images::errors::{damaged, not_written};
use crate::files::images::format::Input;
use crate::files::images::orientation::take_orientation;
use crate::files::images::picture::Picture;
use crate::files::images::pixels::{Layout, Pixels};
use crate::raster::SampleType;
use image::metadata::Orientation;
use libjpeg_turbo_rs::{PixelFormat, Subsampling};
use std::io::{Read, Write};
use std::ops::Range;
use zune_jpeg::zune_core::{bytestream::ZCursor, colorspace::ColorSpace, options::DecoderOptions};

const BASELINE_FRAME: u8 = 0xc0;
const PROGRESSIVE_FRAME: u8 = 0xc2;
const RESTART: u8 = 0xd0;
const END: u8 = 0xd9;
const SCAN: u8 = 0xda;
const QUANTISATION: u8 = 0xdb;
const RESTART_INTERVAL: u8 = 0xdd;
const EXIF: u8 = 0xe1;
const PROFILE: u8 = 0xe2;

/// A marker with its parameters and, for a scan, its coded data.
struct Segment {
    marker: u8,
    whole: Range<usize>,
    /// Where the parameters end.
    data: usize,
}

/// The segments between the start and end markers. Fails if there is no end: decoders would paint
/// the rest of such a file grey.
fn segments(bytes: &[u8]) -> Result<Vec<Segment>> {
    let next_marker = |from: usize| {
        let is_marker = |pair: &[u8]| pair[0] == 0xff && !matches!(pair[1], 0 | 0xff | 0xd0..=0xd7);
        let found = bytes.get(from..).and_then(|rest| rest.windows(2).position(is_marker));
        found
            .map(|offset| from + offset)
            .ok_or_else(|| damaged("the JPEG data stops before its end"))
    };
    let mut all = Vec::new();
    let mut at = next_marker(2)?;
    while bytes[at + 1] != END {
        let len = bytes
            .get(at + 2..at + 4)
            .map_or(0, |len| usize::from(len[0]) << 8 | usize::from(len[1]));
        let marker = bytes[at + 1];
        let data = at + 2 + len.max(2);
        let next = next_marker(data)?;
        all.push(Segment { marker, whole: at..if marker == SCAN { next } else { data }, data });
        at = next;
    }
    Ok(all)
}

/// Whether every coefficient that a progressive file begins is carried down to its last bit.
fn is_refined(bytes: &[u8], segments: &[Segment]) -> bool {
    let mut bits_left = [[0; 64]; 256];
    for scan in segments.iter().filter(|segment| segment.marker == SCAN) {
        let [_, _, _, _, _, components @ .., first, last, bits] =
            &bytes[scan.whole.start..scan.data]
        else {
            return false;
        };
        for component in components.iter().step_by(2) {
            let band = bits_left[usize::from(*component)]
                .get_mut(usize::from(*first)..=usize::from(*last));
            band.unwrap_or_default().fill(bits & 15);
        }
    }
    bits_left.as_flattened().iter().all(|bits| *bits == 0)
}

/// The file as the strict decoder should see it.
///
/// Stray bytes between segments are harmless, so they go. A lone scan gets padding in place of its
/// end marker: the decoder stops quietly at an early marker, but reports data that runs out.
fn tidy(mut bytes: Vec<u8>, segments: &[Segment]) -> Result<Vec<u8>> {
    let mut len = 2;
    if segments.iter().any(|segment| segment.marker == PROGRESSIVE_FRAME)
        && !is_refined(&bytes, segments)
    {
        return Err(damaged("the progressive JPEG lacks its last scans"));
    }
    for segment in segments {
        bytes.copy_within(segment.whole.clone(), len);
        len += segment.whole.len();
    }
    bytes.truncate(len);
    let count = |marker: u8| segments.iter().filter(|segment| segment.marker == marker).count();
    let is_lone_scan = count(SCAN) == 1
        && count(PROGRESSIVE_FRAME) == 0
        && segments.last().is_some_and(|last| last.marker == SCAN);
    bytes.extend(if is_lone_scan { &[0; 16][..] } else { &[0xff, END] });
    Ok(bytes)
}

pub(super) fn decode(mut input: Input, decoding: &mut Decoding) -> Result<(Picture, Orientation)> {
    let mut bytes = Vec::new();
    input.read_to_end(&mut bytes)?;
    let lists_pictures = |segment: &Segment| {
        segment.marker == PROFILE && bytes[segment.whole.start + 4..].starts_with(b"MPF\0")
    };
    let segments = segments(&bytes)?;
    if segments.iter().any(lists_pictures) {
        decoding.warnings.push(
            "only the first picture is kept: any preview, gain map or second view is dropped"
                .into(),
        );
    }
    let bytes = tidy(bytes, &segments)?;
    let options = DecoderOptions::default()
        .set_strict_mode(true)
        .set_max_width(usize::MAX)
        .set_max_height(usize::MAX);
    let mut decoder = zune_jpeg::JpegDecoder::new_with_options(ZCursor::new(&bytes), options);
    decoder.decode_headers().map_err(damaged)?;
    let (info, stored) =
        decoder.info().zip(decoder.input_colorspace()).ok_or_else(|| damaged("it has no frame"))?;
    let space = match (info.components, stored) {
        (1, _) => ColorSpace::Luma,
        (4, ColorSpace::CMYK | ColorSpace::YCCK) => stored,
        _ => ColorSpace::RGB,
    };
    decoder.set_options(options.jpeg_set_out_colorspace(space));
    let mut icc = decoder.icc_profile();
    let mut exif = decoder.exif().cloned();
    let orientation = take_orientation(&mut exif);
    let layout = Layout {
        width: info.width.into(),
        height: info.height.into(),
        channels: space.num_components(),
        sample_type: SampleType::U8,
    };
    decoding.admit(layout, orientation)?;
    let mut pixels = Pixels::new(layout)?;
    decoder.decode_into(pixels.bytes_mut()).map_err(damaged)?;
    if layout.channels == 4 {
        pixels
            .bytes_mut()
            .as_chunks_mut()
            .0
            .iter_mut()
            .for_each(|pixel| *pixel = inks(*pixel, space));
        pixels = from_cmyk(pixels, icc.take(), decoding.warnings)?;
    }
    let mut picture = Picture { exif, ..Picture::still(pixels) };
    picture.colour.icc = icc;
    Ok((picture, orientation))
}

/// Amounts of ink from a four-component pixel, which by Adobe's convention is stored inverted.
fn inks(stored: [u8; 4], space: ColorSpace) -> [u8; 4] {
    if space == ColorSpace::CMYK {
        return stored.map(|sample| 255 - sample);
    }
    let y = f32::from(stored[0]) + 0.5;
    let cb = f32::from(stored[1]) - 128.0;
    let cr = f32::from(stored[2]) - 128.0;
    [
        (y + 1.402 * cr) as u8,
        (y - 0.344_136 * cb - 0.714_136 * cr) as u8,
        (y + 1.772 * cb) as u8,
        255 - stored[3],
    ]
}

fn segment(marker: u8, parts: &[&[u8]]) -> Vec<u8> {
    let data = parts.concat();
    [&[0xff, marker], &(data.len() as u16 + 2).to_be_bytes(), data.as_slice()].concat()
}

/// The segments that carry the EXIF data and the profile.
fn metadata(image: &Adapted, warnings: &mut Vec<String>) -> Vec<u8> {
    const PROFILE_PART: usize = 65_519;
    let exif = image.exif.filter(|exif| exif.len() <= 65_527);
    let icc = image.icc.filter(|icc| icc.len() <= 255 * PROFILE_PART);
    for (_, what) in
        [(exif != image.exif, "the EXIF data"), (icc != image.icc, "the colour profile")]
            .iter()
            .filter(|(is_lost, _)| *is_lost)
    {
        warnings.push(format!("{what} is dropped: it is longer than JPEG allows"));
    }
    let parts = icc.unwrap_or_default().chunks(PROFILE_PART);
    let count = parts.len() as u8;
    let profile = parts
        .zip(1..=count)
        .flat_map(|(part, number)| segment(PROFILE, &[b"ICC_PROFILE\0", &[number, count], part]));
    exif.iter().flat_map(|exif| segment(EXIF, &[b"Exif\0\0", exif])).chain(profile).collect()
}

/// Bands are coded as files of their own, on all threads, with the standard Huffman tables. Their
/// scans are then joined by restart markers, under the first one's header.
pub(super) fn encode(
    image: &Adapted,
    encoding: &Encoding,
    out: &mut impl Write,
    warnings: &mut Vec<String>,
) -> Result<()> {
    let (width, height) = (image.layout.width as usize, image.layout.height as usize);
    let colour = if image.layout.is_grey() { PixelFormat::Grayscale } else { PixelFormat::Rgb };
    let halves_chroma = encoding.quality() <= 90 && !image.layout.is_grey();
    let (sampling, block) =
        if halves_chroma { (Subsampling::S420, 16) } else { (Subsampling::S444, 8) };
    let block_rows = ((1 << 18) / (width * block)).clamp(1, height.div_ceil(block));
    let interval =
        segment(RESTART_INTERVAL, &[&((block_rows * width.div_ceil(block)) as u16).to_be_bytes()]);
    let metadata = metadata(image, warnings);

    let encode = |rows: Range<usize>| {
        let pixels = image.rows(&image.picture.frames[0], rows.clone());
        let file = libjpeg_turbo_rs::compress(
            &pixels,
            width,
            rows.len(),
            colour,
            encoding.quality(),
            sampling,
        )
        .map_err(not_written)?;
        Ok((rows.start / (block_rows * block), segments(&file)?, file))
    };
    in_bands(height, block_rows * block, encode, |(band, segments, mut file)| {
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
                    &file[..tables],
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
