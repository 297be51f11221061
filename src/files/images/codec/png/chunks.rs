//! The chunks in which a PNG describes itself.

use crate::Result;
use crate::files::images::codec::adapt::Adapted;
use crate::files::images::colour::PNG_CHUNKS;
use crate::files::images::errors::{damaged, unsupported};
use crate::files::images::format::Input;
use crate::files::images::metadata::directory::ByteOrder::Big;
use crate::files::images::metadata::{Metadata, Resolution, Text, photoshop};
use crate::files::images::picture::Description;
use crate::files::images::warnings::Warnings;
use std::io::{BufRead, Read, Seek, Write};

type Name = [u8; 4];

const XMP_KEYWORD: &str = "XML:com.adobe.xmp";
/// ImageMagick's and ExifTool's way to store binary metadata as text.
const RAW_PROFILE: &str = "Raw profile type ";
/// The most bytes of metadata that are read from one file.
const MOST_BYTES: u64 = 64 << 20;

/// What the decoder ignores or gets wrong.
#[derive(Default)]
pub(super) struct Chunks {
    pub description: Description,
    pub has_profile: bool,
    pub transparency: Vec<u8>,
    /// How many frames there really are.
    pub frames: usize,
}

/// Reads them from anywhere in the file.
pub(super) fn read(input: &mut Input, warnings: &Warnings) -> Result<Chunks> {
    let (mut chunks, mut room) = (Chunks::default(), MOST_BYTES);
    let (mut len, mut name) = ([0; 4], [0; 4]);
    input.seek_relative(8)?;
    while input.read_exact(&mut len).and_then(|()| input.read_exact(&mut name)).is_ok() {
        let len = u64::from(u32::from_be_bytes(len));
        let dropped = |why: &str| {
            warnings
                .add_unless_stripped(format!("the chunk '{}' is dropped{why}", name.escape_ascii()))
        };
        let mut unread = len + 4;
        chunks.frames += usize::from(&name == b"fcTL");
        match &name {
            b"CgBI" => return Err(unsupported("Apple's own variant of PNG (CgBI)")),
            b"IEND" => {
                input.seek_relative(4)?;
                warnings.add_for_rest(input.fill_buf()?);
                break;
            }
            b"iCCP" => chunks.has_profile = true,
            // The decoder checks these.
            b"IHDR" | b"PLTE" | b"IDAT" => {}
            _ if !name.iter().all(u8::is_ascii_alphabetic) => break,
            // These are the frames, or say how this file stores them.
            b"acTL" | b"fcTL" | b"fdAT" | b"sBIT" | b"hIST" | b"iDOT" => {
                copy_chunk(input, name, len, &mut std::io::sink())?;
                unread = 0;
            }
            _ if len > room => dropped(": it is too long"),
            _ => {
                let mut data = Vec::new();
                let is_whole = copy_chunk(input, name, len, &mut data)?;
                (unread, room) = (0, room - len);
                match is_whole.then(|| chunks.add(name, &data, &mut room, warnings)).flatten() {
                    Some(true) => {}
                    Some(false) => dropped(""),
                    None => dropped(": it is damaged"),
                }
            }
        }
        input.seek_relative(unread as i64)?;
    }
    input.rewind()?;
    Ok(chunks)
}

/// Whether its checksum holds. If not, that is an error unless the picture looks the same without it.
fn copy_chunk(input: &mut Input, name: Name, len: u64, out: &mut impl Write) -> Result<bool> {
    const NOTES: [&Name; 9] =
        [b"tEXt", b"zTXt", b"iTXt", b"tIME", b"pHYs", b"bKGD", b"sBIT", b"hIST", b"iDOT"];
    let mut summed = flate2::CrcReader::new(name.as_slice().chain(input.by_ref().take(len)));
    summed.read_exact(&mut [0; 4])?;
    std::io::copy(&mut summed, out)?;
    let (sum, mut stated) = (summed.crc().sum().to_be_bytes(), [0; 4]);
    let holds = input.read_exact(&mut stated).is_ok() && stated == sum;
    if !holds && !NOTES.contains(&&name) {
        return Err(damaged(format!("the chunk '{}' fails its checksum", name.escape_ascii())));
    }
    Ok(holds)
}

impl Chunks {
    /// Returns whether the chunk is kept, or None if it is damaged.
    fn add(
        &mut self,
        name: Name,
        data: &[u8],
        room: &mut u64,
        warnings: &Warnings,
    ) -> Option<bool> {
        let Description { colour, metadata, .. } = &mut self.description;
        match &name {
            b"tRNS" => self.transparency = data.to_vec(),
            b"eXIf" => metadata.add_exif(data, warnings),
            b"pHYs" => {
                let data: &[u8; 9] = data.first_chunk()?;
                let density = [0, 4].map(|at| Big.read(&data[at..at + 4]) as f64);
                metadata.resolution = Resolution::new(density, (data[8] == 1).then_some(1.0));
            }
            b"tEXt" | b"zTXt" | b"iTXt" => {
                add_text(read_text(name, data, room)?, metadata, warnings)?
            }
            _ if PNG_CHUNKS.contains(&&name)
                && colour.png_chunks.iter().all(|(known, _)| *known != name) =>
            {
                colour.png_chunks.push((name, data.to_vec()))
            }
            _ => return Some(false),
        }
        Some(true)
    }
}

