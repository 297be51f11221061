//! Curves and strokes that stay on the caller's device.

use super::buffers::CurveBuffer;
use super::input::PackedSpans;
use super::job::{CurveJob, IDENTITY};
use super::status::{Capacity, GpuStatus, Status};
use super::variant::{Topology, Variant};
use crate::curve::{Curves, Pen, Stroke, Tessellate};
use crate::error::ensure;
use crate::gpu::Gpu;
use crate::gpu::device::lost;
use crate::gpu::image::check_slice;
use crate::parallel::lock;
use crate::{Affine, Limits, Result};
use std::sync::{Arc, Mutex};
use wgpu::{Buffer, BufferUsages as Usage, CommandEncoder};

/// What [`GpuCurves`] and [`GpuStrokes`] have in common.
struct RecordedJob {
    gpu: Gpu,
    job: CurveJob,
    options: Tessellate,
    /// Status read-backs that are not in use.
    idle: Arc<Mutex<Vec<Buffer>>>,
}

impl RecordedJob {
    fn new(gpu: &Gpu, options: Tessellate) -> Result<Self> {
        Ok(Self { gpu: gpu.clone(), job: CurveJob::new(gpu, None)?, options, idle: Arc::default() })
    }

    fn load(&mut self, curves: &Curves, topology: Topology, pens: &[Pen]) -> Result<()> {
        let sampling = self.options.unchecked_sampling(curves, &Limits::default())?;
        let input = PackedSpans::whole(curves, &sampling, 0..curves.spans.len());
        let Tessellate { tangents, parameters, .. } = self.options;
        let variant = Variant { topology, tangents, parameters, ..Variant::default() };
        // An estimate is no reason to fail: the status tells if the room is really too small.
        let room = |bytes: usize| (self.gpu.binding_bytes() / bytes) as f64;
        let vertices = sampling.most_vertices(curves).min(room(16));
        let arcs: f64 = pens.iter().map(|pen| 4.0 + 7.0 / f64::from(pen.sin).max(1e-3)).sum();
        let triangles =
            if topology == Topology::Strokes { (6.0 * vertices + arcs).min(room(36)) } else { 0.0 };
        let capacity = self
            .job
            .capacity()
            .max(Capacity { vertices: vertices as u32, triangles: triangles as u32 });
        self.gpu.scoped(|| {
            self.job.load(&self.gpu, &input, &sampling, variant, pens)?;
            self.job.prepare(&self.gpu, capacity)
        })
    }

    fn prepare(&mut self, capacity: Capacity) -> Result<()> {
        self.gpu.scoped(|| self.job.prepare(&self.gpu, capacity))
    }

    fn set_points(&mut self, slice: wgpu::BufferSlice) -> Result<()> {
        check_slice(slice, self.job.point_bytes as u64, &self.gpu.state.limits)
            .map_err(|error| error.about("control points"))?;
        self.job.points =
            Some((slice.buffer().clone(), slice.offset())).filter(|_| self.job.point_bytes > 0);
        self.prepare(self.job.capacity())
    }

    fn set_transform(&mut self, rows: [[f64; 4]; 3]) -> Result<()> {
        let transform = rows.map(|row| row.map(|x| x as f32));
        ensure!(
            transform.as_flattened().iter().all(|x| x.is_finite()),
            "the transform must be finite in f32, not {rows:?}"
        );
        self.job.params.transform = transform;
        // Rounding the matrix, three products and three sums.
        self.job.params.transform_rounding = if transform == IDENTITY { 0.0 } else { 5.0 };
        self.gpu.scoped(|| self.job.write_params(&self.gpu))
    }

