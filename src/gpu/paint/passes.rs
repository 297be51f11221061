//! What the painter's compute passes share: their sizes, their parameters, and their steps.

use super::mirror::Mirror;
use super::records::MOST_ROUNDS;
use super::shaders::Variant;
use crate::Result;
use crate::gpu::Gpu;
use crate::gpu::scan::{self, MOST_LEVELS, Scan};
use crate::gpu::shader::{Binding, Dispatch, PARAMS_BYTES, Shader, compute_pass, params_binding};
use wgpu::{BindGroup, BindingResource, Buffer, CommandEncoder};

const PARAMS_WORDS: usize = PARAMS_BYTES / 4;

/// What the passes depend on.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Sizes {
    pub variant: Variant,
    pub view: [u32; 2],
    /// The slots of the order.
    pub shapes: usize,
    /// Whether the device measures any shape.
    pub is_measuring: bool,
    pub spans: usize,
    /// The vertices that there is room for.
    pub capacity: usize,
    pub tiles: TileSizes,
}

/// `Frame` in `paint/records.wgsl` explains these.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct TileSizes {
    pub columns: usize,
    pub rows: usize,
    pub batches: usize,
    pub room: usize,
    pub rounds: usize,
}

/// What a prefix sum is over.
#[derive(Clone, Copy)]
pub(super) enum Summed {
    Shapes,
    Spans,
    Cursors,
}

impl Summed {
    fn first_block(self) -> usize {
        MOST_ROUNDS + 1 + self as usize * MOST_LEVELS
    }
}

/// The parameter blocks: first one for each number of a run, then the levels of the prefix sums.
pub(super) struct Parameters(Mirror<u32>);

impl Parameters {
    pub fn new(gpu: &Gpu) -> Result<Self> {
        let mut words = Mirror::new(gpu, "painter's parameters", wgpu::BufferUsages::UNIFORM)?;
        words.write(0, &vec![0; (Summed::Cursors.first_block() + MOST_LEVELS) * PARAMS_WORDS]);
        (0..=MOST_ROUNDS).for_each(|run| words.write(run * PARAMS_WORDS, &[run as u32]));
        // The buffer takes its final size before anything binds it.
        words.upload(gpu)?;
        Ok(Self(words))
    }

    pub fn upload(&mut self, gpu: &Gpu) -> Result<usize> {
        self.0.upload(gpu)
    }

    /// Binds these, and then the buffers.
    pub fn bind(&self, gpu: &Gpu, layout: &[Binding], buffers: &[&Buffer]) -> Result<BindGroup> {
        gpu.bind(layout, &self.before(buffers))
    }

    pub fn before<'a>(&'a self, buffers: &[&'a Buffer]) -> Vec<BindingResource<'a>> {
        let others = buffers.iter().map(|buffer| buffer.as_entire_binding());
        [params_binding(self.0.buffer())].into_iter().chain(others).collect()
    }

    pub fn bind_sum(&self, gpu: &Gpu, counts: &Buffer) -> Result<BindGroup> {
        self.bind(gpu, &scan::BINDINGS, &[counts])
    }
}

/// The dispatches of one compute pass.
#[derive(Default)]
pub(super) struct Pass {
    /// A buffer's first bytes that are set to 0 beforehand.
    cleared: Option<(Buffer, usize)>,
    steps: Vec<(Dispatch, BindGroup)>,
}

impl Pass {
    pub fn after_clearing(buffer: &Buffer, bytes: usize) -> Self {
        Self { cleared: Some((buffer.clone(), bytes)), steps: Vec::new() }
    }

    pub fn push(&mut self, dispatch: Dispatch, group: &BindGroup) {
        self.steps.push((dispatch, group.clone()));
    }

    /// Adds a shader's run of this number.
    pub fn run(
        &mut self,
        gpu: &Gpu,
        shader: &Shader,
        number: usize,
        invocations: usize,
        group: &BindGroup,
    ) -> Result<()> {
        let groups = invocations.div_ceil(64).max(1);
        self.push(gpu.folded(shader, number * PARAMS_BYTES, groups)?, group);
        Ok(())
    }

    /// Adds a prefix sum of so many counts.
    pub fn sum(
        &mut self,
        gpu: &Gpu,
        parameters: &mut Parameters,
        summed: Summed,
        counts: usize,
        group: &BindGroup,
    ) -> Result<()> {
        let scan = Scan::new(counts);
        for (level, block) in scan.levels.iter().zip(summed.first_block()..) {
            parameters.0.write(block * PARAMS_WORDS, bytemuck::cast_slice(&[*level]));
        }
        for dispatch in scan.dispatches(gpu, summed.first_block())? {
            self.push(dispatch, group);
        }
        Ok(())
    }

    pub fn record(&self, encoder: &mut CommandEncoder) {
        if let Some((buffer, bytes)) = &self.cleared {
            encoder.clear_buffer(buffer, 0, Some(*bytes as u64));
        }
        let mut pass = compute_pass(encoder, "respline paint");
        self.steps.iter().for_each(|(dispatch, group)| dispatch.record(&mut pass, group));
    }
}

/// Bind groups, which are kept until one of the things that they bind is replaced.
pub(super) struct Bound<Resources, Groups>(Option<(Resources, Groups)>);

impl<Resources: PartialEq, Groups> Bound<Resources, Groups> {
    pub fn new() -> Self {
        Self(None)
    }

    pub fn groups(&self) -> Option<&Groups> {
        self.0.as_ref().map(|(_, groups)| groups)
    }

    /// Returns the groups, and whether they are new.
    pub fn update(
        &mut self,
        resources: Resources,
        bind: impl FnOnce(&Resources) -> Result<Groups>,
    ) -> Result<(&Groups, bool)> {
        let kept = self.0.take().filter(|(bound, _)| *bound == resources);
        let is_new = kept.is_none();
        let groups = kept.map_or_else(|| bind(&resources), |(_, groups)| Ok(groups))?;
        Ok((&self.0.insert((resources, groups)).1, is_new))
    }
}
