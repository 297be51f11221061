//! One tessellation's buffers and dispatches. The calls on host data and on the caller's encoder
//! both run this.

use super::buffers::{CurveBuffer, CurveBuffers};
use super::input::PackedSpans;
use super::status::{Capacity, Status};
use super::variant::{BLOCK, Stage, StepRule, Topology, Variant};
use crate::curve::{Pen, Sampling};
use crate::gpu::Gpu;
use crate::gpu::recorded::image::slice_binding;
use crate::gpu::scan::{self, MOST_LEVELS, Scan};
use crate::gpu::shader::{Binding, Dispatch, PARAMS_BYTES, compute_pass, params_binding};
use crate::{Result, StrokeVertex};
use bytemuck::{Pod, Zeroable};
use wgpu::{BindGroup, Buffer};

const WORKGROUP: usize = 64;
/// The blocks of the parameter buffer: one for the passes that count, one for those that write,
/// and one for each level of the two scans.
const COUNTING: usize = 0;
const WRITING: usize = 1;
const SPAN_SCAN: usize = 2;
const SEGMENT_SCAN: usize = SPAN_SCAN + MOST_LEVELS;
const BLOCKS: usize = SEGMENT_SCAN + MOST_LEVELS;

pub(super) const IDENTITY: [[f32; 4]; 3] =
    [[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0]];

/// `CurveParams` in `span.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
pub(in crate::gpu) struct CurveParams {
    pub transform: [[f32; 4]; 3],
    pub spans: u32,
    pub curves: u32,
    pub base: u32,
    pub capacity: u32,
    pub tolerance: f32,
    pub required_tolerance: f32,
    pub steps: u32,
    pub weights: u32,
    pub list_starts: u32,
    pub lists: u32,
    pub transform_rounding: f32,
    pub writing: u32,
    pub triangles: u32,
    pub pens: u32,
    pub padding: [u32; 2],
}

pub(super) struct CurveJob {
    /// They only grow.
    pub buffers: CurveBuffers,
    pub params: CurveParams,
    variant: Variant,
    /// The caller's control points, with their offset.
    pub points: Option<(Buffer, u64)>,
    pub point_bytes: usize,
    steps: Vec<(Dispatch, BindGroup)>,
    /// What the steps were built for. They are recorded only while `is_prepared`.
    shape: Option<Shape>,
    is_prepared: bool,
}

/// All that a job's dispatches and bind groups depend on.
#[derive(PartialEq)]
struct Shape {
    buffers: CurveBuffers,
    /// The caller's control points, with their offset and length.
    points: Option<(Buffer, u64, usize)>,
    variant: Variant,
    spans: u32,
    capacity: Capacity,
}

fn create(gpu: &Gpu, which: CurveBuffer, bytes: usize) -> Result<Buffer> {
    let (label, usage) = which.label_and_usage();
    gpu.buffer(label, bytes, usage)
}

impl CurveJob {
    /// A job with no curves, in new buffers unless there are `spare` ones.
    pub fn new(gpu: &Gpu, spare: Option<CurveBuffers>) -> Result<Self> {
        Ok(Self {
            buffers: spare.map_or_else(|| CurveBuffers::new(|which| create(gpu, which, 0)), Ok)?,
            params: CurveParams { transform: IDENTITY, ..CurveParams::default() },
            variant: Variant::default(),
            points: None,
            point_bytes: 0,
            steps: Vec::new(),
            shape: None,
            is_prepared: false,
        })
    }

    pub fn buffer(&self, which: CurveBuffer) -> &Buffer {
        self.buffers.get(which)
    }

    pub fn is_stroked(&self) -> bool {
        self.variant.topology.is_stroked()
    }

    pub fn capacity(&self) -> Capacity {
        Capacity { vertices: self.params.capacity, triangles: self.params.triangles }
    }

    pub fn reserve(&mut self, gpu: &Gpu, which: CurveBuffer, bytes: usize) -> Result<()> {
        if bytes as u64 > self.buffer(which).size() {
            self.buffers.replace(which, create(gpu, which, bytes)?);
        }
        Ok(())
    }

    fn upload<T: Pod>(&mut self, gpu: &Gpu, which: CurveBuffer, items: &[T]) -> Result<()> {
        self.reserve(gpu, which, size_of_val(items))?;
        gpu.upload(self.buffer(which), bytemuck::cast_slice(items))
    }

