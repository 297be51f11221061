//! How curves are stroked.

use crate::Result;
use crate::curve::{Curves, Tessellate};
use crate::error::ensure;
use bytemuck::{Pod, Zeroable};
use std::f32::consts::PI;

/// The shape of a corner between two spans. Inside a span, even a cusp is round.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Join {
    /// A point, unless it would be longer than this many widths; then a bevel.
    Miter(f32),
    /// Cut off straight.
    Bevel,
    /// An arc.
    Round,
}

/// The shape of an open curve's ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cap {
    /// Cut off at the end.
    Butt,
    /// Cut off half a width beyond the end.
    Square,
    /// A half disc.
    Round,
}

/// A curve's width, joins and caps. The defaults are SVG's: butt caps, and miters up to 4 widths.
///
/// ```
/// use respline::{Cap, Join, Stroke};
/// let marker = Stroke::new(3.0).join(Join::Round).cap(Cap::Round);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Stroke {
    pub(crate) width: f32,
    pub(crate) join: Join,
    pub(crate) cap: Cap,
}

/// A curve's stroke as the back ends take it. The shaders read this as it is.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub(crate) struct Pen {
    pub radius: f32,
    /// The least cosine between two directions that are mitred. Above 1, none is.
    pub miter: f32,
    /// The least cosine between two spans that do not meet in a corner.
    pub rounded: f32,
    /// The steepest slant whose corners are within the tolerance of the pen's circle.
    pub steepest: f32,
    /// An arc's steps in half a circle.
    pub steps: u32,
    /// The cosine and sine of one. Shaders get these from the host, as theirs are rough.
    pub cos: f32,
    pub sin: f32,
    pub flags: u32,
}

impl Pen {
    pub const ROUND_CAP: u32 = 1;
    pub const SQUARE_CAP: u32 = 2;

    pub fn has(&self, flag: u32) -> bool {
        self.flags & flag != 0
    }
}

/// The pens of a batch, and how the lines that they follow are tessellated.
pub(crate) struct Pens {
    /// One for all curves, or one each.
    pub list: Vec<Pen>,
    pub centre_line: Tessellate,
    /// A segment up to this long has no direction to trust, and is passed over.
    pub shortest: f64,
}

impl Pens {
    /// A stroke's tolerance over the smallest that f32 must keep for its centre line. So rounding
    /// moves a vertex by a quarter of the tolerance at most.
    pub const ROUNDING_MARGIN: f64 = 2.0;
    /// The share of the tolerance by which an arc's corners stand out of the circle. The circles are
    /// around vertices, which are on the curve, so this does not add to the centre line's error.
    const ARC_SHARE: f64 = 0.65;
    /// The width over the tolerance at which half a circle takes 870 steps, and rounding at the width's
    /// size takes the last tenth of the tolerance.
    const WIDEST: f64 = 796_830.0;

    pub fn new(curves: &Curves, strokes: &[Stroke], tolerance: f64) -> Result<Self> {
        Tessellate::tolerance(tolerance).check()?;
        ensure!(curves.dimensions() == 2, "only 2-D curves can be stroked");
        let count = curves.len();
        let given = strokes.len();
        ensure!(
            given == 1 || given == count,
            "there are {given} strokes for {count} curves; give one, or one each"
        );
        let mut list: Vec<Pen> = Vec::with_capacity(given);
        let mut widest = 0.0_f32;
        for (index, stroke) in strokes.iter().take(count).enumerate() {
            stroke.check(tolerance).map_err(|error| error.about(format_args!("curve {index}")))?;
            let is_repeated = index > 0 && strokes[index - 1] == *stroke;
            list.push(if is_repeated { list[index - 1] } else { stroke.pen(tolerance) });
            widest = widest.max(stroke.width);
        }
        // Four roundings at the radius's size place a corner.
        let mut centre_line =
            Tessellate::tolerance(tolerance - f64::from(widest * f32::EPSILON)).compact(true);
        centre_line.required_tolerance = Some(tolerance / Self::ROUNDING_MARGIN);
        Ok(Self { list, centre_line, shortest: tolerance / 4096.0 })
    }

