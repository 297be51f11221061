//! The blocks that a GIF is made of, and those in which it describes itself.

use crate::files::images::metadata::directory::ByteOrder::Little;
use crate::files::images::metadata::{Resolution, Text};
use crate::files::images::picture::Description;
use crate::files::images::warnings::Warnings;

pub(super) const COMMENT: u8 = 0xfe;
pub(super) const APPLICATION: u8 = 0xff;
pub(super) const XMP: &[u8] = b"XMP DataXMP";
/// What follows XMP, so that a reader who takes it for blocks lands on their end.
const XMP_TRAILER: usize = 258;

/// What a walk through the blocks finds, before any picture is decoded.
pub(super) struct Survey {
    /// The screen's. Browsers make room for a first frame that sticks out.
    pub size: [u32; 2],
    pub frames: usize,
    /// The file as the decoder wants it: with a palette, with an end, and with only its pictures.
    pub tidy: Vec<u8>,
}

/// None if a block is cut short or of no known kind.
pub(super) fn survey(
    file: &[u8],
    description: &mut Description,
    warnings: &Warnings,
) -> Option<Survey> {
    const OF_256_COLOURS: u8 = 0x87;
    let palette_len = |flags: u8| if flags >> 7 == 1 { 6 << (flags & 7) } else { 0 };
    let number = |bytes: &[u8], at: usize| Little.read(&bytes[at..at + 2]) as u32;
    let (screen, mut rest) = file.split_first_chunk::<13>()?;
    if screen[12] != 0 {
        description.metadata.resolution =
            Resolution::new([64.0, f64::from(screen[12]) + 15.0], None);
    }
    let mut tidy = [screen, rest.split_off(..palette_len(screen[10]))?].concat();
    if tidy.len() == screen.len() {
        // For any frame that has no palette of its own either. Pillow takes greys too.
        tidy[10] = OF_256_COLOURS;
        tidy.extend((0..=255).flat_map(|grey| [grey; 3]));
    }
    let mut found = Survey { size: [6, 8].map(|at| number(screen, at)), frames: 0, tidy };
    loop {
        let block = rest;
        let label = match rest.split_off_first() {
            Some(b'!') => Some(*rest.split_off_first()?),
            Some(b',') => {
                let place = rest.split_off(..9)?;
                for axis in (0..2).filter(|_| found.frames == 0) {
                    let end = number(place, 2 * axis) + number(place, 4 + 2 * axis);
                    found.size[axis] = found.size[axis].max(end);
                }
                found.frames += 1;
                rest.split_off(..palette_len(place[8]) + 1)?;
                None
            }
            // Two files were joined, and the second's header was left in.
            Some(b'G') if block.starts_with(b"GIF8") => {
                rest = block.get(screen.len() + palette_len(*block.get(10)?)..)?;
                continue;
            }
            end @ (Some(b';') | None) => {
                if end.is_none() {
                    warnings.add("it has no end mark, so frames may be missing");
                }
                warnings.add_for_rest(rest);
                found.tidy.push(b';');
                return Some(found);
            }
            Some(_) => return None,
        };
        let (start, mut data) = (rest, Vec::new());
        while let len @ 1.. = *rest.split_off_first()? {
            let part = rest.split_off(..len.into())?;
            data.extend(label.map_or(&[][..], |_| part));
        }
        match (label, data.split_at_checked(11)) {
            (None | Some(0xf9), _) => found.tidy.extend(&block[..block.len() - rest.len()]),
            (Some(COMMENT), _) => description.metadata.texts.push(Text::new(Text::COMMENT, &data)),
            // It counts the repeats, where 0 is for ever.
            (Some(APPLICATION), Some((b"NETSCAPE2.0" | b"ANIMEXTS1.0", data))) => {
                if let [1, low, high, ..] = *data {
                    let repeats = u32::from(u16::from_le_bytes([low, high]));
                    description.plays = repeats + repeats.min(1);
                }
            }
            (Some(APPLICATION), Some((b"ICCRGBG1012", icc))) => {
                description.colour.icc = Some(icc.to_vec())
            }
            (Some(APPLICATION), Some((XMP, _))) => {
                let end = (start.len() - rest.len()).saturating_sub(XMP_TRAILER);
                let packet = start.get(1 + XMP.len()..end);
                packet
                    .into_iter()
                    .for_each(|packet| description.metadata.add_xmp(packet, warnings));
            }
            (Some(0x01), _) => warnings.add("text that is to be drawn over it is dropped"),
            _ => warnings.add_unless_stripped("a program's own data is dropped"),
        }
    }
}
