//! Curves on the device: counting, the prefix sum, emitting and stroking.

mod host;
mod input;
mod job;
mod resident;
mod scan;
mod status;

pub(crate) use host::{stroke, tessellate};
pub(super) use job::Job;
pub use resident::{GpuCurves, GpuStrokes};
pub use status::GpuStatus;

#[cfg(test)]
pub(super) use {
    job::Params, job::shader_variants, scan::Level, scan::shaders as scan_shaders, status::Status,
};
