//! An image whose sample type is known only at run time.

use super::errors::from_image_crate;
use crate::raster::{SampleType, Turn};
use crate::{Difference, Engine, Image, Resize, Result, Sample};
use image::{DynamicImage, ImageDecoder};

/// About how much of a verified resize's time goes to the reference.
const COMPARING: f64 = 0.9;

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
    pub sample_type: SampleType,
}

impl Layout {
    pub fn of(decoder: &impl ImageDecoder) -> Self {
        let (width, height) = decoder.dimensions();
        let colour = decoder.color_type();
        let sample_type = match colour.bytes_per_pixel() / colour.channel_count() {
            1 => SampleType::U8,
            2 => SampleType::U16,
            _ => SampleType::F32,
        };
        Self { width, height, channels: colour.channel_count().into(), sample_type }
    }

    pub fn size(&self) -> [u32; 2] {
        [self.width, self.height]
    }

    pub fn with_size(self, [width, height]: [u32; 2]) -> Self {
        Self { width, height, ..self }
    }

    pub fn turned(self, turn: Turn) -> Self {
        self.with_size(turn.exchange(self.size()))
    }

    pub fn pixel_bytes(&self) -> usize {
        self.channels * self.sample_type.bytes()
    }

    pub fn row_bytes(&self) -> usize {
        self.width as usize * self.pixel_bytes()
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
    pub fn new(Layout { width, height, channels, sample_type }: Layout) -> Result<Self> {
        Ok(match sample_type {
            SampleType::U8 => Self::U8(Image::new(width, height, channels)?),
            SampleType::U16 => Self::U16(Image::new(width, height, channels)?),
            SampleType::F16 | SampleType::F32 => Self::F32(Image::new(width, height, channels)?),
        })
    }

    /// All that one of the `image` crate's decoders gives.
    pub fn decode(decoder: impl ImageDecoder) -> Result<Self> {
        let mut pixels = Self::new(Layout::of(&decoder))?;
        decoder.read_image(pixels.bytes_mut()).map_err(from_image_crate)?;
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
                sample_type: SampleType::of::<T>(),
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

    /// `progress` is told each share of the work, from 0 to 1, as it is done. It says whether to go on.
    pub fn resize(
        &self,
        engine: &Engine,
        resize: &Resize,
        compare: bool,
        progress: &(dyn Fn(f64) -> bool + Sync),
    ) -> Result<(Self, Option<Difference>)> {
        fn run<T: Sample>(
            image: &Image<T>,
            wrap: fn(Image<T>) -> Pixels,
            engine: &Engine,
            resize: &Resize,
            compare: bool,
            progress: &(dyn Fn(f64) -> bool + Sync),
        ) -> Result<(Pixels, Option<Difference>)> {
            let plan =
                engine.plan_resize(image.width(), image.height(), image.channels(), resize)?;
            let (width, height) = plan.output_size();
            let share = |pixels: usize| pixels as f64 / (f64::from(width) * f64::from(height));
            let resizing = if compare { 1.0 - COMPARING } else { 1.0 };
            let result =
                plan.run_with_progress(image.view(), &|pixels| progress(resizing * share(pixels)))?;
            let compared = |pixels: usize| progress(COMPARING * share(pixels));
            let difference = compare
                .then(|| plan.compare_with_progress(image.view(), result.view(), &compared))
                .transpose()?;
            Ok((wrap(result), difference))
        }
        match self {
            Self::U8(image) => run(image, Self::U8, engine, resize, compare, progress),
            Self::U16(image) => run(image, Self::U16, engine, resize, compare, progress),
            Self::F32(image) => run(image, Self::F32, engine, resize, compare, progress),
        }
    }
}
