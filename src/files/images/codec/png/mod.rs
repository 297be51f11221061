//! PNG, still and animated.

mod animation;
mod chunks;
mod data;
mod deflate;
mod rows;

use super::adapt::Adapted;
use super::decoding::Decoding;
use super::encoding::{Compression, Encoding};
use crate::Result;
use crate::files::images::errors::{damaged, not_written};
use crate::files::images::format::Input;
use crate::files::images::picture::{Content, Frame, Picture};
use crate::files::images::pixels::{Layout, Pixels};
use crate::files::images::rows::{Rows, collect};
use crate::files::images::to_rgb::expand_palette;
use crate::files::images::warnings::Warnings;
use crate::raster::SampleType;
use animation::compose;
use chunks::Chunks;
use data::swap_bytes;
use png::{BitDepth, ColorType, FrameControl, Transformations, chunk::ChunkType};
use rows::{PngRows, unpack};
use std::io::Write;

fn open(
    input: Input,
    transformations: impl Fn(&png::Info) -> Transformations,
) -> Result<png::Reader<Input>> {
    let mut decoder = png::Decoder::new(input);
    let header = decoder.read_header_info().map_err(damaged)?;
    // The decoder's own memory is a few rows and the metadata; `admit` guards the pixels.
    let (limit, transformations) =
        ((128 << 20) + 32 * header.width as usize, transformations(header));
    decoder.set_limits(png::Limits { bytes: limit });
    decoder.set_transformations(transformations);
    decoder.set_ignore_text_chunk(true);
    decoder.read_info().map_err(|error| match error {
        png::DecodingError::LimitsExceeded => {
            crate::Error::TooLarge("its metadata takes over 128 MiB".into())
        }
        error => damaged(error),
    })
}

/// The colours of a palette, or of the codes of a few bits of grey.
fn palette(info: &png::Info, transparency: &[u8]) -> Result<Vec<[u8; 4]>> {
    if info.color_type == ColorType::Indexed {
        let colours = info.palette.as_deref().ok_or_else(|| damaged("its palette is missing"))?;
        let alphas = transparency.iter().copied().chain(std::iter::repeat(255));
        return Ok(colours
            .as_chunks()
            .0
            .iter()
            .zip(alphas)
            .map(|([r, g, b], a)| [*r, *g, *b, a])
            .take(256)
            .collect());
    }
    let most = (1 << info.bit_depth as u8) - 1;
    // Only the key's low bits count.
    let key = transparency.get(1).map(|key| key & most);
    Ok((0..=most)
        .map(|code| [code * (255 / most); 3])
        .zip(0..)
        .map(|([r, g, b], code)| [r, g, b, if key == Some(code) { 0 } else { 255 }])
        .collect())
}

pub(super) fn decode(mut input: Input, decoding: &mut Decoding) -> Result<Picture> {
    let Chunks { mut description, has_profile, transparency, frames } =
        chunks::read(&mut input, decoding.warnings)?;
    let orientation = description.metadata.take_orientation();
    let has_codes =
        |info: &png::Info| info.color_type == ColorType::Indexed || (info.bit_depth as u8) < 8;
    let reader = open(input, |info| {
        if has_codes(info) { Transformations::IDENTITY } else { Transformations::EXPAND }
    })?;
    let (colour, depth) = reader.output_color_type();
    let info = reader.info();
    let is_grey = matches!(colour, ColorType::Grayscale | ColorType::GrayscaleAlpha);
    let sample_type = if depth == BitDepth::Sixteen { SampleType::U16 } else { SampleType::U8 };
    let layout =
        Layout { width: info.width, height: info.height, channels: colour.samples(), sample_type };
    let palette = has_codes(info).then(|| palette(info, &transparency)).transpose()?;
    description.colour.icc = info.icc_profile.as_deref().map(<[u8]>::to_vec);
    if has_profile && description.colour.icc.is_none() {
        decoding.warnings.add("the colour profile is dropped: it is damaged");
    }
    description.colour.derive_profile(is_grey);
    description.packed_bits = Some(info.bit_depth as usize).filter(|bits| *bits < 8);
    let expanded = Layout {
        channels: if palette.is_some() && !is_grey { 4 } else { layout.channels },
        ..layout
    };
    let colours = palette.clone();
    let expand = move |rows: Box<dyn Rows>| match &colours {
        Some(palette) => expand_palette(rows, palette, is_grey),
        None => rows,
    };
    let count = info.animation_control.map_or(0, |animation| animation.num_frames as usize);
    if count < frames {
        decoding.warnings.add(format!(
            "only {} of its {frames} frames can be read: its count of them is wrong, as when ffmpeg writes to a pipe",
            count.max(1)
        ));
    }
    let content = if count > 0 {
        description.plays = info.animation_control.map_or(0, |animation| animation.num_plays);
        (description.former_palette, description.packed_bits) = (palette, None);
        decoding.admit_frames(expanded, orientation, 4, count.min(frames))?;
        let frames = read_frames(reader, layout, decoding.warnings, expand)?;
        return Ok(Picture::new(Content::of_frames(count, frames)?, description, orientation));
    } else if info.interlaced {
        decoding.admit(expanded, orientation, 1)?;
        read_frame(&mut { reader }, layout)?.0.into()
    } else {
        decoding.admit(expanded, orientation, 0)?;
        Content::Rows(Box::new(PngRows::new(reader, layout)))
    };
    if is_grey {
        return Ok(Picture::new(content.map(expand)?, description, orientation));
    }
    description.palette = palette;
    Ok(Picture::new(content, description, orientation))
}

