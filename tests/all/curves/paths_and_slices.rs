//! The ways into a batch: each gives what the same `Curve`s would.

use crate::support::expected::assert_close;
use crate::support::*;
use respline::*;

fn assert_same(got: &Curves, expected: impl IntoIterator<Item = Curve>) {
    let expected = Curves::from_iter(expected);
    let shape = |curves: &Curves| {
        (curves.len(), curves.dimensions(), curves.control_points(), curves.smallest_tolerance())
    };
    assert_eq!(shape(got), shape(&expected));
    let options = Tessellate::tolerance(0.1).tangents(true).parameters(true);
    for engine in [reference(), cpu(), gpu().into()] {
        let [got, expected] =
            [got, &expected].map(|curves| engine.tessellate(curves, &options).unwrap());
        assert_eq!(format!("{got:?}"), format!("{expected:?}"), "{engine}");
    }
    if got.dimensions() == 2 {
        let [got, expected] =
            [got, &expected].map(|curves| cpu().stroke(curves, &[Stroke::new(3.0)], 0.1));
        assert_eq!(got.unwrap(), expected.unwrap());
    }
}

fn spans<const D: usize, const N: usize>(count: usize) -> Vec<[[f64; D]; N]> {
    let mut random = random((D * N) as u64);
    (0..count).map(|_| [[0; D]; N].map(|point| point.map(|_| random() * 90.0))).collect()
}

fn narrowed<const D: usize, const N: usize>(spans: &[[[f64; D]; N]]) -> Vec<[[f32; D]; N]> {
    spans.iter().map(|span| span.map(|point| point.map(|x| x as f32))).collect()
}

fn beziers<T: Coordinate, const D: usize, const N: usize>(spans: &[[[T; D]; N]]) -> Vec<Curve> {
    spans
        .iter()
        .map(|span| Curve::bezier(&span.map(|point| point.map(Into::into))).unwrap())
        .collect()
}

#[test]
fn slices_of_any_type_and_dimension_mix_with_curves() {
    let circle = Curve::circular_arc([3.0, 4.0], 20.0, 0.0, 360.0).unwrap();
    let hermites = spans::<2, 4>(70);
    let hermite = |&[a, leaving, b, arriving]: &[[f64; 2]; 4]| {
        Curve::hermite(&[a, b], &[leaving, arriving]).unwrap()
    };
    let single = narrowed(&spans::<2, 4>(19));
    let spatial = narrowed(&spans::<3, 3>(5));

    let mut curves = Curves::new();
    curves.push_cubics(&single).unwrap();
    curves.push_quadratics(&spans::<2, 3>(21)).unwrap();
    curves.push(&circle);
    curves.push_hermites(&hermites).unwrap();
    curves.push_cubics(&single).unwrap();
    let mut expected = [
        beziers(&single),
        beziers(&spans::<2, 3>(21)),
        vec![circle.clone()],
        hermites.iter().map(hermite).collect(),
        beziers(&single),
    ]
    .concat();
    assert_same(&curves, expected.clone());

    curves.push_quadratics(&spatial).unwrap();
    curves.push_lines(&spans::<2, 2>(3)).unwrap();
    expected.extend([beziers(&spatial), beziers(&spans::<2, 2>(3))].concat());
    assert_same(&curves, expected);

    curves.clear();
    assert_same(&curves, []);
    curves.push_cubics(&single).unwrap();
    curves.push(&circle);
    assert_same(&curves, [beziers(&single), vec![circle]].concat());
}

#[test]
fn a_wrong_point_is_named_and_nothing_is_added() {
    let good = spans::<2, 4>(40);
    let mut curves = Curves::new();
    curves.push_cubics(&good).unwrap();
    for wrong in [f64::NAN, -f64::NAN, f64::NEG_INFINITY, 2e36] {
        let mut spatial = spans::<3, 4>(40);
        spatial[37][2][1] = wrong;
        assert_says(curves.push_cubics(&spatial), "cubics[37][2]");
        assert_says(curves.push_cubics(&narrowed(&spatial)), "cubics[37][2]");
        assert_says(curves.push_hermites(&spatial), "hermites[37][2]");
        let mut path = PathBuilder::new();
        path.arc([0.0, 0.0], [5.0, 5.0], 0.0, 0.0, 100.0)
            .close()
            .line_to([1.0, 1.0])
            .line_to([wrong, 0.0]);
        assert_says(curves.push_path(&path), "path element 3");
    }
    assert_says(
        curves.push_hermites(&[[[9e35, 0.0], [9e35, 0.0], [0.0; 2], [0.0; 2]]]),
        "hermites[0]",
    );
    assert_says(curves.push_path(PathBuilder::new().line_to([1, 2])), "starts with a move");
    assert_same(&curves, beziers(&good));
}

fn bezier(points: &[[i32; 2]]) -> Curve {
    Curve::bezier(&points.iter().map(|point| point.map(f64::from)).collect::<Vec<_>>()).unwrap()
}

