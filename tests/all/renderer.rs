//! Work that is recorded into the caller's encoder, on the caller's device.

use crate::oracles::assert_close;
use crate::resize::EDGES;
use crate::support::*;
use crate::tessellate::random_cubics;
use respline::*;
use wgpu::util::DeviceExt;
use wgpu::{BufferUsages as Usage, TextureFormat as Format, TextureUsages as Use};

fn submit(gpu: &Gpu, record: impl FnOnce(&mut wgpu::CommandEncoder)) {
    let mut encoder = gpu.device().create_command_encoder(&Default::default());
    record(&mut encoder);
    gpu.queue().submit([encoder.finish()]);
    gpu.device().poll(wgpu::PollType::wait_indefinitely()).unwrap();
}

/// A device that no other test polls or counts on.
fn own_gpu() -> Gpu {
    gpu_with(wgpu::Limits::default())
}

fn storage<T: bytemuck::Pod>(gpu: &Gpu, items: &[T]) -> wgpu::Buffer {
    let usage = Usage::STORAGE | Usage::COPY_SRC | Usage::COPY_DST;
    gpu.device().create_buffer_init(&wgpu::util::BufferInitDescriptor {
        label: None,
        contents: bytemuck::cast_slice(items),
        usage,
    })
}

fn read<T: bytemuck::Pod>(gpu: &Gpu, buffer: &wgpu::Buffer, count: usize) -> Vec<T> {
    let size = (count * size_of::<T>()) as u64;
    let staging = gpu.device().create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size,
        usage: Usage::MAP_READ | Usage::COPY_DST,
        mapped_at_creation: false,
    });
    submit(gpu, |encoder| {
        encoder.copy_buffer_to_buffer(buffer, 0, &staging, 0, size);
        encoder.map_buffer_on_submit(&staging, wgpu::MapMode::Read, .., Result::unwrap);
    });
    bytemuck::pod_collect_to_vec(&staging.get_mapped_range(..).unwrap())
}

