//! Lengths, boxes and points on curves.

use crate::support::curves::{Point, degenerate, mixed, random_cubics};
use crate::support::expected::{EXPECTED, numbers};
use crate::support::*;
use kurbo::{ParamCurve, ParamCurveArclen, ParamCurveExtrema, ParamCurveNearest};
use respline::{Curve, Curves};

fn apart(a: Point, b: Point) -> f64 {
    (0..3).map(|i| (a[i] - b[i]).powi(2)).sum::<f64>().sqrt()
}

#[track_caller]
fn assert_within(got: &[f64], right: &[f64], bound: f64) {
    let is_near = got.iter().zip(right).all(|(a, b)| (a - b).abs() <= bound);
    assert!(is_near && got.len() == right.len(), "{got:?} is not {right:?}");
}

#[test]
fn measures_are_scipys() {
    for case in EXPECTED["measures"].as_array().unwrap() {
        let field = |key: &str| numbers(&case[key]);
        let curve = Curve::rational_bezier(field("points").as_chunks::<3>().0, &field("weights"));
        let curves = Curves::from_iter([curve.unwrap()]);
        let length = curves.lengths(1e-8).unwrap();
        assert_within(&length, &field("length"), 1e-6);
        assert_within(curves.bounds()[0].as_flattened(), &field("bounds"), 1e-6);
        let third = curves.at_distances(&[(0, length[0] / 3.0)], 1e-8).unwrap()[0];
        assert_within(&[third.point(), third.tangent()].concat(), &field("third"), 1e-6);
        let nearest = curves.nearest(&[(0, field("position").as_chunks::<3>().0[0])]).unwrap();
        assert_within(&nearest[0].point(), &field("nearest"), 1e-6);
    }
}

#[test]
fn measures_of_cubics_are_kurbos_at_any_accuracy() {
    let mut random = random(5);
    // These have a cusp, or nearly one, anywhere along them.
    let sharp = (0..600).map(|i| {
        let (at, miss) = (random(), 10_f64.powi(-(i % 12)));
        let point = |a: f64, b: f64, c: f64| {
            let [a, b, c] = [a - at, b - at, c - at];
            [100.0 * (a * b + b * c + a * c), 300.0 * a * b * c + miss * (a + b + c)]
        };
        let points = [point(0., 0., 0.), point(0., 0., 1.), point(0., 1., 1.), point(1., 1., 1.)];
        Curve::bezier(&points).unwrap()
    });
    let all: Vec<Curve> =
        sharp.chain(random_cubics(1000, 300.0)).chain(degenerate().drain(..7)).collect();
    let curves = Curves::from_iter(&all);
    let cubic = |curve: &Curve| {
        let [a, b, c, d] = [0, 1, 2, 3].map(|i| curve.control_points()[i]).map(|[x, y, _]| (x, y));
        kurbo::CubicBez::new(a, b, c, d)
    };
    let cubics: Vec<_> = all.iter().map(cubic).collect();
    // In many parts, since kurbo's estimate of its error can miss a cusp.
    let length_to = |cubic: &kurbo::CubicBez, end: f64| -> f64 {
        let part =
            |i: u32| cubic.subsegment(f64::from(i) * end / 256.0..f64::from(i + 1) * end / 256.0);
        (0..256).map(|i| part(i).arclen(1e-12)).sum()
    };
    let lengths: Vec<f64> = cubics.iter().map(|cubic| length_to(cubic, 1.0)).collect();
    for accuracy in [1.0, 1e-2, 1e-4, 1e-6] {
        for (got, right) in curves.lengths(accuracy).unwrap().iter().zip(&lengths) {
            assert_within(&[*got], &[*right], accuracy);
        }
    }
    let asked: Vec<_> = lengths.iter().map(|length| length * random()).enumerate().collect();
    for ((i, distance), place) in asked.iter().zip(curves.at_distances(&asked, 1e-6).unwrap()) {
        assert_within(&[length_to(&cubics[*i], place.parameter())], &[*distance], 1e-6);
    }
    let asked: Vec<_> = (0..all.len()).map(|i| (i, [300.0 * random(), 300.0 * random()])).collect();
    let (nearest, bounds) = (curves.nearest(&asked).unwrap(), curves.bounds());
    for (i, [x, y]) in asked {
        let right = cubics[i].nearest((x, y).into(), 1e-12).distance_sq.sqrt();
        assert_within(&[apart(nearest[i].point(), [x, y, 0.0])], &[right], 1e-8);
        let kurbo::Rect { x0, y0, x1, y1 } = cubics[i].bounding_box();
        assert_within(bounds[i].as_flattened(), &[x0, y0, 0.0, x1, y1, 0.0], 1e-9);
    }
}

