//! What a tessellation is asked to do.

use super::{Curves, ParameterLists, Sampling, Spacing, Tolerance};
use crate::error::ensure;
use crate::{Error, Limits, Result};

#[derive(Clone, Copy, Debug)]
enum SamplingRule {
    Tolerance(f64),
    Segments(u32),
    Steps(u32),
    Spacing(f64),
    Pitch(f64),
}

/// Where the vertices go, and what comes with them.
///
/// Under every rule but a pitch, a curve and its reverse get the same vertices, bit for bit.
///
/// ```
/// let few_and_directed = respline::Tessellate::tolerance(0.25).compact(true).tangents(true);
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Tessellate {
    rule: SamplingRule,
    compact: bool,
    /// The turn, in degrees, above which a joint keeps a vertex.
    corner: Option<f64>,
    /// [`Tolerance::required`], if it is not the tolerance itself.
    pub(crate) required_tolerance: Option<f64>,
    has_tables: bool,
    pub(crate) tangents: bool,
    pub(crate) parameters: bool,
}

impl Tessellate {
    fn new(rule: SamplingRule) -> Self {
        Self {
            rule,
            compact: false,
            corner: None,
            required_tolerance: None,
            has_tables: false,
            tangents: false,
            parameters: false,
        }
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

    /// A vertex at every multiple of `distance` along each curve, for dots and labels. The last vertex is
    /// the curve's end, so the last step may be shorter.
    pub fn pitch(distance: f64) -> Self {
        Self::new(SamplingRule::Pitch(distance))
    }

    /// With a tolerance, spends more time to make fewer segments. The guarantee is the same.
    pub fn compact(self, compact: bool) -> Self {
        Self { compact, ..self }
    }

    /// With a spacing or a pitch, keeps a vertex wherever two spans meet at a turn of more than `degrees`, and
    /// spaces each stretch between such corners by itself.
    pub fn keep_corners(self, degrees: f64) -> Self {
        Self { corner: Some(degrees), ..self }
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
            SamplingRule::Pitch(d) => {
                ensure!(d > 0.0 && d.is_finite(), "the pitch must be finite and above 0, not {d}")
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
        if let Some(degrees) = self.corner {
            ensure!(
                self.by_length().is_some(),
                "keeping corners goes only with a spacing or a pitch"
            );
            ensure!(
                (0.0..=180.0).contains(&degrees),
                "a corner's turn must be from 0 to 180 degrees, not {degrees}"
            );
        }
        Ok(())
    }

    #[cfg(feature = "files")]
    pub(crate) fn with_tolerance(self, tolerance: f64) -> Self {
        Self { rule: SamplingRule::Tolerance(tolerance), ..self }
    }

    /// Whether each span's vertices depend on that span alone.
    #[cfg(feature = "files")]
    pub(crate) fn takes_spans_apart(&self) -> bool {
        matches!(self.rule, SamplingRule::Tolerance(_) | SamplingRule::Segments(_))
    }

    /// The tolerance, if that is the rule.
    pub(crate) fn guaranteed_tolerance(&self) -> Option<f64> {
        if let SamplingRule::Tolerance(tolerance) = self.rule { Some(tolerance) } else { None }
    }

    /// The rule, if it goes by arc length.
    pub(crate) fn by_length(&self) -> Option<Spacing> {
        let (SamplingRule::Spacing(distance) | SamplingRule::Pitch(distance)) = self.rule else {
            return None;
        };
        Some(self.spacing_of(distance))
    }

    fn spacing_of(&self, distance: f64) -> Spacing {
        let is_fixed = matches!(self.rule, SamplingRule::Pitch(_));
        Spacing { distance, is_fixed, corner: self.corner }
    }

    /// Leaves it to a fast back end to find the parameters at even distances.
    pub(crate) fn with_tables(self) -> Self {
        Self { has_tables: true, ..self }
    }

    /// The rule for curves whose control points the host may never see.
    pub(crate) fn unchecked_sampling(&self, curves: &Curves, limits: &Limits) -> Result<Sampling> {
        self.check()?;
        if curves.control_points() + curves.spans.len() >= u32::MAX as usize {
            return Err(Error::TooLarge("a batch holds fewer than 2³² control points".into()));
        }
        Ok(match self.rule {
            SamplingRule::Tolerance(distance) => {
                // No curve is this large, and f32 holds the tolerance.
                let tolerance = Tolerance {
                    distance: distance.min(1e38),
                    required: self.required_tolerance.unwrap_or(distance).min(1e38),
                };
                if self.compact {
                    Sampling::Compact(tolerance, ParameterLists::default())
                } else {
                    Sampling::Tolerance(tolerance)
                }
            }
            SamplingRule::Segments(count) => {
                limits.check_vertices(
                    f64::from(count) * curves.spans.len() as f64 + curves.len() as f64,
                )?;
                Sampling::Equal(count)
            }
            SamplingRule::Steps(count) => {
                Sampling::Listed(ParameterLists::steps(curves, count, limits)?)
            }
            SamplingRule::Spacing(distance) | SamplingRule::Pitch(distance) => {
                let spacing = self.spacing_of(distance);
                let lists = ParameterLists::spacing(curves, spacing, self.has_tables, limits)?;
                Sampling::Listed(lists)
            }
        })
    }

    /// The rule for curves in main memory. Their cubics are left for [`Sampling::check`].
    pub(crate) fn sampling(&self, curves: &Curves, limits: &Limits) -> Result<Sampling> {
        let mut sampling = self.unchecked_sampling(curves, limits)?;
        if let Some(tolerance) = sampling.tolerance() {
            curves.check_general_spans(tolerance.required)?;
        }
        if let Sampling::Compact(tolerance, listed) = &mut sampling {
            *listed = ParameterLists::longest_steps(curves, &curves.general, tolerance.distance);
        }
        Ok(sampling)
    }
}
