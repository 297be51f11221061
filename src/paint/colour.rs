//! The colour of a stroke or fill.

use crate::error::ensure;
use crate::{Result, Transfer};

/// An sRGB colour and an opacity, which has not been multiplied in.
///
/// It is made from three or four bytes, or as many floats where 1 is white. Floats may exceed 1 in
/// all but the opacity, for float targets.
///
/// ```
/// use respline::Colour;
/// assert_eq!(Colour::from([255, 0, 0]), Colour::from([1.0, 0.0, 0.0, 1.0]));
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Colour {
    rgba: [f32; 4],
}

/// What the numbers are that a target blends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    Srgb,
    Linear,
}

impl Colour {
    /// Opaque black.
    pub const BLACK: Self = Self { rgba: [0.0, 0.0, 0.0, 1.0] };
    /// Opaque white.
    pub const WHITE: Self = Self { rgba: [1.0; 4] };
    /// No colour at all.
    pub const TRANSPARENT: Self = Self { rgba: [0.0; 4] };

    pub(crate) fn check(&self) -> Result<()> {
        let [red, green, blue, opacity] = self.rgba;
        ensure!(
            [red, green, blue].iter().all(|x| (0.0..=100.0).contains(x))
                && (0.0..=1.0).contains(&opacity),
            "a colour's channels must be from 0 to 100, where 1 is white, and its opacity from 0 \
             to 1, not {:?}",
            self.rgba
        );
        Ok(())
    }

    pub(crate) fn premultiplied(&self, encoding: Encoding) -> [f32; 4] {
        let [red, green, blue, opacity] = self.rgba;
        let channel = |x: f32| match encoding {
            Encoding::Srgb => x * opacity,
            Encoding::Linear => Transfer::SRGB.decode(f64::from(x)) as f32 * opacity,
        };
        [channel(red), channel(green), channel(blue), opacity]
    }
}

impl From<[f32; 4]> for Colour {
    fn from(rgba: [f32; 4]) -> Self {
        Self { rgba }
    }
}

impl From<[f32; 3]> for Colour {
    fn from([red, green, blue]: [f32; 3]) -> Self {
        Self::from([red, green, blue, 1.0])
    }
}

impl From<[u8; 4]> for Colour {
    fn from(rgba: [u8; 4]) -> Self {
        Self::from(rgba.map(|code| f32::from(code) / 255.0))
    }
}

impl From<[u8; 3]> for Colour {
    fn from([red, green, blue]: [u8; 3]) -> Self {
        Self::from([red, green, blue, u8::MAX])
    }
}
