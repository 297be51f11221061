//! The segments in which a JPEG describes itself.

use super::segments::{
    ADOBE, COMMENT, EXIF, JFIF, LONGEST, PHOTOSHOP, PROFILE, SCAN, is_metadata, segment, segments,
};
use crate::Result;
use crate::files::images::codec::adapt::Adapted;
use crate::files::images::metadata::directory::ByteOrder::Big;
use crate::files::images::metadata::{ExtendedXmp, Resolution, Text, photoshop, xmp};
use crate::files::images::picture::Description;
use crate::files::images::warnings::Warnings;
use std::io::BufRead;

/// What the segments' parameters start with.
const JFIF_NAME: &[u8] = b"JFIF\0";
const EXIF_NAME: &[u8] = b"Exif\0\0";
const XMP_NAME: &[u8] = b"http://ns.adobe.com/xap/1.0/\0";
const EXTENDED_XMP_NAME: &[u8] = b"http://ns.adobe.com/xmp/extension/\0";
const PROFILE_NAME: &[u8] = b"ICC_PROFILE\0";
const PHOTOSHOP_NAME: &[u8] = b"Photoshop 3.0\0";

/// Warns of what a file holds after its header.
pub(super) struct Tail {
    warnings: Warnings,
    /// If so, that has had its warning.
    lists_pictures: bool,
}

impl Tail {
    /// `rest` is what follows the end marker.
    pub fn check(&self, mut rest: impl BufRead) -> Result<()> {
        while !self.lists_pictures
            && let bytes @ [_, ..] = rest.fill_buf()?
        {
            self.warnings.add_for_rest(bytes);
            let len = bytes.len();
            rest.consume(len);
        }
        Ok(())
    }

    pub fn check_whole(&self, file: &[u8]) -> Result<()> {
        let segments = segments(file);
        if segments
            .list
            .iter()
            .skip_while(|one| one.marker != SCAN)
            .any(|one| is_metadata(one.marker))
        {
            self.warnings.add_unless_stripped("metadata between its scans is dropped");
        }
        self.check(&file[segments.end.unwrap_or(file.len())..])
    }
}

/// All but the profile.
pub(super) fn read(header: &[u8], warnings: &Warnings) -> (Description, Tail) {
    let mut description = Description::default();
    let metadata = &mut description.metadata;
    let mut tail = Tail { warnings: warnings.clone(), lists_pictures: false };
    let (mut blocks, mut resources): (Vec<Vec<u8>>, Vec<u8>) = Default::default();
    let mut extensions: Vec<(&[u8; 40], &[u8])> = Vec::new();
    for segment in segments(header).list.iter().filter(|segment| is_metadata(segment.marker)) {
        let data = segment.parameters(header);
        let after =
            |marker: u8, name: &[u8]| data.strip_prefix(name).filter(|_| segment.marker == marker);
        let is_named =
            |marker: u8, names: &[&[u8]]| names.iter().any(|name| after(marker, name).is_some());
        if let Some(&[_, _, unit, a, b, c, d, ..]) = after(JFIF, JFIF_NAME) {
            let density = [[a, b], [c, d]].map(|density| Some(Big.read(&density) as f64));
            metadata.resolution = Resolution::from_tiff(density, Some(u64::from(unit) + 1));
        } else if let Some([_, part @ ..]) = after(EXIF, &EXIF_NAME[..5]) {
            // A long block goes on in the next segments.
            match blocks
                .last_mut()
                .filter(|_| !part.starts_with(b"II*\0") && !part.starts_with(b"MM\0*"))
            {
                Some(block) => block.extend(part),
                None => blocks.push(part.to_vec()),
            }
        } else if let Some(packet) = after(EXIF, XMP_NAME) {
            metadata.add_xmp(packet, warnings);
        } else if let Some(part) =
            after(EXIF, EXTENDED_XMP_NAME).and_then(<[u8]>::split_first_chunk)
        {
            extensions.push(part);
        } else if let Some(part) = after(PHOTOSHOP, PHOTOSHOP_NAME) {
            resources.extend(part);
        } else if segment.marker == COMMENT {
            metadata.texts.push(Text::new(Text::COMMENT, data));
        } else if is_named(PROFILE, &[b"MPF\0"]) {
            tail.lists_pictures = true;
            warnings.add(
                "only the first picture is kept: any preview, gain map or second view is dropped",
            );
        } else if !(is_named(PROFILE, &[PROFILE_NAME])
            || is_named(ADOBE, &[b"Adobe"])
            || is_named(JFIF, &[b"JFXX", b"AVI1"]))
        {
            let name: String = data
                .iter()
                .take(16)
                .map(|byte| char::from(*byte))
                .take_while(char::is_ascii_alphabetic)
                .collect();
            let name = match name.as_str() {
                "JP" => " (content credentials or JPEG XT)".into(),
                _ if name.len() < 3 => String::new(),
                _ => format!(" ({name})"),
            };
            warnings.add_unless_stripped(format!(
                "its APP{} segment{name} is dropped",
                segment.marker & 15
            ));
        }
    }
    blocks.iter().for_each(|block| metadata.add_exif(block, warnings));
    metadata.iptc = photoshop::iptc(&resources, warnings);
    metadata.extended_xmp = join(&mut extensions);
    if metadata.extended_xmp.is_none() && !extensions.is_empty() {
        warnings.add_unless_stripped("the extended XMP data is dropped: it is damaged");
    }
    (description, tail)
}

