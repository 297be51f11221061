//! BMP.

use super::{Adapted, Decoding, Input, damaged, not_written};
use crate::Result;
use crate::files::picture::{Layout, Picture, Pixels};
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
    let colour = [L8, Rgb8, Rgba8][channels / 2];
    BmpEncoder::new(out)
        .encode(&image.whole(&image.picture.frames[0]), width, height, colour)
        .map_err(not_written)
}
