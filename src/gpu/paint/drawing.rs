//! What the painter draws in the caller's pass: its layer, or a quad for each segment.

use super::flattening::Flattening;
use super::layer::Layer;
use super::packed_scene::PackedScene;
use super::passes::Bound;
use super::records::BATCH_QUADS;
use super::shaders::{COMPOSITE_BINDINGS, DIRECT_BINDINGS, Variant, composite_flat};
use super::target::PaintTarget;
use crate::Result;
use crate::gpu::Gpu;
use crate::gpu::shader::Attachments;
use wgpu::{BindGroup, BindingResource, Buffer, CompareFunction, DepthStencilState};
use wgpu::{RenderPass, RenderPipeline, TextureView};

pub(super) struct Drawing {
    target: PaintTarget,
    /// The corners of a batch of quads.
    indices: Buffer,
    composite: RenderPipeline,
    /// The variant that the pipelines are for.
    variant: Option<Variant>,
    /// Each draws everything.
    pipelines: Vec<RenderPipeline>,
    layer: Bound<Layer, BindGroup>,
    quads: Bound<[Buffer; 7], BindGroup>,
}

/// A pass's one colour attachment.
pub(crate) fn attachment(
    view: &TextureView,
    load: wgpu::LoadOp<wgpu::Color>,
) -> [Option<wgpu::RenderPassColorAttachment<'_>>; 1] {
    let ops = wgpu::Operations { load, store: wgpu::StoreOp::Store };
    [Some(wgpu::RenderPassColorAttachment { view, depth_slice: None, resolve_target: None, ops })]
}

impl PaintTarget {
    /// The caller's attachments, used with this depth test and no writing of depth.
    fn attachments(&self, depth_compare: Option<CompareFunction>) -> Attachments {
        let depth = self.depth.clone().map(|depth| DepthStencilState {
            depth_write_enabled: Some(false),
            depth_compare,
            bias: Default::default(),
            ..depth
        });
        Attachments { format: self.format, samples: self.samples, depth, writes_colour: true }
    }
}

impl Drawing {
    pub fn new(gpu: &Gpu, target: PaintTarget) -> Result<Self> {
        let quad = |quad: u16| [0, 1, 2, 2, 1, 3].map(|corner| 4 * quad + corner);
        let corners: Vec<u16> = (0..BATCH_QUADS).flat_map(quad).collect();
        let usage = wgpu::BufferUsages::INDEX | wgpu::BufferUsages::COPY_DST;
        let indices = gpu.buffer("painter's indices", size_of_val(&corners[..]), usage)?;
        gpu.upload(&indices, bytemuck::cast_slice(&corners))?;
        Ok(Self {
            composite: gpu.render_pipeline(&composite_flat(), &target.attachments(None))?,
            target,
            indices,
            variant: None,
            pipelines: Vec::new(),
            layer: Bound::new(),
            quads: Bound::new(),
        })
    }

    fn pipelines(&self, gpu: &Gpu, variant: Variant) -> Result<Vec<RenderPipeline>> {
        let Some(depth) = self.target.depth.as_ref().filter(|_| variant.tests_depth) else {
            return Ok(vec![self.composite.clone()]);
        };
        let shader = |writes_depth: bool| variant.deep(self.target.samples, depth, writes_depth);
        let mut pipelines = Vec::new();
        let mut compare = depth.depth_compare;
        // Faint edges must not hide what is behind them, so the opaque pixels' depths go first.
        if depth.depth_write_enabled == Some(true) {
            let stencil = wgpu::StencilState { write_mask: 0, ..depth.stencil.clone() };
            let depth =
                Some(DepthStencilState { stencil, bias: Default::default(), ..depth.clone() });
            let cores =
                Attachments { depth, writes_colour: false, ..self.target.attachments(None) };
            pipelines.push(gpu.render_pipeline(&shader(true), &cores)?);
            compare = compare.map(|compare| match compare {
                CompareFunction::Less => CompareFunction::LessEqual,
                CompareFunction::Greater => CompareFunction::GreaterEqual,
                other => other,
            });
        }
        pipelines.push(gpu.render_pipeline(&shader(false), &self.target.attachments(compare))?);
        Ok(pipelines)
    }

    /// Without a layer, it gets ready to draw quads.
    pub fn prepare(
        &mut self,
        gpu: &Gpu,
        packed: &PackedScene,
        flattening: &Flattening,
        layer: Option<&Layer>,
        variant: Variant,
    ) -> Result<()> {
        if self.variant != Some(variant) {
            self.pipelines = self.pipelines(gpu, variant)?;
            self.variant = Some(variant);
        }
        if let Some(layer) = layer {
            let views = [&layer.colours, &layer.depths].map(BindingResource::TextureView);
            self.layer
                .update(layer.clone(), |_| gpu.bind_for_drawing(&COMPOSITE_BINDINGS, &views))?;
            return Ok(());
        }
        let buffers = [
            flattening.frame.buffer(),
            &flattening.shapes.buffer,
            packed.groups.records.buffer(),
            packed.tables().buffer(),
            &flattening.vertices.buffer,
            &flattening.plan.buffer,
            packed.groups.clips.buffer(),
        ];
        let resources = buffers.map(Buffer::as_entire_binding);
        let bind = |_: &_| gpu.bind_for_drawing(&DIRECT_BINDINGS, &resources);
        self.quads.update(buffers.map(Buffer::clone), bind).map(drop)
    }

    /// `arguments` are those of the quads' indirect draw.
    pub fn draw(&self, pass: &mut RenderPass, arguments: &Buffer) {
        let is_direct = self.variant.is_some_and(|variant| variant.is_direct());
        for pipeline in &self.pipelines {
            pass.set_pipeline(pipeline);
            if is_direct {
                pass.set_bind_group(0, self.quads.groups(), &[]);
                pass.set_index_buffer(self.indices.slice(..), wgpu::IndexFormat::Uint16);
                pass.draw_indexed_indirect(arguments, 0);
            } else {
                pass.set_bind_group(0, self.layer.groups(), &[]);
                pass.draw(0..3, 0..1);
            }
        }
    }
}