    fn read_status(
        &self,
        encoder: &mut CommandEncoder,
        tolerance_scale: f64,
        receive: impl FnOnce(Result<GpuStatus>) + Send + 'static,
    ) -> Result<()> {
        let bytes = size_of::<Status>();
        let capacity = self.job.capacity();
        let idle = self.idle.clone();
        let free = lock(&idle).pop();
        let staging = free.map_or_else(
            || self.gpu.buffer("status read-back", bytes, Usage::MAP_READ | Usage::COPY_DST),
            Ok,
        )?;
        encoder.copy_buffer_to_buffer(
            self.job.buffer(CurveBuffer::Status),
            0,
            &staging,
            0,
            bytes as u64,
        );
        encoder.map_buffer_on_submit(&staging.clone(), wgpu::MapMode::Read, .., move |mapped| {
            let status = mapped.ok().and_then(|()| {
                Some(bytemuck::pod_read_unaligned(&staging.get_mapped_range(..bytes as u64).ok()?))
            });
            if status.is_some() {
                staging.unmap();
                lock(&idle).push(staging);
            }
            receive(
                status
                    .map(|status| GpuStatus { status, capacity, tolerance_scale })
                    .ok_or_else(lost),
            );
        });
        Ok(())
    }
}

/// The methods that [`GpuCurves`] and [`GpuStrokes`] share.
macro_rules! recorded_job_methods {
    ($tolerance_scale:literal) => {
        /// Reads the control points from your buffer from now on, so that your shader can move them.
        ///
        /// It needs the usage `STORAGE`, and holds each curve's
        /// [`control_points`](crate::Curve::control_points) in turn, as two or three `f32` each with no padding.
        pub fn set_points(&mut self, points: wgpu::BufferSlice) -> Result<()> {
            self.0.set_points(points)
        }

        /// Sets the map that is applied before the tolerance. Only the map is uploaded.
        ///
        /// Like every setter it writes through the queue, so it holds for all of the next
        /// submission. For two views in one submission, use two jobs.
        pub fn set_transform(&mut self, transform: Affine) -> Result<()> {
            let [[a, b, c], [d, e, f]] = transform.rows;
            self.0.set_transform([[a, b, 0.0, c], [d, e, 0.0, f], [0.0, 0.0, 1.0, 0.0]])
        }

        /// Records the whole job. It creates nothing and never waits.
        pub fn record(&self, encoder: &mut CommandEncoder) {
            self.0.job.record(encoder);
        }

        /// After [`record`](Self::record), asks how it went. `receive` is called by one of your
        /// device's later polls or submissions, once the encoder has been submitted and has run.
        pub fn read_status(
            &self,
            encoder: &mut CommandEncoder,
            receive: impl FnOnce(Result<GpuStatus>) + Send + 'static,
        ) -> Result<()> {
            self.0.read_status(encoder, $tolerance_scale, receive)
        }
    };
}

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
pub struct GpuCurves(RecordedJob);

/// Stroke triangles that are made on the device and stay there, ready to draw as a triangle list.
///
/// Triangles overlap and face either way: turn culling off, and use a depth or stencil test for
/// strokes that are not opaque.
pub struct GpuStrokes(RecordedJob);

impl Gpu {
    /// Uploads curves, with room for all their vertices as they are, untransformed.
    ///
    /// Steps by arc length are chosen here, on the host, and do not follow later changes to the
    /// points or the transform. Spans above degree 3 and rational ones take equal steps even when compact.
    pub fn plan_curves(&self, curves: &Curves, options: &Tessellate) -> Result<GpuCurves> {
        let mut job = GpuCurves(RecordedJob::new(self, *options)?);
        job.set_curves(curves).map(|()| job)
    }

    /// Uploads 2-D curves with one stroke for all, or one each. The outline is within `tolerance`
    /// of the true one. Widths and the tolerance are measured after the transform.
    pub fn plan_strokes(
        &self,
        curves: &Curves,
        strokes: &[Stroke],
        tolerance: f64,
    ) -> Result<GpuStrokes> {
        let mut job = GpuStrokes(RecordedJob::new(self, Stroke::centre_line(tolerance)?)?);
        job.set_curves(curves, strokes).map(|()| job)
    }
}

impl GpuCurves {
    recorded_job_methods!(1.0);

    /// Uploads other curves into the same buffers, which grow if they must. Their own points are used.
    pub fn set_curves(&mut self, curves: &Curves) -> Result<()> {
        self.0.load(curves, Topology::Lines, &[])
    }

    /// [`set_transform`](Self::set_transform) for 3-D curves: the rows of a 3×4 affine map.
    pub fn set_transform_3d(&mut self, rows: [[f64; 4]; 3]) -> Result<()> {
        self.0.set_transform(rows)
    }

