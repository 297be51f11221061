//! What a file says its samples mean.

use super::pixels::Layout;
use crate::Transfer;
use moxcms::{ColorProfile, TransferCharacteristics};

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
