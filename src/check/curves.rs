//! The jobs on curves: polylines and strokes.

use super::data::{cubics, mixed};
use super::job::{Job, NamedJob, Size, Work};
use crate::curve::MeshSize;
use crate::gpu::transfers::Resident;
use crate::{
    Backend, Cap, Curves, Difference, Engine, Error, Gpu, GpuCurves, GpuStrokeMesh, GpuStrokes,
};
use crate::{Join, Limits, Polylines, Result, Stroke, StrokeMesh, StrokeVertex, Tessellate};
use bytemuck::pod_collect_to_vec;
use wgpu::{Buffer, CommandEncoder};

pub(super) const TOLERANCE: f64 = 0.25;

pub(super) const JOBS: &[NamedJob] = &[
    ("curves-cubic", |gpu, size| {
        lines(gpu, cubics(size.curves, 100.0, size.picture)?, Tessellate::tolerance(TOLERANCE))
    }),
    ("curves-compact-3d", |gpu, size| {
        let curves = Curves::from_iter(mixed::<3>(size.curves / 4, 100.0, size.picture)?);
        lines(gpu, curves, Tessellate::tolerance(TOLERANCE).compact(true))
    }),
    ("curves-spacing", |gpu, size| {
        lines(gpu, cubics(size.curves / 20, 100.0, size.picture)?, Tessellate::spacing(2.0))
    }),
    ("strokes-mesh", |gpu, size| strokes(gpu, Size { curves: size.curves / 20, ..size }, true)),
    ("strokes-list", |gpu, size| strokes(gpu, Size { curves: size.curves / 50, ..size }, false)),
];

fn whole(buffers: &[&Buffer]) -> Vec<Resident> {
    buffers.iter().map(|buffer| Resident::Buffer((*buffer).clone())).collect()
}

/// The first `count` items of what was read back. The count is the device's too, and so may be wrong.
fn first<T: bytemuck::Pod>(bytes: &[u8], count: usize) -> Result<Vec<T>> {
    let items = count.checked_mul(size_of::<T>()).and_then(|len| bytes.get(..len));
    items.map(pod_collect_to_vec).ok_or_else(|| {
        Error::Gpu(format!(
            "the device counted {count} items, which is more than their buffer holds"
        ))
    })
}

fn point_bytes(curves: &Curves) -> usize {
    4 * curves.dimensions() * curves.control_points()
}

struct LinesJob {
    curves: Curves,
    options: Tessellate,
    plan: GpuCurves,
    result: Polylines,
}

fn lines(gpu: &Gpu, curves: Curves, options: Tessellate) -> Result<Box<dyn Job>> {
    let plan = gpu.plan_curves(&curves, &options)?;
    Ok(Box::new(LinesJob { curves, options, plan, result: Polylines::default() }))
}

impl Job for LinesJob {
    fn upload(&mut self, _: &Gpu) -> Result<()> {
        self.plan.set_curves(&self.curves)
    }

    fn record(&mut self, encoder: &mut CommandEncoder) -> Result<()> {
        self.plan.record(encoder);
        Ok(())
    }

    fn outputs(&self) -> Vec<Resident> {
        whole(&[self.plan.curve_offsets(), self.plan.vertices()])
    }

    fn receive(&mut self, outputs: Vec<Vec<u8>>) -> Result<()> {
        let offsets: Vec<u32> = first(&outputs[0], self.curves.len() + 1)?;
        if !offsets.is_sorted() {
            return Err(Error::Gpu("the curves' offsets are out of order".into()));
        }
        let count = offsets[self.curves.len()] as usize;
        let coordinates: Vec<f32> =
            first(&outputs[1], count.saturating_mul(self.curves.dimensions()))?;
        self.result.start(&self.curves, &self.options);
        let (vertices, span_offsets) = self.result.grow(count, &Limits::default())?;
        vertices.coordinates.copy_from_slice(&coordinates);
        for (curve, offset) in offsets[..self.curves.len()].iter().enumerate() {
            span_offsets[self.curves.spans_of(curve..curve + 1).start] = *offset;
        }
        self.result.finish(&self.curves);
        Ok(())
    }

    fn run_on(&mut self, engine: &Engine) -> Option<Result<()>> {
        Some(engine.tessellate_into(&self.curves, &self.options, &mut self.result))
    }

    fn compare(&self) -> Result<Difference> {
        Engine::new(Backend::Reference)?.compare_polylines(
            &self.curves,
            &self.options,
            &self.result,
        )
    }

    fn work(&self) -> Work {
        let indices = 8 * (self.result.vertex_count().saturating_sub(self.curves.len()));
        let bytes = point_bytes(&self.curves) + size_of_val(self.result.coordinates()) + indices;
        Work { bytes, multiply_adds: None }
    }
}