fn read_text(name: Name, mut data: &[u8], room: &mut u64) -> Option<Text> {
    fn field<'a>(data: &mut &'a [u8]) -> Option<&'a [u8]> {
        data.split_off(..=memchr::memchr(0, data)?)?.strip_suffix(&[0])
    }
    let latin = |bytes: &[u8]| bytes.iter().map(|byte| char::from(*byte)).collect::<String>();
    let mut text = Text { keyword: latin(field(&mut data)?), ..Text::default() };
    let is_deflated = match &name {
        b"tEXt" => false,
        b"zTXt" => data.split_off_first().is_some(),
        _ => {
            let is_deflated = data.split_off(..2)?[0] == 1;
            text.language = latin(field(&mut data)?);
            text.translated_keyword = String::from_utf8_lossy(field(&mut data)?).into();
            is_deflated
        }
    };
    if is_deflated {
        let inflated =
            flate2::bufread::ZlibDecoder::new(data).take(*room + 1).read_to_end(&mut text.bytes);
        let left = room.checked_sub(text.bytes.len() as u64);
        *room = left.unwrap_or(0);
        inflated.ok().and(left)?;
    } else {
        text.bytes = data.to_vec();
    }
    // Many writers put UTF-8 where Latin-1 belongs.
    if std::str::from_utf8(&text.bytes).is_err() {
        text.bytes = latin(&text.bytes).into_bytes();
    }
    Some(text)
}

fn add_text(text: Text, metadata: &mut Metadata, warnings: &Warnings) -> Option<()> {
    // Its name, its length, and then hexadecimal digits.
    let raw = || -> Option<Vec<u8>> {
        let words = std::str::from_utf8(&text.bytes).ok()?.split_ascii_whitespace().skip(2);
        let digits: Option<Vec<u32>> =
            words.flat_map(str::chars).map(|digit| digit.to_digit(16)).collect();
        Some(digits?.chunks_exact(2).map(|pair| (16 * pair[0] + pair[1]) as u8).collect())
    };
    match text.keyword.strip_prefix(RAW_PROFILE) {
        Some("exif" | "APP1") => metadata.add_exif(&raw()?, warnings),
        Some("xmp") => metadata.add_xmp(&raw()?, warnings),
        Some("iptc" | "8bim") => {
            let bytes = raw()?;
            let iptc = if bytes.starts_with(b"8BIM") {
                photoshop::iptc(&bytes, warnings)
            } else {
                Some(bytes)
            };
            metadata.iptc = iptc.or(metadata.iptc.take());
        }
        _ if text.keyword == XMP_KEYWORD => metadata.add_xmp(&text.bytes, warnings),
        _ => metadata.texts.push(text),
    }
    Some(())
}

fn text_chunk(text: &Text) -> Result<(Name, Vec<u8>)> {
    /// Shorter texts are left for any program to read.
    const DEFLATED_FROM: usize = 1024;
    let latin = |text: &str| {
        text.chars().map(|letter| u8::try_from(letter).ok()).collect::<Option<Vec<u8>>>()
    };
    let keyword = latin(text.keyword.trim()).filter(|keyword| (1..80).contains(&keyword.len()));
    let keyword = keyword.unwrap_or_else(|| Text::COMMENT.into());
    let mut bytes: Vec<u8> = text.bytes.iter().copied().filter(|byte| *byte != 0).collect();
    let is_xmp = text.keyword == XMP_KEYWORD;
    let is_plain = !is_xmp && text.language.is_empty() && text.translated_keyword.is_empty();
    let is_latin = is_plain && (bytes.is_ascii() || std::str::from_utf8(&bytes).is_err());
    let is_deflated = !is_xmp && bytes.len() >= DEFLATED_FROM;
    if is_deflated {
        let mut encoder =
            flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::default());
        encoder.write_all(&bytes)?;
        bytes = encoder.finish()?;
    }
    let (name, between) = match (is_latin, is_deflated) {
        (true, false) => (b"tEXt", vec![0]),
        (true, true) => (b"zTXt", vec![0, 0]),
        (false, _) => {
            let [language, translated] =
                [&text.language, &text.translated_keyword].map(String::as_bytes);
            (b"iTXt", [&[0, is_deflated.into(), 0], language, &[0], translated, &[0]].concat())
        }
    };
    Ok((*name, [keyword, between, bytes].concat()))
}

/// The chunks of colour, resolution and text, to go before the palette and the pixels.
pub(super) fn write(image: &Adapted) -> Result<Vec<(Name, Vec<u8>)>> {
    let metadata = &image.metadata;
    let mut chunks = image.description.colour.png_chunks.clone();
    chunks.extend(metadata.resolution.map(|resolution| {
        let [x, y] = resolution.whole(1.0, i32::MAX as u32).map(u32::to_be_bytes);
        (*b"pHYs", [&x[..], &y, &[resolution.is_per_inch.into()]].concat())
    }));
    let xmp = metadata.xmp.as_ref().map(|packet| Text::new(XMP_KEYWORD, packet));
    let iptc = metadata.iptc.as_ref().map(|iptc| {
        let resources = photoshop::resources(iptc);
        let line = |bytes: &[u8]| {
            bytes.iter().map(|byte| format!("{byte:02x}")).chain(["\n".into()]).collect::<String>()
        };
        let lines: String = resources.chunks(36).map(line).collect();
        Text::new(
            &format!("{RAW_PROFILE}iptc"),
            format!("\niptc\n{:8}\n{lines}", resources.len()).as_bytes(),
        )
    });
    for text in metadata.texts.iter().chain(&xmp).chain(&iptc) {
        chunks.push(text_chunk(text)?);
    }
    if let Some(palette) = image.palette {
        chunks.push((*b"PLTE", palette.iter().flat_map(|colour| &colour[..3]).copied().collect()));
        let len = palette.iter().rposition(|colour| colour[3] < 255).map(|last| last + 1);
        chunks.extend(
            len.map(|len| (*b"tRNS", palette[..len].iter().map(|colour| colour[3]).collect())),
        );
    }
    Ok(chunks)
}
