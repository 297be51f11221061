//! What a file says its samples mean.

use crate::Transfer;
use moxcms::{
    Chromaticity, CicpColorPrimaries, CicpProfile, ColorPrimaries, ColorProfile, LocalizableString,
    MatrixCoefficients, ProfileText, TransferCharacteristics, WHITE_POINT_D50,
};
use std::sync::LazyLock;

pub(super) type Matrix = [[f64; 3]; 3];

/// The x and y of red, green, blue and white.
type Primaries = [[f32; 2]; 4];
const SRGB_PRIMARIES: Primaries = [[0.64, 0.33], [0.3, 0.6], [0.15, 0.06], [0.3127, 0.329]];
const XYZ_TO_SRGB: Matrix = [
    [3.240_97, -1.537_383, -0.498_611],
    [-0.969_244, 1.875_968, 0.041_555],
    [0.055_63, -0.203_977, 1.056_972],
];
/// The primaries and the transfer curve, by the codes of ITU-T H.273.
#[cfg(any(feature = "avif", feature = "heic", feature = "jxl"))]
const SRGB_CODES: [u8; 2] = [1, 13];
#[cfg(any(feature = "avif", feature = "heic", feature = "jxl"))]
const UNSPECIFIED: u8 = 2;
const FULL_RANGE: u8 = 1;
const PQ: u8 = 16;
const HLG: u8 = 18;

/// The PNG chunks that describe colour, apart from the profile.
pub(super) const PNG_CHUNKS: [&[u8; 4]; 6] = [b"gAMA", b"cHRM", b"sRGB", b"cICP", b"mDCV", b"cLLI"];

#[derive(Clone, Debug, Default)]
pub(super) struct Colour {
    pub icc: Option<Vec<u8>>,
    /// Whether the profile was made from the `cICP` chunk, for the formats that have no other way.
    pub icc_is_derived: bool,
    pub png_chunks: Vec<([u8; 4], Vec<u8>)>,
    /// Those of linear floats.
    pub primaries: Option<Primaries>,
}

/// A profile with sRGB's curve.
pub(super) fn srgb_profile(is_grey: bool) -> Option<&'static [u8]> {
    static PROFILES: LazyLock<[Option<Vec<u8>>; 2]> = LazyLock::new(|| {
        let (mut colour, mut grey) =
            (ColorProfile::new_srgb(), ColorProfile::new_gray_with_gamma(1.0));
        grey.gray_trc.clone_from(&colour.green_trc);
        colour.cicp = None;
        [colour, grey].map(|profile| complete(profile, CicpColorPrimaries::Bt709, "sRGB's curve"))
    });
    PROFILES[usize::from(is_grey)].as_deref()
}

/// The profile's bytes, with the tags that the standard requires and the crate leaves out or gets wrong.
fn complete(
    mut profile: ColorProfile,
    primaries: CicpColorPrimaries,
    name: &str,
) -> Option<Vec<u8>> {
    /// Where the header has the day and time of making, and one that keeps the outputs of all runs equal.
    const DATE: (usize, [u8; 12]) = (24, [7, 234, 0, 1, 0, 1, 0, 0, 0, 0, 0, 0]);
    let text = |text: &str| {
        let english = LocalizableString::new("en".into(), "US".into(), text.into());
        Some(ProfileText::Localizable(vec![english]))
    };
    let white = match primaries {
        CicpColorPrimaries::Bt470M | CicpColorPrimaries::GenericFilm => {
            Chromaticity::new(0.310, 0.316)
        }
        CicpColorPrimaries::Xyz => Chromaticity::new(1.0 / 3.0, 1.0 / 3.0),
        CicpColorPrimaries::Smpte431 => Chromaticity::new(0.314, 0.351),
        _ => Chromaticity::D65,
    };
    let (white, d50) = (white.to_xyz(), WHITE_POINT_D50.to_xyz());
    (profile.description, profile.copyright) = (text(name), text("No copyright"));
    profile.media_white_point = Some(WHITE_POINT_D50.to_xyzd());
    profile.chromatic_adaptation = Some(moxcms::adaption_matrix_d(white, d50));
    let mut bytes = profile.encode().ok()?;
    bytes[DATE.0..][..12].copy_from_slice(&DATE.1);
    Some(bytes)
}

fn are_srgb(primaries: &Primaries) -> bool {
    let mut pairs = primaries.as_flattened().iter().zip(SRGB_PRIMARIES.as_flattened());
    pairs.all(|(one, other)| (one - other).abs() < 1e-3)
}

impl Colour {
    fn chunk(&self, name: &[u8; 4]) -> Option<&[u8]> {
        self.png_chunks.iter().find(|(known, _)| known == name).map(|(_, data)| data.as_slice())
    }

    /// Takes the primaries and the transfer curve of H.273, unless there is a profile.
    #[cfg(any(feature = "avif", feature = "heic", feature = "jxl"))]
    pub fn set_code_points(&mut self, primaries: u8, transfer: u8, is_grey: bool) {
        // Viewers show video's curves as sRGB, in a still.
        let transfer =
            if matches!(transfer, 0..=2 | 6 | 14 | 15) { SRGB_CODES[1] } else { transfer };
        let primaries = if is_grey || primaries <= UNSPECIFIED { SRGB_CODES[0] } else { primaries };
        if self.icc.is_none() && [primaries, transfer] != SRGB_CODES {
            self.png_chunks.push((*b"cICP", vec![primaries, transfer, 0, FULL_RANGE]));
            self.derive_profile(is_grey);
        }
    }

