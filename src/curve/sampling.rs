//! The rule for a tessellation's vertices, as the back ends take it.

use super::{Curves, ParameterLists, Span};
use crate::{Limits, Result};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Tolerance {
    /// How far a curve may be from its polyline.
    pub distance: f64,
    /// What f32 must be able to keep. A stroke asks for less than `distance`, to leave room for its arcs.
    pub required: f64,
}

#[derive(Clone, Debug)]
pub(crate) enum Sampling {
    /// This many equal steps in each span.
    Equal(u32),
    /// In each span, the equal steps that keep this tolerance.
    Tolerance(Tolerance),
    /// The longest steps that keep it. The host lists them for spans that are not cubics.
    Compact(Tolerance, ParameterLists),
    /// The host's parameters for every span.
    Listed(ParameterLists),
}

/// The square root of a span's flatness, for a cubic from its f32 points.
fn root_flatness<const D: usize>(curves: &Curves, index: usize) -> f64 {
    let span = &curves.spans[index];
    let square_bend = |a: [f32; D], b: [f32; D], c: [f32; D]| -> f64 {
        (0..D).map(|axis| f64::from((a[axis] - b[axis]) + (c[axis] - b[axis])).powi(2)).sum()
    };
    let flatness = match curves.coordinates.as_chunks::<D>().0[span.points()] {
        _ if span.has(Span::GENERAL) => curves.bezier(index).flatness(),
        [a, b, c] => 0.25 * square_bend(a, b, c).sqrt(),
        [a, b, c, d] => 0.75 * square_bend(a, b, c).max(square_bend(b, c, d)).sqrt(),
        _ => 0.0,
    };
    flatness.sqrt()
}

impl Sampling {
    pub fn tolerance(&self) -> Option<Tolerance> {
        match self {
            Self::Tolerance(tolerance) | Self::Compact(tolerance, _) => Some(*tolerance),
            Self::Equal(_) | Self::Listed(_) => None,
        }
    }

    /// Fails if f32 cannot keep the tolerance, or if it needs too many vertices. `cpu` finds both out
    /// as it counts, and the other back ends call this first.
    pub fn check(&self, curves: &Curves, limits: &Limits) -> Result<()> {
        if let Some(tolerance) = self.tolerance() {
            curves.check_tolerance(tolerance.required)?;
        }
        match self {
            Self::Tolerance(tolerance)
                if limits.check_vertices(self.most_vertices(curves)).is_err() =>
            {
                let steps = |span: usize| curves.bezier(span).step_count(tolerance.distance);
                let steps: f64 = (0..curves.spans.len()).map(steps).map(f64::from).sum();
                limits.check_vertices(steps + curves.len() as f64)
            }
            _ => Ok(()),
        }
    }

    /// The vertices that the curves need at most, where rounding takes little of the tolerance.
    pub fn most_vertices(&self, curves: &Curves) -> f64 {
        self.most_vertices_by_every(1, curves)
    }

    /// [`Self::most_vertices`], judged by a few spans.
    pub fn guess_vertices(&self, curves: &Curves) -> f64 {
        self.most_vertices_by_every((curves.spans.len() / 32) | 1, curves)
    }

    fn most_vertices_by_every(&self, stride: usize, curves: &Curves) -> f64 {
        let spans = curves.spans.len() as f64;
        let ends = curves.len() as f64;
        match self {
            Self::Equal(count) => f64::from(*count) * spans + ends,
            Self::Tolerance(tolerance) | Self::Compact(tolerance, _) => {
                let sampled = (0..curves.spans.len()).step_by(stride);
                let roots: f64 = match curves.dimensions() {
                    2 => sampled.map(|span| root_flatness::<2>(curves, span)).sum(),
                    _ => sampled.map(|span| root_flatness::<3>(curves, span)).sum(),
                };
                (1.5 * roots * stride as f64 / tolerance.distance.sqrt()).ceil() + spans + ends
            }
            Self::Listed(listed) => listed.vertices as f64,
        }
    }

    /// Whether the host chose the parameters of any span.
    pub fn has_lists(&self) -> bool {
        matches!(self, Self::Listed(listed) | Self::Compact(_, listed) if !listed.starts.is_empty())
    }

    /// The parameters that the host chose for a span, if it did.
    #[inline]
    pub fn listed(&self, index: usize, span: &Span) -> Option<&[f32]> {
        match self {
            Self::Listed(listed) => Some(listed.of(index)),
            Self::Compact(_, listed) if span.has(Span::GENERAL) && self.has_lists() => {
                Some(listed.of(index))
            }
            _ => None,
        }
    }
}
