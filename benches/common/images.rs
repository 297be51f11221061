//! Images to time resizes on.

use respline::{GpuImage, Image, Sample, wgpu};

pub const HD: [u32; 2] = [1920, 1080];
pub const UHD: [u32; 2] = [3840, 2160];

/// Gradients with noise, in every channel, so that alpha is real.
pub fn picture<T: Sample>(
    [width, height]: [u32; 2],
    channels: usize,
    sample: impl Fn(f64) -> T,
) -> Image<T> {
    let mut random = super::random(1);
    let row = width as usize * channels;
    let value = |i: usize| {
        let ramp = (i % row / channels * (1 + i % channels) + i / row * 2) % 400;
        sample(ramp as f64 / 500.0 + 0.2 * random())
    };
    Image::from_vec((0..row * height as usize).map(value).collect(), width, height, channels)
        .expect("the size is right")
}

pub fn byte(value: f64) -> u8 {
    (value * 255.0) as u8
}

pub fn rgba(buffer: &wgpu::Buffer, [width, height]: [u32; 2]) -> GpuImage<'_> {
    GpuImage::buffer(buffer.slice(..), wgpu::TextureFormat::Rgba8Unorm, width, height, 4 * width)
}
