//! Tessellation on every back end.

use crate::support::curves::{Point, cubic, degenerate, distance, mixed, random_cubics};
use crate::support::expected::assert_close;
use crate::support::*;
use respline::*;

fn vertices(polylines: &Polylines, curve: usize) -> Vec<Point> {
    let widen =
        |vertex: &[f32]| [0, 1, 2].map(|axis| vertex.get(axis).map_or(0.0, |x| f64::from(*x)));
    polylines.get(curve).unwrap().chunks(polylines.dimensions()).map(widen).collect()
}

/// The largest distance from a curve to its polyline, by sampling the part between each two
/// vertices. Every vertex must be where the curve is at its parameter.
fn worst_error(curves: &[Curve], polylines: &Polylines) -> f64 {
    assert_eq!(polylines.len(), curves.len());
    let mut worst = 0.0_f64;
    for (index, curve) in curves.iter().enumerate() {
        let vertices = vertices(polylines, index);
        let t: Vec<f64> = polylines.parameters()[polylines.offsets()[index] as usize..]
            [..vertices.len()]
            .iter()
            .map(|t| f64::from(*t))
            .collect();
        assert!(t[0] == 0.0 && t[t.len() - 1] == 1.0 && t.is_sorted(), "curve {index}: {t:?}");
        for end in [0, 1] {
            assert_eq!(
                vertices[end * (t.len() - 1)],
                curve.point(end as f64).map(|x| f64::from(x as f32)),
                "curve {index}"
            );
        }
        for (ends, t) in vertices.windows(2).zip(t.windows(2)) {
            let at = |k: u8| curve.point(t[0] + (t[1] - t[0]) * f64::from(k) / 12.0);
            worst = (1..12).map(|k| distance(at(k), ends[0], ends[1])).fold(worst, f64::max);
        }
    }
    worst
}

fn check_tolerance(engines: &[Engine], curves: &[Curve], tolerance: Option<f64>) {
    let batch = Curves::from_iter(curves);
    let tolerance = tolerance.unwrap_or(batch.smallest_tolerance());
    for engine in engines {
        for compact in [false, true] {
            let options = Tessellate::tolerance(tolerance).compact(compact).parameters(true);
            let polylines = engine.tessellate(&batch, &options).unwrap();
            let worst = worst_error(curves, &polylines);
            assert!(worst <= tolerance, "{engine}, {options:?}: {worst}");
            // The paths that write no parameters are others.
            let plain = engine.tessellate(&batch, &options.parameters(false)).unwrap();
            assert_eq!(plain.offsets(), polylines.offsets(), "{engine}");
            assert!(
                plain.coordinates().iter().zip(polylines.coordinates()).all(|(a, b)| f64::from(
                    a - b
                )
                .abs()
                    <= tolerance / 8.0),
                "{engine}"
            );
        }
    }
}

#[test]
fn the_tolerance_holds_for_random_and_degenerate_cubics() {
    let curves = [random_cubics(300, 1000.0), degenerate()].concat();
    for tolerance in [30.0, 0.25] {
        check_tolerance(&engines(), &curves, Some(tolerance));
    }
}

#[test]
fn the_tolerance_holds_for_every_family_in_two_and_three_dimensions() {
    check_tolerance(&engines(), &mixed::<2>(70), Some(0.5));
    check_tolerance(&engines(), &[mixed::<2>(9), mixed::<3>(49)].concat(), Some(0.5));
}

#[test]
fn the_smallest_tolerance_holds_too() {
    let far: Vec<Curve> = random_cubics(40, 30.0)
        .iter()
        .map(|curve| curve.relative_to([-4e4, 9e3, 0.0]).unwrap())
        .collect();
    let heavy = Curve::rational_bezier(&[[0.0, 0.0], [90.0, 70.0], [100.0, 0.0]], &[1.0, 3e4, 0.2])
        .unwrap();
    for curves in [
        far,
        [random_cubics(10, 1.0), random_cubics(10, 1e-12)].concat(),
        degenerate(),
        mixed::<2>(10),
        vec![heavy],
    ] {
        check_tolerance(&cpu_and_gpu(), &curves, None);
    }
}

