//! Decoding the kinds of JPEG that are not streamed: progressive ones, above all.

use super::library::{from_codec, limits};
use super::segments::{END, SCAN, Segments, cut_short, is_frame, segments};
use crate::Result;
use crate::files::images::errors::unsupported;
use crate::files::images::pixels::{Layout, Pixels};
use libjpeg_turbo_rs::{Decoder, PixelFormat, ScalingFactor};

/// Four channels come as they are stored. `layout` has the sides over `divisor`.
pub(in crate::files::images::codec) fn decode(
    file: Vec<u8>,
    layout: Layout,
    divisor: usize,
) -> Result<Pixels> {
    let file = tidy(file)?;
    let format = match layout.channels {
        1 => PixelFormat::Grayscale,
        4 => PixelFormat::Cmyk,
        _ => PixelFormat::Rgb,
    };
    let decoder = (Decoder::new_with_limits(&file, limits()).map_err(from_codec)?)
        .with_output_format(format)
        .with_scale(ScalingFactor::try_new(1, divisor as u32).map_err(from_codec)?)
        .with_block_smoothing(true)
        .with_stop_on_warning(true);
    let mut pixels = Pixels::new(layout)?;
    decoder.decode_image_into(pixels.bytes_mut()).map_err(from_codec)?;
    Ok(pixels)
}

/// The file with an end marker, and without stray bytes between its segments, which are harmless
/// but draw a warning. It fails if scans are missing: decoders would paint what they have.
fn tidy(mut bytes: Vec<u8>) -> Result<Vec<u8>> {
    let segments = segments(&bytes);
    let count = |is_kind: fn(u8) -> bool, at: usize| {
        let found = segments.list.iter().filter(move |segment| is_kind(segment.marker));
        found.filter_map(|segment| segment.parameters(&bytes).get(at).copied()).collect::<Vec<u8>>()
    };
    let in_sequential_frame = count(|marker| is_frame(marker) && marker & 3 != 2, 5);
    if count(|marker| marker == SCAN, 0)
        .iter()
        .any(|carried| *carried > 1 && in_sequential_frame.first() > Some(carried))
    {
        return Err(unsupported(
            "a CMYK, lossless or arithmetic JPEG whose scans each have several of its components",
        ));
    }
    number_apart(&mut bytes, &segments);
    if has_every_scan(&bytes, &segments) != Some(true) {
        return Err(cut_short());
    }
    let mut len = 2;
    for segment in segments.list {
        bytes.copy_within(segment.whole.clone(), len);
        len += segment.whole.len();
    }
    bytes.truncate(len);
    bytes.extend([0xff, END]);
    Ok(bytes)
}

/// Gives a new number to a component that repeats another's. As in libjpeg, a scan's second
/// mention of a number means the second component that has it.
fn number_apart(bytes: &mut [u8], segments: &Segments) {
    for segment in &segments.list {
        let (first, step, after) = match segment.marker {
            SCAN => (5, 2, 3),
            marker if is_frame(marker) => (10, 3, 0),
            _ => continue,
        };
        let mut seen = Vec::new();
        for at in (segment.whole.start + first..segment.data - after).step_by(step).take(4) {
            while seen.contains(&bytes[at]) {
                bytes[at] = bytes[at].wrapping_add(101);
            }
            seen.push(bytes[at]);
        }
    }
}

/// A progressive file may end before its last bits, if it says that it ends.
fn has_every_scan(bytes: &[u8], segments: &Segments) -> Option<bool> {
    let frame = segments.list.iter().find(|segment| is_frame(segment.marker))?;
    let (is_progressive, is_arithmetic) = (frame.marker & 3 == 2, frame.marker & 8 != 0);
    // For each component and coefficient, the low bits that no scan has carried.
    let mut bits_left = [[None; 64]; 256];
    for scan in segments.list.iter().filter(|segment| segment.marker == SCAN) {
        let [_, components @ .., first, last, bits] = scan.parameters(bytes) else { return None };
        let (band, left) = if is_progressive {
            (usize::from(*first)..=usize::from(*last), bits & 15)
        } else {
            (0..=63, 0)
        };
        for component in components.iter().step_by(2) {
            bits_left[usize::from(*component)].get_mut(band.clone())?.fill(Some(left));
        }
    }
    let mut components =
        frame.parameters(bytes).get(6..)?.iter().step_by(3).map(|id| &bits_left[usize::from(*id)]);
    Some(match segments.end {
        Some(_) => components.all(|left| left[0].is_some()),
        // Arithmetic codes run on without complaint when their data stops.
        None => !is_arithmetic && components.all(|left| *left == [Some(0); 64]),
    })
}
