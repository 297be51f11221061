//! Tessellating curves.

mod count;
mod count_sweep;
mod emit;
mod emit_sweep;
mod spacing;
mod span_lanes;
pub(crate) mod tessellate;
