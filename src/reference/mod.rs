//! The judge of the other back ends: scalar f64, and plainly the formulas.

mod compose;
pub(crate) mod gather;
mod network;
pub(crate) mod paint;
pub(crate) mod pixels;
pub(crate) mod resize;
pub(crate) mod signal;
pub(crate) mod stroke;
pub(crate) mod tessellate;
pub(crate) mod upscale;