/// Each part starts with the digest, the whole length and its own offset.
fn join(parts: &mut [(&[u8; 40], &[u8])]) -> Option<ExtendedXmp> {
    parts.sort_by_key(|(head, _)| **head);
    let (first, mut packet) = (parts.first()?.0, Vec::new());
    for (head, data) in &*parts {
        (head[..36] == first[..36] && Big.read(&head[36..]) == packet.len() as u64)
            .then(|| packet.extend(*data))?;
    }
    (Big.read(&first[32..36]) == packet.len() as u64)
        .then_some(ExtendedXmp { digest: *first.first_chunk()?, packet })
}

/// The segments that follow the start marker.
pub(super) fn write(image: &Adapted) -> Vec<u8> {
    let metadata = &image.metadata;
    let too_long = |what: &str| {
        image.warnings.add(format!("{what} is dropped: it is longer than JPEG allows"))
    };
    let unit = u8::from(metadata.resolution.is_some_and(|resolution| resolution.is_per_inch));
    let density =
        metadata.resolution.map_or([1; 2], |resolution| resolution.whole_per_inch(65_535));
    let [x, y] = density.map(|density| (density as u16).to_be_bytes());
    let mut out = segment(JFIF, &[JFIF_NAME, &[1, 1, unit], &x, &y, &[0, 0]]);
    let in_parts = |marker: u8, name: &[u8], data: &[u8]| -> Vec<u8> {
        data.chunks(LONGEST - name.len()).flat_map(|part| segment(marker, &[name, part])).collect()
    };
    out.extend(metadata.exif.iter().flat_map(|exif| in_parts(EXIF, EXIF_NAME, &exif.to_block())));
    if let Some(packet) = &metadata.xmp {
        match [packet.clone(), xmp::without_padding(packet)]
            .iter()
            .find(|one| XMP_NAME.len() + one.len() <= LONGEST)
        {
            Some(packet) => out.extend(segment(EXIF, &[XMP_NAME, packet])),
            None => too_long("the XMP data"),
        }
    }
    if let Some(ExtendedXmp { digest, packet }) = &metadata.extended_xmp {
        let part_len = LONGEST - EXTENDED_XMP_NAME.len() - 40;
        for (start, part) in (0_u32..).step_by(part_len).zip(packet.chunks(part_len)) {
            let whole_len = (packet.len() as u32).to_be_bytes();
            out.extend(segment(
                EXIF,
                &[EXTENDED_XMP_NAME, digest, &whole_len, &start.to_be_bytes(), part],
            ));
        }
    }
    let parts = image.icc.unwrap_or_default().chunks(LONGEST - PROFILE_NAME.len() - 2);
    match u8::try_from(parts.len()) {
        Ok(count) => {
            out.extend(parts.zip(1..=count).flat_map(|(part, number)| {
                segment(PROFILE, &[PROFILE_NAME, &[number, count], part])
            }))
        }
        Err(_) => too_long("the colour profile"),
    }
    out.extend(
        metadata
            .iptc
            .iter()
            .flat_map(|iptc| in_parts(PHOTOSHOP, PHOTOSHOP_NAME, &photoshop::resources(iptc))),
    );
    out.extend(metadata.texts.iter().flat_map(|text| in_parts(COMMENT, &[], &text.as_comment())));
    out
}
