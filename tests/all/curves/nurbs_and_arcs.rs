//! NURBS against SciPy, and arcs against their ellipses.

use crate::support::expected::{EXPECTED, assert_close, numbers};
use crate::support::*;
use respline::*;

#[test]
fn nurbs_are_scipys() {
    for (index, case) in EXPECTED["nurbs"].as_array().unwrap().iter().enumerate() {
        let given = &case["curve"];
        let weights = given.get("weights").map(numbers);
        let curve = Curve::nurbs(
            given["degree"].as_u64().unwrap() as usize,
            numbers(&given["points"]).as_chunks::<3>().0,
            &numbers(&given["knots"]),
            weights.as_deref(),
        )
        .unwrap();
        let expected = numbers(&case["values"]);
        let steps = 4 * curve.spans();
        let points: Vec<f64> =
            (0..=steps).flat_map(|i| curve.point(i as f64 / steps as f64)).collect();
        assert_close(&points, &expected, 1e-8, index);
        let curves = Curves::from_iter([curve]);
        for engine in engines() {
            let polylines = engine.tessellate(&curves, &Tessellate::segments(4)).unwrap();
            assert_close(polylines.coordinates(), &expected, 1e-4, format!("{index} on {engine}"));
            let options = Tessellate::tolerance(0.05).compact(index % 2 == 0);
            let polylines = engine.tessellate(&curves, &options).unwrap();
            engine.compare_polylines(&curves, &options, &polylines).unwrap().check().unwrap();
        }
    }
}

#[test]
fn a_clamped_nurbs_keeps_its_ends_and_a_jump_is_crossed_by_a_line() {
    let points = [[0.1, 0.7], [1.0, 2.0], [3.0, 2.0], [5.0, 9.0], [6.0, 1.0], [7.3, 0.3]];
    let weights = [0.3, 2.0, 0.7, 1.1, 9.0, 0.7];
    let knots = [0.0, 0.0, 0.0, 0.4, 0.4, 0.4, 1.0, 1.0, 1.0];
    let curve = Curve::nurbs(2, &points, &knots, Some(&weights)).unwrap();
    assert_eq!(curve.control_points(), points.map(|[x, y]| [x, y, 0.0]));
    assert_eq!(curve.spans(), 3);
    assert_eq!(curve.point(0.5), [4.0, 5.5, 0.0]);
}

#[test]
fn a_wrong_nurbs_names_its_fault() {
    let points = [[0.0, 0.0], [1.0, 2.0], [3.0, 2.0]];
    let knots = [0.0, 0.0, 0.0, 1.0, 1.0, 1.0];
    assert_says(Curve::nurbs(0, &points, &knots, None), "degree must be from 1");
    assert_says(Curve::nurbs(usize::MAX, &points, &knots, None), "degree must be from 1");
    assert_says(Curve::nurbs(3, &points, &knots, None), "at least 4");
    assert_says(Curve::nurbs(2, &points, &knots[1..], None), "need 6, not 5");
    assert_says(Curve::nurbs(2, &points, &[0.0, 0.0, 2.0, 1.0, 3.0, 3.0], None), "knots[3] is 1");
    assert_says(Curve::nurbs(2, &points, &[0.0, f64::NAN, 0.0, 1.0, 1.0, 1.0], None), "knots[1]");
    assert_says(Curve::nurbs(2, &points, &[0.0, 1.0, 2.0, 2.0, 3.0, 4.0], None), "both are 2");
    assert_says(Curve::nurbs(2, &points, &knots, Some(&[1.0, 0.0, 1.0])), "weights[1]");
}

#[test]
fn a_long_chain_of_uneven_weights_stays_within_f32() {
    let span = |i: i32| {
        let points = [[0.0, 0.0], [1.0, 3.0], [2.0, 0.0]].map(|[x, y]| [x + 2.0 * f64::from(i), y]);
        Curve::rational_bezier(&points, &[1.0, 0.2, 0.01]).unwrap()
    };
    let curves = Curves::from_iter([(1..40).fold(span(0), |chain, i| chain.then(&span(i)))]);
    let options = Tessellate::segments(5);
    for engine in engines() {
        let polylines = engine.tessellate(&curves, &options).unwrap();
        engine.compare_polylines(&curves, &options, &polylines).unwrap().check().unwrap();
    }
}

#[test]
fn arcs_lie_on_their_ellipse_from_their_start_through_their_sweep() {
    let onto_circle = Affine::translation(-5.0, 7.0)
        .then(Affine::rotation(-25.0))
        .then(Affine::scaling(1.0 / 30.0, 1.0 / 8.0));
    for (start, sweep) in
        [(0.0, 90.0), (33.0, 200.0), (-400.0, -359.0), (10.0, 360.0), (70.0, 0.001)]
    {
        let arc = Curve::elliptic_arc([5.0, -7.0], [30.0, 8.0], 25.0, start, sweep).unwrap();
        let on_circle = |t: f64| onto_circle.apply([arc.point(t)[0], arc.point(t)[1]]);
        for t in (0..=50).map(|i| f64::from(i) / 50.0) {
            assert!((on_circle(t)[0].hypot(on_circle(t)[1]) - 1.0).abs() < 1e-14, "{sweep} at {t}");
        }
        for t in [0.0, 0.5, 1.0] {
            let (sin, cos) = f64::to_radians(start + t * sweep).sin_cos();
            assert_close(&on_circle(t), &[cos, sin], 1e-14, sweep);
        }
        assert_eq!(arc.is_closed(), sweep == 360.0);
        assert_eq!(arc.spans() as f64, (sweep.abs() / 90.0).ceil());
    }
    assert_says(Curve::circular_arc([0.0; 2], -1.0, 0.0, 9.0), "radius");
    assert_says(Curve::circular_arc([0.0; 2], 1.0, 0.0, 361.0), "sweep");
    assert_says(Curve::circular_arc([0.0; 2], 1.0, f64::NAN, 9.0), "angles");
    assert_says(Curve::circular_arc([f64::INFINITY, 0.0], 1.0, 0.0, 9.0), "finite");
}
