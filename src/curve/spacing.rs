//! Vertices at equal arc lengths, between a curve's ends or its corners.

use super::Bezier;
use super::arc_length::ArcLengths;
use super::bezier::{length, subtract};
use std::ops::Range;

/// Spans with no corner between them.
struct Stretch<'a> {
    /// Which of the curve's spans.
    spans: Range<usize>,
    /// Whether it is measured from its end. A stretch and its reverse choose the same place.
    is_reversed: bool,
    lengths: ArcLengths<'a>,
    steps: f64,
}

pub(super) struct Spacing<'a> {
    spans: Vec<Bezier<'a>>,
    stretches: Vec<Stretch<'a>>,
}

/// The spans that start at a turn of more than `degrees`. A span that is one point has no direction.
fn corners(spans: &[Bezier], degrees: f64) -> Vec<usize> {
    // Unit vectors at that angle are this far apart. Less than the margin is rounding.
    let apart = 2.0 * (degrees.to_radians() / 2.0).sin() + 1e-9;
    let moves = |i: &usize| (1..=spans[*i].degree()).any(|k| spans[*i].offset(k) != [0.0; 3]);
    let moving: Vec<usize> = (0..spans.len()).filter(moves).collect();
    let turn = |pair: &[usize]| subtract(spans[pair[1]].tangent(0.0), spans[pair[0]].tangent(1.0));
    moving.windows(2).filter(|pair| length(turn(pair)) > apart).map(|pair| pair[1]).collect()
}

impl<'a> Stretch<'a> {
    fn new(curve: &[Bezier<'a>], spans: Range<usize>, distance: f64) -> Self {
        let forward = curve[spans.clone()].to_vec();
        let backward: Vec<Bezier> = forward.iter().rev().map(|span| span.reversed()).collect();
        let numbers = |span: &Bezier<'a>| {
            let span = *span;
            (0..=span.degree()).map(move |i| (span.control(i), span.weight(i)))
        };
        let is_reversed = backward.iter().flat_map(numbers).lt(forward.iter().flat_map(numbers));
        let lengths = ArcLengths::new(if is_reversed { backward } else { forward });
        // A length that is a whole number of steps must not gain one from rounding.
        let steps = (lengths.total() / distance * (1.0 - 1e-12)).ceil().max(1.0);
        Self { spans, is_reversed, lengths, steps }
    }
}

impl<'a> Spacing<'a> {
    /// `corner` is the turn, in degrees, above which a joint keeps a vertex.
    pub fn new(spans: &[Bezier<'a>], distance: f64, corner: Option<f64>) -> Self {
        let corners = corner.map(|degrees| corners(spans, degrees)).unwrap_or_default();
        let bounds = [&[0], corners.as_slice(), &[spans.len()]].concat();
        let stretch = |pair: &[usize]| Stretch::new(spans, pair[0]..pair[1], distance);
        Self { spans: spans.to_vec(), stretches: bounds.windows(2).map(stretch).collect() }
    }

    pub fn steps(&self) -> f64 {
        self.stretches.iter().map(|stretch| stretch.steps).sum()
    }

    /// Visits each vertex but the last, with its span and its parameter on that span's canonical form.
    pub fn for_each_vertex(&self, visit: &mut dyn FnMut(usize, f64)) {
        for Stretch { spans, is_reversed, lengths, steps } in &self.stretches {
            // `t` runs along the span's reverse if `is_backward`.
            let mut visit = |span: usize, t: f64, is_backward: bool| {
                let is_canonical = self.spans[span].canonical().is_reversed == is_backward;
                visit(span, if is_canonical { t } else { 1.0 - t });
            };
            visit(spans.start, 0.0, false);
            for step in (1..*steps as u64).map(|step| step as f64) {
                let step = if *is_reversed { steps - step } else { step };
                let (passed, t) = lengths.locate(lengths.total() * step / steps);
                let span = if *is_reversed { spans.end - 1 - passed } else { spans.start + passed };
                visit(span, t, *is_reversed);
            }
        }
    }
}
