//! BMP.

use super::adapt::Adapted;
use super::decoding::Decoding;
use crate::Result;
use crate::files::images::errors::{damaged, not_written};
use crate::files::images::format::Input;
use crate::files::images::picture::Picture;
use crate::files::images::pixels::{Layout, Pixels};
use image::ExtendedColorType::{L8, Rgb8, Rgba8};
use image::codecs::bmp::{BmpDecoder, BmpEncoder};
use image::metadata::Orientation;
use std::io::Write;

pub(super) fn decode(input: Input, decoding: &mut Decoding) -> Result<(Picture, Orientation)> {
    let decoder = BmpDecoder::new(input).map_err(damaged)?;
    decoding.admit(Layout::of(&decoder), Orientation::NoTransforms)?;
    Ok((Picture::still(Pixels::decode(decoder)?), Orientation::NoTransforms))
}

pub(super) fn encode(image: &Adapted, out: &mut impl Write) -> Result<()> {
    let Layout { width, height, channels, .. } = image.layout;
    let colour = match channels {
        1 => L8,
        3 => Rgb8,
        _ => Rgba8,
    };
    BmpEncoder::new(out)
        .encode(&image.whole(&image.picture.frames[0]), width, height, colour)
        .map_err(not_written)
}
