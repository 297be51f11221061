//! The curve families on the host, against SciPy and against their formulas.

use crate::support::expected::{EXPECTED, assert_close, numbers};
use crate::support::*;
use respline::*;

const KINDS: [SlopeKind; 3] = [SlopeKind::Cubic, SlopeKind::Rotated, SlopeKind::Bezier(1.0 / 3.0)];

fn slope(kind: SlopeKind, end: [f64; 2], slopes: [f64; 2]) -> SlopeSpline {
    SlopeSpline::new(kind, &[[0.0, 0.0], end], Some(&slopes)).unwrap()
}

#[test]
fn splines_and_high_degrees_are_scipys() {
    let expected = &EXPECTED["curves"];
    let points: Vec<[f64; 3]> = numbers(&expected["points"]).as_chunks().0.to_vec();
    for (name, curve) in [
        ("natural", Curve::natural(&points, false)),
        ("natural-closed", Curve::natural(&points, true)),
        ("b-spline", Curve::b_spline(&points, false)),
        ("b-spline-closed", Curve::b_spline(&points, true)),
        ("bezier", Curve::bezier(&points)),
    ] {
        let curve = curve.unwrap();
        let expected = numbers(&expected[name]);
        assert_close(
            &(0..30).flat_map(|j| curve.point(f64::from(j) / 29.0)).collect::<Vec<_>>(),
            &expected,
            1e-8,
            name,
        );
        for engine in engines() {
            let polylines =
                engine.tessellate(&Curves::from_iter([&curve]), &Tessellate::steps(29)).unwrap();
            assert_close(polylines.coordinates(), &expected, 1e-4, format!("{name} on {engine}"));
        }
    }
}

#[test]
fn the_monotone_curve_is_scipys_pchip() {
    let table = &EXPECTED["curves"]["table"];
    let [x, y, at] = ["x", "y", "at"].map(|key| numbers(&table[key]));
    let curve =
        Curve::monotone(&x.iter().zip(y).map(|(x, y)| [*x, y]).collect::<Vec<_>>()).unwrap();
    let height = |at: &f64| {
        let span = x.partition_point(|x| x <= at).min(6) - 1;
        curve.point((span as f64 + (at - x[span]) / (x[span + 1] - x[span])) / 6.0)[1]
    };
    assert_close(
        &at.iter().map(height).collect::<Vec<_>>(),
        &numbers(&table["monotone"]),
        1e-8,
        "monotone",
    );
}

#[test]
fn catmull_rom_is_barry_and_goldmans_pyramid() {
    let p = [[0.0, 0.0], [1.0, 2.0], [7.0, 3.0], [7.5, -1.0]];
    for (alpha, closed) in [(0.0, false), (0.5, false), (1.0, true)] {
        let curve = Curve::catmull_rom(&p, alpha, closed).unwrap();
        let q: [[f64; 2]; 4] = [if closed { p[3] } else { [-1.0, -2.0] }, p[0], p[1], p[2]];
        let mut k = [0.0; 4];
        (1..4).for_each(|i| {
            k[i] = k[i - 1] + (q[i][0] - q[i - 1][0]).hypot(q[i][1] - q[i - 1][1]).powf(alpha)
        });
        let t = k[1] + 0.3 * (k[2] - k[1]);
        let mix = |a: [f64; 2], b: [f64; 2], from: usize, to: usize| {
            [0, 1].map(|i| a[i] + (b[i] - a[i]) * (t - k[from]) / (k[to] - k[from]))
        };
        let a = [0, 1, 2].map(|i| mix(q[i], q[i + 1], i, i + 1));
        let expected = mix(mix(a[0], a[1], 0, 2), mix(a[1], a[2], 1, 3), 1, 2);
        assert_close(&curve.point(0.3 / curve.spans() as f64)[..2], &expected, 1e-12, alpha);
        assert_eq!(curve.spans(), 3 + usize::from(closed));
    }
}

#[test]
fn derivatives_are_the_limits_of_differences() {
    let points =
        [[0.0, 0.0, 1.0], [1.0, 2.0, 0.0], [3.0, 2.0, 5.0], [4.0, 0.0, 2.0], [2.0, -3.0, 0.0]];
    for curve in [
        Curve::rational_bezier(&points, &[1.0, 4.0, 0.5, 2.0, 1.0]),
        Curve::natural(&points, true),
        Curve::hermite(&points, &points),
    ] {
        let curve = curve.unwrap();
        for t in [0.07, 0.43, 0.9] {
            let difference =
                [0, 1, 2].map(|i| (curve.point(t + 1e-6)[i] - curve.point(t - 1e-6)[i]) / 2e-6);
            assert_close(&curve.derivative(t), &difference, 1e-6, t);
        }
    }
    let hermite = Curve::hermite(&[[0.0, 0.0], [4.0, 0.0]], &[[3.0, 6.0], [3.0, -6.0]]).unwrap();
    assert_eq!(hermite, Curve::bezier(&[[0.0, 0.0], [1.0, 2.0], [3.0, 2.0], [4.0, 0.0]]).unwrap());
}

