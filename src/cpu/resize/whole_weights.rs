//! Weights as 16-bit whole numbers, for sums of bytes.

use crate::raster::SampleType;

/// The weights of two taps in a row.
pub(super) type Pair = [i16; 2];

/// Hands `put` each weight as a whole number, and returns what scales their sums to means. None if
/// the rounding could move a result too far.
pub(super) fn round(
    weights: &[f32],
    largest_sample: f32,
    mut put: impl FnMut(usize, i16),
) -> Option<f32> {
    /// Adding it rounds a small float, and leaves the result in the lowest bits.
    const ROUNDING: f32 = (3 << 22) as f32;
    let (largest, magnitude) = weights.iter().fold((0.0, 0.0), |(largest, magnitude), weight| {
        (if weight.abs() > largest { weight.abs() } else { largest }, magnitude + weight.abs())
    });
    let room = i32::MAX as f32 / largest_sample - weights.len() as f32;
    let one = f32::min(32_767.0 / largest, room / magnitude);
    let (mut total, mut error) = (0, 0.0);
    for (tap, weight) in weights.iter().enumerate() {
        let whole = (weight * one + ROUNDING).to_bits() as i16;
        put(tap, whole);
        total += i32::from(whole);
        error += (f32::from(whole) - weight * one).abs();
    }
    // Dividing by the total makes the errors sum to 0, so they act on half the range.
    let worst = (error + (total as f32 - one).abs() * magnitude) / total as f32 / 2.0;
    (f64::from(worst) <= SampleType::U8.slack()).then(|| 1.0 / total as f32)
}
