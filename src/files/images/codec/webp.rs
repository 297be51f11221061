//! WebP. libwebp compresses each frame; the container around them is put together here, because
//! its animation encoder merges frames.

use super::adapt::Adapted;
use super::decoding::Decoding;
use super::encoding::{Compression, Encoding};
use crate::files::images::errors::{damaged, from_image_crate, not_written};
use crate::files::images::format::Input;
use crate::files::images::loss::{Loss, LossyCodec};
use crate::files::images::picture::{Content, Description, Frame, Picture};
use crate::files::images::pixels::{Layout, Pixels};
use crate::{Result, parallel};
use image::metadata::LoopCount;
use image::{AnimationDecoder, ImageDecoder};
use std::io::{Cursor, Read, Write};
use std::time::Duration;

/// The name and the data of each chunk.
fn chunks(mut bytes: &[u8]) -> impl Iterator<Item = (&[u8], &[u8])> {
    std::iter::from_fn(move || {
        let ([name @ .., a, b, c, d], rest) = bytes.split_first_chunk::<8>()?;
        let data = rest.get(..u32::from_le_bytes([*a, *b, *c, *d]) as usize)?;
        bytes = rest.get(data.len().next_multiple_of(2)..).unwrap_or_default();
        Some((&name[..], data))
    })
}

fn chunk(name: &[u8], data: &[u8]) -> Vec<u8> {
    [name, &(data.len() as u32).to_le_bytes(), data, &[0][..data.len() % 2]].concat()
}

/// None if every frame is lossless.
fn lossy_bytes(body: &[u8]) -> Option<usize> {
    let in_frames = chunks(body)
        .filter(|(name, _)| name == b"ANMF")
        .flat_map(|(_, data)| chunks(data.get(16..).unwrap_or_default()));
    chunks(body).chain(in_frames).find(|(name, _)| name == b"VP8 ").map(|(_, data)| data.len())
}

pub(super) fn decode(mut input: Input, decoding: &mut Decoding) -> Result<Picture> {
    let mut bytes = Vec::new();
    input.read_to_end(&mut bytes)?;
    let body = chunks(&bytes)
        .next()
        .and_then(|(_, data)| data.get(4..))
        .ok_or_else(|| damaged("it is shorter than its header says"))?;
    let is_named =
        |(name, _): &(&[u8], _)| name.iter().all(|letter| (b' '..=b'~').contains(letter));
    let lengths =
        chunks(body).take_while(is_named).map(|(_, data)| 8 + data.len().next_multiple_of(2));
    if lengths.sum::<usize>() < body.len() {
        return Err(damaged("its chunks stop before its end"));
    }
    decoding.warnings.add_for_rest(&bytes[12 + body.len()..]);
    let count = chunks(body).filter(|(name, _)| name == b"ANMF").count();
    let lossy_bytes = lossy_bytes(body);
    let mut description = Description {
        lossless_webp: lossy_bytes.is_none(),
        loss: lossy_bytes.map_or(Loss::None, |bytes| Loss::Coded { codec: LossyCodec::Vp8, bytes }),
        ..Description::default()
    };
    for (name, data) in chunks(body) {
        match name {
            b"VP8 " | b"VP8L" | b"VP8X" | b"ALPH" | b"ANIM" | b"ANMF" => {}
            b"ICCP" => description.colour.icc = Some(data.to_vec()),
            b"EXIF" => description.metadata.add_exif(data, decoding.warnings),
            b"XMP " => description.metadata.add_xmp(data, decoding.warnings),
            _ => (decoding.warnings)
                .add_unless_stripped(format!("the chunk '{}' is dropped", name.escape_ascii())),
        }
    }
    let mut decoder =
        image::codecs::webp::WebPDecoder::new(Cursor::new(bytes)).map_err(from_image_crate)?;
    let layout = Layout::of(&decoder);
    let orientation = description.metadata.take_orientation();
    let content = if decoder.has_animation() {
        // Viewers start from a clear canvas, whatever colour the file suggests.
        decoder.set_background_color(image::Rgba([0; 4])).map_err(from_image_crate)?;
        description.plays =
            if let LoopCount::Finite(plays) = decoder.loop_count() { plays.get() } else { 0 };
        decoding.admit_frames(layout, orientation, 5, count)?;
        let frames = decoder.into_frames().map(move |frame| {
            let frame = frame.map_err(from_image_crate)?;
            let milliseconds = Duration::from(frame.delay()).as_millis() as f64;
            Ok(Frame {
                pixels: Pixels::from_frame(frame.into_buffer(), layout.has_alpha())?,
                milliseconds,
            })
        });
        Content::of_frames(count, frames)?
    } else {
        decoding.admit(layout, orientation, 3)?;
        decoder.set_limits(image::Limits::no_limits()).map_err(from_image_crate)?;
        Pixels::decode(decoder)?.into()
    };
    Ok(Picture::new(content, description, orientation))
}

