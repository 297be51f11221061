//! Roots of polynomials between 0 and 1.

/// Those of `a·t² + b·t + c`, in either order.
#[inline]
pub(in crate::curve) fn quadratic_roots(a: f64, b: f64, c: f64) -> impl Iterator<Item = f64> {
    // This form stays exact as `a` vanishes, and gives no root where all three do.
    let q = -0.5 * (b + (b * b - 4.0 * a * c).sqrt().copysign(b));
    [q / a, c / q].into_iter().filter(|t| 0.0 < *t && *t < 1.0)
}

/// A polynomial's Bézier coefficients: at least two, in an array or a vector.
pub(super) trait Coefficients: AsRef<[f64]> + AsMut<[f64]> + Clone {}

impl<C: AsRef<[f64]> + AsMut<[f64]> + Clone> Coefficients for C {}

/// The value and the slope at `t`.
#[inline]
fn evaluate(mut coefficients: impl Coefficients, t: f64) -> (f64, f64) {
    let row = coefficients.as_mut();
    for len in (2..row.len()).rev() {
        (0..len).for_each(|i| row[i] += t * (row[i + 1] - row[i]));
    }
    (row[0] + t * (row[1] - row[0]), (row.len() - 1) as f64 * (row[1] - row[0]))
}

#[inline]
fn halves<C: Coefficients>(mut second: C) -> [C; 2] {
    let mut first = second.clone();
    let row = second.as_mut();
    for len in (1..row.len()).rev() {
        (0..len).for_each(|i| row[i] = 0.5 * (row[i] + row[i + 1]));
        first.as_mut()[row.len() - len] = row[0];
    }
    [first, second]
}

/// The one place where it rises through 0, by Newton's method inside a bracket.
#[inline]
fn only_rise(coefficients: &impl Coefficients) -> f64 {
    let row = coefficients.as_ref();
    // It starts where the control polygon crosses.
    let before = row.iter().take_while(|value| **value < 0.0).count() - 1;
    let mut t =
        (before as f64 + row[before] / (row[before] - row[before + 1])) / (row.len() - 1) as f64;
    let (mut low, mut high) = (0.0, 1.0);
    for _ in 0..100 {
        let (value, slope) = evaluate(coefficients.clone(), t);
        *if value < 0.0 { &mut low } else { &mut high } = t;
        let next = t - value / slope;
        if (next - t).abs() <= 1e-7 * t {
            return next.clamp(low, high);
        }
        t = if low < next && next < high { next } else { 0.5 * (low + high) };
    }
    t
}

/// Visits each parameter at which a polynomial rises through 0.
pub(super) fn for_each_rise(coefficients: impl Coefficients, visit: &mut impl FnMut(f64)) {
    rises_between(coefficients, 0.0, 1.0, visit);
}

fn rises_between<C: Coefficients>(part: C, start: f64, width: f64, visit: &mut impl FnMut(f64)) {
    let row = part.as_ref();
    // It has no more roots than its coefficients have changes of sign.
    match row.windows(2).filter(|two| (two[0] < 0.0) != (two[1] < 0.0)).count() {
        0 => {}
        1 if row[0] >= 0.0 => {}
        1 => visit(start + width * only_rise(&part)),
        _ if width < 1e-18 => visit(start),
        _ => {
            let [first, second] = halves(part);
            rises_between(first, start, width / 2.0, visit);
            rises_between(second, start + width / 2.0, width / 2.0, visit);
        }
    }
}
