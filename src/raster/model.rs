//! The learned upscalers, and the options that can go with them.

use super::{Filter, Light};
use crate::error::{ensure, invalid};
use crate::{Edge, Network, Result};
use std::fmt;
use std::str::FromStr;

/// A small neural network that upscales more sharply than any kernel. See
/// [`Resize::model`](crate::Resize::model). It parses from, and displays as, its name in lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Model {
    /// For every frame, and for large batches.
    Fast,
    /// For photos, text and line art.
    Best,
    /// For sources that were compressed as JPEG, at a quality from 30 to 95.
    Jpeg,
    /// In a batch of files, [`Jpeg`](Self::Jpeg) for each that was compressed hard, and
    /// [`Best`](Self::Best) for the others. Pixels that come from no file get `Best`.
    Auto,
}

/// What a resize has besides its kernel.
#[derive(Clone, Debug)]
pub(crate) enum Learned {
    Model(Model),
    Network(Network),
}

impl fmt::Display for Learned {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Model(model) => write!(f, "the model '{model}'"),
            Self::Network(_) => f.write_str("a model from a file"),
        }
    }
}

impl Learned {
    /// The filter as it uses it, where no edge rule was chosen. For a built-in model, clamping would
    /// turn a thin line along the border into the side of a wide band. A network from a file reads
    /// beyond the border only to fill its cells, and mirrors there as Real-ESRGAN does.
    pub fn filter(&self, filter: &Filter) -> Filter {
        let edge = match self {
            _ if filter.edge_is_chosen => filter.edge,
            Self::Model(_) => Edge::Reflect,
            Self::Network(_) => Edge::Mirror,
        };
        Filter { edge, ..filter.clone() }
    }

    /// The most that a side may shrink by. Beyond it, nearly all of the network's work would be
    /// averaged away, so that side must be reduced first.
    pub fn steepest_reduction(&self) -> f64 {
        match self {
            Self::Model(_) => 2.0,
            Self::Network(_) => 4.0,
        }
    }

    /// Refuses what a network cannot do, whether or not the image at hand is upscaled.
    pub(super) fn check(&self, filter: &Filter, degrees: f64) -> Result<()> {
        let refusal = |option: &str| format!("{self} cannot go with {option}");
        ensure!(
            degrees % 360.0 == 0.0,
            "{}; upscale first, and then rotate",
            refusal("a rotation")
        );
        ensure!(
            !filter.kernel.is_radial(),
            "{}; choose another kernel",
            refusal("the kernel ewa-lanczos")
        );
        ensure!(
            filter.light == Light::Encoded,
            "{}: it was trained on samples as they are encoded",
            refusal("linear or sigmoid light")
        );
        ensure!(
            filter.anti_ringing == 0.0,
            "{}: it has learnt not to ring",
            refusal("anti-ringing")
        );
        ensure!(
            filter.edge != Edge::Renormalize,
            "{}: it has no taps to drop; use clamp or reflect",
            refusal("the edge rule renormalize")
        );
        Ok(())
    }
}

impl FromStr for Model {
    type Err = crate::Error;

    fn from_str(text: &str) -> Result<Self> {
        match text {
            "fast" => Ok(Self::Fast),
            "best" => Ok(Self::Best),
            "jpeg" => Ok(Self::Jpeg),
            "auto" => Ok(Self::Auto),
            _ => Err(invalid!("unknown model '{text}'; use auto, fast, best or jpeg")),
        }
    }
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Fast => "fast",
            Self::Best => "best",
            Self::Jpeg => "jpeg",
            Self::Auto => "auto",
        })
    }
}
