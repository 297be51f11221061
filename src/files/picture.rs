//! What an image file holds, once it is decoded.

use super::colour::Colour;
use crate::error::invalid;
use crate::limits::zeroed;
use crate::raster::Kind;
use crate::{Difference, Engine, Image, Resize, Result, Sample};
use image::metadata::Orientation;
use image::{DynamicImage, ImageDecoder};

/// An image of any sample type.
#[derive(Clone, Debug)]
pub(super) enum Pixels {
    U8(Image<u8>),
    U16(Image<u16>),
    F32(Image<f32>),
}

/// Evaluates `$body` for the image inside, whatever its type.
macro_rules! with_image {
    ($pixels:expr, $image:ident => $body:expr) => {
        match $pixels {
            Pixels::U8($image) => $body,
            Pixels::U16($image) => $body,
            Pixels::F32($image) => $body,
        }
    };
}

/// An image's size and sample type.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Layout {
    pub width: u32,
    pub height: u32,
    pub channels: usize,
    pub kind: Kind,
}

impl Layout {
    pub fn of(decoder: &impl ImageDecoder) -> Self {
        let ((width, height), colour) = (decoder.dimensions(), decoder.color_type());
        let kind = [Kind::U8, Kind::U16, Kind::F32]
            [(colour.bytes_per_pixel() / colour.channel_count()).ilog2().min(2) as usize];
        Self { width, height, channels: colour.channel_count().into(), kind }
    }

    pub fn row_bytes(&self) -> usize {
        self.width as usize * self.channels * self.kind.bytes()
    }

    pub fn bytes(&self) -> usize {
        self.row_bytes().saturating_mul(self.height as usize)
    }

    pub fn has_alpha(&self) -> bool {
        self.channels.is_multiple_of(2)
    }

    pub fn is_grey(&self) -> bool {
        self.channels < 3
    }
}

impl Pixels {
    pub fn new(Layout { width, height, channels, kind }: Layout) -> Result<Self> {
        Ok(match kind {
            Kind::U8 => Self::U8(Image::new(width, height, channels)?),
            Kind::U16 => Self::U16(Image::new(width, height, channels)?),
            Kind::F16 | Kind::F32 => Self::F32(Image::new(width, height, channels)?),
        })
    }

    /// All that one of the `image` crate's decoders gives.
    pub fn decode(decoder: impl ImageDecoder) -> Result<Self> {
        let mut pixels = Self::new(Layout::of(&decoder))?;
        decoder.read_image(pixels.bytes_mut()).map_err(super::codec::damaged)?;
        Ok(pixels)
    }

    /// A frame of an animation, with or without its alpha.
    pub fn from_frame(frame: image::RgbaImage, alpha: bool) -> Result<Self> {
        let (width, height) = frame.dimensions();
        let samples =
            if alpha { frame.into_raw() } else { DynamicImage::from(frame).into_rgb8().into_raw() };
        Ok(Self::U8(Image::from_vec(samples, width, height, 3 + usize::from(alpha))?))
    }

    pub fn layout(&self) -> Layout {
        fn of<T: Sample>(image: &Image<T>) -> Layout {
            Layout {
                width: image.width(),
                height: image.height(),
                channels: image.channels(),
                kind: Kind::of::<T>(),
            }
        }
        with_image!(self, image => of(image))
    }

    pub fn bytes(&self) -> &[u8] {
        with_image!(self, image => bytemuck::cast_slice(image.samples()))
    }

    pub fn bytes_mut(&mut self) -> &mut [u8] {
        with_image!(self, image => bytemuck::cast_slice_mut(image.samples_mut()))
    }

    /// Each pixel's alpha, scaled to 1, if there is any.
    pub fn alphas(&self) -> impl Iterator<Item = f64> {
        let layout @ Layout { kind, channels, .. } = self.layout();
        let bytes = if layout.has_alpha() { self.bytes() } else { &[] };
        bytes
            .chunks_exact(channels * kind.bytes())
            .map(move |pixel| kind.read(&pixel[(channels - 1) * kind.bytes()..]) / kind.one())
    }

