//! The fast back ends against the reference.

use crate::support::cases::{EDGES, cases, check, check_cases, filters, kernels};
use crate::support::*;
use proptest::prelude::*;
use proptest::sample::select;
use respline::*;

const AWKWARD: &[u32] = &[1, 2, 3, 5, 7, 16, 17, 31, 64, 67, 131];

#[test]
fn every_instruction_set_keeps_the_bounds() {
    let engines: Vec<Engine> = InstructionSet::available().into_iter().map(Engine::from).collect();
    check_cases(&engines, 1500, cases(AWKWARD, filters(kernels())));
}

#[test]
fn cpu_tiles_have_no_seams() {
    check_cases(&[cpu()], 40, cases(&[3, 211, 701, 1103], filters(kernels())));
}

#[test]
fn reducing_black_and_white_bytes_keeps_the_bounds() {
    // Rounded weights cost the most where each sample is at one end of the range.
    let extremes = noise::<u8>(61, 997, 3, 1).into_vec().iter().map(|x| x / 128 * 255).collect();
    let source = Image::from_vec(extremes, 61, 997, 3).unwrap();
    for (set, kernel) in InstructionSet::available().into_iter().cycle().zip(kernels()) {
        for (height, edge) in [996, 700, 249, 31, 9, 2].into_iter().zip(EDGES) {
            let resize = Resize::to(60, height).filter(Filter::new(kernel.clone()).edge(edge));
            let result = check(&set.into(), &source, &resize);
            assert!(result.is_ok(), "{set} {resize:?}: {result:?}");
        }
    }
}

#[test]
fn enlarging_black_and_white_bytes_keeps_the_bounds() {
    for (set, channels) in
        InstructionSet::available().into_iter().flat_map(|set| (1..=4).map(move |c| (set, c)))
    {
        let extremes =
            noise::<u8>(431, 13, channels, 1).samples().iter().map(|x| x / 128 * 255).collect();
        let source = Image::from_vec(extremes, 431, 13, channels).unwrap();
        let sizes = [1724, 862, 591, 433, 300].into_iter().cycle().zip(EDGES.into_iter().cycle());
        for (kernel, (width, edge)) in kernels().into_iter().zip(sizes.skip(channels)) {
            let filter = Filter::new(kernel).edge(edge).alpha(Alpha::None);
            let result = check(&set.into(), &source, &Resize::to(width, 29).filter(filter.clone()));
            assert!(result.is_ok(), "{set} {channels} {width} {filter:?}: {result:?}");
        }
    }
}

#[test]
fn the_gpu_keeps_the_bounds() {
    check_cases(&[gpu().into()], 200, cases(AWKWARD, filters(kernels())));
}

#[test]
fn bands_on_a_small_device_have_no_seams() {
    let filters = (select(kernels()), select(&EDGES[..]), 0.0..1.0)
        .prop_map(|(kernel, edge, pull)| Filter::new(kernel).edge(edge).anti_ringing(pull));
    check_cases(&[small_gpu().into()], 50, cases(&[1, 13, 211, 401, 709], filters));
    check(&small_gpu().into(), &noise::<u8>(4000, 3, 4, 1), &Resize::to(9000, 5)).unwrap();
}

#[test]
fn an_output_past_the_default_binding_limit_is_whole() {
    let source = noise::<u8>(2000, 2000, 4, 5);
    let resize = Resize::scale(4.0).filter(Filter::new(Kernel::LINEAR).alpha(Alpha::None));
    let [on_gpu, on_cpu] =
        [gpu().into(), cpu()].map(|engine| engine.resize(source.view(), &resize).unwrap());
    assert!(on_gpu.samples().iter().zip(on_cpu.samples()).all(|(a, b)| a.abs_diff(*b) <= 1));
}

