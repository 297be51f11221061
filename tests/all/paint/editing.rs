//! Shapes that grow and shrink, and that are hidden, removed and reordered.

use crate::support::painting::*;
use crate::support::{assert_says, random};
use respline::{Affine, Cap, Curve, Curves, FillRule, Scene, Stroke, Style, Units, View};

const SIZE: [u32; 2] = [96, 64];

fn line() -> Style {
    Style::stroke(Stroke::new(2.5).cap(Cap::Round), [0, 114, 178, 200])
}

fn area() -> Style {
    Style::fill(FillRule::NonZero, [230, 159, 0, 150]).baseline(58.3)
}

fn dashed() -> Style {
    line().dashes(&[5.0, 6.0], Units::Pixels)
}

fn styles() -> [Style; 6] {
    let graded =
        line().colours(&[(0.0, [255, 0, 0]), (1.0, [0, 0, 255])]).dashes(&[7.0, 4.0], Units::World);
    let mitred = Style::stroke(Stroke::new(3.0), [0, 0, 0]);
    [line(), area(), dashed(), graded, mitred, Style::fill(FillRule::EvenOdd, [0, 0, 0])]
}

fn one_shape(curves: &Curves, style: &Style) -> Scene {
    let mut scene = Scene::new();
    scene.push_shape(curves, style.clone()).unwrap();
    scene
}

fn wave(i: usize) -> [f64; 2] {
    [3.1 * i as f64, 30.0 + 22.0 * (0.9 * i as f64).sin()]
}

/// The newest of so many points are in view.
fn following(points: usize) -> View {
    View::new(SIZE, Affine::translation(90.0 - 3.1 * points as f64, 0.0)).tolerance(0.02)
}

#[test]
fn a_series_with_gaps_that_scrolls_is_painted_as_its_points_are() {
    let mut random = random(3);
    let mut all: Vec<[f64; 2]> = Vec::new();
    for i in 0..260 {
        all.push(match (20.0 * random()) as u32 {
            0..=2 => [f64::NAN; 2],
            3 if i > 0 => all[i - 1],
            _ => wave(i),
        });
    }
    for (number, style) in styles().iter().enumerate() {
        let (mut easel, mut plain) = (Easel::new(&gpu(), SIZE), Easel::new(&gpu(), SIZE));
        let mut scene = one_shape(&Curves::new(), style);
        let mut kept = 0..0;
        // It goes round its ring more than twice.
        while kept.end < 250 {
            let added = kept.end..kept.end + 1 + (6.0 * random()) as usize;
            scene.append_points(0, &all[added.clone()]).unwrap();
            let first = added.end.saturating_sub(25);
            scene.drop_points(0, first - kept.start).unwrap();
            kept = first..added.end;

            let mut curves = Curves::new();
            curves.push_polyline(&all[kept.clone()]).unwrap();
            let (right, view) = (one_shape(&curves, style), following(kept.end));
            let (got, name) = (easel.paint(&scene, &view), format!("series {number}"));
            if kept.end > 8 {
                got.assert_near(&plain.paint(&right, &view), &name, 0.3, MISCOUNT);
            }
        }
        let view = following(kept.end);
        assert_like_reference(&format!("series {number}"), &scene, SIZE, view, 0.02);
    }
}

#[test]
fn a_monotone_series_is_the_spline_through_its_points() {
    let points: Vec<_> = (0..120).map(wave).collect();
    for style in [line(), area()] {
        let (mut easel, mut plain) = (Easel::new(&gpu(), SIZE), Easel::new(&gpu(), SIZE));
        let mut scene = one_shape(&Curves::new(), &style);
        for count in 1..=points.len() {
            scene.append_monotone(0, &points[count - 1..count]).unwrap();
            // What it drops is out of view.
            scene.drop_points(0, usize::from(count > 40)).unwrap();
            let got = easel.paint(&scene, &following(count));
            if (2..6).contains(&count) || count % 13 == 0 {
                let spline = Curves::from_iter([Curve::monotone(&points[..count]).unwrap()]);
                let right = plain.paint(&one_shape(&spline, &style), &following(count));
                got.assert_near(&right, "monotone", 0.3, MISCOUNT);
            }
        }
    }
}

