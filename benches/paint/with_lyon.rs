//! A frame of lyon's strokes, tessellated on all threads into memory that is reused.
//!
//! Moving curves get the smallest vertex that can be drawn. A still scene is tessellated once, with
//! normals, so that the camera keeps the width in pixels and uploads only itself. Its tolerance
//! then grows with the zoom.

use crate::common::device::{attachment, bind, buffer};
use crate::frames::{Case, Cubic, FORMAT, Frame, Motion, Renderer, SIZE, TOLERANCE, WIDTH};
use bytemuck::{Pod, cast, cast_slice};
use lyon_tessellation::{
    BuffersBuilder, StrokeOptions, StrokeTessellator, StrokeVertex, VertexBuffers,
};
use rayon::prelude::*;
use respline::{Gpu, wgpu};
use wgpu::BufferUsages as Usage;

/// Some consecutive curves' triangles. A vertex is `N` words.
struct Part<const N: usize> {
    tessellator: StrokeTessellator,
    mesh: VertexBuffers<[u32; N], u32>,
    vertices: wgpu::Buffer,
    indices: wgpu::Buffer,
}

impl<const N: usize> Part<N> {
    fn for_each_thread(gpu: &Gpu) -> Vec<Self> {
        let part = |_| Self {
            tessellator: StrokeTessellator::new(),
            mesh: VertexBuffers::new(),
            vertices: buffer(gpu, &[0_u32], Usage::VERTEX | Usage::COPY_DST),
            indices: buffer(gpu, &[0_u32], Usage::INDEX | Usage::COPY_DST),
        };
        (0..4 * rayon::current_num_threads()).map(part).collect()
    }

    fn stroke(
        &mut self,
        cubics: &[Cubic],
        colours: &[[u8; 4]],
        vertex: impl Fn(StrokeVertex, u32) -> [u32; N],
    ) {
        use lyon_tessellation::path::traits::Build;
        self.mesh.clear();
        let options = StrokeOptions::tolerance(TOLERANCE).with_line_width(WIDTH);
        let colour = std::cell::Cell::new(0);
        let mut out =
            BuffersBuilder::new(&mut self.mesh, |made: StrokeVertex| vertex(made, colour.get()));
        let mut path = self.tessellator.builder(&options, &mut out);
        for (cubic, rgba) in cubics.iter().zip(colours) {
            let [a, b, c, d] = cubic.map(Into::into);
            colour.set(u32::from_le_bytes(*rgba));
            path.begin(a);
            path.cubic_bezier_to(b, c, d);
            path.end(false);
        }
        Build::build(path).expect("lyon strokes them");
    }

    fn draw(&self, pass: &mut wgpu::RenderPass) {
        pass.set_vertex_buffer(0, self.vertices.slice(..));
        pass.set_index_buffer(self.indices.slice(..), wgpu::IndexFormat::Uint32);
        pass.draw_indexed(0..self.mesh.indices.len() as u32, 0, 0..1);
    }
}

fn upload<T: Pod>(gpu: &Gpu, to: &mut wgpu::Buffer, items: &[T]) -> usize {
    let bytes: &[u8] = cast_slice(items);
    if bytes.len() as u64 > to.size() {
        *to = buffer(gpu, &vec![0_u32; bytes.len() / 3], to.usage());
    }
    gpu.queue().write_buffer(to, 0, bytes);
    bytes.len()
}

/// Returns the bytes that it uploaded.
fn refill<const N: usize>(
    gpu: &Gpu,
    parts: &mut [Part<N>],
    cubics: &[Cubic],
    colours: &[[u8; 4]],
    vertex: impl Fn(StrokeVertex, u32) -> [u32; N] + Sync,
) -> usize {
    let share = cubics.len().div_ceil(parts.len());
    let shares = cubics.par_chunks(share).zip(colours.par_chunks(share));
    let refill = |(part, (cubics, colours)): (&mut Part<N>, _)| {
        part.stroke(cubics, colours, &vertex);
        upload(gpu, &mut part.vertices, &part.mesh.vertices)
            + upload(gpu, &mut part.indices, &part.mesh.indices)
    };
    parts.par_iter_mut().zip(shares).map(refill).sum()
}

