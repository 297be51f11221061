//! Resizing the `image` crate's images, whatever their pixels.

use super::{Backend, Engine};
use crate::error::invalid;
use crate::{ImageView, Resize, Result, Sample};
use image::{DynamicImage, ImageBuffer, Pixel};

/// Resizes an image to exactly `width` × `height` with Lanczos3, on the `cpu` back end, which has
/// nothing to start up. For anything else, see [`Engine::resize_image`].
///
/// ```
/// let photo = respline::image::DynamicImage::new_rgb8(64, 48);
/// assert_eq!(respline::resize(&photo, 256, 192)?.width(), 256);
/// # Ok::<(), respline::Error>(())
/// ```
pub fn resize(image: &DynamicImage, width: u32, height: u32) -> Result<DynamicImage> {
    Engine::new(Backend::Cpu)?.resize_image(image, &Resize::to(width, height))
}

impl Engine {
    /// Resizes one of the `image` crate's images, and keeps its pixel type and colour space.
    pub fn resize_image(&self, image: &DynamicImage, resize: &Resize) -> Result<DynamicImage> {
        let mut result = match image {
            DynamicImage::ImageLuma8(buffer) => self.resize_buffer(buffer, resize),
            DynamicImage::ImageLumaA8(buffer) => self.resize_buffer(buffer, resize),
            DynamicImage::ImageRgb8(buffer) => self.resize_buffer(buffer, resize),
            DynamicImage::ImageRgba8(buffer) => self.resize_buffer(buffer, resize),
            DynamicImage::ImageLuma16(buffer) => self.resize_buffer(buffer, resize),
            DynamicImage::ImageLumaA16(buffer) => self.resize_buffer(buffer, resize),
            DynamicImage::ImageRgb16(buffer) => self.resize_buffer(buffer, resize),
            DynamicImage::ImageRgba16(buffer) => self.resize_buffer(buffer, resize),
            DynamicImage::ImageRgb32F(buffer) => self.resize_buffer(buffer, resize),
            DynamicImage::ImageRgba32F(buffer) => self.resize_buffer(buffer, resize),
            other => Err(invalid!("{:?} pixels are not supported", other.color())),
        }?;
        result.set_rgb_primaries(image.color_space().primaries);
        result.set_transfer_function(image.color_space().transfer);
        Ok(result)
    }

    fn resize_buffer<T: Sample, P: Pixel<Subpixel = T>>(
        &self,
        buffer: &ImageBuffer<P, Vec<T>>,
        resize: &Resize,
    ) -> Result<DynamicImage>
    where
        DynamicImage: From<ImageBuffer<P, Vec<T>>>,
    {
        let result = self.resize(ImageView::try_from(buffer)?, resize)?;
        let buffer = ImageBuffer::from_raw(result.width(), result.height(), result.into_vec());
        Ok(buffer.ok_or_else(|| invalid!("the result does not fit its buffer"))?.into())
    }
}
