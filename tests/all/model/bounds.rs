//! Models on the fast back ends against the reference, and the options that go with them.

use crate::support::cases::{Case, EDGES, check, check_cases};
use crate::support::textures::{check_routes, texture};
use crate::support::*;
use proptest::prelude::*;
use proptest::sample::select;
use respline::*;
use wgpu::{TextureFormat as Format, TextureUsages as Use};

pub const MODELS: [Model; 3] = [Model::Fast, Model::Best, Model::Jpeg];

/// All but `renormalize`.
const MODEL_EDGES: &[Edge] = EDGES.split_last().unwrap().1;

/// Whole scales, which need no kernel, as often as all others.
fn cases(sides: &'static [u32], models: &'static [Model]) -> impl Strategy<Value = Case> {
    let scales = prop_oneof![
        select(&[[2.0; 2], [3.0; 2], [4.0; 2]][..]),
        (
            select(&[1.1, 1.5, 2.7, 3.5, 6.3][..]),
            select(&[0.2, 0.6, 1.0, 2.0, 3.3][..]),
            any::<bool>()
        )
            .prop_map(|(a, b, turned)| if turned { [b, a] } else { [a, b] }),
    ];
    let filter = (
        select(vec![Kernel::LANCZOS3, Kernel::LANCZOS3, Kernel::MITCHELL, Kernel::NEAREST]),
        select(MODEL_EDGES),
        select(&[Alpha::Straight, Alpha::Premultiplied, Alpha::None][..]),
    )
        .prop_map(|(kernel, edge, alpha)| Filter::new(kernel).edge(edge).alpha(alpha));
    let crop = proptest::option::weighted(0.3, select(&[0.25, 0.5, 0.37][..]));
    let fit = select(&[Fit::Stretch, Fit::Stretch, Fit::Cover][..]);
    (
        prop::array::uniform2(select(sides)),
        scales,
        1..=4_usize,
        0..3_u8,
        crop,
        fit,
        filter,
        select(models),
    )
        .prop_map(|(size, scales, channels, depth, crop, fit, filter, model)| {
            let [w, h] = size.map(|side| f64::from(side) - crop.map_or(0.0, |_| 0.5));
            let [width, height] = [w * scales[0], h * scales[1]].map(|side| side.ceil() as u32);
            let mut resize = Resize::to(width, height).fit(fit).filter(filter).model(model);
            if let Some(corner) = crop {
                resize = resize.crop(corner, 0.5 - corner, w, h);
            }
            Case { size, channels, depth, resize }
        })
}

fn check_all<T: Unit>(engines: &[Engine], source: &Image<T>, resize: &Resize) {
    for engine in engines {
        let result = check(engine, source, resize);
        assert!(result.is_ok(), "{engine}, {resize:?}: {result:?}");
    }
}

#[test]
fn every_instruction_set_keeps_the_bounds() {
    let engines: Vec<Engine> = InstructionSet::available().into_iter().map(Engine::from).collect();
    check_cases(&engines, 120, cases(&[1, 2, 5, 13, 37], &[Model::Fast]));
    check_cases(&engines, 12, cases(&[1, 6, 11], &[Model::Best, Model::Jpeg]));
}

#[test]
fn the_gpu_keeps_the_bounds() {
    check_cases(&[gpu().into()], 24, cases(&[1, 2, 5, 13, 37], &[Model::Fast]));
}

#[test]
fn every_network_keeps_the_bounds_for_floats() {
    let source = noise::<f32>(17, 14, 3, 5);
    for model in MODELS {
        for scale in [2.0, 3.0, 4.0] {
            check_all(&cpu_and_gpu(), &source, &Resize::scale(scale).model(model));
        }
    }
}

#[test]
fn the_reference_writes_what_it_compares_with() {
    let resize = Resize::scale(4.3).model(Model::Fast);
    check_all(&[reference()], &noise::<u16>(100, 9, 4, 1), &resize);
}

#[test]
fn tiles_have_no_seams() {
    for scale in [2.0, 2.6] {
        let resize = Resize::scale(scale).model(Model::Fast);
        check_all(&[cpu()], &noise::<u8>(430, 140, 3, 1), &resize);
        check_all(&[small_gpu().into()], &noise::<u8>(130, 140, 4, 2), &resize);
    }
    let resize = Resize::scale(2.0).model(Model::Best);
    let narrowest = *InstructionSet::available().last().unwrap();
    check_all(&[narrowest.into(), small_gpu().into()], &noise::<u8>(75, 70, 1, 3), &resize);
}

#[test]
fn alpha_that_varies_in_one_tile_or_image_is_upscaled_there() {
    let mut opaque = noise::<u8>(200, 20, 4, 1);
    opaque.samples_mut().iter_mut().skip(3).step_by(4).for_each(|alpha| *alpha = 255);
    let mut holed = opaque.clone();
    holed.samples_mut()[4 * (200 * 10 + 100) + 3] = 0;
    let resize = Resize::scale(2.0).model(Model::Fast);
    let narrowest = *InstructionSet::available().last().unwrap();
    for engine in [narrowest.into(), Engine::from(small_gpu())] {
        let plan = engine.plan_resize(200, 20, 4, &resize).unwrap();
        let sources = [&holed, &opaque, &holed];
        let mut results = sources.map(|_| Image::new(400, 40, 4).unwrap());
        plan.run_batch(sources.iter().zip(&mut results).map(|(a, b)| (a.view(), b.view_mut())))
            .unwrap();
        for (source, result) in sources.iter().zip(&results) {
            plan.compare(source.view(), result.view()).unwrap().check().unwrap();
        }
    }
    for source in [&opaque, &holed] {
        check_routes(&small_gpu(), [Format::Rgba8Unorm; 2], source, source.samples(), &resize);
    }
    let resize = Resize::scale(1.7).model(Model::Fast);
    check_routes(&small_gpu(), [Format::Rgba8Unorm; 2], &holed, holed.samples(), &resize);
}