#[test]
fn every_family_is_measured_as_its_dense_points_are() {
    let all: Vec<Curve> = mixed::<3>(42).into_iter().chain(degenerate()).collect();
    let curves = Curves::from_iter(&all);
    let (lengths, bounds) = (curves.lengths(1e-6).unwrap(), curves.bounds());
    for (i, curve) in all.iter().enumerate() {
        let dense: Vec<Point> = (0..=6000).map(|k| curve.point(f64::from(k) / 6000.0)).collect();
        let along =
            |points: &[Point]| points.windows(2).map(|two| apart(two[0], two[1])).sum::<f64>();
        assert_within(&[lengths[i]], &[along(&dense)], 0.05);
        let extreme = |pick: fn(f64, f64) -> f64| {
            [0, 1, 2].map(|axis| dense.iter().map(|point| point[axis]).reduce(pick).unwrap())
        };
        assert_within(
            bounds[i].as_flattened(),
            &[extreme(f64::min), extreme(f64::max)].concat(),
            0.05,
        );

        let asked = [-1.0, along(&dense[..=2500]), f64::INFINITY].map(|distance| (i, distance));
        for (place, right) in curves.at_distances(&asked, 1e-6).unwrap().iter().zip([0, 2500, 6000])
        {
            assert_within(&place.point(), &dense[right], 0.05);
            assert_within(&place.point(), &curve.point(place.parameter()), 1e-9);
        }
        let position = [20.0, 70.0, 40.0];
        let nearest = curves.nearest(&[(i, position)]).unwrap()[0];
        let least = dense.iter().map(|point| apart(*point, position)).fold(f64::INFINITY, f64::min);
        assert!((-0.05..=1e-9).contains(&(apart(nearest.point(), position) - least)), "{i}");
        assert_within(&nearest.point(), &curve.point(nearest.parameter()), 1e-9);
    }
}

#[test]
fn heavy_weights_and_the_middle_of_a_circle_have_answers() {
    let points = [[0.0, 0.0], [30.0, 40.0], [90.0, 90.0], [60.0, 0.0]];
    let angle = Curve::rational_bezier(&points, &[1.0, 1e12, 1.0, 1.0]).unwrap();
    let curves =
        Curves::from_iter([angle, Curve::circular_arc([0.0, 0.0], 2.0, 0.0, 360.0).unwrap()]);
    assert_within(&curves.lengths(0.0).unwrap(), &[100.0, 4.0 * std::f64::consts::PI], 1e-3);
    let place = curves.at_distances(&[(0, 75.0)], 1e-6).unwrap()[0];
    assert_within(
        &[place.point(), place.tangent()].concat(),
        &[45.0, 20.0, 0.0, 0.6, -0.8, 0.0],
        1e-3,
    );
    let nearest = curves.nearest(&[(0, [49.0, 23.0]), (1, [0.0, 0.0])]).unwrap();
    assert_within(&nearest[0].point(), &[45.0, 20.0, 0.0], 1e-3);
    assert_within(&[apart(nearest[1].point(), [0.0; 3])], &[2.0], 1e-12);
}

#[test]
fn a_wrong_question_is_an_error_that_says_so() {
    let curves = Curves::from_iter(random_cubics(2, 9.0));
    assert_says(curves.lengths(f64::NAN), "accuracy");
    assert_says(curves.at_distances(&[(2, 0.0)], 0.1), "no curve 2");
    assert_says(curves.at_distances(&[(0, 1.0), (1, f64::NAN)], 0.1), "distance 1 is NaN");
    assert_says(curves.nearest(&[(0, [f32::INFINITY, 0.0])]), "position 0");
}

#[test]
fn a_slice_of_points_is_cut_at_its_gaps() {
    let gap = [9.0, f32::NAN];
    let points = [
        gap,
        [0.0, 0.0],
        [3.0, 4.0],
        [3.0, 5.0],
        gap,
        gap,
        [7.0, 7.0],
        gap,
        [1.0, 1.0],
        [1.0, 3.0],
    ];
    let mut curves = Curves::new();
    assert_eq!(curves.push_polyline(&points).unwrap(), 0..3);
    assert_says(curves.push_polyline(&[[0.0, 0.0], [f64::INFINITY, 1.0]]), "points[1]");
    assert_eq!(curves.push_polyline(&[[0.0, 0.0, 0.0], [0.0, 0.0, 8.0]]).unwrap(), 3..4);
    assert_eq!(curves.lengths(0.0).unwrap(), [6.0, 0.0, 2.0, 8.0]);
    let polylines = cpu().tessellate(&curves, &respline::Tessellate::tolerance(0.1)).unwrap();
    assert_eq!(polylines.offsets(), [0, 3, 5, 7, 9]);
}
