//! The WGSL back end.

mod adapter;
mod cache;
mod compatibility;
pub(crate) mod curves;
mod device;
mod error_scopes;
#[cfg(any(test, feature = "self-test"))]
mod faults;
mod images;
pub(crate) mod model;
pub(crate) mod network;
mod occupancy;
mod paint;
mod pipeline;
pub(crate) mod rates;
mod read_backs;
mod recorded;
pub(crate) mod resize;
mod scan;
mod shader;
#[cfg(test)]
pub(crate) mod testing;
pub(crate) mod transfers;
mod waiting;
pub(crate) mod warp;

pub use adapter::{adapters, adapters_async};
pub(crate) use adapter::{hardware_adapter, may_have_hardware, named_adapter, named_adapter_async};
pub use curves::{GpuCurves, GpuStatus, GpuStrokeMesh, GpuStrokes};
pub use device::Gpu;
pub(crate) use paint::attachment;
pub use paint::{PaintStatistics, PaintTarget, Painter};
pub use recorded::image::GpuImage;
pub use recorded::mips::GpuMips;
pub use recorded::plan::GpuResize;
pub(crate) use waiting::{CAN_WAIT, check_can_wait};