pub struct WithLyon<'a> {
    gpu: &'a Gpu,
    case: &'a Case,
    /// A position and a colour.
    moving: Vec<Part<3>>,
    /// A point on the curve, a colour and a normal.
    still: Vec<Part<5>>,
    pipeline: wgpu::RenderPipeline,
    camera: wgpu::Buffer,
    binding: wgpu::BindGroup,
    samples: wgpu::TextureView,
    target: wgpu::TextureView,
}

fn pipeline(gpu: &Gpu, motion: Motion) -> wgpu::RenderPipeline {
    let [width, height] = SIZE;
    let source =
        format!("const SIZE = vec2({width}.0, {height}.0);\n{}", include_str!("mesh.wgsl"));
    let source = wgpu::ShaderSource::Wgsl(source.into());
    let module =
        &gpu.device().create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source });
    let attributes = wgpu::vertex_attr_array![0 => Float32x2, 1 => Unorm8x4, 2 => Float32x2];
    let (entry, array_stride, attributes) = match motion {
        Motion::Curves => ("moving", 12, &attributes[..2]),
        Motion::Camera => ("still", 20, &attributes[..]),
    };
    let layout =
        wgpu::VertexBufferLayout { array_stride, step_mode: Default::default(), attributes };
    gpu.device().create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: None,
        layout: None,
        vertex: wgpu::VertexState {
            module,
            entry_point: Some(entry),
            compilation_options: Default::default(),
            buffers: &[Some(layout)],
        },
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            targets: &[Some(FORMAT.into())],
        }),
        primitive: Default::default(),
        depth_stencil: None,
        multisample: wgpu::MultisampleState { count: 4, ..Default::default() },
        multiview_mask: None,
        cache: None,
    })
}

impl<'a> WithLyon<'a> {
    pub fn new(gpu: &'a Gpu, case: &'a Case) -> Self {
        let (mut moving, mut still) = (Vec::new(), Vec::new());
        if case.motion == Motion::Curves {
            moving = Part::for_each_thread(gpu);
        } else {
            still = Part::for_each_thread(gpu);
            refill(gpu, &mut still, &case.cubics, &case.colours, |vertex, colour| {
                let [x, y] = cast(vertex.position_on_path().to_array());
                let [across, down] = cast((vertex.normal() * WIDTH / 2.0).to_array());
                [x, y, colour, across, down]
            });
        }
        let pipeline = pipeline(gpu, case.motion);
        let camera = buffer(gpu, &[0.0_f32; 4], Usage::UNIFORM | Usage::COPY_DST);
        let binding = bind(gpu, &pipeline.get_bind_group_layout(0), &[(0, &camera)]);
        let [samples, target] = [4, 1]
            .map(|count| attachment(gpu, FORMAT, SIZE, count).create_view(&Default::default()));
        Self { gpu, case, moving, still, pipeline, camera, binding, samples, target }
    }
}

impl Renderer for WithLyon<'_> {
    fn record(&mut self, encoder: &mut wgpu::CommandEncoder, frame: &Frame) -> usize {
        let camera = [frame.shift[0], frame.shift[1], frame.zoom, 0.0];
        let mut bytes = upload(self.gpu, &mut self.camera, &camera);
        if let Some(cubics) = &frame.cubics {
            bytes +=
                refill(self.gpu, &mut self.moving, cubics, &self.case.colours, |vertex, colour| {
                    let [x, y] = cast(vertex.position().to_array());
                    [x, y, colour]
                });
        }
        let load = wgpu::LoadOp::Clear(wgpu::Color::WHITE);
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: &self.samples,
                depth_slice: None,
                resolve_target: Some(&self.target),
                ops: wgpu::Operations { load, store: wgpu::StoreOp::Discard },
            })],
            ..Default::default()
        });
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &self.binding, &[]);
        self.moving.iter().for_each(|part| part.draw(&mut pass));
        self.still.iter().for_each(|part| part.draw(&mut pass));
        bytes
    }
}
