//! Mip levels and layers of textures.

use crate::support::device::{read_level, submit, texture_descriptor};
use crate::support::*;
use respline::*;
use wgpu::{TextureFormat as Format, TextureUsages as Use};

const SIZE: [u32; 2] = [45, 27];
const LEVELS: u32 = 6;

fn mipped(gpu: &Gpu, format: Format, layers: u32, usage: Use) -> wgpu::Texture {
    let mut descriptor =
        texture_descriptor(format, SIZE, usage | Use::TEXTURE_BINDING | Use::COPY_SRC);
    descriptor.mip_level_count = LEVELS;
    descriptor.size.depth_or_array_layers = layers;
    gpu.device().create_texture(&descriptor)
}

/// A texture whose layers have these first levels.
fn filled(gpu: &Gpu, format: Format, layers: &[Image<u8>], usage: Use) -> wgpu::Texture {
    let texture = mipped(gpu, format, layers.len() as u32, usage | Use::COPY_DST);
    let bytes: Vec<u8> = layers.iter().flat_map(|layer| layer.samples()).copied().collect();
    let layout = wgpu::TexelCopyBufferLayout {
        offset: 0,
        bytes_per_row: Some(SIZE[0] * layers[0].channels() as u32),
        rows_per_image: Some(SIZE[1]),
    };
    gpu.queue().write_texture(texture.as_image_copy(), &bytes, layout, texture.size());
    texture
}

fn level(gpu: &Gpu, texture: &wgpu::Texture, level: u32, layer: u32) -> Image<u8> {
    let [width, height] = SIZE.map(|side| (side >> level).max(1));
    let channels = texture.format().components().into();
    Image::from_vec(read_level(gpu, texture, level, layer), width, height, channels).unwrap()
}

#[track_caller]
fn assert_resized(from: &Image<u8>, to: &Image<u8>, filter: &Filter) {
    let resize = Resize::to(to.width(), to.height()).filter(filter.clone());
    let plan = reference().plan_resize(from.width(), from.height(), from.channels(), &resize);
    plan.unwrap().compare(from.view(), to.view()).unwrap().check().unwrap();
}

#[test]
fn every_level_of_every_layer_is_the_one_before_it_reduced() {
    let gpu = gpu();
    for (format, layers, usage, light) in [
        (Format::Rgba8Unorm, 1, Use::STORAGE_BINDING, Light::Encoded),
        (Format::Rgba8Unorm, 3, Use::STORAGE_BINDING, Light::Encoded),
        (Format::Rgba8UnormSrgb, 2, Use::empty(), Light::Linear),
        (Format::R8Unorm, 1, Use::empty(), Light::Encoded),
    ] {
        let channels = format.components().into();
        let firsts: Vec<_> =
            (0..layers).map(|layer| noise(SIZE[0], SIZE[1], channels, layer)).collect();
        let texture = filled(&gpu, format, &firsts, usage);
        let mips = gpu.plan_mips(&texture, Kernel::MITCHELL).unwrap();
        submit(&gpu, |encoder| mips.record(encoder, &texture).unwrap());
        for (first, layer) in firsts.iter().zip(0..) {
            let levels: Vec<_> = (0..LEVELS).map(|i| level(&gpu, &texture, i, layer)).collect();
            assert!(levels[0] == *first);
            for pair in levels.windows(2) {
                assert_resized(&pair[0], &pair[1], &Filter::new(Kernel::MITCHELL).light(light));
            }
        }
    }
}

#[test]
fn every_srgb_code_is_read_exactly_with_and_without_a_tone_curve() {
    let ramp = (0..=255_u8).flat_map(|code| [code, 255 - code, code / 2, 255]).collect();
    let ramp = Image::from_vec(ramp, 256, 1, 4).unwrap();
    let linear = Filter::new(Kernel::LINEAR).light(Light::Linear);
    for filter in [linear.clone().alpha(Alpha::Premultiplied), linear, Kernel::LINEAR.into()] {
        let resize = Resize::to(768, 1).filter(filter);
        textures::check_routes(&gpu(), [Format::Rgba8UnormSrgb; 2], &ramp, ramp.samples(), &resize);
    }
}

#[test]
fn the_last_level_has_the_mean_light_of_what_is_opaque() {
    let gpu = gpu();
    let pixels = [[255, 255, 255, 255], [255, 0, 0, 0], [0, 0, 0, 255], [255, 0, 0, 0]];
    let samples = (0..SIZE[0] * SIZE[1]).flat_map(|i| pixels[i as usize % 4]).collect();
    let first = Image::from_vec(samples, SIZE[0], SIZE[1], 4).unwrap();
    let texture = filled(&gpu, Format::Rgba8UnormSrgb, &[first], Use::empty());
    submit(&gpu, |encoder| {
        gpu.plan_mips(&texture, Kernel::LINEAR).unwrap().record(encoder, &texture).unwrap()
    });
    let last = level(&gpu, &texture, LEVELS - 1, 0);
    let is_near = |(got, right): (&u8, u8)| got.abs_diff(right) <= 2;
    assert!(last.samples().iter().zip([188, 188, 188, 128]).all(is_near), "{last:?}");
}

#[test]
fn a_level_is_stored_to_after_another_was_read() {
    let gpu = gpu();
    let first = noise(SIZE[0], SIZE[1], 4, 1);
    let source = filled(&gpu, Format::Rgba8Unorm, &[first], Use::empty());
    let [a, b] = [(); 2].map(|()| mipped(&gpu, Format::Rgba8Unorm, 1, Use::STORAGE_BINDING));
    let chain = [&source, &a, &b, &a];
    submit(&gpu, |encoder| {
        for (pair, i) in chain.windows(2).zip(0..) {
            let from = GpuImage::subresource(pair[0], i, 0);
            let to = GpuImage::subresource(pair[1], i + 1, 0);
            let resize = Resize::to(SIZE[0] >> (i + 1), SIZE[1] >> (i + 1));
            gpu.plan_resize(from, to, &resize).unwrap().record(encoder, from, to).unwrap();
        }
    });
    for (pair, i) in chain.windows(2).zip(0..) {
        let [from, to] = [level(&gpu, pair[0], i, 0), level(&gpu, pair[1], i + 1, 0)];
        assert_resized(&from, &to, &Filter::default());
    }
}

#[test]
fn a_texture_that_cannot_be_filled_is_an_error() {
    let gpu = gpu();
    let plan = |usage| gpu.plan_mips(&mipped(&gpu, Format::Rgba8Unorm, 1, usage), Kernel::BOX);
    assert_says(plan(Use::RENDER_ATTACHMENT), "COPY_DST");
    if gpu.device().adapter_info().backend == wgpu::Backend::Gl {
        assert_says(plan(Use::STORAGE_BINDING), "COPY_DST");
    }
    let flat = textures::texture(&gpu, Format::Rgba8Unorm, SIZE, Use::COPY_DST, None);
    let mips = plan(Use::COPY_DST).unwrap();
    submit(&gpu, |encoder| assert_says(mips.record(encoder, &flat), "the plan is for 6"));
}
