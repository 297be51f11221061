//! The fast back ends against the reference.

use super::samples::{compact, esrgan, names, sample};
use crate::support::textures::check_routes;
use crate::support::*;
use respline::wgpu::TextureFormat as Format;
use respline::*;

#[track_caller]
fn difference<T: Unit>(engine: &Engine, source: &Image<T>, resize: &Resize) -> Difference {
    let plan =
        engine.plan_resize(source.width(), source.height(), source.channels(), resize).unwrap();
    let result = plan.run(source.view()).unwrap();
    let difference = plan.compare(source.view(), result.view()).unwrap();
    assert!(
        difference.check().is_ok(),
        "{engine}, {} channels, {resize:?}: {difference}",
        source.channels()
    );
    difference
}

/// With a device so small that it cuts each picture into strips and bands.
fn with_small_gpu(mut engines: Vec<Engine>) -> Vec<Engine> {
    if engines.iter().any(|engine| engine.backend() == Backend::Gpu) {
        engines.push(small_gpu().into());
    }
    engines
}

#[test]
fn every_sample_keeps_the_bound_across_bands_and_strips() {
    let source = noise::<u8>(83, 70, 3, 1);
    for name in names() {
        let network = sample(&name);
        let resize = Resize::scale(network.scale().into()).network(&network);
        for engine in with_small_gpu(cpu_and_gpu()) {
            let difference = difference(&engine, &source, &resize);
            assert!(difference.bound() == 0.6 && !difference.is_sampled(), "{name}: {difference}");
        }
    }
}

#[test]
fn every_type_and_layout_keeps_its_bound() {
    let network = compact(12, 2, 2).network();
    for engine in fast_engines() {
        for (channels, alpha) in [
            (1, Alpha::Straight),
            (2, Alpha::Straight),
            (3, Alpha::Straight),
            (4, Alpha::Straight),
            (4, Alpha::Premultiplied),
            (4, Alpha::None),
        ] {
            let resize =
                Resize::scale(2.0).network(&network).filter(Filter::default().alpha(alpha));
            difference(&engine, &noise::<u8>(31, 22, channels, 1), &resize);
            let words = difference(&engine, &noise::<u16>(13, 9, channels, 2), &resize);
            assert!(words.bound() < 14.0, "{words}");
            let mut floats = noise::<f32>(13, 9, channels, 3);
            floats.samples_mut()[20..23].copy_from_slice(&[f32::NAN, f32::INFINITY, 3.0]);
            difference(&engine, &floats, &resize);
        }
    }
}

#[test]
fn any_scale_crop_fit_and_edge_keeps_the_bound() {
    let edge = |edge: Edge| Resize::scale(2.0).filter(Filter::default().edge(edge));
    let resizes = [
        Resize::scale(1.0),
        Resize::scale(2.7),
        Resize::scale(0.6).filter(Kernel::MITCHELL),
        Resize::scale(0.1),
        Resize::scale(3.0).filter(Kernel::NEAREST),
        Resize::to(150, 5),
        Resize::to(1, 1),
        Resize::to(50, 50).fit(Fit::Cover),
        Resize::scale(2.0).crop(20.0, 17.0, 9.0, 8.0),
        Resize::to(33, 40).crop(0.25, 30.5, 12.5, 10.25),
        edge(Edge::Wrap),
        edge(Edge::Clamp),
        edge(Edge::Constant(200.0)).crop(40.0, 0.0, 7.0, 7.0),
    ];
    for (name, channels) in
        [("compact-zip.pth", 4), ("esrgan-unshuffled-2x.pth", 3), ("operators.param", 2)]
    {
        let (network, source) = (sample(name), noise::<u8>(47, 41, channels, 1));
        for engine in with_small_gpu(cpu_and_gpu()) {
            for resize in &resizes {
                difference(&engine, &source, &resize.clone().network(&network));
            }
            for [width, height] in [[1, 1], [1, 37], [37, 1]] {
                difference(
                    &engine,
                    &noise::<u8>(width, height, channels, 2),
                    &Resize::scale(2.0).network(&network),
                );
            }
        }
    }
}

#[test]
fn a_deep_compact_has_no_seam_between_the_strips_of_a_wide_picture() {
    let network = compact(8, 33, 2).network();
    let resize = Resize::scale(2.0).network(&network);
    // Both are wider than their back end's strips.
    for (engine, width) in with_small_gpu(cpu_and_gpu())
        .iter()
        .map(|engine| (engine, if engine.gpu().is_some() { 400 } else { 2200 }))
    {
        assert_eq!(difference(engine, &noise::<u8>(width, 21, 3, 1), &resize).bound(), 0.6);
    }
}

