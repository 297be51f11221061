//! How curves are stroked.

use super::{Curves, Span, Tessellate};
use crate::Result;
use crate::error::ensure;
use bytemuck::{Pod, Zeroable};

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
    width: f32,
    join: Join,
    cap: Cap,
}

/// A corner of a stroke's triangle: 12 bytes, `Float32x2` and then `Uint32`.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct StrokeVertex {
    pub(super) position: [f32; 2],
    pub(crate) curve: u32,
}

impl StrokeVertex {
    /// Where it is.
    pub fn position(&self) -> [f32; 2] {
        self.position
    }

    /// The index of its curve in the batch.
    pub fn curve(&self) -> u32 {
        self.curve
    }
}

/// A curve's stroke as the back ends take it. The shaders read this as it is.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub(crate) struct Pen {
    pub radius: f32,
    /// The least cosine between two directions that are mitred. Above 1, none is.
    pub miter: f32,
    /// The cosine and sine of an arc's step. Shaders get these from the host, as theirs are rough.
    pub cos: f32,
    pub sin: f32,
    pub flags: u32,
}

impl Pen {
    pub const ROUND_JOIN: u32 = 1;
    pub const ROUND_CAP: u32 = 2;
    pub const SQUARE_CAP: u32 = 4;
    pub const CLOSED: u32 = 8;
    /// The most steps in half a circle.
    pub const MOST_STEPS: usize = 1024;

    pub fn has(&self, flag: u32) -> bool {
        self.flags & flag != 0
    }

    /// Each curve's pen, from one stroke for all or one each. Arcs get the same
    /// tolerance as the centre line.
    pub fn for_curves(
        curves: &Curves,
        strokes: &[Stroke],
        centre_line: &Tessellate,
    ) -> Result<Vec<Self>> {
        let tolerance = centre_line.guaranteed_tolerance().unwrap_or_default();
        ensure!(curves.dimensions() == 2, "only 2-D curves can be stroked");
        let count = curves.len();
        let given = strokes.len();
        ensure!(
            given == 1 || given == count,
            "there are {given} strokes for {count} curves; give one, or one each"
        );
        let pen = |(index, (stroke, first)): (usize, (&Stroke, &u32))| {
            let closed = curves.spans[*first as usize].has(Span::CLOSED);
            stroke
                .pen(tolerance, closed)
                .map_err(|error| error.about(format_args!("curve {index}")))
        };
        strokes.iter().cycle().zip(&curves.firsts).enumerate().map(pen).collect()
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

    /// How a stroke's curve is tessellated: with half the tolerance, as its arcs take the rest.
    pub(crate) fn centre_line(tolerance: f64) -> Result<Tessellate> {
        Tessellate::tolerance(tolerance).check()?;
        Ok(Tessellate::tolerance(tolerance / 2.0).compact(true))
    }

    fn pen(&self, tolerance: f64, closed: bool) -> Result<Pen> {
        let width = self.width;
        let radius = f64::from(self.width) / 2.0;
        ensure!(
            (0.0..=1e30).contains(&width),
            "the width must be finite and at least 0, not {width}"
        );
        let step = 2.0 * (1.0 - tolerance / radius).max(0.5_f64.sqrt()).acos();
        let widest = tolerance * (Pen::MOST_STEPS as f64 / std::f64::consts::PI).powi(2) * 15.0;
        ensure!(
            f64::from(width) <= widest,
            "a width of {width} needs a larger tolerance: this one allows {widest:.3e}"
        );
        let miter = match self.join {
            Join::Miter(limit) => {
                ensure!(limit >= 1.0, "the miter limit must be at least 1, not {limit}");
                // f32 cannot place the point of a sharper corner than this allows.
                2.0 / limit.min(256.0).powi(2) - 1.0
            }
            _ => 2.0,
        };
        let flags = [
            (self.join == Join::Round, Pen::ROUND_JOIN),
            (self.cap == Cap::Round, Pen::ROUND_CAP),
            (self.cap == Cap::Square, Pen::SQUARE_CAP),
            (closed, Pen::CLOSED),
        ];
        let flags = flags.iter().filter(|(is_set, _)| *is_set).map(|(_, flag)| flag).sum();
        Ok(Pen {
            radius: radius as f32,
            miter,
            cos: step.cos() as f32,
            sin: step.sin() as f32,
            flags,
        })
    }
}
