//! One tessellation's buffers and dispatches. The calls on host data and on the caller's encoder
//! both run this.

use super::input::{LISTED, PackedSpans};
use super::scan::{self, MOST_LEVELS, Scan};
use super::status::Status;
use crate::curve::{Pen, Sampling, Span};
use crate::gpu::Gpu;
use crate::gpu::image::slice_binding;
use crate::gpu::shader::Binding::{self, Params as Uniform, Read, Write};
use crate::gpu::shader::{Dispatch, PARAMS_BYTES, Shader, compute_pass, params_binding, wgsl};
use crate::{Result, StrokeVertex};
use bytemuck::{Pod, Zeroable};
use wgpu::{BindGroup, Buffer, BufferUsages as Usage};

const WORKGROUP: usize = 64;
const COUNT_BINDINGS: [Binding; 8] = [Uniform, Read, Read, Read, Write, Write, Write, Write];
const EMIT_BINDINGS: [Binding; 9] = [Uniform, Read, Read, Read, Write, Write, Write, Write, Write];
const STROKE_BINDINGS: [Binding; 9] = [Uniform, Read, Read, Read, Read, Read, Write, Write, Write];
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
    pub steps: u32,
    pub weights: u32,
    pub list_starts: u32,
    pub lists: u32,
    pub transform_rounding: f32,
    pub writing: u32,
    pub triangles: u32,
}

/// What comes with the vertices, beyond tangents and parameters.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Topology {
    #[default]
    Polylines,
    Lines,
    Strokes,
}

/// What the shaders are specialised for.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Variant {
    pub topology: Topology,
    pub tangents: bool,
    pub parameters: bool,
    dimensions: usize,
    rule: &'static str,
    flags: u32,
}

impl Variant {
    pub fn new(topology: Topology, tangents: bool, parameters: bool) -> Self {
        Self { topology, tangents, parameters, dimensions: 2, rule: "EQUAL", flags: 0 }
    }

    fn shader(&self, name: &'static str, files: &[&'static str], bindings: &[Binding]) -> Shader {
        let flags =
            (self.flags & (Span::RATIONAL | Span::GENERAL | LISTED)) | Span::FIRST | Span::LAST;
        let points = if self.dimensions == 2 { wgsl!("point_2d") } else { wgsl!("point_3d") };
        let shader = Shader::new(name, &[&[wgsl!("span"), points], files].concat(), bindings);
        shader.number("FLAGS", flags as usize).constant("RULE", self.rule)
    }

    /// Vertices that one invocation emits, for one search. A vertex of high degree is a long loop
    /// itself, so a run of those is shorter.
    fn run(&self) -> usize {
        if self.flags & Span::GENERAL == 0 { 32 } else { 4 }
    }

    /// Count, finish, emit and stroke.
    fn shaders(&self) -> [Shader; 4] {
        let count = self.shader("count", &[wgsl!("control"), wgsl!("count")], &COUNT_BINDINGS);
        let emit = (self
            .shader("emit", &[wgsl!("control"), wgsl!("emit")], &EMIT_BINDINGS)
            .number("RUN", self.run()))
        .constant("TANGENTS", self.tangents)
        .constant("PARAMETERS", self.parameters)
        .constant("INDICES", ["NOTHING", "LINES", "OWNERS"][self.topology as usize]);
        let stroke = Self::new(Topology::Strokes, false, false).shader(
            "stroke",
            &[wgsl!("stroke")],
            &STROKE_BINDINGS,
        );
        [count.clone().entry("count"), count.entry("finish"), emit, stroke]
    }

    /// The bytes that a vertex has in the vertex, tangent, parameter and index buffers.
    pub fn vertex_bytes(&self) -> [usize; 4] {
        let (point, tangents) =
            (4 * self.dimensions, if self.topology == Topology::Strokes { 16 } else { 0 });
        [
            point,
            tangents + point * usize::from(self.tangents),
            4 * usize::from(self.parameters),
            [0, 8, 8][self.topology as usize],
        ]
    }
}

