//! What a file says its samples mean.

use super::picture::{Layout, Pixels};
use crate::raster::Kind;
use crate::{Image, Result, Transfer};
use moxcms::{ColorProfile, DataColorSpace, TransferCharacteristics};

/// The PNG chunks that describe colour, apart from the profile.
pub(super) const PNG_CHUNKS: [&[u8; 4]; 6] = [b"gAMA", b"cHRM", b"sRGB", b"cICP", b"mDCV", b"cLLI"];

#[derive(Clone, Debug, Default)]
pub(super) struct Colour {
    pub icc: Option<Vec<u8>>,
    pub png_chunks: Vec<([u8; 4], Vec<u8>)>,
}

impl Colour {
    fn chunk(&self, name: &[u8; 4]) -> Option<&[u8]> {
        self.png_chunks.iter().find(|(known, _)| known == name).map(|(_, data)| data.as_slice())
    }

    /// Whether the profile is for pixels of this layout.
    pub fn profile_fits(&self, layout: Layout) -> bool {
        let space: &[u8] = if layout.is_grey() { b"GRAY" } else { b"RGB " };
        self.icc.as_ref().is_none_or(|icc| icc.get(16..20) == Some(space))
    }

    /// Whether PNG chunks alone say that the colours are not sRGB.
    pub fn rests_on_png_chunks(&self) -> bool {
        let is_near_srgb = |gamma: f64| (2.15..2.25).contains(&gamma);
        self.chunk(b"cICP").is_some()
            || (self.icc.is_none() && self.gamma().is_some_and(|gamma| !is_near_srgb(gamma)))
    }

    fn gamma(&self) -> Option<f64> {
        let stored = self.chunk(b"gAMA").filter(|_| self.chunk(b"sRGB").is_none())?;
        Some(100_000.0 / f64::from(u32::from_be_bytes(stored.try_into().ok()?)))
    }

    /// The curve that the file declares, in PNG's order of precedence; sRGB if it declares none.
    /// It is none if the declaration cannot be used.
    pub fn transfer(&self) -> Option<Transfer> {
        if let Some(&[_, code, ..]) = self.chunk(b"cICP") {
            let curve = TransferCharacteristics::try_from(code)
                .ok()
                .filter(|_| matches!(code, 1 | 4..=18))?;
            return recognise(|x| curve.linearize(x));
        }
        if let Some(icc) = &self.icc {
            // Where the channels' curves differ, green's stands for all.
            let profile = ColorProfile::new_from_slice(icc).ok()?;
            let curve = profile.green_trc.or(profile.gray_trc)?.make_linear_evaluator().ok()?;
            return recognise(|x| curve.evaluate_value(x as f32).into());
        }
        self.gamma().map_or(Some(Transfer::SRGB), |gamma| Transfer::gamma(gamma).ok())
    }
}

/// Profiles store the common curves as rounded numbers or tables. The exact ones are faster.
fn recognise(light: impl Fn(f64) -> f64) -> Option<Transfer> {
    let equals = |other: &dyn Fn(f64) -> f64| {
        (0..=64).map(|i| f64::from(i) / 64.0).all(|x| (light(x) - other(x)).abs() < 2e-4)
    };
    let gamma = (light(0.5).ln() / 0.5_f64.ln() * 1e4).round() / 1e4;
    if equals(&|x| Transfer::SRGB.decode(x)) {
        Some(Transfer::SRGB)
    } else if equals(&|x| x.powf(gamma)) {
        Transfer::gamma(gamma).ok()
    } else {
        Transfer::from_fn(light).ok()
    }
}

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
    let (from, to, srgb, options) =
        (moxcms::Layout::Rgba, moxcms::Layout::Rgb, ColorProfile::new_srgb(), Default::default());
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
    let (width, height, kind) = (inks.width() as usize, inks.height(), Kind::of::<T>());
    let (mut samples, mut colours) = (inks.into_vec(), vec![T::default(); 3 * width]);
    for y in 0..height as usize {
        let inks = &samples[4 * width * y..][..4 * width];
        if let Some(transform) = transform {
            transform.transform(inks, &mut colours).map_err(super::codec::damaged)?;
        } else {
            let paper = |ink: &T| 1.0 - kind.read(bytemuck::bytes_of(ink)) / kind.one();
            for (inks, colour) in inks.chunks_exact(4).zip(colours.chunks_exact_mut(3)) {
                (0..3).for_each(|c| {
                    kind.write(
                        paper(&inks[c]) * paper(&inks[3]) * kind.one(),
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