#[test]
fn strides_are_followed_and_their_gaps_left_alone() {
    let padded = noise::<u16>(40, 9, 1, 7);
    let tight: Vec<u16> = padded.samples().chunks(40).flat_map(|row| &row[..33]).copied().collect();
    for engine in engines() {
        let plan = engine.plan_resize::<u16>(11, 9, 3, &Resize::to(23, 4)).unwrap();
        let expected = plan.run(ImageView::new(&tight, 11, 9, 3).unwrap()).unwrap();
        let mut output = vec![7; 80 * 4];
        let source =
            ImageView::with_stride(&padded.samples()[..8 * 40 + 33], 11, 9, 3, 40).unwrap();
        plan.run_into(source, ImageViewMut::with_stride(&mut output, 23, 4, 3, 80).unwrap())
            .unwrap();
        for (row, expected) in output.chunks(80).zip(expected.samples().chunks(69)) {
            assert_eq!((&row[..69], &row[69..]), (expected, &[7; 11][..]), "{engine}");
        }
    }
}

#[test]
fn a_batch_gives_each_image_its_own_result() {
    let sources: Vec<Image<u8>> = (0..150).map(|seed| noise(31, 29, 3, seed)).collect();
    for engine in [cpu(), gpu().into(), small_gpu().into()] {
        for resize in [Resize::scale(2.0), Resize::scale(0.2)] {
            let plan = engine.plan_resize(31, 29, 3, &resize).unwrap();
            let (width, height) = plan.output_size();
            let mut results = vec![Image::new(width, height, 3).unwrap(); sources.len()];
            plan.run_batch(
                sources.iter().map(Image::view).zip(results.iter_mut().map(Image::view_mut)),
            )
            .unwrap();
            for (source, result) in sources.iter().zip(&results) {
                plan.compare(source.view(), result.view()).unwrap().check().unwrap();
            }
        }
    }
}

#[test]
fn the_comparison_catches_one_wrong_sample() {
    let source = noise::<u8>(9, 9, 1, 1);
    let plan = cpu().plan_resize(9, 9, 1, &Resize::scale(2.0)).unwrap();
    let mut samples = plan.run(source.view()).unwrap().into_vec();
    samples[200] ^= 2;
    let difference =
        plan.compare(source.view(), ImageView::new(&samples, 18, 18, 1).unwrap()).unwrap();
    assert!(difference.largest() >= 1.5 && matches!(difference.check(), Err(Error::Mismatch(_))));
}

#[test]
fn a_non_finite_sample_spoils_only_the_outputs_that_reach_it() {
    // Near an edge, where tables are padded with zero weights.
    for (spoilt, at) in [(f32::NAN, 5), (f32::INFINITY, 4), (f32::NAN, 34)] {
        let mut samples = noise::<f32>(40, 40, 1, 3).into_vec();
        samples[at * 40 + at] = spoilt;
        let source = Image::from_vec(samples, 40, 40, 1).unwrap();
        for engine in engines() {
            for scale in [2.3, 0.7, 0.15] {
                check(&engine, &source, &Resize::scale(scale)).unwrap();
                let result = engine.resize(source.view(), &Resize::scale(scale)).unwrap();
                let count =
                    result.samples().iter().filter(|sample| !sample.is_finite()).count() as f64;
                assert!(count <= (6.0 * f64::max(scale, 1.0) + 1.0).powi(2), "{engine}: {count}");
            }
        }
    }
}

#[test]
fn a_lost_device_is_an_error() {
    let gpu = gpu_with(wgpu::Limits::default());
    let engine = Engine::from(gpu.clone());
    let source = noise::<u8>(9, 9, 4, 1);
    let plan = engine.plan_resize(9, 9, 4, &Resize::scale(2.0)).unwrap();
    plan.run(source.view()).unwrap();
    gpu.device().destroy();
    assert!(matches!(plan.run(source.view()), Err(Error::Gpu(_))));
    assert!(matches!(engine.resize(source.view(), &Resize::scale(0.3)), Err(Error::Gpu(_))));
}

#[cfg(feature = "self-test")]
#[test]
fn forty_images_of_mixed_sizes_share_a_handful_of_pipelines() {
    let gpu = own_gpu();
    let engine = Engine::from(gpu.clone());
    for i in 0..40 {
        let source = noise::<u8>(24 + 5 * i, 200 - 4 * i, 3, 1);
        engine.resize(source.view(), &Resize::width(64)).unwrap();
    }
    let pipelines = gpu.device().get_internal_counters().hal.compute_pipelines.read();
    let of_wgpu = own_gpu().device().get_internal_counters().hal.compute_pipelines.read();
    assert!((1..=5).contains(&(pipelines - of_wgpu)), "{pipelines} less {of_wgpu}");
}
