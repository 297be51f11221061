//! Many curves, packed as the back ends read them.

use super::{Bezier, Curve};
use bytemuck::{Pod, Zeroable};
use std::ops::Range;

/// Spans in one block of [`Curves::cubics`].
pub(crate) const BLOCK: usize = 16;

/// One axis of such a block: each span as a cubic P₀ … P₃, in a lane of its own.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct CubicBlock {
    /// P₀.
    pub start: [f32; BLOCK],
    /// 3(P₁ − P₀).
    pub first: [f32; BLOCK],
    /// 3(P₂ − P₀).
    pub second: [f32; BLOCK],
    /// P₃ − P₀.
    pub chord: [f32; BLOCK],
    /// P₃ itself, so that spans meet bit for bit.
    pub end: [f32; BLOCK],
}

/// One span of a batch. The shaders read this as it is.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub(crate) struct Span {
    /// The index of its first control point.
    pub first: u32,
    /// Its degree, and the flags below.
    pub info: u32,
    pub curve: u32,
    /// The curve's parameter at its start, and its share of the parameter.
    pub start: f32,
    pub width: f32,
}

impl Span {
    const DEGREE: u32 = 63;
    pub const RATIONAL: u32 = 1 << 6;
    /// Not a polynomial of degree 3 or less.
    pub const GENERAL: u32 = 1 << 7;
    pub const FIRST: u32 = 1 << 8;
    /// It ends its curve, and so has a vertex at its end too.
    pub const LAST: u32 = 1 << 9;
    pub const CLOSED: u32 = 1 << 10;

    pub fn has(&self, flag: u32) -> bool {
        self.info & flag != 0
    }

    pub fn points(&self) -> Range<usize> {
        self.first as usize..(self.first + (self.info & Self::DEGREE)) as usize + 1
    }
}

/// A batch of curves, of any mix of families. It is 3-D if any of them is.
///
/// ```
/// use respline::{Curve, Curves};
/// let wave = Curve::catmull_rom(&[[0.0, 0.0], [1.0, 2.0], [3.0, 2.0]], 0.5, false)?;
/// let curves: Curves = [wave, Curve::lines(&[[0.0, 0.0], [5.0, 5.0]])?].into_iter().collect();
/// assert_eq!(curves.len(), 2);
/// # Ok::<(), respline::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Curves {
    is_3d: bool,
    pub(crate) coordinates: Vec<f64>,
    /// One for each point, as far as the last rational curve.
    pub(crate) weights: Vec<f64>,
    pub(crate) spans: Vec<Span>,
    /// The index of each curve's first span.
    pub(crate) firsts: Vec<u32>,
    /// The spans in f32: for each [`BLOCK`] of them, a block for each axis.
    pub(crate) cubics: Vec<CubicBlock>,
    /// For each block, a bit for each lane whose span ends its curve.
    pub(crate) lasts: Vec<u16>,
    /// The spans that are not cubics, whose lanes hold only their ends.
    pub(crate) general: Vec<u32>,
    /// The smallest tolerance that f32 can keep.
    pub(crate) tolerance_floor: f64,
    /// The curve that sets it.
    pub(crate) floor_curve: usize,
    /// The sum of the roots of the spans' flatness, which tells about how many vertices they need.
    pub(crate) bends: f64,
}

impl Curves {
    /// An empty batch.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a curve.
    pub fn push(&mut self, curve: &Curve) {
        if curve.dimensions == 3 && !self.is_3d {
            self.is_3d = true;
            self.coordinates =
                self.coordinates.chunks(2).flat_map(|point| [point[0], point[1], 0.0]).collect();
            self.cubics = self
                .cubics
                .chunks(2)
                .flat_map(|block| [block[0], block[1], Default::default()])
                .collect();
        }
        let dimensions = self.dimensions();
        let base = self.control_points();
        self.coordinates.extend(curve.points.iter().flat_map(|point| &point[..dimensions]));
        if !curve.weights.is_empty() {
            self.weights.resize(base, 1.0);
            self.weights.extend(&curve.weights);
        }
        self.firsts.push(self.spans.len() as u32);
        let count = curve.spans();
        for (i, end) in curve.ends.iter().enumerate() {
            let bezier = curve.span(i);
            let flags = [
                (bezier.is_rational(), Span::RATIONAL),
                (!bezier.is_cubic(), Span::GENERAL),
                (i == 0, Span::FIRST),
                (i + 1 == count, Span::LAST),
                (curve.closed, Span::CLOSED),
            ];
            let info = flags
                .iter()
                .filter(|(is_set, _)| *is_set)
                .fold(bezier.degree() as u32, |info, (_, flag)| info | flag);
            let start = (i as f64 / count as f64) as f32;
            let width = (1.0 / count as f64) as f32;
            self.add_span(
                Span {
                    first: (base + end - bezier.degree()) as u32,
                    info,
                    curve: self.len() as u32 - 1,
                    start,
                    width,
                },
                bezier,
            );
        }
    }

