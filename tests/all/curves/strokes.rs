//! Strokes, by the points that their triangles cover.

use crate::support::curves::{cubic, degenerate, distance, mixed, random_cubics};
use crate::support::*;
use respline::*;

const SIZE: usize = 256;
/// The window starts here, and its pixels are one unit wide.
const CORNER: f64 = -28.0;

fn centre(pixel: usize) -> [f64; 2] {
    [pixel % SIZE, pixel / SIZE].map(|i| CORNER + i as f64 + 0.5)
}

/// Which pixel centres lie in a triangle.
fn coverage(mesh: &[StrokeVertex]) -> Vec<bool> {
    let mut covered = vec![false; SIZE * SIZE];
    for triangle in mesh.as_chunks::<3>().0 {
        let corners = triangle.map(|corner| corner.position().map(f64::from));
        assert!(corners.as_flattened().iter().all(|x| x.is_finite()));
        let span = |axis: usize| {
            let along = corners.map(|corner| corner[axis] - CORNER);
            along.into_iter().fold(f64::MAX, f64::min) as usize
                ..(along.into_iter().fold(0.0, f64::max) as usize + 1).min(SIZE)
        };
        for pixel in span(1).flat_map(|y| span(0).map(move |x| y * SIZE + x)) {
            let [x, y] = centre(pixel);
            let sides = [0, 1, 2]
                .map(|i| (corners[i], corners[(i + 1) % 3]))
                .map(|(a, b)| (b[0] - a[0]) * (y - a[1]) - (b[1] - a[1]) * (x - a[0]));
            covered[pixel] |= sides != [0.0; 3]
                && (sides.iter().all(|side| *side >= 0.0) || sides.iter().all(|side| *side <= 0.0));
        }
    }
    covered
}

fn stroked(engine: &Engine, curve: &Curve, stroke: Stroke) -> Vec<bool> {
    coverage(&engine.stroke(&Curves::from_iter([curve]), &[stroke], 0.1).unwrap())
}

#[test]
fn round_strokes_cover_just_the_points_within_half_a_width() {
    for (i, curve) in [degenerate(), random_cubics(6, 200.0)].concat().iter().enumerate() {
        let width = [3.0, 50.0, 17.0][i % 3];
        let dense: Vec<[f64; 3]> = (0..=400).map(|k| curve.point(f64::from(k) / 400.0)).collect();
        let away = |[x, y]: [f64; 2]| {
            dense
                .windows(2)
                .map(|ends| distance([x, y, 0.0], ends[0], ends[1]))
                .fold(f64::MAX, f64::min)
        };
        let beyond: Vec<(usize, f64)> = (0..SIZE * SIZE)
            .step_by(7)
            .map(|pixel| (pixel, away(centre(pixel)) - width / 2.0))
            .collect();
        for engine in [vec![reference()], cpu_and_gpu()].concat() {
            let covered = stroked(
                &engine,
                curve,
                Stroke::new(width as f32).join(Join::Round).cap(Cap::Round),
            );
            let wrong = beyond
                .iter()
                .find(|(pixel, beyond)| beyond.abs() > 0.11 && covered[*pixel] != (*beyond < 0.0));
            assert_eq!(wrong, None, "{engine}: curve {i}");
        }
    }
}

fn by_tiny_skia(curve: &Curve, stroke: &tiny_skia::Stroke) -> tiny_skia::Pixmap {
    let mut path = tiny_skia::PathBuilder::new();
    let point = |p: &[f64; 3]| [p[0], p[1]].map(|x| (x - CORNER) as f32);
    let [x, y] = point(&curve.control_points()[0]);
    path.move_to(x, y);
    for span in 0..curve.spans() {
        match curve.span_points(span).unwrap().iter().flat_map(point).collect::<Vec<_>>()[2..] {
            [x, y] => path.line_to(x, y),
            [a, b, c, d, x, y] => path.cubic_to(a, b, c, d, x, y),
            _ => unreachable!(),
        }
    }
    if curve.is_closed() {
        path.close();
    }
    let mut pixmap = tiny_skia::Pixmap::new(SIZE as u32, SIZE as u32).unwrap();
    pixmap.stroke_path(
        &path.finish().unwrap(),
        &Default::default(),
        stroke,
        Default::default(),
        None,
    );
    pixmap
}

