//! Tessellating and stroking from main memory to main memory.

use super::buffers::CurveBuffer;
use super::input::{Cursor, PackedSpans};
use super::job::CurveJob;
use super::status::{Capacity, Status};
use super::variant::{Topology, Variant};
use crate::curve::{Curves, MeshSize, Pens, Polylines, Sampling, StrokeMesh, Tessellate};
use crate::gpu::Gpu;
use crate::parallel::lock;
use crate::{Error, Limits, Result};
use std::ops::Range;

/// The most bytes in one buffer of a part. It bounds both the memory and the time of a submission.
const PART_BYTES: usize = 32 << 20;
/// The most that an idle device keeps of a job's buffers.
const KEPT_BYTES: u64 = 128 << 20;

impl Gpu {
    fn part_bytes(&self) -> usize {
        // No part has more items than a dispatch, folded into rows, has invocations.
        self.binding_bytes()
            .min(PART_BYTES)
            .min(self.most_groups().saturating_pow(2).saturating_mul(256))
    }

    /// Lends the buffers of an earlier job.
    fn with_job(&self, work: impl FnOnce(&mut CurveJob) -> Result<()>) -> Result<()> {
        self.blocking(|| {
            let spare = lock(&self.state.curve_buffers).take();
            let mut job = CurveJob::new(self, spare)?;
            work(&mut job)?;
            *lock(&self.state.curve_buffers) =
                Some(job.buffers).filter(|buffers| buffers.bytes() <= KEPT_BYTES);
            Ok(())
        })
    }
}

impl CurveJob {
    /// Submits the encoder, and copies the start of a buffer into `items`.
    fn read<T: bytemuck::Pod>(
        &mut self,
        gpu: &Gpu,
        encoder: wgpu::CommandEncoder,
        which: CurveBuffer,
        items: &mut [T],
    ) -> Result<()> {
        let bytes: &mut [u8] = bytemuck::cast_slice_mut(items);
        if bytes.is_empty() {
            return Ok(());
        }
        self.reserve(gpu, CurveBuffer::Staging, bytes.len())?;
        let reading = gpu.submit_and_copy(
            encoder,
            self.buffer(which),
            self.buffer(CurveBuffer::Staging),
            bytes.len(),
        )?;
        gpu.finish(reading, |mapped| {
            bytes.copy_from_slice(mapped);
            Ok(())
        })
    }

    /// Runs every stage, and reads the start of a buffer.
    fn run<T: bytemuck::Pod>(
        &mut self,
        gpu: &Gpu,
        capacity: Capacity,
        which: CurveBuffer,
        items: &mut [T],
    ) -> Result<()> {
        self.prepare(gpu, capacity)?;
        let mut encoder = gpu.encoder();
        self.record(&mut encoder);
        self.read(gpu, encoder, which, items)
    }
}

/// About how many vertices some of the spans need, if all need `vertices`.
fn estimate(curves: &Curves, vertices: f64, spans: &Range<usize>) -> usize {
    (vertices * spans.len() as f64 / curves.spans.len() as f64).ceil() as usize
}