    fn add_span(&mut self, span: Span, bezier: Bezier) {
        let dimensions = self.dimensions();
        let index = self.spans.len();
        self.spans.push(span);
        self.bends += bezier.flatness().sqrt();
        let smallest = bezier.smallest_tolerance();
        if smallest > self.tolerance_floor {
            self.tolerance_floor = smallest;
            self.floor_curve = span.curve as usize;
        }
        self.cubics.resize((index / BLOCK + 1) * dimensions, Default::default());
        self.lasts.resize(index / BLOCK + 1, 0);
        self.lasts[index / BLOCK] |= u16::from(span.has(Span::LAST)) << (index % BLOCK);
        self.general.extend(span.has(Span::GENERAL).then_some(index as u32));
        for (axis, block) in self.cubics[index / BLOCK * dimensions..].iter_mut().enumerate() {
            let offset = |i: usize| bezier.offset(i)[axis];
            let [first, second, chord] = match bezier.degree() {
                _ if span.has(Span::GENERAL) => [0.0; 3],
                1 => [offset(1), 2.0 * offset(1), offset(1)],
                2 => [2.0 * offset(1), 2.0 * offset(1) + offset(2), offset(2)],
                _ => [3.0 * offset(1), 3.0 * offset(2), offset(3)],
            };
            let lane = index % BLOCK;
            block.start[lane] = bezier.control(0)[axis] as f32;
            block.first[lane] = first as f32;
            block.second[lane] = second as f32;
            block.chord[lane] = chord as f32;
            block.end[lane] = bezier.control(bezier.degree())[axis] as f32;
        }
    }

    /// The number of curves.
    pub fn len(&self) -> usize {
        self.firsts.len()
    }

    /// Whether there is no curve.
    pub fn is_empty(&self) -> bool {
        self.firsts.is_empty()
    }

    /// 3 if any curve is 3-D, else 2.
    pub fn dimensions(&self) -> usize {
        2 + usize::from(self.is_3d)
    }

    /// The number of [control points](Curve::control_points) in all the curves.
    pub fn control_points(&self) -> usize {
        self.coordinates.len() / self.dimensions()
    }

    /// The smallest tolerance that f32 vertices can keep for these curves, to two digits.
    pub fn smallest_tolerance(&self) -> f64 {
        let smallest = self.tolerance_floor.max(2e-30);
        // Through text, so that the number that is printed is the number that works.
        let exponent = smallest.log10().floor() - 1.0;
        format!("{}e{exponent}", (smallest / 10_f64.powf(exponent)).ceil())
            .parse()
            .unwrap_or(smallest)
    }

    pub(crate) fn bezier(&self, span: &Span) -> Bezier<'_> {
        let points = span.points();
        let stride = self.dimensions();
        let weights = if span.has(Span::RATIONAL) { &self.weights[points.clone()] } else { &[] };
        Bezier::new(&self.coordinates[points.start * stride..points.end * stride], stride, weights)
    }

    /// The spans of these curves.
    pub(crate) fn spans_of(&self, curves: Range<usize>) -> Range<usize> {
        let first =
            |curve: usize| self.firsts.get(curve).map_or(self.spans.len(), |first| *first as usize);
        first(curves.start)..first(curves.end)
    }
}

impl<C: std::borrow::Borrow<Curve>> Extend<C> for Curves {
    fn extend<I: IntoIterator<Item = C>>(&mut self, curves: I) {
        curves.into_iter().for_each(|curve| self.push(curve.borrow()));
    }
}

impl<C: std::borrow::Borrow<Curve>> FromIterator<C> for Curves {
    fn from_iter<I: IntoIterator<Item = C>>(curves: I) -> Self {
        let mut batch = Self::new();
        batch.extend(curves);
        batch
    }
}
