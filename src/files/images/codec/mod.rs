//! Handing each format to its codec.

mod adapt;
mod bmp;
mod carried;
mod decoding;
mod encoding;
mod exr;
mod gif;
mod guard;
#[cfg(any(feature = "avif", feature = "heic"))]
mod heif;
mod jpeg;
#[cfg(feature = "jxl")]
mod jxl;
mod png;
mod tga;
mod tiff;
mod webp;

pub(super) use decoding::{Decoding, Demand};
pub use encoding::Compression;
pub(super) use encoding::Encoding;

use super::format::{ImageFormat, Input, InputFormat};
use super::picture::{Content, Description, Picture, Window};
use super::pixels::{Layout, Pixels};
use super::storage::Storage;
use super::warnings::Warnings;
use crate::error::ensure;
use crate::raster::SampleType;
use crate::{Error, Result};
use adapt::Adapted;
use std::io::{Seek, Write};

impl InputFormat {
    /// Reads a file, or begins to.
    pub(super) fn decode(self, input: Input, decoding: &mut Decoding) -> Result<Picture> {
        let mut picture = guard::guarded(decoding.path, || match self {
            Self::Written(ImageFormat::Png) => png::decode(input, decoding),
            Self::Written(ImageFormat::Jpeg) => jpeg::decode(input, decoding),
            Self::Written(ImageFormat::WebP) => webp::decode(input, decoding),
            Self::Written(ImageFormat::Tiff) => tiff::decode(input, decoding),
            Self::Written(ImageFormat::Gif) => gif::decode(input, decoding),
            Self::Written(ImageFormat::Bmp) => bmp::decode(input, decoding),
            Self::Written(ImageFormat::OpenExr) => exr::decode(input, decoding),
            Self::Written(ImageFormat::Tga) => tga::decode(input, decoding),
            #[cfg(feature = "avif")]
            Self::Written(ImageFormat::Avif) => heif::decode(input, decoding),
            #[cfg(feature = "heic")]
            Self::Heic => heif::decode(input, decoding),
            #[cfg(feature = "jxl")]
            Self::JpegXl => jxl::decode(input, decoding),
            #[cfg(not(all(feature = "avif", feature = "heic", feature = "jxl")))]
            other => Err(other.left_out()),
        })?;
        picture.description.metadata.find_resolution();
        let content = guard::with_the_rest_guarded(picture.content, decoding.path.into());
        Ok(Picture { content, ..picture })
    }
}

/// The size of these pixels as a JPEG, without its header.
pub(super) fn jpeg_data_bytes(pixels: &Pixels, encoding: &Encoding) -> Result<usize> {
    let (description, warnings, mut file) =
        (Description::default(), Warnings::default(), Vec::new());
    let image = Adapted::new(pixels.layout(), &description, ImageFormat::Jpeg, encoding, &warnings);
    jpeg::encode(&image, &mut *Content::from(pixels.clone()).into_rows()?, encoding, &mut file)?;
    let header = jpeg::segments::segments(&file).list.last().map_or(0, |scan| scan.data);
    Ok(file.len() - header)
}

impl ImageFormat {
    /// About how many pictures of the output's layout its encoder holds. 0 if it takes rows as they come.
    pub(super) fn copies_held(self, layout: Layout, frames: usize, encoding: &Encoding) -> usize {
        match self {
            // Every frame as RGBA, and twice as indices.
            Self::Gif => (6 * frames + 16).div_ceil(layout.pixel_bytes()),
            Self::Png if frames > 1 => 3,
            Self::Jpeg if encoding.compression == Compression::Best => 5,
            Self::Png | Self::Jpeg | Self::Tiff => 0,
            Self::Bmp => 1,
            Self::Tga | Self::OpenExr => 3,
            Self::WebP => 6 * frames.min(rayon::current_num_threads()),
            Self::Avif => 16,
        }
    }

    /// Whether a still can be written as indices into this palette.
    pub(super) fn holds(self, palette: &[[u8; 4]]) -> bool {
        let alphas = || palette.iter().map(|colour| colour[3]).filter(|alpha| *alpha < 255);
        !palette.is_empty()
            && match self {
                Self::Png => true,
                Self::Gif => alphas().count() <= 1 && alphas().all(|alpha| alpha == 0),
                Self::Tiff | Self::Bmp | Self::Tga => alphas().count() == 0,
                _ => false,
            }
    }

    /// Refuses channels or a depth that this format would store as others.
    pub(super) fn check_storage(self, storage: Storage) -> Result<()> {
        let any = Layout { width: 1, height: 1, channels: 3, sample_type: SampleType::U8 };
        let asked = storage.applied_to(any);
        let stored = adapt::stored_layout(self, asked, [255; 3]);
        ensure!(
            storage.channels.is_none() || stored.channels == asked.channels,
            "{self} cannot hold the channels that were asked for; use --format png or tiff"
        );
        ensure!(
            storage.depth.is_none() || stored.sample_type == asked.sample_type,
            "{self} cannot hold the depth that was asked for; use --format tiff"
        );
        Ok(())
    }

    /// Refuses an image that this format cannot hold.
    pub(super) fn check_size(self, layout: Layout) -> Result<()> {
        let Layout { width, height, .. } = layout;
        let side = match self {
            Self::WebP => 16_383,
            Self::Jpeg => 65_500,
            Self::Gif | Self::Tga | Self::Avif => 65_535,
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
        content: Content,
        description: &Description,
        window: Option<Window>,
        encoding: &Encoding,
        out: &mut (impl Write + Seek),
        warnings: &Warnings,
    ) -> Result<()> {
        let image = &Adapted::new(content.layout(), description, self, encoding, warnings);
        if self != Self::OpenExr && description.exr.as_ref().is_some_and(|exr| exr.has_more) {
            warnings.add(format!("OpenEXR's attributes are dropped: {self} has no place for them"));
        }
        match self {
            Self::Png => png::encode(image, content, encoding, out),
            Self::Jpeg => jpeg::encode(image, &mut *content.into_rows()?, encoding, out),
            Self::WebP => webp::encode(image, content, encoding, out),
            Self::Tiff => tiff::encode(image, &mut *content.into_rows()?, encoding, out),
            Self::Gif => gif::encode(image, content, out),
            Self::Bmp => bmp::encode(image, &content.into_pixels()?, out),
            Self::OpenExr => exr::encode(image, &content.into_pixels()?, window, encoding, out),
            Self::Tga => tga::encode(image, &content.into_pixels()?, encoding, out),
            #[cfg(feature = "avif")]
            Self::Avif => heif::encode(image, &content.into_pixels()?, encoding, out),
            #[cfg(not(feature = "avif"))]
            Self::Avif => Err(InputFormat::Written(self).left_out()),
        }
    }
}
