//! Pans and zooms curves in an egui window, on the device that eframe opened.
//!
//! ```text
//! cd examples/eframe && cargo run --release --example pan_and_zoom
//! ```

#[path = "../common/swirl.rs"]
mod swirl;

use eframe::egui::{self, epaint::ViewportInPixels};
use eframe::egui_wgpu::{Callback, CallbackResources, CallbackTrait, ScreenDescriptor};
use respline::{Affine, Gpu, Painter, Scene, View, wgpu};

/// What egui keeps for us from frame to frame.
struct Canvas {
    painter: Painter,
    scene: Scene,
}

/// One frame of the canvas.
struct Frame {
    rect: egui::Rect,
    /// From the scene to egui's points, counted from the middle of the canvas.
    camera: Affine,
}

impl CallbackTrait for Frame {
    fn prepare(
        &self,
        _: &wgpu::Device,
        _: &wgpu::Queue,
        screen: &ScreenDescriptor,
        encoder: &mut wgpu::CommandEncoder,
        resources: &mut CallbackResources,
    ) -> Vec<wgpu::CommandBuffer> {
        let viewport = ViewportInPixels::from_points(
            &self.rect,
            screen.pixels_per_point,
            screen.size_in_pixels,
        );
        let size = [viewport.width_px, viewport.height_px].map(|side| side.max(1) as u32);
        let ratio = f64::from(screen.pixels_per_point);
        let to_middle = Affine::translation(f64::from(size[0]) / 2.0, f64::from(size[1]) / 2.0);
        let to_pixels = self.camera.then(Affine::scaling(ratio, ratio)).then(to_middle);
        let view = View::new(size, to_pixels).pixel_ratio(ratio);
        if let Some(Canvas { painter, scene }) = resources.get_mut()
            && let Err(error) = painter.prepare(encoder, scene, &view)
        {
            eprintln!("{error}");
        }
        Vec::new()
    }

    fn paint(
        &self,
        _: egui::PaintCallbackInfo,
        pass: &mut wgpu::RenderPass<'static>,
        resources: &CallbackResources,
    ) {
        if let Some(Canvas { painter, .. }) = resources.get() {
            painter.draw(pass);
        }
    }
}

struct App {
    camera: Affine,
}

impl eframe::App for App {
    fn ui(&mut self, ui: &mut egui::Ui, _: &mut eframe::Frame) {
        egui::CentralPanel::default().show(ui, |ui| {
            ui.label("Drag to pan, and scroll to zoom.");
            let (rect, response) = ui.allocate_exact_size(ui.available_size(), egui::Sense::drag());
            let shift = |by: egui::Vec2| Affine::translation(by.x.into(), by.y.into());
            self.camera = self.camera.then(shift(response.drag_delta()));
            if let Some(pointer) = response.hover_pos().map(|pointer| pointer - rect.center()) {
                let zoom = ui.input(|input| {
                    input.zoom_delta() * (input.smooth_scroll_delta.y / 200.0).exp()
                });
                let zoom = Affine::scaling(zoom.into(), zoom.into());
                self.camera = self.camera.then(shift(-pointer)).then(zoom).then(shift(pointer));
            }
            ui.painter()
                .add(Callback::new_paint_callback(rect, Frame { rect, camera: self.camera }));
        });
    }
}

fn main() -> eframe::Result {
    let start: eframe::AppCreator = Box::new(|context| {
        let state = context.wgpu_render_state.as_ref().ok_or("eframe is not running on wgpu")?;
        let painter = Gpu::new(&state.device, &state.queue).painter(state.target_format)?;
        let canvas = Canvas { painter, scene: swirl::swirl(20_000)? };
        state.renderer.write().callback_resources.insert(canvas);
        Ok(Box::new(App { camera: Affine::scaling(280.0, 280.0) }))
    });
    eframe::run_native("respline", eframe::NativeOptions::default(), start)
}
