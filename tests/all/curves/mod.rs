//! Curves, polylines and strokes.

mod families;
mod nurbs_and_arcs;
mod paths_and_slices;
mod recorded;
mod shared_edges;
mod strokes;
mod tessellate;
