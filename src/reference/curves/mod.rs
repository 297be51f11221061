//! Polylines and strokes.

mod spacing;
pub(crate) mod stroke;
pub(crate) mod tessellate;
