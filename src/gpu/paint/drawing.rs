//! The render passes that turn a frame's polylines into pixels.

use super::flattening::Flattening;
use super::packed_scene::PackedScene;
use super::records::BATCH_QUADS;
use super::shaders::{COMPOSITE_BINDINGS, DRAW_BINDINGS, Variant, composite};
use super::target::PaintTarget;
use crate::gpu::Gpu;
use crate::gpu::compatibility::flat_texture;
use crate::gpu::shader::Attachments;
use crate::{Error, Result};
use wgpu::{BindGroup, Buffer, CompareFunction, DepthStencilState, RenderPass, RenderPipeline};
use wgpu::{TextureFormat, TextureUsages, TextureView};

const KEY_FORMAT: TextureFormat = TextureFormat::Depth32Float;

/// The painter's own picture, and the depth buffer that holds its keys.
struct Layer {
    size: [u32; 2],
    colour: TextureView,
    keys: TextureView,
    binding: BindGroup,
}

pub(super) struct Drawing {
    target: PaintTarget,
    /// The corners of a batch of quads.
    indices: Buffer,
    composite: RenderPipeline,
    layer: Option<Layer>,
    /// The variant that the pipelines are for.
    variant: Option<Variant>,
    /// Each draws all the quads.
    pipelines: Vec<RenderPipeline>,
    binding: Option<([Buffer; 6], BindGroup)>,
}

/// A pass's one colour attachment.
pub(crate) fn attachment(
    view: &TextureView,
    load: wgpu::LoadOp<wgpu::Color>,
) -> [Option<wgpu::RenderPassColorAttachment<'_>>; 1] {
    let ops = wgpu::Operations { load, store: wgpu::StoreOp::Store };
    [Some(wgpu::RenderPassColorAttachment { view, depth_slice: None, resolve_target: None, ops })]
}

pub(super) fn keys_state() -> DepthStencilState {
    DepthStencilState {
        format: KEY_FORMAT,
        depth_write_enabled: Some(true),
        depth_compare: Some(CompareFunction::Greater),
        stencil: Default::default(),
        bias: Default::default(),
    }
}

impl Layer {
    fn new(gpu: &Gpu, format: TextureFormat, size @ [width, height]: [u32; 2]) -> Result<Self> {
        let most = gpu.state.limits.max_texture_dimension_2d;
        if width.max(height) > most {
            return Err(Error::TooLarge(format!(
                "the view is {width}×{height}, and this device's textures have sides of at most {most}"
            )));
        }
        let view = |format: TextureFormat, usage: TextureUsages| {
            let usage = usage | TextureUsages::RENDER_ATTACHMENT;
            let descriptor = flat_texture("respline painter's layer", format, size, usage);
            let texture = gpu.device.create_texture(&descriptor);
            texture.create_view(&Default::default())
        };
        let (colour, keys) = gpu.scoped(|| {
            Ok((
                view(format, TextureUsages::TEXTURE_BINDING),
                view(KEY_FORMAT, TextureUsages::empty()),
            ))
        })?;
        let resources = [wgpu::BindingResource::TextureView(&colour)];
        let binding = gpu.bind_for_drawing(&COMPOSITE_BINDINGS, &resources)?;
        Ok(Self { size, colour, keys, binding })
    }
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
        let composite = gpu.render_pipeline(&composite(), &target.attachments(None))?;
        let pipelines = Vec::new();
        Ok(Self {
            target,
            indices,
            composite,
            layer: None,
            variant: None,
            pipelines,
            binding: None,
        })
    }

    fn pipelines(&self, gpu: &Gpu, variant: Variant) -> Result<Vec<RenderPipeline>> {
        let Some(depth) = self.target.depth.as_ref().filter(|_| variant.is_direct) else {
            let format = self.target.layer_format();
            let layer =
                Attachments { format, samples: 1, depth: Some(keys_state()), writes_colour: true };
            return Ok(vec![gpu.render_pipeline(&variant.layer(), &layer)?]);
        };
        let shader = |writes_depth: bool| variant.direct(self.target.samples, depth, writes_depth);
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

    pub fn prepare(
        &mut self,
        gpu: &Gpu,
        packed: &PackedScene,
        flattening: &Flattening,
        variant: Variant,
        size: [u32; 2],
    ) -> Result<()> {
        if !variant.is_direct && self.layer.as_ref().is_none_or(|layer| layer.size != size) {
            self.layer = Some(Layer::new(gpu, self.target.layer_format(), size)?);
        }
        if self.variant != Some(variant) {
            self.pipelines = self.pipelines(gpu, variant)?;
            self.variant = Some(variant);
        }
        let buffers = [
            flattening.frame.buffer(),
            packed.records.buffer(),
            packed.groups.records.buffer(),
            packed.styles.tables.buffer(),
            &flattening.vertices.buffer,
            &flattening.boxes.buffer,
        ];
        if self.binding.as_ref().is_none_or(|(bound, _)| bound.each_ref() != buffers) {
            let group =
                gpu.bind_for_drawing(&DRAW_BINDINGS, &buffers.map(Buffer::as_entire_binding))?;
            self.binding = Some((buffers.map(Buffer::clone), group));
        }
        Ok(())
    }

    /// The layer, if the frame is painted in it.
    fn used_layer(&self) -> Option<&Layer> {
        self.layer.as_ref().filter(|_| self.variant.is_some_and(|variant| !variant.is_direct))
    }

    fn draw_quads(&self, pass: &mut RenderPass, arguments: &Buffer) {
        pass.set_bind_group(0, self.binding.as_ref().map(|(_, group)| group), &[]);
        pass.set_index_buffer(self.indices.slice(..), wgpu::IndexFormat::Uint16);
        for pipeline in &self.pipelines {
            pass.set_pipeline(pipeline);
            pass.draw_indexed_indirect(arguments, 0);
        }
    }

    /// Records what comes before the caller's pass.
    pub fn record(&self, encoder: &mut wgpu::CommandEncoder, arguments: &Buffer) {
        let Some(layer) = self.used_layer() else { return };
        let keys =
            wgpu::Operations { load: wgpu::LoadOp::Clear(0.0), store: wgpu::StoreOp::Discard };
        let clear = wgpu::LoadOp::Clear(wgpu::Color::TRANSPARENT);
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label: Some("respline paint"),
            color_attachments: &attachment(&layer.colour, clear),
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: &layer.keys,
                depth_ops: Some(keys),
                stencil_ops: None,
            }),
            ..Default::default()
        });
        self.draw_quads(&mut pass, arguments);
    }

    pub fn draw(&self, pass: &mut RenderPass, arguments: &Buffer) {
        let Some(layer) = self.used_layer() else { return self.draw_quads(pass, arguments) };
        pass.set_pipeline(&self.composite);
        pass.set_bind_group(0, &layer.binding, &[]);
        pass.draw(0..3, 0..1);
    }
}
