//! Inputs with known right answers, on every back end.

use crate::support::cases::{check, kernels};
use crate::support::*;
use respline::*;

fn on_every_engine<T: Unit>(
    samples: &[T],
    [width, height, channels]: [u32; 3],
    resize: &Resize,
    test: impl Fn(&[T]) -> bool,
) {
    for engine in engines() {
        let result = engine
            .resize(ImageView::new(samples, width, height, channels as usize).unwrap(), resize)
            .unwrap();
        assert!(
            test(result.samples()),
            "{engine}, {resize:?}: {:?}",
            &result.samples()[..result.samples().len().min(64)]
        );
    }
}

#[test]
fn nearest_reads_pixel_centres() {
    on_every_engine(
        &[0_u8, 1, 2, 3, 4],
        [5, 1, 1],
        &Resize::to(3, 1).filter(Kernel::NEAREST),
        |out| out == [0, 2, 4],
    );
}

#[test]
fn nothing_is_clipped_between_the_passes() {
    let resize = Resize::to(4, 4).filter(Kernel::CATMULL_ROM);
    on_every_engine(&[0_u8, 255, 255, 0], [2, 2, 1], &resize, |out| {
        out[4..8] == [41, 83, 172, 214]
    });
}

#[test]
fn transparent_pixels_do_not_bleed() {
    let resize = Resize::to(1, 1).filter(Kernel::LINEAR);
    on_every_engine(&[255_u8, 255, 255, 255, 0, 0, 0, 0], [2, 1, 4], &resize, |out| {
        matches!(out, [255, 255, 255, 127 | 128])
    });
}

#[test]
fn one_colour_stays_that_colour_under_any_mask() {
    let masked: Vec<u8> =
        noise::<u8>(13, 11, 1, 4).samples().iter().flat_map(|&alpha| [200, 90, 3, alpha]).collect();
    for filter in [
        Filter::default(),
        Filter::default().light(Light::Linear),
        Filter::default().anti_ringing(1.0),
    ] {
        let is_kept = |pixel: &[u8]| pixel[3] == 0 || pixel[..3] == [200, 90, 3];
        on_every_engine(&masked, [13, 11, 4], &Resize::scale(2.6).filter(filter), |out| {
            out.chunks(4).all(is_kept)
        });
    }
}

#[test]
fn linear_light_averages_light() {
    on_every_engine(
        &[0_u8, 255],
        [2, 1, 1],
        &Resize::to(1, 1).filter(Filter::default().light(Light::Linear)),
        |out| out == [188],
    );
}

#[test]
fn every_flat_code_survives_every_light() {
    let codes: Vec<u8> = (0..=255).flat_map(|code| [code; 3]).collect();
    for transfer in [
        Transfer::SRGB,
        Transfer::gamma(2.2).unwrap(),
        Transfer::gamma(1.8).unwrap(),
        Transfer::from_fn(|x| x.powi(3)).unwrap(),
    ] {
        for light in [Light::Linear, Light::Sigmoid] {
            let resize = Resize::to(7, 256)
                .filter(Filter::default().light(light).transfer(transfer.clone()));
            on_every_engine(&codes, [3, 256, 1], &resize, |out| {
                out.chunks(7).zip(0..=255).all(|(row, code)| row == [code; 7])
            });
        }
    }
}

#[test]
fn flat_sixteen_bit_colour_is_unchanged() {
    let flat = [65535_u16, 32768, 1].repeat(23 * 19);
    for kernel in kernels() {
        for resize in [Resize::to(57, 31), Resize::to(4, 3)] {
            on_every_engine(&flat, [23, 19, 3], &resize.filter(kernel.clone()), |out| {
                out.chunks(3).all(|pixel| pixel == &flat[..3])
            });
        }
    }
}