/// A part whose vertices do not fit its buffers is emitted again, a window at a time, into buffers
/// as large as are needed or allowed.
pub(crate) fn tessellate(
    gpu: &Gpu,
    curves: &Curves,
    sampling: &Sampling,
    options: &Tessellate,
    limits: &Limits,
    result: &mut Polylines,
) -> Result<()> {
    let spans = curves.spans.len();
    let all_vertices = sampling.most_vertices(curves);
    let most = gpu.part_bytes() / (4 * curves.dimensions());
    let part_spans =
        (spans.saturating_mul(most) / estimate(curves, all_vertices, &(0..spans)).max(1)).max(1);
    let outputs = Variant {
        tangents: options.tangents,
        parameters: options.parameters,
        ..Variant::default()
    };
    let room_for = |vertices: usize| Capacity { vertices: vertices.min(most) as u32, triangles: 0 };
    gpu.with_job(|job| {
        let mut cursor = Cursor::default();
        while cursor.span < spans {
            let resumes = usize::from(cursor.listed > 0);
            let end = spans.min(cursor.span + part_spans);
            let input =
                PackedSpans::next(curves, sampling, &mut cursor, end, gpu.part_bytes() / 4 - 64);
            job.load(gpu, &input, sampling, outputs, &[])?;
            let mut offsets = vec![0_u32; input.spans.len() + 1];
            job.run(
                gpu,
                room_for(estimate(curves, all_vertices, &input.range)),
                CurveBuffer::SpanOffsets,
                &mut offsets,
            )?;

            let base = result.vertex_count();
            let total = offsets[input.spans.len()] as usize;
            let (mut vertices, span_offsets) = result.grow(total, limits)?;
            span_offsets[input.range]
                .iter_mut()
                .zip(&offsets)
                .skip(resumes)
                .for_each(|(global, local)| *global = base as u32 + local);
            let mut done = 0;
            while done < total {
                if done > 0 {
                    job.params.base = done as u32;
                    job.run(gpu, room_for(total - done), CurveBuffer::SpanOffsets, &mut [0_u32])?;
                }
                let count = (total - done).min(job.params.capacity as usize);
                let window = vertices.split_off(count);
                job.read(gpu, gpu.encoder(), CurveBuffer::Vertices, window.coordinates)?;
                job.read(gpu, gpu.encoder(), CurveBuffer::Tangents, window.tangents)?;
                job.read(gpu, gpu.encoder(), CurveBuffer::Parameters, window.parameters)?;
                done += count;
            }
        }
        Ok(())
    })
}

/// The buffers grow to what a part turns out to need. A part that the device cannot hold is halved.
pub(crate) fn stroke(
    gpu: &Gpu,
    curves: &Curves,
    sampling: &Sampling,
    pens: &Pens,
    limits: &Limits,
    mesh: &mut StrokeMesh,
) -> Result<()> {
    let all_vertices = sampling.most_vertices(curves);
    let mut stroke_part = |job: &mut CurveJob, part: Range<usize>| -> Result<Result<()>> {
        let spans = curves.spans_of(part.clone());
        let vertices = u32::try_from(estimate(curves, all_vertices, &spans)).unwrap_or(u32::MAX);
        let mut capacity = Capacity { vertices, triangles: vertices.saturating_mul(2) };
        job.load(
            gpu,
            &PackedSpans::whole(curves, sampling, spans),
            sampling,
            Variant { topology: Topology::Mesh, ..Variant::default() },
            pens.part(part.clone()),
        )?;
        let triangles = loop {
            let mut status: [Status; 1] = bytemuck::Zeroable::zeroed();
            job.run(gpu, capacity, CurveBuffer::Status, &mut status)?;
            let needed = status[0].needed();
            if capacity.holds(needed) {
                break needed.triangles as usize;
            }
            capacity = capacity.max(needed);
        };
        let size = MeshSize { vertices: triangles + 2 * part.len(), triangles };
        let out = match mesh.grow(size, limits) {
            Ok(out) => out,
            // This is the whole job's limit, which smaller parts would not help.
            Err(error) => return Ok(Err(error)),
        };
        job.read(gpu, gpu.encoder(), CurveBuffer::MeshVertices, out.vertices)?;
        job.read(gpu, gpu.encoder(), CurveBuffer::Indices, out.triangles)?;
        out.vertices.iter_mut().for_each(|vertex| vertex.curve += part.start as u32);
        out.triangles.as_flattened_mut().iter_mut().for_each(|index| *index += out.base);
        Ok(Ok(()))
    };
    gpu.with_job(|job| {
        let mut parts: Vec<Range<usize>> =
            std::iter::once(0..curves.len()).filter(|all| !all.is_empty()).collect();
        while let Some(part) = parts.pop() {
            match stroke_part(job, part.clone()) {
                Err(Error::TooLarge(_)) if part.len() > 1 => {
                    let middle = part.start.midpoint(part.end);
                    parts.extend([middle..part.end, part.start..middle]);
                }
                result => result??,
            }
        }
        Ok(())
    })
}
