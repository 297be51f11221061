//! Writing TIFF. The file is its EXIF block, with more tags and the strips after it.

use super::channels::{EXTRA_KINDS, Space};
use super::samples::{FLOAT, SIGNED, UNSIGNED};
use crate::Result;
use crate::files::images::codec::adapt::Adapted;
use crate::files::images::codec::encoding::{Band, Compression, Encoding, as_they_come};
use crate::files::images::errors::not_written;
use crate::files::images::metadata::directory::{BYTE, ByteOrder, Field, LONG, SHORT, UNDEFINED};
use crate::files::images::metadata::{Exif, tags};
use crate::files::images::picture::Integers;
use crate::files::images::rows::Rows;
use crate::files::text::Number;
use crate::raster::SampleType;
use std::io::{Seek, Write};

pub(in crate::files::images::codec) fn encode(
    image: &Adapted,
    rows: &mut dyn Rows,
    encoding: &Encoding,
    out: &mut (impl Write + Seek),
) -> Result<()> {
    let layout = image.layout;
    let deflates = encoding.compression == Compression::Best || image.bits < 8;
    let is_whole = !layout.sample_type.is_float() || image.integers.is_some();
    let predicts = deflates && is_whole && image.bits >= 8 && image.palette.is_none();
    let strip_rows = (1_usize << 18).div_ceil(layout.row_bytes());
    let integers = image.integers;
    let sample_bytes = image.bits.div_ceil(8);
    let mut header = header(image, strip_rows, deflates, predicts);
    let order = header.order;
    let mut block = |starts: &[u32], lengths: &[u32]| {
        header.main().insert(tags::STRIP_OFFSETS, Field::whole(LONG, starts, order));
        header.main().insert(tags::STRIP_LENGTHS, Field::whole(LONG, lengths, order));
        header.to_block()
    };
    let unknown = vec![0; (layout.height as usize).div_ceil(strip_rows)];
    let first_block = block(&unknown, &unknown);
    out.write_all(&first_block)?;

    let encode = |band: Band| {
        let mut strip = image.packed(band.bytes);
        if let Some(integers) = integers {
            strip = as_integers(&strip, integers).into();
        }
        if predicts {
            let rows =
                strip.to_mut().chunks_mut(layout.width as usize * layout.channels * sample_bytes);
            rows.for_each(|row| subtract_left(row, sample_bytes, layout.channels));
        }
        if order != ByteOrder::NATIVE {
            strip.to_mut().chunks_exact_mut(sample_bytes).for_each(<[u8]>::reverse);
        }
        if !deflates {
            return Ok(strip.into_owned());
        }
        let mut encoder =
            flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::default());
        encoder.write_all(&strip)?;
        Ok(encoder.finish()?)
    };
    let (mut starts, mut lengths, mut end) = (Vec::new(), Vec::new(), first_block.len() as u32);
    as_they_come(rows, strip_rows, encode, |strip| {
        let len = u32::try_from(strip.len()).unwrap_or(u32::MAX);
        starts.push(end);
        lengths.push(len);
        end = end.checked_add(len).ok_or_else(|| not_written("TIFF holds at most 4 GiB"))?;
        Ok(out.write_all(&strip)?)
    })?;
    out.rewind()?;
    Ok(out.write_all(&block(&starts, &lengths))?)
}

/// The horizontal predictor, on samples of `size` bytes.
fn subtract_left(row: &mut [u8], size: usize, channels: usize) {
    for at in (channels..row.len() / size).rev().map(|sample| sample * size) {
        let [left, own] =
            [at - channels * size, at].map(|at| ByteOrder::NATIVE.read(&row[at..at + size]));
        ByteOrder::NATIVE.write(own.wrapping_sub(left), &mut row[at..at + size]);
    }
}

fn as_integers(floats: &[u8], integers: Integers) -> Vec<u8> {
    let mut bytes = Vec::new();
    for float in floats.chunks_exact(4) {
        let whole = integers.nearest(SampleType::F32.read(float));
        ByteOrder::NATIVE.push(whole as u64, integers.bytes, &mut bytes);
    }
    bytes
}

/// Every tag but those that place the strips.
fn header(image: &Adapted, strip_rows: usize, deflates: bool, predicts: bool) -> Exif {
    let (layout, metadata) = (image.layout, &image.metadata);
    let mut header = metadata.exif.clone().unwrap_or_else(|| Exif::new(ByteOrder::NATIVE));
    let order = header.order;
    header.main().retain(|tag, _| !tags::is_about_storage(*tag));
    header.set_resolution(metadata.resolution);
    let space = match image.palette {
        Some(_) => Space::Palette,
        None if layout.is_grey() || image.is_multiband => Space::Grey,
        None => Space::Rgb,
    };
    let mut extra = vec![0; layout.channels - if space == Space::Rgb { 3 } else { 1 }];
    if let Some(last) = extra.last_mut().filter(|_| layout.has_alpha()) {
        *last = EXTRA_KINDS.iter().position(|kind| *kind == image.alpha).unwrap_or(0) as u32;
    }
    let format = match image.integers {
        Some(integers) if integers.is_signed => SIGNED,
        None if layout.sample_type.is_float() => FLOAT,
        _ => UNSIGNED,
    };
    let palette = image.palette.map(|palette| {
        let len = 1 << image.bits;
        let entry =
            |i: usize| palette.get(i % len).map_or(0, |colour| 257 * u32::from(colour[i / len]));
        (0..3 * len).map(entry).collect::<Vec<u32>>()
    });
    // As it is stored, after rounding to f32.
    let no_data =
        image.no_data.map(|value| f64::from(value as f32)).map(|value| match image.integers {
            Some(integers) => integers.nearest(value).to_string(),
            None => Number(value).to_string().to_lowercase(),
        });
    let shorts = |values: &[u32]| (!values.is_empty()).then(|| Field::whole(SHORT, values, order));
    let long = |value: u32| Some(Field::whole(LONG, &[value], order));
    let bytes =
        |kind: u16, bytes: Option<&[u8]>| bytes.map(|bytes| Field { kind, bytes: bytes.to_vec() });
    for (tag, field) in [
        (tags::WIDTH, long(layout.width)),
        (tags::HEIGHT, long(layout.height)),
        (tags::BITS, shorts(&vec![image.bits as u32; layout.channels])),
        (tags::COMPRESSION, shorts(&[if deflates { 8 } else { 1 }])),
        (tags::PHOTOMETRIC, shorts(&[space as u32])),
        (tags::SAMPLES, shorts(&[layout.channels as u32])),
        (tags::STRIP_ROWS, long(strip_rows as u32)),
        (tags::PREDICTOR, shorts(&[2]).filter(|_| predicts)),
        (tags::NO_DATA, no_data.map(|text| Field::text(text.as_bytes()))),
        (tags::PLANAR, shorts(&[1])),
        (tags::PALETTE, shorts(&palette.unwrap_or_default())),
        (tags::EXTRA_SAMPLES, shorts(&extra)),
        (tags::SAMPLE_FORMAT, shorts(&vec![format; layout.channels])),
        (tags::XMP, bytes(BYTE, metadata.xmp.as_deref())),
        (tags::IPTC, bytes(UNDEFINED, metadata.iptc.as_deref())),
        (tags::PROFILE, bytes(UNDEFINED, image.icc)),
    ] {
        match field {
            Some(field) => header.main().insert(tag, field),
            None => header.main().remove(&tag),
        };
    }
    header
}
