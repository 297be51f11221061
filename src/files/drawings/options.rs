//! How a drawing is read.

use crate::Result;
use crate::error::invalid;
use crate::files::text::TextEncoding;
use std::fmt;
use std::str::FromStr;

/// The unit of a [`Drawing`](super::Drawing)'s coordinates, and so of its tolerance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LengthUnit {
    /// `px`, a 96th of an inch.
    Pixel,
    /// `mm`
    Millimetre,
    /// `in`
    Inch,
}

impl LengthUnit {
    /// The length of an inch in a unit that divides all of CSS's, so that ratios are rounded only once.
    pub(super) const INCH: f64 = 914_400.0;
    const ALL: [Self; 3] = [Self::Pixel, Self::Millimetre, Self::Inch];

    /// Its length, on the scale of [`INCH`](Self::INCH).
    pub(super) const fn size(self) -> f64 {
        match self {
            Self::Pixel => 9_525.0,
            Self::Millimetre => 36_000.0,
            Self::Inch => Self::INCH,
        }
    }
}

impl fmt::Display for LengthUnit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Pixel => "px",
            Self::Millimetre => "mm",
            Self::Inch => "in",
        })
    }
}

impl FromStr for LengthUnit {
    type Err = crate::Error;

    fn from_str(text: &str) -> Result<Self> {
        let unit = Self::ALL.into_iter().find(|unit| unit.to_string() == text);
        unit.ok_or_else(|| invalid!("unknown unit '{text}'; use px, mm or in"))
    }
}

/// Settings for [`Drawing::read_with`](super::Drawing::read_with).
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct DrawingOptions {
    pub(super) unit: Option<LengthUnit>,
    pub(super) painted_only: bool,
    pub(super) clips: bool,
    pub(super) encoding: Option<TextEncoding>,
}

impl DrawingOptions {
    /// Gives the curves in this unit. Without it, an SVG's are in pixels and JSON's stay as they are.
    /// JSON that names no unit is taken to be in this one.
    pub fn unit(self, unit: LengthUnit) -> Self {
        Self { unit: Some(unit), ..self }
    }

    /// Reads the file in this encoding, whatever it declares.
    pub fn encoding(self, encoding: TextEncoding) -> Self {
        Self { encoding: Some(encoding), ..self }
    }

    /// Leaves out the shapes that have neither fill nor stroke, or are wholly transparent.
    pub fn painted_only(self, painted_only: bool) -> Self {
        Self { painted_only, ..self }
    }

    /// Keeps an SVG's clip paths and nested viewports, and has [`tessellate`](super::Drawing::tessellate) cut
    /// the polylines by them. The drawing's curves stay whole.
    pub fn clip(self, clips: bool) -> Self {
        Self { clips, ..self }
    }
}
