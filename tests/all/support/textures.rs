//! Resizing between images on the device.

use super::device::{read, read_texture, storage, submit};
use super::{Unit, reference};
use respline::{Gpu, GpuImage, Image, ImageView, Resize, wgpu};
use wgpu::util::DeviceExt;
use wgpu::{TextureFormat as Format, TextureUsages as Use};

pub fn texture(
    gpu: &Gpu,
    format: Format,
    [width, height]: [u32; 2],
    usage: Use,
    bytes: Option<&[u8]>,
) -> wgpu::Texture {
    let descriptor = wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage,
        view_formats: &[],
        texture_binding_view_dimension: None,
    };
    bytes.map_or_else(
        || gpu.device().create_texture(&descriptor),
        |bytes| {
            gpu.device().create_texture_with_data(
                gpu.queue(),
                &descriptor,
                Default::default(),
                bytes,
            )
        },
    )
}

/// Resizes by each way that an image can be given, all in one submission, and returns the bytes.
pub fn by_every_route(
    gpu: &Gpu,
    [from, to]: [Format; 2],
    size: [u32; 2],
    bytes: &[u8],
    resize: &Resize,
) -> Vec<Vec<u8>> {
    let (width, height) = resize.output_size(size[0], size[1]).unwrap();
    let row = |format: Format, width: u32| width * format.block_copy_size(None).unwrap();
    let source = texture(gpu, from, size, Use::TEXTURE_BINDING, Some(bytes));
    let source_buffer = storage(gpu, bytes);
    let usages = [Use::COPY_DST, Use::STORAGE_BINDING].into_iter().take(if to.has_srgb_suffix() {
        1
    } else {
        2
    });
    let textures: Vec<_> = usages
        .map(|usage| texture(gpu, to, [width, height], usage | Use::COPY_SRC, None))
        .collect();
    let buffer = storage(gpu, &vec![0_u8; (row(to, width) * height) as usize]);
    let mut jobs: Vec<_> =
        textures.iter().map(|to| (GpuImage::texture(&source), GpuImage::texture(to))).collect();
    jobs.push((
        GpuImage::buffer(source_buffer.slice(..), from, size[0], size[1], row(from, size[0])),
        GpuImage::buffer(buffer.slice(..), to, width, height, row(to, width)),
    ));
    submit(gpu, |encoder| {
        jobs.iter().for_each(|&(from, to)| {
            gpu.plan_resize(from, to, resize).unwrap().record(encoder, from, to).unwrap()
        })
    });
    textures
        .iter()
        .map(|texture| read_texture(gpu, texture))
        .chain([read(gpu, &buffer, buffer.size() as usize)])
        .collect()
}

pub fn check_routes<T: Unit>(
    gpu: &Gpu,
    formats: [Format; 2],
    source: &Image<T>,
    stored: &[T],
    resize: &Resize,
) {
    let plan = reference().plan_resize(source.width(), source.height(), 4, resize).unwrap();
    for bytes in by_every_route(
        gpu,
        formats,
        [source.width(), source.height()],
        bytemuck::cast_slice(stored),
        resize,
    ) {
        let (width, height) = plan.output_size();
        let samples = bytemuck::pod_collect_to_vec(&bytes);
        let difference = plan
            .compare(source.view(), ImageView::new(&samples, width, height, 4).unwrap())
            .unwrap();
        assert!(difference.check().is_ok(), "{formats:?} {resize:?}: {difference}");
    }
}