#[cfg(test)]
pub(in crate::gpu) fn shader_variants() -> Vec<(String, Shader)> {
    let plain = |topology, rule| Variant { rule, ..Variant::new(topology, false, false) };
    let all = Variant {
        dimensions: 3,
        rule: "COMPACT",
        flags: !0,
        ..Variant::new(Topology::Polylines, true, true)
    };
    let variants = [
        ("equal", plain(Topology::Polylines, "EQUAL")),
        ("tolerance", plain(Topology::Lines, "TOLERANCE")),
        ("compact", plain(Topology::Strokes, "COMPACT")),
        ("every-option", all),
    ];
    variants
        .iter()
        .flat_map(|(name, variant)| {
            variant.shaders().map(|shader| (format!("{}-{name}", shader.name), shader))
        })
        .collect()
}

/// A job's buffers. The first four are its outputs for each vertex.
#[derive(Clone, Copy)]
pub(super) enum Store {
    Vertices,
    Tangents,
    Parameters,
    Indices,
    Params,
    Points,
    Spans,
    Extras,
    Offsets,
    CurveOffsets,
    Status,
    Pens,
    TriangleOffsets,
    Mesh,
    Staging,
}

pub(super) const OUTPUTS: [Store; 4] =
    [Store::Vertices, Store::Tangents, Store::Parameters, Store::Indices];

impl Store {
    const ALL: [(&str, Usage); 15] = {
        let (input, work) =
            (Usage::STORAGE.union(Usage::COPY_DST), Usage::STORAGE.union(Usage::COPY_SRC));
        let drawn = work.union(Usage::VERTEX);
        [
            ("vertex buffer", drawn),
            ("tangent buffer", drawn),
            ("parameter buffer", drawn),
            ("index buffer", work.union(Usage::INDEX)),
            ("curve job", Usage::UNIFORM.union(Usage::COPY_DST)),
            ("control point buffer", input),
            ("span buffer", input),
            ("weight and list buffer", input),
            ("span offset buffer", work),
            ("curve offset buffer", work),
            ("status buffer", work.union(Usage::COPY_DST).union(Usage::INDIRECT)),
            ("pen buffer", input),
            ("triangle offset buffer", work),
            ("triangle buffer", drawn),
            ("curve read-back", Usage::MAP_READ.union(Usage::COPY_DST)),
        ]
    };
}

pub(in crate::gpu) struct CurveJob {
    /// In the order of [`Store`]. They only grow.
    buffers: Vec<Buffer>,
    pub(super) params: CurveParams,
    pub(super) variant: Variant,
    /// The caller's control points, with their offset.
    pub(super) points: Option<(Buffer, u64)>,
    pub(super) point_bytes: usize,
    steps: Vec<(Dispatch, BindGroup)>,
}

impl CurveJob {
    pub(super) fn new(gpu: &Gpu) -> Result<Self> {
        let buffers = Store::ALL
            .iter()
            .map(|(label, usage)| gpu.buffer(label, 0, *usage))
            .collect::<Result<_>>()?;
        let params = CurveParams { transform: IDENTITY, ..CurveParams::default() };
        Ok(Self {
            buffers,
            params,
            variant: Variant::default(),
            points: None,
            point_bytes: 0,
            steps: Vec::new(),
        })
    }

    pub(super) fn buffer(&self, store: Store) -> &Buffer {
        &self.buffers[store as usize]
    }

    pub(super) fn bytes(&self) -> u64 {
        self.buffers.iter().map(Buffer::size).sum()
    }

    pub(super) fn reserve(&mut self, gpu: &Gpu, store: Store, bytes: usize) -> Result<()> {
        if bytes as u64 > self.buffer(store).size() {
            let (label, usage) = Store::ALL[store as usize];
            self.buffers[store as usize] = gpu.buffer(label, bytes, usage)?;
        }
        Ok(())
    }

