//! Measuring curves in f64: lengths, boxes, nearest points and even spacing.

pub(super) mod arc_length;
mod extremes;
pub(super) mod queries;
pub(super) mod roots;
pub(super) mod spacing;
