//! Image formats, and telling them apart.

use super::errors::unsupported;
use crate::error::{ensure, invalid};
use crate::files::output::{extension, is_standard_stream};
use crate::{Error, Result};
use std::fmt::{self, Display};
use std::fs::File;
use std::io::{BufReader, Cursor, Read, Seek};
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
    /// AVIF, still. It needs the feature `avif`.
    Avif,
    /// TGA.
    Tga,
}

/// A format that is read.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum InputFormat {
    Written(ImageFormat),
    Heic,
    JpegXl,
}

pub(super) const Y4M_MARK: &str = "YUV4MPEG2";
const RAW_EXTENSIONS: &str = "3fr arw cr2 cr3 crw dcr dng erf iiq kdc mef mos mrw nef nrw orf pef raf rw2 rwl sr2 srf srw x3f";
const OTHER_EXTENSIONS: &str = "heic heif hif jxl";

fn is_listed(list: &str, path: &Path) -> bool {
    let extension = extension(path);
    list.split(' ').any(|known| known == extension)
}

/// Also of an image that is not written, or not read.
pub(super) fn has_image_extension(path: &Path) -> bool {
    ImageFormat::from_path(path).is_some()
        || is_listed(RAW_EXTENSIONS, path)
        || is_listed(OTHER_EXTENSIONS, path)
}

pub(super) fn is_named_as_video(path: &Path) -> bool {
    extension(path) == "y4m"
}

/// The marks of formats that are not read, and that a folder's listing passes over.
const OTHER_MARKS: [(&[u8], &str); 17] = [
    (b"8BPS", "Photoshop's PSD"),
    (b"%PDF", "PDF"),
    (b"%!PS", "PostScript"),
    (b"\0\0\0\x0cjP  ", "JPEG 2000"),
    (b"\xff\x4f\xff\x51", "JPEG 2000"),
    (b"II\xbc", "JPEG XR"),
    (b"\0\0\x01\0", "ICO"),
    (b"icns", "ICNS"),
    (b"qoif", "QOI"),
    (b"DDS ", "DDS"),
    (b"\xabKTX", "KTX"),
    (b"#?RADIANCE", "Radiance HDR"),
    (b"#?RGBE", "Radiance HDR"),
    (b"gimp xcf", "GIMP's XCF"),
    (b"SIMPLE  =", "FITS"),
    (b"\x8aMNG", "MNG"),
    (b"<svg", "SVG, which `tessellate` reads,"),
];

