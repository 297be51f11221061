//! What both renderers are given for each frame.

use crate::common::random;
use respline::wgpu;

pub const SIZE: [u32; 2] = [1920, 1080];
pub const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Unorm;
/// In pixels, at any zoom.
pub const WIDTH: f32 = 2.0;
pub const TOLERANCE: f32 = 0.1;

pub type Cubic = [[f32; 2]; 4];

#[derive(Clone, Copy, PartialEq)]
pub enum Motion {
    Curves,
    Camera,
}

/// Opaque cubics, each of its own colour and in a square somewhere in the picture.
pub struct Case {
    pub name: String,
    pub motion: Motion,
    pub cubics: Vec<Cubic>,
    pub colours: Vec<[u8; 4]>,
}

pub struct Frame {
    /// If they have moved.
    pub cubics: Option<Vec<Cubic>>,
    /// A point's pixel is `zoom` times it, plus `shift`.
    pub zoom: f32,
    pub shift: [f32; 2],
}

pub trait Renderer {
    /// Records a frame, and returns the bytes that it uploaded.
    fn record(&mut self, encoder: &mut wgpu::CommandEncoder, frame: &Frame) -> usize;
}

impl Case {
    pub fn new(count: usize, size: f64, motion: Motion) -> Self {
        let mut random = random(3);
        let cubic = |_| {
            let corner = SIZE.map(|side| random() * (f64::from(side) - size));
            [corner; 4].map(|point| point.map(|x| (x + random() * size) as f32))
        };
        let cubics = (0..count).map(cubic).collect();
        let colour = |_| [random(), random(), random(), 1.0].map(|x| (255.0 * x) as u8);
        let colours = (0..count).map(colour).collect();
        Self { name: format!("{count} cubics of {size} pixels"), motion, cubics, colours }
    }

    pub fn frame(&self, number: u32) -> Frame {
        let time = number as f32;
        if self.motion == Motion::Camera {
            return Frame {
                cubics: None,
                zoom: 1.0 + 0.01 * time,
                shift: [-7.0 * time, -3.0 * time],
            };
        }
        let sway = |[x, y]: [f32; 2]| [x + 3.0 * (y + time).sin(), y + 3.0 * (x + time).cos()];
        let cubics = self.cubics.iter().map(|cubic| cubic.map(sway)).collect();
        Frame { cubics: Some(cubics), zoom: 1.0, shift: [0.0; 2] }
    }
}
