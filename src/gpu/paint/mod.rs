//! The painter: a scene's copy on the device, its flattening, and its drawing.

mod arena;
mod cubics;
mod drawing;
mod estimate;
mod fitting;
mod flattening;
mod mirror;
mod packed_groups;
mod packed_scene;
mod packed_styles;
mod painter;
pub(super) mod records;
pub(super) mod shaders;
mod target;

pub(crate) use drawing::attachment;
pub use painter::{PaintStatistics, Painter};
pub use target::PaintTarget;