#[test]
fn a_tolerance_that_f32_cannot_hold_names_one_that_works() {
    let curves = [
        cubic([[0, 0], [1, 2], [3, 2], [4, 0]]),
        Curve::bezier(&[[0.0, 0.0], [2e19, 5.0], [1.0, 2e19], [3.0, 3.0]]).unwrap(),
    ];
    for engine in engines() {
        let error = engine
            .tessellate(&Curves::from_iter(&curves), &Tessellate::tolerance(0.25))
            .unwrap_err();
        let text = error.to_string();
        assert!(matches!(error, Error::Tolerance { curve: 1, .. }), "{text}");
        check_tolerance(
            &[engine],
            &curves,
            Some(text.rsplit(' ').next().unwrap().parse().unwrap()),
        );
    }
    for tolerance in [0.0, -1.0, f64::NAN] {
        assert_says(
            cpu().tessellate(&Curves::new(), &Tessellate::tolerance(tolerance)),
            "tolerance",
        );
    }
    assert_says(cpu().tessellate(&Curves::from_iter(&curves), &Tessellate::spacing(1e-3)), "limit");
    assert_says(
        cpu().tessellate(&Curves::from_iter(&curves), &Tessellate::segments(u32::MAX)),
        "limit",
    );
}

#[test]
fn known_traps_have_their_right_answers() {
    let curves = degenerate();
    for (engine, compact) in engines().iter().flat_map(|engine| [(engine, false), (engine, true)]) {
        let run = |tolerance| {
            engine
                .tessellate(
                    &Curves::from_iter(&curves),
                    &Tessellate::tolerance(tolerance).compact(compact).tangents(true),
                )
                .unwrap()
        };
        let coarse = run(0.25);
        let fine = run(0.1);
        let (low, high) = vertices(&coarse, 0)
            .iter()
            .fold((0.0, 0.0), |(low, high), v| (v[0].min(low), v[0].max(high)));
        assert_close(&[low, high], &[-0.383, 99.884], 0.25, engine);
        assert!(vertices(&fine, 1).windows(2).any(|ends| distance(
            [31.25, 38.75, 0.0],
            ends[0],
            ends[1]
        ) <= 0.1));
        assert_eq!(coarse.get(6).unwrap(), [7.0; 4]);
        assert!(
            [[50.0, 80.0, 0.0], [90.0, 10.0, 0.0]]
                .iter()
                .all(|point| vertices(&coarse, 7).contains(point))
        );
        assert!(
            coarse.tangents().chunks(2).all(|t| (t[0].hypot(t[1]) - 1.0).abs() < 1e-5),
            "{engine}"
        );
        assert_close(
            &coarse.tangents()[2 * coarse.offsets()[1] as usize..][..2],
            &[50.0, 70.0].map(|x| x / 50_f64.hypot(70.0)),
            1e-6,
            engine,
        );
    }
}

#[test]
fn fixed_rules_match_the_reference_with_tangents_and_parameters() {
    let batch = Curves::from_iter([mixed::<2>(20), mixed::<3>(20)].concat());
    for rule in [
        Tessellate::segments(7),
        Tessellate::steps(3),
        Tessellate::steps(101),
        Tessellate::spacing(9.0),
    ] {
        let options = rule.tangents(true).parameters(true);
        let expected = reference().tessellate(&batch, &options).unwrap();
        let widen = |floats: &[f32]| floats.iter().map(|x| f64::from(*x)).collect::<Vec<_>>();
        for engine in fast_engines() {
            let got = engine.tessellate(&batch, &options).unwrap();
            assert_eq!(got.offsets(), expected.offsets());
            engine.compare_polylines(&batch, &options, &got).unwrap().check().unwrap();
            assert_close(got.coordinates(), &widen(expected.coordinates()), 1e-3, &engine);
            assert_close(got.parameters(), &widen(expected.parameters()), 1e-6, &engine);
            // A vertex that falls on a cusp has no one direction.
            let differing = got
                .tangents()
                .iter()
                .zip(expected.tangents())
                .filter(|(a, b)| (*a - *b).abs() > 1e-3 || a.is_nan())
                .count();
            assert!(differing * 300 < got.tangents().len(), "{engine} {rule:?}: {differing}");
        }
    }
}

