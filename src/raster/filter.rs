//! How an image is read between its pixels.

use super::{Alpha, Format, Light, SampleType, Tone, Transfer};
use crate::error::ensure;
use crate::kernel::Grid;
use crate::{Edge, Kernel, Result};

/// A kernel, and everything else that decides the value between pixels.
///
/// A [`Kernel`] converts into the filter with every other setting at its default.
///
/// ```
/// use respline::{Edge, Filter, Kernel, Light};
/// let tiling = Filter::new(Kernel::MITCHELL).edge(Edge::Wrap).light(Light::Linear);
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Filter {
    pub(crate) kernel: Kernel,
    pub(crate) edge: Edge,
    /// Whether the caller set `edge`.
    pub(crate) edge_is_chosen: bool,
    pub(crate) alpha: Alpha,
    /// Whether the last of two or four channels is colour too, as in a texture of red and green.
    pub(crate) is_all_colour: bool,
    pub(crate) light: Light,
    pub(crate) transfer: Transfer,
    pub(crate) anti_ringing: f64,
}

impl Filter {
    /// This kernel with clamped edges and straight alpha, on the samples as they are encoded.
    pub fn new(kernel: Kernel) -> Self {
        Self { kernel, ..Self::default() }
    }

    /// Sets what lies beyond the image. The default is [`Edge::Clamp`], or for a model that upscales
    /// [`Edge::Reflect`]. By default, a [`Network`](crate::Network) pads each layer with zeros.
    pub fn edge(self, edge: Edge) -> Self {
        Self { edge, edge_is_chosen: true, ..self }
    }

    /// Sets what the last of two or four channels means.
    pub fn alpha(self, alpha: Alpha) -> Self {
        Self { alpha, ..self }
    }

    /// Sets the values that are filtered.
    pub fn light(self, light: Light) -> Self {
        Self { light, ..self }
    }

    /// Sets how whole-number samples encode light; sRGB by default. `f32` samples are linear.
    pub fn transfer(self, transfer: Transfer) -> Self {
        Self { transfer, ..self }
    }

    /// Pulls each sample toward the range of its nearest source samples, from 0 (not at
    /// all, at no cost) to 1 (no overshoot).
    pub fn anti_ringing(self, anti_ringing: f64) -> Self {
        Self { anti_ringing, ..self }
    }

    /// Whether resizing over these grids and turning by a right angle can be done in either order.
    pub(crate) fn commutes_with_turns(&self, grids: &[Grid; 2]) -> bool {
        let is_centred = grids.iter().all(|grid| grid.step() == 1.0 && grid.start.fract() == 0.0);
        self.anti_ringing == 0.0
            && (self.kernel.turns_freely() || is_centred && self.kernel.copies_when_centred())
    }

    /// Checks the settings that hold for any image.
    pub(crate) fn check(&self) -> Result<()> {
        let strength = self.anti_ringing;
        ensure!(
            (0.0..=1.0).contains(&strength),
            "anti-ringing must be from 0 to 1, not {strength}"
        );
        self.edge.check()
    }

    /// Checks the settings against a kind of image, and gives its format.
    pub(crate) fn format(&self, sample_type: SampleType, channels: usize) -> Result<Format> {
        self.check()?;
        ensure!((1..=4).contains(&channels), "an image has 1 to 4 channels, not {channels}");
        let fill = self.edge.fill();
        let one = sample_type.one();
        ensure!(
            sample_type.is_float() || ((0.0..=one).contains(&fill) && fill.fract() == 0.0),
            "the constant edge value must be a whole number from 0 to {one} for this image, not {fill}"
        );
        let tone = Tone::new(self.light, &self.transfer, sample_type);
        let alpha = match self.alpha {
            _ if channels % 2 == 1 || self.is_all_colour => Alpha::None,
            Alpha::Premultiplied if tone.is_none() => Alpha::None,
            alpha => alpha,
        };
        let last_is_data =
            tone.is_some() && channels.is_multiple_of(2) && self.alpha == Alpha::None;
        Ok(Format { sample_type, channels, alpha, tone, last_is_data })
    }
}

impl From<Kernel> for Filter {
    fn from(kernel: Kernel) -> Self {
        Self::new(kernel)
    }
}
