//! Polynomial approximation of smooth functions.

use std::f64::consts::PI;
use std::ops::Range;

/// The polynomial through `f` at the Chebyshev points of `range`, lowest power first, and its
/// largest error there. `f` is never read at the ends, so it may jump at them.
pub(crate) fn fit_polynomial(
    f: impl Fn(f64) -> f64,
    range: Range<f64>,
    degree: usize,
) -> (Vec<f64>, f64) {
    let points = |count: usize| {
        let (middle, half) = ((range.start + range.end) / 2.0, (range.end - range.start) / 2.0);
        (0..count).map(move |i| middle - half * (PI * (i as f64 + 0.5) / count as f64).cos())
    };
    let nodes: Vec<f64> = points(degree + 1).collect();
    let mut c: Vec<f64> = nodes.iter().map(|&x| f(x)).collect();
    // Divided differences, then Newton's form multiplied out (Björck and Pereyra).
    for k in 1..=degree {
        for i in (k..=degree).rev() {
            c[i] = (c[i] - c[i - 1]) / (nodes[i] - nodes[i - k]);
        }
    }
    for k in (0..degree).rev() {
        for i in k..degree {
            c[i] -= nodes[k] * c[i + 1];
        }
    }
    let error = |x: f64| (c.iter().rev().fold(0.0, |sum, c| sum * x + c) - f(x)).abs();
    let worst = points(4 * (degree + 1)).map(error).max_by(f64::total_cmp).unwrap_or(0.0);
    (c, worst)
}
