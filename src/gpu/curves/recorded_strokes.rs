//! Strokes that stay on the caller's device.

use super::buffers::CurveBuffer;
use super::recorded_job::{RecordedJob, recorded_job_methods};
use super::status::{Capacity, GpuStatus, Status};
use super::variant::Topology;
use crate::curve::Pens;
use crate::{Affine, Curves, Gpu, Result, Stroke};
use wgpu::{Buffer, CommandEncoder};

/// Indexed stroke triangles that are made on the device and stay there, ready to draw.
///
/// Triangles face either way, and overlap where a stroke meets itself: turn culling off, and use a
/// depth or stencil test for strokes that are not opaque. The buffers are replaced when the capacity
/// or the curves grow, so ask for them each frame.
pub struct GpuStrokeMesh {
    recorded: RecordedJob,
    tolerance: f64,
}

/// The triangles of a [`GpuStrokeMesh`] as a list with no indices, which takes one more pass and
/// over twice the memory.
pub struct GpuStrokes {
    recorded: RecordedJob,
    tolerance: f64,
}

impl Gpu {
    /// Uploads 2-D curves with one stroke for all, or one each. The outline is within `tolerance`
    /// of the true one. Widths and the tolerance are measured after the transform.
    pub fn plan_stroke_mesh(
        &self,
        curves: &Curves,
        strokes: &[Stroke],
        tolerance: f64,
    ) -> Result<GpuStrokeMesh> {
        let mut job = GpuStrokeMesh { recorded: RecordedJob::new(self)?, tolerance };
        job.set_curves(curves, strokes).map(|()| job)
    }

    /// [`plan_stroke_mesh`](Self::plan_stroke_mesh), for a triangle list with no indices.
    pub fn plan_strokes(
        &self,
        curves: &Curves,
        strokes: &[Stroke],
        tolerance: f64,
    ) -> Result<GpuStrokes> {
        let mut job = GpuStrokes { recorded: RecordedJob::new(self)?, tolerance };
        job.set_curves(curves, strokes).map(|()| job)
    }
}

/// What the two kinds of strokes share.
macro_rules! stroke_job {
    ($name:ident, $topology:expr) => {
        impl $name {
            recorded_job_methods!();

            /// Uploads other curves or strokes into the same buffers, which grow if they must.
            pub fn set_curves(&mut self, curves: &Curves, strokes: &[Stroke]) -> Result<()> {
                let pens = Pens::new(curves, strokes, self.tolerance)?;
                self.recorded.load(curves, &pens.centre_line, $topology, &pens.list)
            }

            /// The polyline vertices and the triangles that there is room for.
            pub fn capacity(&self) -> (u32, u32) {
                let Capacity { vertices, triangles } = self.recorded.job.capacity();
                (vertices, triangles)
            }

            /// Sets the room for polyline vertices and for triangles.
            pub fn set_capacity(&mut self, vertices: u32, triangles: u32) -> Result<()> {
                self.recorded.prepare(Capacity { vertices, triangles })
            }
        }

        impl std::fmt::Debug for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_struct(stringify!($name))
                    .field("capacity", &self.capacity())
                    .finish_non_exhaustive()
            }
        }
    };
}

stroke_job!(GpuStrokeMesh, Topology::Mesh);
stroke_job!(GpuStrokes, Topology::TriangleList);

impl GpuStrokeMesh {
    /// The [`StrokeVertex`](crate::StrokeVertex) of each curve in turn: one for each of its
    /// triangles, and two more.
    pub fn vertices(&self) -> &Buffer {
        self.recorded.job.buffer(CurveBuffer::MeshVertices)
    }

    /// Three `u32` for each triangle, in the order of the curves.
    pub fn indices(&self) -> &Buffer {
        self.recorded.job.buffer(CurveBuffer::Indices)
    }

    /// The buffer and the offset for `draw_indexed_indirect`.
    pub fn draw_arguments(&self) -> (&Buffer, u64) {
        (self.recorded.job.buffer(CurveBuffer::Status), 0)
    }

    /// Draws every triangle with your pipeline, with the vertices in slot 0.
    pub fn draw(&self, pass: &mut wgpu::RenderPass) {
        self.recorded.draw_indexed(pass, CurveBuffer::MeshVertices);
    }
}

impl GpuStrokes {
    /// Three [`StrokeVertex`](crate::StrokeVertex) for each triangle, in the order of the curves.
    pub fn vertices(&self) -> &Buffer {
        self.recorded.job.buffer(CurveBuffer::TriangleList)
    }

    /// The buffer and the offset for `draw_indirect`.
    pub fn draw_arguments(&self) -> (&Buffer, u64) {
        let offset = std::mem::offset_of!(Status, stroke_vertex_count);
        (self.recorded.job.buffer(CurveBuffer::Status), offset as u64)
    }

    /// Draws every triangle with your pipeline, with the vertices in slot 0.
    pub fn draw(&self, pass: &mut wgpu::RenderPass) {
        let (arguments, offset) = self.draw_arguments();
        pass.set_vertex_buffer(0, self.vertices().slice(..));
        pass.draw_indirect(arguments, offset);
    }
}
