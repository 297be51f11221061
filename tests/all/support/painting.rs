//! Painting scenes, and comparing pictures.

use super::device::{attachment, read_texture, submit};
use respline::wgpu::TextureFormat as Format;
use respline::{Affine, Colour, Curve, Curves, Gpu, Painter, Scene, Style, View, wgpu};
use std::sync::LazyLock;

/// The codes by which 64 samples may miss the area inside one edge: half of a line of eight.
pub const MISCOUNT: f64 = 16.0;

/// A device that no other test polls or counts on. It is never dropped: on GL, dropping one of an
/// adapter's devices stops the others from drawing, until another is opened.
pub fn own_gpu() -> Gpu {
    let gpu = super::own_gpu();
    std::mem::forget(gpu.clone());
    gpu
}

pub fn gpu() -> Gpu {
    static GPU: LazyLock<Gpu> = LazyLock::new(own_gpu);
    super::note_gpu_test();
    GPU.clone()
}

/// Premultiplied RGBA, in 8-bit codes that need not be whole.
#[derive(Clone, PartialEq)]
pub struct Picture {
    pub size: [u32; 2],
    pub pixels: Vec<[f64; 4]>,
}

/// How two pictures differ, by each pixel's worst channel.
#[derive(Debug)]
pub struct Errors {
    /// Over the pixels that have ink in either.
    pub mean: f64,
    pub largest: f64,
    pub inked: usize,
}

impl Picture {
    pub fn from_samples(size: [u32; 2], samples: impl IntoIterator<Item = f64>) -> Self {
        let samples: Vec<f64> = samples.into_iter().collect();
        Self { size, pixels: samples.as_chunks().0.to_vec() }
    }

    pub fn of_texture(gpu: &Gpu, texture: &wgpu::Texture) -> Self {
        let size = [texture.width(), texture.height()];
        Self::from_samples(size, read_texture(gpu, texture).into_iter().map(f64::from))
    }

    pub fn reference(scene: &Scene, view: &View, format: Format) -> Self {
        let image = scene.reference(view, format).unwrap();
        let codes = image.samples().iter().map(|x| 255.0 * f64::from(*x));
        Self::from_samples([image.width(), image.height()], codes)
    }

    pub fn at(&self, x: u32, y: u32) -> [f64; 4] {
        self.pixels[(y * self.size[0] + x) as usize]
    }

    pub fn opacity(&self, x: u32, y: u32) -> f64 {
        self.at(x, y)[3]
    }

    pub fn errors(&self, other: &Self) -> Errors {
        let pairs = self.pixels.iter().zip(&other.pixels);
        let errors: Vec<f64> = pairs
            .filter(|(a, b)| a[3].max(b[3]) >= 0.5)
            .map(|(a, b)| (0..4).map(|i| (a[i] - b[i]).abs()).fold(0.0, f64::max))
            .collect();
        let mean = errors.iter().sum::<f64>() / errors.len() as f64;
        Errors { mean, largest: errors.iter().copied().fold(0.0, f64::max), inked: errors.len() }
    }

    /// With `RESPLINE_PICTURES=FOLDER`, both pictures and their difference are kept there.
    #[track_caller]
    pub fn assert_near(&self, other: &Self, name: &str, mean: f64, largest: f64) {
        if let Some(folder) = std::env::var_os("RESPLINE_PICTURES") {
            let [width, height] = self.size;
            let pixel = |x: u32, y: u32| {
                let [a, b] = [self, other].map(|picture| picture.at(x % width, y));
                let on_white = |p: [f64; 4], i: usize| p[i] + 255.0 - p[3];
                let shown = |i| [on_white(a, i), on_white(b, i), 255.0 - 8.0 * (a[3] - b[3]).abs()];
                let [red, green, blue] = [0, 1, 2].map(|i| shown(i)[(x / width) as usize] as u8);
                [red, green, blue, 255]
            };
            let bytes = (0..height).flat_map(|y| (0..3 * width).flat_map(move |x| pixel(x, y)));
            let size = tiny_skia::IntSize::from_wh(3 * width, height).unwrap();
            let sheet = tiny_skia::Pixmap::from_vec(bytes.collect(), size).unwrap();
            sheet.save_png(std::path::Path::new(&folder).join(format!("{name}.png"))).unwrap();
        }
        let errors = self.errors(other);
        println!("{name}: {errors:.2?}");
        assert!(errors.inked > 0, "{name} is blank");
        assert!(errors.mean <= mean && errors.largest <= largest, "{name}: {errors:?}");
    }
}

