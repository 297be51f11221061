//! The compute pass that makes a frame's polylines, and its buffers.

use super::mirror::{GrowingBuffer, Mirror};
use super::packed_scene::PackedScene;
use super::passes::{Bound, Parameters, Pass, Sizes, Summed};
use super::records::{Frame, PaintState, SHAPE_BYTES, plan_bytes};
use super::shaders::{BEGIN_BINDINGS, FINISH_BINDINGS, FLATTEN_BINDINGS, Variant};
use crate::gpu::Gpu;
use crate::gpu::scan::Scan;
use crate::paint::Projection;
use crate::{Result, View};
use wgpu::{BindGroup, Buffer, BufferUsages as Usage};

/// The runs of `paint/flatten.wgsl`.
const MEASURE: usize = 0;
const RECOUNT: usize = 1;
const WRITE: usize = 2;

struct Groups {
    flatten: BindGroup,
    begin: BindGroup,
    finish: BindGroup,
    shape_sum: BindGroup,
    span_sum: BindGroup,
}

pub(super) struct Flattening {
    pub frame: Mirror<Frame>,
    /// `ShapeRecord` in `paint/records.wgsl`, in the order of painting.
    pub shapes: GrowingBuffer,
    span_offsets: GrowingBuffer,
    vertex_offsets: GrowingBuffer,
    pub vertices: GrowingBuffer,
    pub state: Buffer,
    /// `PaintPlan` in `paint/records.wgsl`.
    pub plan: GrowingBuffer,
    bound: Bound<[Buffer; 13], Groups>,
    /// The sizes that the pass is for.
    planned: Option<Sizes>,
    pass: Pass,
}

/// The items of each level of the sum in `paint/measure.wgsl`.
fn distance_levels(spans: usize) -> [usize; 5] {
    [0, 1, 2, 3, 4].map(|level| spans.div_ceil(64_usize.pow(level)))
}

fn frame(view: &View, sizes: Sizes) -> Result<Frame> {
    let projection = Projection::new(view)?;
    Ok(Frame {
        depth: projection.depth.map(|x| x as f32),
        tiles: [sizes.tiles.columns as u32, sizes.tiles.rows as u32],
        batches: sizes.tiles.batches as u32,
        room: sizes.tiles.room as u32,
        half_size: projection.half_size.map(|x| x as f32),
        tolerance: view.tolerance as f32,
        pixel_ratio: view.pixel_ratio as f32,
        shapes: sizes.shapes as u32,
        spans: sizes.spans as u32,
        capacity: sizes.capacity as u32,
        has_perspective: projection.has_perspective.into(),
        distances: (Scan::new(sizes.spans).bytes() / 4) as u32 * u32::from(sizes.is_measuring),
        padding: [0; 3],
    })
}

impl Flattening {
    pub fn new(gpu: &Gpu) -> Result<Self> {
        let storage = |label| GrowingBuffer::new(gpu, label, Usage::STORAGE);
        let state_usage = Usage::STORAGE | Usage::INDIRECT | Usage::COPY_SRC;
        Ok(Self {
            frame: Mirror::new(gpu, "painter's frame", Usage::UNIFORM)?,
            shapes: storage("painter's shapes")?,
            span_offsets: storage("painter's span offsets")?,
            vertex_offsets: storage("painter's vertex offsets")?,
            vertices: storage("painter's vertices")?,
            state: gpu.buffer("painter's state", size_of::<PaintState>(), state_usage)?,
            plan: GrowingBuffer::new(gpu, "painter's plan", Usage::STORAGE | Usage::UNIFORM)?,
            bound: Bound::new(),
            planned: None,
            pass: Pass::default(),
        })
    }

    /// Makes room for at least this many vertices if the device can, and returns the room.
    pub fn reserve(&mut self, gpu: &Gpu, variant: Variant, vertices: usize) -> Result<usize> {
        let bytes = vertices.saturating_mul(variant.vertex_bytes()).min(gpu.binding_bytes());
        self.vertices.reserve(gpu, bytes)?;
        Ok(self.vertices.buffer.size() as usize / variant.vertex_bytes())
    }

