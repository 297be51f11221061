//! Writing GIF.

use super::blocks::{APPLICATION, COMMENT, XMP};
use super::frames::{Film, Indexed, Palette};
use crate::Result;
use crate::files::images::codec::adapt::Adapted;
use crate::files::images::codec::encoding::in_bands;
use crate::files::images::errors::not_written;
use crate::files::images::picture::{Content, Frame};
use gif::{AnyExtension, Repeat};
use std::io::Write;

/// Colours are not given up for size beyond this mean squared error, about 14 codes in each channel.
const MOST_ERROR: f64 = 600.0;

/// The frames that can be shown in time, and each one's delay in hundredths of a second.
fn timed(image: &Adapted, content: Content) -> Result<(Film, Vec<u16>)> {
    /// Browsers play a shorter delay as 10.
    const SHORTEST: f64 = 2.0;
    let (count, mut film, mut delays) = (content.frame_count(), Film::new(image), Vec::new());
    // Carrying the rounding from frame to frame keeps the whole in time.
    let mut owed = 0.0;
    for (number, frame) in (1..).zip(content.into_frames()?) {
        let Frame { pixels, milliseconds } = frame?;
        owed += milliseconds / 10.0;
        let delay = if image.description.gif.is_some() || milliseconds == 0.0 {
            (milliseconds / 10.0).round()
        } else if owed >= SHORTEST / 2.0 || number == 1 || number == count {
            owed.round().max(SHORTEST)
        } else {
            image
                .warnings
                .add("some frames are dropped to keep its speed: GIF plays at most 50 a second");
            continue;
        };
        owed -= delay;
        delays.push(delay as u16);
        film.push(image, &pixels);
    }
    Ok((film, delays))
}

pub(in crate::files::images::codec) fn encode(
    image: &Adapted,
    content: Content,
    out: &mut impl Write,
) -> Result<()> {
    let [width, height] = image.layout.size();
    if let Some(palette) = image.palette.map(Palette::given) {
        let indices = content.into_pixels()?.bytes().to_vec();
        let frames = vec![gif::Frame::from_indexed_pixels(
            width as u16,
            height as u16,
            indices,
            palette.transparent,
        )];
        let indexed = Indexed { palette, frames, mean_squared_error: 0.0 };
        return Ok(out.write_all(&file(image, &indexed, &[0])?)?);
    }
    let ((film, delays), former) =
        (timed(image, content)?, image.description.former_palette.as_deref());
    let indexed = film.indexed(former, 256);
    let mut warning =
        (indexed.mean_squared_error > 0.0).then_some("colours are reduced to 256: GIF has no more");
    let mut bytes = file(image, &indexed, &delays)?;
    // Resampling turns a drawing's few colours into many, which can outweigh the pixels that it saves.
    let larger =
        image.description.gif.filter(|source| source.pixels > u64::from(width) * u64::from(height));
    for most in [64, 16, 8, 4] {
        if larger.is_none_or(|source| bytes.len() < source.bytes) {
            break;
        }
        let fewer = film.indexed(former, most);
        if fewer.mean_squared_error > MOST_ERROR {
            break;
        } else if fewer.mean_squared_error > 0.0 {
            warning = Some(
                "colours are reduced to fewer than 256, so that the smaller picture is a smaller file",
            );
            bytes = file(image, &fewer, &delays)?;
        }
    }
    if larger.is_some_and(|source| bytes.len() >= source.bytes) && warning.is_some() {
        warning = Some(
            "colours are reduced, and the file is still no smaller: --kernel nearest suits flat drawings",
        );
    }
    warning.into_iter().for_each(|warning| image.warnings.add(warning));
    Ok(out.write_all(&bytes)?)
}

fn file(
    image: &Adapted,
    Indexed { palette, frames, .. }: &Indexed,
    delays: &[u16],
) -> Result<Vec<u8>> {
    let [width, height] = image.layout.size().map(|len| len as u16);
    let mut encoder = gif::Encoder::new(Vec::new(), width, height, palette.colours.as_flattened())
        .map_err(not_written)?;
    match image.description.plays {
        _ if frames.len() == 1 => Ok(()),
        0 => encoder.set_repeat(Repeat::Infinite),
        1 => Ok(()),
        plays => encoder.set_repeat(Repeat::Finite((plays - 1).min(65_535) as u16)),
    }
    .map_err(not_written)?;
    for text in &image.metadata.texts {
        encoder
            .write_raw_extension(AnyExtension(COMMENT), &[&text.as_comment()])
            .map_err(not_written)?;
    }
    if let Some(packet) = &image.metadata.xmp {
        let head = [b'!', APPLICATION, XMP.len() as u8].into_iter().chain(XMP.iter().copied());
        let trailer = [1].into_iter().chain((0..=255).rev()).chain([0]);
        let block: Vec<u8> =
            head.chain(packet.iter().copied().filter(|byte| *byte != 0)).chain(trailer).collect();
        encoder.get_mut().write_all(&block)?;
    }
    let compress = |index: std::ops::Range<usize>| {
        let mut frame = gif::Frame { delay: delays[index.start], ..frames[index.start].clone() };
        frame.make_lzw_pre_encoded();
        Ok(frame)
    };
    in_bands(frames.len(), 1, compress, |frame| {
        encoder.write_lzw_pre_encoded_frame(&frame).map_err(not_written)
    })?;
    encoder.into_inner().map_err(not_written)
}
