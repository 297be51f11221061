//! Polygons from polylines: their triangles, unions and intersections. Knows no back end.

#[cfg(feature = "files")]
mod cutter;
mod region;
mod triangles;

#[cfg(feature = "files")]
pub(crate) use cutter::Cutter;
pub(crate) use region::Region;
pub use triangles::FillMesh;

pub(crate) type Vertex = [f64; 2];