    pub fn resize(
        &self,
        engine: &Engine,
        resize: &Resize,
        compare: bool,
    ) -> Result<(Self, Option<Difference>)> {
        match self {
            Self::U8(image) => engine
                .resize_and_compare(image.view(), resize, compare)
                .map(|(image, d)| (Self::U8(image), d)),
            Self::U16(image) => engine
                .resize_and_compare(image.view(), resize, compare)
                .map(|(image, d)| (Self::U16(image), d)),
            Self::F32(image) => engine
                .resize_and_compare(image.view(), resize, compare)
                .map(|(image, d)| (Self::F32(image), d)),
        }
    }

    /// Turns the image upright.
    pub fn orient(self, orientation: Orientation) -> Result<Self> {
        Ok(match self {
            Self::U8(image) => Self::U8(orient(image, orientation)?),
            Self::U16(image) => Self::U16(orient(image, orientation)?),
            Self::F32(image) => Self::F32(orient(image, orientation)?),
        })
    }
}

/// Whether this orientation exchanges width and height.
pub(super) fn transposes(orientation: Orientation) -> bool {
    orientation.to_exif() > 4
}

fn orient<T: Sample>(image: Image<T>, orientation: Orientation) -> Result<Image<T>> {
    let (mut width, mut height, channels) = (image.width(), image.height(), image.channels());
    let mut samples = image.into_vec();
    let size = [width as usize, height as usize];
    match channels {
        1 => orient_pixels::<T, 1>(samples.as_chunks_mut().0, size, orientation),
        2 => orient_pixels::<T, 2>(samples.as_chunks_mut().0, size, orientation),
        3 => orient_pixels::<T, 3>(samples.as_chunks_mut().0, size, orientation),
        4 => orient_pixels::<T, 4>(samples.as_chunks_mut().0, size, orientation),
        _ => Err(invalid!("an image has 1 to 4 channels")),
    }?;
    if transposes(orientation) {
        (width, height) = (height, width);
    }
    Image::from_vec(samples, width, height, channels)
}

fn orient_pixels<T: Sample, const C: usize>(
    pixels: &mut [[T; C]],
    [mut width, height]: [usize; 2],
    orientation: Orientation,
) -> Result<()> {
    if transposes(orientation) {
        transpose(pixels, [width, height], 128 << 20)?;
        width = height;
    }
    let code = orientation.to_exif();
    if matches!(code, 3 | 4 | 7 | 8) {
        pixels.reverse();
    }
    if matches!(code, 2 | 4 | 6 | 8) {
        pixels.chunks_exact_mut(width).for_each(<[_]>::reverse);
    }
    Ok(())
}

/// Transposes through a copy if that takes at most `spare` bytes, and else, more slowly, in place.
fn transpose<P: Copy>(pixels: &mut [P], [width, height]: [usize; 2], spare: usize) -> Result<()> {
    if size_of_val(pixels) <= spare {
        let copy = pixels.to_vec();
        for (strip, pixels) in pixels.chunks_mut(32 * height).enumerate() {
            for (y, row) in copy.chunks_exact(width).enumerate() {
                row[32 * strip..]
                    .iter()
                    .take(32)
                    .enumerate()
                    .for_each(|(x, pixel)| pixels[x * height + y] = *pixel);
            }
        }
        return Ok(());
    }
    let mut moved: Vec<u64> = zeroed(pixels.len().div_ceil(64))?;
    for start in 0..pixels.len() {
        let (mut at, mut carried) = (start, pixels[start]);
        while moved[at / 64] >> (at % 64) & 1 == 0 {
            moved[at / 64] |= 1 << (at % 64);
            at = at % width * height + at / width;
            std::mem::swap(&mut carried, &mut pixels[at]);
        }
    }
    Ok(())
}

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

#[test]
fn transposing_in_place_equals_transposing_through_a_copy() {
    for size @ [width, height] in [[1, 7], [5, 5], [70, 33], [12, 18]] {
        let expected: Vec<usize> =
            (0..width * height).map(|i| i % height * width + i / height).collect();
        for spare in [0, usize::MAX] {
            let mut pixels: Vec<usize> = (0..width * height).collect();
            transpose(&mut pixels, size, spare).unwrap();
            assert_eq!(pixels, expected);
        }
    }
}