#[test]
fn sizes_follow_the_fit_and_are_never_zero() {
    let size = |resize: Resize, width, height| resize.output_size(width, height).unwrap();
    assert_eq!(size(Resize::to(128, 128).fit(Fit::Contain), 1, 150), (1, 128));
    assert_eq!(size(Resize::to(128, 128).fit(Fit::Cover), 1, 150), (128, 128));
    assert_eq!(size(Resize::width(100), 300, 200), (100, 67));
    assert_eq!(size(Resize::height(1), 2, 900), (1, 1));
    assert_eq!(size(Resize::scale(2.0).crop(1.5, 0.0, 10.25, 4.0), 20, 20), (21, 8));
    let cover = Resize::to(1, 1).fit(Fit::Cover).filter(Kernel::BOX);
    on_every_engine(&[10_u8, 20, 30], [3, 1, 1], &cover, |out| out == [20]);
}

#[test]
fn one_pixel_fills_a_long_row() {
    on_every_engine(&[200_u8], [1, 1, 1], &Resize::to(200_000, 1), |out| {
        out.len() == 200_000 && out.iter().all(|&v| v == 200)
    });
}

#[test]
fn very_long_sums_stay_exact() {
    on_every_engine(&vec![40_001_u16; 1_000_003], [1, 1_000_003, 1], &Resize::to(3, 1), |out| {
        out == [40_001; 3]
    });
    on_every_engine(&vec![40_001_u16; 1_000_003], [1_000_003, 1, 1], &Resize::to(1, 3), |out| {
        out == [40_001; 3]
    });
    for engine in fast_engines() {
        check(&engine, &noise::<f32>(1500, 900, 1, 1), &Resize::to(2, 1)).unwrap();
    }
}

#[test]
fn the_same_size_is_the_input_bit_for_bit() {
    let mut floats = noise::<f32>(9, 7, 4, 2).into_vec();
    floats[..3].copy_from_slice(&[-0.0, 1e-42, f32::NAN]);
    for name in [
        "nearest",
        "box",
        "linear",
        "catmull-rom",
        "keys:-0.75",
        "lanczos3",
        "spline3",
        "area-spline",
    ] {
        let resize =
            Resize::scale(1.0).filter(Filter::new(name.parse().unwrap()).light(Light::Sigmoid));
        on_every_engine(&floats, [9, 7, 4], &resize, |out| {
            out.iter().zip(&floats).all(|(a, b)| a.to_bits() == b.to_bits())
        });
    }
}

#[test]
fn full_anti_ringing_leaves_a_step_without_overshoot() {
    let step: Vec<u8> = (0..256).map(|i| if i % 16 + i / 16 < 14 { 60 } else { 190 }).collect();
    let is_inside = |out: &[u8]| out.iter().all(|v| (60..=190).contains(v));
    for kernel in [Kernel::LANCZOS3, Kernel::AREA_SPLINE, Kernel::EWA_LANCZOS] {
        let resize = |strength| {
            Resize::scale(3.3).filter(Filter::new(kernel.clone()).anti_ringing(strength))
        };
        on_every_engine(&step, [16, 16, 1], &resize(1.0), is_inside);
        on_every_engine(&step, [16, 16, 1], &resize(0.0), |out| !is_inside(out));
    }
}

#[test]
fn anti_ringing_keeps_a_sun_from_darkening_the_sky_as_it_shrinks() {
    for (side, scale, kernel) in [
        (16, 0.5, Kernel::LANCZOS3),
        (16, 0.8, Kernel::CATMULL_ROM),
        (16, 0.5, Kernel::EWA_LANCZOS),
        (200, 0.05, Kernel::LANCZOS3),
        (600, 0.01, Kernel::LANCZOS4),
    ] {
        let is_sun = |i: u32| [i % side, i / side].iter().all(|at| at / 2 == side / 4);
        let sky: Vec<f32> =
            (0..side * side).map(|i| if is_sun(i) { 50_000.0 } else { 0.5 }).collect();
        let least = |out: &[f32]| out.iter().copied().fold(f32::MAX, f32::min);
        for (strength, degrees) in [(0.0, 0.0), (1.0, 0.0), (1.0, 17.0)] {
            let filter = Filter::new(kernel.clone()).anti_ringing(strength);
            let resize = Resize::scale(scale).rotate(degrees).filter(filter);
            on_every_engine(&sky, [side, side, 1], &resize, |out| {
                (least(out) > 0.499) == (strength == 1.0) && out.iter().any(|value| *value > 1.0)
            });
        }
    }
}