/// What a file's first bytes say it is.
pub(super) enum Signature {
    Image(InputFormat),
    CameraRaw,
    Other(&'static str),
    /// TGA has no mark.
    Unknown {
        could_be_tga: bool,
    },
}

/// Whether its kinds of palette and picture, its size and its depth are among those that exist.
fn could_be_tga(head: &[u8]) -> bool {
    let Some(header) = head.first_chunk::<18>() else { return false };
    header[1] <= 1
        && matches!(header[2], 1..=3 | 9..=11)
        && header[12..16].chunks(2).all(|side| side != [0, 0])
        && matches!(header[16], 1 | 8 | 15 | 16 | 24 | 32)
}

impl Signature {
    pub fn of(file: &mut impl Read) -> Result<Self> {
        use ImageFormat::{Avif, Bmp, Gif, Jpeg, OpenExr, Png, Tiff, WebP};
        let mut head = Vec::new();
        file.take(64).read_to_end(&mut head)?;
        let at = |offset: usize, magic: &[u8]| {
            head.get(offset..).is_some_and(|rest| rest.starts_with(magic))
        };
        let any_at = |offset: usize, magics: &[&[u8]]| magics.iter().any(|magic| at(offset, magic));
        let brands_end = head.get(3).map_or(0, |len| usize::from(*len));
        let has_brand = |brands: &[&[u8]]| {
            at(4, b"ftyp") && (8..brands_end).step_by(4).any(|offset| any_at(offset, brands))
        };
        let written = |format: ImageFormat| Self::Image(InputFormat::Written(format));
        Ok(match () {
            () if at(0, b"\x89PNG\r\n\x1a\n") => written(Png),
            () if at(0, b"\xff\xd8") => written(Jpeg),
            () if at(0, b"RIFF") && at(8, b"WEBP") => written(WebP),
            () if any_at(0, &[b"GIF87a", b"GIF89a"]) => written(Gif),
            () if at(0, b"BM") && at(15, b"\0\0\0") => written(Bmp),
            () if at(0, b"\x76\x2f\x31\x01") => written(OpenExr),
            () if any_at(0, &[b"FUJIFILMCCD", b"IIRO", b"IIRS", b"IIU\0"])
                || any_at(4, &[b"ftypcrx "])
                || (at(0, b"II*\0") && at(8, b"CR\x02")) =>
            {
                Self::CameraRaw
            }
            () if any_at(0, &[b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"]) => written(Tiff),
            () if has_brand(&[b"avif", b"avis"]) => written(Avif),
            () if has_brand(&[b"hei", b"hev", b"mif", b"msf1"]) => Self::Image(InputFormat::Heic),
            () if at(0, b"\xff\x0a") || at(4, b"JXL ") => Self::Image(InputFormat::JpegXl),
            () if matches!(*head, [b'P', b'1'..=b'7' | b'F' | b'f', b'\n' | b'\r' | b' ', ..]) => {
                Self::Other("Netpbm")
            }
            () if could_be_tga(&head) => Self::Unknown { could_be_tga: true },
            () => (OTHER_MARKS.iter().find(|(mark, _)| at(0, mark)))
                .map_or(Self::Unknown { could_be_tga: false }, |(_, name)| Self::Other(name)),
        })
    }
}

/// What a path holds.
pub(super) enum Opened {
    Image(InputFormat, Input),
    Video(Stream),
}

/// Y4M, which is read once from its start to its end.
pub(super) struct Stream {
    pub bytes: Box<dyn Read + Send>,
    /// None for a pipe.
    pub len: Option<u64>,
}

impl Opened {
    /// Tells the format from the content. `-` is standard input.
    pub fn new(path: &Path) -> Result<Self> {
        let starts_video = |stream: &mut dyn Read, head: &mut Vec<u8>| {
            stream
                .take(Y4M_MARK.len() as u64)
                .read_to_end(head)
                .map(|_| head == Y4M_MARK.as_bytes())
        };
        let mut head = Vec::new();
        let mut file = if is_standard_stream(path) {
            let is_video = starts_video(&mut std::io::stdin(), &mut head)?;
            let mut whole = Cursor::new(head).chain(std::io::stdin());
            if is_video {
                return Ok(Self::Video(Stream { bytes: Box::new(whole), len: None }));
            }
            // Decoders go back and forth, so an image is first copied to a file with no name.
            let mut copy = tempfile::tempfile()?;
            std::io::copy(&mut whole, &mut copy)?;
            copy
        } else {
            // Opening a pipe would wait for a writer.
            ensure!(path.metadata()?.is_file(), "it is not a regular file");
            let mut file = File::open(path)?;
            if starts_video(&mut file, &mut head)? {
                let len = Some(file.metadata()?.len());
                return Ok(Self::Video(Stream {
                    bytes: Box::new(Cursor::new(head).chain(file)),
                    len,
                }));
            }
            file
        };
        file.rewind()?;
        let mut input = BufReader::with_capacity(1 << 16, file);
        Ok(Self::Image(InputFormat::of(&mut input, path)?, input))
    }
}

impl InputFormat {
    fn of(input: &mut Input, path: &Path) -> Result<Self> {
        ensure!(input.get_ref().metadata()?.len() > 0, "the file is empty");
        let signature = Signature::of(input)?;
        input.rewind()?;
        let named = ImageFormat::from_path(path);
        match signature {
            // Most raw files are TIFF in form, with only a small preview where the image would be.
            Signature::Image(Self::Written(ImageFormat::Tiff)) | Signature::Unknown { .. }
                if is_listed(RAW_EXTENSIONS, path) =>
            {
                Err(unsupported("camera raw"))
            }
            Signature::Image(format) => Ok(format),
            Signature::CameraRaw => Err(unsupported("camera raw")),
            Signature::Other(name) => Err(unsupported(name)),
            Signature::Unknown { could_be_tga: true }
                if named == Some(ImageFormat::Tga) || is_standard_stream(path) =>
            {
                Ok(Self::Written(ImageFormat::Tga))
            }
            Signature::Unknown { .. } => Err(invalid!(
                "it is not a PNG, JPEG, WebP, TIFF, GIF, BMP, OpenEXR, AVIF, HEIC, JPEG XL or TGA image"
            )),
        }
    }

    /// The format of an output for which none was chosen.
    pub fn written_as(self) -> ImageFormat {
        match self {
            Self::Written(format) => format,
            Self::Heic => ImageFormat::Jpeg,
            Self::JpegXl => ImageFormat::Png,
        }
    }

    /// The one that a path's extension names, of those that are only read.
    pub fn only_read(path: &Path) -> Option<Self> {
        is_listed(OTHER_EXTENSIONS, path)
            .then(|| if extension(path) == "jxl" { Self::JpegXl } else { Self::Heic })
    }

    /// The error for a codec that is behind a feature.
    #[cfg(not(all(feature = "avif", feature = "heic", feature = "jxl")))]
    pub fn left_out(self) -> Error {
        let feature = match self {
            Self::Written(_) => "avif",
            Self::Heic => "heic",
            Self::JpegXl => "jxl",
        };
        invalid!("{self} needs the feature `{feature}`, which this build leaves out")
    }
}

impl Display for InputFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Written(format) => format.fmt(f),
            Self::Heic => f.pad("HEIC"),
            Self::JpegXl => f.pad("JPEG XL"),
        }
    }
}

impl ImageFormat {
    const ALL: [Self; 9] = [
        Self::Png,
        Self::Jpeg,
        Self::WebP,
        Self::Tiff,
        Self::Gif,
        Self::Bmp,
        Self::OpenExr,
        Self::Avif,
        Self::Tga,
    ];

    /// The usual one comes first.
    pub(super) fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::Png => &["png", "apng"],
            Self::Jpeg => &["jpg", "jpeg", "jpe", "jfif"],
            Self::WebP => &["webp"],
            Self::Tiff => &["tiff", "tif"],
            Self::Gif => &["gif"],
            Self::Bmp => &["bmp"],
            Self::OpenExr => &["exr"],
            Self::Avif => &["avif"],
            Self::Tga => &["tga"],
        }
    }

    /// The format that a path's extension names, in any case.
    pub fn from_path(path: &Path) -> Option<Self> {
        extension(path).parse().ok()
    }

    pub(super) fn holds_hdr(self) -> bool {
        matches!(self, Self::Png | Self::Avif | Self::Tiff | Self::OpenExr)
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
                "the format '{text}' is not written; use png, jpg, webp, avif, tiff, gif, bmp, tga or exr"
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
            Self::Avif => "AVIF",
            Self::Tga => "TGA",
        })
    }
}
