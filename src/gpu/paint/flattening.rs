//! The compute passes that make a frame's polylines, and their buffers.

use super::mirror::{GrowingBuffer, Mirror};
use super::packed_scene::PackedScene;
use super::records::{BOX_LEVELS, Frame, PaintState};
use super::shaders::{FLATTEN_BINDINGS, OUTLINE_BINDINGS, Variant};
use crate::gpu::Gpu;
use crate::gpu::scan::{self, MOST_LEVELS, Scan};
use crate::gpu::shader::{Dispatch, PARAMS_BYTES, Shader, compute_pass, params_binding};
use crate::paint::Projection;
use crate::{Result, View};
use wgpu::{BindGroup, Buffer, BufferUsages as Usage};

const PARAMS_WORDS: usize = PARAMS_BYTES / 4;
/// The parameter blocks: first one for each number of a run, then the levels of the two prefix sums.
const RUNS: usize = BOX_LEVELS;
const SHAPE_SCAN: usize = RUNS;
const SPAN_SCAN: usize = SHAPE_SCAN + MOST_LEVELS;
/// The runs of `paint/flatten.wgsl`.
const MEASURE: usize = 0;
const RECOUNT: usize = 1;
const WRITE: usize = 2;

/// What the passes depend on.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Sizes {
    pub variant: Variant,
    pub shapes: usize,
    pub spans: usize,
    pub capacity: usize,
}

impl Sizes {
    /// Where each level of boxes starts, and where the last ends.
    fn box_levels(&self) -> [usize; BOX_LEVELS + 1] {
        let mut starts = [2 * self.shapes; BOX_LEVELS + 1];
        for level in 1..=BOX_LEVELS {
            starts[level] = starts[level - 1] + self.boxes_at(level);
        }
        starts
    }

    fn boxes_at(&self, level: usize) -> usize {
        if self.variant.has_fills { self.capacity >> (3 * level) } else { 0 }
    }
}

struct Bindings {
    /// What they bind.
    buffers: [Buffer; 10],
    flatten: BindGroup,
    outline: BindGroup,
    shape_scan: BindGroup,
    span_scan: BindGroup,
}

pub(super) struct Flattening {
    pub frame: Mirror<Frame>,
    params: Mirror<u32>,
    span_offsets: GrowingBuffer,
    vertex_offsets: GrowingBuffer,
    pub vertices: GrowingBuffer,
    pub boxes: GrowingBuffer,
    pub state: Buffer,
    bindings: Option<Bindings>,
    /// The sizes that the steps are for.
    planned: Option<Sizes>,
    steps: Vec<(Dispatch, BindGroup)>,
}

