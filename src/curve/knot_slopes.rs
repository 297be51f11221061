//! The slopes that make a piecewise cubic through points natural, monotone or Catmull-Rom.
//!
//! Each takes at least two points, with `x` rising.

fn secants(x: &[f64], y: &[f64]) -> (Vec<f64>, Vec<f64>) {
    x.windows(2)
        .zip(y.windows(2))
        .map(|(x, y)| (x[1] - x[0], (y[1] - y[0]) / (x[1] - x[0])))
        .unzip()
}

/// No curvature at the ends, and none of its jumps between.
pub(crate) fn natural(x: &[f64], y: &[f64]) -> Vec<f64> {
    let (h, secant) = secants(x, y);
    let n = x.len() - 1;
    let mut q = vec![0.0; n + 1];
    let mut second = vec![0.0; n + 1];
    for k in 1..n {
        let lambda = h[k - 1] / (h[k - 1] + h[k]);
        let pivot = lambda * q[k - 1] + 2.0;
        q[k] = (lambda - 1.0) / pivot;
        second[k] = (6.0 * (secant[k] - secant[k - 1]) / (h[k - 1] + h[k])
            - lambda * second[k - 1])
            / pivot;
    }
    for k in (1..n).rev() {
        second[k] += q[k] * second[k + 1];
    }
    let last = secant[n - 1] + h[n - 1] * second[n - 1] / 6.0;
    (0..n)
        .map(|k| secant[k] - h[k] * (2.0 * second[k] + second[k + 1]) / 6.0)
        .chain([last])
        .collect()
}

/// Fritsch and Butland's weighted harmonic means, with the ends as in SciPy's `PchipInterpolator`.
pub(crate) fn monotone(x: &[f64], y: &[f64]) -> Vec<f64> {
    let (h, secant) = secants(x, y);
    let n = x.len() - 1;
    if n == 1 {
        return vec![secant[0]; 2];
    }
    let agree = |a: f64, b: f64| (a > 0.0 && b > 0.0) || (a < 0.0 && b < 0.0);
    let end = |near: usize, far: usize| {
        let slope =
            ((2.0 * h[near] + h[far]) * secant[near] - h[near] * secant[far]) / (h[near] + h[far]);
        match () {
            () if !agree(slope, secant[near]) => 0.0,
            () if !agree(secant[near], secant[far]) && slope.abs() > 3.0 * secant[near].abs() => {
                3.0 * secant[near]
            }
            () => slope,
        }
    };
    let inner = (1..n).map(|k| {
        let (before, after) = (2.0 * h[k] + h[k - 1], h[k] + 2.0 * h[k - 1]);
        if agree(secant[k - 1], secant[k]) {
            (before + after) / (before / secant[k - 1] + after / secant[k])
        } else {
            0.0
        }
    });
    [end(0, 1)].into_iter().chain(inner).chain([end(n - 1, n - 2)]).collect()
}

/// The slope from each point's one neighbour to its other, one-sided at the ends.
pub(crate) fn catmull_rom(x: &[f64], y: &[f64]) -> Vec<f64> {
    let neighbours = (0..x.len()).map(|k| (k.saturating_sub(1), (k + 1).min(x.len() - 1)));
    neighbours.map(|(before, after)| (y[after] - y[before]) / (x[after] - x[before])).collect()
}
