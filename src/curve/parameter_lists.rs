//! Vertex parameters that the host chooses, in f64, and the back ends only evaluate.

use super::measure::spacing::{SpacedCurves, Spacing};
use super::{Bezier, Curves, Span};
use crate::parallel;
use crate::{Limits, Result};

/// The most of what is left of a span that a compact step takes, unless it takes all. The last step
/// is then no sliver, which a stroke could not join smoothly.
pub(crate) const MOST_OF_THE_REST: f32 = 0.75;

/// For each span, its vertices' parameters on its [canonical](Bezier::canonical) form. So they fall,
/// if that is its reverse. Only a curve's last span has a vertex at its end. On a span that is no cubic, a
/// parameter may be [counted from the end](Bezier::point_from_either_end).
#[derive(Clone, Debug, Default)]
pub(crate) struct ParameterLists {
    /// Where each span's parameters start, and then their number.
    pub starts: Vec<u32>,
    pub parameters: Vec<f32>,
    /// Whether the spans that [can](super::has_table) have a table of distances in the place of parameters.
    pub has_tables: bool,
    pub vertices: usize,
}

impl ParameterLists {
    pub fn of(&self, span: usize) -> &[f32] {
        &self.parameters[self.starts[span] as usize..self.starts[span + 1] as usize]
    }

    /// From parts that each have the length of some spans' lists, and those lists.
    pub fn joined(parts: &[(Vec<u32>, Vec<f32>)]) -> Self {
        let lists: Vec<&[f32]> = parts.iter().map(|(_, lists)| lists.as_slice()).collect();
        let parameters = lists.concat();
        let starts = running_sum(parts.iter().flat_map(|(counts, _)| counts.iter().copied()));
        Self { starts, vertices: parameters.len(), parameters, has_tables: false }
    }

    pub fn steps(curves: &Curves, count: u32, limits: &Limits) -> Result<Self> {
        limits.check_vertices((f64::from(count) + 1.0) * curves.len() as f64)?;
        let count = u64::from(count);
        let add_curve = |(mut counts, mut parameters): (Vec<u32>, Vec<f32>), curve: usize| {
            let is_reversed = |span: usize| curves.bezier(span).canonical().is_reversed;
            let reversed: Vec<bool> = curves.spans_of(curve..curve + 1).map(is_reversed).collect();
            let first = counts.len();
            counts.resize(first + reversed.len(), 0);
            for along in (0..=count).map(|step| step * reversed.len() as u64) {
                let span = ((along / count) as usize).min(reversed.len() - 1);
                let into = along - span as u64 * count;
                let into = if reversed[span] { count - into } else { into };
                counts[first + span] += 1;
                parameters.push((into as f64 / count as f64) as f32);
            }
            (counts, parameters)
        };
        let shares = parallel::shares(curves.len());
        Ok(Self::joined(&parallel::map(shares, |share| share.fold(Default::default(), add_curve))))
    }

    pub fn spacing(
        curves: &Curves,
        spacing: Spacing,
        has_tables: bool,
        limits: &Limits,
    ) -> Result<Self> {
        let shares = parallel::shares(curves.len());
        let parts =
            parallel::briefly(shares, |share| Ok(SpacedCurves::new(curves, share, spacing)))?;
        let vertices: f64 = parts.iter().map(|part| part.vertices).sum();
        limits.check_vertices(vertices)?;
        let lists = parallel::briefly(&parts, |part| Ok(part.lists(has_tables)))?;
        Ok(Self { has_tables, vertices: vertices as usize, ..Self::joined(&lists) })
    }

    /// The longest steps that keep the tolerance, for the spans in `which`, and none for the rest.
    pub fn longest_steps(curves: &Curves, which: &[u32], tolerance: f64) -> Self {
        if which.is_empty() {
            return Self::default();
        }
        let walk = |index: &u32| {
            let span = curves.bezier(*index as usize).canonical();
            let mut parameters = longest_steps(span, tolerance);
            if span.is_reversed {
                parameters.reverse();
            }
            if !curves.spans[*index as usize].has(Span::LAST) {
                parameters.pop();
            }
            parameters
        };
        let lists: Vec<Vec<f32>> = parallel::map(which, walk);
        let mut counts = vec![0; curves.spans.len()];
        which
            .iter()
            .zip(&lists)
            .for_each(|(index, list)| counts[*index as usize] = list.len() as u32);
        Self::joined(&[(counts, lists.concat())])
    }
}

fn running_sum(counts: impl Iterator<Item = u32>) -> Vec<u32> {
    let sums = counts.scan(0_u32, |sum, count| {
        *sum = sum.saturating_add(count);
        Some(*sum)
    });
    std::iter::once(0).chain(sums).collect()
}

/// The parameters from 0 to 1. An equal step is always safe, and longer ones are tried.
fn longest_steps(span: Bezier, tolerance: f64) -> Vec<f32> {
    let safe = 1.0 / span.steps(tolerance);
    let allowed = tolerance - span.rounding();
    let mut parameters = vec![0.0];
    let mut start = 0.0;
    let mut guess = 1.0_f64;
    while start < 1.0 {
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
        guess = good;
        let longest = f64::from(MOST_OF_THE_REST) * (1.0 - start);
        let passes = |step: f64| step <= safe || span.stray(start, end_of(step)) <= allowed;
        start = if end_of(good) == 1.0 || span.stray(start, 1.0) <= allowed {
            1.0
        } else {
            end_of(if good > longest && passes(longest) { longest } else { good })
        };
        parameters.push(start as f32);
    }
    parameters
}