    pub(super) fn upload<T: Pod>(&mut self, gpu: &Gpu, store: Store, items: &[T]) -> Result<()> {
        self.reserve(gpu, store, size_of_val(items))?;
        gpu.upload(self.buffer(store), bytemuck::cast_slice(items))
    }

    /// Uploads spans, and a pen for each of their curves if they are stroked.
    pub(super) fn load(
        &mut self,
        gpu: &Gpu,
        input: &PackedSpans,
        sampling: &Sampling,
        variant: Variant,
        pens: &[Pen],
    ) -> Result<()> {
        // Until `prepare`, the job records nothing, so that a failure here leaves it safe.
        self.steps.clear();
        self.upload(gpu, Store::Points, &input.points)?;
        self.upload(gpu, Store::Spans, &input.spans)?;
        self.upload(gpu, Store::Extras, &input.extras.concat())?;
        self.upload(gpu, Store::Pens, pens)?;
        let (rule, tolerance, steps) = match *sampling {
            Sampling::Equal(steps) => ("EQUAL", 0.0, steps),
            Sampling::Listed(_) => ("EQUAL", 0.0, 0),
            Sampling::Tolerance(tolerance) => ("TOLERANCE", tolerance, 0),
            Sampling::Compact(tolerance, _) => ("COMPACT", tolerance, 0),
        };
        let [weights, starts, _] = input.extras.each_ref().map(|words| words.len() as u32);
        let (spans, curves, tolerance) =
            (input.spans.len() as u32, input.curves() as u32, tolerance as f32);
        self.params = CurveParams {
            spans,
            curves,
            base: 0,
            tolerance,
            steps,
            weights: 0,
            list_starts: weights,
            lists: weights + starts,
            ..self.params
        };
        self.variant =
            Variant { dimensions: input.dimensions, rule, flags: input.flags, ..variant };
        (self.points, self.point_bytes) = (None, size_of_val(input.points.as_slice()));
        Ok(())
    }

    fn scans(&self) -> [Scan; 2] {
        let stroked =
            if self.variant.topology == Topology::Strokes { self.params.capacity } else { 0 };
        [self.params.spans, stroked].map(|count| Scan::new(count as usize))
    }

    /// Uploads the parameters: a block for counting, one for writing, and one for each scan level.
    pub(super) fn write_params(&self, gpu: &Gpu) -> Result<()> {
        let mut blocks = [[0; PARAMS_BYTES]; 2 + 2 * MOST_LEVELS];
        for (writing, block) in (0..2).zip(&mut blocks) {
            block[..size_of::<CurveParams>()]
                .copy_from_slice(bytemuck::bytes_of(&CurveParams { writing, ..self.params }));
        }
        for (scan, blocks) in self.scans().iter().zip(blocks[2..].chunks_mut(MOST_LEVELS)) {
            scan.levels.iter().zip(blocks).for_each(|(level, block)| {
                block[..size_of_val(level)].copy_from_slice(bytemuck::bytes_of(level))
            });
        }
        gpu.upload(self.buffer(Store::Params), blocks.as_flattened())
    }

    /// Makes room for this many vertices and triangles, and builds the dispatches. If it fails, the
    /// job is as it was.
    pub(super) fn prepare(&mut self, gpu: &Gpu, [capacity, triangles]: [u32; 2]) -> Result<()> {
        let before = (self.params, self.buffers.clone());
        self.params = CurveParams { capacity: capacity.max(1), triangles, ..self.params };
        match self.reserve_outputs(gpu).and_then(|()| self.dispatches(gpu)) {
            Ok(steps) => self.steps = steps,
            Err(error) => {
                (self.params, self.buffers) = before;
                return Err(error);
            }
        }
        self.write_params(gpu)
    }