    /// Makes a profile that says what the `cICP` chunk does, if there is none.
    pub fn derive_profile(&mut self, is_grey: bool) {
        let profile = || {
            let &[primaries, transfer, _, FULL_RANGE] = self.chunk(b"cICP")? else { return None };
            let profile = ColorProfile::new_from_cicp(CicpProfile {
                color_primaries: primaries.try_into().ok()?,
                transfer_characteristics: transfer.try_into().ok()?,
                matrix_coefficients: MatrixCoefficients::Identity,
                full_range: true,
            });
            profile.green_trc.as_ref()?;
            let name = format!("H.273 primaries {primaries}, transfer {transfer}");
            complete(profile, primaries.try_into().ok()?, &name)
        };
        if self.icc.is_none() && !is_grey {
            self.icc = profile();
            self.icc_is_derived = self.icc.is_some();
        }
    }

    /// The primaries and the transfer curve to state, beside a profile or alone.
    #[cfg(feature = "avif")]
    pub fn code_points(&self, has_profile: bool) -> [u8; 2] {
        match self.chunk(b"cICP") {
            Some(&[primaries, transfer, ..]) => [primaries, transfer],
            _ if has_profile => [UNSPECIFIED; 2],
            _ => SRGB_CODES,
        }
    }

    /// What turns linear colours into sRGB's, if they are not. White stays white.
    pub fn primaries_to_srgb(&self) -> Option<Matrix> {
        let profile = |primaries: &Primaries| {
            let [red, green, blue, white] = primaries.map(|[x, y]| Chromaticity::new(x, y));
            let mut profile = ColorProfile::new_srgb();
            profile.update_rgb_colorimetry(white.to_xyyb(), ColorPrimaries { red, green, blue });
            profile
        };
        let primaries = self.primaries.filter(|primaries| !are_srgb(primaries))?;
        // XYZ states absolute colours, and has a white only because the attribute needs one.
        if primaries[..3] == [[1.0, 0.0], [0.0, 1.0], [0.0, 0.0]] {
            return Some(XYZ_TO_SRGB);
        }
        // The crate divides by each primary's luminance.
        let primaries = primaries.map(|[x, y]| [x, if y == 0.0 { 1e-6 } else { y }]);
        let matrix = profile(&primaries).transform_matrix(&profile(&SRGB_PRIMARIES)).v;
        matrix.as_flattened().iter().all(|value| value.is_finite()).then_some(matrix)
    }

    /// The same colour of linear sRGB, in its primaries.
    pub fn in_its_primaries(&self, colour: [f64; 3]) -> [f64; 3] {
        let Some(v) = self.primaries_to_srgb() else { return colour };
        moxcms::Matrix3d { v }.inverse().v.map(|row| (0..3).map(|c| row[c] * colour[c]).sum())
    }

    /// The curve of floats, which are linear unless a profile says otherwise.
    pub fn curve_of_floats(&self) -> Option<Transfer> {
        self.icc.as_ref()?;
        Some(self.transfer().unwrap_or_default())
            .filter(|curve| (curve.decode(0.5) - 0.5).abs() > 1e-3)
    }

    /// Whether its curve is PQ or HLG.
    pub fn is_hdr(&self) -> bool {
        matches!(self.chunk(b"cICP"), Some([_, PQ | HLG, ..]))
    }

    /// For HDR: the light of a sample from 0 to 1, with 1 for diffuse white, and the way to sRGB's primaries.
    pub fn hdr(&self) -> Option<(impl Fn(f64) -> f64 + use<>, Matrix)> {
        let &[primaries, code @ (PQ | HLG), ..] = self.chunk(b"cICP")? else { return None };
        let curve = TransferCharacteristics::try_from(code).ok()?;
        // The signals of white, by ITU-R BT.2408. For PQ that is 203 nits.
        let white = curve.linearize(if code == PQ { 0.5807 } else { 0.75 });
        let mut profile = ColorProfile::new_srgb();
        if let Ok(Ok(primaries)) = CicpColorPrimaries::try_from(primaries).map(TryInto::try_into) {
            profile.update_rgb_colorimetry(moxcms::WHITE_POINT_D65, primaries);
        }
        let matrix = profile.transform_matrix(&ColorProfile::new_srgb()).v;
        Some((move |signal: f64| curve.linearize(signal) / white, matrix))
    }

    pub fn profile_fits(&self, is_grey: bool) -> bool {
        let space: &[u8] = if is_grey { b"GRAY" } else { b"RGB " };
        self.icc.as_ref().is_none_or(|icc| icc.get(16..20) == Some(space))
    }

    /// Whether PNG chunks alone say that the colours are not sRGB.
    pub fn rests_on_png_chunks(&self, keeps_code_points: bool) -> bool {
        if self.chunk(b"cICP").is_some() {
            return !keeps_code_points && !self.icc_is_derived;
        }
        let is_near_srgb = |gamma: f64| (2.15..2.25).contains(&gamma);
        let primaries =
            self.chunk(b"cHRM").filter(|_| self.chunk(b"sRGB").is_none()).and_then(|chunk| {
                let points: [[u8; 4]; 8] = chunk.as_chunks().0.try_into().ok()?;
                let value = |index: usize| u32::from_be_bytes(points[index]) as f32 / 1e5;
                Some([2, 4, 6, 0].map(|index| [value(index), value(index + 1)]))
            });
        self.icc.is_none()
            && (self.gamma().is_some_and(|gamma| !is_near_srgb(gamma))
                || primaries.is_some_and(|primaries| !are_srgb(&primaries)))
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
