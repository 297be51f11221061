//! The channels and the depth that outputs are asked to have.

use super::pixels::Layout;
use crate::error::invalid;
use crate::raster::SampleType;
use crate::{Error, Result};
use std::str::FromStr;

/// An output's channels. It parses from `grey`, `grey-alpha`, `rgb` or `rgba`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Channels {
    /// Rec. 601 luma.
    Grey,
    /// That, and alpha.
    GreyAlpha,
    /// Red, green and blue.
    Rgb,
    /// Those, and alpha.
    Rgba,
}

/// An output's samples. It parses from `8`, `16` or `float`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Depth {
    /// Whole numbers of 8 bits.
    Eight,
    /// Whole numbers of 16 bits, of which AVIF keeps 10.
    Sixteen,
    /// Floats, with 1 for white.
    Float,
}

impl FromStr for Channels {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text {
            "grey" | "gray" => Ok(Self::Grey),
            "grey-alpha" | "gray-alpha" => Ok(Self::GreyAlpha),
            "rgb" => Ok(Self::Rgb),
            "rgba" => Ok(Self::Rgba),
            _ => Err(invalid!("unknown channels '{text}'; use grey, grey-alpha, rgb or rgba")),
        }
    }
}

impl FromStr for Depth {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text {
            "8" => Ok(Self::Eight),
            "16" => Ok(Self::Sixteen),
            "float" => Ok(Self::Float),
            _ => Err(invalid!("unknown depth '{text}'; use 8, 16 or float")),
        }
    }
}

/// None keeps each input's own.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Storage {
    pub channels: Option<Channels>,
    pub depth: Option<Depth>,
}

impl Storage {
    pub fn is_chosen(self) -> bool {
        self != Self::default()
    }

    pub fn applied_to(self, layout: Layout) -> Layout {
        let channels = self.channels.map_or(layout.channels, |channels| match channels {
            Channels::Grey => 1,
            Channels::GreyAlpha => 2,
            Channels::Rgb => 3,
            Channels::Rgba => 4,
        });
        let sample_type = self.depth.map_or(layout.sample_type, |depth| match depth {
            Depth::Eight => SampleType::U8,
            Depth::Sixteen => SampleType::U16,
            Depth::Float => SampleType::F32,
        });
        Layout { channels, sample_type, ..layout }
    }
}