#[test]
fn spacing_makes_steps_of_equal_arc_length() {
    let quarter = Curve::rational_bezier(
        &[[100.0, 0.0], [100.0, 100.0], [0.0, 100.0]],
        &[1.0, 0.5_f64.sqrt(), 1.0],
    )
    .unwrap();
    let there_and_back = cubic([[0, 0], [400, 0], [400, 0], [0, 0]]);
    for engine in engines() {
        let polylines = engine
            .tessellate(&Curves::from_iter([&quarter, &there_and_back]), &Tessellate::spacing(10.0))
            .unwrap();
        let angles = (0..=16).map(|i| f64::from(i) * std::f64::consts::PI / 32.0);
        assert_close(
            polylines.get(0).unwrap(),
            &angles.flat_map(|a| [100.0 * a.cos(), 100.0 * a.sin()]).collect::<Vec<_>>(),
            1e-4,
            &engine,
        );
        assert_close(
            polylines.get(1).unwrap(),
            &(0..=60).flat_map(|i| [10.0 * f64::from(i.min(60 - i)), 0.0]).collect::<Vec<_>>(),
            1e-3,
            &engine,
        );
    }
}

#[test]
fn spacing_can_keep_the_corners() {
    // One side has a repeated point and a joint that is no corner.
    let corners = [[0.0, 0.0], [25.0, 0.0], [25.0, 0.0], [25.0, 3.0], [25.0, 17.0], [0.0, 17.0]];
    let rectangle = Curves::from_iter([Curve::lines(&corners).unwrap().close()]);
    let third = 25.0 / 3.0;
    let x = [0.0, third, 2.0 * third, 25.0, 25.0, 25.0, 2.0 * third, third, 0.0, 0.0, 0.0];
    let y = [0.0, 0.0, 0.0, 0.0, 8.5, 17.0, 17.0, 17.0, 17.0, 8.5, 0.0];
    let expected: Vec<f64> = x.into_iter().zip(y).flat_map(|(x, y)| [x, y]).collect();
    for engine in engines() {
        let spaced = |degrees| {
            engine.tessellate(&rectangle, &Tessellate::spacing(10.0).keep_corners(degrees)).unwrap()
        };
        assert_close(spaced(0.0).coordinates(), &expected, 1e-5, &engine);
        assert_close(spaced(89.0).coordinates(), &expected, 1e-5, &engine);
        assert_eq!(spaced(91.0).vertex_count(), 10, "{engine}");
    }
    assert_says(Tessellate::steps(3).keep_corners(5.0).check(), "only with a spacing");
    assert_says(Tessellate::spacing(3.0).keep_corners(f64::NAN).check(), "degrees");
}

#[test]
fn the_comparison_catches_a_coarse_or_foreign_polyline() {
    let batch = Curves::from_iter(random_cubics(3, 500.0));
    let fine = Tessellate::tolerance(0.25);
    let compare = |curves: &Curves, made: Tessellate, asked: Tessellate| {
        cpu()
            .compare_polylines(&batch, &asked, &cpu().tessellate(curves, &made).unwrap())
            .unwrap()
            .check()
    };
    assert!(compare(&batch, fine.compact(true), fine).unwrap().largest() > 0.2);
    assert!(compare(&batch, Tessellate::tolerance(0.3).compact(true), fine).is_err());
    assert!(
        compare(&Curves::from_iter(random_cubics(3, 500.02)), Tessellate::tolerance(0.1), fine)
            .is_err()
    );
    assert!(compare(&batch, Tessellate::segments(5), Tessellate::segments(4)).is_err());
}

fn lines(count: usize) -> Curves {
    (0..count).map(|i| Curve::lines(&[[i as f64, 0.0], [i as f64, 3.0]]).unwrap()).collect()
}

#[test]
fn batches_of_any_size_keep_their_order() {
    // On both sides of a workgroup, of a scan block, and of a block of blocks.
    for count in [
        0,
        1,
        15,
        16,
        17,
        63,
        64,
        65,
        1022,
        1023,
        1024,
        1025,
        2047,
        2048,
        2049,
        (1 << 20) - 1,
        1 << 20,
        (1 << 20) + 1,
    ] {
        let batch = lines(count);
        for engine in cpu_and_gpu() {
            let polylines = engine.tessellate(&batch, &Tessellate::tolerance(0.5)).unwrap();
            assert!(
                polylines.offsets().iter().copied().eq((0..=count as u32).map(|i| 2 * i)),
                "{engine}: {count}"
            );
            assert!(
                polylines
                    .iter()
                    .enumerate()
                    .all(|(i, line)| line == [i as f32, 0.0, i as f32, 3.0]),
                "{engine}: {count}"
            );
        }
    }
}

