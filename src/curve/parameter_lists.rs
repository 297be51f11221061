//! Vertex parameters that the host chooses, in f64, and the back ends only evaluate.

use super::arc_length::ArcLengths;
use super::{Bezier, Curves, Span};
use crate::parallel;
use crate::{Limits, Result};

/// Each span's own parameters. A curve's last span includes 1; no other does.
#[derive(Clone, Debug, Default)]
pub(crate) struct ParameterLists {
    /// Where each span's parameters start, and then their number.
    pub starts: Vec<u32>,
    pub parameters: Vec<f32>,
}

impl ParameterLists {
    pub fn of(&self, span: usize) -> &[f32] {
        &self.parameters[self.starts[span] as usize..self.starts[span + 1] as usize]
    }

    /// From each curve's vertices but the last, as a span of the curve and a parameter in it.
    fn from_curves<I: Iterator<Item = (usize, f64)>>(
        curves: &Curves,
        vertices: impl Fn(usize, &[Span]) -> I + Sync,
    ) -> Self {
        let add_curve = |(mut counts, mut parameters): (Vec<u32>, Vec<f32>), curve: usize| {
            let spans = &curves.spans[curves.spans_of(curve..curve + 1)];
            let first = counts.len();
            counts.resize(first + spans.len(), 0);
            for (span, t) in vertices(curve, spans).chain([(spans.len() - 1, 1.0)]) {
                counts[first + span] += 1;
                parameters.push(t as f32);
            }
            (counts, parameters)
        };
        let parts: Vec<(Vec<u32>, Vec<f32>)> =
            parallel::map(parallel::shares(curves.len()), |share| {
                share.fold(Default::default(), add_curve)
            });
        let starts = running_sum(parts.iter().flat_map(|(counts, _)| counts.iter().copied()));
        Self {
            starts,
            parameters: parts.into_iter().flat_map(|(_, parameters)| parameters).collect(),
        }
    }

    pub fn steps(curves: &Curves, count: u32, limits: &Limits) -> Result<Self> {
        limits.check_vertices((f64::from(count) + 1.0) * curves.len() as f64)?;
        let count = u64::from(count);
        Ok(Self::from_curves(curves, |_, spans| {
            let spans = spans.len() as u64;
            (0..count).map(move |j| {
                ((j * spans / count) as usize, (j * spans % count) as f64 / count as f64)
            })
        }))
    }

    pub fn spacing(curves: &Curves, distance: f64, limits: &Limits) -> Result<Self> {
        let lengths = |curve: usize| {
            ArcLengths::new(
                curves.spans[curves.spans_of(curve..curve + 1)]
                    .iter()
                    .map(|span| curves.bezier(span))
                    .collect(),
            )
        };
        // A length that is a whole number of steps must not gain one from rounding.
        let steps = parallel::map(0..curves.len(), |curve| {
            (lengths(curve).total() / distance * (1.0 - 1e-12)).ceil().max(1.0)
        });
        limits.check_vertices(steps.iter().sum::<f64>() + curves.len() as f64)?;
        Ok(Self::from_curves(curves, |curve, _| {
            let lengths = lengths(curve);
            let steps = steps[curve];
            (0..steps as u64).map(move |j| lengths.locate(lengths.total() * j as f64 / steps))
        }))
    }

    /// The longest steps that keep the tolerance, for the spans in `which`, and none for the rest.
    pub fn longest_steps(curves: &Curves, which: &[u32], tolerance: f64) -> Self {
        if which.is_empty() {
            return Self::default();
        }
        let walk = |index: &u32| {
            let span = &curves.spans[*index as usize];
            let mut parameters = longest_steps(curves.bezier(span), tolerance);
            parameters.extend(span.has(Span::LAST).then_some(1.0));
            parameters
        };
        let lists: Vec<Vec<f32>> = parallel::map(which, walk);
        let mut counts = vec![0; curves.spans.len()];
        which
            .iter()
            .zip(&lists)
            .for_each(|(index, list)| counts[*index as usize] = list.len() as u32);
        Self { starts: running_sum(counts.into_iter()), parameters: lists.concat() }
    }
}

fn running_sum(counts: impl Iterator<Item = u32>) -> Vec<u32> {
    let sums = counts.scan(0_u32, |sum, count| {
        *sum = sum.saturating_add(count);
        Some(*sum)
    });
    std::iter::once(0).chain(sums).collect()
}

/// The start of each step. An equal step is always safe, and longer ones are tried.
fn longest_steps(span: Bezier, tolerance: f64) -> Vec<f32> {
    let safe = 1.0 / span.steps(tolerance);
    let allowed = tolerance - span.rounding();
    let mut starts = Vec::new();
    let mut start = 0.0;
    let mut guess = 1.0_f64;
    while start < 1.0 {
        starts.push(start as f32);
        // Each end is tested as the f32 that will be evaluated.
        let end_of = |step: f64| f64::from((start + step).min(1.0) as f32);
        let (mut good, mut bad) = (safe, f64::INFINITY);
        while end_of(good) < 1.0 && bad > 1.02 * good {
            guess = if guess > good && guess < bad {
                guess
            } else if bad.is_finite() {
                (good * bad).sqrt()
            } else {
                1.3 * good
            };
            *if span.stray(start, end_of(guess)) <= allowed { &mut good } else { &mut bad } = guess;
        }
        start = if span.stray(start, 1.0) <= allowed { 1.0 } else { end_of(good) };
        guess = good;
    }
    starts
}
