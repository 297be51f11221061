//! Handing each format to its codec.

mod adapt;
mod bmp;
mod decoding;
mod encoding;
mod exr;
mod gif;
mod jpeg;
mod png;
mod tiff;
mod webp;

pub(super) use decoding::Decoding;
pub use encoding::Compression;
pub(super) use encoding::Encoding;

use super::errors::damaged;
use super::format::{ImageFormat, Input};
use super::orientation::upright;
use super::picture::{Frame, Picture};
use super::pixels::Layout;
use crate::{Error, Result};
use adapt::Adapted;
use std::io::{Seek, Write};

impl ImageFormat {
    /// Reads a whole file, and turns it upright.
    pub(super) fn decode(self, input: Input, decoding: &mut Decoding) -> Result<Picture> {
        let (mut picture, orientation) = match self {
            Self::Png => png::decode(input, decoding),
            Self::Jpeg => jpeg::decode(input, decoding),
            Self::WebP => webp::decode(input, decoding),
            Self::Tiff => tiff::decode(input, decoding),
            Self::Gif => gif::decode(input, decoding),
            Self::Bmp => bmp::decode(input, decoding),
            Self::OpenExr => exr::decode(input, decoding),
        }?;
        if picture.frames.is_empty() {
            return Err(damaged("it has no frames"));
        }
        let turn =
            |frame: Frame| Ok(Frame { pixels: upright(frame.pixels, orientation)?, ..frame });
        picture.frames = picture.frames.into_iter().map(turn).collect::<Result<_>>()?;
        Ok(picture)
    }

    /// Refuses an image that this format cannot hold.
    pub(super) fn check_size(self, layout: Layout) -> Result<()> {
        let Layout { width, height, .. } = layout;
        let side = match self {
            Self::WebP => 16_383,
            Self::Jpeg => 65_500,
            Self::Gif => 65_535,
            _ => i32::MAX as u32,
        };
        let bytes = adapt::stored_layout(self, layout, [255; 3]).bytes();
        let cause = if width.max(height) > side {
            format!("{side} pixels a side")
        } else if matches!(self, Self::Tiff | Self::Bmp) && bytes > 4_000_000_000 {
            "4 GB".into()
        } else {
            return Ok(());
        };
        Err(Error::TooLarge(format!("{self} cannot hold {width}×{height}: its limit is {cause}")))
    }

    /// Writes a picture, and notes whatever the format has no place for.
    pub(super) fn encode(
        self,
        picture: &Picture,
        encoding: &Encoding,
        out: &mut (impl Write + Seek),
        warnings: &mut Vec<String>,
    ) -> Result<()> {
        let image = &Adapted::new(picture, self, encoding.background, warnings);
        match self {
            Self::Png => png::encode(image, encoding, out),
            Self::Jpeg => jpeg::encode(image, encoding, out, warnings),
            Self::WebP => webp::encode(image, encoding, out),
            Self::Tiff => tiff::encode(image, encoding, out, warnings),
            Self::Gif => gif::encode(image, out, warnings),
            Self::Bmp => bmp::encode(image, out),
            Self::OpenExr => exr::encode(image, encoding, out),
        }
    }
}
