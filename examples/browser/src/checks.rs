//! Checking the GPU against the reference, and timing it.

use crate::swirl::swirl;
use crate::transfers::{Pixels, read, run};
use crate::{Machine, Result};
use respline::wgpu::{self, TextureUsages};
use respline::{Affine, Backend, Curves, Engine, Gpu, Image, Resize, Tessellate, View};
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_namespace = performance)]
    fn now() -> f64;
}

/// How one job went. Times are in milliseconds, and leave out planning.
#[wasm_bindgen]
pub struct Outcome {
    pub error: f64,
    pub bound: f64,
    /// With the data already on the device.
    pub device: f64,
    /// From main memory to main memory.
    pub whole: Option<f64>,
    pub cpu: Option<f64>,
}

/// The least time of three runs, or of fewer if they are slow.
async fn timed(mut work: impl AsyncFnMut() -> Result<()>) -> Result<f64> {
    let began = now();
    let mut least = f64::INFINITY;
    for _ in 0..3 {
        let start = now();
        work().await?;
        least = least.min(now() - start);
        if now() - began > 1000.0 {
            break;
        }
    }
    Ok(least)
}

/// A number in [0, 1) that looks random.
fn noise(i: u32) -> f64 {
    (f64::from(i).powi(2) * 0.618_033_988_75).fract()
}

fn opaque_noise(width: u32, height: u32) -> Result<Image<u8>> {
    let sample = |i: u32| if i % 4 == 3 { 255 } else { (noise(i % 65_521) * 256.0) as u8 };
    Ok(Image::from_vec((0..4 * width * height).map(sample).collect(), width, height, 4)?)
}

/// A resize, planned on the device.
struct Resizing<'a> {
    gpu: &'a Gpu,
    source: Image<u8>,
    from: Pixels,
    to: Pixels,
    plan: respline::GpuResize,
}

impl<'a> Resizing<'a> {
    fn new(gpu: &'a Gpu, width: u32, height: u32, resize: &Resize) -> Result<Self> {
        let source = opaque_noise(width, height)?;
        let from = Pixels::upload(gpu, source.samples(), width, height);
        let to = Pixels::new(gpu, resize.output_size(width, height)?);
        let plan = gpu.plan_resize(from.image(), to.image(), resize)?;
        Ok(Self { gpu, source, from, to, plan })
    }

    async fn on_device(&self) -> Result<()> {
        run(self.gpu, |encoder| self.plan.record(encoder, self.from.image(), self.to.image())).await
    }

    async fn whole(&self) -> Result<Vec<u8>> {
        self.gpu.queue().write_buffer(&self.from.buffer, 0, self.source.samples());
        self.on_device().await?;
        read(self.gpu, &self.to.buffer).await
    }
}

#[wasm_bindgen]
impl Machine {
    /// Times a resize of RGBA at this size. The reference is slow, so it checks a small picture, in codes.
    #[wasm_bindgen(js_name = checkResize)]
    pub async fn check_resize(
        &self,
        width: u32,
        height: u32,
        scale: f64,
        model: Option<String>,
    ) -> Result<Outcome> {
        let mut resize = Resize::scale(scale);
        if let Some(model) = model {
            resize = resize.model(model.parse()?);
        }
        let cpu = Engine::new(Backend::Cpu)?;
        let small = Resizing::new(self.gpu()?, 72, 56, &resize)?;
        let result = small.whole().await?;
        let difference = cpu
            .plan_resize(72, 56, 4, &resize)?
            .compare(small.source.view(), small.to.view(&result)?)?;
        let large = Resizing::new(self.gpu()?, width, height, &resize)?;
        let on_cpu = cpu.plan_resize(width, height, 4, &resize)?;
        Ok(Outcome {
            error: difference.largest(),
            bound: difference.bound(),
            device: timed(async || large.on_device().await).await?,
            whole: Some(timed(async || large.whole().await.map(drop)).await?),
            cpu: Some(timed(async || Ok(on_cpu.run(large.source.view()).map(drop)?)).await?),
        })
    }