impl Flattening {
    pub fn new(gpu: &Gpu) -> Result<Self> {
        let storage = |label| GrowingBuffer::new(gpu, label, Usage::STORAGE);
        let mut params = Mirror::new(gpu, "painter's parameters", Usage::UNIFORM)?;
        params.write(0, &[0; (SPAN_SCAN + MOST_LEVELS) * PARAMS_WORDS]);
        (0..RUNS).for_each(|run| params.write(run * PARAMS_WORDS, &[run as u32]));
        let state_usage = Usage::STORAGE | Usage::INDIRECT | Usage::COPY_SRC;
        Ok(Self {
            frame: Mirror::new(gpu, "painter's frame", Usage::UNIFORM)?,
            params,
            span_offsets: storage("painter's span offsets")?,
            vertex_offsets: storage("painter's vertex offsets")?,
            vertices: storage("painter's vertices")?,
            boxes: storage("painter's boxes")?,
            state: gpu.buffer("painter's state", size_of::<PaintState>(), state_usage)?,
            bindings: None,
            planned: None,
            steps: Vec::new(),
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
        packed: &PackedScene,
        view: &View,
        sizes: Sizes,
    ) -> Result<usize> {
        let scans = [Scan::new(sizes.shapes), Scan::new(sizes.spans)];
        let [levels @ .., box_count] = sizes.box_levels();
        self.span_offsets.reserve(gpu, scans[0].bytes())?;
        self.vertex_offsets.reserve(gpu, scans[1].bytes())?;
        self.boxes.reserve(gpu, 16 * box_count)?;
        for (scan, first_block) in scans.iter().zip([SHAPE_SCAN, SPAN_SCAN]) {
            for (level, block) in scan.levels.iter().zip(first_block..) {
                self.params.write(block * PARAMS_WORDS, bytemuck::cast_slice(&[*level]));
            }
        }
        let projection = Projection::new(view)?;
        let frame = Frame {
            depth: projection.depth.map(|x| x as f32),
            levels: levels.map(|start| start as u32),
            half_size: projection.half_size.map(|x| x as f32),
            tolerance: view.tolerance as f32,
            pixel_ratio: view.pixel_ratio as f32,
            shapes: sizes.shapes as u32,
            spans: sizes.spans as u32,
            capacity: sizes.capacity as u32,
            has_perspective: projection.has_perspective.into(),
        };
        self.frame.write(0, &[frame]);
        let uploaded = self.frame.upload(gpu)? + self.params.upload(gpu)?;
        let bindings = self.bind(gpu, packed)?;
        if self.planned != Some(sizes) {
            self.steps = plan(gpu, &bindings, sizes, &scans)?;
            self.planned = Some(sizes);
        }
        self.bindings = Some(bindings);
        Ok(uploaded)
    }

    /// The bindings that it has, or new ones if a buffer was replaced.
    fn bind(&mut self, gpu: &Gpu, packed: &PackedScene) -> Result<Bindings> {
        let buffers = [
            self.frame.buffer(),
            packed.records.buffer(),
            &self.span_offsets.buffer,
            &self.vertex_offsets.buffer,
            &self.vertices.buffer,
            &self.state,
            packed.groups.records.buffer(),
            packed.spans.mirror.buffer(),
            packed.floats.mirror.buffer(),
            &self.boxes.buffer,
        ];
        if let Some(same) = self.bindings.take().filter(|old| old.buffers.each_ref() == buffers) {
            return Ok(same);
        }
        self.planned = None;
        let bind = |layout, buffers: &[&Buffer]| {
            let params = params_binding(self.params.buffer());
            let others = buffers.iter().map(|buffer| buffer.as_entire_binding());
            gpu.bind(layout, &[params].into_iter().chain(others).collect::<Vec<_>>())
        };
        let [common @ .., groups, spans, floats, boxes] = buffers;
        Ok(Bindings {
            buffers: buffers.map(Buffer::clone),
            flatten: bind(&FLATTEN_BINDINGS, &[&common[..], &[groups, spans, floats]].concat())?,
            outline: bind(&OUTLINE_BINDINGS, &[&common[..], &[boxes]].concat())?,
            shape_scan: bind(&scan::BINDINGS, &[&self.span_offsets.buffer])?,
            span_scan: bind(&scan::BINDINGS, &[&self.vertex_offsets.buffer])?,
        })
    }

    pub fn record(&self, encoder: &mut wgpu::CommandEncoder) {
        let mut pass = compute_pass(encoder, "respline flatten for painting");
        self.steps.iter().for_each(|(dispatch, group)| dispatch.record(&mut pass, group));
    }
}

fn plan(
    gpu: &Gpu,
    bindings: &Bindings,
    sizes: Sizes,
    [shape_scan, span_scan]: &[Scan; 2],
) -> Result<Vec<(Dispatch, BindGroup)>> {
    let step = |shader: Shader, run: usize, invocations: usize, group: &BindGroup| -> Result<_> {
        let groups = invocations.div_ceil(64).max(1);
        Ok(vec![(gpu.folded(&shader, run * PARAMS_BYTES, groups)?, group.clone())])
    };
    let outline =
        |entry, run, count| step(sizes.variant.outline(entry), run, count, &bindings.outline);
    let flatten = |run| step(sizes.variant.flatten(), run, sizes.spans, &bindings.flatten);
    let sum = |scan: &Scan, first_block: usize, group: &BindGroup| -> Result<Vec<_>> {
        let dispatches = scan.dispatches(gpu, first_block)?;
        Ok(dispatches.into_iter().map(|dispatch| (dispatch, group.clone())).collect())
    };
    let mut steps = outline("begin", 0, sizes.shapes)?;
    steps.extend(sum(shape_scan, SHAPE_SCAN, &bindings.shape_scan)?);
    steps.extend(flatten(MEASURE)?);
    steps.extend(flatten(RECOUNT)?);
    steps.extend(sum(span_scan, SPAN_SCAN, &bindings.span_scan)?);
    steps.extend(flatten(WRITE)?);
    for level in (1..=BOX_LEVELS).filter(|level| sizes.boxes_at(*level) > 0) {
        steps.extend(outline("bound", level - 1, sizes.boxes_at(level))?);
    }
    steps.extend(outline("finish", 0, sizes.shapes)?);
    Ok(steps)
}
