//! Views of the `image` crate's buffers.

use super::{ImageView, ImageViewMut, Sample};
use crate::{Error, Result};
use image::{ImageBuffer, Pixel};
use std::ops::{Deref, DerefMut};

impl<'a, T, P, C> TryFrom<&'a ImageBuffer<P, C>> for ImageView<'a, T>
where
    T: Sample,
    P: Pixel<Subpixel = T>,
    C: Deref<Target = [T]>,
{
    type Error = Error;

    fn try_from(image: &'a ImageBuffer<P, C>) -> Result<Self> {
        let (width, height) = image.dimensions();
        let channels = usize::from(P::CHANNEL_COUNT);
        Self::with_stride(image, width, height, channels, width as usize * channels)
    }
}

impl<'a, T, P, C> TryFrom<&'a mut ImageBuffer<P, C>> for ImageViewMut<'a, T>
where
    T: Sample,
    P: Pixel<Subpixel = T>,
    C: DerefMut<Target = [T]>,
{
    type Error = Error;

    fn try_from(image: &'a mut ImageBuffer<P, C>) -> Result<Self> {
        let (width, height) = image.dimensions();
        let channels = usize::from(P::CHANNEL_COUNT);
        Self::with_stride(image, width, height, channels, width as usize * channels)
    }
}