/// What each of the paths below draws.
fn subpaths() -> [Curve; 3] {
    [
        bezier(&[[0, 0], [40, 0]]).then(&bezier(&[[40, 0], [60, 20], [40, 40]])).close(),
        bezier(&[[0, 0], [-9, 30], [-30, 30], [-40, 0]]),
        bezier(&[[70, 70], [70, 70]]).close(),
    ]
}

#[test]
fn a_path_gives_a_curve_for_each_subpath() {
    let mut path = PathBuilder::new();
    path.move_to([1, 1]).line_to([2, 2]);
    path.clear();
    path.move_to([5, 5])
        .move_to([0, 0])
        .line_to([40, 0])
        .quadratic_to([60, 20], [40, 40])
        .close()
        .close();
    path.cubic_to([-9, 30], [-30, 30], [-40, 0]).move_to([70, 70]).close().move_to([9, 9]);
    let mut curves = Curves::new();
    curves.push_path(&path).unwrap();
    assert_same(&curves, subpaths());
}

#[cfg(feature = "kurbo")]
#[test]
fn kurbos_paths_are_taken() {
    let path =
        kurbo::BezPath::from_svg("M0 0H40Q60 20 40 40ZM0 0C-9 30-30 30-40 0M70 70Z").unwrap();
    let mut curves = Curves::new();
    curves.push_kurbo_path(&path).unwrap();
    assert_same(&curves, subpaths());
}

#[cfg(feature = "lyon")]
#[test]
fn lyons_paths_are_taken() {
    use lyon_path::math::point;
    let mut path = lyon_path::Path::builder();
    path.begin(point(0.0, 0.0));
    path.line_to(point(40.0, 0.0));
    path.quadratic_bezier_to(point(60.0, 20.0), point(40.0, 40.0));
    path.close();
    path.begin(point(0.0, 0.0));
    path.cubic_bezier_to(point(-9.0, 30.0), point(-30.0, 30.0), point(-40.0, 0.0));
    path.end(false);
    path.begin(point(70.0, 70.0));
    path.close();
    let mut curves = Curves::new();
    curves.push_lyon_path(&path.build()).unwrap();
    assert_same(&curves, subpaths());
}

#[test]
fn a_paths_arc_is_joined_by_a_line_only_across_a_real_gap() {
    let arc =
        |start, sweep| Curve::elliptic_arc([3.0, 4.0], [20.0, 9.0], 30.0, start, sweep).unwrap();
    let mut path = PathBuilder::new();
    path.move_to([3, 4])
        .arc([3, 4], [20, 9], 30, 10, 100)
        .close()
        .arc([3, 4], [20, 9], 30, 0, 360)
        .close();
    let mut curves = Curves::new();
    curves.push_path(&path).unwrap();
    let [x, y, _] = arc(10.0, 100.0).point(0.0);
    let wedge = Curve::lines(&[[3.0, 4.0], [x, y]]).unwrap().then(&arc(10.0, 100.0)).close();
    assert_same(&curves, [wedge, arc(0.0, 360.0)]);

    path.clear();
    curves.clear();
    path.move_to([x + 1e-14, y]).arc([3, 4], [20, 9], 30, 10, 100);
    curves.push_path(&path).unwrap();
    assert_eq!(curves.control_points(), 5);
}

#[test]
fn svgs_arcs_go_where_kurbos_do() {
    let (from, to) = ([10.0, 20.0], [45.0, 5.0]);
    for radii in [[40.0, 25.0], [4.0, 9.0]] {
        for (large_arc, sweep) in [(false, false), (false, true), (true, false), (true, true)] {
            let mut curves = Curves::new();
            curves
                .push_path(
                    PathBuilder::new().move_to(from).arc_to(radii, 20.0, large_arc, sweep, to),
                )
                .unwrap();
            let theirs = kurbo::Arc::from_svg_arc(&kurbo::SvgArc {
                from: (from[0], from[1]).into(),
                to: (to[0], to[1]).into(),
                radii: (radii[0], radii[1]).into(),
                x_rotation: 20_f64.to_radians(),
                large_arc,
                sweep,
            })
            .unwrap();
            let at = |share: f64| {
                let (sin, cos) = (theirs.start_angle + share * theirs.sweep_angle).sin_cos();
                let [x, y] =
                    Affine::rotation(20.0).apply([theirs.radii.x * cos, theirs.radii.y * sin]);
                [theirs.center.x + x, theirs.center.y + y]
            };
            let ours = reference().tessellate(&curves, &Tessellate::steps(2)).unwrap();
            assert_close(ours.coordinates(), [from, at(0.5), to].as_flattened(), 1e-5, large_arc);
        }
    }
    let mut curves = Curves::new();
    let mut path = PathBuilder::new();
    path.move_to([0, 0]).arc_to([5, 5], 0, true, true, [0, 0]).arc_to(
        [0, 5],
        0,
        true,
        true,
        [9, 1],
    );
    path.arc_to([1e20, 1e20], 0.0, false, true, [9.0, 7.0]);
    curves.push_path(&path).unwrap();
    assert_same(&curves, [Curve::lines(&[[0.0, 0.0], [9.0, 1.0], [9.0, 7.0]]).unwrap()]);
}
