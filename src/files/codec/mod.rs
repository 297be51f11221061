//! Image formats: telling them apart, and handing each to its codec.

mod adapt;
mod bmp;
mod deflate;
mod exr;
mod gif;
mod jpeg;
mod png;
mod png_data;
mod tiff;
mod webp;

use super::picture::{Frame, Layout, Picture, Pixels};
use crate::error::invalid;
use crate::{Error, Result};
use adapt::Adapted;
use image::metadata::Orientation;
use std::fmt::{self, Display};
use std::fs::File;
use std::io::{BufReader, Read, Seek, Write};
use std::path::Path;
use std::str::FromStr;

/// A format that is both read and written. It parses from an extension.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ImageFormat {
    /// PNG, still or animated.
    Png,
    /// JPEG.
    Jpeg,
    /// WebP, lossy or lossless, still or animated.
    WebP,
    /// TIFF.
    Tiff,
    /// GIF, still or animated.
    Gif,
    /// BMP.
    Bmp,
    /// OpenEXR.
    OpenExr,
}

/// How hard the lossless formats try.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Compression {
    /// About the size of zlib's level 1, many times faster. TIFF is left uncompressed.
    #[default]
    Fast,
    /// Smaller and much slower.
    Best,
}

impl FromStr for Compression {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text {
            "fast" => Ok(Self::Fast),
            "best" => Ok(Self::Best),
            _ => Err(invalid!("unknown compression '{text}'; use fast or best")),
        }
    }
}

const FORMATS: [(ImageFormat, &str, &[&str]); 7] = [
    (ImageFormat::Png, "PNG", &["png", "apng"]),
    (ImageFormat::Jpeg, "JPEG", &["jpg", "jpeg", "jpe", "jfif"]),
    (ImageFormat::WebP, "WebP", &["webp"]),
    (ImageFormat::Tiff, "TIFF", &["tiff", "tif"]),
    (ImageFormat::Gif, "GIF", &["gif"]),
    (ImageFormat::Bmp, "BMP", &["bmp"]),
    (ImageFormat::OpenExr, "OpenEXR", &["exr"]),
];

const RAW_EXTENSIONS: &str = "3fr arw cr2 cr3 crw dcr dng erf iiq kdc mef mos mrw nef nrw orf pef raf rw2 rwl sr2 srf srw x3f";
const OTHER_EXTENSIONS: &str = "avif heic heif hif jxl";

pub(super) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

fn is_listed(list: &str, path: &Path) -> bool {
    let extension = extension(path);
    list.split(' ').any(|known| known == extension)
}

/// Whether the name is that of an image which is not read or written.
pub(super) fn has_unsupported_extension(path: &Path) -> bool {
    is_listed(RAW_EXTENSIONS, path) || is_listed(OTHER_EXTENSIONS, path)
}

fn unsupported(name: &str) -> Error {
    invalid!("{name} is not supported; convert it to PNG, JPEG or TIFF first")
}

/// What a codec's own error means to the user.
pub(super) fn damaged(error: impl Display) -> Error {
    invalid!(
        "it is truncated, damaged or of an unsupported kind: {}",
        error.to_string().trim().replace('\n', " ")
    )
}

fn not_written(error: impl Display) -> Error {
    invalid!("it could not be written: {error}")
}

