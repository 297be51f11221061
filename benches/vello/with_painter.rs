//! A kept scene's frames by the painter, at its default tolerance.

use crate::common::device::{attachment, read_texture, submit};
use crate::scenes::{Mark, SIZE, Shape, view};
use respline::{Affine, Colour, Curves, FillRule, Gpu, Join, Painter, Scene, Stroke, Style};
use respline::{Units, View, wgpu};

pub struct WithPainter<'a> {
    gpu: &'a Gpu,
    painter: Painter,
    scene: Scene,
    target: wgpu::Texture,
}

fn style(shape: &Shape) -> Style {
    match &shape.mark {
        Mark::NonZero => Style::fill(FillRule::NonZero, shape.colour),
        Mark::EvenOdd => Style::fill(FillRule::EvenOdd, shape.colour),
        Mark::Stroke(pen) => {
            let is_mitred = pen.join == kurbo::Join::Miter;
            let join = if is_mitred { Join::Miter(pen.miter_limit as f32) } else { Join::Bevel };
            Style::stroke(Stroke::new(pen.width as f32).join(join), shape.colour)
                .width_units(Units::World)
        }
    }
}

impl<'a> WithPainter<'a> {
    pub fn new(gpu: &'a Gpu, shapes: &[Shape]) -> Self {
        let mut scene = Scene::new();
        for shape in shapes {
            let mut curves = Curves::new();
            curves.push_kurbo_path(&shape.path).expect("a valid path");
            scene.push_shape(&curves, style(shape)).expect("a valid style");
        }
        let format = wgpu::TextureFormat::Rgba8Unorm;
        let painter = gpu.painter(format).expect("a painter");
        Self { gpu, painter, scene, target: attachment(gpu, format, SIZE, 1) }
    }

    pub fn paint(&mut self, frame: u32) {
        let [a, d, b, e, c, f] = view(frame).as_coeffs();
        let view = View::new(SIZE, Affine::from_rows([[a, b, c], [d, e, f]]));
        let target = self.target.create_view(&Default::default());
        submit(self.gpu, |encoder| {
            self.painter.prepare(encoder, &self.scene, &view).expect("it fits");
            self.painter.draw_into(encoder, &target, Some(Colour::WHITE)).expect("the target fits");
        });
        assert!(!self.painter.statistics().was_coarse());
    }

    pub fn pixels(&self) -> Vec<u8> {
        read_texture(self.gpu, &self.target)
    }
}
