//! Strokes: how they are asked for, their triangles on the host, and the mesh.

pub(super) mod mesh;
pub(super) mod pen;
mod shapes;
pub(super) mod strip;
pub(super) mod sweep;
