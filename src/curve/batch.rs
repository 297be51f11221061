//! Many curves, packed as the back ends read them.
//!
//! Adding a curve only copies it. Whatever can be derived is left to the back ends, which do that
//! in SIMD lanes or on the device.

use super::bezier::Coordinates;
use super::tolerance_floor::ToleranceFloor;
use super::{Bezier, Curve, Point};
use bytemuck::{Pod, Zeroable};
use std::ops::Range;
use std::sync::OnceLock;

/// One span of a batch.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub(crate) struct Span {
    /// The index of its first control point.
    pub first: u32,
    /// Its degree, and the flags below.
    pub info: u32,
}

impl Span {
    pub const DEGREE: u32 = 63;
    pub const RATIONAL: u32 = 1 << 6;
    /// Not a polynomial of degree 3 or less.
    pub const GENERAL: u32 = 1 << 7;
    pub const FIRST: u32 = 1 << 8;
    /// It ends its curve, and so has a vertex at its end too.
    pub const LAST: u32 = 1 << 9;
    pub const CLOSED: u32 = 1 << 10;

    #[inline]
    pub fn has(&self, flag: u32) -> bool {
        self.info & flag != 0
    }

    #[inline]
    pub fn degree(&self) -> usize {
        (self.info & Self::DEGREE) as usize
    }

    #[inline]
    pub fn points(&self) -> Range<usize> {
        self.first as usize..self.first as usize + self.degree() + 1
    }
}

/// A span's place in its batch.
#[derive(Clone, Copy)]
pub(crate) struct Placement {
    pub curve: usize,
    /// The curve's parameter at the span's start, and the span's share of that parameter.
    pub start: f32,
    pub width: f32,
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
    /// Every control point's, in f32.
    pub(crate) coordinates: Vec<f32>,
    /// The same in f64, as far as the last curve that was given so.
    pub(super) exact: Vec<f64>,
    /// One for each point and one more for each span, so that a shared point can have two. They go
    /// as far as the last rational curve.
    pub(crate) weights: Vec<f64>,
    pub(crate) spans: Vec<Span>,
    /// The index of each curve's first span.
    pub(crate) firsts: Vec<u32>,
    /// The spans that are [`Span::GENERAL`].
    pub(crate) general: Vec<u32>,
    /// Found when it is first needed.
    pub(super) floor: OnceLock<ToleranceFloor>,
}

fn with_z<T: Copy + Default>(coordinates: &[T]) -> Vec<T> {
    coordinates.chunks(2).flat_map(|point| [point[0], point[1], T::default()]).collect()
}

impl Curves {
    /// An empty batch.
    pub fn new() -> Self {
        Self::default()
    }

    /// Removes every curve, and keeps the memory for the next ones.
    pub fn clear(&mut self) {
        self.truncate(0);
        self.is_3d = false;
    }

    /// Keeps only the first `len` curves.
    pub(super) fn truncate(&mut self, len: usize) {
        let spans = self.spans_of(0..len).end;
        self.spans.truncate(spans);
        let points = self.spans.last().map_or(0, |span| span.points().end);
        let coordinates = points * self.dimensions();
        self.firsts.truncate(len);
        self.coordinates.truncate(coordinates);
        self.exact.truncate(coordinates);
        self.weights.truncate(points + spans);
        self.general.truncate(self.general.partition_point(|span| (*span as usize) < spans));
        self.floor.take();
    }

    /// Adds a curve.
    #[inline(always)]
    pub fn push(&mut self, curve: &Curve) {
        self.admit(curve.dimensions());
        let first = self.control_points() as u32;
        self.push_points(&curve.points);
        self.firsts.push(self.spans.len() as u32);
        let closed = if curve.closed { Span::CLOSED } else { 0 };
        if curve.points.len() <= 4 && curve.chain.is_none() {
            let degree = curve.points.len() as u32 - 1;
            self.spans.push(Span { first, info: degree | Span::FIRST | Span::LAST | closed });
        } else {
            self.push_spans(curve, first, closed);
        }
    }

