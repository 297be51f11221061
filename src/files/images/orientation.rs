//! EXIF's orientation: reading it, and turning the pixels by it.

use super::pixels::Pixels;
use crate::error::invalid;
use crate::limits::zeroed;
use crate::{Image, Result, Sample};
use image::metadata::Orientation;

/// Takes the orientation out of an EXIF block, and leaves it saying upright.
pub(super) fn take_orientation(exif: &mut Option<Vec<u8>>) -> Orientation {
    if let Some(exif) = exif.as_mut().filter(|exif| exif.starts_with(b"Exif\0\0")) {
        exif.drain(..6);
    }
    exif.as_mut()
        .and_then(|exif| Orientation::remove_from_exif_chunk(exif))
        .unwrap_or(Orientation::NoTransforms)
}

pub(super) fn upright(pixels: Pixels, orientation: Orientation) -> Result<Pixels> {
    Ok(match pixels {
        Pixels::U8(image) => Pixels::U8(orient(image, orientation)?),
        Pixels::U16(image) => Pixels::U16(orient(image, orientation)?),
        Pixels::F32(image) => Pixels::F32(orient(image, orientation)?),
    })
}

/// Whether this orientation exchanges width and height.
pub(super) fn transposes(orientation: Orientation) -> bool {
    orientation.to_exif() > 4
}

fn orient<T: Sample>(image: Image<T>, orientation: Orientation) -> Result<Image<T>> {
    let mut width = image.width();
    let mut height = image.height();
    let channels = image.channels();
    let mut samples = image.into_vec();
    let size = [width as usize, height as usize];
    match channels {
        1 => orient_pixels::<T, 1>(samples.as_chunks_mut().0, size, orientation),
        2 => orient_pixels::<T, 2>(samples.as_chunks_mut().0, size, orientation),
        3 => orient_pixels::<T, 3>(samples.as_chunks_mut().0, size, orientation),
        4 => orient_pixels::<T, 4>(samples.as_chunks_mut().0, size, orientation),
        _ => Err(invalid!("an image has 1 to 4 channels")),
    }?;
    if transposes(orientation) {
        (width, height) = (height, width);
    }
    Image::from_vec(samples, width, height, channels)
}

fn orient_pixels<T: Sample, const C: usize>(
    pixels: &mut [[T; C]],
    [mut width, height]: [usize; 2],
    orientation: Orientation,
) -> Result<()> {
    if transposes(orientation) {
        transpose(pixels, [width, height], 128 << 20)?;
        width = height;
    }
    let code = orientation.to_exif();
    if matches!(code, 3 | 4 | 7 | 8) {
        pixels.reverse();
    }
    if matches!(code, 2 | 4 | 6 | 8) {
        pixels.chunks_exact_mut(width).for_each(<[_]>::reverse);
    }
    Ok(())
}

/// Transposes through a copy if that takes at most `spare` bytes, and else, more slowly, in place.
fn transpose<P: Copy>(pixels: &mut [P], [width, height]: [usize; 2], spare: usize) -> Result<()> {
    if size_of_val(pixels) <= spare {
        let copy = pixels.to_vec();
        for (strip, pixels) in pixels.chunks_mut(32 * height).enumerate() {
            for (y, row) in copy.chunks_exact(width).enumerate() {
                row[32 * strip..]
                    .iter()
                    .take(32)
                    .enumerate()
                    .for_each(|(x, pixel)| pixels[x * height + y] = *pixel);
            }
        }
        return Ok(());
    }
    let mut moved: Vec<u64> = zeroed(pixels.len().div_ceil(64))?;
    for start in 0..pixels.len() {
        let mut at = start;
        let mut carried = pixels[start];
        while moved[at / 64] >> (at % 64) & 1 == 0 {
            moved[at / 64] |= 1 << (at % 64);
            at = at % width * height + at / width;
            std::mem::swap(&mut carried, &mut pixels[at]);
        }
    }
    Ok(())
}

#[test]
fn transposing_in_place_equals_transposing_through_a_copy() {
    for size @ [width, height] in [[1, 7], [5, 5], [70, 33], [12, 18]] {
        let expected: Vec<usize> =
            (0..width * height).map(|i| i % height * width + i / height).collect();
        for spare in [0, usize::MAX] {
            let mut pixels: Vec<usize> = (0..width * height).collect();
            transpose(&mut pixels, size, spare).unwrap();
            assert_eq!(pixels, expected);
        }
    }
}
