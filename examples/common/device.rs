//! The few lines of wgpu that any host program needs. The examples, the tests and the benchmarks
//! include this file.
#![allow(dead_code, reason = "each of them uses a part")]

use respline::{Gpu, wgpu};
use wgpu::BufferUsages as Usage;
use wgpu::util::DeviceExt;

/// A buffer that holds `items`.
pub fn buffer<T: bytemuck::Pod>(gpu: &Gpu, items: &[T], usage: Usage) -> wgpu::Buffer {
    let contents = bytemuck::cast_slice(items);
    gpu.device().create_buffer_init(&wgpu::util::BufferInitDescriptor {
        label: None,
        contents,
        usage,
    })
}

/// A buffer that shaders can use, and that can be copied to and from.
pub fn storage<T: bytemuck::Pod>(gpu: &Gpu, items: &[T]) -> wgpu::Buffer {
    buffer(gpu, items, Usage::STORAGE | Usage::COPY_SRC | Usage::COPY_DST)
}

/// A buffer to read results through.
pub fn staging(gpu: &Gpu, bytes: usize) -> wgpu::Buffer {
    buffer(gpu, &vec![0_u8; bytes], Usage::MAP_READ | Usage::COPY_DST)
}

/// A 2-D texture with one level, layer and sample.
pub fn texture_descriptor(
    format: wgpu::TextureFormat,
    [width, height]: [u32; 2],
    usage: wgpu::TextureUsages,
) -> wgpu::TextureDescriptor<'static> {
    wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage,
        view_formats: &[],
        #[cfg(not(feature = "wgpu-30"))]
        texture_binding_view_dimension: None,
    }
}

/// A texture to draw into. If it has one sample a pixel, it can be read back.
pub fn attachment(
    gpu: &Gpu,
    format: wgpu::TextureFormat,
    size: [u32; 2],
    sample_count: u32,
) -> wgpu::Texture {
    let mut usage = wgpu::TextureUsages::RENDER_ATTACHMENT;
    usage.set(wgpu::TextureUsages::COPY_SRC, sample_count == 1);
    gpu.device().create_texture(&wgpu::TextureDescriptor {
        sample_count,
        ..texture_descriptor(format, size, usage)
    })
}

/// Binds each whole buffer at its number.
pub fn bind(
    gpu: &Gpu,
    layout: &wgpu::BindGroupLayout,
    buffers: &[(u32, &wgpu::Buffer)],
) -> wgpu::BindGroup {
    let entries: Vec<_> = buffers
        .iter()
        .map(|&(binding, buffer)| wgpu::BindGroupEntry {
            binding,
            resource: buffer.as_entire_binding(),
        })
        .collect();
    gpu.device().create_bind_group(&wgpu::BindGroupDescriptor {
        label: None,
        layout,
        entries: &entries,
    })
}

/// Submits what `record` records, and waits for it.
pub fn submit(gpu: &Gpu, record: impl FnOnce(&mut wgpu::CommandEncoder)) {
    let mut encoder = gpu.device().create_command_encoder(&Default::default());
    record(&mut encoder);
    gpu.queue().submit([encoder.finish()]);
    gpu.device().poll(wgpu::PollType::wait_indefinitely()).expect("the device works");
}

/// Copies the start of `from` into `to`, through the mappable `staging`.
pub fn read_back(gpu: &Gpu, from: &wgpu::Buffer, staging: &wgpu::Buffer, to: &mut [u8]) {
    submit(gpu, |encoder| {
        encoder.copy_buffer_to_buffer(from, 0, staging, 0, to.len() as u64);
        encoder.map_buffer_on_submit(staging, wgpu::MapMode::Read, .., |result| {
            result.expect("the buffer maps")
        });
    });
    to.copy_from_slice(&staging.get_mapped_range(..to.len() as u64).expect("the buffer is mapped"));
    staging.unmap();
}

/// The first `count` items of a buffer.
pub fn read<T: bytemuck::Pod>(gpu: &Gpu, buffer: &wgpu::Buffer, count: usize) -> Vec<T> {
    let mut items = vec![T::zeroed(); count];
    let bytes = bytemuck::cast_slice_mut(&mut items);
    read_back(gpu, buffer, &staging(gpu, bytes.len()), bytes);
    items
}

/// The pixels of a texture's first level, with no gap between rows.
pub fn read_texture(gpu: &Gpu, texture: &wgpu::Texture) -> Vec<u8> {
    read_level(gpu, texture, 0, 0)
}

/// [`read_texture`] for any level of any layer.
pub fn read_level(gpu: &Gpu, texture: &wgpu::Texture, mip_level: u32, layer: u32) -> Vec<u8> {
    let size = texture.size().mip_level_size(mip_level, texture.dimension());
    let pixel = texture.format().block_copy_size(None).expect("a colour format");
    let row = (size.width * pixel) as usize;
    let stride = row.next_multiple_of(256);
    let padded = storage(gpu, &vec![0_u8; stride * size.height as usize]);
    let layout = wgpu::TexelCopyBufferLayout {
        offset: 0,
        bytes_per_row: Some(stride as u32),
        rows_per_image: None,
    };
    submit(gpu, |encoder| {
        let to = wgpu::TexelCopyBufferInfo { buffer: &padded, layout };
        let origin = wgpu::Origin3d { x: 0, y: 0, z: layer };
        let from = wgpu::TexelCopyTextureInfo { mip_level, origin, ..texture.as_image_copy() };
        encoder.copy_texture_to_buffer(
            from,
            to,
            wgpu::Extent3d { depth_or_array_layers: 1, ..size },
        );
    });
    let bytes: Vec<u8> = read(gpu, &padded, padded.size() as usize);
    bytes.chunks(stride).flat_map(|line| &line[..row]).copied().collect()
}
