//! Warps, rotations and `ewa-lanczos`, recorded on the caller's device.

use crate::support::cases::EDGES;
use crate::support::device::{read_texture, submit};
use crate::support::textures::{check_routes, texture};
use crate::support::*;
use respline::*;
use wgpu::{TextureFormat as Format, TextureUsages as Use};

#[test]
fn rotations_and_the_radial_kernel_keep_the_bounds_under_every_edge_rule() {
    let bytes = noise::<u8>(37, 23, 4, 1);
    let floats = noise::<f32>(37, 23, 1, 2);
    let kernels = [Kernel::CATMULL_ROM, Kernel::EWA_LANCZOS, Kernel::LANCZOS3];
    for (i, edge) in EDGES.into_iter().enumerate() {
        let filter = Filter::new(kernels[i % 3].clone()).edge(edge);
        let resize = Resize::scale([1.7, 0.6][i % 2]).rotate(17.0 + 60.0 * i as f64).filter(filter);
        check_routes(&gpu(), [Format::Rgba8Unorm; 2], &bytes, bytes.samples(), &resize);
        check_routes(&gpu(), [Format::R32Float; 2], &floats, floats.samples(), &resize);
    }
    let grey = noise::<u8>(37, 23, 1, 3);
    for resize in [Resize::to(75, 50).filter(Kernel::EWA_LANCZOS), Resize::scale(1.0).rotate(90.0)]
    {
        check_routes(&gpu(), [Format::R8Unorm; 2], &grey, grey.samples(), &resize);
    }
}

#[test]
fn a_warp_in_tiles_has_no_seams() {
    let gpu = gpu_with(wgpu::Limits {
        max_storage_buffer_binding_size: 256 << 10,
        max_compute_workgroups_per_dimension: 9,
        ..Default::default()
    });
    let source = noise::<u8>(150, 101, 4, 1);
    let resize =
        Resize::scale(1.1).rotate(33.0).filter(Filter::new(Kernel::LINEAR).edge(Edge::Wrap));
    check_routes(&gpu, [Format::Rgba8Unorm; 2], &source, source.samples(), &resize);
}

#[test]
fn any_affine_map_is_recorded_unless_it_is_too_steep_or_too_far() {
    let gpu = gpu();
    let source = noise::<u8>(37, 23, 4, 1);
    let from =
        texture(&gpu, Format::Rgba8Unorm, [37, 23], Use::TEXTURE_BINDING, Some(source.samples()));
    let to =
        texture(&gpu, Format::Rgba8Unorm, [30, 40], Use::STORAGE_BINDING | Use::COPY_SRC, None);
    let images = [&from, &to].map(GpuImage::texture);
    let plan = |map: Affine| gpu.plan_warp(images[0], images[1], &Warp::new(map, 30, 40));

    let shear = Affine::from_rows([[-1.2, 0.4, 30.5], [0.1, 0.5, -2.0]]);
    let job = plan(shear).unwrap();
    submit(&gpu, |encoder| job.record(encoder, images[0], images[1]).unwrap());
    let result = read_texture(&gpu, &to);
    let exact = reference().plan_warp(37, 23, 4, &Warp::new(shear, 30, 40)).unwrap();
    let result = ImageView::new(&result, 30, 40, 4).unwrap();
    exact.compare(source.view(), result).unwrap().check().unwrap();

    assert_says(plan(Affine::scaling(100.0, 1.0)), "upright resize first");
    assert_says(plan(Affine::translation(1e12, 0.0)), "500 million pixels");
}
