//! Painting curves on a canvas.

use crate::swirl::swirl;
use crate::transfers::run;
use crate::{Machine, Result};
use respline::{Affine, Colour, Gpu, Painter, Scene, View, wgpu};
use wasm_bindgen::prelude::*;
use wgpu::CurrentSurfaceTexture::{Suboptimal, Success};

const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Unorm;

#[wasm_bindgen]
pub struct CurveCanvas {
    gpu: Gpu,
    surface: wgpu::Surface<'static>,
    size: [u32; 2],
    painter: Painter,
    scene: Scene,
}

#[wasm_bindgen]
impl CurveCanvas {
    #[wasm_bindgen(constructor)]
    pub fn new(
        machine: &Machine,
        canvas: web_sys::HtmlCanvasElement,
        count: u32,
    ) -> Result<CurveCanvas> {
        let gpu = machine.gpu()?.clone();
        let surface =
            wgpu::Instance::default().create_surface(wgpu::SurfaceTarget::Canvas(canvas))?;
        Ok(Self { painter: gpu.painter(FORMAT)?, scene: swirl(count)?, gpu, surface, size: [0; 2] })
    }

    /// Gives the canvas so many pixels. Call it before the first frame.
    pub fn resize(&mut self, width: u32, height: u32) {
        if self.size == [width, height] {
            return;
        }
        self.size = [width, height];
        let configuration = wgpu::SurfaceConfiguration {
            usage: wgpu::TextureUsages::RENDER_ATTACHMENT,
            format: FORMAT,
            color_space: Default::default(),
            width,
            height,
            present_mode: Default::default(),
            desired_maximum_frame_latency: 2,
            alpha_mode: Default::default(),
            view_formats: Vec::new(),
        };
        self.surface.configure(self.gpu.device(), &configuration);
    }

    /// Paints the scene at `zoom` pixels to the unit, with its origin at the pixel (x, y). It ends
    /// when the device has done so.
    pub async fn paint(&mut self, zoom: f64, x: f64, y: f64, pixel_ratio: f64) -> Result<()> {
        let to_pixels = Affine::scaling(zoom, zoom).then(Affine::translation(x, y));
        let view = View::new(self.size, to_pixels).pixel_ratio(pixel_ratio);
        let (Success(frame) | Suboptimal(frame)) = self.surface.get_current_texture() else {
            return Err(JsError::new("the canvas cannot be drawn on"));
        };
        let target = frame.texture.create_view(&Default::default());
        run(&self.gpu, |encoder| {
            self.painter.prepare(encoder, &self.scene, &view)?;
            self.painter.draw_into(encoder, &target, Some(Colour::WHITE))
        })
        .await?;
        self.gpu.queue().present(frame);
        Ok(())
    }
}