    fn reserve_outputs(&mut self, gpu: &Gpu) -> Result<()> {
        let CurveParams { capacity, triangles, curves, .. } = self.params;
        for (store, bytes) in OUTPUTS.into_iter().zip(self.variant.vertex_bytes()) {
            self.reserve(gpu, store, bytes * capacity as usize)?;
        }
        let [spans, segments] = self.scans();
        self.reserve(gpu, Store::Params, (2 + 2 * MOST_LEVELS) * PARAMS_BYTES)?;
        self.reserve(gpu, Store::Offsets, spans.bytes())?;
        self.reserve(gpu, Store::CurveOffsets, 4 * (curves as usize + 1))?;
        self.reserve(gpu, Store::TriangleOffsets, segments.bytes())?;
        self.reserve(gpu, Store::Mesh, 3 * size_of::<StrokeVertex>() * triangles as usize)
    }

    fn dispatches(&self, gpu: &Gpu) -> Result<Vec<(Dispatch, BindGroup)>> {
        use Store::{
            CurveOffsets, Extras, Indices, Mesh, Offsets, Parameters, Pens, Points, Spans,
            Tangents, TriangleOffsets, Vertices,
        };
        let bind = |bindings: &[Binding], stores: &[Store]| {
            let resources = stores.iter().map(|store| match (store, &self.points) {
                (Points, Some((buffer, offset))) => {
                    slice_binding(buffer.slice(*offset..), self.point_bytes as u64)
                }
                _ => self.buffer(*store).as_entire_binding(),
            });
            gpu.bind(
                bindings,
                &[params_binding(self.buffer(Store::Params))]
                    .into_iter()
                    .chain(resources)
                    .collect::<Vec<_>>(),
            )
        };
        let ([count, finish, emit, stroke], [span_scan, segment_scan]) =
            (self.variant.shaders(), self.scans());
        let run = |shader: &Shader, writing: usize, invocations: usize| {
            gpu.folded(shader, writing * PARAMS_BYTES, invocations.div_ceil(WORKGROUP).max(1))
        };
        let (spans, capacity, mut steps) =
            (self.params.spans as usize, self.params.capacity as usize, Vec::new());
        let mut add = |dispatches: Vec<Dispatch>, group: &BindGroup| {
            steps.extend(dispatches.into_iter().map(|dispatch| (dispatch, group.clone())))
        };

        let counting = bind(
            &COUNT_BINDINGS,
            &[Points, Spans, Extras, Offsets, Vertices, Store::Status, CurveOffsets],
        )?;
        add(vec![run(&count, 0, spans)?], &counting);
        add(span_scan.dispatches(gpu, 2)?, &bind(&scan::BINDINGS, &[Offsets])?);
        add(vec![run(&finish, 0, spans)?], &counting);
        if self.variant.rule == "COMPACT" {
            add(vec![run(&count, 1, spans)?], &counting);
        }
        add(
            vec![run(&emit, 1, capacity.div_ceil(self.variant.run()))?],
            &bind(
                &EMIT_BINDINGS,
                &[Points, Spans, Extras, Offsets, Vertices, Tangents, Parameters, Indices],
            )?,
        );
        if self.variant.topology == Topology::Strokes {
            let stroking = bind(
                &STROKE_BINDINGS,
                &[
                    Vertices,
                    Tangents,
                    Indices,
                    CurveOffsets,
                    Pens,
                    TriangleOffsets,
                    Mesh,
                    Store::Status,
                ],
            )?;
            add(vec![run(&stroke, 0, capacity)?], &stroking);
            add(
                segment_scan.dispatches(gpu, 2 + MOST_LEVELS)?,
                &bind(&scan::BINDINGS, &[TriangleOffsets])?,
            );
            add(vec![run(&stroke, 1, capacity)?], &stroking);
        }
        Ok(steps)
    }

    /// Records every stage, with no read-back between them.
    pub(super) fn record(&self, encoder: &mut wgpu::CommandEncoder) {
        encoder.clear_buffer(self.buffer(Store::Status), 0, Some(size_of::<Status>() as u64));
        let mut pass = compute_pass(encoder, "respline curves");
        self.steps.iter().for_each(|(dispatch, group)| dispatch.record(&mut pass, group));
    }
}