fn texture(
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

fn read_texture(gpu: &Gpu, texture: &wgpu::Texture) -> Vec<u8> {
    let row = (texture.width() * texture.format().block_copy_size(None).unwrap()) as usize;
    let stride = row.next_multiple_of(256);
    let buffer = storage(gpu, &vec![0_u8; stride * texture.height() as usize]);
    let layout = wgpu::TexelCopyBufferLayout {
        offset: 0,
        bytes_per_row: Some(stride as u32),
        rows_per_image: None,
    };
    submit(gpu, |encoder| {
        encoder.copy_texture_to_buffer(
            texture.as_image_copy(),
            wgpu::TexelCopyBufferInfo { buffer: &buffer, layout },
            texture.size(),
        )
    });
    read::<u8>(gpu, &buffer, buffer.size() as usize)
        .chunks(stride)
        .flat_map(|line| &line[..row])
        .copied()
        .collect()
}

/// Resizes by each way that an image can be given, all in one submission, and returns the bytes.
fn by_every_route(
    gpu: &Gpu,
    [from, to]: [Format; 2],
    size: [u32; 2],
    bytes: &[u8],
    resize: &Resize,
) -> Vec<Vec<u8>> {
    let (width, height) = resize.output_size(size[0], size[1]).unwrap();
    let row = |format: Format, width: u32| width * format.block_copy_size(None).unwrap();
    let (source, source_buffer) =
        (texture(gpu, from, size, Use::TEXTURE_BINDING, Some(bytes)), storage(gpu, bytes));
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

fn check_routes<T: Unit>(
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
        let ((width, height), samples) = (plan.output_size(), bytemuck::pod_collect_to_vec(&bytes));
        let difference = plan
            .compare(source.view(), ImageView::new(&samples, width, height, 4).unwrap())
            .unwrap();
        assert!(difference.check().is_ok(), "{formats:?} {resize:?}: {difference}");
    }
}

#[test]
fn textures_and_buffers_keep_the_bounds() {
    let (gpu, bytes, floats) = (own_gpu(), noise::<u8>(37, 23, 4, 1), noise::<f32>(37, 23, 4, 2));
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
    let (gpu, resize) = (own_gpu(), Resize::to(3, 1).filter(Kernel::LINEAR));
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
    let (source, destination) = (
        make(Format::Rgba8Unorm, 4, Use::TEXTURE_BINDING),
        make(Format::Rgba8Unorm, 8, Use::COPY_DST),
    );
    let plan = |from: &wgpu::Texture, to: &wgpu::Texture| {
        gpu.plan_resize(GpuImage::texture(from), GpuImage::texture(to), &Resize::scale(2.0))
    };
    assert_says(plan(&make(Format::R8Unorm, 4, Use::TEXTURE_BINDING), &destination), "Rgba16Float");
    assert_says(plan(&make(Format::Rgba8Unorm, 4, Use::COPY_SRC), &destination), "TEXTURE_BINDING");
    assert_says(
        plan(&source, &make(Format::Bgra8Unorm, 8, Use::COPY_DST)),
        "destination: the format",
    );
    assert_says(plan(&source, &make(Format::Rgba8UnormSrgb, 8, Use::TEXTURE_BINDING)), "COPY_DST");
    assert_says(plan(&source, &make(Format::Rgba8Unorm, 9, Use::COPY_DST)), "gives 8×8");
    let (job, short) = (plan(&source, &destination).unwrap(), storage(&gpu, &[0_u32; 15]));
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

macro_rules! run {
    ($gpu:expr, $job:expr) => {{
        let (sender, status) = std::sync::mpsc::channel();
        submit($gpu, |encoder| {
            $job.record(encoder);
            $job.read_status(encoder, move |status| sender.send(status).unwrap()).unwrap();
        });
        status.recv().unwrap().unwrap()
    }};
}

fn moved(curves: &[Curve], map: Affine) -> Vec<Curve> {
    let moved = |curve: &Curve| {
        Curve::bezier(
            &curve.control_points().iter().map(|&[x, y, _]| map.apply([x, y])).collect::<Vec<_>>(),
        )
    };
    curves.iter().map(moved).map(Result::unwrap).collect()
}

/// The job's buffers must draw these curves, to a tolerance of 0.25.
fn check_lines(gpu: &Gpu, job: &GpuCurves, curves: &[Curve]) {
    let offsets = read::<u32>(gpu, job.curve_offsets(), curves.len() + 1);
    let lines: Vec<u32> = offsets
        .windows(2)
        .flat_map(|ends| (ends[0]..ends[1] - 1).flat_map(|i| [i, i + 1]))
        .collect();
    assert_eq!(read::<u32>(gpu, job.draw_arguments().0, 5), [lines.len() as u32, 1, 0, 0, 0]);
    assert_eq!(read::<u32>(gpu, job.indices(), lines.len()), lines);
    let vertices = read::<[f32; 2]>(gpu, job.vertices(), offsets[curves.len()] as usize);
    for (curve, ends) in curves.iter().zip(offsets.windows(2)) {
        let polyline: Vec<[f64; 3]> = vertices[ends[0] as usize..ends[1] as usize]
            .iter()
            .map(|&[x, y]| [x.into(), y.into(), 0.0])
            .collect();
        let is_near = |point| {
            polyline
                .windows(2)
                .any(|ends| crate::tessellate::distance(point, ends[0], ends[1]) <= 0.25)
        };
        assert!((0..=500).all(|k| is_near(curve.point(f64::from(k) / 500.0))));
    }
}

#[test]
fn jobs_in_one_encoder_follow_their_own_transforms_and_points() {
    let (gpu, curves) = (own_gpu(), random_cubics(40, 60.0));
    let (zoom, swing) = (
        Affine::rotation(20.0)
            .then(Affine::scaling(30.0, 9.0))
            .then(Affine::translation(-400.0, 3.0)),
        Affine::rotation(-70.0),
    );
    let plan = |compact| {
        gpu.plan_curves(&Curves::from_iter(&curves), &Tessellate::tolerance(0.25).compact(compact))
            .unwrap()
    };
    let [plain, mut zoomed, mut animated] = [plan(false), plan(true), plan(false)];
    zoomed.set_transform(zoom).and_then(|()| zoomed.set_capacity(zoomed.capacity() * 6)).unwrap();
    let points: Vec<f32> = moved(&curves, swing)
        .iter()
        .flat_map(|curve| curve.control_points().to_vec())
        .flat_map(|[x, y, _]| [x as f32, y as f32])
        .collect();
    animated.set_points(storage(&gpu, &[vec![9.0; 64], points].concat()).slice(256..)).unwrap();
    submit(&gpu, |encoder| [&plain, &zoomed, &animated].iter().for_each(|job| job.record(encoder)));
    for (job, map) in [(&plain, Affine::IDENTITY), (&zoomed, zoom), (&animated, swing)] {
        check_lines(&gpu, job, &moved(&curves, map));
    }
    assert_says(animated.set_points(storage(&gpu, &[0.0_f32; 9]).slice(..)), "needs 1280 bytes");
}

#[test]
fn too_little_room_is_reported_and_nothing_is_written_past_it() {
    let (gpu, curves) = (own_gpu(), random_cubics(40, 60.0));
    let mut job = gpu
        .plan_curves(&Curves::from_iter(&curves), &Tessellate::tolerance(0.25).compact(true))
        .unwrap();
    job.set_capacity(10).unwrap();
    let status = run!(&gpu, job);
    assert!(!status.fits() && read::<u32>(&gpu, job.draw_arguments().0, 1) == [0]);
    assert!(read::<f32>(&gpu, job.vertices(), 400)[20..].iter().all(|x| *x == 0.0));
    job.set_capacity(status.vertices()).unwrap();
    assert!(run!(&gpu, job).fits());
    check_lines(&gpu, &job, &curves);

    let mut strokes =
        gpu.plan_strokes(&Curves::from_iter(&curves), &[Stroke::new(3.0)], 0.25).unwrap();
    let needed = run!(&gpu, strokes);
    for (triangles, corners) in
        [(needed.triangles() - 1, 0), (needed.triangles(), 3 * needed.triangles())]
    {
        strokes.set_capacity(needed.vertices(), triangles).unwrap();
        assert_eq!(run!(&gpu, strokes).fits(), corners > 0);
        let (arguments, offset) = strokes.draw_arguments();
        assert_eq!(read::<u32>(&gpu, arguments, 12)[offset as usize / 4..], [corners, 1, 0, 0]);
    }
}

#[test]
fn a_zoom_past_f32_is_reported_and_points_that_are_not_finite_do_no_harm() {
    let (gpu, curves) = (own_gpu(), Curves::from_iter(random_cubics(40, 60.0)));
    let mut job = gpu.plan_strokes(&curves, &[Stroke::new(3.0).cap(Cap::Round)], 0.25).unwrap();
    assert_eq!(run!(&gpu, job).smallest_tolerance(), None);
    job.set_transform(Affine::scaling(1e5, 1e5)).unwrap();
    assert!(run!(&gpu, job).smallest_tolerance().unwrap() > 0.25);
    job.set_transform(Affine::IDENTITY).unwrap();
    job.set_points(
        storage(&gpu, &[f32::NAN, 1.0, f32::INFINITY, 3e38, -3e38].repeat(64)).slice(..),
    )
    .unwrap();
    assert!(run!(&gpu, job).smallest_tolerance().is_some());
}

#[cfg(feature = "self-test")]
#[test]
fn later_frames_create_no_buffer_or_pipeline() {
    let (gpu, curves) = (own_gpu(), Curves::from_iter(random_cubics(40, 60.0)));
    let [from, to] = [(8, Use::TEXTURE_BINDING), (4, Use::COPY_DST)]
        .map(|(side, usage)| texture(&gpu, Format::Rgba8Unorm, [side; 2], usage, None));
    let (from, to) = (GpuImage::texture(&from), GpuImage::texture(&to));
    let resize = gpu.plan_resize(from, to, &Resize::scale(0.5)).unwrap();
    let mut strokes = gpu.plan_strokes(&curves, &[Stroke::new(2.0)], 0.25).unwrap();
    let frames = [1.0, 1.1, 0.9].map(|zoom| {
        strokes
            .set_curves(&curves, &[Stroke::new(2.0)])
            .and_then(|()| strokes.set_transform(Affine::scaling(zoom, zoom)))
            .unwrap();
        submit(&gpu, |encoder| resize.record(encoder, from, to).unwrap());
        assert!(run!(&gpu, strokes).fits());
        let counters = gpu.device().get_internal_counters().hal;
        (strokes.vertices().clone(), counters.buffers.read(), counters.compute_pipelines.read())
    });
    assert!(frames[0].2 > 0 && frames.iter().all(|frame| *frame == frames[0]), "{frames:?}");
}

#[test]
fn a_refused_allocation_and_a_lost_device_are_errors_that_skip_the_callers_handler() {
    let (gpu, curves, options) =
        (own_gpu(), Curves::from_iter(random_cubics(4, 60.0)), Tessellate::tolerance(0.25));
    let (sender, uncaptured) = std::sync::mpsc::channel();
    gpu.device().on_uncaptured_error(std::sync::Arc::new(move |error| {
        sender.send(error.to_string()).unwrap()
    }));
    let mut job = gpu.plan_curves(&curves, &options).unwrap();
    assert_says(job.set_capacity(u32::MAX), "this device binds at most");
    assert!(run!(&gpu, job).fits() && uncaptured.try_recv().is_err());
    // The handler is still the caller's.
    let _ = gpu.device().create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: 1 << 40,
        usage: Usage::STORAGE,
        mapped_at_creation: false,
    });
    assert!(uncaptured.try_recv().is_ok());

    gpu.device().destroy();
    let engine = Engine::from(gpu.clone());
    assert!(matches!(gpu.plan_curves(&curves, &options), Err(Error::Gpu(_))));
    assert!(matches!(job.set_capacity(1 << 20), Err(Error::Gpu(_))));
    assert!(matches!(engine.tessellate(&curves, &options), Err(Error::Gpu(_))));
    assert!(matches!(engine.stroke(&curves, &[Stroke::new(1.0)], 0.25), Err(Error::Gpu(_))));
    assert!(matches!(
        engine.resample(Signal::mono(&[1.0, 2.0]), &Resample::rates(1, 2)),
        Err(Error::Gpu(_))
    ));
    assert!(uncaptured.try_recv().is_err());
}