#[test]
fn any_open_shape_of_cubics_can_grow_and_a_clone_goes_its_own_way() {
    let arch = Curve::bezier(&[[5.0, 50.0], [20.0, 0.0], [35.0, 40.0]]).unwrap();
    let tails = [10.0, 60.0]
        .map(|y| Curve::bezier(&[[45.0, 40.0], [60.0, y], [70.0, y], [90.0, 30.0]]).unwrap());
    let mut stem = one_shape(&Curves::from_iter([&arch]), &dashed());
    stem.append_points(0, &[[40.0_f32, 20.0]]).unwrap();
    let mut easel = Easel::new(&gpu(), SIZE);
    for tail in &tails {
        let mut scene = stem.clone();
        scene.append_curve(0, tail).unwrap();
        let whole = arch.clone().then(&lines(&[[35, 40], [40, 20]])).then(tail);
        let right = painted(&one_shape(&Curves::from_iter([whole]), &dashed()), SIZE);
        easel.paint(&scene, &flat(SIZE)).assert_near(&right, "grown", 0.3, MISCOUNT);
    }
    stem.drop_points(0, usize::MAX).unwrap();
    assert!(easel.paint(&stem, &flat(SIZE)).pixels.iter().all(|pixel| *pixel == [0.0; 4]));
}

#[test]
fn a_baseline_closes_each_open_curve() {
    let curves = Curves::from_iter([
        lines(&[[10, 20], [30, 20]]),
        lines(&[[50, 10], [70, 10], [60, 30]]).close(),
    ]);
    let scene = one_shape(&curves, &Style::fill(FillRule::NonZero, [0, 0, 0]).baseline(50.0));
    let picture = painted(&scene, SIZE);
    let opacities =
        [[20, 49], [20, 50], [20, 19], [60, 15], [55, 40]].map(|[x, y]| picture.opacity(x, y));
    assert_eq!(opacities, [255.0, 0.0, 0.0, 255.0, 0.0]);
    assert_like_reference("baseline", &scene, SIZE, flat(SIZE), 0.05);
}

#[test]
fn a_point_a_frame_and_a_new_range_upload_little_however_long_the_series() {
    let points: Vec<_> = (0..5010).map(wave).collect();
    let mut scene = Scene::new();
    for style in [area(), dashed(), area(), dashed()] {
        scene.push_shape(&Curves::new(), style).unwrap();
    }
    let mut fixed = Curves::new();
    fixed.push_polyline(&points).unwrap();
    scene.push_shape(&fixed, dashed()).unwrap();
    let mut easel = Easel::new(&gpu(), SIZE);
    for count in 5000..5010 {
        let new = &points[if count == 5000 { 0 } else { count - 1 }..count];
        for shape in 0..4 {
            if shape < 2 {
                scene.append_points(shape, new)
            } else {
                scene.append_monotone(shape, new)
            }
            .unwrap();
            scene.drop_points(shape, 1).unwrap();
        }
        let map = Affine::translation(90.0 - 3.1 * count as f64, 0.0)
            .then(Affine::scaling(1.0, 1.0 / (count - 4999) as f64));
        let view = View::new(SIZE, map).tolerance(0.02);
        let picture = easel.paint(&scene, &view);
        let uploaded = easel.painter.statistics().uploaded_bytes();
        assert!(count == 5000 || uploaded < 2500, "{uploaded}");
        if count == 5001 {
            let right =
                Picture::reference(&scene, &view, respline::wgpu::TextureFormat::Rgba8Unorm);
            // Both sides of a line may be miscounted, and an edge be off by the tolerance.
            picture.assert_near(&right, "long series", 1.5, 3.0 + 2.0 * MISCOUNT + 362.0 * 0.02);
        }
    }
}

