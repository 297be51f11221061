//! The values of other programs, which `scripts/make_expected.py` made.

use serde_json::Value;
use std::sync::LazyLock;

pub static EXPECTED: LazyLock<Value> =
    LazyLock::new(|| serde_json::from_str(include_str!("../../data/expected.json")).unwrap());

/// All the numbers in a value, however they are nested.
pub fn numbers(value: &Value) -> Vec<f64> {
    value.as_array().map_or_else(
        || vec![value.as_f64().unwrap()],
        |items| items.iter().flat_map(numbers).collect(),
    )
}

#[track_caller]
pub fn assert_close<T: Copy + Into<f64>>(
    got: &[T],
    expected: &[f64],
    bound: f64,
    what: impl std::fmt::Display,
) {
    assert_eq!(got.len(), expected.len(), "{what}");
    for (i, (&got, expected)) in got.iter().zip(expected).enumerate() {
        assert!(
            (got.into() - expected).abs() <= bound,
            "{what}: value {i} is {}, not {expected}",
            got.into()
        );
    }
}
