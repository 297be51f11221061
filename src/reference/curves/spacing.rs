//! The places of evenly spaced vertices, by adding up the chords of a very fine polyline.

use crate::Difference;
use crate::curve::{Bezier, Curves, Point, Spacing, add_scaled, length, subtract};

/// A part is a chord once its control polygon is longer by less than this share of the whole span's.
const STRAIGHT: f64 = 1e-10;
/// The sum of the chords is then within this share of the length.
const SHORTFALL: f64 = 1e-6;

/// Control points with their weights.
type Part = Vec<(Point, f64)>;

fn polygon_length(part: &Part) -> f64 {
    part.windows(2).map(|two| length(subtract(two[1].0, two[0].0))).sum()
}

/// By De Casteljau's algorithm. It needs no parameter, which heavy weights would leave too few digits.
fn halves(mut row: Part) -> [Part; 2] {
    let (mut first, mut second) = (Vec::new(), Vec::new());
    while let Some(last) = row.last() {
        first.push(row[0]);
        second.push(*last);
        for i in 1..row.len() {
            let [(a, u), (b, v)] = [row[i - 1], row[i]];
            row[i - 1] = (add_scaled(a, subtract(b, a), v / (u + v)), u.midpoint(v));
        }
        row.pop();
    }
    second.reverse();
    [first, second]
}

/// Visits each chord's start, and the way from there to its end.
fn for_each_chord(spans: &[Bezier], mut visit: impl FnMut(Point, Point)) {
    for span in spans {
        let whole: Part = (0..=span.degree()).map(|i| (span.offset(i), span.weight(i))).collect();
        let allowed = STRAIGHT * polygon_length(&whole);
        let mut parts = vec![whole];
        while let Some(part) = parts.pop() {
            let chord = subtract(part[span.degree()].0, part[0].0);
            if polygon_length(&part) - length(chord) <= allowed {
                visit(add_scaled(span.control(0), part[0].0, 1.0), chord);
            } else {
                parts.extend(halves(part).into_iter().rev());
            }
        }
    }
}

/// How far some vertices are from the multiples of `step`. The last should be at the end.
fn furthest(spans: &[Bezier], step: f64, got: &[Point]) -> f64 {
    let last = spans[spans.len() - 1];
    let mut places = vec![last.control(last.degree()); got.len()];
    let (mut walked, mut next) = (0.0, 0);
    for_each_chord(spans, |start, chord| {
        let size = length(chord);
        while next + 1 < got.len() && next as f64 * step < walked + size {
            places[next] = add_scaled(start, chord, (next as f64 * step - walked) / size);
            next += 1;
        }
        walked += size;
    });
    let distances = got.iter().zip(places).map(|(got, place)| length(subtract(*got, place)));
    distances.max_by(f64::total_cmp).unwrap_or_default()
}

pub(super) fn compare(
    curves: &Curves,
    spacing: Spacing,
    curve: usize,
    mut got: &[Point],
) -> Difference {
    let all: Vec<Bezier> = curves.spans_of(curve..curve + 1).map(|i| curves.bezier(i)).collect();
    let mut worst = Difference::NONE;
    for spans in spacing.stretches(&all).map(|stretch| &all[stretch]) {
        let mut total = 0.0;
        for_each_chord(spans, |_, chord| total += length(chord));
        // A parameter in f32, and the chords, are each off by a share of the length.
        let bound =
            spans.iter().map(Bezier::rounding).fold(0.0, f64::max) + 3.0 * SHORTFALL * total;
        // A length that is about a whole number of steps may have been taken either way.
        let [fewest, most] = [1.0 - SHORTFALL, 1.0 + SHORTFALL]
            .map(|factor| (factor * total / spacing.distance).ceil().max(1.0) as usize);
        let counts = if spacing.corner.is_some() {
            fewest..=most
        } else {
            let own = got.len().saturating_sub(1).clamp(fewest, most);
            own..=own
        };
        let tries = counts.map(|count| {
            let steps = count as f64;
            let step = if spacing.is_fixed { spacing.distance } else { total / steps };
            let own = got.get(..=count);
            (own.map_or(f64::INFINITY, |own| furthest(spans, step, own)), count)
        });
        let (distance, steps) = tries.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
        worst = worst.worse(Difference::new(distance, bound));
        got = got.get(steps..).unwrap_or_default();
    }
    worst.worse(Difference::new(if got.len() == 1 { 0.0 } else { f64::INFINITY }, 0.0))
}
