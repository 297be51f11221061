//! Triangles of fills, outlines and offsets.

use crate::support::curves::{cubic, distance, mixed, random_cubics};
use crate::support::*;
use respline::{Cap, Curve, Curves, FillRule, Join, Polylines, Stroke, Tessellate};
use std::collections::HashMap;
use std::f64::consts::PI;

fn winding<'a>(loops: impl IntoIterator<Item = &'a [[f32; 2]]>, [x, y]: [f64; 2]) -> i32 {
    let edges = loops.into_iter().flat_map(|all| all.iter().zip(all.iter().cycle().skip(1)));
    let crossing = |(from, to): (&[f32; 2], &[f32; 2])| {
        let [[x0, y0], [x1, y1]] = [from, to].map(|vertex| vertex.map(f64::from));
        let is_right = x0 + (y - y0) / (y1 - y0) * (x1 - x0) > x;
        (i32::from(y1 > y) - i32::from(y0 > y)) * i32::from(is_right)
    };
    edges.map(crossing).sum()
}

fn loops(polylines: &Polylines) -> impl Iterator<Item = &[[f32; 2]]> {
    polylines.iter().map(|polyline| polyline.as_chunks().0)
}

fn distance_to(polylines: &Polylines, [x, y]: [f64; 2]) -> f64 {
    let point = |[x, y]: [f32; 2]| [f64::from(x), f64::from(y), 0.0];
    let edges = loops(polylines).flat_map(|vertices| vertices.windows(2));
    edges
        .map(|two| distance([x, y, 0.0], point(two[0]), point(two[1])))
        .fold(f64::INFINITY, f64::min)
}

fn area(polylines: &Polylines) -> f64 {
    let edges = loops(polylines).flat_map(|vertices| vertices.windows(2));
    edges.map(|two| f64::from(two[0][0] * two[1][1] - two[0][1] * two[1][0]) / 2.0).sum()
}

fn places(count: usize) -> Vec<[f64; 2]> {
    let mut random = random(4);
    (0..count).map(|_| [0; 2].map(|_| 340.0 * random() - 120.0)).collect()
}

fn circle(radius: f64) -> Curve {
    Curve::circular_arc([0.0, 0.0], radius, 0.0, 360.0).unwrap().close()
}

fn finely(curves: &Curves) -> Polylines {
    cpu().tessellate(curves, &Tessellate::tolerance(0.004).compact(true)).unwrap()
}

#[test]
fn triangles_cover_the_inside_once_by_either_rule() {
    let all: Vec<Curve> = mixed::<2>(24).into_iter().map(Curve::close).collect();
    let shapes = [0..1, 1..4, 4..4, 4..12, 12..24];
    for (engine, rule) in
        cpu_and_gpu().iter().flat_map(|it| [(it, FillRule::NonZero), (it, FillRule::EvenOdd)])
    {
        let mesh = engine.fill_mesh(&Curves::from_iter(&all), &shapes, rule, 0.1).unwrap();
        assert_eq!(mesh.indices_of(shapes.len()), None);
        for (shape, curves) in shapes.iter().enumerate() {
            let truth = finely(&Curves::from_iter(&all[curves.clone()]));
            let corners = mesh.indices()[mesh.indices_of(shape).unwrap()].iter();
            let corners: Vec<_> = corners.map(|index| mesh.vertices()[*index as usize]).collect();
            for place in places(500).into_iter().filter(|place| distance_to(&truth, *place) > 0.104)
            {
                let turns = winding(loops(&truth), place);
                let is_inside = if rule == FillRule::EvenOdd { turns % 2 != 0 } else { turns != 0 };
                let layers = corners.chunks(3).filter(|triangle| winding([*triangle], place) != 0);
                assert_eq!(layers.count(), usize::from(is_inside), "shape {shape} at {place:?}");
            }
        }
    }
}

#[test]
fn shapes_that_share_a_curve_have_the_same_edges_along_it() {
    let border = [[50, 0], [120, 30], [-20, 70], [50, 100]];
    let side =
        |border: Curve, corners: [[f64; 2]; 2]| border.then(&Curve::lines(&corners).unwrap());
    let left = side(cubic(border), [[0.0, 100.0], [0.0, 0.0]]);
    let right = side(cubic([3, 2, 1, 0].map(|i| border[i])), [[100.0, 0.0], [100.0, 100.0]]);
    let curves = Curves::from_iter([left, right]);
    let mesh = cpu().fill_mesh(&curves, &[0..1, 1..2], FillRule::NonZero, 0.01).unwrap();
    let mut uses = HashMap::new();
    for triangle in mesh.indices().chunks(3) {
        for corner in 0..3 {
            let ends = [corner, (corner + 1) % 3].map(|i| mesh.vertices()[triangle[i] as usize]);
            let mut ends = ends.map(|vertex| vertex.map(f32::to_bits));
            ends.sort();
            *uses.entry(ends).or_insert(0) += 1;
        }
    }
    // Only the six edges of the square's rim have one triangle.
    assert!(uses.len() > 200 && uses.values().all(|count| *count <= 2));
    assert_eq!(uses.values().filter(|count| **count == 1).count(), 6);
}