    /// Gets ready to record a frame, and returns the bytes that were uploaded.
    pub fn prepare(
        &mut self,
        gpu: &Gpu,
        parameters: &mut Parameters,
        packed: &PackedScene,
        view: &View,
        sizes: Sizes,
    ) -> Result<usize> {
        let planned = self.planned.take();
        self.span_offsets.reserve(gpu, Scan::new(sizes.shapes).bytes())?;
        self.shapes.reserve(gpu, sizes.shapes * SHAPE_BYTES)?;
        let distances =
            if sizes.is_measuring { distance_levels(sizes.spans).iter().sum() } else { 0 };
        self.vertex_offsets.reserve(gpu, Scan::new(sizes.spans).bytes() + 8 * distances)?;
        self.plan.reserve(gpu, plan_bytes(sizes.tiles.rows))?;
        self.frame.write(0, &[frame(view, sizes)?]);
        let uploaded = self.frame.upload(gpu)?;

        let buffers = [
            self.frame.buffer(),
            &self.shapes.buffer,
            &self.span_offsets.buffer,
            &self.vertex_offsets.buffer,
            &self.vertices.buffer,
            &self.state,
            packed.groups.records.buffer(),
            packed.spans().buffer(),
            packed.floats().buffer(),
            &self.plan.buffer,
            packed.order.buffer(),
            packed.sources.buffer(),
            packed.tables().buffer(),
        ];
        let (groups, is_new) = self.bound.update(buffers.map(Buffer::clone), |_| {
            let [
                frame,
                shapes,
                span_offsets,
                vertex_offsets,
                _,
                state,
                _,
                _,
                points,
                plan,
                order,
                sources,
                tables,
            ] = buffers;
            let for_begin = [frame, shapes, span_offsets, state, order, sources, tables, points];
            Ok(Groups {
                flatten: parameters.bind(gpu, &FLATTEN_BINDINGS, &buffers[..9])?,
                begin: parameters.bind(gpu, &BEGIN_BINDINGS, &for_begin)?,
                finish: parameters.bind(
                    gpu,
                    &FINISH_BINDINGS,
                    &[frame, vertex_offsets, state, plan],
                )?,
                shape_sum: parameters.bind_sum(gpu, &self.span_offsets.buffer)?,
                span_sum: parameters.bind_sum(gpu, &self.vertex_offsets.buffer)?,
            })
        })?;
        if is_new || planned != Some(sizes) {
            self.pass = plan(gpu, parameters, groups, sizes)?;
        }
        self.planned = Some(sizes);
        Ok(uploaded)
    }

    pub fn record(&self, encoder: &mut wgpu::CommandEncoder) {
        self.pass.record(encoder);
    }
}

fn plan(gpu: &Gpu, parameters: &mut Parameters, groups: &Groups, sizes: Sizes) -> Result<Pass> {
    let Sizes { variant, shapes, spans, .. } = sizes;
    let flatten = variant.flatten();
    let mut pass = Pass::default();
    pass.run(gpu, &variant.begin(), 0, shapes, &groups.begin)?;
    pass.sum(gpu, parameters, Summed::Shapes, shapes, &groups.shape_sum)?;
    if sizes.is_measuring {
        let levels = distance_levels(spans);
        pass.run(gpu, &variant.measure("lengths"), 0, spans, &groups.flatten)?;
        for level in 0..4 {
            pass.run(
                gpu,
                &variant.measure("sum_blocks"),
                level,
                levels[level + 1],
                &groups.flatten,
            )?;
        }
        for level in (0..3).rev() {
            pass.run(gpu, &variant.measure("add_totals"), level, levels[level], &groups.flatten)?;
        }
        pass.run(gpu, &variant.longest(), 0, spans, &groups.flatten)?;
    }
    pass.run(gpu, &flatten, MEASURE, spans, &groups.flatten)?;
    pass.run(gpu, &flatten, RECOUNT, spans, &groups.flatten)?;
    pass.sum(gpu, parameters, Summed::Spans, spans, &groups.span_sum)?;
    pass.run(gpu, &flatten, WRITE, spans, &groups.flatten)?;
    pass.run(gpu, &variant.finish(), 0, 1, &groups.finish)?;
    Ok(pass)
}
