//! CMYK, turned into RGB as it is read.

use super::errors::damaged;
use super::pixels::Pixels;
use crate::raster::SampleType;
use crate::{Image, Result};
use moxcms::{ColorProfile, DataColorSpace};

/// Turns amounts of ink into sRGB, in the same memory. The profile is used up: it does not
/// describe the result.
pub(super) fn from_cmyk(
    inks: Pixels,
    icc: Option<Vec<u8>>,
    warnings: &mut Vec<String>,
) -> Result<Pixels> {
    let profile = icc
        .as_ref()
        .and_then(|icc| ColorProfile::new_from_slice(icc).ok())
        .filter(|p| p.color_space == DataColorSpace::Cmyk);
    let from = moxcms::Layout::Rgba;
    let to = moxcms::Layout::Rgb;
    let srgb = ColorProfile::new_srgb();
    let options = Default::default();
    let (pixels, through_profile) = match inks {
        Pixels::U8(inks) => {
            let transform = profile
                .and_then(|profile| profile.create_transform_8bit(from, &srgb, to, options).ok());
            (Pixels::U8(without_inks(inks, transform.as_deref())?), transform.is_some())
        }
        Pixels::U16(inks) => {
            let transform = profile
                .and_then(|profile| profile.create_transform_16bit(from, &srgb, to, options).ok());
            (Pixels::U16(without_inks(inks, transform.as_deref())?), transform.is_some())
        }
        Pixels::F32(inks) => (Pixels::F32(without_inks(inks, None)?), false),
    };
    warnings.push(match (through_profile, icc) {
        (true, _) => "CMYK became sRGB, through its profile".into(),
        (false, None) => "CMYK became RGB by the plain formula, since it has no profile".into(),
        (false, Some(_)) => {
            "CMYK became RGB by the plain formula, since its profile cannot be used".into()
        }
    });
    Ok(pixels)
}

fn without_inks<T: crate::Sample + Default>(
    inks: Image<T>,
    transform: Option<&(dyn moxcms::TransformExecutor<T> + Send + Sync)>,
) -> Result<Image<T>> {
    let width = inks.width() as usize;
    let height = inks.height();
    let sample_type = SampleType::of::<T>();
    let mut samples = inks.into_vec();
    let mut colours = vec![T::default(); 3 * width];
    for y in 0..height as usize {
        let inks = &samples[4 * width * y..][..4 * width];
        if let Some(transform) = transform {
            transform.transform(inks, &mut colours).map_err(damaged)?;
        } else {
            let paper =
                |ink: &T| 1.0 - sample_type.read(bytemuck::bytes_of(ink)) / sample_type.one();
            for (inks, colour) in inks.chunks_exact(4).zip(colours.chunks_exact_mut(3)) {
                (0..3).for_each(|c| {
                    sample_type.write(
                        paper(&inks[c]) * paper(&inks[3]) * sample_type.one(),
                        bytemuck::bytes_of_mut(&mut colour[c]),
                    )
                });
            }
        }
        samples[3 * width * y..][..3 * width].copy_from_slice(&colours);
    }
    samples.truncate(3 * width * height as usize);
    samples.shrink_to_fit();
    Image::from_vec(samples, width as u32, height, 3)
}
