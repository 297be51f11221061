//! Tessellating and stroking from main memory to main memory.

use super::input::{Cursor, PackedSpans};
use super::job::{CurveJob, OUTPUTS, Store, Topology, Variant};
use super::status::Status;
use crate::curve::{Curves, Pen, Polylines, Sampling, StrokeVertex, Tessellate};
use crate::gpu::Gpu;
use crate::gpu::device::lock;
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
            let idle = lock(&self.shared.idle_job).take();
            let mut job = idle.map_or_else(|| CurveJob::new(self), Ok)?;
            work(&mut job)?;
            *lock(&self.shared.idle_job) = Some(job).filter(|job| job.bytes() <= KEPT_BYTES);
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
        store: Store,
        items: &mut [T],
    ) -> Result<()> {
        let bytes: &mut [u8] = bytemuck::cast_slice_mut(items);
        if bytes.is_empty() {
            return Ok(());
        }
        self.reserve(gpu, Store::Staging, bytes.len())?;
        let reading = gpu.submit_and_copy(
            encoder,
            self.buffer(store),
            self.buffer(Store::Staging),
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
        capacity: [usize; 2],
        store: Store,
        items: &mut [T],
    ) -> Result<()> {
        self.prepare(gpu, capacity.map(|count| count.min(u32::MAX as usize) as u32))?;
        let mut encoder = gpu.encoder();
        self.record(&mut encoder);
        self.read(gpu, encoder, store, items)
    }
}

/// About how many vertices some of the spans need.
fn estimate(curves: &Curves, sampling: &Sampling, spans: &Range<usize>) -> usize {
    (sampling.most_vertices(curves) * spans.len() as f64 / curves.spans.len() as f64).ceil()
        as usize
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
    let (spans, most) = (curves.spans.len(), gpu.part_bytes() / (4 * curves.dimensions()));
    let part_spans =
        (spans.saturating_mul(most) / estimate(curves, sampling, &(0..spans)).max(1)).max(1);
    gpu.with_job(|job| {
        let mut cursor = Cursor::default();
        while cursor.span < spans {
            let (resumes, end) =
                (usize::from(cursor.listed > 0), spans.min(cursor.span + part_spans));
            let input =
                PackedSpans::next(curves, sampling, &mut cursor, end, gpu.part_bytes() / 4 - 64);
            job.load(
                gpu,
                &input,
                sampling,
                Variant::new(Topology::Polylines, options.tangents, options.parameters),
                &[],
            )?;
            let mut offsets = vec![0_u32; input.spans.len() + 1];
            job.run(
                gpu,
                [estimate(curves, sampling, &input.range).min(most), 0],
                Store::Offsets,
                &mut offsets,
            )?;

            let (base, total) = (result.vertex_count(), offsets[input.spans.len()] as usize);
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
                    job.run(gpu, [(total - done).min(most), 0], Store::Offsets, &mut [0_u32])?;
                }
                let count = (total - done).min(job.params.capacity as usize);
                let window = vertices.split_off(count);
                for (store, floats) in OUTPUTS.into_iter().zip([
                    window.coordinates,
                    window.tangents,
                    window.parameters,
                ]) {
                    job.read(gpu, gpu.encoder(), store, floats)?;
                }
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
    pens: &[Pen],
    limits: &Limits,
) -> Result<Vec<StrokeVertex>> {
    let mut mesh: Vec<StrokeVertex> = Vec::new();
    let mut stroke_part = |job: &mut CurveJob, part: Range<usize>| -> Result<Result<()>> {
        let spans = curves.spans_of(part.clone());
        let mut capacity = [1, 5].map(|each| each * estimate(curves, sampling, &spans));
        job.load(
            gpu,
            &PackedSpans::whole(curves, sampling, spans),
            sampling,
            Variant::new(Topology::Strokes, false, false),
            &pens[part.clone()],
        )?;
        let triangles = loop {
            let mut status: [Status; 1] = bytemuck::Zeroable::zeroed();
            job.run(gpu, capacity, Store::Status, &mut status)?;
            let needed = [status[0].vertices, status[0].triangles].map(|count| count as usize);
            if needed[0] <= capacity[0] && needed[1] <= capacity[1] {
                break needed[1];
            }
            capacity = [0, 1].map(|i| capacity[i].max(needed[i]));
        };
        // This is the whole job's limit, which smaller parts would not help.
        let start = mesh.len();
        if let Err(error) = limits
            .check_vertices((start + 3 * triangles) as f64)
            .and_then(|()| crate::limits::reserve(&mut mesh, 3 * triangles))
        {
            return Ok(Err(error));
        }
        mesh.resize(start + 3 * triangles, bytemuck::Zeroable::zeroed());
        job.read(gpu, gpu.encoder(), Store::Mesh, &mut mesh[start..])?;
        mesh[start..].iter_mut().for_each(|vertex| vertex.curve += part.start as u32);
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
    })?;
    Ok(mesh)
}
