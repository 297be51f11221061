//! Curves on the device: counting, the prefix sum, emitting and stroking.

mod host_curves;
mod input;
mod job;
mod recorded_curves;
mod scan;
mod status;

pub(crate) use host_curves::{stroke, tessellate};
pub(super) use job::CurveJob;
pub use recorded_curves::{GpuCurves, GpuStrokes};
pub use status::GpuStatus;

#[cfg(test)]
pub(super) use {
    job::CurveParams, job::shader_variants, scan::ScanLevel, scan::shaders as scan_shaders,
    status::Status,
};
