//! Polylines that stay on the caller's device.

use super::buffers::CurveBuffer;
use super::recorded_job::{RecordedJob, recorded_job_methods};
use super::status::{Capacity, GpuStatus};
use super::variant::Topology;
use crate::{Affine, Curves, Gpu, Result, Tessellate};
use wgpu::{Buffer, CommandEncoder};

/// Polylines that are made on the device and stay there, ready to draw as a line list.
///
/// The buffers are replaced when the capacity or the curves grow, so ask for them each frame.
///
/// ```
/// use respline::{Affine, Curves, Gpu, Tessellate, wgpu};
/// fn frame(gpu: &Gpu, curves: &Curves, encoder: &mut wgpu::CommandEncoder) -> respline::Result<()> {
///     let mut lines = gpu.plan_curves(curves, &Tessellate::tolerance(0.25))?; // Keep this.
///     lines.set_transform(Affine::scaling(1.5, 1.5))?;
///     lines.record(encoder);
///     // In a render pass: `lines.draw(&mut pass)`.
///     Ok(())
/// }
/// ```
pub struct GpuCurves {
    recorded: RecordedJob,
    options: Tessellate,
}

impl Gpu {
    /// Uploads curves, with room for all their vertices as they are, untransformed.
    ///
    /// Steps by arc length are chosen here, on the host, and do not follow later changes to the
    /// points or the transform. Spans above degree 3 and rational ones take equal steps even when compact.
    pub fn plan_curves(&self, curves: &Curves, options: &Tessellate) -> Result<GpuCurves> {
        let mut job = GpuCurves { recorded: RecordedJob::new(self)?, options: *options };
        job.set_curves(curves).map(|()| job)
    }
}

impl GpuCurves {
    recorded_job_methods!();

    /// Uploads other curves into the same buffers, which grow if they must. Their own points are used.
    pub fn set_curves(&mut self, curves: &Curves) -> Result<()> {
        self.recorded.load(curves, &self.options, Topology::Lines, &[])
    }

    /// [`set_transform`](Self::set_transform) for 3-D curves: the rows of a 3×4 affine map.
    pub fn set_transform_3d(&mut self, rows: [[f64; 4]; 3]) -> Result<()> {
        self.recorded.set_transform(rows)
    }

    /// The vertices that there is room for.
    pub fn capacity(&self) -> u32 {
        self.recorded.job.capacity().vertices
    }

    /// Sets the room for vertices. A zoom by z needs up to √z times as many.
    pub fn set_capacity(&mut self, vertices: u32) -> Result<()> {
        self.recorded.prepare(Capacity { vertices, triangles: 0 })
    }

    /// Two or three `f32` a vertex, with no padding. Like the other outputs, it can also be bound
    /// as storage and copied from.
    pub fn vertices(&self) -> &Buffer {
        self.recorded.job.buffer(CurveBuffer::Vertices)
    }

    /// Unit tangents, laid out as the vertices are, if they were asked for.
    pub fn tangents(&self) -> Option<&Buffer> {
        self.options.tangents.then(|| self.recorded.job.buffer(CurveBuffer::Tangents))
    }

    /// An `f32` parameter for each vertex, if they were asked for.
    pub fn parameters(&self) -> Option<&Buffer> {
        self.options.parameters.then(|| self.recorded.job.buffer(CurveBuffer::Parameters))
    }

    /// Two `u32` for each segment.
    pub fn indices(&self) -> &Buffer {
        self.recorded.job.buffer(CurveBuffer::Indices)
    }

    /// A `u32` for each curve, its first vertex, and then the number of vertices.
    pub fn curve_offsets(&self) -> &Buffer {
        self.recorded.job.buffer(CurveBuffer::CurveOffsets)
    }

    /// The buffer and the offset for `draw_indexed_indirect`.
    pub fn draw_arguments(&self) -> (&Buffer, u64) {
        (self.recorded.job.buffer(CurveBuffer::Status), 0)
    }

    /// Draws every segment with your pipeline, with the vertices in slot 0.
    pub fn draw(&self, pass: &mut wgpu::RenderPass) {
        self.recorded.draw_indexed(pass, CurveBuffer::Vertices);
    }
}

impl std::fmt::Debug for GpuCurves {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("GpuCurves").field("capacity", &self.capacity()).finish_non_exhaustive()
    }
}
