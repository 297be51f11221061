//! A fill's coverage, from the mean winding number in each pixel.

use super::polyline::Polyline;
use super::{Ink, Inks};
use crate::FillRule;

/// The area of a row's part that is left of `x` and right of an edge, over the edge's height. The
/// edge's ends are at `left` and `right`.
fn area_left_of(x: f64, left: f64, right: f64) -> f64 {
    if x <= left {
        0.0
    } else if x < right {
        (x - left).powi(2) / (2.0 * (right - left))
    } else {
        x - (left + right) / 2.0
    }
}

pub(super) fn cover(lines: &[Polyline], rule: FillRule, [width, height]: [usize; 2]) -> Inks {
    let mut windings = std::collections::HashMap::<usize, Vec<f64>>::new();
    for knots in lines.iter().map(|line| &line.knots) {
        for (start, end) in knots.iter().zip(knots.iter().cycle().skip(1)) {
            let ([x0, y0], [x1, y1]) = (start.point, end.point);
            let rows = y0.min(y1).floor() as usize..(y0.max(y1).ceil() as usize).min(height);
            for row in rows.filter(|_| y0 != y1) {
                let [top, bottom] = [y0, y1].map(|y| y.clamp(row as f64, row as f64 + 1.0));
                let [a, b] = [top, bottom].map(|y| x0 + (x1 - x0) * (y - y0) / (y1 - y0));
                let area = |x: usize| area_left_of(x as f64, a.min(b), a.max(b));
                let sums = windings.entry(row).or_insert_with(|| vec![0.0; width]);
                for (column, sum) in sums.iter_mut().enumerate() {
                    let is_past = column as f64 >= a.max(b);
                    *sum += (bottom - top)
                        * if is_past { 1.0 } else { area(column + 1) - area(column) };
                }
            }
        }
    }
    let ink = |winding: f64| {
        let coverage = match rule {
            FillRule::NonZero => winding.abs().min(1.0),
            FillRule::EvenOdd => (winding - 2.0 * (winding / 2.0).round()).abs(),
        };
        Ink { coverage, position: 0.0 }
    };
    let pixels = windings.into_iter().flat_map(|(row, sums)| {
        sums.into_iter().enumerate().map(move |(column, sum)| ([row, column], ink(sum)))
    });
    pixels.filter(|(_, ink)| ink.coverage > 1e-9).collect()
}