#[test]
fn every_join_and_cap_covers_what_tiny_skias_does() {
    use tiny_skia::{LineCap, LineJoin};
    let zigzag = Curve::lines(&[
        [0.0, 0.0],
        [150.0, 20.0],
        [150.0, 20.0],
        [20.0, 70.0],
        [90.0, 190.0],
        [110.0, 120.0],
        [190.0, 150.0],
    ])
    .unwrap();
    let leaf = cubic([[10, 100], [60, 0], [140, 0], [190, 100]]).then(&cubic([
        [190, 100],
        [150, 180],
        [50, 200],
        [20, 150],
    ]));
    let curves = [
        zigzag.clone(),
        zigzag.close(),
        leaf.clone(),
        leaf.close(),
        cubic([[0, 0], [0, 0], [50, 70], [100, 100]]),
    ];
    for (join, line_join, miter_limit, cap, line_cap) in [
        (Join::Miter(4.0), LineJoin::Miter, 4.0, Cap::Butt, LineCap::Butt),
        (Join::Miter(10.0), LineJoin::Miter, 10.0, Cap::Round, LineCap::Round),
        (Join::Bevel, LineJoin::Bevel, 4.0, Cap::Square, LineCap::Square),
        (Join::Round, LineJoin::Round, 4.0, Cap::Butt, LineCap::Butt),
    ] {
        for (i, curve) in curves.iter().enumerate() {
            let theirs = by_tiny_skia(
                curve,
                &tiny_skia::Stroke { width: 24.0, miter_limit, line_cap, line_join, dash: None },
            );
            for engine in cpu_and_gpu() {
                let ours = stroked(&engine, curve, Stroke::new(24.0).join(join).cap(cap));
                // Pixels that their edge crosses may go either way.
                let wrong = ours
                    .iter()
                    .zip(theirs.pixels())
                    .filter(|(ours, theirs)| theirs.alpha() == if **ours { 0 } else { 255 })
                    .count();
                assert!(wrong <= 2, "{engine}: curve {i}, {join:?}, {cap:?}: {wrong} pixels");
            }
        }
    }
}

#[test]
fn a_stroke_does_not_jump_when_a_control_point_is_nudged() {
    for (points, width) in [
        ([[10.0, 10.0], [210.0, 210.0], [210.0, 210.0], [10.0, 410.0]], 30.0),
        ([[0.0, 0.0], [200.0, 200.0], [0.0, 200.0], [200.0, 0.0]], 60.0),
    ] {
        let mut nudged = points;
        nudged[1][0] += 0.1;
        for engine in cpu_and_gpu() {
            let [a, b] = [points, nudged].map(|points| {
                stroked(&engine, &Curve::bezier(&points).unwrap(), Stroke::new(width))
            });
            assert!(
                a.iter().zip(&b).filter(|(a, b)| a != b).count() < 80
                    && a.iter().filter(|a| **a).count() > 5000,
                "{engine}"
            );
        }
    }
}

#[test]
fn a_point_is_drawn_by_its_caps() {
    for engine in cpu_and_gpu() {
        let area = |cap| {
            stroked(&engine, &cubic([[7, 7]; 4]), Stroke::new(20.0).cap(cap))
                .iter()
                .filter(|covered| **covered)
                .count()
        };
        assert!(
            area(Cap::Butt) == 0 && area(Cap::Square) == 400 && area(Cap::Round).abs_diff(314) < 12,
            "{engine}"
        );
    }
}

