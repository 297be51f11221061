//! BMP. The `image` crate unpacks the pixels, under a header of the one version that it reads best.

use super::adapt::Adapted;
use super::decoding::Decoding;
use crate::files::images::errors::{damaged, from_image_crate, not_written, unsupported};
use crate::files::images::format::Input;
use crate::files::images::metadata::Resolution;
use crate::files::images::metadata::directory::ByteOrder::Little;
use crate::files::images::picture::{Description, Picture};
use crate::files::images::pixels::{Layout, Pixels};
use crate::files::images::warnings::Warnings;
use crate::raster::Turn;
use crate::{Image, Result};
use image::codecs::bmp::BmpDecoder;
use std::io::{Cursor, Read, Write};

const FILE_HEADER: usize = 14;
/// The lengths of the header's versions: OS/2's first, Windows's first, and its last.
const CORE: usize = 12;
const PLAIN: usize = 40;
const FULL: usize = 124;
/// The values of its field for the compression.
const MASKS: u32 = 3;
const MASKS_WITH_ALPHA: u32 = 6;
/// Those of its field for the colour space.
const SRGB: u32 = u32::from_be_bytes(*b"sRGB");
const EMBEDDED: u32 = u32::from_be_bytes(*b"MBED");
const LINKED: u32 = u32::from_be_bytes(*b"LINK");

#[derive(Clone, Copy, Default)]
struct Header {
    /// A negative height has the rows from the top down.
    size: [i32; 2],
    bits: u32,
    compression: u32,
    per_metre: [u32; 2],
    colours: u32,
    /// Red, green, blue and alpha.
    masks: [u32; 4],
    space: u32,
    has_primaries: bool,
    /// The profile's offset from this header, and its length.
    profile: [u32; 2],
}

impl Header {
    /// Also returns where the palette starts, and the bytes in each of its entries.
    fn read(file: &[u8]) -> Result<(Self, usize, usize)> {
        let number = |at: usize, len: usize| {
            file.get(FILE_HEADER + at..FILE_HEADER + at + len)
                .map_or(0, |bytes| Little.read(bytes) as u32)
        };
        let len = number(0, 4) as usize;
        if len == CORE {
            let size = [4, 6].map(|at| number(at, 2) as i32);
            return Ok((
                Self { size, bits: number(10, 2), ..Self::default() },
                FILE_HEADER + len,
                3,
            ));
        } else if !(16..=FULL).contains(&len) {
            return Err(damaged("its header is of no known version"));
        }
        let (bits, compression) = (number(14, 2), if len >= 20 { number(16, 4) } else { 0 });
        let is_os2 = ![PLAIN, 52, 56, 108, FULL].contains(&len);
        let kind = match (compression, bits) {
            (3, 1) => Some("a BMP with fax compression"),
            (4, 24) => Some("a BMP with runs of 24 bits"),
            (4, _) => Some("a BMP that holds a JPEG"),
            (5, _) => Some("a BMP that holds a PNG"),
            (11..=13, _) => Some("a BMP in CMYK"),
            (_, 64) => Some("a BMP of 64 bits"),
            _ => None,
        };
        if let Some(kind) = kind {
            return Err(unsupported(kind));
        }
        let end = match compression {
            MASKS if len == PLAIN => PLAIN + 12,
            MASKS_WITH_ALPHA if len == PLAIN => PLAIN + 16,
            _ => len,
        };
        let field =
            |at: usize| if at + 4 <= end && !(is_os2 && at >= PLAIN) { number(at, 4) } else { 0 };
        let header = Self {
            size: [4, 8].map(|at| field(at).cast_signed()),
            bits,
            compression: if compression == MASKS_WITH_ALPHA { MASKS } else { compression },
            per_metre: [24, 28].map(field),
            colours: field(32),
            masks: [40, 44, 48, 52].map(field),
            space: field(56),
            has_primaries: (60..108).step_by(4).any(|at| field(at) != 0),
            profile: [112, 116].map(field),
        };
        Ok((header, FILE_HEADER + end, 4))
    }

    /// The file up to its pixels. `more` is the length of the rest.
    fn write(&self, len: usize, palette: &[[u8; 4]], more: usize) -> Result<Vec<u8>> {
        let start = FILE_HEADER + len + 4 * palette.len();
        let total =
            u32::try_from(start + more).map_err(|_| not_written("BMP holds at most 4 GiB"))?;
        let [width, height] = self.size.map(i32::cast_unsigned);
        let pixel_bytes = more as u32 - self.profile[1];
        let mut words =
            vec![total, 0, start as u32, len as u32, width, height, self.bits << 16 | 1];
        words.extend([self.compression, pixel_bytes, self.per_metre[0], self.per_metre[1]]);
        words.extend([palette.len() as u32, 0].into_iter().chain(self.masks).chain([self.space]));
        const FOR_PICTURES: u32 = 4;
        words.extend([0; 12].into_iter().chain([FOR_PICTURES]).chain(self.profile).chain([0]));
        let mut bytes = b"BM".to_vec();
        bytes.extend(words.iter().flat_map(|word| word.to_le_bytes()).take(FILE_HEADER - 2 + len));
        bytes.extend(palette.iter().flat_map(|[r, g, b, _]| [*b, *g, *r, 0]));
        Ok(bytes)
    }