#[test]
fn shapes_keep_their_numbers_and_only_a_change_of_order_is_uploaded() {
    let square = |i: usize| {
        let [x, y] = [i * 7 % 60, i * 11 % 40].map(|x| x as i32);
        let style =
            Style::fill(FillRule::NonZero, [i * 40 % 256, i * 90 % 256, 99].map(|x| x as u8));
        (lines(&[[x, y], [x + 30, y], [x + 30, y + 25], [x, y + 25]]), style)
    };
    let mut scene = scene_of((0..40).map(square));
    // From the bottom up: each shape's number, its square, and whether it is hidden.
    let mut order: Vec<(usize, usize, bool)> = (0..40).map(|i| (i, i, false)).collect();
    let (mut easel, mut plain) = (Easel::new(&gpu(), SIZE), Easel::new(&gpu(), SIZE));
    easel.paint(&scene, &flat(SIZE));
    let mut random = random(6);
    let mut uploads = Vec::new();
    for step in 0..400 {
        let mut pick = |count: usize| (random() * count as f64) as usize;
        let mut taken = order.remove(pick(order.len()));
        let mut place = pick(order.len());
        match step % 4 {
            0 => {
                scene.move_to_top(taken.0).unwrap();
                place = order.len();
            }
            1 => scene.move_under(taken.0, order[place].0).unwrap(),
            2 => {
                taken.2 = !taken.2;
                scene.set_hidden(taken.0..taken.0 + 1, taken.2).unwrap();
                scene.move_under(taken.0, order[place].0).unwrap();
            }
            _ => {
                scene.remove(taken.0).unwrap();
                assert_says(scene.move_to_top(taken.0), "has been removed");
                let (curve, style) = square(step);
                assert_eq!(scene.push_shape(&Curves::from_iter([curve]), style).unwrap(), taken.0);
                (taken, place) = ((taken.0, step, false), order.len());
            }
        }
        order.insert(place, taken);
        let picture = easel.paint(&scene, &flat(SIZE));
        uploads.push(easel.painter.statistics().uploaded_bytes());
        if step % 23 == 0 {
            let right =
                scene_of(order.iter().filter(|shape| !shape.2).map(|shape| square(shape.1)));
            assert!(picture == plain.paint(&right, &flat(SIZE)), "{step}");
        }
    }
    assert!(uploads.iter().sum::<usize>() < 400 * 300, "{uploads:?}");
    scene.remove(order[0].0).unwrap();
    scene.truncate(30);
    assert_like_reference("reordered", &scene, SIZE, flat(SIZE), 0.05);
}

#[test]
fn a_wrong_edit_says_so_and_changes_nothing() {
    let arc = Curve::circular_arc([30.0, 30.0], 9.0, 0.0, 90.0).unwrap();
    let mut scene = scene_of(
        [lines(&[[5, 5], [40, 50]]), lines(&[[5, 9], [9, 9], [9, 20]]).close(), arc.clone()]
            .map(|curve| (curve, line())),
    );
    let before = painted(&scene, SIZE);
    assert_says(scene.append_points(0, &[[50.0, 9.0], [f64::INFINITY, 0.0]]), "points[1]");
    assert_says(scene.append_monotone(0, &[[50.0, 9.0], [50.0, 20.0]]), "x must rise");
    assert_says(scene.append_curve(0, &arc), "only lines, quadratics and cubics");
    assert_says(scene.drop_points(1, 1), "closed");
    assert_says(scene.append_points(2, &[[0.0, 0.0]]), "shape 2");
    assert_says(scene.remove(3), "3 shapes");
    assert_says(scene.set_styles(0..1, &[line().baseline(0.0)]), "no baseline");
    assert_says(scene.set_styles(0..1, &[area().baseline(f64::NAN)]), "baseline");
    assert!(painted(&scene, SIZE) == before);
}