    /// The vertices that there is room for.
    pub fn capacity(&self) -> u32 {
        self.0.job.capacity().vertices
    }

    /// Sets the room for vertices. A zoom by z needs up to √z times as many.
    pub fn set_capacity(&mut self, vertices: u32) -> Result<()> {
        self.0.prepare(Capacity { vertices, triangles: 0 })
    }

    /// Two or three `f32` a vertex, with no padding. Like the other outputs, it can also be bound
    /// as storage and copied from.
    pub fn vertices(&self) -> &Buffer {
        self.0.job.buffer(CurveBuffer::Vertices)
    }

    /// Unit tangents, laid out as the vertices are, if they were asked for.
    pub fn tangents(&self) -> Option<&Buffer> {
        self.0.options.tangents.then(|| self.0.job.buffer(CurveBuffer::Tangents))
    }

    /// An `f32` parameter for each vertex, if they were asked for.
    pub fn parameters(&self) -> Option<&Buffer> {
        self.0.options.parameters.then(|| self.0.job.buffer(CurveBuffer::Parameters))
    }

    /// Two `u32` for each segment.
    pub fn indices(&self) -> &Buffer {
        self.0.job.buffer(CurveBuffer::Indices)
    }

    /// A `u32` for each curve, its first vertex, and then the number of vertices.
    pub fn curve_offsets(&self) -> &Buffer {
        self.0.job.buffer(CurveBuffer::CurveOffsets)
    }

    /// The buffer and the offset for `draw_indexed_indirect`.
    pub fn draw_arguments(&self) -> (&Buffer, u64) {
        (self.0.job.buffer(CurveBuffer::Status), 0)
    }

    /// Draws every segment with your pipeline, with the vertices in slot 0.
    pub fn draw(&self, pass: &mut wgpu::RenderPass) {
        let (arguments, offset) = self.draw_arguments();
        pass.set_vertex_buffer(0, self.vertices().slice(..));
        pass.set_index_buffer(self.indices().slice(..), wgpu::IndexFormat::Uint32);
        pass.draw_indexed_indirect(arguments, offset);
    }
}

impl GpuStrokes {
    recorded_job_methods!(2.0);

    /// Uploads other curves or strokes into the same buffers, which grow if they must.
    pub fn set_curves(&mut self, curves: &Curves, strokes: &[Stroke]) -> Result<()> {
        let pens = Pen::for_curves(curves, strokes, &self.0.options)?;
        self.0.load(curves, Topology::Strokes, &pens)
    }

    /// The polyline vertices and the triangles that there is room for.
    pub fn capacity(&self) -> (u32, u32) {
        let Capacity { vertices, triangles } = self.0.job.capacity();
        (vertices, triangles)
    }

    /// Sets the room for polyline vertices and for triangles.
    pub fn set_capacity(&mut self, vertices: u32, triangles: u32) -> Result<()> {
        self.0.prepare(Capacity { vertices, triangles })
    }

    /// Three [`StrokeVertex`](crate::StrokeVertex) for each triangle, in the order of the curves.
    pub fn vertices(&self) -> &Buffer {
        self.0.job.buffer(CurveBuffer::Triangles)
    }

    /// The buffer and the offset for `draw_indirect`.
    pub fn draw_arguments(&self) -> (&Buffer, u64) {
        (
            self.0.job.buffer(CurveBuffer::Status),
            std::mem::offset_of!(Status, stroke_vertex_count) as u64,
        )
    }

    /// Draws every triangle with your pipeline, with the vertices in slot 0.
    pub fn draw(&self, pass: &mut wgpu::RenderPass) {
        let (arguments, offset) = self.draw_arguments();
        pass.set_vertex_buffer(0, self.vertices().slice(..));
        pass.draw_indirect(arguments, offset);
    }
}

impl std::fmt::Debug for GpuCurves {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("GpuCurves").field("capacity", &self.capacity()).finish_non_exhaustive()
    }
}

impl std::fmt::Debug for GpuStrokes {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("GpuStrokes").field("capacity", &self.capacity()).finish_non_exhaustive()
    }
}
