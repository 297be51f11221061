//! Vertices at equal arc lengths, between a curve's ends or its corners.

use super::arc_length::{Interval, Ruler};
use crate::curve::bezier::{length, subtract};
use crate::curve::{Bezier, Curves, Span};
use std::ops::Range;

/// What cubics are measured to, as a share of their size. Most come far closer.
const ACCURACY: f64 = 1e-7;
/// The same for other spans. A circle is often a whole number of steps.
const GENERAL_ACCURACY: f64 = 1e-11;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Spacing {
    pub distance: f64,
    /// Whether each step but a stretch's last is just that long. If not, all are alike and no longer.
    pub is_fixed: bool,
    /// The turn, in degrees, above which a joint keeps a vertex.
    pub corner: Option<f64>,
}

impl Spacing {
    /// Which of a curve's spans lie between one corner and the next.
    pub fn stretches(&self, spans: &[Bezier]) -> impl Iterator<Item = Range<usize>> + use<> {
        let corners = self.corner.map(|degrees| corners(spans, degrees)).unwrap_or_default();
        let ends = corners.into_iter().chain([spans.len()]);
        ends.scan(0, |start, end| Some(std::mem::replace(start, end)..end))
    }
}

/// The spans that start at a turn of more than `degrees`. A span that is one point has no direction.
fn corners(spans: &[Bezier], degrees: f64) -> Vec<usize> {
    // Unit vectors at that angle are this far apart. Less than the margin is rounding.
    let apart = 2.0 * (degrees.to_radians() / 2.0).sin() + 1e-9;
    let moving: Vec<usize> = (0..spans.len()).filter(|i| !spans[*i].is_point()).collect();
    let turn = |pair: &[usize]| subtract(spans[pair[1]].tangent(0.0), spans[pair[0]].tangent(1.0));
    moving.windows(2).filter(|pair| length(turn(pair)) > apart).map(|pair| pair[1]).collect()
}

/// Whether a stretch is walked from its end. It and its reverse choose the same place.
fn is_walked_back<'a>(spans: &[Bezier<'a>]) -> bool {
    let numbers =
        |span: Bezier<'a>| (0..=span.degree()).map(move |i| (span.control(i), span.weight(i)));
    let backward = spans.iter().rev().map(|span| span.reversed());
    backward.flat_map(numbers).lt(spans.iter().copied().flat_map(numbers))
}

/// Where one span's vertices are, as distances along its canonical form.
#[derive(Clone, Default)]
struct SpacedSpan {
    /// Whether its stretch starts with it, and so it has a vertex at its start.
    has_start: bool,
    is_reversed: bool,
    /// The vertices that are not at its stretch's ends: `count` of them, from `first` on and `step` apart.
    count: u32,
    first: f64,
    step: f64,
    length: f64,
    intervals: Range<usize>,
}

/// Some consecutive curves, measured.
pub(in crate::curve) struct SpacedCurves<'a> {
    curves: &'a Curves,
    first_span: usize,
    spans: Vec<SpacedSpan>,
    intervals: Vec<Interval>,
    pub vertices: f64,
}

/// Whether a fast back end is given a span's table, and finds the parameters itself.
pub(crate) fn has_table(span: &Span) -> bool {
    !span.has(Span::GENERAL) && span.degree() > 1
}

impl<'a> SpacedCurves<'a> {
    pub fn new(curves: &'a Curves, which: Range<usize>, spacing: Spacing) -> Self {
        let all = curves.spans_of(which.clone());
        let mut spaced = Self {
            curves,
            first_span: all.start,
            spans: Vec::with_capacity(all.len()),
            intervals: Vec::with_capacity(8 * all.len()),
            vertices: which.len() as f64,
        };
        let mut spans = Vec::new();
        for curve in which {
            spans.clear();
            spans.extend(curves.spans_of(curve..curve + 1).map(|span| curves.bezier(span)));
            for stretch in spacing.stretches(&spans) {
                spaced.add_stretch(&spans[stretch], spacing);
            }
        }
        spaced
    }