#[test]
fn each_curve_has_its_own_width_and_index_also_when_the_batch_is_split() {
    let curves: Curves = (0..4000)
        .map(|i| Curve::lines(&[[0.0, f64::from(i)], [9.0, f64::from(i)]]).unwrap())
        .collect();
    let strokes: Vec<Stroke> = (0..4000).map(|i| Stroke::new((i % 5) as f32)).collect();
    for engine in [cpu(), gpu().into(), small_gpu().into()] {
        let mesh = engine.stroke(&curves, &strokes, 0.1).unwrap();
        assert!(mesh.len() == 3200 * 6 && mesh.is_sorted_by_key(StrokeVertex::curve), "{engine}");
        let offset = |corner: &StrokeVertex| (corner.position()[1] - corner.curve() as f32).abs();
        assert!(
            mesh.iter().all(|corner| offset(corner) == (corner.curve() % 5) as f32 / 2.0),
            "{engine}"
        );
    }
    assert_says(cpu().stroke(&curves, &strokes[..2], 0.1), "one each");
    assert_says(cpu().stroke(&curves, &[Stroke::new(f32::NAN)], 0.1), "width");
}

fn corners(mesh: &StrokeMesh) -> Vec<StrokeVertex> {
    mesh.indices().iter().map(|index| mesh.vertices()[*index as usize]).collect()
}

/// A coarse tolerance makes turns of every sharpness, and errors that a pixel can show.
#[test]
fn the_tolerance_holds_for_every_family_width_and_join() {
    const TOLERANCE: f64 = 1.5;
    let pixels = || (0..SIZE * SIZE).step_by(23);
    for (i, curve) in [mixed::<2>(28), degenerate()].concat().iter().enumerate() {
        let dense: Vec<[f64; 3]> = (0..=600).map(|k| curve.point(f64::from(k) / 600.0)).collect();
        let span_ends: Vec<[f64; 3]> =
            (0..=curve.spans()).map(|k| curve.point(k as f64 / curve.spans() as f64)).collect();
        let distances: Vec<(f64, f64)> = pixels()
            .map(|pixel| {
                let point = [centre(pixel)[0], centre(pixel)[1], 0.0];
                let to_curve = dense.windows(2).map(|ends| distance(point, ends[0], ends[1]));
                let to_ends = span_ends.iter().map(|end| distance(point, *end, *end));
                (to_curve.fold(f64::MAX, f64::min), to_ends.fold(f64::MAX, f64::min))
            })
            .collect();
        let curves = Curves::from_iter([curve]);
        for engine in cpu_and_gpu() {
            for (k, width) in [5.0, 14.0, 40.0, 90.0].into_iter().enumerate() {
                let is_round = (i + k) % 2 == 0;
                let stroke = match is_round {
                    true => Stroke::new(width).join(Join::Round).cap(Cap::Round),
                    false => Stroke::new(width).join(Join::Bevel),
                };
                let mesh = engine.stroke_mesh(&curves, &[stroke], TOLERANCE).unwrap();
                let covered = coverage(&corners(&mesh));
                for (pixel, (to_curve, to_ends)) in pixels().zip(&distances) {
                    let beyond = to_curve - f64::from(width) / 2.0;
                    // Flat ends leave out what is nearest to them.
                    let is_beside = is_round || *to_ends > to_curve + 2.0 * TOLERANCE;
                    let is_right = match covered[pixel] {
                        true => beyond <= TOLERANCE,
                        false => beyond >= -TOLERANCE || !is_beside,
                    };
                    assert!(is_right, "{engine}: curve {i}, {stroke:?}, {:?}", centre(pixel));
                }
            }
        }
    }
}

#[test]
fn a_butt_cap_is_square_to_the_curve_and_not_to_its_first_segment() {
    // A quarter of a ring, which no point may leave.
    for (radius, width) in [(120.0, 20.0), (60.0, 80.0), (9.0, 10.0)] {
        let arc = Curve::circular_arc([0.0, 0.0], radius, 0.0, 90.0).unwrap();
        for engine in cpu_and_gpu() {
            let mesh =
                engine.stroke(&Curves::from_iter([&arc]), &[Stroke::new(width)], 0.5).unwrap();
            for (pixel, is_covered) in coverage(&mesh).into_iter().enumerate() {
                let [x, y] = centre(pixel);
                let beyond = ((x.hypot(y) - radius).abs() - f64::from(width) / 2.0).max(-x).max(-y);
                assert!(beyond.abs() < 0.5 || is_covered == (beyond < 0.0), "{engine}: {x}, {y}");
            }
        }
    }
}