/// What a file's first bytes say it is.
pub(super) enum Content {
    Image(ImageFormat),
    Unsupported(&'static str),
    Unknown,
}

impl Content {
    pub fn of(file: &mut impl Read) -> Result<Self> {
        let mut head = Vec::new();
        file.take(32).read_to_end(&mut head)?;
        let at = |offset: usize, magic: &[u8]| {
            head.get(offset..).is_some_and(|rest| rest.starts_with(magic))
        };
        let any_at = |offset: usize, magics: &[&[u8]]| magics.iter().any(|magic| at(offset, magic));
        let is_box = at(4, b"ftyp");
        Ok(match () {
            () if at(0, b"\x89PNG\r\n\x1a\n") => Self::Image(ImageFormat::Png),
            () if at(0, b"\xff\xd8\xff") => Self::Image(ImageFormat::Jpeg),
            () if at(0, b"RIFF") && at(8, b"WEBP") => Self::Image(ImageFormat::WebP),
            () if any_at(0, &[b"GIF87a", b"GIF89a"]) => Self::Image(ImageFormat::Gif),
            () if at(0, b"BM") && at(15, b"\0\0\0") => Self::Image(ImageFormat::Bmp),
            () if at(0, b"\x76\x2f\x31\x01") => Self::Image(ImageFormat::OpenExr),
            () if any_at(0, &[b"FUJIFILMCCD", b"IIRO", b"IIRS", b"IIU\0"])
                || any_at(4, &[b"ftypcrx "])
                || (at(0, b"II*\0") && at(8, b"CR\x02")) =>
            {
                Self::Unsupported("camera raw")
            }
            () if any_at(0, &[b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"]) => {
                Self::Image(ImageFormat::Tiff)
            }
            () if is_box && head.windows(4).any(|brand| brand == b"avif" || brand == b"avis") => {
                Self::Unsupported("AVIF")
            }
            () if is_box && any_at(8, &[b"hei", b"hev", b"mif1", b"msf1"]) => {
                Self::Unsupported("HEIC")
            }
            () if at(0, b"\xff\x0a") || at(4, b"JXL ") => Self::Unsupported("JPEG XL"),
            () => Self::Unknown,
        })
    }
}

/// What the batch asks of a decoder.
pub(super) struct Decoding<'a> {
    /// Called with each frame's upright layout, before the memory for it is taken.
    pub admit: &'a mut dyn FnMut(Layout) -> Result<()>,
    pub warnings: &'a mut Vec<String>,
}

impl Decoding<'_> {
    fn admit(&mut self, stored: Layout, orientation: Orientation) -> Result<()> {
        let turned = Layout { width: stored.height, height: stored.width, ..stored };
        (self.admit)(if super::picture::transposes(orientation) { turned } else { stored })
    }

    /// The frames of one of the `image` crate's animations.
    fn frames(
        &mut self,
        frames: image::Frames,
        layout: Layout,
        orientation: Orientation,
    ) -> Result<Vec<Frame>> {
        let mut all: Vec<Frame> = Vec::new();
        self.admit(layout, orientation)?;
        for frame in frames {
            let frame = frame.map_err(damaged)?;
            if !all.is_empty() {
                self.admit(layout, orientation)?;
            }
            let (numerator, denominator) = frame.delay().numer_denom_ms();
            let milliseconds = f64::from(numerator) / f64::from(denominator);
            all.push(Frame {
                pixels: Pixels::from_frame(frame.into_buffer(), layout.has_alpha())?,
                milliseconds,
            });
        }
        Ok(all)
    }
}

/// Takes the orientation out of an EXIF block, and leaves it saying upright.
fn take_orientation(exif: &mut Option<Vec<u8>>) -> Orientation {
    if let Some(exif) = exif.as_mut().filter(|exif| exif.starts_with(b"Exif\0\0")) {
        exif.drain(..6);
    }
    exif.as_mut()
        .and_then(|exif| Orientation::remove_from_exif_chunk(exif))
        .unwrap_or(Orientation::NoTransforms)
}

/// What the batch asks of an encoder.
#[derive(Clone, Copy, Debug)]
pub(super) struct Encoding {
    pub quality: Option<u8>,
    pub lossless: bool,
    pub compression: Compression,
    pub background: [u8; 3],
}

impl Encoding {
    fn quality(&self) -> u8 {
        self.quality.unwrap_or(90)
    }
}

type Input = BufReader<File>;

impl ImageFormat {
    /// The format that a path's extension names, in any case.
    pub fn from_path(path: &Path) -> Option<Self> {
        extension(path).parse().ok()
    }

