//! TGA. The `image` crate undoes the runs and the order of the rows, and what the bytes mean is found here.

use super::adapt::Adapted;
use super::decoding::Decoding;
use super::encoding::{Compression, Encoding};
use crate::files::images::errors::{damaged, from_image_crate, not_written, unsupported};
use crate::files::images::format::Input;
use crate::files::images::metadata::directory::ByteOrder::Little;
use crate::files::images::metadata::{Resolution, Text};
use crate::files::images::picture::{Description, Picture};
use crate::files::images::pixels::{Layout, Pixels};
use crate::files::images::warnings::Warnings;
use crate::raster::Turn;
use crate::{Alpha, Image, Result};
use image::ExtendedColorType::{L8, La8, Rgb8, Rgba8};
use image::codecs::tga::{TgaDecoder, TgaEncoder};
use std::io::{Read, Write};

const HEADER: usize = 18;
const SIGNATURE: &[u8] = b"TRUEVISION-XFILE.\0";
/// The kinds of picture. With runs, 8 is added.
const MAPPED: u8 = 1;
const COLOUR: u8 = 2;
const GREY: u8 = 3;
const RUNS: u8 = 8;

/// Reads the area that may close the file. Returns what it says alpha is, if it says.
fn read_extension(file: &[u8], description: &mut Description, warnings: &Warnings) -> Option<u8> {
    let (offset, developers) = file.strip_suffix(SIGNATURE)?.last_chunk::<8>()?.split_at(4);
    if developers != [0; 4] {
        warnings.add_unless_stripped("a program's own data is dropped");
    }
    let start = Some(Little.read(offset) as usize).filter(|start| *start >= HEADER)?;
    let area: &[u8; 495] = file.get(start..)?.first_chunk()?;
    let metadata = &mut description.metadata;
    for (keyword, place, line) in [
        ("Author", 2..43, 41),
        (Text::COMMENT, 43..367, 81),
        ("Title", 379..420, 41),
        ("Software", 426..467, 41),
    ] {
        let lines =
            area[place].chunks(line).filter_map(|line| line.split(|byte| *byte == 0).next());
        let text = lines.map(<[u8]>::trim_ascii).collect::<Vec<_>>().join(&b'\n');
        metadata.texts.extend(
            Some(Text::new(keyword, text.trim_ascii())).filter(|text| !text.bytes.is_empty()),
        );
    }
    let [width, height] = [474, 476].map(|at| Little.read(&area[at..at + 2]) as f64);
    metadata.resolution = Resolution::new([height, width], None);
    if area[482..486] != [0; 4] {
        warnings.add("its table of colour corrections is dropped");
    }
    Some(area[494])
}

/// Blue, green and red in five bits each or in a byte each, and perhaps alpha.
fn colour(bytes: &[u8]) -> [u8; 4] {
    match *bytes {
        [blue, green, red, alpha] => [red, green, blue, alpha],
        [blue, green, red] => [red, green, blue, 255],
        _ => {
            let word = Little.read(bytes);
            let [r, g, b] = [10, 5, 0].map(|shift| (((word >> shift & 31) * 255 + 15) / 31) as u8);
            [r, g, b, if word >> 15 == 1 { 255 } else { 0 }]
        }
    }
}

