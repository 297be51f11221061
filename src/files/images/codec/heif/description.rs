//! What a HEIF file holds beside its primary picture.

use super::alpha::alpha_of;
use super::boxes::Body;
use super::items::{Item, Items};
use super::planes::{Planes, Signal};
use crate::Result;
use crate::files::images::loss::{Loss, LossyCodec};
use crate::files::images::metadata::Resolution;
use crate::files::images::picture::Description;
use crate::files::images::warnings::Warnings;

pub(super) const XMP: &[u8] = b"application/rdf+xml";

/// Warns of the boxes that lie beside the pictures.
pub(super) fn warn_of_others(file: &[u8], warnings: &Warnings) {
    for (name, _) in Body(file).boxes() {
        match &name {
            b"ftyp" | b"meta" | b"mdat" | b"free" | b"skip" => {}
            b"moov" => warnings.add("only the first frame is kept: its animation is not read"),
            b"mpvd" => warnings.add("the video of this motion photo is dropped"),
            _ => warnings
                .add_unless_stripped(format!("the box '{}' is dropped", name.escape_ascii())),
        }
    }
}

/// Also returns the colour space, for which the container's word counts before the codec's.
pub(super) fn describe(
    items: &Items,
    id: u64,
    planes: &Planes,
    warnings: &Warnings,
) -> Result<(Description, Signal)> {
    let mut description =
        Description { significant_bits: Some(planes.bits), ..Description::default() };
    let mut signal = planes.signal;
    let item = items.get(id)?;
    let first_tile = item.refers_to(b"dimg").next().and_then(|tile| items.all.get(&tile));
    let tiles = item.refers_to(b"dimg").filter_map(|tile| items.all.get(&tile));
    let is_av1 = first_tile.unwrap_or(item).kind == *b"av01";
    description.loss = Loss::Coded {
        codec: if is_av1 { LossyCodec::Av1 } else { LossyCodec::Hevc },
        bytes: tiles.chain([item]).map(Item::data_len).sum(),
    };
    for property in first_tile.into_iter().chain([item]).flat_map(|item| &item.properties) {
        let mut body = property.body;
        match &property.name {
            b"colr" => match &body.name()? {
                b"nclx" => {
                    let [primaries, transfer, matrix] =
                        [body.number(2)?, body.number(2)?, body.number(2)?]
                            .map(|code| code.min(255) as u8);
                    signal = Signal {
                        primaries,
                        transfer,
                        matrix,
                        is_full_range: body.number(1)? >> 7 == 1,
                    };
                }
                b"prof" | b"rICC" => description.colour.icc = Some(body.0.to_vec()),
                _ => warnings
                    .add("the statement of its colour space is dropped: it is of an unknown kind"),
            },
            b"pasp" => {
                let [width, height] = [body.number(4)?, body.number(4)?].map(|len| len as f64);
                description.metadata.resolution = Resolution::new([height, width], None);
            }
            b"clli" | b"mdcv" | b"amve" => {
                warnings.add_unless_stripped("its levels of light for HDR screens are dropped")
            }
            b"udes" => warnings.add_unless_stripped("its title and description are dropped"),
            _ => {}
        }
    }
    // A codec that states no matrix may have stated no range either.
    let states_range = planes.signal.is_full_range || planes.signal.matrix != Signal::UNSPECIFIED;
    if states_range && signal.is_full_range != planes.signal.is_full_range {
        let range = if signal.is_full_range { "full" } else { "limited" };
        warnings.add(format!(
            "the range flags of its container and its codec disagree; the container's {range} range is used"
        ));
    }
    description.colour.set_code_points(
        signal.primaries,
        signal.transfer,
        planes.samples.len() == 1,
    );

    let alpha = alpha_of(items, id);
    let inputs: std::collections::BTreeSet<u64> =
        items.all.values().flat_map(|item| item.refers_to(b"dimg")).collect();
    for (other_id, other) in
        items.all.iter().filter(|(other, _)| **other != id && Some(**other) != alpha)
    {
        let is_about_another = other.refers_to(b"cdsc").next().is_some()
            && other.refers_to(b"cdsc").all(|about| about != id && about != items.primary);
        match (&other.kind, other.content_type) {
            _ if is_about_another || other.refers_to(b"thmb").next().is_some() => {}
            (b"Exif", _) => {
                let data = other.data()?;
                let mut body = Body(&data);
                let block = body.number(4).ok().and_then(|offset| body.0.get(offset as usize..));
                description.metadata.add_exif(block.unwrap_or_default(), warnings);
            }
            (b"mime", XMP) => description.metadata.add_xmp(&other.data()?, warnings),
            (b"tmap", _) => warnings.add("its gain map for HDR screens is dropped"),
            _ if inputs.contains(other_id)
                && other.refers_to(b"auxl").all(|tile| inputs.contains(&tile) && tile != id) => {}
            _ if other.property(b"auxC").is_some() => {
                warnings.add("its depth maps, gain maps and masks are dropped")
            }
            _ if other.property(b"ispe").is_some() && !other.is_hidden => {
                warnings.add("only its primary picture is kept")
            }
            _ => warnings.add_unless_stripped("a program's own data is dropped"),
        }
    }
    // The container has turned the picture, and EXIF only repeats that.
    description.metadata.take_orientation();
    Ok((description, signal))
}
