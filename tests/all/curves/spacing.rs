//! Steps by arc length.

use crate::support::curves::{degenerate, mixed, random_cubics};
use crate::support::expected::assert_close;
use crate::support::*;
use respline::{Curve, Curves, Tessellate};

fn steps(polyline: &[f32]) -> Vec<f32> {
    let step = |two: &[[f32; 2]]| (two[1][0] - two[0][0]).hypot(two[1][1] - two[0][1]);
    polyline.as_chunks().0.windows(2).map(step).collect()
}

#[test]
fn every_family_is_spaced_as_the_reference_measures_it() {
    let flat = Curves::from_iter(random_cubics(150, 300.0).into_iter().chain(degenerate()));
    let raised = Curves::from_iter(mixed::<3>(21));
    for engine in engines()
        .into_iter()
        .chain(cpu_and_gpu().iter().filter_map(|it| it.gpu().map(|_| small_gpu().into())))
    {
        for (curves, options) in [
            (&flat, Tessellate::spacing(1.7).tangents(true)),
            (&flat, Tessellate::pitch(45.0)),
            (&raised, Tessellate::spacing(11.0).keep_corners(20.0)),
        ] {
            let polylines = engine.tessellate(curves, &options).unwrap();
            let difference = engine.compare_polylines(curves, &options, &polylines).unwrap();
            assert!(difference.check().is_ok(), "{engine} {options:?}: {difference}");
        }
    }
}

#[test]
fn heavy_weights_leave_no_long_step() {
    let points = [[0.0, 0.0], [50.0, 100.0], [100.0, 100.0], [100.0, 0.0]];
    for weights in
        [[1.0, 1e12, 1.0, 1.0], [1.0, 1.0, 1e12, 1.0], [1e12, 1.0, 1e6, 1.0], [1.0, 1e9, 1e9, 1.0]]
    {
        let curves = Curves::from_iter([Curve::rational_bezier(&points, &weights).unwrap()]);
        for engine in engines() {
            let options = Tessellate::spacing(1.0);
            let polylines = engine.tessellate(&curves, &options).unwrap();
            let longest = steps(polylines.coordinates()).into_iter().fold(0.0, f32::max);
            assert!((0.99..=1.0001).contains(&longest), "{engine} {weights:?}: {longest}");
            engine.compare_polylines(&curves, &options, &polylines).unwrap().check().unwrap();
        }
    }
}

#[test]
fn a_pitch_is_kept_from_the_start_and_from_each_corner() {
    let corner =
        Curves::from_iter([Curve::lines(&[[25.0, 0.0], [0.0, 0.0], [0.0, 20.0]]).unwrap()]);
    for engine in engines() {
        let dots = |options| engine.tessellate(&corner, &options).unwrap().coordinates().to_vec();
        let pitch = Tessellate::pitch(10.0);
        assert_close(
            &dots(pitch),
            &[25., 0., 15., 0., 5., 0., 0., 5., 0., 15., 0., 20.],
            1e-5,
            &engine,
        );
        let kept = [25., 0., 15., 0., 5., 0., 0., 0., 0., 10., 0., 20.];
        assert_close(&dots(pitch.keep_corners(5.0)), &kept, 1e-5, &engine);
    }
    assert_says(Tessellate::pitch(0.0).check(), "pitch");
    assert_says(cpu().tessellate(&corner, &Tessellate::pitch(1e-12)), "vertices");
}

#[test]
fn the_comparison_catches_steps_that_are_uneven_or_too_long() {
    let curves = Curves::from_iter(random_cubics(1, 300.0));
    let asked = Tessellate::spacing(10.0);
    let count = cpu().tessellate(&curves, &asked).unwrap().vertex_count() as u32 - 1;
    for made in [
        Tessellate::steps(count),
        Tessellate::pitch(10.0),
        Tessellate::spacing(13.0),
        Tessellate::spacing(8.0),
    ] {
        let polylines = cpu().tessellate(&curves, &made).unwrap();
        assert!(cpu().compare_polylines(&curves, &asked, &polylines).unwrap().check().is_err());
    }
}
