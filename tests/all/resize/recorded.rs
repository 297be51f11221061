//! Resizes that are recorded into the caller's encoder, on the caller's device.

use crate::support::cases::EDGES;
use crate::support::device::{storage, submit};
use crate::support::expected::assert_close;
use crate::support::textures::{by_every_route, check_routes, texture};
use crate::support::*;
use respline::*;
use wgpu::{TextureFormat as Format, TextureUsages as Use};

#[test]
fn textures_and_buffers_keep_the_bounds() {
    let gpu = own_gpu();
    let bytes = noise::<u8>(37, 23, 4, 1);
    let floats = noise::<f32>(37, 23, 4, 2);
    let swapped: Vec<u8> =
        bytes.samples().chunks(4).flat_map(|p| [p[2], p[1], p[0], p[3]]).collect();
    for (i, edge) in EDGES.into_iter().enumerate() {
        let filter = Filter::default()
            .edge(edge)
            .light([Light::Encoded, Light::Linear, Light::Encoded][i % 3]);
        let resize = [Resize::to(80, 51), Resize::to(9, 7)][i % 2].clone().filter(filter);
        check_routes(&gpu, [Format::Rgba8Unorm; 2], &bytes, bytes.samples(), &resize);
        check_routes(&gpu, [Format::Rgba32Float; 2], &floats, floats.samples(), &resize);
        if i < 2 {
            check_routes(&gpu, [Format::Rgba8UnormSrgb; 2], &bytes, bytes.samples(), &resize);
            check_routes(&gpu, [Format::Bgra8Unorm, Format::Rgba8Unorm], &bytes, &swapped, &resize);
        }
    }
}

#[test]
fn half_floats_are_read_and_written_and_srgb_becomes_linear() {
    let gpu = own_gpu();
    let resize = Resize::to(3, 1).filter(Kernel::LINEAR);
    let [quarter, half, three_quarters, one] = [0x3400_u16, 0x3800, 0x3a00, 0x3c00];
    let ends = [[0, quarter, one, one], [one, three_quarters, 0, one]];
    for bytes in
        by_every_route(&gpu, [Format::Rgba16Float; 2], [2, 1], bytemuck::cast_slice(&ends), &resize)
    {
        assert_eq!(
            bytemuck::pod_collect_to_vec::<u8, [u16; 4]>(&bytes),
            [ends[0], [half, half, half, one], ends[1]]
        );
    }
    for bytes in by_every_route(
        &gpu,
        [Format::Rgba8UnormSrgb, Format::Rgba32Float],
        [1, 1],
        &[188, 0, 255, 255],
        &resize,
    ) {
        assert_close(
            &bytemuck::pod_collect_to_vec::<u8, f32>(&bytes)[..4],
            &[0.5029, 0.0, 1.0, 1.0],
            1e-4,
            "light",
        );
    }
}

#[test]
fn one_and_two_channels_keep_the_bounds_also_across_tiles() {
    let floats = noise::<f32>(37, 23, 1, 2);
    let resizes = [
        Resize::to(81, 51).filter(Filter::default().edge(Edge::Wrap)),
        Resize::to(9, 7).filter(Filter::default().edge(Edge::Constant(0.0))),
        Resize::scale(3.0).model(Model::Fast),
    ];
    for resize in &resizes {
        check_routes(&gpu(), [Format::R32Float; 2], &floats, floats.samples(), resize);
    }
    // The small device cuts these rows into tiles.
    let wide = noise::<u8>(8001, 24, 1, 3);
    check_routes(&small_gpu(), [Format::R8Unorm; 2], &wide, wide.samples(), &Resize::to(2003, 6));
    let grey = noise::<u8>(37, 23, 1, 1);
    let pairs = noise::<u8>(37, 23, 2, 1);
    for resize in resizes {
        check_routes(&gpu(), [Format::R8Unorm; 2], &grey, grey.samples(), &resize);
        // Green is no alpha, so each channel comes out as it would alone.
        let plan = |channel: usize| {
            let plane: Vec<u8> = pairs.samples().iter().skip(channel).step_by(2).copied().collect();
            reference().resize(ImageView::new(&plane, 37, 23, 1).unwrap(), &resize).unwrap()
        };
        let planes = [0, 1].map(plan);
        for bytes in
            by_every_route(&gpu(), [Format::Rg8Unorm; 2], [37, 23], pairs.samples(), &resize)
        {
            let is_near =
                |(i, code): (usize, &u8)| code.abs_diff(planes[i % 2].samples()[i / 2]) <= 1;
            assert!(bytes.iter().enumerate().all(is_near), "{resize:?}");
        }
    }
}

