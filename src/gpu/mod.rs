//! The WGSL back end.

mod adapter;
mod binder;
mod cache;
mod compatibility;
pub(crate) mod curves;
mod device;
mod enlarge;
mod error_scopes;
#[cfg(any(test, feature = "self-test"))]
mod faults;
mod gather;
mod gl_textures;
pub(crate) mod host_gather;
pub(crate) mod host_resize;
pub(crate) mod host_upscale;
mod image;
mod mips;
mod network;
mod occupancy;
mod paint;
mod passes;
mod pipeline;
pub(crate) mod rates;
mod read_backs;
mod recorded_resize;
mod recorded_tiles;
mod resize_recipe;
mod scan;
mod separable;
mod shader;
mod slot;
#[cfg(test)]
pub(crate) mod testing;
mod tile_queue;
pub(crate) mod transfers;
mod upload;
mod upscale;
#[cfg(test)]
mod validate;
#[cfg(test)]
mod variants;
mod waiting;
mod work_buffers;

pub use adapter::{adapters, adapters_async};
pub(crate) use adapter::{hardware_adapter, may_have_hardware, named_adapter, named_adapter_async};
pub use curves::{GpuCurves, GpuStatus, GpuStrokeMesh, GpuStrokes};
pub use device::Gpu;
pub use image::GpuImage;
pub use mips::GpuMips;
pub(crate) use paint::attachment;
pub use paint::{PaintStatistics, PaintTarget, Painter};
pub use recorded_resize::GpuResize;
pub(crate) use waiting::{CAN_WAIT, check_can_wait};