#[test]
fn a_smooth_stretch_takes_two_triangles_a_segment_and_a_mitred_corner_no_more() {
    let arch = cubic([[0, 0], [100, 200], [300, 200], [400, 0]]);
    let ring = Curve::circular_arc([0.0, 0.0], 80.0, 0.0, 360.0).unwrap();
    let square = Curve::lines(&[[0.0, 0.0], [9.0, 0.0], [9.0, 9.0], [0.0, 9.0]]).unwrap().close();
    for curve in [arch, ring, square] {
        let curves = Curves::from_iter([curve]);
        for engine in cpu_and_gpu() {
            let line =
                engine.tessellate(&curves, &Tessellate::tolerance(0.25).compact(true)).unwrap();
            let mesh = engine.stroke_mesh(&curves, &[Stroke::new(4.0)], 0.25).unwrap();
            assert_eq!(mesh.indices().len(), 6 * (line.vertex_count() - 1), "{engine}");
            assert!(mesh.vertices().len() <= 2 * line.vertex_count(), "{engine}");
        }
    }
}

#[test]
fn a_mesh_is_the_same_in_any_batch_and_in_memory_that_was_used_before() {
    let all = [mixed::<2>(40), degenerate(), random_cubics(1500, 90.0)].concat();
    let stroke = [Stroke::new(3.0).cap(Cap::Square)];
    for engine in [cpu(), small_gpu().into()] {
        let mut mesh = StrokeMesh::default();
        engine.stroke_mesh_into(&Curves::from_iter(&all), &stroke, 0.25, &mut mesh).unwrap();
        let together = corners(&mesh);
        let together: Vec<&[StrokeVertex]> =
            together.chunk_by(|a, b| a.curve() == b.curve()).collect();
        assert_eq!(together.len(), all.len(), "{engine}");
        for index in [0, 3, 46, 47, 700, all.len() - 1] {
            let alone = Curves::from_iter([&all[index]]);
            engine.stroke_mesh_into(&alone, &stroke, 0.25, &mut mesh).unwrap();
            let positions = |corners: &[StrokeVertex]| -> Vec<[f32; 2]> {
                corners.iter().map(StrokeVertex::position).collect()
            };
            assert_eq!(positions(&corners(&mesh)), positions(together[index]), "{engine}: {index}");
        }
        engine.stroke_mesh_into(&Curves::new(), &stroke, 0.25, &mut mesh).unwrap();
        assert!(mesh.vertices().is_empty() && mesh.indices().is_empty());
    }
}

#[test]
fn a_mesh_past_a_limit_is_an_error_that_leaves_it_empty() {
    let zigzag: Vec<[f64; 2]> = (0..200).map(|i| [f64::from(i % 2) * 9.0, f64::from(i)]).collect();
    let curves = Curves::from_iter([Curve::lines(&zigzag).unwrap()]);
    let wide = [Stroke::new(900.0).join(Join::Round)];
    for engine in cpu_and_gpu() {
        let mut mesh = engine.stroke_mesh(&curves, &wide, 0.25).unwrap();
        let engine = engine.with_limits(Limits::default().max_elements(1000));
        assert_says(engine.stroke_mesh_into(&curves, &wide, 0.25, &mut mesh), "limit of 1000");
        assert!(mesh.vertices().is_empty() && mesh.indices().is_empty());

        let Err(Error::Tolerance { tolerance: 1e-9, smallest, .. }) =
            engine.stroke_mesh(&curves, &[Stroke::new(1e-5)], 1e-9)
        else {
            panic!("{engine}: f32 cannot keep that");
        };
        engine.stroke_mesh(&curves, &[Stroke::new(1e-5)], smallest).unwrap();
    }
}