    pub fn of(&self, curve: usize) -> &Pen {
        &self.list[curve.min(self.list.len() - 1)]
    }

    /// Those of some curves: again one for all, or one each.
    pub fn part(&self, curves: std::ops::Range<usize>) -> &[Pen] {
        if self.list.len() == 1 { &self.list } else { &self.list[curves] }
    }
}

impl Stroke {
    /// A stroke of this full width. A width of 0 draws nothing.
    pub fn new(width: f32) -> Self {
        Self { width, join: Join::Miter(4.0), cap: Cap::Butt }
    }

    /// Sets the corners' shape.
    pub fn join(self, join: Join) -> Self {
        Self { join, ..self }
    }

    /// Sets the ends' shape.
    pub fn cap(self, cap: Cap) -> Self {
        Self { cap, ..self }
    }

    #[inline]
    pub(crate) fn check_shape(&self) -> Result<()> {
        let width = self.width;
        ensure!(
            (0.0..=1e30).contains(&width),
            "the width must be finite and at least 0, not {width}"
        );
        if let Join::Miter(limit) = self.join {
            ensure!(limit >= 1.0, "the miter limit must be at least 1, not {limit}");
        }
        Ok(())
    }

    #[inline]
    fn check(&self, tolerance: f64) -> Result<()> {
        self.check_shape()?;
        let (width, widest) = (self.width, tolerance * Pens::WIDEST);
        ensure!(
            f64::from(width) <= widest,
            "a width of {width} needs a larger tolerance: this one allows {widest:.3e}"
        );
        Ok(())
    }

    /// How far a miter's point may be from its corner, in half widths.
    fn miter_limit(&self) -> Option<f32> {
        match self.join {
            // f32 cannot place the point of a sharper corner than this allows.
            Join::Miter(limit) => Some(limit.min(256.0)),
            _ => None,
        }
    }

    /// The least cosine between two directions that are mitred. Above 1, none is.
    pub(crate) fn miter_cosine(&self) -> f32 {
        self.miter_limit().map_or(2.0, |limit| 2.0 / limit.powi(2) - 1.0)
    }

    /// How far a join or cap can stand out, in half widths.
    pub(crate) fn reach(&self) -> f32 {
        let cap = if self.cap == Cap::Square { std::f32::consts::SQRT_2 } else { 1.0 };
        self.miter_limit().map_or(cap, |limit| limit.max(cap))
    }

    fn pen(&self, tolerance: f64) -> Pen {
        let radius = self.width / 2.0;
        let relative_tolerance = (tolerance / f64::from(radius)).min(2.0) as f32;
        // The secant and tangent of half the widest step.
        let excess = Pens::ARC_SHARE as f32 * relative_tolerance;
        let secant = 1.0 + excess;
        let tangent = (excess * (2.0 + excess)).sqrt();
        // Shafer's lower bound for the arctangent.
        let half_step = 3.0 * tangent / (1.0 + 2.0 * secant);
        let steps = (PI / 2.0 / half_step) as u32 + 1;
        let steps = steps.max(2);
        let (sin, cos) = (PI / steps as f32).sin_cos();
        Pen {
            radius,
            miter: self.miter_cosine(),
            rounded: match self.join {
                Join::Round => -2.0,
                // Up to there, all joins are within a 64th of the tolerance of each other.
                _ => 1.0 - relative_tolerance / 16.0,
            },
            steepest: tangent.min(1.0),
            steps,
            cos,
            sin,
            flags: match self.cap {
                Cap::Butt => 0,
                Cap::Round => Pen::ROUND_CAP,
                Cap::Square => Pen::SQUARE_CAP,
            },
        }
    }
}
