//! TIFF.
//!
//! The `tiff` crate reads too few of the kinds in use, so the layouts are undone here, and only the
//! compressions come from crates.

mod channels;
mod chunks;
mod compression;
mod description;
mod encode;
mod fax;
mod jpeg;
mod page;
mod samples;
mod shape;

pub(super) use encode::encode;

use super::decoding::Decoding;
use crate::files::images::errors::{damaged, unsupported};
use crate::files::images::format::Input;
use crate::files::images::metadata::tags;
use crate::files::images::orientation::turn_for;
use crate::files::images::picture::{Content, Description, Picture};
use crate::files::images::pixels::Layout;
use crate::files::images::rows::Rows;
use crate::files::images::to_rgb::ColourSpace;
use crate::files::images::warnings::Warnings;
use crate::raster::Turn;
use crate::{Alpha, Result};
use channels::{Channels, Space};
use chunks::{Storage, TiffRows};
use page::Tiff;

/// Colours from 0 to 65,535.
fn palette(tiff: &mut Tiff, bits: usize) -> Result<Vec<[u16; 3]>> {
    let values = tiff.numbers(tags::PALETTE)?;
    let len = values.len() / 3;
    if bits > 16 || len == 0 {
        return Err(damaged("its palette is missing"));
    }
    // Some writers store bytes.
    let gain = if values.iter().all(|value| *value < 256.0) { 257.0 } else { 1.0 };
    Ok((0..len.min(1 << bits))
        .map(|i| [0, 1, 2].map(|c| (values[c * len + i] * gain) as u16))
        .collect())
}

/// None if the samples can stay as they are.
fn colour_space(
    tiff: &mut Tiff,
    storage: &Storage,
    description: &mut Description,
    warnings: &Warnings,
) -> Result<Option<ColourSpace>> {
    let Storage { samples, channels, .. } = storage;
    let icc = &mut description.colour.icc;
    Ok(Some(match channels.space {
        Space::Darkness | Space::Grey | Space::Rgb => return Ok(None),
        Space::YCbCr if storage.converts_ycbcr() => return Ok(None),
        Space::Inks if samples.integers().is_none() => ColourSpace::inks(icc.take(), warnings),
        _ if samples.sample_type().is_float() => {
            return Err(unsupported(
                "a TIFF with signed or very deep samples that are not grey or RGB",
            ));
        }
        Space::Palette if samples.bits <= 8 && channels.kept.len() == 1 => {
            let colours = palette(tiff, samples.bits)?;
            let byte = |value: u16| value.to_be_bytes()[0];
            if colours.as_flattened().iter().any(|value| value % 256 != 0 && value % 257 != 0) {
                warnings.add("the palette's 16 bits are reduced to 8");
            }
            description.palette =
                Some(colours.iter().map(|[r, g, b]| [byte(*r), byte(*g), byte(*b), 255]).collect());
            return Ok(None);
        }
        Space::Palette => ColourSpace::Palette(palette(tiff, samples.bits)?),
        Space::YCbCr => {
            let one = samples.sample_type().one();
            let middle = (one + 1.0) / 2.0;
            let weights =
                tiff.numbers(tags::LUMA_WEIGHTS)?.try_into().unwrap_or([0.299, 0.587, 0.114]);
            let ranges: [f64; 6] = (tiff.numbers(tags::BLACK_AND_WHITE)?.try_into())
                .unwrap_or([0.0, one, middle, one, middle, one]);
            ColourSpace::ycbcr(weights, ranges, one)?
        }
        space => {
            *icc = None;
            warnings.add("Lab became sRGB, and colours outside it are clipped");
            ColourSpace::Lab { is_signed: space == Space::SignedLab }
        }
    }))
}

pub(super) fn decode(input: Input, decoding: &mut Decoding) -> Result<Picture> {
    /// A chunk of more rows counts as the whole picture.
    const STREAMED_ROWS: usize = 1024;
    let warnings = decoding.warnings;
    let mut tiff = Tiff::open(input, warnings)?;
    let channels = Channels::of(&mut tiff, warnings)?;
    let size = tiff.size()?;
    let orientation = tiff
        .whole(tags::ORIENTATION)
        .ok()
        .flatten()
        .map_or(Turn::NONE, |code| turn_for(code as u16));
    decoding.check_size(size)?;
    let storage = Storage::of(&mut tiff, size.map(|len| len as usize), channels)?;
    let mut description = Description {
        metadata: description::metadata(&mut tiff, warnings),
        alpha: storage.channels.alpha,
        integers: storage.samples.integers(),
        is_multiband: storage.channels.space == Space::Grey && storage.channels.kept.len() > 2,
        ..Description::default()
    };
    description.colour.icc = tiff.bytes(tags::PROFILE)?;
    let space = colour_space(&mut tiff, &storage, &mut description, warnings)?;
    let is_streamed = storage.chunk[1] <= STREAMED_ROWS;
    let Storage { samples, channels, .. } = &storage;
    description.packed_bits = Some(samples.bits).filter(|bits| [1, 2, 4].contains(bits));
    // Only samples that keep their numbers can be told apart, and the mask needs a channel of its own.
    let can_mask = matches!(channels.space, Space::Grey | Space::Rgb)
        && channels.kept.len() % 2 == 1
        && samples.gain() == 1.0;
    description.no_data = description::no_data(&mut tiff, can_mask, warnings);
    warnings.add_for_another(&tiff.what_follows(), &[b"II*\0", b"MM\0*"]);
    let mut rows: Box<dyn Rows> = Box::new(TiffRows::new(tiff, storage, warnings.clone()));
    if let Some(space) = space {
        let is_premultiplied = description.alpha == Alpha::Premultiplied;
        if is_premultiplied {
            description.alpha = Alpha::Straight;
        }
        rows = space.into_rgb(rows, is_premultiplied);
    }
    let channels = if description.palette.is_some() { 3 } else { rows.layout().channels };
    decoding.admit(
        Layout { channels, ..rows.layout() },
        orientation,
        if is_streamed { 0 } else { 3 },
    )?;
    Ok(Picture::new(Content::Rows(rows), description, orientation))
}
