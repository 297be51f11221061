//! Warps, rotation, point lists and the radial kernel.

use crate::support::cases::{Case, EDGES, cases, check, check_cases, filters, kernels};
use crate::support::expected::assert_close;
use crate::support::*;
use proptest::prelude::*;
use respline::*;

fn turned() -> impl Strategy<Value = Case> {
    let kernels = [kernels(), vec![Kernel::EWA_LANCZOS; 5]].concat();
    let degrees = prop_oneof![-180.0..180.0, Just(90.0), Just(45.0)];
    (cases(&[1, 2, 5, 16, 23, 31], filters(kernels)), degrees)
        .prop_map(|(case, degrees)| Case { resize: case.resize.rotate(degrees), ..case })
}

#[test]
fn turned_images_keep_the_bounds_on_the_cpu() {
    let engines: Vec<Engine> =
        InstructionSet::available().into_iter().step_by(2).map(Engine::from).collect();
    check_cases(&engines, 150, turned());
}

#[test]
fn turned_images_keep_the_bounds_on_the_gpu() {
    check_cases(&[gpu().into()], 70, turned());
}

#[test]
fn the_radial_kernel_enlarges_and_reduces() {
    check_cases(
        &cpu_and_gpu(),
        40,
        cases(&[1, 3, 17, 40, 131], filters(vec![Kernel::EWA_LANCZOS])),
    );
    for engine in cpu_and_gpu() {
        check(
            &engine,
            &noise::<u8>(1500, 900, 1, 1),
            &Resize::to(2, 1).filter(Kernel::EWA_LANCZOS),
        )
        .unwrap();
    }
}

#[test]
fn patches_have_no_seams() {
    for (engine, edge) in [
        (cpu(), Edge::Wrap),
        (small_gpu().into(), Edge::Wrap),
        (small_gpu().into(), Edge::Renormalize),
    ] {
        check(
            &engine,
            &noise::<u8>(401, 307, 3, 1),
            &Resize::scale(0.8).rotate(33.0).filter(Filter::new(Kernel::CATMULL_ROM).edge(edge)),
        )
        .unwrap();
    }
}

#[test]
fn every_instruction_set_warps_large_images_within_the_bounds() {
    fn each<T: Unit>(engine: &Engine, channels: usize, kernel: &Kernel) {
        let source = noise::<T>(211, 97, channels, 1);
        let resizes = match kernel.to_string() == "ewa-lanczos" {
            true => [Resize::scale(1.5), Resize::to(150, 131)],
            false => [Resize::scale(1.0).rotate(17.0), Resize::scale(1.3).rotate(-100.0)],
        };
        for resize in resizes {
            let result = check(engine, &source, &resize.filter(kernel.clone()));
            assert!(result.is_ok(), "{engine} {channels} {kernel}: {result:?}");
        }
    }
    let kernels = [
        Kernel::LINEAR,
        Kernel::CATMULL_ROM,
        Kernel::LANCZOS3,
        Kernel::LANCZOS4,
        Kernel::EWA_LANCZOS,
    ];
    for (i, set) in InstructionSet::available().into_iter().enumerate() {
        for (k, kernel) in kernels.iter().enumerate() {
            each::<u8>(&set.into(), 1 + (i + k) % 4, kernel);
            each::<u16>(&set.into(), 1 + (i + k + 2) % 4, kernel);
        }
    }
}

#[test]
fn a_hole_spoils_only_the_outputs_that_weigh_it() {
    let mut samples = noise::<f32>(40, 40, 1, 1).into_vec();
    samples[20 * 40 + 20] = f32::NAN;
    let source = ImageView::new(&samples, 40, 40, 1).unwrap();
    let shift =
        |by: f64| Warp::new(Affine::translation(by, 3.0), 40, 40).filter(Kernel::CATMULL_ROM);
    for engine in cpu_and_gpu() {
        for (by, holes) in [(2.0, 1), (2.5, 4)] {
            let result = engine.warp(source, &shift(by)).unwrap();
            assert_eq!(result.samples().iter().filter(|x| x.is_nan()).count(), holes, "{engine}");
        }
    }
}

#[test]
fn a_right_angle_moves_pixels_clockwise_and_unchanged() {
    let source = ImageView::new(&[1_u8, 2, 3, 4, 5, 6], 3, 2, 1).unwrap();
    for engine in engines() {
        let turned = engine.resize(source, &Resize::scale(1.0).rotate(90.0)).unwrap();
        assert_eq!((turned.width(), turned.samples()), (2, &[4, 1, 5, 2, 6, 3][..]), "{engine}");
    }
}