    fn push_spans(&mut self, curve: &Curve, first: u32, closed: u32) {
        if !curve.weights().is_empty() {
            self.weights.resize(first as usize + self.spans.len(), 1.0);
            self.weights.extend(curve.weights());
        }
        for i in 0..curve.spans() {
            let bezier = curve.span(i);
            let flags = [
                (bezier.is_rational(), Span::RATIONAL),
                (!bezier.is_cubic(), Span::GENERAL),
                (i == 0, Span::FIRST),
                (i + 1 == curve.spans(), Span::LAST),
            ];
            let flags: u32 = flags.iter().filter(|(is_set, _)| *is_set).map(|(_, flag)| flag).sum();
            self.general.extend((!bezier.is_cubic()).then_some(self.spans.len() as u32));
            self.spans.push(Span {
                first: first.wrapping_add(curve.range(i).start as u32),
                info: bezier.degree() as u32 | flags | closed,
            });
        }
    }

    /// Adds some curves of another batch.
    pub(crate) fn append(&mut self, other: &Self, curves: Range<usize>) {
        let spans = other.spans_of(curves.clone());
        let Some(last) = other.spans[spans.clone()].last() else { return };
        let points = other.spans[spans.start].first as usize..last.points().end;
        self.admit(other.dimensions());
        let (first_point, first_span) = (self.control_points(), self.spans.len());
        // What a batch has of a range of one of its arrays, which may end before it.
        fn part<T>(items: &[T], range: Range<usize>) -> &[T] {
            &items[range.start.min(items.len())..range.end.min(items.len())]
        }
        let floats = points.start * other.dimensions()..points.end * other.dimensions();
        let (coordinates, exact) = (&other.coordinates[floats.clone()], part(&other.exact, floats));
        if !exact.is_empty() {
            self.fill_exact();
        }
        if self.is_3d == other.is_3d {
            self.coordinates.extend_from_slice(coordinates);
            self.exact.extend_from_slice(exact);
        } else {
            self.coordinates.extend(with_z(coordinates));
            self.exact.extend(with_z(exact));
        }
        let weights = part(&other.weights, points.start + spans.start..points.end + spans.end);
        if !weights.is_empty() {
            self.weights.resize(first_point + first_span, 1.0);
            self.weights.extend_from_slice(weights);
        }
        let moved = |span: &u32| span - spans.start as u32 + first_span as u32;
        let [start, end] = [spans.start, spans.end]
            .map(|bound| other.general.partition_point(|span| (*span as usize) < bound));
        self.general.extend(other.general[start..end].iter().map(moved));
        self.firsts.extend(other.firsts[curves].iter().map(moved));
        self.spans.extend(other.spans[spans.clone()].iter().map(|span| Span {
            first: span.first - points.start as u32 + first_point as u32,
            ..*span
        }));
    }

    /// Prepares for curves of this many dimensions.
    #[inline]
    pub(super) fn admit(&mut self, dimensions: usize) {
        self.floor.take();
        if dimensions > self.dimensions() {
            self.make_3d();
        }
    }

    #[cold]
    fn make_3d(&mut self) {
        self.is_3d = true;
        if !self.is_empty() {
            self.coordinates = with_z(&self.coordinates);
            self.exact = with_z(&self.exact);
        }
    }

    /// Brings `exact` up to date, before f64 points are added.
    #[inline]
    pub(super) fn fill_exact(&mut self) {
        if self.exact.len() < self.coordinates.len() {
            self.exact.extend(self.coordinates[self.exact.len()..].iter().map(|x| f64::from(*x)));
        }
    }

    #[inline(always)]
    pub(super) fn push_points(&mut self, points: &[Point]) {
        self.fill_exact();
        match *points {
            // The commonest spans, in lengths that the compiler knows.
            [a, b, c] if !self.is_3d => self.push_coordinates([a[0], a[1], b[0], b[1], c[0], c[1]]),
            [a, b, c, d] if !self.is_3d => {
                self.push_coordinates([a[0], a[1], b[0], b[1], c[0], c[1], d[0], d[1]])
            }
            _ if self.is_3d => points.iter().for_each(|point| self.push_coordinates(*point)),
            _ => points.iter().for_each(|&[x, y, _]| self.push_coordinates([x, y])),
        }
    }