#[test]
fn a_round_strokes_outline_is_half_its_width_from_the_curves() {
    let curves = Curves::from_iter(random_cubics(6, 200.0).into_iter().chain(mixed::<2>(7)));
    let truth = finely(&curves);
    for (engine, width) in cpu_and_gpu().iter().flat_map(|it| [(it, 3.0), (it, 30.0)]) {
        let pen = Stroke::new(width).join(Join::Round).cap(Cap::Round);
        let outline = engine.stroke_outline(&curves, &[pen], 0.05).unwrap();
        let beyond = |place: [f64; 2]| distance_to(&truth, place) - f64::from(width) / 2.0;
        for vertex in loops(&outline).flatten() {
            assert!(beyond(vertex.map(f64::from)).abs() <= 0.054, "{width}: {vertex:?}");
        }
        for place in places(1000).into_iter().filter(|place| beyond(*place).abs() > 0.054) {
            assert_eq!(winding(loops(&outline), place), i32::from(beyond(place) < 0.0));
        }
    }
}

#[test]
fn an_outline_has_its_corners_and_its_holes() {
    let frame =
        Curve::lines(&[[0.0, 0.0], [20.0, 0.0], [20.0, 10.0], [0.0, 10.0]]).unwrap().close();
    let outline =
        cpu().stroke_outline(&Curves::from_iter([frame]), &[Stroke::new(2.0)], 0.01).unwrap();
    assert_eq!((outline.offsets(), area(&outline)), (&[0, 5, 10][..], 22.0 * 12.0 - 18.0 * 8.0));
}

#[test]
fn an_offset_is_as_far_from_the_shape_as_was_asked() {
    let blob = Curve::catmull_rom(
        &[[-90., -80.], [180., -60.], [10., 30.], [170., 190.], [-70., 150.]],
        0.5,
        true,
    );
    let curves = Curves::from_iter([blob.unwrap(), circle(15.0)]);
    let truth = finely(&curves);
    for wanted in [-25.0, -2.0, 0.0, 0.5, 20.0] {
        let offset = cpu().offset(&curves, FillRule::EvenOdd, wanted, 0.05).unwrap();
        let beyond = |place: [f64; 2]| {
            let sign = if winding(loops(&truth), place) % 2 == 0 { 1.0 } else { -1.0 };
            sign * distance_to(&truth, place) - wanted
        };
        assert!(!offset.is_empty());
        for vertex in loops(&offset).flatten() {
            assert!(beyond(vertex.map(f64::from)).abs() <= 0.054, "{wanted}: {vertex:?}");
        }
        for place in places(1000).into_iter().filter(|place| beyond(*place).abs() > 0.054) {
            assert_eq!(winding(loops(&offset), place), i32::from(beyond(place) < 0.0));
        }
    }
}

#[test]
fn an_edge_inside_a_shape_is_no_border_and_a_shape_can_shrink_to_nothing() {
    let discs = Curves::from_iter([circle(10.0), circle(5.0)]);
    let offset = |distance| cpu().offset(&discs, FillRule::NonZero, distance, 0.001).unwrap();
    assert!((area(&offset(-2.0)) - 64.0 * PI).abs() < 0.06 && offset(-2.0).len() == 1);
    assert!(offset(-10.1).is_empty());
}

#[test]
fn wrong_polygons_are_errors_that_say_so() {
    let (flat, rule) = (Curves::from_iter([circle(1.0)]), FillRule::NonZero);
    assert_says(cpu().fill_mesh(&flat, &[0..1, 1..2], rule, 0.1), "shape 1");
    assert_says(cpu().fill_mesh(&flat, &[], rule, -1.0), "not -1");
    assert_says(cpu().offset(&Curves::from_iter(mixed::<3>(1)), rule, 1.0, 0.1), "2-D");
    assert_says(cpu().offset(&flat, rule, f64::NAN, 0.1), "distance");
    assert!(cpu().stroke_outline(&Curves::new(), &[Stroke::new(1.0)], 0.1).unwrap().is_empty());
}
