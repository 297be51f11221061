//! The painter: a scene's copy on the device, its flattening, and its drawing.

mod arena;
mod conic;
mod cubics;
mod drawing;
mod estimate;
mod fitting;
mod flattening;
mod layer;
mod mirror;
mod packed_groups;
mod packed_scene;
mod packed_shape;
mod packed_styles;
mod packed_trail;
mod painter;
mod passes;
pub(super) mod records;
pub(super) mod shaders;
mod statistics;
mod target;
mod tiling;

pub(crate) use drawing::attachment;
pub use painter::Painter;
pub use statistics::PaintStatistics;
pub use target::PaintTarget;