    /// Cuts cubics into 16 segments each. The error is the largest of a coordinate, in pixels.
    #[wasm_bindgen(js_name = checkPolylines)]
    pub async fn check_polylines(&self, count: u32) -> Result<Outcome> {
        let gpu = self.gpu()?;
        let coordinates: Vec<f64> = (0..8 * count).map(|i| 1000.0 * noise(i % 65_521)).collect();
        let mut curves = Curves::new();
        curves.push_cubics::<f64, 2>(bytemuck::cast_slice(&coordinates))?;
        let options = Tessellate::segments(16);
        let lines = gpu.plan_curves(&curves, &options)?;
        let flatten = async || {
            run(gpu, |encoder| {
                lines.record(encoder);
                Ok(())
            })
            .await
        };
        let device = timed(flatten).await?;
        let got: Vec<f32> = bytemuck::pod_collect_to_vec(&read(gpu, lines.vertices()).await?);
        let right = Engine::new(Backend::Reference)?.tessellate(&curves, &options)?;
        let errors =
            right.coordinates().iter().zip(got).map(|(right, got)| f64::from((right - got).abs()));
        let cpu = Engine::new(Backend::Cpu)?;
        Ok(Outcome {
            error: errors.max_by(f64::total_cmp).unwrap_or(f64::NAN),
            bound: 0.001,
            device,
            whole: None,
            cpu: Some(timed(async || Ok(cpu.tessellate(&curves, &options).map(drop)?)).await?),
        })
    }

    /// Paints curves at 1024×1024. The error is the mean over the inked pixels of a smaller scene, in codes.
    #[wasm_bindgen(js_name = checkPainter)]
    pub async fn check_painter(&self, count: u32) -> Result<Outcome> {
        const SIDE: u32 = 1024;
        let gpu = self.gpu()?;
        let format = wgpu::TextureFormat::Rgba8Unorm;
        let texture = gpu.device().create_texture(&wgpu::TextureDescriptor {
            label: None,
            size: wgpu::Extent3d { width: SIDE, height: SIDE, depth_or_array_layers: 1 },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage: TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING,
            view_formats: &[],
            texture_binding_view_dimension: None,
        });
        let target = texture.create_view(&Default::default());
        let to_pixels = Affine::translation(1.0, 1.0).then(Affine::scaling(512.0, 512.0));
        let view = View::new([SIDE; 2], to_pixels).tolerance(0.05);
        let mut painter = gpu.painter(format)?;
        let mut paint = async |scene: &respline::Scene| {
            run(gpu, |encoder| {
                painter.prepare(encoder, scene, &view)?;
                painter.draw_into(encoder, &target, Some(respline::Colour::TRANSPARENT))
            })
            .await
        };
        let (small, large) = (swirl(300)?, swirl(count)?);
        paint(&small).await?;
        let (from, to) = (respline::GpuImage::texture(&texture), Pixels::new(gpu, (SIDE, SIDE)));
        let copy = gpu.plan_resize(from, to.image(), &Resize::scale(1.0))?;
        run(gpu, |encoder| copy.record(encoder, from, to.image())).await?;
        let got = read(gpu, &to.buffer).await?;
        let right = small.reference(&view, format)?;
        let pairs = got.chunks(4).zip(right.samples().chunks(4));
        let errors: Vec<f64> = pairs
            .filter(|(got, right)| got[3] > 0 || right[3] > 0.0)
            .map(|(got, right)| (f64::from(got[3]) - 255.0 * f64::from(right[3])).abs())
            .collect();
        Ok(Outcome {
            error: errors.iter().sum::<f64>() / errors.len() as f64,
            bound: 8.0,
            device: timed(async || paint(&large).await).await?,
            whole: None,
            cpu: None,
        })
    }
}