#[test]
fn floats_of_any_size_keep_the_bounds_and_nan_spoils_only_its_reach() {
    let resize = Resize::scale(2.0).model(Model::Fast);
    for factor in [1e-20, 1e25] {
        let mut source = noise::<f32>(12, 9, 3, 1);
        source.samples_mut().iter_mut().for_each(|sample| *sample = (*sample - 0.3) * factor);
        check_all(&fast_engines(), &source, &resize);
    }
    for bad in [f32::NAN, f32::INFINITY] {
        let mut source = noise::<f32>(30, 30, 3, 2);
        source.samples_mut()[3 * (30 * 15 + 15)] = bad;
        check_all(&fast_engines(), &source, &resize);
        let result = reference().resize(source.view(), &resize).unwrap();
        let spoilt = result.samples().chunks(3).filter(|pixel| pixel[0].is_nan()).count();
        // Five layers and the kernel's zero taps.
        assert!((22 * 22..=27 * 27).contains(&spoilt), "{spoilt}");
    }
}

#[test]
fn textures_and_buffers_keep_the_bounds() {
    let gpu = gpu();
    let bytes = noise::<u8>(21, 13, 4, 1);
    for (&edge, scale) in MODEL_EDGES.iter().zip([2.0, 2.0, 2.0, 1.6, 2.0, 2.0]) {
        let resize = Resize::scale(scale).filter(Filter::default().edge(edge)).model(Model::Fast);
        check_routes(&gpu, [Format::Rgba8Unorm; 2], &bytes, bytes.samples(), &resize);
    }
    let resize = Resize::to(30, 18).crop(2.5, 1.25, 7.5, 4.5).model(Model::Best);
    check_routes(&gpu, [Format::Rgba8UnormSrgb; 2], &bytes, bytes.samples(), &resize);
    let floats = noise::<f32>(21, 13, 4, 2);
    let resize = Resize::scale(3.0).model(Model::Fast);
    check_routes(&gpu, [Format::Rgba32Float; 2], &floats, floats.samples(), &resize);
}

#[test]
fn a_crop_is_that_part_of_the_whole_result() {
    let source = noise::<u8>(40, 120, 1, 1);
    let filter = Filter::default().edge(Edge::Constant(0.0));
    // In the second, the height is reduced before the model runs.
    for height in [240, 30] {
        let whole = Resize::to(80, height).filter(filter.clone()).model(Model::Fast);
        let part = Resize::to(40, height / 3).crop(10.0, 40.0, 20.0, 40.0);
        let part = part.filter(filter.clone()).model(Model::Fast);
        let [whole, part] =
            [whole, part].map(|resize| cpu().resize(source.view(), &resize).unwrap());
        let rows = whole.samples().chunks(80).skip(height as usize / 3);
        for (whole, part) in rows.zip(part.samples().chunks(40)) {
            assert!(whole[20..].iter().zip(part).all(|(a, b)| a.abs_diff(*b) <= 1), "{height}");
        }
    }
}

#[test]
fn where_nothing_is_upscaled_the_kernel_does_the_work() {
    let source = noise::<u8>(40, 30, 3, 1);
    for resize in [Resize::scale(1.0), Resize::scale(0.4), Resize::to(40, 7)] {
        let resize = resize.filter(Kernel::MITCHELL);
        let with_model = cpu().resize(source.view(), &resize.clone().model(Model::Best)).unwrap();
        assert_eq!(with_model.samples(), cpu().resize(source.view(), &resize).unwrap().samples());
    }
}

#[test]
fn an_option_that_cannot_go_with_a_model_is_an_error_that_says_so() {
    let best = || Resize::scale(2.0).model(Model::Best);
    let filter = Filter::default;
    for (resize, words) in [
        (best().rotate(90.0), "a rotation"),
        (best().filter(Kernel::EWA_LANCZOS), "the kernel ewa-lanczos"),
        (best().filter(filter().light(Light::Linear)), "linear or sigmoid light"),
        (best().filter(filter().anti_ringing(0.5)), "anti-ringing"),
        (best().filter(filter().edge(Edge::Renormalize)), "the edge rule renormalize"),
    ] {
        let says = format!("the model 'best' cannot go with {words}");
        assert_says(cpu().plan_resize::<u8>(4, 4, 3, &resize), &says);
    }
    assert_says("finest".parse::<Model>(), "use auto, fast, best or jpeg");
    assert_eq!(MODELS.map(|model| model.to_string().parse::<Model>().unwrap()), MODELS);

    let gpu = gpu();
    let source = texture(&gpu, Format::Rgba8Unorm, [8, 8], Use::TEXTURE_BINDING, None);
    for (format, size, words) in [
        (Format::Rgba8UnormSrgb, [16, 16], "between an sRGB format and another"),
        (Format::Rgba8Unorm, [16, 2], "reduce that side first"),
    ] {
        let destination = texture(&gpu, format, size, Use::COPY_DST, None);
        let resize = Resize::to(size[0], size[1]).model(Model::Fast);
        let [from, to] = [&source, &destination].map(GpuImage::texture);
        assert_says(gpu.plan_resize(from, to, &resize), words);
    }
}