    /// Uploads spans, and their pens if they are stroked. `outputs` says what
    /// is made of them; the rest of the variant follows from the spans and the sampling.
    pub fn load(
        &mut self,
        gpu: &Gpu,
        input: &PackedSpans,
        sampling: &Sampling,
        outputs: Variant,
        pens: &[Pen],
    ) -> Result<()> {
        // Until `prepare`, the job records nothing, so that a failure here leaves it safe.
        self.is_prepared = false;
        let extras = [input.weights.as_slice(), &input.list_starts, &input.lists].concat();
        self.upload(gpu, CurveBuffer::Points, input.points)?;
        self.upload(gpu, CurveBuffer::Spans, &input.spans)?;
        self.upload(gpu, CurveBuffer::Extras, &extras)?;
        self.upload(gpu, CurveBuffer::Pens, pens)?;
        let (rule, steps) = match *sampling {
            Sampling::Equal(steps) => (StepRule::Equal, steps),
            Sampling::Listed(_) => (StepRule::Equal, 0),
            Sampling::Tolerance(_) => (StepRule::Tolerance, 0),
            Sampling::Compact(..) => (StepRule::Compact, 0),
        };
        let tolerance = sampling.tolerance();
        self.params = CurveParams {
            spans: input.spans.len() as u32,
            curves: input.curves() as u32,
            base: 0,
            tolerance: tolerance.map_or(0.0, |tolerance| tolerance.distance as f32),
            required_tolerance: tolerance.map_or(0.0, |tolerance| tolerance.required as f32),
            steps,
            weights: 0,
            list_starts: input.weights.len() as u32,
            lists: (input.weights.len() + input.list_starts.len()) as u32,
            pens: pens.len() as u32,
            ..self.params
        };
        self.variant =
            Variant { is_3d: input.dimensions == 3, rule, flags: input.flags, ..outputs };
        self.points = None;
        self.point_bytes = size_of_val(input.points);
        Ok(())
    }

    /// The sum of the spans' vertices.
    fn span_scan(&self) -> Scan {
        Scan::new(self.params.spans as usize)
    }

    /// The sum of the mesh's vertices.
    fn segment_scan(&self) -> Scan {
        Scan::new(if self.is_stroked() { self.params.capacity as usize } else { 0 })
    }

    pub fn write_params(&self, gpu: &Gpu) -> Result<()> {
        let mut blocks = [[0; PARAMS_BYTES]; BLOCKS];
        let mut put =
            |block: usize, bytes: &[u8]| blocks[block][..bytes.len()].copy_from_slice(bytes);
        put(COUNTING, bytemuck::bytes_of(&CurveParams { writing: 0, ..self.params }));
        put(WRITING, bytemuck::bytes_of(&CurveParams { writing: 1, ..self.params }));
        for (first, scan) in [(SPAN_SCAN, self.span_scan()), (SEGMENT_SCAN, self.segment_scan())] {
            for (block, level) in (first..).zip(&scan.levels) {
                put(block, bytemuck::bytes_of(level));
            }
        }
        gpu.upload(self.buffer(CurveBuffer::Params), blocks.as_flattened())
    }

    /// Makes this much room, and builds the dispatches. If it fails, the job is as it was.
    pub fn prepare(&mut self, gpu: &Gpu, capacity: Capacity) -> Result<()> {
        let old_params = self.params;
        let old_buffers = self.buffers.clone();
        self.params.capacity = capacity.vertices.max(1);
        self.params.triangles = capacity.triangles;
        if let Err(error) = self.reserve_outputs(gpu).and_then(|()| self.update_steps(gpu)) {
            self.params = old_params;
            self.buffers = old_buffers;
            return Err(error);
        }
        self.is_prepared = true;
        self.write_params(gpu)
    }

    fn update_steps(&mut self, gpu: &Gpu) -> Result<()> {
        let shape = Some(Shape {
            buffers: self.buffers.clone(),
            points: self.points.clone().map(|(buffer, offset)| (buffer, offset, self.point_bytes)),
            variant: self.variant,
            spans: self.params.spans,
            capacity: self.capacity(),
        });
        if shape != self.shape {
            self.steps = self.dispatches(gpu)?;
            self.shape = shape;
        }
        Ok(())
    }