#[test]
fn slope_splines_follow_their_defining_formulas() {
    for (kind, expected) in
        KINDS.into_iter().zip([[2.0, 1.375], [1.666667, 1.166667], [1.776393, 1.111803]])
    {
        assert_close(
            &slope(kind, [4.0, 2.0], [1.0, 0.25]).curve().point(0.5)[..2],
            &expected,
            1e-6,
            format!("{kind:?}"),
        );
    }
    let mut random = random(3);
    for _ in 0..200 {
        let [a, b] = [0; 2].map(|_| random() * 6.0 - 0.9);
        let u = random();
        let [w, h] = [0.1 + random(), random() - 0.5];
        let p = (a - 1.0) / (a + 1.0);
        let q = (b - 1.0) / (b + 1.0);
        let v = p * u - (2.0 * p + q) * u * u + (p + q) * u.powi(3);
        let handle = |s: f64| [1.0, s].map(|x| x / 3.0 / s.hypot(1.0));
        let bezier = [0, 1].map(|i| {
            3.0 * u * (1.0 - u) * ((1.0 - u) * handle(a)[i] + u * (1.0 - handle(b)[i])) + u.powi(3)
        });
        let unit = [
            [u, a * u + (3.0 - 2.0 * a - b) * u * u + (a + b - 2.0) * u.powi(3)],
            [u - v, u + v],
            bezier,
        ];
        let splines = KINDS.map(|kind| slope(kind, [w, h], [a, b].map(|s| s * h / w)));
        for (spline, [x, y]) in splines.iter().zip(unit) {
            assert_close(&spline.curve().point(u)[..2], &[x * w, y * h], 1e-12, "point");
            let meet = (1.0 - b) / (a - b);
            assert_close(
                &spline.tangents_meet(0).unwrap(),
                &[meet * w, a * meet * h],
                1e-7,
                "meeting",
            );
        }
        for (spline, at) in splines.iter().zip([
            (2.0 * a + b - 3.0) / (3.0 * a + 3.0 * b - 6.0),
            (2.0 * p + q) / (3.0 * p + 3.0 * q),
        ]) {
            assert_close(
                &spline.inflections(0),
                Some(at).filter(|at| 0.0 < *at && *at < 1.0).as_slice(),
                1e-9,
                "inflection",
            );
        }
    }
}

#[test]
fn only_the_cubic_overshoots_steep_slopes() {
    let [cubic, rotated, bezier] =
        KINDS.map(|kind| slope(kind, [1.0, 1.0], [100.0, 100.0]).overshoot(0).unwrap());
    assert_close(&cubic, &[0.0, 8.739], 1e-3, "cubic");
    assert_eq!([rotated, bezier], [[0.0; 2]; 2]);
}

#[test]
fn the_formulas_weak_points_are_handled() {
    let [cubic, rotated, bezier] = KINDS.map(|kind| slope(kind, [3.0, 0.0], [1.0, -1.0]));
    assert_eq!(
        [cubic.curve().point(0.5), rotated.curve().point(0.5), bezier.curve().point(0.5)]
            .map(|p| p[1]),
        [0.75, 0.0, 0.0]
    );
    let straight = slope(SlopeKind::Cubic, [0.3, 0.7], [0.7 / 0.3; 2]);
    assert_eq!(
        (straight.inflections(0), straight.tangents_meet(0), straight.overshoot(1)),
        (vec![], None, None)
    );
    let points = [[0.0, 0.0], [1.0, 1.0], [2.0, 2.0]];
    assert_says(SlopeSpline::new(SlopeKind::Rotated, &points, Some(&[1.0, 1.0, -1.0])), "span 1");
    assert_says(
        SlopeSpline::new(SlopeKind::Cubic, &[[0.0, 0.0], [1.0, 1.0], [1.0, 2.0]], None),
        "span 1",
    );
    assert_says(Curve::bezier(&[[0.0, 0.0], [f64::NAN, 1.0]]), "points[1]");
    assert_says(Curve::bezier(&[[0.0; 2]; 65]), "63");
    assert_says(Curve::rational_bezier(&points, &[1.0, 0.0, 1.0]), "weights[1]");
    assert_says(Curve::b_spline(&points, false), "at least 4");
}

#[test]
fn appending_a_point_leaves_earlier_vertices_bit_for_bit() {
    let points: Vec<[f64; 2]> =
        (0..20).map(|i| [f64::from(i) * 31.7, f64::from(i * i % 7) * 40.0]).collect();
    let slopes: Vec<f64> = (0..20).map(|i| f64::from(i % 3) * 0.2).collect();
    for (kind, given) in KINDS.into_iter().flat_map(|kind| [(kind, true), (kind, false)]) {
        let build = |count: usize| {
            SlopeSpline::new(kind, &points[..count], given.then(|| &slopes[..count])).unwrap()
        };
        let mut grown = build(2);
        (2..20).for_each(|i| grown.push(points[i], given.then_some(slopes[i])).unwrap());
        assert_eq!(grown, build(20));
        for engine in engines().iter().filter(|_| given) {
            for options in [
                Tessellate::tolerance(0.1),
                Tessellate::tolerance(0.1).compact(true),
                Tessellate::segments(7),
            ] {
                let [short, long] = [&build(11), &grown].map(|spline| {
                    engine.tessellate(&Curves::from_iter([spline.curve()]), &options).unwrap()
                });
                assert!(
                    long.coordinates().starts_with(short.coordinates()),
                    "{engine} {options:?}"
                );
            }
        }
    }
}
