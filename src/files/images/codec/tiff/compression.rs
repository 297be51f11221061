//! Undoing the compression of one strip or tile.

use super::fax::{self, Coding};
use super::jpeg;
use super::page::Tiff;
use super::shape::Shape;
use crate::Result;
use crate::files::images::errors::{damaged, from_image_crate, unsupported};
use crate::files::images::metadata::tags;
use crate::files::images::pixels::{Layout, Pixels};
use crate::files::images::warnings::Warnings;
use crate::limits::zeroed;
use std::io::{Cursor, Read};

pub(super) enum Compression {
    None,
    PackBits,
    Lzw,
    Deflate,
    Zstd,
    Fax(Coding),
    /// `header` holds the segments that the chunks share.
    Jpeg {
        header: Vec<u8>,
        is_ycbcr: bool,
    },
    WebP,
}

impl Compression {
    pub const OLD_JPEG: u64 = 6;

    pub fn of(tiff: &mut Tiff, is_ycbcr: bool) -> Result<Self> {
        let other = |name: &str| Err(unsupported(&format!("a TIFF with {name} compression")));
        Ok(match tiff.whole(tags::COMPRESSION)?.unwrap_or(1) {
            0 | 1 => Self::None,
            2 => Self::Fax(Coding::Runs { alignment: 8 }),
            3 => {
                let options = tiff.whole(tags::GROUP_3_OPTIONS)?.unwrap_or(0);
                Self::Fax(Coding::Group3 { is_two_dimensional: options & 1 == 1 })
            }
            4 => Self::Fax(Coding::Group4),
            5 => Self::Lzw,
            Self::OLD_JPEG => Self::Jpeg { header: Vec::new(), is_ycbcr },
            7 => {
                Self::Jpeg { header: tiff.bytes(tags::JPEG_TABLES)?.unwrap_or_default(), is_ycbcr }
            }
            8 | 32_946 => Self::Deflate,
            32_771 => Self::Fax(Coding::Runs { alignment: 16 }),
            32_773 => Self::PackBits,
            34_926 | 50_000 => Self::Zstd,
            34_927 | 50_001 => Self::WebP,
            9 | 10 | 34_661 => return other("JBIG"),
            32_766 => return other("NeXT"),
            32_809 => return other("ThunderScan"),
            32_909 => return other("PixarLog"),
            33_003..=33_005 | 34_712 => return other("JPEG 2000"),
            34_676 | 34_677 => return other("LogLuv"),
            34_887 => return other("LERC"),
            34_925 => return other("LZMA"),
            34_933 => return other("PNG"),
            22_610 | 34_934 => return other("JPEG XR"),
            50_002 | 52_546 => return other("JPEG XL"),
            code => return other(&format!("an unknown kind ({code}) of")),
        })
    }

    /// libtiff ignores the predictor's tag beside any other.
    pub fn takes_predictor(&self) -> bool {
        matches!(self, Self::Lzw | Self::Deflate | Self::Zstd)
    }

    pub fn decompress(
        &self,
        mut stored: Vec<u8>,
        shape: Shape,
        warnings: &Warnings,
    ) -> Result<Vec<u8>> {
        if let Self::None = self {
            stored.truncate(shape.bytes);
            return if stored.len() == shape.bytes { Ok(stored) } else { Err(cut_short()) };
        }
        let mut out: Vec<u8> = zeroed(shape.bytes)?;
        match self {
            Self::None => {}
            Self::PackBits => unpack_runs(&stored, &mut out).ok_or_else(cut_short)?,
            Self::Lzw => lzw(&stored, &mut out)?,
            Self::Deflate => fill(flate2::bufread::ZlibDecoder::new(&*stored), &mut out)?,
            Self::Zstd => {
                let mut stream =
                    ruzstd::decoding::StreamingDecoder::new(&*stored).map_err(damaged)?;
                fill(&mut stream, &mut out)?;
                let stated = stream.decoder.get_checksum_from_data();
                if stated.is_some() && stated != stream.decoder.get_calculated_checksum() {
                    return Err(damaged("a strip or tile fails its checksum"));
                }
            }
            Self::Fax(coding) => fax::decode(*coding, &stored, shape.width, &mut out, warnings)?,
            Self::Jpeg { header, is_ycbcr } => {
                copy(&jpeg::decode(header, &stored, *is_ycbcr, shape)?, shape, &mut out)?
            }
            Self::WebP => {
                let decoder = image::codecs::webp::WebPDecoder::new(Cursor::new(&stored))
                    .map_err(from_image_crate)?;
                shape.check(Layout::of(&decoder))?;
                copy(&Pixels::decode(decoder)?, shape, &mut out)?
            }
        }
        Ok(out)
    }
}

