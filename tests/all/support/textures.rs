//! Resizing between images on the device.

use super::device::{read, read_texture, storage, submit, texture_descriptor};
use super::{Unit, reference};
use respline::{Gpu, GpuImage, Image, ImageView, Resize, wgpu};
use wgpu::util::DeviceExt;
use wgpu::{TextureFormat as Format, TextureUsages as Use};

pub fn texture(
    gpu: &Gpu,
    format: Format,
    size: [u32; 2],
    usage: Use,
    bytes: Option<&[u8]>,
) -> wgpu::Texture {
    let descriptor = texture_descriptor(format, size, usage);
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
    // In a buffer, rows start at whole words. What lies between them must be left alone.
    const BETWEEN: u8 = 0xa5;
    let stride = |format: Format, width: u32| row(format, width).next_multiple_of(4);
    let spaced = |line: &[u8]| [line, &[BETWEEN; 3][..line.len().wrapping_neg() % 4]].concat();
    let source_buffer = storage(
        gpu,
        &bytes.chunks(row(from, size[0]) as usize).flat_map(spaced).collect::<Vec<_>>(),
    );
    let is_storable = matches!(
        to,
        Format::Rgba8Unorm | Format::Rgba16Float | Format::Rgba32Float | Format::R32Float
    );
    let usages =
        [Use::COPY_DST, Use::STORAGE_BINDING].into_iter().take(1 + usize::from(is_storable));
    let textures: Vec<_> = usages
        .map(|usage| texture(gpu, to, [width, height], usage | Use::COPY_SRC, None))
        .collect();
    let buffer = storage(gpu, &vec![BETWEEN; (stride(to, width) * height) as usize]);
    let mut jobs: Vec<_> =
        textures.iter().map(|to| (GpuImage::texture(&source), GpuImage::texture(to))).collect();
    jobs.push((
        GpuImage::buffer(source_buffer.slice(..), from, size[0], size[1], stride(from, size[0])),
        GpuImage::buffer(buffer.slice(..), to, width, height, stride(to, width)),
    ));
    submit(gpu, |encoder| {
        jobs.iter().for_each(|&(from, to)| {
            gpu.plan_resize(from, to, resize).unwrap().record(encoder, from, to).unwrap()
        })
    });
    let mut in_buffer = Vec::new();
    for line in read::<u8>(gpu, &buffer, buffer.size() as usize).chunks(stride(to, width) as usize)
    {
        let (pixels, between) = line.split_at(row(to, width) as usize);
        assert!(between.iter().all(|byte| *byte == BETWEEN), "{to:?}: {between:?}");
        in_buffer.extend(pixels);
    }
    textures.iter().map(|texture| read_texture(gpu, texture)).chain([in_buffer]).collect()
}

pub fn check_routes<T: Unit>(
    gpu: &Gpu,
    formats: [Format; 2],
    source: &Image<T>,
    stored: &[T],
    resize: &Resize,
) {
    let channels = source.channels();
    let plan = reference().plan_resize(source.width(), source.height(), channels, resize).unwrap();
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
            .compare(source.view(), ImageView::new(&samples, width, height, channels).unwrap())
            .unwrap();
        assert!(difference.check().is_ok(), "{formats:?} {resize:?}: {difference}");
    }
}
