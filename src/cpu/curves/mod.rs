//! Tessellating curves.

mod count;
mod count_sweep;
mod emit;
mod emit_sweep;
mod span_lanes;
pub(crate) mod tessellate;