fn cut_short() -> crate::Error {
    damaged("a strip or tile stops before its end")
}

/// WebP leaves out an alpha that is opaque.
fn copy(pixels: &Pixels, shape: Shape, out: &mut [u8]) -> Result<()> {
    let layout = pixels.layout();
    if layout.channels != shape.samples && (layout.channels, shape.samples) != (3, 4) {
        return Err(damaged("a strip or tile has the wrong number of channels"));
    }
    let rows = pixels.bytes().chunks(layout.row_bytes());
    for (row, out) in rows.zip(out.chunks_mut(shape.width * shape.samples)) {
        if layout.channels == shape.samples {
            out.copy_from_slice(&row[..out.len()]);
        } else {
            for (out, [r, g, b]) in out.as_chunks_mut().0.iter_mut().zip(row.as_chunks().0) {
                *out = [*r, *g, *b, 255];
            }
        }
    }
    Ok(())
}

fn fill(mut stream: impl Read, out: &mut [u8]) -> Result<()> {
    stream.read_exact(out).map_err(|_| cut_short())?;
    // Reading on has the checksum compared. Some writers leave that out, but then nothing else may follow.
    match stream.read(&mut [0]) {
        Ok(0) => Ok(()),
        Ok(_) => std::io::copy(&mut stream, &mut std::io::sink()).map(drop).map_err(damaged),
        Err(error) if error.kind() == std::io::ErrorKind::UnexpectedEof => Ok(()),
        Err(error) => Err(damaged(error)),
    }
}

fn unpack_runs(mut stored: &[u8], mut out: &mut [u8]) -> Option<()> {
    while !out.is_empty() {
        let control = stored.split_off_first()?.cast_signed();
        let len = out.len().min(usize::from(control.unsigned_abs()) + 1);
        match control {
            -128 => {}
            0.. => out.split_off_mut(..len)?.copy_from_slice(stored.split_off(..len)?),
            _ => out.split_off_mut(..len)?.fill(*stored.split_off_first()?),
        }
    }
    Some(())
}

/// It is done when the chunk is full, with or without an end code.
fn lzw(mut stored: &[u8], mut out: &mut [u8]) -> Result<()> {
    use weezl::{BitOrder, LzwStatus, decode::Configuration};
    let is_from_before_1992 = matches!(stored, [0, second, ..] if second & 1 == 1);
    let configuration = if is_from_before_1992 {
        Configuration::new(BitOrder::Lsb, 8)
    } else {
        Configuration::with_tiff_size_switch(BitOrder::Msb, 8)
    };
    let mut decoder = configuration.build();
    // A call may take in a code and give nothing out yet.
    let mut idle_calls = 0;
    while idle_calls < 2 {
        let result = decoder.decode_bytes(stored, out);
        stored = &stored[result.consumed_in..];
        out = &mut out[result.consumed_out..];
        match result.status {
            _ if out.is_empty() => return Ok(()),
            Ok(LzwStatus::Done) => break,
            Ok(_) if result.consumed_in + result.consumed_out == 0 => idle_calls += 1,
            Ok(_) => idle_calls = 0,
            Err(error) => return Err(damaged(error)),
        }
    }
    Err(cut_short())
}