    fn add_stretch(&mut self, beziers: &[Bezier], spacing: Spacing) {
        let first = self.spans.len();
        for bezier in beziers.iter().map(|bezier| bezier.canonical()) {
            let (ruler, start) = (Ruler::new(bezier), self.intervals.len());
            let share = if bezier.is_cubic() { ACCURACY } else { GENERAL_ACCURACY };
            let length = ruler.measure(share * ruler.size(), |part| self.intervals.push(part));
            let (is_reversed, intervals) = (bezier.is_reversed, start..self.intervals.len());
            self.spans.push(SpacedSpan { is_reversed, length, intervals, ..Default::default() });
        }
        let spans = &mut self.spans[first..];
        spans[0].has_start = true;
        let is_backward = !spacing.is_fixed
            && if let [span] = spans { span.is_reversed } else { is_walked_back(beziers) };
        let walked = (0..spans.len()).map(|i| if is_backward { beziers.len() - 1 - i } else { i });
        let total: f64 = walked.clone().map(|i| spans[i].length).sum();
        // A length that is a whole number of steps must not gain one from rounding.
        let steps = (total / spacing.distance * (1.0 - 1e-12)).ceil().max(1.0);
        let step = if spacing.is_fixed { spacing.distance } else { total / steps };
        self.vertices += steps;

        // The length, and the inner vertices, of the spans that have been walked.
        let (mut before, mut passed) = (0.0, 0.0);
        for index in walked {
            let span = &mut spans[index];
            let after = before + span.length;
            let reached = if steps > 1.0 { (after / step).floor().min(steps - 1.0) } else { 0.0 };
            span.first = if span.is_reversed == is_backward {
                (passed + 1.0) * step - before
            } else {
                after - reached * step
            };
            (span.count, span.step) = ((reached - passed) as u32, step);
            (before, passed) = (after, reached);
        }
    }

    /// The length of each span's list, and the lists. With `tables`, those that [have one](has_table) get
    /// that, as `spacing.wgsl` reads it.
    pub fn lists(&self, tables: bool) -> (Vec<u32>, Vec<f32>) {
        let mut lists = Vec::with_capacity(if tables {
            5 * self.spans.len() + 2 * self.intervals.len()
        } else {
            self.vertices as usize
        });
        let add = |(index, spaced): (usize, &SpacedSpan)| {
            let start = lists.len();
            if tables && has_table(&self.curves.spans[index]) {
                self.write_table(spaced, &mut lists);
            } else {
                self.write_parameters(index, spaced, &mut lists);
            }
            (lists.len() - start) as u32
        };
        ((self.first_span..).zip(&self.spans).map(add).collect(), lists)
    }

    fn write_table(&self, span: &SpacedSpan, list: &mut Vec<f32>) {
        let inverse = span.length.max(f64::MIN_POSITIVE).recip();
        let share = |distance: f64| (distance * inverse).min(2.0) as f32;
        list.extend([span.count, span.has_start.into()].map(f32::from_bits));
        if span.count > 0 {
            list.extend([share(span.first), share(span.step), span.length as f32]);
            let intervals = &self.intervals[span.intervals.clone()];
            intervals.iter().for_each(|part| list.extend([part.end as f32, share(part.reached)]));
        }
    }

    fn write_parameters(&self, index: usize, span: &SpacedSpan, list: &mut Vec<f32>) {
        let start = f32::from(span.is_reversed);
        list.extend(span.has_start.then_some(start));
        if span.count > 0 {
            let bezier = self.curves.bezier(index);
            let ruler = Ruler::new(if span.is_reversed { bezier.reversed() } else { bezier });
            let intervals = &self.intervals[span.intervals.clone()];
            list.extend((0..span.count).map(|i| {
                let steps = if span.is_reversed { span.count - 1 - i } else { i };
                ruler.locate(intervals, span.first + f64::from(steps) * span.step) as f32
            }));
        }
        list.extend(self.curves.spans[index].has(Span::LAST).then_some(1.0 - start));
    }
}
