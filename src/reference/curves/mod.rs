//! Polylines and strokes.

pub(crate) mod stroke;
pub(crate) mod tessellate;
