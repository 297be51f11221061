//! Luma and colour differences, as video codes them.

use crate::error::invalid;
use crate::{Error, Result};
use std::str::FromStr;

/// How a video's luma and colour differences stand for red, green and blue. It parses from `bt601`,
/// `bt709` or `bt2020`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ColourMatrix {
    /// That of standard definition.
    Bt601,
    /// That of high definition.
    Bt709,
    /// That of most HDR video.
    Bt2020,
}

impl ColourMatrix {
    /// The shares of red, green and blue in luma.
    pub(super) fn weights(self) -> [f32; 3] {
        match self {
            Self::Bt601 => [0.299, 0.587, 0.114],
            Self::Bt709 => [0.2126, 0.7152, 0.0722],
            Self::Bt2020 => [0.2627, 0.678, 0.0593],
        }
    }
}

impl FromStr for ColourMatrix {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.to_ascii_lowercase().trim_start_matches("bt").trim_start_matches('.') {
            "601" => Ok(Self::Bt601),
            "709" => Ok(Self::Bt709),
            "2020" => Ok(Self::Bt2020),
            _ => Err(invalid!("unknown matrix '{text}'; use bt601, bt709 or bt2020")),
        }
    }
}

/// A plane's code for zero, and what a code is worth.
pub(super) fn code_scale(bits: usize, is_colour_difference: bool, is_full_range: bool) -> [f32; 2] {
    let unit = (1 << (bits - 8)) as f32;
    let (zero, span) = match (is_colour_difference, is_full_range) {
        (true, _) => (128.0, 224.0),
        (false, true) => (0.0, 219.0),
        (false, false) => (16.0, 219.0),
    };
    [zero * unit, 1.0 / if is_full_range { 256.0 * unit - 1.0 } else { span * unit }]
}

/// Luma runs from 0 to 1, and the others from −½ to ½.
#[inline]
pub(super) fn from_ycbcr([y, cb, cr]: [f32; 3], [in_red, in_green, in_blue]: [f32; 3]) -> [f32; 3] {
    let red = y + cr * (2.0 - 2.0 * in_red);
    let blue = y + cb * (2.0 - 2.0 * in_blue);
    [red, (y - in_red * red - in_blue * blue) / in_green, blue]
}

#[inline]
pub(super) fn to_ycbcr([red, green, blue]: [f32; 3], weights: [f32; 3]) -> [f32; 3] {
    let [in_red, in_green, in_blue] = weights;
    let y = in_red * red + in_green * green + in_blue * blue;
    [y, (blue - y) / (2.0 - 2.0 * in_blue), (red - y) / (2.0 - 2.0 * in_red)]
}