/// A painter with a transparent RGBA8 texture.
pub struct Easel {
    pub gpu: Gpu,
    pub painter: Painter,
    texture: wgpu::Texture,
}

impl Easel {
    pub fn new(gpu: &Gpu, size: [u32; 2]) -> Self {
        let texture = attachment(gpu, Format::Rgba8Unorm, size, 1);
        Self { gpu: gpu.clone(), painter: gpu.painter(Format::Rgba8Unorm).unwrap(), texture }
    }

    pub fn paint(&mut self, scene: &Scene, view: &View) -> Picture {
        let target = self.texture.create_view(&Default::default());
        submit(&self.gpu, |encoder| {
            self.painter.prepare(encoder, scene, view).unwrap();
            self.painter.draw_into(encoder, &target, Some(Colour::TRANSPARENT)).unwrap();
        });
        Picture::of_texture(&self.gpu, &self.texture)
    }
}

pub fn flat(size: [u32; 2]) -> View {
    View::new(size, Affine::IDENTITY)
}

/// A new painter's first frame, in pixel coordinates.
pub fn painted(scene: &Scene, size: [u32; 2]) -> Picture {
    Easel::new(&gpu(), size).paint(scene, &flat(size))
}

/// A shape for each curve.
pub fn scene_of(shapes: impl IntoIterator<Item = (Curve, Style)>) -> Scene {
    let (curves, styles): (Curves, Vec<Style>) = shapes.into_iter().unzip();
    let mut scene = Scene::new();
    scene.push_curves(&curves, &styles).unwrap();
    scene
}

pub fn lines(points: &[[i32; 2]]) -> Curve {
    Curve::lines(&points.iter().map(|point| point.map(f64::from)).collect::<Vec<_>>()).unwrap()
}

/// Checks a new painter's first frame against the reference. An edge that is off by the tolerance
/// changes a pixel by up to √2 times that. The samples, and three roundings to 8 bits, may add to it.
#[track_caller]
pub fn assert_like_reference(
    name: &str,
    scene: &Scene,
    size: [u32; 2],
    view: View,
    tolerance: f64,
) {
    let view = view.tolerance(tolerance);
    let picture = Easel::new(&gpu(), size).paint(scene, &view);
    let reference = Picture::reference(scene, &view, Format::Rgba8Unorm);
    let edge = 255.0 * tolerance;
    picture.assert_near(&reference, name, 0.5 + 0.4 * edge, 3.0 + MISCOUNT + 1.42 * edge);
}

/// A depth buffer that is tested so, and written.
pub fn tested(compare: wgpu::CompareFunction) -> wgpu::DepthStencilState {
    wgpu::DepthStencilState {
        format: Format::Depth32Float,
        depth_write_enabled: Some(true),
        depth_compare: Some(compare),
        stencil: Default::default(),
        bias: Default::default(),
    }
}

/// A pass over what the colour attachment holds. A depth attachment is cleared to the given depth.
pub fn pass<'a>(
    encoder: &'a mut wgpu::CommandEncoder,
    view: &wgpu::TextureView,
    resolve_target: Option<&wgpu::TextureView>,
    depth: Option<(&wgpu::TextureView, f32)>,
) -> wgpu::RenderPass<'a> {
    let store = wgpu::StoreOp::Store;
    let ops = wgpu::Operations { load: wgpu::LoadOp::Load, store };
    encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &[Some(wgpu::RenderPassColorAttachment {
            view,
            depth_slice: None,
            resolve_target,
            ops,
        })],
        depth_stencil_attachment: depth.map(|(view, depth)| {
            wgpu::RenderPassDepthStencilAttachment {
                view,
                depth_ops: Some(wgpu::Operations { load: wgpu::LoadOp::Clear(depth), store }),
                stencil_ops: None,
            }
        }),
        ..Default::default()
    })
}
