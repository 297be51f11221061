//! Keeping the noise of f64 out of coordinates that were short decimals.

use crate::Affine;
use crate::files::text::Number;

/// For a drawing's file, in which `inf` is no number. A width may overflow when it is scaled.
pub(super) fn number(x: f64) -> Number {
    Number(if x.is_nan() { 0.0 } else { x.clamp(f64::MIN, f64::MAX) })
}

/// `x`, to the 14 digits that a few operations on numbers as large as `size` leave right.
pub(super) fn tidy(x: f64, size: f64) -> f64 {
    // Powers of ten are exact up to 22, and so the quotient prints as its few digits.
    let digits = 14.0 - size.log10().ceil();
    if !(0.0..=22.0).contains(&digits) {
        return x;
    }
    let scale = 10_f64.powi(digits as i32);
    (x * scale).round() / scale
}

pub(super) fn sum(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 { a + b } else { tidy(a + b, a.abs().max(b.abs())) }
}

pub(super) fn product(a: f64, b: f64) -> f64 {
    if a == 1.0 || b == 1.0 { a * b } else { tidy(a * b, (a * b).abs()) }
}

pub(super) fn apply(map: Affine, [x, y]: [f64; 2]) -> [f64; 2] {
    if map == Affine::IDENTITY {
        return [x, y];
    }
    map.rows.map(|[a, b, c]| tidy(a * x + b * y + c, (a * x).abs().max((b * y).abs()).max(c.abs())))
}