    /// Opens an image file, and tells its format from its content.
    pub(super) fn open(path: &Path) -> Result<(Self, Input)> {
        let metadata = path.metadata()?;
        // Opening a pipe would wait for a writer.
        crate::error::ensure!(metadata.is_file(), "it is not a regular file");
        crate::error::ensure!(metadata.len() > 0, "the file is empty");
        let mut input = BufReader::with_capacity(1 << 16, File::open(path)?);
        let content = Content::of(&mut input)?;
        input.rewind()?;
        match content {
            // Most raw files are TIFF in form, with only a small preview where the image would be.
            Content::Image(Self::Tiff) | Content::Unknown if is_listed(RAW_EXTENSIONS, path) => {
                Err(unsupported("camera raw"))
            }
            Content::Image(format) => Ok((format, input)),
            Content::Unsupported(name) => Err(unsupported(name)),
            Content::Unknown if has_unsupported_extension(path) => {
                Err(unsupported(&extension(path).to_uppercase()))
            }
            Content::Unknown => {
                Err(invalid!("it is not a PNG, JPEG, WebP, TIFF, GIF, BMP or OpenEXR image"))
            }
        }
    }

    /// Reads a whole file, and turns it upright.
    pub(super) fn decode(self, input: Input, decoding: &mut Decoding) -> Result<Picture> {
        let (mut picture, orientation) = match self {
            Self::Png => png::decode(input, decoding),
            Self::Jpeg => jpeg::decode(input, decoding),
            Self::WebP => webp::decode(input, decoding),
            Self::Tiff => tiff::decode(input, decoding),
            Self::Gif => gif::decode(input, decoding),
            Self::Bmp => bmp::decode(input, decoding),
            Self::OpenExr => exr::decode(input, decoding),
        }?;
        if picture.frames.is_empty() {
            return Err(damaged("it has no frames"));
        }
        let upright =
            |frame: Frame| Ok(Frame { pixels: frame.pixels.orient(orientation)?, ..frame });
        picture.frames = picture.frames.into_iter().map(upright).collect::<Result<_>>()?;
        Ok(picture)
    }

    pub(super) fn is_animated(self) -> bool {
        matches!(self, Self::Png | Self::WebP | Self::Gif)
    }

    /// Refuses an image that this format cannot hold.
    pub(super) fn check_size(self, layout: Layout) -> Result<()> {
        let Layout { width, height, .. } = layout;
        let side = match self {
            Self::WebP => 16_383,
            Self::Jpeg => 65_500,
            Self::Gif => 65_535,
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
        picture: &Picture,
        encoding: &Encoding,
        out: &mut (impl Write + Seek),
        warnings: &mut Vec<String>,
    ) -> Result<()> {
        let image = &Adapted::new(picture, self, encoding.background, warnings);
        match self {
            Self::Png => png::encode(image, encoding, out),
            Self::Jpeg => jpeg::encode(image, encoding, out, warnings),
            Self::WebP => webp::encode(image, encoding, out),
            Self::Tiff => tiff::encode(image, encoding, out, warnings),
            Self::Gif => gif::encode(image, out, warnings),
            Self::Bmp => bmp::encode(image, out),
            Self::OpenExr => exr::encode(image, encoding, out),
        }
    }
}

impl FromStr for ImageFormat {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let extension = text.trim_start_matches('.').to_ascii_lowercase();
        let found =
            FORMATS.iter().find(|(_, _, extensions)| extensions.contains(&extension.as_str()));
        found.map(|(format, ..)| *format).ok_or_else(|| {
            invalid!(
                "the format '{text}' is not written; use png, jpg, webp, tiff, gif, bmp or exr"
            )
        })
    }
}

impl Display for ImageFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(FORMATS[*self as usize].1)
    }
}

/// Encodes bands of rows on all threads, and hands them on in order. Few are held at once.
fn in_bands<T: Send>(
    height: usize,
    band: usize,
    encode: impl Fn(std::ops::Range<usize>) -> Result<T> + Sync,
    mut write: impl FnMut(T) -> Result<()>,
) -> Result<()> {
    use rayon::prelude::*;
    let wave = band * 8 * rayon::current_num_threads();
    for top in (0..height).step_by(wave) {
        let bands = (top..height.min(top + wave)).into_par_iter().step_by(band);
        let encoded: Vec<T> =
            bands.map(|top| encode(top..height.min(top + band))).collect::<Result<_>>()?;
        encoded.into_iter().try_for_each(&mut write)?;
    }
    Ok(())
}
