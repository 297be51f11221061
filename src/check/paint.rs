//! The painter's jobs.

use super::data::{cubics, mixed, random};
use super::job::{Job, NamedJob, Size, Work};
use crate::gpu::attachment;
use crate::gpu::transfers::Resident;
use crate::{
    Affine, Cap, Curve, Curves, Difference, Engine, FillRule, Gpu, Image, Join, PaintTarget,
};
use crate::{Painter, Result, Scene, Stroke, Style, Units, View};
use wgpu::{CommandEncoder, Texture, TextureFormat, TextureUsages};

const FORMAT: TextureFormat = TextureFormat::Rgba8Unorm;
const DEPTH_FORMAT: TextureFormat = TextureFormat::Depth32Float;
/// Finer than a view's default, so that the bound is tight.
const TOLERANCE: f64 = 0.03;

pub(super) const JOBS: &[NamedJob] =
    &[("paint-strokes", strokes), ("paint-fills-dashes", fills_and_dashes), ("paint-3d", in_depth)];

fn round(width: f32) -> Stroke {
    Stroke::new(width).join(Join::Round).cap(Cap::Round)
}

/// Colours that are half opaque or more.
fn colours() -> impl FnMut() -> [f32; 4] {
    let mut random = random(5);
    move || [random(), random(), random(), 0.5 + random() / 2.0].map(|x| x as f32)
}

fn flat(size: Size) -> View {
    View::new(size.picture, Affine::IDENTITY).tolerance(TOLERANCE)
}

pub(super) fn stroked_scene(size: Size) -> Result<Scene> {
    let curves = cubics(size.curves / 10, 60.0, size.picture)?;
    let mut colour = colours();
    let style = |i: usize| Style::stroke(round([0.5, 1.5, 4.0][i % 3]), colour());
    let mut scene = Scene::new();
    scene.push_curves(&curves, &(0..curves.len()).map(style).collect::<Vec<_>>())?;
    Ok(scene)
}

fn strokes(gpu: &Gpu, size: Size) -> Result<Box<dyn Job>> {
    painting(gpu, stroked_scene(size)?, flat(size), false)
}

fn fills_and_dashes(gpu: &Gpu, size: Size) -> Result<Box<dyn Job>> {
    let curves = Curves::from_iter(mixed::<2>(size.curves / 50, 80.0, size.picture)?);
    let mut colour = colours();
    let style = |i: usize| match i % 3 {
        0 => Style::fill(FillRule::NonZero, colour()),
        1 => Style::fill(FillRule::EvenOdd, colour()),
        _ => Style::stroke(round(3.0), colour()).dashes(&[11.0, 7.0], Units::Pixels),
    };
    let mut scene = Scene::new();
    scene.push_curves(&curves, &(0..curves.len()).map(style).collect::<Vec<_>>())?;
    painting(gpu, scene, flat(size), false)
}

/// Arcs side by side that lean away from a camera. None hides another, since the reference has no depth buffer.
fn in_depth(gpu: &Gpu, size: Size) -> Result<Box<dyn Job>> {
    const CELL: u32 = 24;
    let [width, height] = size.picture.map(f64::from);
    let mut curves = Curves::new();
    for top in (0..size.picture[1]).step_by(CELL as usize).map(f64::from) {
        for left in (0..size.picture[0]).step_by(CELL as usize).map(f64::from) {
            let seen_at = |[x, y, distance]: [f64; 3]| {
                let across = 2.0 * (left + x) / width - 1.0;
                [across * distance, (1.0 - 2.0 * (top + y) / height) * distance, distance]
            };
            let points = [[4.0, 20.0, 2.0], [6.0, 3.0, 2.5], [17.0, 4.0, 3.0], [20.0, 19.0, 3.5]];
            curves.push(&Curve::bezier(&points.map(seen_at))?);
        }
    }
    let mut scene = Scene::new();
    scene.push_curves(&curves, &[Style::stroke(round(3.0), [0, 114, 178])])?;
    // The near plane is at 1, and the far one at 101.
    let camera =
        [[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.01, 1.0], [0.0, 0.0, -1.01, 0.0]];
    painting(gpu, scene, View::camera(size.picture, camera).tolerance(TOLERANCE), true)
}

struct PaintJob {
    scene: Scene,
    view: View,
    target: PaintTarget,
    painter: Painter,
    colour: Texture,
    depth: Option<Texture>,
    result: Image<u8>,
}

pub(super) fn painting(
    gpu: &Gpu,
    scene: Scene,
    view: View,
    has_depth: bool,
) -> Result<Box<dyn Job>> {
    let texture = |format| gpu.texture(format, view.size, 1, TextureUsages::RENDER_ATTACHMENT);
    let mut target = PaintTarget::new(FORMAT);
    if has_depth {
        target = target.depth(wgpu::DepthStencilState {
            format: DEPTH_FORMAT,
            depth_write_enabled: Some(false),
            depth_compare: Some(wgpu::CompareFunction::Less),
            stencil: Default::default(),
            bias: Default::default(),
        });
    }
    Ok(Box::new(PaintJob {
        painter: gpu.painter(target.clone())?,
        colour: texture(FORMAT)?,
        depth: has_depth.then(|| texture(DEPTH_FORMAT)).transpose()?,
        result: Image::new(view.size[0], view.size[1], 4)?,
        scene,
        view,
        target,
    }))
}

impl Job for PaintJob {
    /// A new painter uploads the whole scene with its first frame.
    fn upload(&mut self, gpu: &Gpu) -> Result<()> {
        self.painter = gpu.painter(self.target.clone())?;
        Ok(())
    }

    fn record(&mut self, encoder: &mut CommandEncoder) -> Result<()> {
        self.painter.prepare(encoder, &self.scene, &self.view)?;
        let whole = |texture: &Texture| texture.create_view(&Default::default());
        let (colour, depth) = (whole(&self.colour), self.depth.as_ref().map(whole));
        let cleared =
            wgpu::Operations { load: wgpu::LoadOp::Clear(1.0), store: wgpu::StoreOp::Store };
        self.painter.draw(&mut encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &attachment(&colour, wgpu::LoadOp::Clear(wgpu::Color::TRANSPARENT)),
            depth_stencil_attachment: depth.as_ref().map(|view| {
                wgpu::RenderPassDepthStencilAttachment {
                    view,
                    depth_ops: Some(cleared),
                    stencil_ops: None,
                }
            }),
            ..Default::default()
        }));
        Ok(())
    }

    fn outputs(&self) -> Vec<Resident> {
        vec![Resident::Texture(self.colour.clone(), 0)]
    }

    fn receive(&mut self, outputs: Vec<Vec<u8>>) -> Result<()> {
        self.result.samples_mut().copy_from_slice(&outputs[0]);
        Ok(())
    }

    fn run_on(&mut self, _: &Engine) -> Option<Result<()>> {
        None
    }

    fn compare(&self) -> Result<Difference> {
        self.scene.compare(&self.view, FORMAT, self.result.view())
    }

    fn work(&self) -> Work {
        let bytes = self.painter.statistics().uploaded_bytes() + self.result.samples().len();
        Work { bytes, multiply_adds: None }
    }
}
