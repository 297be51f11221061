//! What an image file holds, once it is opened.

use super::colour::Colour;
use super::errors::damaged;
use super::loss::Loss;
use super::metadata::Metadata;
use super::metadata::openexr::ExrAttributes;
use super::pixels::{Layout, Pixels};
use super::rows::{HeldRows, Rows, collect};
use crate::raster::Turn;
use crate::{Alpha, Result};
use std::iter::once;

#[derive(Clone, Debug)]
pub(super) struct Frame {
    pub pixels: Pixels,
    /// How long it shows, in an animation.
    pub milliseconds: f64,
}

/// Frames of one layout, which are made as they are asked for.
pub(super) type Frames<'a> = Box<dyn Iterator<Item = Result<Frame>> + 'a>;

pub(super) enum Content<'a> {
    /// A still in memory.
    Held(Pixels),
    /// A still that is not.
    Rows(Box<dyn Rows + 'a>),
    /// Two or more frames.
    Animation { first: Frame, rest: Frames<'a>, count: usize },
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
    /// The 1, 2 or 4 bits of the file's indices or greys. An output keeps them if it only picks pixels.
    pub packed_bits: Option<usize>,
    /// The sample that stands for no measurement.
    pub no_data: Option<f64>,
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
    pub fn nearest(&self, value: f64) -> i128 {
        let count = 1_i128 << (8 * self.bytes);
        let least = if self.is_signed { -count / 2 } else { 0 };
        (value.round() as i128).clamp(least, least + count - 1)
    }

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
        Self::Held(pixels)
    }
}

impl<'a> Content<'a> {
    /// Makes the first of the frames.
    pub fn of_frames(
        count: usize,
        frames: impl Iterator<Item = Result<Frame>> + 'a,
    ) -> Result<Self> {
        let missing = std::iter::repeat_with(|| Err(damaged("some of its frames are missing")));
        let mut rest = Box::new(frames.chain(missing).take(count));
        let first = rest.next().ok_or_else(|| damaged("it has no frames"))??;
        Ok(if count == 1 { first.pixels.into() } else { Self::Animation { first, rest, count } })
    }

    pub fn layout(&self) -> Layout {
        match self {
            Self::Held(pixels) | Self::Animation { first: Frame { pixels, .. }, .. } => {
                pixels.layout()
            }
            Self::Rows(rows) => rows.layout(),
        }
    }

    pub fn frame_count(&self) -> usize {
        if let Self::Animation { count, .. } = self { *count } else { 1 }
    }

    pub fn into_frames(self) -> Result<Frames<'a>> {
        Ok(match self {
            Self::Animation { first, rest, .. } => Box::new(once(Ok(first)).chain(rest)),
            still => Box::new(once(Ok(Frame { pixels: still.into_pixels()?, milliseconds: 0.0 }))),
        })
    }

    /// The first frame.
    pub fn into_pixels(self) -> Result<Pixels> {
        match self {
            Self::Held(pixels) | Self::Animation { first: Frame { pixels, .. }, .. } => Ok(pixels),
            Self::Rows(mut rows) => collect(&mut *rows),
        }
    }

    /// The first frame.
    pub fn into_rows(self) -> Result<Box<dyn Rows + 'a>> {
        match self {
            Self::Rows(rows) => Ok(rows),
            held => Ok(Box::new(HeldRows::new(held.into_pixels()?, Turn::NONE))),
        }
    }

    /// Passes each frame through a step that needs all of it.
    pub fn map_whole(self, step: impl Fn(Pixels) -> Result<Self> + 'a) -> Result<Self> {
        let count @ 2.. = self.frame_count() else { return step(self.into_pixels()?) };
        let stepped = move |frame: Result<Frame>| {
            let Frame { pixels, milliseconds } = frame?;
            Ok(Frame { pixels: step(pixels)?.into_pixels()?, milliseconds })
        };
        Self::of_frames(count, self.into_frames()?.map(stepped))
    }

    /// Passes each frame through a step.
    pub fn map(self, step: impl Fn(Box<dyn Rows + 'a>) -> Box<dyn Rows + 'a> + 'a) -> Result<Self> {
        match self {
            Self::Rows(rows) => Ok(Self::Rows(step(rows))),
            held => {
                held.map_whole(move |pixels| Ok(Self::Rows(step(Self::Held(pixels).into_rows()?))))
            }
        }
    }

    pub fn turned(self, turn: Turn) -> Result<Self> {
        if turn == Turn::NONE {
            return Ok(self);
        }
        self.map_whole(move |pixels| Ok(Self::Rows(Box::new(HeldRows::new(pixels, turn)))))
    }
}
