//! Values that repeat after a period.

/// Moves each by whole periods to lie nearest to the one before.
pub(super) fn unwrap(values: &mut [f64], period: f64) {
    for i in 1..values.len() {
        values[i] += period * ((values[i - 1] - values[i]) / period).round();
    }
}

/// Into the period that starts at `least`, without the noise that adding periods has left.
pub(super) fn wrap(value: f64, least: f64, period: f64) -> f64 {
    let scale = 10_f64.powi(12 - period.log10().ceil() as i32);
    let tidy = |x: f64| (x * scale).round() / scale;
    let wrapped = tidy(least + (value - least).rem_euclid(period));
    if wrapped == tidy(least + period) { least } else { wrapped }
}
