//! The WGSL back end.

mod adapter;
pub(crate) mod curves;
mod device;
pub(crate) mod gather;
mod image;
mod passes;
mod resident;
pub(crate) mod resize;
mod separable;
mod shader;
mod transfer;
#[cfg(test)]
mod validate;

pub use adapter::adapters;
pub(crate) use adapter::{hardware_adapter, named_adapter};
pub use curves::{GpuCurves, GpuStatus, GpuStrokes};
pub use device::Gpu;
pub use image::GpuImage;
pub use resident::GpuResize;