/// The next patch, which may be smaller than the picture.
fn read_frame(
    reader: &mut png::Reader<Input>,
    layout: Layout,
) -> Result<(Pixels, Option<FrameControl>)> {
    let mut whole = Pixels::new(layout)?;
    let stored = reader.next_frame(whole.bytes_mut()).map_err(damaged)?;
    let (patch, bits) =
        (layout.with_size([stored.width, stored.height]), stored.bit_depth as usize);
    if patch == layout && bits >= 8 {
        swap_bytes(whole.bytes_mut(), layout.sample_type);
        return Ok((whole, reader.info().frame_control));
    }
    let mut pixels = Pixels::new(patch)?;
    for (row, out) in
        whole.bytes().chunks(stored.line_size).zip(pixels.bytes_mut().chunks_mut(patch.row_bytes()))
    {
        out[..stored.line_size].copy_from_slice(row);
        unpack(out, bits, layout.sample_type);
    }
    Ok((pixels, reader.info().frame_control))
}

fn read_frames<Expand: Fn(Box<dyn Rows>) -> Box<dyn Rows>>(
    mut reader: png::Reader<Input>,
    layout: Layout,
    warnings: &Warnings,
    expand: Expand,
) -> Result<impl Iterator<Item = Result<Frame>> + use<Expand>> {
    if reader.info().frame_control.is_none() {
        warnings.add("its still for viewers that show no animation is dropped");
        read_frame(&mut reader, layout)?;
    }
    let mut canvas: Option<Pixels> = None;
    Ok(std::iter::repeat_with(move || {
        let (patch, control) = read_frame(&mut reader, layout)?;
        let patch = collect(&mut *expand(Content::from(patch).into_rows()?))?;
        let control = control.ok_or_else(|| damaged("a frame has no control chunk"))?;
        let below = match &mut canvas {
            Some(below) => below,
            none => none.insert(Pixels::new(patch.layout().with_size(layout.size()))?),
        };
        let milliseconds = 1e3 * f64::from(control.delay_num)
            / f64::from(if control.delay_den == 0 { 100 } else { control.delay_den });
        Ok(Frame { pixels: compose(below, patch.bytes(), &control), milliseconds })
    }))
}

pub(super) fn encode(
    image: &Adapted,
    content: Content,
    encoding: &Encoding,
    out: &mut impl Write,
) -> Result<()> {
    let layout = image.layout;
    let mut info = png::Info::with_size(layout.width, layout.height);
    info.color_type = match layout.channels {
        1 if image.palette.is_some() => ColorType::Indexed,
        1 => ColorType::Grayscale,
        2 => ColorType::GrayscaleAlpha,
        3 => ColorType::Rgb,
        _ => ColorType::Rgba,
    };
    info.bit_depth = BitDepth::from_u8(image.bits as u8).unwrap_or(BitDepth::Eight);
    info.icc_profile = image.icc.map(Into::into);
    info.exif_metadata = image.metadata.exif.as_ref().map(|exif| exif.to_block().into());
    let mut encoder = png::Encoder::with_info(out, info).map_err(not_written)?;
    let count = content.frame_count();
    if count > 1 {
        encoder.set_animated(count as u32, image.description.plays).map_err(not_written)?;
        encoder.set_compression(if encoding.compression == Compression::Best {
            png::Compression::High
        } else {
            png::Compression::Fast
        });
    }
    let mut writer = encoder.write_header().map_err(not_written)?;
    for (name, data) in chunks::write(image)? {
        writer.write_chunk(ChunkType(name), &data).map_err(not_written)?;
    }
    if count == 1 {
        data::compress(image, &mut *content.into_rows()?, encoding.compression, |data| {
            writer.write_chunk(png::chunk::IDAT, data).map_err(not_written)
        })?;
        return writer.finish().map_err(not_written);
    }
    for frame in content.into_frames()? {
        let frame = frame?;
        // The finest of these units that can count the delay. 30,000 holds 1/30 s and 1/24 s.
        let seconds = frame.milliseconds / 1e3;
        let unit = [30_000, 1000, 100]
            .into_iter()
            .find(|unit| seconds * f64::from(*unit) <= 65_535.0)
            .unwrap_or(1);
        writer
            .set_frame_delay((seconds * f64::from(unit)).round() as u16, unit)
            .map_err(not_written)?;
        let mut bytes = image.stored(frame.pixels.bytes()).into_owned();
        swap_bytes(&mut bytes, layout.sample_type);
        writer.write_image_data(&bytes).map_err(not_written)?;
    }
    writer.finish().map_err(not_written)
}