enum StrokePlan {
    Mesh(GpuStrokeMesh),
    List(GpuStrokes),
}

struct StrokeJob {
    curves: Curves,
    strokes: Vec<Stroke>,
    plan: StrokePlan,
    result: StrokeMesh,
}

/// Every join with every cap, at widths from 1 to 13.
fn stroke(index: usize) -> Stroke {
    Stroke::new((1 + index % 7 * 2) as f32)
        .join([Join::Miter(4.0), Join::Bevel, Join::Round][index % 3])
        .cap([Cap::Butt, Cap::Square, Cap::Round][index / 3 % 3])
}

pub(super) fn strokes(gpu: &Gpu, size: Size, is_indexed: bool) -> Result<Box<dyn Job>> {
    let curves = Curves::from_iter(mixed::<2>(size.curves, 100.0, size.picture)?);
    let strokes: Vec<Stroke> = (0..size.curves).map(stroke).collect();
    let plan = match is_indexed {
        true => StrokePlan::Mesh(gpu.plan_stroke_mesh(&curves, &strokes, TOLERANCE)?),
        false => StrokePlan::List(gpu.plan_strokes(&curves, &strokes, TOLERANCE)?),
    };
    Ok(Box::new(StrokeJob { curves, strokes, plan, result: StrokeMesh::default() }))
}

impl Job for StrokeJob {
    fn upload(&mut self, _: &Gpu) -> Result<()> {
        match &mut self.plan {
            StrokePlan::Mesh(plan) => plan.set_curves(&self.curves, &self.strokes),
            StrokePlan::List(plan) => plan.set_curves(&self.curves, &self.strokes),
        }
    }

    fn record(&mut self, encoder: &mut CommandEncoder) -> Result<()> {
        match &self.plan {
            StrokePlan::Mesh(plan) => plan.record(encoder),
            StrokePlan::List(plan) => plan.record(encoder),
        }
        Ok(())
    }

    fn outputs(&self) -> Vec<Resident> {
        match &self.plan {
            StrokePlan::Mesh(plan) => {
                whole(&[plan.draw_arguments().0, plan.vertices(), plan.indices()])
            }
            StrokePlan::List(plan) => whole(&[plan.draw_arguments().0, plan.vertices()]),
        }
    }

    /// It takes what the draw would.
    fn receive(&mut self, outputs: Vec<Vec<u8>>) -> Result<()> {
        let (_, offset) = match &self.plan {
            StrokePlan::Mesh(plan) => plan.draw_arguments(),
            StrokePlan::List(plan) => plan.draw_arguments(),
        };
        let count = first::<u32>(&outputs[0][offset as usize..], 1)?[0] as usize / 3;
        let (vertices, triangles): (Vec<StrokeVertex>, Vec<[u32; 3]>) = match self.plan {
            StrokePlan::Mesh(_) => {
                (first(&outputs[1], count + 2 * self.curves.len())?, first(&outputs[2], count)?)
            }
            StrokePlan::List(_) => {
                let in_turn = (0..count as u32).map(|i| [0, 1, 2].map(|corner| 3 * i + corner));
                (first(&outputs[1], 3 * count)?, in_turn.collect())
            }
        };
        self.result.clear();
        let size = MeshSize { vertices: vertices.len(), triangles: count };
        let mesh = self.result.grow(size, &Limits::default())?;
        mesh.vertices.copy_from_slice(&vertices);
        mesh.triangles.copy_from_slice(&triangles);
        Ok(())
    }

    fn run_on(&mut self, engine: &Engine) -> Option<Result<()>> {
        let (curves, strokes) = (&self.curves, &self.strokes);
        match self.plan {
            StrokePlan::Mesh(_) => {
                Some(engine.stroke_mesh_into(curves, strokes, TOLERANCE, &mut self.result))
            }
            // An engine on the GPU makes a mesh, and the list on the host.
            StrokePlan::List(_) => (engine.backend() == Backend::Cpu)
                .then(|| engine.stroke(curves, strokes, TOLERANCE).map(drop)),
        }
    }

    fn compare(&self) -> Result<Difference> {
        let reference = Engine::new(Backend::Reference)?;
        reference.compare_stroke_mesh(&self.curves, &self.strokes, TOLERANCE, &self.result)
    }

    fn work(&self) -> Work {
        let is_indexed = matches!(self.plan, StrokePlan::Mesh(_));
        let indices = if is_indexed { size_of_val(self.result.indices()) } else { 0 };
        let bytes = point_bytes(&self.curves) + size_of_val(self.result.vertices()) + indices;
        Work { bytes, multiply_adds: None }
    }
}
