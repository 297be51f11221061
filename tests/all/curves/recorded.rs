//! Work that is recorded into the caller's encoder, on the caller's device.

use crate::support::curves::random_cubics;
use crate::support::device::{read, storage, submit};
use crate::support::*;
use respline::*;
use wgpu::BufferUsages as Usage;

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
                .any(|ends| crate::support::curves::distance(point, ends[0], ends[1]) <= 0.25)
        };
        assert!((0..=500).all(|k| is_near(curve.point(f64::from(k) / 500.0))));
    }
}

#[test]
fn jobs_in_one_encoder_follow_their_own_transforms_and_points() {
    let gpu = own_gpu();
    let curves = random_cubics(40, 60.0);
    let zoom = Affine::rotation(20.0)
        .then(Affine::scaling(30.0, 9.0))
        .then(Affine::translation(-400.0, 3.0));
    let swing = Affine::rotation(-70.0);
    let plan = |compact| {
        gpu.plan_curves(&Curves::from_iter(&curves), &Tessellate::tolerance(0.25).compact(compact))
            .unwrap()
    };
    let [plain, mut zoomed, mut animated] = [plan(false), plan(true), plan(false)];
    zoomed.set_transform(zoom).unwrap();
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
    let gpu = own_gpu();
    let curves = random_cubics(40, 60.0);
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
fn a_zoom_grows_the_buffers_once_for_each_doubling() {
    let gpu = own_gpu();
    let curves = Curves::from_iter(random_cubics(40, 60.0));
    let mut lines = gpu.plan_curves(&curves, &Tessellate::tolerance(0.25)).unwrap();
    let mut strokes = gpu.plan_strokes(&curves, &[Stroke::new(3.0)], 0.25).unwrap();
    let mut capacities = Vec::new();
    for zoom in (0..30).map(|step| 1.25_f64.powi(step)) {
        let map = Affine::rotation(30.0).then(Affine::scaling(zoom, zoom));
        lines.set_transform(map).and(strokes.set_transform(map)).unwrap();
        assert!(run!(&gpu, lines).fits() && run!(&gpu, strokes).fits(), "at {zoom}");
        capacities.push(lines.capacity());
    }
    capacities.dedup();
    assert!(capacities.is_sorted() && capacities.len() <= 10, "{capacities:?}");
    // New curves get room for the transform that is set.
    lines.set_curves(&Curves::from_iter(random_cubics(400, 60.0))).unwrap();
    assert!(run!(&gpu, lines).fits());
}

#[test]
fn a_recorded_mesh_and_a_recorded_list_hold_the_engines_triangles_as_the_curves_change() {
    let gpu = own_gpu();
    let engine = Engine::from(gpu.clone());
    let one = [Stroke::new(3.0).cap(Cap::Round)];
    let each: Vec<Stroke> = (0..40).map(|i| Stroke::new(i as f32)).collect();
    let mut mesh = gpu.plan_stroke_mesh(&Curves::new(), &one, 0.25).unwrap();
    let mut list = gpu.plan_strokes(&Curves::new(), &one, 0.25).unwrap();
    for (count, size, strokes) in [(40, 60.0, &one[..]), (40, 50.0, &each), (9, 900.0, &one)] {
        let curves = Curves::from_iter(random_cubics(count, size));
        mesh.set_curves(&curves, strokes).and(list.set_curves(&curves, strokes)).unwrap();
        assert!(run!(&gpu, mesh).fits() && run!(&gpu, list).fits());
        let expected = engine.stroke_mesh(&curves, strokes, 0.25).unwrap();
        let corners = expected.indices().len();
        assert_eq!(read::<u32>(&gpu, mesh.draw_arguments().0, 5), [corners as u32, 1, 0, 0, 0]);
        assert_eq!(read::<u32>(&gpu, mesh.indices(), corners), expected.indices());
        let vertices = expected.vertices();
        assert_eq!(read::<StrokeVertex>(&gpu, mesh.vertices(), vertices.len()), vertices);
        let expected = engine.stroke(&curves, strokes, 0.25).unwrap();
        assert_eq!(read::<StrokeVertex>(&gpu, list.vertices(), corners), expected);
    }
}

#[test]
fn a_zoom_past_f32_is_reported_and_points_that_are_not_finite_do_no_harm() {
    let gpu = own_gpu();
    let curves = Curves::from_iter(random_cubics(40, 60.0));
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
    use crate::support::textures::texture;
    use wgpu::{TextureFormat as Format, TextureUsages as Use};
    let gpu = own_gpu();
    let curves = Curves::from_iter(random_cubics(40, 60.0));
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
    let gpu = own_gpu();
    let curves = Curves::from_iter(random_cubics(4, 60.0));
    let options = Tessellate::tolerance(0.25);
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