#[test]
fn a_right_angle_gives_what_an_angle_just_beside_it_gives() {
    let source = noise::<f32>(70, 131, 3, 5);
    let sizes = [
        Resize::scale(1.0),
        Resize::scale(1.0).crop(3.0, 5.0, 20.0, 66.0),
        Resize::to(17, 90),
        Resize::to(12, 12).fit(Fit::Cover).crop(0.5, 2.25, 30.0, 40.5),
    ];
    for (size, edge) in sizes.into_iter().zip(EDGES.into_iter().rev().step_by(2)) {
        for (degrees, kernel) in
            [(90.0, Kernel::LANCZOS3), (180.0, Kernel::MITCHELL), (-90.0, Kernel::LINEAR)]
        {
            let resize = size.clone().filter(Filter::new(kernel).edge(edge));
            let beside = reference().resize(source.view(), &resize.clone().rotate(degrees + 1e-9));
            let beside: Vec<f64> = beside.unwrap().into_vec().into_iter().map(f64::from).collect();
            for engine in engines() {
                let turned = engine.resize(source.view(), &resize.clone().rotate(degrees)).unwrap();
                assert_close(
                    turned.samples(),
                    &beside,
                    1e-5,
                    format!("{engine} {degrees} {resize:?}"),
                );
            }
        }
    }
}

#[test]
fn a_full_circle_of_right_angles_gives_back_even_transparent_colours() {
    fn check<T: Unit>() {
        for channels in 1..=4 {
            let mut source = noise::<T>(330, 65, channels, 2);
            source.samples_mut()[channels - 1] = T::from_unit(0.0);
            let mut image = source.clone();
            for degrees in [90.0, 180.0, 270.0, -180.0] {
                image = cpu().resize(image.view(), &Resize::scale(1.0).rotate(degrees)).unwrap();
            }
            assert!(image == source, "{channels} channels");
        }
    }
    check::<u8>();
    check::<u16>();
    check::<f32>();
}

#[test]
fn a_map_that_reduces_does_not_alias() {
    // Stripes that are far too fine for the output should leave flat grey.
    let stripes: Vec<f32> = (0..200 * 200)
        .map(|i| 0.5 + 0.5 * (1.9 * (i % 200) as f32 + 0.7 * (i / 200) as f32).sin())
        .collect();
    let source = ImageView::new(&stripes, 200, 200, 1).unwrap();
    for scaling in [Affine::scaling(3.3, 3.3), Affine::scaling(4.1, 0.8)] {
        let warp = Warp::new(
            scaling.then(Affine::rotation(25.0)).then(Affine::translation(80.0, 50.0)),
            16,
            16,
        );
        for engine in engines() {
            let ripple = |warp: &Warp| {
                engine
                    .warp(source, warp)
                    .unwrap()
                    .samples()
                    .iter()
                    .map(|v| (v - 0.5).abs())
                    .fold(0.0, f32::max)
            };
            assert!(
                ripple(&warp) < 0.01 && ripple(&warp.clone().antialias(false)) > 0.4,
                "{engine}: {}",
                ripple(&warp)
            );
        }
    }
}

#[test]
fn any_finite_position_is_safe_under_every_edge_rule() {
    let image = noise::<f32>(700, 5, 3, 1);
    let mut random = random(4);
    let far = [1e30, -1e30, f64::MAX, -3e9, 2147483647.5, 1e15 + 0.5, -0.5, 699.5, -1e-320];
    let positions: Vec<f64> =
        far.into_iter().chain((0..300).map(|_| random() * 2000.0 - 700.0)).collect();
    let points: Vec<[f64; 2]> = positions
        .iter()
        .zip(positions.iter().cycle().skip(2))
        .map(|(x, y)| [*x, y / 200.0])
        .collect();
    let signal = Signal::interleaved(image.samples(), 5).unwrap();
    for (edge, kernel) in EDGES.into_iter().flat_map(|edge| {
        [Kernel::NEAREST, Kernel::QUADRATIC, Kernel::SPLINE3].map(|kernel| (edge, kernel))
    }) {
        let read = |engine: &Engine| {
            let filter = Filter::new(kernel.clone()).edge(edge);
            let far_away = Warp::new(Affine::translation(1e30, -1e30), 2, 2).filter(filter.clone());
            let points = engine.read_image(image.view(), &points, filter).unwrap();
            let warped = engine.warp(image.view(), &far_away).unwrap();
            [
                points,
                warped.into_vec(),
                engine.read_signal(signal, &positions, &kernel, edge).unwrap(),
            ]
            .concat()
        };
        let expected: Vec<f64> = read(&reference()).into_iter().map(f64::from).collect();
        for engine in cpu_and_gpu() {
            assert_close(&read(&engine), &expected, 1e-5, format!("{engine} {kernel} {edge:?}"));
        }
    }
    let ends = cpu()
        .read_signal(Signal::mono(&[3.0, 4.0, 5.0]), &[-1e30, 1e30], &Kernel::LANCZOS3, Edge::Clamp)
        .unwrap();
    assert_eq!(ends, [3.0, 5.0]);
    assert_says(
        cpu().read_signal(signal, &[0.0, f64::NAN], &Kernel::LINEAR, Edge::Wrap),
        "position 1",
    );
    assert_says(
        cpu().read_image(image.view(), &[[0.0; 2], [0.0; 2], [1.0, f64::NAN]], Kernel::LINEAR),
        "point 2",
    );
    assert_says(
        cpu().warp(image.view(), &Warp::new(Affine::scaling(f64::NAN, 1.0), 2, 2)),
        "finite",
    );
}