    fn reserve_outputs(&mut self, gpu: &Gpu) -> Result<()> {
        let CurveParams { capacity, triangles, curves, .. } = self.params;
        // With 32-bit addresses, a caller's capacity can overflow these sizes.
        let bytes = |count: u32, each: usize| (count as usize).saturating_mul(each);
        for (which, each) in self.variant.vertex_buffers() {
            self.reserve(gpu, which, bytes(capacity, each))?;
        }
        self.reserve(gpu, CurveBuffer::Params, BLOCKS * PARAMS_BYTES)?;
        self.reserve(gpu, CurveBuffer::SpanOffsets, self.span_scan().bytes())?;
        self.reserve(gpu, CurveBuffer::CurveOffsets, 4 * (curves as usize + 1))?;
        self.reserve(gpu, CurveBuffer::MeshOffsets, self.segment_scan().bytes())?;
        if self.variant.topology == Topology::TriangleList {
            let each = size_of::<[StrokeVertex; 3]>();
            self.reserve(gpu, CurveBuffer::TriangleList, bytes(triangles, each))?;
        }
        if self.is_stroked() {
            let vertices = triangles.saturating_add(2 * curves);
            self.reserve(
                gpu,
                CurveBuffer::MeshVertices,
                bytes(vertices, size_of::<StrokeVertex>()),
            )?;
            self.reserve(gpu, CurveBuffer::Indices, bytes(triangles, size_of::<[u32; 3]>()))?;
        }
        Ok(())
    }

    /// Binds the parameters, and then these buffers.
    fn bind(&self, gpu: &Gpu, bindings: &[Binding], buffers: &[CurveBuffer]) -> Result<BindGroup> {
        let mut resources = vec![params_binding(self.buffer(CurveBuffer::Params))];
        resources.extend(buffers.iter().map(|which| match (which, &self.points) {
            (CurveBuffer::Points, Some((buffer, offset))) => {
                slice_binding(buffer.slice(*offset..), self.point_bytes as u64)
            }
            _ => self.buffer(*which).as_entire_binding(),
        }));
        gpu.bind(bindings, &resources)
    }

    fn dispatches(&self, gpu: &Gpu) -> Result<Vec<(Dispatch, BindGroup)>> {
        let run =
            |Stage { shader, buffers }: Stage, block: usize, invocations: usize| -> Result<_> {
                let groups = invocations.div_ceil(WORKGROUP).max(1);
                let dispatch = gpu.folded(&shader, block * PARAMS_BYTES, groups)?;
                Ok((dispatch, self.bind(gpu, &shader.bindings, &buffers)?))
            };
        let sum = |scan: Scan, first_block: usize, counts: CurveBuffer| -> Result<_> {
            let group = self.bind(gpu, &scan::BINDINGS, &[counts])?;
            Ok(scan.dispatches(gpu, first_block)?.into_iter().zip(std::iter::repeat(group)))
        };
        let variant = &self.variant;
        let spans = self.params.spans as usize;
        let vertices = self.params.capacity as usize;

        let mut steps = vec![run(variant.count("count"), COUNTING, spans)?];
        steps.extend(sum(self.span_scan(), SPAN_SCAN, CurveBuffer::SpanOffsets)?);
        steps.push(run(variant.count("finish"), COUNTING, spans)?);
        if variant.rule == StepRule::Compact {
            steps.push(run(variant.count("count"), WRITING, spans)?);
        }
        steps.push(run(
            variant.emit(gpu.state.occupancy),
            WRITING,
            vertices.div_ceil(variant.vertices_an_invocation(gpu.state.occupancy)),
        )?);
        if variant.topology.is_stroked() {
            steps.push(run(Variant::empty_blocks(), COUNTING, vertices / BLOCK)?);
            steps.push(run(Variant::stroke(), COUNTING, vertices)?);
            steps.extend(sum(self.segment_scan(), SEGMENT_SCAN, CurveBuffer::MeshOffsets)?);
            steps.push(run(Variant::stroke(), WRITING, vertices)?);
        }
        if variant.topology == Topology::TriangleList {
            steps.push(run(Variant::triangle_list(), WRITING, self.params.triangles as usize)?);
        }
        Ok(steps)
    }

    /// Records every stage, with no read-back between them.
    pub fn record(&self, encoder: &mut wgpu::CommandEncoder) {
        encoder.clear_buffer(self.buffer(CurveBuffer::Status), 0, Some(size_of::<Status>() as u64));
        let mut pass = compute_pass(encoder, "respline curves");
        for (dispatch, group) in self.steps.iter().filter(|_| self.is_prepared) {
            dispatch.record(&mut pass, group);
        }
    }
}
