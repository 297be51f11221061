//! The judge of the other back ends: scalar f64, and plainly the formulas.

pub(crate) mod curves;
pub(crate) mod model;
pub(crate) mod network;
pub(crate) mod paint;
pub(crate) mod pixels;
pub(crate) mod resize;
pub(crate) mod signal;
pub(crate) mod warp;
