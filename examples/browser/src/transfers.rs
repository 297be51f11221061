//! Moving data to the device and back, without waiting.

use crate::Result;
use futures_channel::oneshot;
use respline::wgpu::util::DeviceExt;
use respline::{Gpu, GpuImage, wgpu};
use wasm_bindgen::JsError;
use wgpu::{Buffer, BufferUsages as Usage, CommandEncoder};

/// RGBA8 pixels in a buffer.
pub struct Pixels {
    pub buffer: Buffer,
    width: u32,
    height: u32,
}

impl Pixels {
    pub fn new(gpu: &Gpu, (width, height): (u32, u32)) -> Self {
        let buffer = new_buffer(
            gpu,
            4 * u64::from(width) * u64::from(height),
            Usage::STORAGE | Usage::COPY_SRC,
        );
        Self { buffer, width, height }
    }

    pub fn upload(gpu: &Gpu, pixels: &[u8], width: u32, height: u32) -> Self {
        let descriptor = wgpu::util::BufferInitDescriptor {
            label: None,
            contents: pixels,
            usage: Usage::STORAGE,
        };
        Self { buffer: gpu.device().create_buffer_init(&descriptor), width, height }
    }

    pub fn image(&self) -> GpuImage<'_> {
        let format = wgpu::TextureFormat::Rgba8Unorm;
        GpuImage::buffer(self.buffer.slice(..), format, self.width, self.height, 4 * self.width)
    }
}

fn new_buffer(gpu: &Gpu, size: u64, usage: Usage) -> Buffer {
    gpu.device().create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size,
        usage,
        mapped_at_creation: false,
    })
}

/// Submits what `record` records, and ends when the device has run it. On a lost device, only reading fails.
pub async fn run(
    gpu: &Gpu,
    record: impl FnOnce(&mut CommandEncoder) -> respline::Result<()>,
) -> Result<()> {
    let mut encoder = gpu.device().create_command_encoder(&Default::default());
    record(&mut encoder)?;
    gpu.queue().submit([encoder.finish()]);
    read(gpu, &new_buffer(gpu, 4, Usage::COPY_SRC)).await?;
    Ok(gpu.take_error().await?)
}

pub async fn read(gpu: &Gpu, buffer: &Buffer) -> Result<Vec<u8>> {
    let staging = new_buffer(gpu, buffer.size(), Usage::MAP_READ | Usage::COPY_DST);
    let mut encoder = gpu.device().create_command_encoder(&Default::default());
    encoder.copy_buffer_to_buffer(buffer, 0, &staging, 0, None);
    let (sender, mapped) = oneshot::channel();
    encoder.map_buffer_on_submit(&staging, wgpu::MapMode::Read, .., move |result| {
        drop(sender.send(result))
    });
    gpu.queue().submit([encoder.finish()]);
    mapped.await?.map_err(|_| JsError::new("the GPU gave no answer"))?;
    let bytes = staging.get_mapped_range(..)?.to_vec();
    staging.destroy();
    Ok(bytes)
}
