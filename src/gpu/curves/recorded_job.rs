//! What the jobs on curves that stay on the caller's device have in common.

use super::buffers::CurveBuffer;
use super::input::PackedSpans;
use super::job::{CurveJob, IDENTITY};
use super::room::{Room, zoom_of};
use super::status::{Capacity, GpuStatus, Status};
use super::variant::{Topology, Variant};
use crate::curve::{Curves, Pen, Pens, Tessellate};
use crate::error::ensure;
use crate::gpu::Gpu;
use crate::gpu::read_backs::ReadBacks;
use crate::gpu::recorded::image::check_slice;
use crate::{Limits, Result};
use wgpu::CommandEncoder;

pub(super) struct RecordedJob {
    gpu: Gpu,
    pub job: CurveJob,
    room: Option<Room>,
    read_backs: ReadBacks,
}

impl RecordedJob {
    pub fn new(gpu: &Gpu) -> Result<Self> {
        Ok(Self {
            gpu: gpu.clone(),
            job: CurveJob::new(gpu, None)?,
            room: None,
            read_backs: ReadBacks::default(),
        })
    }

    pub fn load(
        &mut self,
        curves: &Curves,
        options: &Tessellate,
        topology: Topology,
        pens: &[Pen],
    ) -> Result<()> {
        let sampling = options.with_tables().unchecked_sampling(curves, &Limits::default())?;
        let input = PackedSpans::whole(curves, &sampling, 0..curves.spans.len());
        let Tessellate { tangents, parameters, .. } = *options;
        let variant = Variant { topology, tangents, parameters, ..Variant::default() };
        let room = Room::new(curves, &sampling, topology, pens);
        let capacity = self.job.capacity().max(room.at(1.0, self.gpu.binding_bytes()));
        self.gpu.scoped(|| {
            self.job.load(&self.gpu, &input, &sampling, variant, pens)?;
            self.job.prepare(&self.gpu, capacity)
        })?;
        self.room = Some(room);
        self.grow_for_transform();
        Ok(())
    }

    /// If the transform needs more room, makes enough for twice its zoom.
    fn grow_for_transform(&mut self) {
        // The host does not know the points in the caller's buffer.
        let Some(room) = self.room.filter(|_| self.job.points.is_none()) else { return };
        let (zoom, bytes) = (zoom_of(&self.job.params.transform), self.gpu.binding_bytes());
        if !self.job.capacity().holds(room.at(zoom / Room::SPARE_ZOOM, bytes)) {
            // If the device refuses, the old buffers stay, and the status says whether they do.
            let _ = self.prepare(self.job.capacity().max(room.at(2.0 * zoom, bytes)));
        }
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
        self.grow_for_transform();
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
        let capacity = self.job.capacity();
        let tolerance_scale = if self.job.is_stroked() { Pens::ROUNDING_MARGIN } else { 1.0 };
        let from = self.job.buffer(CurveBuffer::Status);
        self.read_backs.read(&self.gpu, encoder, from, move |status: Result<Status>| {
            receive(status.map(|status| GpuStatus { status, capacity, tolerance_scale }));
        })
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

        /// Sets the map that is applied before the tolerance. Only the map is uploaded. The
        /// buffers grow if the zoom needs more room, unless the points are in your own buffer.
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
