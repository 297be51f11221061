//! Curves on the device: counting, the prefix sum, emitting and stroking.

pub(super) mod buffers;
mod host_curves;
mod input;
mod job;
mod recorded_curves;
mod recorded_job;
mod recorded_strokes;
mod room;
mod status;
mod variant;

pub(crate) use host_curves::{stroke, tessellate};
pub use recorded_curves::GpuCurves;
pub use recorded_strokes::{GpuStrokeMesh, GpuStrokes};
pub use status::GpuStatus;

#[cfg(test)]
pub(super) use {input::SpanRecord, job::CurveParams, status::Status, variant::shader_variants};
