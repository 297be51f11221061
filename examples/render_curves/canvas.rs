//! The renderer's own part: a multisampled target, its pipelines, and the picture's read-back.

use crate::Result;
use crate::device::read_texture;
use respline::image::RgbaImage;
use respline::{Gpu, wgpu};
use wgpu::{TextureFormat, TextureUsages};

const COLOUR: TextureFormat = TextureFormat::Rgba8Unorm;
const STENCIL: TextureFormat = TextureFormat::Depth24PlusStencil8;
const SAMPLES: u32 = 4;

/// The layout of `respline::StrokeVertex`.
pub const STROKE_VERTEX: wgpu::VertexBufferLayout = wgpu::VertexBufferLayout {
    array_stride: 12,
    step_mode: wgpu::VertexStepMode::Vertex,
    attributes: &wgpu::vertex_attr_array![0 => Float32x2, 1 => Uint32],
};

pub struct Canvas<'a> {
    pub gpu: &'a Gpu,
    pub module: wgpu::ShaderModule,
    size: [u32; 2],
}

impl<'a> Canvas<'a> {
    pub fn new(gpu: &'a Gpu, size @ [width, height]: [u32; 2]) -> Result<Self> {
        if width.max(height) > gpu.device().limits().max_texture_dimension_2d {
            return Err(format!("{width}×{height} is larger than this device's textures").into());
        }
        let source =
            format!("const SIZE = vec2({width}.0, {height}.0);\n{}", include_str!("draw.wgsl"));
        let descriptor = wgpu::ShaderModuleDescriptor {
            label: Some("draw"),
            source: wgpu::ShaderSource::Wgsl(source.into()),
        };
        Ok(Self { gpu, module: gpu.device().create_shader_module(descriptor), size })
    }

    /// A pipeline that paints, or that only marks the stencil.
    pub fn pipeline(
        &self,
        entry: &str,
        vertices: wgpu::VertexBufferLayout,
        stencil: wgpu::StencilState,
        paints: bool,
    ) -> wgpu::RenderPipeline {
        let module = &self.module;
        let write_mask = if paints { wgpu::ColorWrites::COLOR } else { wgpu::ColorWrites::empty() };
        let targets = &[Some(wgpu::ColorTargetState {
            format: COLOUR,
            blend: Some(wgpu::BlendState::ALPHA_BLENDING),
            write_mask,
        })];
        self.gpu.device().create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some(entry),
            layout: None,
            vertex: wgpu::VertexState {
                module,
                entry_point: Some(entry),
                compilation_options: Default::default(),
                buffers: &[Some(vertices)],
            },
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                targets,
            }),
            primitive: Default::default(),
            depth_stencil: Some(wgpu::DepthStencilState {
                format: STENCIL,
                depth_write_enabled: Some(false),
                depth_compare: None,
                stencil,
                bias: Default::default(),
            }),
            multisample: wgpu::MultisampleState { count: SAMPLES, ..Default::default() },
            multiview_mask: None,
            cache: None,
        })
    }

    fn texture(
        &self,
        format: TextureFormat,
        sample_count: u32,
        usage: TextureUsages,
    ) -> wgpu::Texture {
        self.gpu.device().create_texture(&wgpu::TextureDescriptor {
            label: None,
            size: wgpu::Extent3d {
                width: self.size[0],
                height: self.size[1],
                depth_or_array_layers: 1,
            },
            mip_level_count: 1,
            sample_count,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage: usage | TextureUsages::RENDER_ATTACHMENT,
            view_formats: &[],
            texture_binding_view_dimension: None,
        })
    }

    /// Draws on white after what the encoder holds, submits it all, and returns the picture.
    pub fn finish(
        &self,
        mut encoder: wgpu::CommandEncoder,
        draw: impl FnOnce(&mut wgpu::RenderPass),
    ) -> Result<RgbaImage> {
        let picture = self.texture(COLOUR, 1, TextureUsages::COPY_SRC);
        let [colour, stencil] = [COLOUR, STENCIL].map(|format| {
            self.texture(format, SAMPLES, TextureUsages::empty()).create_view(&Default::default())
        });
        let store = wgpu::StoreOp::Discard;
        draw(&mut encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: &colour,
                depth_slice: None,
                resolve_target: Some(&picture.create_view(&Default::default())),
                ops: wgpu::Operations { load: wgpu::LoadOp::Clear(wgpu::Color::WHITE), store },
            })],
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: &stencil,
                depth_ops: None,
                stencil_ops: Some(wgpu::Operations { load: wgpu::LoadOp::Clear(0), store }),
            }),
            ..Default::default()
        }));

        self.gpu.queue().submit([encoder.finish()]);
        let [width, height] = self.size;
        let bytes = read_texture(self.gpu, &picture);
        Ok(RgbaImage::from_raw(width, height, bytes).ok_or("the picture is short")?)
    }
}
