//! The metadata in a TIFF's directory.

use super::page::Tiff;
use crate::files::images::metadata::{Exif, Metadata, Resolution, photoshop, tags};
use crate::files::images::warnings::Warnings;

/// The starts of descriptions in which programs state the size, and lay out the pages.
const PROGRAMS_NOTES: [&str; 6] = ["{\"shape\"", "shape=", "ImageJ=", "<?xml", "<OME", "Aperio"];

pub(super) fn metadata(tiff: &mut Tiff, warnings: &Warnings) -> Metadata {
    let mut exif = Exif::from_tiff(&mut tiff.reader, &tiff.directory, warnings);
    if let Some(description) = exif.main().get(&tags::DESCRIPTION).map(|field| &field.bytes)
        && let Some(start) =
            PROGRAMS_NOTES.iter().find(|start| description.starts_with(start.as_bytes()))
    {
        let is_bare_shape = start.contains("shape")
            && description.iter().filter(|byte| **byte == b':').count() <= 1;
        if let Some(unit) = unit_of_scale(&String::from_utf8_lossy(description)) {
            warnings.add(format!(
                "its scale in {unit} is dropped, with the description that states it"
            ));
        } else if !is_bare_shape {
            warnings
                .add_unless_stripped("a program's description is dropped: it states the old size");
        }
        exif.main().remove(&tags::DESCRIPTION);
    }
    let density = tags::RESOLUTION.map(|tag| tiff.numbers(tag).ok()?.first().copied());
    let resolution =
        Resolution::from_tiff(density, tiff.whole(tags::RESOLUTION_UNIT).ok().flatten());
    let [xmp, iptc, resources] = [tags::XMP, tags::IPTC, tags::PHOTOSHOP].map(|tag| {
        let bytes = tiff
            .bytes(tag)
            .inspect_err(|_| warnings.add_unless_stripped("damaged metadata is dropped"));
        bytes.ok().flatten().filter(|bytes| !bytes.is_empty())
    });
    let in_resources = resources.and_then(|resources| photoshop::iptc(&resources, warnings));
    // ImageMagick cuts the tag's copy short.
    let iptc = in_resources.into_iter().chain(iptc).max_by_key(Vec::len);
    tiff.directory.entries.keys().for_each(|tag| warn_if_dropped(*tag, warnings));
    Metadata {
        resolution,
        exif: (!exif.is_empty()).then_some(exif),
        xmp,
        iptc,
        ..Metadata::default()
    }
}

/// As ImageJ and OME state it.
fn unit_of_scale(description: &str) -> Option<&str> {
    match description.lines().find_map(|line| line.strip_prefix("unit=")) {
        Some(unit) if ["um", "micron", "\\u00B5m"].iter().any(|name| unit.starts_with(name)) => {
            Some("µm")
        }
        Some(unit) => Some(unit.trim_end_matches('\0')),
        None => description.contains("PhysicalSizeX").then_some("physical units"),
    }
}

/// GDAL's mark for cells with no measurement.
pub(super) fn no_data(tiff: &mut Tiff, can_mask: bool, warnings: &Warnings) -> Option<f64> {
    let text = tiff.bytes(tags::NO_DATA).ok()??;
    let value =
        String::from_utf8_lossy(&text).trim_matches(['\0', ' ']).parse().ok().filter(|_| can_mask);
    if value.is_none() {
        warnings.add("the no-data value is dropped, and such pixels are mixed with the others");
    }
    value
}

fn warn_if_dropped(tag: u16, warnings: &Warnings) {
    match tag {
        tags::ORIENTATION | 282 | 283 | tags::RESOLUTION_UNIT | tags::PROFILE => {}
        tags::XMP | tags::IPTC | tags::PHOTOSHOP | tags::EXIF_DIRECTORY | tags::GPS_DIRECTORY => {}
        _ if tags::is_about_storage(tag) || tags::is_descriptive(tag) => {}
        37_724 => warnings.add("Photoshop's layers are dropped: only their composite is kept"),
        tags::NO_DATA => {}
        33_550 | 33_922 | 34_264 | 34_735..=34_737 => warnings.add_unless_stripped(
            "the GeoTIFF tags are dropped, and with them its place on the map",
        ),
        42_112 => warnings.add_unless_stripped("GDAL's metadata is dropped"),
        286 | 287 => warnings.add_unless_stripped("its position on the page is dropped"),
        _ => warnings.add_unless_stripped(format!("the TIFF tag {tag} is dropped")),
    }
}
