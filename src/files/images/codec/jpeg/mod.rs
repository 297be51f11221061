//! JPEG.

mod baseline;
mod component;
mod encode;
mod library;
mod metadata;
mod pass;
mod scan;
pub(super) mod segments;
pub(super) mod whole;

pub(super) use encode::encode;

use super::decoding::Decoding;
use crate::Result;
use crate::files::images::errors::{damaged, unsupported};
use crate::files::images::format::Input;
use crate::files::images::loss::Loss;
use crate::files::images::picture::{Content, Draft, Picture};
use crate::files::images::pixels::{Layout, Pixels};
use crate::files::images::rows::collect;
use crate::files::images::to_rgb::ColourSpace;
use crate::files::images::warnings::Warnings;
use crate::raster::SampleType;
use baseline::{Baseline, unit_blocks};
use libjpeg_turbo_rs::decode::marker::{JpegMetadata, MarkerReader};
use libjpeg_turbo_rs::{ColorSpace, Decoder};
use library::{from_codec, limits};
use pass::ScanSource;
use segments::{END, is_frame, read_header, segments};
use std::io::Read;

#[cfg(feature = "jxl")]
pub(super) fn metadata_of(
    file: &[u8],
    warnings: &Warnings,
) -> crate::files::images::metadata::Metadata {
    metadata::read(file, warnings).0.metadata
}

/// Two components, which have a meaning only inside a TIFF.
pub(super) fn decode_pair(file: Vec<u8>, layout: Layout) -> Result<Pixels> {
    let tables = MarkerReader::new(&file).read_markers().map_err(from_codec)?;
    let blocks = unit_blocks(&tables)
        .ok_or_else(|| unsupported("a JPEG of 2 components that is not baseline"))?;
    let (_, tail) = metadata::read(&[], &Warnings::default());
    collect(&mut Baseline::new(ScanSource::all(file, 2)?, &blocks, layout, 1, false, tail)?)
}

/// What a file's frame header states. Valid kinds that are not read are refused by name.
pub(super) fn layout_of(file: &[u8]) -> Result<Layout> {
    const JPEG_LS: u8 = 0xf7;
    let list = segments(file).list;
    let frame = list.iter().find(|segment| is_frame(segment.marker) || segment.marker == JPEG_LS);
    let Some((marker, &[bits, a, b, c, d, channels, ..])) =
        frame.map(|one| (one.marker, one.parameters(file)))
    else {
        return Err(damaged("its frame has no header"));
    };
    let [height, width] = [[a, b], [c, d]].map(|side| u32::from(u16::from_be_bytes(side)));
    let kind = match () {
        () if marker == JPEG_LS => "JPEG-LS".into(),
        () if marker & 4 != 0 => "a hierarchical JPEG".into(),
        () if !(2..=16).contains(&bits) || width == 0 || channels == 0 => {
            return Err(damaged("its frame's header is impossible"));
        }
        () if bits != 8 => format!("a JPEG of {bits} bits"),
        () if height == 0 => "a JPEG that states its height at its end".into(),
        () if channels > 4 => format!("a JPEG of {channels} components"),
        () => {
            return Ok(Layout {
                width,
                height,
                channels: channels.into(),
                sample_type: SampleType::U8,
            });
        }
    };
    Err(unsupported(&kind))
}

fn loss(header: &JpegMetadata) -> Option<Loss> {
    let index = header.frame.components.first()?.quant_table_index;
    let table = header.quant_tables.get(usize::from(index))?.as_ref()?;
    let logarithms: f64 = table.values.iter().map(|step| f64::from(*step).ln()).sum();
    Some(Loss::Quantised { step: (logarithms / 64.0).exp() })
}

pub(super) fn decode(mut input: Input, decoding: &mut Decoding) -> Result<Picture> {
    let warnings = decoding.warnings;
    let mut file = read_header(&mut input)?;
    let header = [file.as_slice(), &[0xff, END]].concat();
    let full = layout_of(&header)?;
    if full.channels == 2 {
        return Err(unsupported("a JPEG of 2 components"));
    }
    let decoder = Decoder::new_header_only(&header, limits()).map_err(from_codec)?;
    let (mut description, tail) = metadata::read(&header, warnings);
    let icc = decoder
        .icc_profile()
        .inspect_err(|_| warnings.add("the colour profile is dropped: it is damaged"));
    description.colour.icc = icc.unwrap_or_default();
    let orientation = description.metadata.take_orientation();

    let size = full.size();
    let divisor = if decoder.header().is_lossless {
        1
    } else {
        (decoding.draft_divisor)(orientation.exchange(size))
    };
    let layout = full.with_size(size.map(|len| len.div_ceil(divisor as u32)));
    let tables = MarkerReader::new(&header).read_markers().map_err(from_codec)?;
    description.loss = loss(&tables).unwrap_or_default();
    let content = if let Some(blocks) = unit_blocks(&tables) {
        decoding.admit(full, orientation, 0)?;
        let is_ycbcr = decoder.jpeg_color_space() == ColorSpace::YCbCr;
        let sources = if tables.scan.components.len() == blocks.len() {
            vec![ScanSource { header: tables, data: Box::new(input) }]
        } else {
            input.read_to_end(&mut file)?;
            tail.check_whole(&file)?;
            ScanSource::all(file, blocks.len())?
        };
        Content::Rows(Box::new(Baseline::new(sources, &blocks, layout, divisor, is_ycbcr, tail)?))
    } else {
        decoding.admit(full, orientation, 4)?;
        input.read_to_end(&mut file)?;
        tail.check_whole(&file)?;
        let mut pixels = whole::decode(file, layout, divisor)?;
        if layout.channels == 4 {
            // By Adobe's convention, ink is stored inverted.
            pixels.bytes_mut().iter_mut().for_each(|sample| *sample = 255 - *sample);
            let inks = ColourSpace::inks(description.colour.icc.take(), warnings);
            Content::Rows(inks.into_rgb(Content::from(pixels).into_rows()?, false))
        } else {
            pixels.into()
        }
    };
    let draft = (divisor > 1).then_some(Draft { divisor, full_size: size });
    Ok(Picture { draft, ..Picture::new(content, description, orientation) })
}