#[test]
fn one_channel_of_half_floats_is_read_and_written() {
    let [quarter, half, three_quarters, one] = [0x3400_u16, 0x3800, 0x3a00, 0x3c00];
    let resize = Resize::to(3, 2).filter(Kernel::LINEAR);
    let ends = [0, one, three_quarters, quarter];
    for bytes in
        by_every_route(&gpu(), [Format::R16Float; 2], [2, 2], bytemuck::cast_slice(&ends), &resize)
    {
        let right = [0, half, one, three_quarters, half, quarter];
        assert_eq!(bytemuck::pod_collect_to_vec::<u8, u16>(&bytes), right);
    }
}

#[test]
fn bgra_is_written_in_its_own_order() {
    let resize = Resize::to(2, 1).filter(Kernel::NEAREST);
    for formats in
        [[Format::Rgba8Unorm, Format::Bgra8Unorm], [Format::Rgba8UnormSrgb, Format::Bgra8UnormSrgb]]
    {
        for bytes in by_every_route(&gpu(), formats, [1, 1], &[10, 20, 30, 40], &resize) {
            assert_eq!(bytes, [30, 20, 10, 40].repeat(2));
        }
    }
}

#[test]
fn bands_on_the_device_have_no_seams() {
    let gpu = gpu_with(wgpu::Limits {
        max_storage_buffer_binding_size: 256 << 10,
        max_compute_workgroups_per_dimension: 40,
        ..Default::default()
    });
    let source = noise::<u8>(300, 200, 4, 1);
    for resize in [Resize::to(310, 201), Resize::to(90, 60)] {
        check_routes(
            &gpu,
            [Format::Rgba8Unorm; 2],
            &source,
            source.samples(),
            &resize.filter(Filter::default().edge(Edge::Wrap)),
        );
    }
}

#[test]
fn a_wrong_image_is_an_error_that_says_what_is_needed() {
    let gpu = own_gpu();
    let make = |format, side, usage| texture(&gpu, format, [side; 2], usage, None);
    let source = make(Format::Rgba8Unorm, 4, Use::TEXTURE_BINDING);
    let destination = make(Format::Rgba8Unorm, 8, Use::COPY_DST);
    let plan = |from: &wgpu::Texture, to: &wgpu::Texture| {
        gpu.plan_resize(GpuImage::texture(from), GpuImage::texture(to), &Resize::scale(2.0))
    };
    assert_says(plan(&make(Format::R8Uint, 4, Use::TEXTURE_BINDING), &destination), "Rgba16Float");
    assert_says(
        plan(&make(Format::R8Unorm, 4, Use::TEXTURE_BINDING), &destination),
        "number of channels",
    );
    assert_says(plan(&make(Format::Rgba8Unorm, 4, Use::COPY_SRC), &destination), "TEXTURE_BINDING");
    assert_says(
        plan(&source, &make(Format::Rgba8Uint, 8, Use::COPY_DST)),
        "destination: the format",
    );
    assert_says(plan(&source, &make(Format::Rgba8UnormSrgb, 8, Use::TEXTURE_BINDING)), "COPY_DST");
    assert_says(plan(&source, &make(Format::Rgba8Unorm, 9, Use::COPY_DST)), "gives 8×8");
    let job = plan(&source, &destination).unwrap();
    let short = storage(&gpu, &[0_u32; 15]);
    let short = GpuImage::buffer(short.slice(..), Format::Rgba8Unorm, 4, 4, 16);
    submit(&gpu, |encoder| {
        assert_says(job.record(encoder, short, GpuImage::texture(&destination)), "needs 64 bytes");
        assert_says(
            job.record(
                encoder,
                GpuImage::texture(&source),
                GpuImage::texture(&make(Format::Rgba8Unorm, 9, Use::COPY_DST)),
            ),
            "planned",
        );
    });
}