pub(super) fn decode(mut input: Input, decoding: &mut Decoding) -> Result<Picture> {
    let mut file = Vec::new();
    input.read_to_end(&mut file)?;
    let cut_short = || damaged("it ends before its pixels");
    let (header, mut rest) = file.split_first_chunk::<HEADER>().ok_or_else(cut_short)?;
    let (kind, bytes, alpha_bits) =
        (header[2] & !RUNS, usize::from(header[16].div_ceil(8)), header[17] & 15);
    if header[16] == 1
        || header[17] >> 6 != 0
        || (kind != COLOUR && bytes > 2)
        || (kind == COLOUR && bytes < 2)
    {
        return Err(unsupported("a TGA of single bits, interleaved rows or an unusual depth"));
    }
    let mut description = Description::default();
    let id = rest.split_off(..header[0].into()).ok_or_else(cut_short)?;
    description
        .metadata
        .texts
        .extend(Some(Text::new(Text::COMMENT, id)).filter(|id| !id.bytes.is_empty()));
    let stated_alpha = read_extension(&file, &mut description, decoding.warnings);
    let [first, count] = [3, 5].map(|at| Little.read(&header[at..at + 2]) as usize);
    let entry_len = usize::from(header[1] * header[7].div_ceil(8));
    let entries = rest.split_off(..count * entry_len).ok_or_else(cut_short)?;
    if kind == MAPPED && !(2..=4).contains(&entry_len) {
        return Err(damaged("its palette is missing"));
    }

    // One or two bytes come out unchanged if they are called grey.
    let mut plain = [0; HEADER];
    plain[2] = header[2] & RUNS | if bytes > 2 { COLOUR } else { GREY };
    plain[12..16].copy_from_slice(&header[12..16]);
    plain[16..].copy_from_slice(&[
        8 * bytes as u8,
        header[17] & 0x30 | if bytes % 2 == 0 { 8 } else { 0 },
    ]);
    let decoder = TgaDecoder::new(plain.chain(rest)).map_err(from_image_crate)?;
    let Layout { width, height, .. } = Layout::of(&decoder);
    decoding.admit(Layout { channels: 4, ..Layout::of(&decoder) }, Turn::NONE, 4)?;
    if let Some(footer) = memchr::memmem::find(&file, SIGNATURE) {
        decoding.warnings.add_for_another(&file[footer + SIGNATURE.len()..], &[header]);
    }
    if stated_alpha == Some(2) {
        decoding.warnings.add("its spare bits, which it says are not alpha, are dropped");
    }
    let stored = Pixels::decode(decoder)?;
    let mut palette = vec![[0, 0, 0, 255]; first];
    palette.extend(entries.chunks_exact(entry_len.max(1)).filter(|_| kind == MAPPED).map(colour));
    let pairs = stored.bytes().chunks_exact(2);
    let entry =
        |index: &[u8]| palette.get(Little.read(index) as usize).copied().unwrap_or([0, 0, 0, 255]);
    let colours: Vec<[u8; 4]> = match (kind, bytes) {
        (MAPPED, 1) => palette.iter().copied().take(256).collect(),
        (MAPPED, _) => pairs.map(entry).collect(),
        (COLOUR, 2) => pairs.map(colour).collect(),
        (GREY, 2) if matches!(stated_alpha, Some(0..=2)) => {
            let greys = Image::from_vec(pairs.map(|pair| pair[0]).collect(), width, height, 1)?;
            return Ok(Picture::new(Pixels::U8(greys).into(), description, Turn::NONE));
        }
        (COLOUR, 4) => stored.bytes().as_chunks().0.to_vec(),
        _ => return Ok(Picture::new(stored.into(), description, Turn::NONE)),
    };
    // Writers often fill the spare bits with zeros, and as often forget to count a real alpha's.
    let has_byte = if kind == MAPPED { entry_len == 4 } else { bytes == 4 };
    let is_all_clear = colours
        .iter()
        .skip(if (kind, bytes) == (MAPPED, 1) { first } else { 0 })
        .all(|one| one[3] == 0);
    let has_alpha = match stated_alpha {
        Some(4) => true,
        Some(3) => has_byte || alpha_bits > 0,
        Some(0..=2) => false,
        _ if has_byte => !is_all_clear || alpha_bits > 0,
        _ => alpha_bits > 0 && !is_all_clear,
    };
    if stated_alpha == Some(4) {
        description.alpha = Alpha::Premultiplied;
    }
    if (kind, bytes) == (MAPPED, 1) {
        let opaque = |[r, g, b, a]: [u8; 4]| [r, g, b, if has_alpha { a } else { 255 }];
        description.palette = Some(colours.into_iter().map(opaque).collect());
        return Ok(Picture::new(stored.into(), description, Turn::NONE));
    }
    let channels = 3 + usize::from(has_alpha);
    let samples = colours.iter().flat_map(|colour| &colour[..channels]).copied().collect();
    let pixels = Pixels::U8(Image::from_vec(samples, width, height, channels)?);
    Ok(Picture::new(pixels.into(), description, Turn::NONE))
}

pub(super) fn encode(
    image: &Adapted,
    pixels: &Pixels,
    encoding: &Encoding,
    out: &mut impl Write,
) -> Result<()> {
    let Layout { width, height, channels, .. } = image.layout;
    let colour = [L8, La8, Rgb8, Rgba8][channels - 1];
    let mut file = Vec::new();
    // Each row is a picture to the encoder, whose runs would otherwise pass the rows' ends.
    for row in image.stored(pixels.bytes()).chunks(image.layout.row_bytes()) {
        let start = file.len();
        let encoder = TgaEncoder::new(&mut file);
        let encoder =
            if encoding.compression == Compression::Best { encoder } else { encoder.disable_rle() };
        encoder.encode(row, width, 1, colour).map_err(not_written)?;
        if start > 0 {
            file.drain(start..start + HEADER);
        }
    }
    file[14..16].copy_from_slice(&(height as u16).to_le_bytes());
    let (header, stored) = file.split_at_mut(HEADER);
    let mut id = image.metadata.texts.iter().map(Text::as_comment).collect::<Vec<_>>().join(&b'\n');
    if id.len() > 255 {
        image.warnings.add("some text is dropped: TGA holds 255 bytes");
        id.clear();
    }
    header[0] = id.len() as u8;
    let mut entries: Vec<u8> = Vec::new();
    if let Some(palette) = image.palette {
        (header[1], header[2], header[7]) = (1, header[2] & RUNS | MAPPED, 24);
        header[5..7].copy_from_slice(&(palette.len() as u16).to_le_bytes());
        entries.extend(palette.iter().flat_map(|[r, g, b, _]| [*b, *g, *r]));
    }
    Ok([header, &*id, &entries, stored, &[0; 8], SIGNATURE]
        .into_iter()
        .try_for_each(|part| out.write_all(part))?)
}