    #[inline]
    fn push_coordinates<const N: usize>(&mut self, coordinates: [f64; N]) {
        self.exact.extend_from_slice(&coordinates);
        self.coordinates.extend_from_slice(&coordinates.map(|x| x as f32));
    }

    /// The number of curves.
    #[inline]
    pub fn len(&self) -> usize {
        self.firsts.len()
    }

    /// Whether there is no curve.
    pub fn is_empty(&self) -> bool {
        self.firsts.is_empty()
    }

    /// 3 if any curve is 3-D, else 2.
    #[inline]
    pub fn dimensions(&self) -> usize {
        2 + usize::from(self.is_3d)
    }

    /// The number of [control points](Curve::control_points) in all the curves.
    #[inline]
    pub fn control_points(&self) -> usize {
        if self.is_3d { self.coordinates.len() / 3 } else { self.coordinates.len() / 2 }
    }

    #[inline]
    pub(crate) fn bezier(&self, index: usize) -> Bezier<'_> {
        let span = &self.spans[index];
        let points = span.points();
        let stride = self.dimensions();
        let floats = points.start * stride..points.end * stride;
        let coordinates = match self.exact.get(floats.clone()) {
            Some(exact) => Coordinates::Double(exact),
            None => Coordinates::Single(&self.coordinates[floats]),
        };
        let weights = if span.has(Span::RATIONAL) {
            &self.weights[self.first_weight(index)..][..points.len()]
        } else {
            &[]
        };
        Bezier::new(coordinates, stride, weights)
    }

    /// A span's coordinates, unless they are kept in f64 too.
    #[inline]
    pub(crate) fn single_precision(&self, span: &Span) -> Option<&[f32]> {
        let (points, stride) = (span.points(), self.dimensions());
        let floats = points.start * stride..points.end * stride;
        (floats.start >= self.exact.len()).then(|| &self.coordinates[floats])
    }

    /// Where a span's weights start.
    pub(crate) fn first_weight(&self, span: usize) -> usize {
        self.spans[span].first as usize + span
    }

    pub(crate) fn curve_of(&self, span: usize) -> usize {
        self.firsts.partition_point(|first| *first as usize <= span).saturating_sub(1)
    }

    /// The spans of these curves.
    #[inline]
    pub(crate) fn spans_of(&self, curves: Range<usize>) -> Range<usize> {
        let first =
            |curve: usize| self.firsts.get(curve).map_or(self.spans.len(), |first| *first as usize);
        first(curves.start)..first(curves.end)
    }

    /// The placement of each span from `first` on.
    pub(crate) fn placements(&self, first: usize) -> impl Iterator<Item = Placement> {
        let mut curve = self.curve_of(first);
        (first..self.spans.len()).map(move |index| {
            curve += usize::from(index > first && self.spans[index].has(Span::FIRST));
            let spans = self.spans_of(curve..curve + 1);
            let width = 1.0 / spans.len() as f64;
            let start = (index - spans.start) as f64 * width;
            Placement { curve, start: start as f32, width: width as f32 }
        })
    }

    /// Makes room for `count` more curves, supposing that they are like this one.
    fn reserve_like(&mut self, curve: &Curve, count: usize) {
        // One long curve says little of the rest. A refusal is no error, as the room may not be needed.
        let coordinates = count.saturating_mul(curve.points.len().min(4) * curve.dimensions());
        let _ = (self.coordinates.try_reserve(coordinates))
            .and(self.exact.try_reserve(coordinates))
            .and(self.spans.try_reserve(count))
            .and(self.firsts.try_reserve(count));
    }
}

impl<C: std::borrow::Borrow<Curve>> Extend<C> for Curves {
    fn extend<I: IntoIterator<Item = C>>(&mut self, curves: I) {
        let mut curves = curves.into_iter();
        let Some(first) = curves.next() else { return };
        self.reserve_like(first.borrow(), curves.size_hint().0.saturating_add(1));
        self.push(first.borrow());
        curves.for_each(|curve| self.push(curve.borrow()));
    }
}

impl<C: std::borrow::Borrow<Curve>> FromIterator<C> for Curves {
    fn from_iter<I: IntoIterator<Item = C>>(curves: I) -> Self {
        let mut batch = Self::new();
        batch.extend(curves);
        batch
    }
}
