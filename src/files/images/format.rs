//! Image formats, and telling them apart.

use super::errors::unsupported;
use crate::error::invalid;
use crate::files::output::extension;
use crate::{Error, Result};
use std::fmt::{self, Display};
use std::fs::File;
use std::io::{BufReader, Read, Seek};
use std::path::Path;
use std::str::FromStr;

/// An open image file.
pub(super) type Input = BufReader<File>;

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

const RAW_EXTENSIONS: &str = "3fr arw cr2 cr3 crw dcr dng erf iiq kdc mef mos mrw nef nrw orf pef raf rw2 rwl sr2 srf srw x3f";
const OTHER_EXTENSIONS: &str = "avif heic heif hif jxl";

fn is_listed(list: &str, path: &Path) -> bool {
    let extension = extension(path);
    list.split(' ').any(|known| known == extension)
}

/// Whether the name is that of an image which is not read or written.
pub(super) fn has_unsupported_extension(path: &Path) -> bool {
    is_listed(RAW_EXTENSIONS, path) || is_listed(OTHER_EXTENSIONS, path)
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

impl ImageFormat {
    const ALL: [Self; 7] =
        [Self::Png, Self::Jpeg, Self::WebP, Self::Tiff, Self::Gif, Self::Bmp, Self::OpenExr];

    fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::Png => &["png", "apng"],
            Self::Jpeg => &["jpg", "jpeg", "jpe", "jfif"],
            Self::WebP => &["webp"],
            Self::Tiff => &["tiff", "tif"],
            Self::Gif => &["gif"],
            Self::Bmp => &["bmp"],
            Self::OpenExr => &["exr"],
        }
    }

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

    pub(super) fn is_animated(self) -> bool {
        matches!(self, Self::Png | Self::WebP | Self::Gif)
    }
}

impl FromStr for ImageFormat {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let extension = text.trim_start_matches('.').to_ascii_lowercase();
        let found =
            Self::ALL.into_iter().find(|format| format.extensions().contains(&extension.as_str()));
        found.ok_or_else(|| {
            invalid!(
                "the format '{text}' is not written; use png, jpg, webp, tiff, gif, bmp or exr"
            )
        })
    }
}

impl Display for ImageFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Png => "PNG",
            Self::Jpeg => "JPEG",
            Self::WebP => "WebP",
            Self::Tiff => "TIFF",
            Self::Gif => "GIF",
            Self::Bmp => "BMP",
            Self::OpenExr => "OpenEXR",
        })
    }
}