#[test]
fn a_deep_esrgan_is_exact_where_it_is_not_cut() {
    let resize = Resize::scale(2.0).network(&esrgan(8, 5).network());
    for engine in cpu_and_gpu() {
        assert_eq!(difference(&engine, &noise::<u8>(30, 60, 3, 1), &resize).bound(), 0.6);
        let tall = difference(&engine, &noise::<u8>(8, 200, 3, 1), &resize);
        assert!(tall.bound() == 3.0 && tall.largest() <= 0.6, "{engine}: {tall}");
    }
}

#[test]
fn half_precision_has_a_bound_of_its_own_and_only_the_gpu_uses_it() {
    let resize = Resize::scale(2.0).network(&compact(32, 4, 2).network());
    let half = resize.clone().precision(Precision::Half);
    let source = noise::<u16>(40, 30, 3, 1);
    let full = difference(&gpu().into(), &source, &resize);
    for engine in [gpu(), small_gpu()].map(Engine::from) {
        let halved = difference(&engine, &source, &half);
        assert!(halved.largest() > full.bound(), "{halved}");
    }
    assert!(difference(&cpu(), &source, &half).largest() <= full.bound());
    assert_says("double".parse::<Precision>(), "use full or half");
}

#[test]
fn a_large_job_is_compared_in_windows_which_says_so_and_still_finds_a_fault() {
    let resize = Resize::scale(1.0).network(&compact(64, 3, 1).network());
    let source = noise::<u8>(700, 400, 3, 1);
    let plan = cpu().plan_resize(700, 400, 3, &resize).unwrap();
    let mut result = plan.run(source.view()).unwrap();
    let right = plan.compare(source.view(), result.view()).unwrap().check().unwrap();
    assert!(
        right.is_sampled() && right.to_string().ends_with("in windows spread over the picture")
    );
    *result.samples_mut().last_mut().unwrap() ^= 4;
    assert_says(plan.compare(source.view(), result.view()).unwrap().check(), "in windows");
}

#[test]
fn recorded_networks_keep_the_bound_by_every_route() {
    let resize = |network: &Network, scale: f64, edge: Option<Edge>| {
        let filter = edge.map_or(Filter::default(), |edge| Filter::default().edge(edge));
        Resize::scale(scale).filter(filter).network(network)
    };
    let [span, compact] = ["span-full.safetensors", "compact-zip.pth"].map(sample);
    let bytes = noise::<u8>(70, 45, 4, 1);
    let mut flat = bytes.clone();
    flat.samples_mut().iter_mut().skip(3).step_by(4).for_each(|alpha| *alpha = 128);
    // A plan keeps the parameters of all its dispatches in one buffer. This is about the least that holds them.
    let limits = wgpu::Limits {
        max_storage_buffer_binding_size: 512 << 10,
        max_buffer_size: 512 << 10,
        max_compute_workgroups_per_dimension: 40,
        ..Default::default()
    };
    for (gpu, network) in [(gpu(), &span), (gpu_with(limits), &compact)] {
        for (source, resize) in [
            (&bytes, resize(network, 2.0, None)),
            (&flat, resize(network, 1.3, Some(Edge::Wrap))),
            (&flat, resize(network, 2.0, Some(Edge::Constant(9.0)))),
        ] {
            check_routes(&gpu, [Format::Rgba8Unorm; 2], source, source.samples(), &resize);
        }
        let grey = noise::<u8>(131, 23, 1, 2);
        check_routes(
            &gpu,
            [Format::R8Unorm; 2],
            &grey,
            grey.samples(),
            &resize(network, 2.0, None),
        );
    }
    let floats = noise::<f32>(21, 13, 4, 2);
    check_routes(
        &gpu(),
        [Format::Rgba32Float; 2],
        &floats,
        floats.samples(),
        &resize(&span, 2.0, None),
    );
    check_routes(
        &gpu(),
        [Format::Rgba8UnormSrgb; 2],
        &bytes,
        bytes.samples(),
        &resize(&span, 2.0, None).precision(Precision::Half),
    );
}

#[test]
fn an_option_that_cannot_go_with_a_network_is_an_error_that_says_so() {
    let resize = Resize::scale(0.5).network(&sample("compact-zip.pth"));
    assert_says(
        resize.clone().rotate(90.0).check(),
        "a model from a file cannot go with a rotation",
    );
    assert_says(
        resize.filter(Filter::default().light(Light::Linear)).check(),
        "linear or sigmoid light",
    );
}
