//! GIF.

mod blocks;
mod encode;
mod frames;
mod palette;

pub(super) use encode::encode;

use super::decoding::Decoding;
use crate::files::images::errors::damaged;
use crate::files::images::format::Input;
use crate::files::images::picture::{Content, Description, Frame, GifSize, Picture};
use crate::files::images::pixels::{Layout, Pixels};
use crate::raster::{SampleType, Turn};
use crate::{Image, Result};
use blocks::{Survey, survey};
use gif::{DisposalMethod, MemoryLimit};
use std::io::{Cursor, Read};
use std::num::NonZeroU64;

/// Every index has a colour, and the transparent one has no alpha.
fn colours(frame: &gif::Frame, global: &[u8]) -> Vec<[u8; 4]> {
    let bytes = frame.palette.as_deref().unwrap_or(global);
    let mut colours: Vec<[u8; 4]> =
        bytes.as_chunks().0.iter().map(|[r, g, b]| [*r, *g, *b, 255]).collect();
    if let Some(index) = frame.transparent.map(usize::from) {
        colours.resize(colours.len().max(index + 1), [0, 0, 0, 255]);
        colours[index][3] = 0;
    }
    colours
}

/// Draws a frame, returns the picture that shows, and leaves the canvas ready for the next.
fn compose(canvas: &mut Pixels, frame: &gif::Frame, colours: &[[u8; 4]]) -> Pixels {
    let mut shown = canvas.clone();
    let width = canvas.layout().width as usize;
    let rows = shown.bytes_mut().as_chunks_mut::<4>().0.chunks_mut(width);
    let rows = rows.zip(canvas.bytes_mut().as_chunks_mut::<4>().0.chunks_mut(width));
    for ((row, next), indices) in
        rows.skip(frame.top.into()).zip(frame.buffer.chunks(usize::from(frame.width).max(1)))
    {
        for ((pixel, next), index) in row.iter_mut().zip(next).skip(frame.left.into()).zip(indices)
        {
            let colour = colours.get(usize::from(*index)).unwrap_or(&[0, 0, 0, 255]);
            if colour[3] > 0 {
                *pixel = *colour;
            }
            match frame.dispose {
                DisposalMethod::Any | DisposalMethod::Keep => *next = *pixel,
                DisposalMethod::Background => *next = [0; 4],
                DisposalMethod::Previous => {}
            }
        }
    }
    shown
}

pub(super) fn decode(mut input: Input, decoding: &mut Decoding) -> Result<Picture> {
    let mut file = Vec::new();
    input.read_to_end(&mut file)?;
    let mut description = Description { plays: 1, ..Description::default() };
    let Survey { size: size @ [width, height], frames, tidy } =
        survey(&file, &mut description, decoding.warnings)
            .ok_or_else(|| damaged("a block is cut short, or of no known kind"))?;
    let layout = Layout { width, height, channels: 4, sample_type: SampleType::U8 };
    decoding.admit_frames(layout, Turn::NONE, 3, frames)?;
    let pixels = u64::from(width) * u64::from(height);
    description.gif = Some(GifSize { pixels, bytes: file.len() });
    let mut options = gif::DecodeOptions::new();
    // A frame may claim more than the screen that it lies on.
    options
        .set_memory_limit(MemoryLimit::Bytes(NonZeroU64::MIN.saturating_add(pixels + (64 << 20))));
    let mut decoder = options.read_info(Cursor::new(tidy)).map_err(damaged)?;
    let global = decoder.global_palette().unwrap_or_default().to_vec();
    let mut next =
        move || decoder.read_next_frame().map(Option::<&_>::cloned).map_err(damaged).transpose();
    let first = next().ok_or_else(|| damaged("it has no frames"))??;
    if frames == 1 && [first.width, first.height].map(u32::from) == size {
        description.palette = Some(colours(&first, &global));
        let indices = Pixels::U8(Image::from_vec(first.buffer.into_owned(), width, height, 1)?);
        return Ok(Picture::new(indices.into(), description, Turn::NONE));
    }
    description.former_palette = Some(colours(&first, &global));
    let mut canvas = Pixels::new(layout)?;
    let shown = std::iter::once(Ok(first)).chain(std::iter::from_fn(next)).map(move |frame| {
        let frame = frame?;
        let pixels = compose(&mut canvas, &frame, &colours(&frame, &global));
        Ok(Frame { pixels, milliseconds: 10.0 * f64::from(frame.delay) })
    });
    Ok(Picture::new(Content::of_frames(frames, shown)?, description, Turn::NONE))
}