#[test]
fn one_curve_of_a_million_vertices_sits_between_tiny_ones() {
    let mut random = random(5);
    let long = Curve::natural(
        &(0..30_000).map(|_| [random() * 900.0, random() * 900.0]).collect::<Vec<_>>(),
        false,
    )
    .unwrap();
    let batch = Curves::from_iter([cubic([[7, 7]; 4]), long, cubic([[9, 9]; 4])]);
    for engine in cpu_and_gpu() {
        let polylines = engine.tessellate(&batch, &Tessellate::tolerance(0.25)).unwrap();
        assert!(polylines.vertex_count() > 1_000_000);
        assert_eq!([polylines.get(0).unwrap(), polylines.get(2).unwrap()], [[7.0; 4], [9.0; 4]]);
    }
}

#[test]
fn a_batch_past_the_devices_limits_is_split_and_whole() {
    let small = Engine::from(small_gpu());
    let large = Engine::from(gpu());
    let many = Curves::from_iter(
        [random_cubics(15_000, 20.0), mixed::<3>(30), random_cubics(900, 3000.0)].concat(),
    );
    let few = Curves::from_iter(mixed::<2>(4));
    let rules = [
        Tessellate::tolerance(0.25),
        Tessellate::tolerance(0.25).compact(true),
        Tessellate::steps(4),
    ]
    .map(|rule| (&many, rule));
    for (batch, rule) in rules
        .into_iter()
        .chain([(&few, Tessellate::segments(50_000)), (&few, Tessellate::steps(70_001))])
    {
        let [split, whole] = [&small, &large]
            .map(|engine| engine.tessellate(batch, &rule.parameters(true)).unwrap());
        assert!(
            split.offsets() == whole.offsets() && split.parameters() == whole.parameters(),
            "{rule:?}"
        );
        assert!(
            split.coordinates().iter().zip(whole.coordinates()).all(|(a, b)| (a - b).abs() < 1e-3),
            "{rule:?}"
        );
    }
}

/// Checks the counts of both methods against kurbo's and against Wang's bound, on the cubics.
fn check_counts(curves: &[Curve], share_of_kurbo: f64) {
    let mut kurbo = 0.0;
    let mut wang = 0.0;
    for p in curves.iter().map(Curve::control_points) {
        let [a, b, c, d] = [0, 1, 2, 3].map(|i| kurbo::Point::new(p[i][0], p[i][1]));
        kurbo::flatten([kurbo::PathEl::MoveTo(a), kurbo::PathEl::CurveTo(b, c, d)], 0.25, |part| {
            kurbo += f64::from(matches!(part, kurbo::PathEl::LineTo(_)))
        });
        wang += (3.0 * ((a - b) + (c - b)).length().max(((b - c) + (d - c)).length()))
            .sqrt()
            .ceil()
            .max(1.0);
    }
    for engine in cpu_and_gpu() {
        let segments = |compact| {
            (engine
                .tessellate(
                    &Curves::from_iter(curves),
                    &Tessellate::tolerance(0.25).compact(compact),
                )
                .unwrap()
                .vertex_count()
                - curves.len()) as f64
        };
        assert!(segments(false) <= 1.02 * wang, "{engine}: {} against {wang}", segments(false));
        assert!(
            segments(true) <= share_of_kurbo * kurbo,
            "{engine}: {} against {kurbo}",
            segments(true)
        );
    }
}

#[test]
fn random_cubics_take_few_segments() {
    check_counts(&random_cubics(5000, 1000.0), 1.2);
}

#[cfg(feature = "files")]
#[test]
fn the_shared_drawings_keep_the_tolerance_with_few_segments() {
    let Some(folder) = shared("svg") else { return };
    for (name, share) in
        [("Ghostscript_Tiger.svg", 1.2), ("fonts-12.svg", 1.0), ("nehab_waves.svg", 1.0)]
    {
        let drawing = files::Drawing::read(&folder.join(name), &Limits::default()).unwrap();
        check_tolerance(&cpu_and_gpu(), drawing.curves(), Some(0.25));
        let spans = drawing
            .curves()
            .iter()
            .flat_map(|curve| (0..curve.spans()).filter_map(|span| curve.span_points(span)));
        let elevate = |p: &[Point]| match *p {
            [a, b, c] => Some([
                a,
                [0, 1, 2].map(|i| (a[i] + 2.0 * b[i]) / 3.0),
                [0, 1, 2].map(|i| (c[i] + 2.0 * b[i]) / 3.0),
                c,
            ]),
            _ => p.try_into().ok(),
        };
        check_counts(
            &spans
                .filter_map(elevate)
                .map(|p| Curve::bezier(&p.map(|[x, y, _]| [x, y])).unwrap())
                .collect::<Vec<_>>(),
            share,
        );
    }
}
