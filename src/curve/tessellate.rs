//! What a tessellation is asked to do.

use super::{Curves, ParameterLists};
use crate::error::ensure;
use crate::{Error, Limits, Result};

#[derive(Clone, Copy, Debug)]
enum SamplingRule {
    Tolerance(f64),
    Segments(u32),
    Steps(u32),
    Spacing(f64),
}

/// Where the vertices go, and what comes with them.
///
/// ```
/// let few_and_directed = respline::Tessellate::tolerance(0.25).compact(true).tangents(true);
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Tessellate {
    rule: SamplingRule,
    compact: bool,
    pub(crate) tangents: bool,
    pub(crate) parameters: bool,
}

/// A rule as the back ends take it.
#[derive(Clone, Debug)]
pub(crate) enum Sampling {
    /// This many equal steps in each span.
    Equal(u32),
    /// In each span, the equal steps that keep this tolerance.
    Tolerance(f64),
    /// The longest steps that keep it. The host lists them for spans that are not cubics.
    Compact(f64, ParameterLists),
    /// The host's parameters for every span.
    Listed(ParameterLists),
}

impl Tessellate {
    fn new(rule: SamplingRule) -> Self {
        Self { rule, compact: false, tangents: false, parameters: false }
    }

    /// Every point of each curve is within `tolerance` of its polyline, f32 rounding included.
    /// A tolerance that f32 cannot keep is an [`Error::Tolerance`].
    pub fn tolerance(tolerance: f64) -> Self {
        Self::new(SamplingRule::Tolerance(tolerance))
    }

    /// `count` equal parameter steps in each span.
    pub fn segments(count: u32) -> Self {
        Self::new(SamplingRule::Segments(count))
    }

    /// `count` equal parameter steps over each whole curve.
    pub fn steps(count: u32) -> Self {
        Self::new(SamplingRule::Steps(count))
    }

    /// The fewest steps of equal arc length, at most `distance`, over each whole curve.
    pub fn spacing(distance: f64) -> Self {
        Self::new(SamplingRule::Spacing(distance))
    }

    /// With a tolerance, spends more time to make fewer segments. The guarantee is the same.
    pub fn compact(self, compact: bool) -> Self {
        Self { compact, ..self }
    }

    /// Also gives each vertex's unit tangent. Where two spans meet, it is the later one's.
    pub fn tangents(self, tangents: bool) -> Self {
        Self { tangents, ..self }
    }

    /// Also gives each vertex's parameter on its [`Curve`](crate::Curve).
    pub fn parameters(self, parameters: bool) -> Self {
        Self { parameters, ..self }
    }

    /// Checks every setting that does not depend on the curves.
    pub fn check(&self) -> Result<()> {
        match self.rule {
            SamplingRule::Tolerance(t) => ensure!(
                t > 0.0 && t.is_finite(),
                "the tolerance must be finite and above 0, not {t}"
            ),
            SamplingRule::Spacing(d) => {
                ensure!(d > 0.0 && d.is_finite(), "the spacing must be finite and above 0, not {d}")
            }
            SamplingRule::Segments(n) => {
                ensure!(n > 0, "the number of segments must be at least 1")
            }
            SamplingRule::Steps(n) => ensure!(n > 0, "the number of steps must be at least 1"),
        }
        ensure!(
            !self.compact || self.guaranteed_tolerance().is_some(),
            "compact goes only with a tolerance"
        );
        Ok(())
    }

    #[cfg(feature = "files")]
    pub(crate) fn with_tolerance(self, tolerance: f64) -> Self {
        Self { rule: SamplingRule::Tolerance(tolerance), ..self }
    }

    /// The tolerance, if that is the rule.
    pub(crate) fn guaranteed_tolerance(&self) -> Option<f64> {
        if let SamplingRule::Tolerance(tolerance) = self.rule { Some(tolerance) } else { None }
    }

    /// The rule for curves whose control points the host may never see.
    pub(crate) fn unchecked_sampling(&self, curves: &Curves, limits: &Limits) -> Result<Sampling> {
        self.check()?;
        if curves.control_points() >= u32::MAX as usize {
            return Err(Error::TooLarge("a batch holds fewer than 2³² control points".into()));
        }
        Ok(match self.rule {
            // No curve is this large, and f32 holds the tolerance.
            SamplingRule::Tolerance(tolerance) if self.compact => {
                Sampling::Compact(tolerance.min(1e38), ParameterLists::default())
            }
            SamplingRule::Tolerance(tolerance) => Sampling::Tolerance(tolerance.min(1e38)),
            SamplingRule::Segments(count) => {
                limits.check_vertices(
                    f64::from(count) * curves.spans.len() as f64 + curves.len() as f64,
                )?;
                Sampling::Equal(count)
            }
            SamplingRule::Steps(count) => {
                Sampling::Listed(ParameterLists::steps(curves, count, limits)?)
            }
            SamplingRule::Spacing(distance) => {
                Sampling::Listed(ParameterLists::spacing(curves, distance, limits)?)
            }
        })
    }

    pub(crate) fn sampling(&self, curves: &Curves, limits: &Limits) -> Result<Sampling> {
        let sampling = self.unchecked_sampling(curves, limits)?;
        if let Some(tolerance) =
            self.guaranteed_tolerance().filter(|tolerance| *tolerance < curves.tolerance_floor)
        {
            return Err(Error::Tolerance {
                curve: curves.floor_curve,
                tolerance,
                smallest: curves.smallest_tolerance(),
            });
        }
        Ok(match sampling {
            Sampling::Compact(tolerance, _) => Sampling::Compact(
                tolerance,
                ParameterLists::longest_steps(curves, &curves.general, tolerance),
            ),
            Sampling::Tolerance(tolerance)
                if limits.check_vertices(sampling.most_vertices(curves)).is_err() =>
            {
                let steps = curves
                    .spans
                    .iter()
                    .map(|span| f64::from(curves.bezier(span).step_count(tolerance)));
                limits.check_vertices(steps.sum::<f64>() + curves.len() as f64)?;
                sampling
            }
            sampling => sampling,
        })
    }
}

impl Sampling {
    /// The vertices that the curves need at most, where rounding takes little of the tolerance.
    pub fn most_vertices(&self, curves: &Curves) -> f64 {
        let spans = curves.spans.len() as f64;
        let ends = curves.len() as f64;
        match self {
            Self::Equal(count) => f64::from(*count) * spans + ends,
            Self::Tolerance(tolerance) | Self::Compact(tolerance, _) => {
                (1.5 * curves.bends / tolerance.sqrt()).ceil() + spans + ends
            }
            Self::Listed(listed) => listed.parameters.len() as f64,
        }
    }

    /// The parameters that the host chose for a span, if it did.
    #[inline]
    pub fn listed(&self, index: usize, span: &super::Span) -> Option<&[f32]> {
        match self {
            Self::Listed(listed) => Some(listed.of(index)),
            Self::Compact(_, listed)
                if span.has(super::Span::GENERAL) && !listed.starts.is_empty() =>
            {
                Some(listed.of(index))
            }
            _ => None,
        }
    }
}