/// The chunks that hold a frame's pixels.
fn compress(image: &Adapted, frame: &Frame, encoding: &Encoding) -> Result<Vec<u8>> {
    let lossless =
        encoding.lossless || (image.description.lossless_webp && encoding.quality.is_none());
    // Without loss, libwebp takes the quality as the effort to make.
    let (method, quality) = match (lossless, encoding.compression) {
        (true, Compression::Fast) => (1, 25.0),
        (true, Compression::Best) => (5, 90.0),
        (false, Compression::Fast) => (3, encoding.quality().into()),
        (false, Compression::Best) => (6, encoding.quality().into()),
    };
    let config = (webpx::EncoderConfig::new().method(method).quality(quality))
        .lossless(lossless)
        .exact(lossless)
        .thread_level(1);
    let pixels = image.stored(frame.pixels.bytes());
    let Layout { width, height, channels, .. } = image.layout;
    let file = match channels {
        4 => config.encode_rgba(&pixels, width, height, webpx::Unstoppable),
        _ => config.encode_rgb(&pixels, width, height, webpx::Unstoppable),
    };
    let file = file.map_err(|error| not_written(error.error()))?;
    let coded = chunks(file.get(12..).unwrap_or_default()).filter(|(name, _)| *name != b"VP8X");
    Ok(coded.flat_map(|(name, data)| chunk(name, data)).collect())
}

pub(super) fn encode(
    image: &Adapted,
    content: Content,
    encoding: &Encoding,
    out: &mut impl Write,
) -> Result<()> {
    let layout = image.layout;
    let is_animated = content.frame_count() > 1;
    let three_bytes = |value: u32| value.min(0xff_ffff).to_le_bytes()[..3].to_vec();
    let size = [three_bytes(layout.width - 1), three_bytes(layout.height - 1)].concat();
    let flags = [
        (image.icc.is_some(), 0x20),
        (layout.has_alpha(), 0x10),
        (image.metadata.exif.is_some(), 0x08),
        (image.metadata.xmp.is_some(), 0x04),
        (is_animated, 0x02),
    ];
    let flags: u8 = flags.iter().filter(|(is_set, _)| *is_set).map(|(_, bit)| bit).sum();

    let mut body = b"WEBP".to_vec();
    if flags != 0 {
        body.extend(chunk(b"VP8X", &[&[flags, 0, 0, 0], size.as_slice()].concat()));
    }
    body.extend(image.icc.map(|icc| chunk(b"ICCP", icc)).unwrap_or_default());
    if is_animated {
        body.extend(chunk(
            b"ANIM",
            &[[0; 4].as_slice(), &(image.description.plays.min(65_535) as u16).to_le_bytes()]
                .concat(),
        ));
    }
    let encode = |frame: Frame| {
        const REPLACES_CANVAS: &[u8] = &[0x02];
        let coded = compress(image, &frame, encoding)?;
        let duration = three_bytes(frame.milliseconds.round() as u32);
        Ok(if is_animated {
            chunk(b"ANMF", &[&[0; 6], size.as_slice(), &duration, REPLACES_CANVAS, &coded].concat())
        } else {
            coded
        })
    };
    let mut frames = content.into_frames()?.peekable();
    while frames.peek().is_some() {
        let wave: Vec<Frame> =
            frames.by_ref().take(rayon::current_num_threads()).collect::<Result<_>>()?;
        body.extend(parallel::try_map(wave, encode)?.concat());
    }
    body.extend(image.metadata.exif.iter().flat_map(|exif| chunk(b"EXIF", &exif.to_block())));
    body.extend(image.metadata.xmp.iter().flat_map(|packet| chunk(b"XMP ", packet)));
    let len = u32::try_from(body.len()).map_err(|_| not_written("WebP holds at most 4 GiB"))?;
    out.write_all(&[*b"RIFF", len.to_le_bytes()].concat())?;
    Ok(out.write_all(&body)?)
}