    fn describe(&self, file: &[u8], warnings: &Warnings) -> Description {
        let mut description = Description::default();
        description.metadata.resolution = Resolution::new(self.per_metre.map(f64::from), Some(1.0));
        let [start, len] = self.profile.map(|value| value as usize);
        let profile = file[FILE_HEADER..].get(start..start.saturating_add(len));
        match (self.space, profile) {
            (EMBEDDED, Some(profile)) if len > 0 => description.colour.icc = Some(profile.to_vec()),
            (EMBEDDED, _) => warnings.add("the colour profile is dropped: it is damaged"),
            (LINKED, _) => warnings.add("the link to a colour profile is dropped"),
            (0, _) if self.has_primaries => warnings.add("its primaries and gamma are dropped"),
            _ => {}
        }
        if self.compression == MASKS && self.masks.iter().any(|mask| mask.count_ones() > 8) {
            warnings.add("its channels of more than 8 bits are reduced to 8");
        }
        description
    }
}

fn greys() -> Vec<[u8; 4]> {
    (0..=255).map(|grey| [grey, grey, grey, 255]).collect()
}

pub(super) fn decode(mut input: Input, decoding: &mut Decoding) -> Result<Picture> {
    let mut file = Vec::new();
    input.read_to_end(&mut file)?;
    let (header, palette_start, entry_len) = Header::read(&file)?;
    let mut description = header.describe(&file, decoding.warnings);
    let most = if header.bits <= 8 { 1 << header.bits } else { 0 };
    let colours = if header.colours == 0 { most } else { most.min(header.colours as usize) };
    let stated_start = Little.read(&file[10..FILE_HEADER]) as usize;
    // Some writers leave the palette out of the offset.
    let start = if stated_start <= palette_start {
        palette_start + colours * entry_len
    } else {
        stated_start
    };
    let (Some(palette), Some(stored)) = (file.get(palette_start..start), file.get(start..)) else {
        return Err(damaged("it ends before its pixels"));
    };
    if header.size.iter().any(|len| len.unsigned_abs() > 65_535) {
        decoding.check_size(header.size.map(i32::unsigned_abs))?;
        return Err(unsupported("a BMP of more than 65,535 pixels a side"));
    }
    // Under a palette of greys, the colours that come out are the indices.
    let plain = Header { profile: [0; 2], ..header }.write(FULL, &greys()[..most], stored.len())?;
    let decoder =
        BmpDecoder::new(Cursor::new([&plain, stored].concat())).map_err(from_image_crate)?;
    let layout = Layout::of(&decoder);
    decoding.admit(layout, Turn::NONE, 3)?;
    let rest = file.get(Little.read(&file[2..6]) as usize..).filter(|rest| rest.len() < file.len());
    decoding.warnings.add_for_another(rest.unwrap_or_default(), &[b"BM"]);
    let mut pixels = Pixels::decode(decoder)?;
    if most > 0 {
        let indices = pixels.bytes().iter().step_by(layout.channels).copied().collect();
        pixels = Pixels::U8(Image::from_vec(indices, layout.width, layout.height, 1)?);
        let entries = palette.chunks_exact(entry_len).take(colours);
        description.packed_bits = Some(header.bits as usize).filter(|bits| *bits < 8);
        description.palette =
            Some(entries.map(|entry| [entry[2], entry[1], entry[0], 255]).collect());
    } else if (header.bits, header.compression) == (32, 0) {
        let mut fourth = stored.iter().skip(3).step_by(4).take(layout.bytes() / 3);
        if fourth.any(|byte| *byte != stored[3]) {
            decoding.warnings.add("a fourth channel is dropped: its header does not call it alpha");
        }
    }
    Ok(Picture::new(pixels.into(), description, Turn::NONE))
}

pub(super) fn encode(image: &Adapted, pixels: &Pixels, out: &mut impl Write) -> Result<()> {
    let Layout { width, height, channels, .. } = image.layout;
    let row_bytes = image.layout.row_bytes().next_multiple_of(4);
    let pixel_bytes = row_bytes * height as usize;
    let palette = image
        .palette
        .map_or_else(|| if channels == 1 { greys() } else { Vec::new() }, <[_]>::to_vec);
    let icc = image.icc.unwrap_or_default();
    let len = if channels == 4 || image.icc.is_some() { FULL } else { PLAIN };
    let mut header = Header {
        size: [width, height].map(u32::cast_signed),
        bits: 8 * channels as u32,
        per_metre: image.metadata.resolution.map_or([0; 2], |one| one.whole(1.0, i32::MAX as u32)),
        space: SRGB,
        ..Header::default()
    };
    if channels == 4 {
        (header.compression, header.masks) = (MASKS, [0xff << 16, 0xff << 8, 0xff, 0xff << 24]);
    }
    if image.icc.is_some() {
        header.space = EMBEDDED;
        header.profile = [len + 4 * palette.len() + pixel_bytes, icc.len()].map(|len| len as u32);
    }
    out.write_all(&header.write(len, &palette, pixel_bytes + icc.len())?)?;
    for row in pixels.bytes().rchunks_exact(pixels.layout().row_bytes()) {
        let mut row = image.stored(row).into_owned();
        if channels > 1 {
            row.chunks_exact_mut(channels).for_each(|pixel| pixel.swap(0, 2));
        }
        row.resize(row_bytes, 0);
        out.write_all(&row)?;
    }
    Ok(out.write_all(icc)?)
}
