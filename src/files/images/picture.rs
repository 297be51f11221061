//! What an image file holds, once it is decoded.

use super::colour::Colour;
use super::pixels::{Layout, Pixels};

#[derive(Clone, Debug)]
pub(super) struct Frame {
    pub pixels: Pixels,
    /// How long it shows, in an animation.
    pub milliseconds: f64,
}

/// The frames of a file, with what gives them their meaning.
#[derive(Clone, Debug, Default)]
pub(super) struct Picture {
    /// At least one, all of one layout.
    pub frames: Vec<Frame>,
    /// How often an animation plays, where 0 is for ever.
    pub plays: u32,
    pub colour: Colour,
    /// An EXIF block, from its TIFF header on.
    pub exif: Option<Vec<u8>>,
    /// Whether colour is multiplied by alpha.
    pub premultiplied: bool,
    /// Whether it came from a lossless WebP, and so goes into one.
    pub lossless_webp: bool,
    /// Whether its floats came as 16 bits each, and so go back that way.
    pub half_floats: bool,
}

impl Picture {
    pub fn still(pixels: Pixels) -> Self {
        Self { frames: vec![Frame { pixels, milliseconds: 0.0 }], ..Self::default() }
    }

    pub fn layout(&self) -> Layout {
        self.frames[0].pixels.layout()
    }
}
