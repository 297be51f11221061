//! A frame by the painter, with one sample a pixel.

use crate::common::device::attachment;
use crate::frames::{Case, FORMAT, Frame, Renderer, SIZE, TOLERANCE, WIDTH};
use respline::{Affine, Colour, Curves, Gpu, Painter, Scene, Stroke, Style, View, wgpu};

pub struct WithPainter {
    painter: Painter,
    curves: Curves,
    scene: Scene,
    target: wgpu::TextureView,
}

impl WithPainter {
    pub fn new(gpu: &Gpu, case: &Case) -> Self {
        let style = |colour: &[u8; 4]| Style::stroke(Stroke::new(WIDTH), *colour);
        let styles: Vec<Style> = case.colours.iter().map(style).collect();
        let mut curves = Curves::new();
        curves.push_cubics(&case.cubics).expect("valid curves");
        let mut scene = Scene::new();
        scene.push_curves(&curves, &styles).expect("valid styles");
        let target = attachment(gpu, FORMAT, SIZE, 1).create_view(&Default::default());
        Self { painter: gpu.painter(FORMAT).expect("a painter"), curves, scene, target }
    }
}

impl Renderer for WithPainter {
    fn record(&mut self, encoder: &mut wgpu::CommandEncoder, frame: &Frame) -> usize {
        if let Some(cubics) = &frame.cubics {
            self.curves.clear();
            self.curves.push_cubics(cubics).expect("valid curves");
            self.scene.set_curves(0, &self.curves).expect("the shapes are there");
        }
        let [zoom, x, y] = [frame.zoom, frame.shift[0], frame.shift[1]].map(f64::from);
        let map = Affine::scaling(zoom, zoom).then(Affine::translation(x, y));
        let view = View::new(SIZE, map).tolerance(TOLERANCE.into());
        self.painter.prepare(encoder, &self.scene, &view).expect("it fits");
        self.painter
            .draw_into(encoder, &self.target, Some(Colour::WHITE))
            .expect("the target fits");
        self.painter.statistics().uploaded_bytes()
    }
}
