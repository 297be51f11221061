//! What an image file holds, once it is opened.

use super::colour::Colour;
use super::loss::Loss;
use super::metadata::Metadata;
use super::metadata::openexr::ExrAttributes;
use super::pixels::{Layout, Pixels};
use super::rows::{HeldRows, Rows, collect};
use crate::raster::Turn;
use crate::{Alpha, Result};

#[derive(Clone, Debug)]
pub(super) struct Frame {
    pub pixels: Pixels,
    /// How long it shows, in an animation.
    pub milliseconds: f64,
}

pub(super) enum Content<'a> {
    /// At least one, all of one layout.
    Frames(Vec<Frame>),
    /// A still that is not in memory.
    Rows(Box<dyn Rows + 'a>),
}

/// What gives the pixels their meaning.
#[derive(Clone, Debug, Default)]
pub(super) struct Description {
    /// How often an animation plays, where 0 is for ever.
    pub plays: u32,
    pub colour: Colour,
    pub metadata: Metadata,
    /// What the last of two or four channels is.
    pub alpha: Alpha,
    /// If there is one, the pixels are indices into it.
    pub palette: Option<Vec<[u8; 4]>>,
    /// The palette that the colours came from.
    pub former_palette: Option<Vec<[u8; 4]>>,
    /// If so, the floats are whole numbers and not amounts of light.
    pub integers: Option<Integers>,
    /// How many of a 16-bit sample's bits the file had, if it may be fewer.
    pub significant_bits: Option<usize>,
    /// Whether its three or four channels are a TIFF's bands, and not red, green and blue.
    pub is_multiband: bool,
    /// Whether it came from a lossless WebP, and so goes into one.
    pub lossless_webp: bool,
    pub loss: Loss,
    pub exr: Option<ExrAttributes>,
    pub gif: Option<GifSize>,
}

/// That of the GIF which a picture came from, and which a smaller one should stay under.
#[derive(Clone, Copy, Debug)]
pub(super) struct GifSize {
    pub pixels: u64,
    pub bytes: usize,
}

/// Whole numbers that are signed, or have more than 16 bits.
#[derive(Clone, Copy, Debug)]
pub(super) struct Integers {
    pub bytes: usize,
    pub is_signed: bool,
}

impl Integers {
    /// Signed ones are measurements, which keep their values in an unsigned format.
    pub fn white(&self) -> f64 {
        let bytes = if self.is_signed { self.bytes.min(2) } else { self.bytes };
        (8.0 * bytes as f64).exp2() - 1.0
    }
}

/// Where the pixels lie, in a picture that they do not just fill. OpenEXR has such.
#[derive(Clone, Copy)]
pub(super) struct Window {
    pub corner: [i64; 2],
    pub frame_size: [u32; 2],
}

/// Each pixel of a draft is the mean of a square of the file's. The last squares may stick out.
#[derive(Clone, Copy)]
pub(super) struct Draft {
    pub divisor: usize,
    pub full_size: [u32; 2],
}

pub(super) struct Picture {
    /// The way up that the file stores it.
    pub content: Content<'static>,
    pub description: Description,
    /// What sets the content upright.
    pub orientation: Turn,
    pub draft: Option<Draft>,
    pub window: Option<Window>,
}

impl Picture {
    pub fn new(content: Content<'static>, description: Description, orientation: Turn) -> Self {
        Self { content, description, orientation, draft: None, window: None }
    }

    /// Before any draft.
    pub fn stored_size(&self) -> [u32; 2] {
        let frame_size = self.window.map(|window| window.frame_size);
        frame_size
            .or(self.draft.map(|draft| draft.full_size))
            .unwrap_or(self.content.layout().size())
    }
}

impl From<Pixels> for Content<'_> {
    fn from(pixels: Pixels) -> Self {
        Self::Frames(vec![Frame { pixels, milliseconds: 0.0 }])
    }
}

impl<'a> Content<'a> {
    pub fn layout(&self) -> Layout {
        match self {
            Self::Frames(frames) => frames[0].pixels.layout(),
            Self::Rows(rows) => rows.layout(),
        }
    }

    pub fn is_still(&self) -> bool {
        !matches!(self, Self::Frames(frames) if frames.len() > 1)
    }

    pub fn into_frames(self) -> Result<Vec<Frame>> {
        match self {
            Self::Frames(frames) => Ok(frames),
            Self::Rows(mut rows) => Self::from(collect(&mut *rows)?).into_frames(),
        }
    }

    /// The first frame.
    pub fn into_pixels(self) -> Result<Pixels> {
        Ok(self.into_frames()?.swap_remove(0).pixels)
    }

    /// The first frame.
    pub fn into_rows(self) -> Result<Box<dyn Rows + 'a>> {
        match self {
            Self::Rows(rows) => Ok(rows),
            frames => Ok(Box::new(HeldRows::new(frames.into_pixels()?, Turn::NONE))),
        }
    }

    pub fn turned(self, turn: Turn) -> Result<Self> {
        if turn == Turn::NONE {
            return Ok(self);
        }
        if self.is_still() {
            return Ok(Self::Rows(Box::new(HeldRows::new(self.into_pixels()?, turn))));
        }
        let turned = |frame: Frame| {
            Ok(Frame { pixels: collect(&mut HeldRows::new(frame.pixels, turn))?, ..frame })
        };
        Ok(Self::Frames(self.into_frames()?.into_iter().map(turned).collect::<Result<_>>()?))
    }

    /// Passes each frame through a step.
    pub fn map(self, step: impl Fn(Box<dyn Rows + 'a>) -> Box<dyn Rows + 'a>) -> Result<Self> {
        if self.is_still() {
            return Ok(Self::Rows(step(self.into_rows()?)));
        }
        let stepped = |frame: Frame| {
            Ok(Frame {
                pixels: collect(&mut *step(Self::from(frame.pixels).into_rows()?))?,
                ..frame
            })
        };
        Ok(Self::Frames(self.into_frames()?.into_iter().map(stepped).collect::<Result<_>>()?))
    }
}
