//! What the jobs on curves that stay on the caller's device have in common.

use super::buffers::CurveBuffer;
use super::input::PackedSpans;
use super::job::{CurveJob, IDENTITY};
use super::status::{Capacity, GpuStatus, Status};
use super::variant::{Topology, Variant};
use crate::curve::{Curves, Pen, Pens, Tessellate};
use crate::error::ensure;
use crate::gpu::Gpu;
use crate::gpu::device::lost;
use crate::gpu::image::check_slice;
use crate::parallel::lock;
use crate::{Limits, Result};
use std::sync::{Arc, Mutex};
use wgpu::{Buffer, BufferUsages as Usage, CommandEncoder};

pub(super) struct RecordedJob {
    gpu: Gpu,
    pub job: CurveJob,
    /// Status read-backs that are not in use.
    idle: Arc<Mutex<Vec<Buffer>>>,
}

/// Room for strokes whose every vertex is a tight bend, and whose every span turns a whole circle
/// and ends in a corner.
fn most_triangles(curves: &Curves, pens: &[Pen], vertices: f64) -> f64 {
    let spans = |(curve, pen): (usize, &Pen)| {
        let own = if pens.len() == 1 { 0..curves.len() } else { curve..curve + 1 };
        (curves.spans_of(own.clone()).len() + own.len()) as u64 * u64::from(4 + 2 * pen.steps)
    };
    4.0 * vertices + pens.iter().enumerate().map(spans).sum::<u64>() as f64
}

impl RecordedJob {
    pub fn new(gpu: &Gpu) -> Result<Self> {
        Ok(Self { gpu: gpu.clone(), job: CurveJob::new(gpu, None)?, idle: Arc::default() })
    }

    pub fn load(
        &mut self,
        curves: &Curves,
        options: &Tessellate,
        topology: Topology,
        pens: &[Pen],
    ) -> Result<()> {
        let sampling = options.unchecked_sampling(curves, &Limits::default())?;
        let input = PackedSpans::whole(curves, &sampling, 0..curves.spans.len());
        let Tessellate { tangents, parameters, .. } = *options;
        let variant = Variant { topology, tangents, parameters, ..Variant::default() };
        // An estimate is no reason to fail: the status tells if the room is really too small.
        let room = |bytes: usize| (self.gpu.binding_bytes() / bytes) as f64;
        let vertices =
            sampling.most_vertices(curves).min(room(if topology.is_stroked() { 24 } else { 12 }));
        let triangles = match topology {
            Topology::Polylines | Topology::Lines => 0.0,
            Topology::Mesh => {
                most_triangles(curves, pens, vertices).min(room(12) - 2.0 * curves.len() as f64)
            }
            Topology::TriangleList => most_triangles(curves, pens, vertices).min(room(36)),
        };
        let capacity = self
            .job
            .capacity()
            .max(Capacity { vertices: vertices as u32, triangles: triangles as u32 });
        self.gpu.scoped(|| {
            self.job.load(&self.gpu, &input, &sampling, variant, pens)?;
            self.job.prepare(&self.gpu, capacity)
        })
    }

    pub fn prepare(&mut self, capacity: Capacity) -> Result<()> {
        self.gpu.scoped(|| self.job.prepare(&self.gpu, capacity))
    }

    pub fn set_points(&mut self, slice: wgpu::BufferSlice) -> Result<()> {
        check_slice(slice, self.job.point_bytes as u64, &self.gpu.state.limits)
            .map_err(|error| error.about("control points"))?;
        self.job.points =
            Some((slice.buffer().clone(), slice.offset())).filter(|_| self.job.point_bytes > 0);
        self.prepare(self.job.capacity())
    }

    pub fn set_transform(&mut self, rows: [[f64; 4]; 3]) -> Result<()> {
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

    pub fn draw_indexed(&self, pass: &mut wgpu::RenderPass, vertices: CurveBuffer) {
        let indices = self.job.buffer(CurveBuffer::Indices);
        pass.set_vertex_buffer(0, self.job.buffer(vertices).slice(..));
        pass.set_index_buffer(indices.slice(..), wgpu::IndexFormat::Uint32);
        pass.draw_indexed_indirect(self.job.buffer(CurveBuffer::Status), 0);
    }

    pub fn read_status(
        &self,
        encoder: &mut CommandEncoder,
        receive: impl FnOnce(Result<GpuStatus>) + Send + 'static,
    ) -> Result<()> {
        let bytes = size_of::<Status>();
        let capacity = self.job.capacity();
        let tolerance_scale = if self.job.is_stroked() { Pens::ROUNDING_MARGIN } else { 1.0 };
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

/// The public methods of a type whose field `recorded` is a [`RecordedJob`].
macro_rules! recorded_job_methods {
    () => {
        /// Reads the control points from your buffer from now on, so that your shader can move them.
        ///
        /// It needs the usage `STORAGE`, and holds each curve's
        /// [`control_points`](crate::Curve::control_points) in turn, as two or three `f32` each with no padding.
        pub fn set_points(&mut self, points: wgpu::BufferSlice) -> Result<()> {
            self.recorded.set_points(points)
        }

        /// Sets the map that is applied before the tolerance. Only the map is uploaded.
        ///
        /// Like every setter it writes through the queue, so it holds for all of the next
        /// submission. For two views in one submission, use two jobs.
        pub fn set_transform(&mut self, transform: Affine) -> Result<()> {
            let [[a, b, c], [d, e, f]] = transform.rows;
            self.recorded.set_transform([[a, b, 0.0, c], [d, e, 0.0, f], [0.0, 0.0, 1.0, 0.0]])
        }

        /// Records the whole job. It creates nothing and never waits.
        pub fn record(&self, encoder: &mut CommandEncoder) {
            self.recorded.job.record(encoder);
        }

        /// After [`record`](Self::record), asks how it went. `receive` is called by one of your
        /// device's later polls or submissions, once the encoder has been submitted and has run.
        pub fn read_status(
            &self,
            encoder: &mut CommandEncoder,
            receive: impl FnOnce(Result<GpuStatus>) + Send + 'static,
        ) -> Result<()> {
            self.recorded.read_status(encoder, receive)
        }
    };
}

pub(super) use recorded_job_methods;