#[test]
fn anti_ringing_keeps_the_bounds_through_steep_reductions() {
    for ([width, height], to) in
        [([700, 650], [5, 6]), ([900, 5], [4, 13]), ([6, 900], [17, 3]), ([40_000, 18], [9, 4])]
    {
        let source = noise::<f32>(width, height, 1, 5);
        for edge in [Edge::Clamp, Edge::Wrap, Edge::Constant(0.25)] {
            let resize =
                Resize::to(to[0], to[1]).filter(Filter::default().edge(edge).anti_ringing(0.8));
            for engine in engines() {
                let checked = check(&engine, &source, &resize);
                assert!(checked.is_ok(), "{engine}, {resize:?}: {checked:?}");
            }
        }
    }
}

#[test]
fn a_channel_of_data_gets_no_transfer_curve() {
    let filter = Filter::new(Kernel::BOX).alpha(Alpha::None).light(Light::Linear);
    let halve = Resize::scale(0.5).filter(filter);
    for channels in [2, 4] {
        let rows = [vec![255_u8; 2 * channels], vec![0; 2 * channels]].concat();
        on_every_engine(&rows, [2, 2, channels as u32], &halve, |out| {
            out[0] == 188 && matches!(out[channels - 1], 127 | 128)
        });
    }
}

#[test]
fn an_area_spline_enlargement_averages_back_to_its_input() {
    let source = noise::<f32>(11, 6, 1, 9);
    for edge in crate::support::cases::EDGES.into_iter().filter(|edge| *edge != Edge::Renormalize) {
        for engine in engines() {
            let large = engine
                .resize(
                    source.view(),
                    &Resize::scale(3.0).filter(Filter::new(Kernel::AREA_SPLINE).edge(edge)),
                )
                .unwrap();
            let back =
                reference().resize(large.view(), &Resize::to(11, 6).filter(Kernel::BOX)).unwrap();
            assert!(
                back.samples().iter().zip(source.samples()).all(|(a, b)| (a - b).abs() < 1e-5),
                "{engine}, {edge:?}"
            );
        }
    }
}

#[test]
fn bad_input_names_its_cause() {
    let source = noise::<u8>(4, 4, 1, 1);
    let run = |resize: Resize| cpu().resize(source.view(), &resize);
    assert_says(run(Resize::scale(f64::NAN)), "scale");
    assert_says(run(Resize::to(0, 3)), "at least 1");
    assert_says(run(Resize::scale(1e9)), "--max-pixels");
    assert_says(run(Resize::scale(1.0).crop(2.0, 0.0, 2.5, 4.0)), "outside the 4×4 image");
    assert_says(
        run(Resize::scale(2.0).filter(Filter::default().edge(Edge::Constant(256.0)))),
        "0 to 255",
    );
    assert_says(
        run(Resize::scale(2.0).filter(Filter::default().anti_ringing(1.5))),
        "anti-ringing",
    );
    assert_says(
        run(Resize::scale(2.0).filter(Kernel::custom(1.0, |_| f64::NAN).unwrap())),
        "cannot be scaled",
    );
    assert_says(
        run(Resize::scale(2.0).filter(Kernel::custom(1.0, |_| 0.0).unwrap())),
        "cannot be scaled",
    );
    assert_says(ImageView::new(&[0_u8; 11], 2, 2, 3), "needs 12 samples");
    assert_says(ImageView::with_stride(&[0_u8; 99], 2, 2, 3, 5), "stride");
    assert_says("lanczos9".parse::<Kernel>(), "lanczos3");
    assert_says(
        cpu().plan_resize(5, 4, 1, &Resize::scale(2.0)).unwrap().run(source.view()),
        "the plan is for 5×4",
    );
}
