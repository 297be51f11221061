//! Curves, polylines and strokes.

mod families;
mod nurbs_and_arcs;
mod paths_and_slices;
#[cfg(feature = "polygons")]
mod polygons;
mod queries;
mod recorded;
mod shared_edges;
mod spacing;
mod strokes;
mod tessellate;