#[test]
fn a_corner_is_joined_across_a_million_coincident_points() {
    let corner = |repeats: usize, closed: bool| {
        let mut points = vec![[10.0, 10.0]];
        points.extend(vec![[50.0, 10.0]; repeats]);
        points.push([50.0, 50.0]);
        points.extend(vec![[10.0, 10.0]; if closed { repeats / 10 + 1 } else { 0 }]);
        let mut curves = Curves::new();
        let mut path = PathBuilder::new();
        path.move_to(points[0]);
        for point in &points[1..] {
            path.line_to(*point);
        }
        if closed {
            path.close();
        }
        curves.push_path(&path).unwrap();
        curves
    };
    for engine in cpu_and_gpu() {
        for (repeats, closed) in [(1_000_000, false), (700_000, true)] {
            let [few, many] = [2, repeats].map(|repeats| {
                engine.stroke(&corner(repeats, closed), &[Stroke::new(8.0)], 0.1).unwrap()
            });
            assert!(many.iter().any(|vertex| vertex.position() == [54.0, 6.0]), "{engine}");
            assert!(coverage(&few) == coverage(&many), "{engine}");
        }
    }
}

#[test]
fn every_join_and_cap_is_within_its_stated_bound_of_the_true_stroke() {
    let curves =
        Curves::from_iter([mixed::<2>(42), degenerate(), random_cubics(40, 200.0)].concat());
    for (tolerance, turn) in [(0.1, 0), (0.5, 1), (1.5, 2)] {
        let stroke = |i: usize| {
            Stroke::new([0.0, 1.0, 5.0, 14.0, 40.0][(i + turn) % 5])
                .join([Join::Miter(4.0), Join::Bevel, Join::Round][(i + turn) % 3])
                .cap([Cap::Butt, Cap::Square, Cap::Round][(i / 3 + turn) % 3])
        };
        let strokes: Vec<Stroke> = (0..curves.len()).map(stroke).collect();
        for engine in cpu_and_gpu() {
            let mesh = engine.stroke_mesh(&curves, &strokes, tolerance).unwrap();
            let difference =
                engine.compare_stroke_mesh(&curves, &strokes, tolerance, &mesh).unwrap();
            assert!(
                difference.bound() == tolerance && difference.check().is_ok(),
                "{engine}: {difference}"
            );
        }
    }
}

#[test]
fn a_mesh_of_another_stroke_is_as_far_off_as_geometry_says() {
    let corner =
        Curves::from_iter([Curve::lines(&[[0.0, 0.0], [90.0, 0.0], [90.0, 90.0]]).unwrap()]);
    let right = Stroke::new(20.0);
    let root = 2_f64.sqrt();
    for (other, distance) in [
        (right, 0.0),
        (Stroke::new(18.0), root),
        (right.join(Join::Bevel), 10.0 / root),
        (right.join(Join::Round), 10.0 * (root - 1.0)),
        (right.cap(Cap::Square), 10.0),
        (right.cap(Cap::Round), 10.0),
    ] {
        for [made, asked] in [[right, other], [other, right]] {
            let mesh = cpu().stroke_mesh(&corner, &[made], 0.01).unwrap();
            let difference = cpu().compare_stroke_mesh(&corner, &[asked], 0.01, &mesh).unwrap();
            assert!(
                (difference.largest() - distance).abs() < 0.011,
                "{made:?} {asked:?}: {difference}"
            );
        }
    }
    let nothing = cpu().compare_stroke_mesh(&corner, &[right], 0.01, &StrokeMesh::default());
    assert_eq!(nothing.unwrap().largest(), f64::INFINITY);
}

#[test]
fn an_inner_corner_shows_past_a_short_last_side() {
    let hook = |(size, degrees): (f64, f64)| {
        let (sine, cosine) = degrees.to_radians().sin_cos();
        Curve::lines(&[[-50.0, 0.0], [0.0, 0.0], [size * cosine, size * sine]]).unwrap()
    };
    let hooks = [(3.8, 67.0), (2.5, 45.0), (2.0, -35.0), (5.0, 80.0), (6.0, 67.0)];
    let curves: Curves = hooks.into_iter().map(hook).collect();
    for engine in engines() {
        for join in [Join::Miter(4.0), Join::Bevel, Join::Round] {
            let pen = [Stroke::new(11.0).join(join)];
            let mesh = engine.stroke_mesh(&curves, &pen, 0.25).unwrap();
            let difference = engine.compare_stroke_mesh(&curves, &pen, 0.25, &mesh).unwrap();
            assert!(difference.check().is_ok(), "{engine} {join:?}: {difference}");
        }
    }
}
