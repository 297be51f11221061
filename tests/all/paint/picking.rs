//! The shape under a pixel.

use crate::support::assert_says;
use crate::support::curves::mixed;
use crate::support::painting::*;
use respline::wgpu::TextureFormat::Rgba8Unorm;
use respline::{
    Affine, Cap, Curve, Curves, FillRule, Join, Outline, Scene, Stroke, Style, Units, View,
};

const SIZE: [u32; 2] = [96, 72];

/// Each shape's red is its number, times 16. Green and blue tell a mixture from any one of them.
fn colour(shape: usize) -> [u8; 3] {
    [16 * shape, shape * shape, shape * 97 % 256].map(|x| x as u8)
}

fn scene() -> Scene {
    let mut scene = Scene::new();
    for (i, curve) in mixed::<2>(9).into_iter().enumerate() {
        let pen = Stroke::new(9.0).join(Join::Round).cap(Cap::Round);
        let style = match i % 4 {
            0 => Style::fill(FillRule::EvenOdd, colour(i)),
            1 => Style::stroke(pen, colour(i)).width_units(Units::World),
            2 => Style::stroke(Stroke::new(3.0).join(Join::Round).cap(Cap::Round), colour(i)),
            _ => Style::fill(FillRule::NonZero, colour(i)).group(1),
        };
        scene.push_shape(&Curves::from_iter([curve]), style).unwrap();
    }
    scene.set_transform(1, Affine::rotation(20.0)).unwrap();
    scene.set_clip(1, Some([[-50.0, 0.0], [90.0, 120.0]])).unwrap();
    let area = scene
        .push_shape(&Curves::new(), Style::fill(FillRule::NonZero, colour(9)).baseline(190.0))
        .unwrap();
    scene
        .append_monotone(
            area,
            &[
                [-90.0, 150.0],
                [-40.0, 170.0],
                [0.0, 120.0],
                [f64::NAN; 2],
                [60.0, 170.0],
                [150.0, 160.0],
            ],
        )
        .unwrap();
    let disc = Curves::from_iter([Curve::circular_arc([1.0, 0.0], 5.0, 0.0, 360.0).unwrap()]);
    for (shape, units, scale) in [(10, Units::Pixels, 1.0), (11, Units::World, 5.0)] {
        let place = Affine::scaling(scale, scale).then(Affine::translation(150.0, 20.0 * scale));
        let style = Style::fill(FillRule::NonZero, colour(shape));
        scene.push_copies(&Outline::new(&disc, units).unwrap(), &[place], &[style]).unwrap();
    }
    scene.move_under(8, 1).unwrap();
    scene.set_hidden(4..5, true).unwrap();
    scene
}

#[test]
fn the_shape_under_a_pixel_is_the_one_that_is_painted_there() {
    let scene = scene();
    let flat = View::new(SIZE, Affine::translation(100.0, 100.0).then(Affine::scaling(0.32, 0.24)));
    // It looks along the plane, and its far plane cuts the scene.
    let tilted = [
        [1.0, 0.0, 0.0, 0.0],
        [0.0, 1.0, 0.5, 0.3],
        [0.0, 0.3, 0.0, -1.0],
        [-50.0, -30.0, 110.0, 140.0],
    ];
    for view in [flat, View::camera(SIZE, tilted)] {
        let picture = Picture::reference(&scene, &view, Rgba8Unorm);
        let mut found = std::collections::BTreeSet::new();
        for (x, y) in (0..SIZE[1]).flat_map(|y| (0..SIZE[0]).map(move |x| (x, y))) {
            let pixel = picture.at(x, y);
            let shape = (pixel[0] / 16.0).round() as usize;
            let is_pure = colour(shape)
                .iter()
                .zip(pixel)
                .all(|(code, got)| (f64::from(*code) - got).abs() < 1e-3);
            let right = match pixel[3] {
                0.0 => None,
                opacity if opacity > 254.999 && is_pure => Some(shape),
                _ => continue,
            };
            let position = [x, y].map(|x| f64::from(x) + 0.5);
            assert_eq!(scene.shape_at(&view, position, 0.0).unwrap(), right, "{position:?}");
            found.insert(right);
        }
        assert!(found.len() >= 8, "{found:?}");
    }
}

#[test]
fn caps_a_reach_and_edits_count() {
    let bar = |y: i32, cap| {
        (lines(&[[20, y], [60, y]]), Style::stroke(Stroke::new(10.0).cap(cap), [0, 0, 0]))
    };
    let triangle =
        (lines(&[[70, 10], [90, 10], [70, 30]]), Style::fill(FillRule::NonZero, [0, 0, 0]));
    let mut scene =
        scene_of([bar(10, Cap::Butt), bar(30, Cap::Square), bar(50, Cap::Round), triangle]);
    let at = |scene: &Scene, x, y, reach| scene.shape_at(&flat(SIZE), [x, y], reach).unwrap();
    for (x, y, reach, right) in [
        (19.5, 10.0, 0.0, None),
        (20.5, 14.5, 0.0, Some(0)),
        (19.5, 10.0, 1.0, Some(0)),
        (15.5, 34.5, 0.0, Some(1)),
        (14.5, 30.0, 0.0, None),
        (15.5, 54.5, 0.0, None),
        (15.5, 50.0, 0.0, Some(2)),
        (68.0, 20.0, 1.9, None),
        (68.0, 20.0, 2.1, Some(3)),
    ] {
        assert_eq!(at(&scene, x, y, reach), right, "{x}, {y}");
    }
    scene.append_points(0, &[[60.0, 70.0]]).unwrap();
    assert_eq!([68.0, 50.0].map(|y| at(&scene, 60.0, y, 0.0)), [Some(0), Some(2)]);
    scene.remove(2).unwrap();
    scene.set_styles(1..2, &[Style::stroke(Stroke::new(60.0), [0, 0, 0])]).unwrap();
    assert_eq!(at(&scene, 30.0, 55.0, 0.0), Some(1));
    assert_says(scene.shape_at(&flat(SIZE), [f64::NAN, 0.0], 0.0), "position");
    assert_says(scene.shape_at(&flat(SIZE), [0.0, 0.0], -1.0), "reach");
    assert_eq!(at(&Scene::new(), 0.0, 0.0, 9.0), None);
}
