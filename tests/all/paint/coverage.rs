//! Shapes that come near themselves, or near each other.

use super::skia::*;
use crate::support::curves::{cubic, random_cubics};
use crate::support::painting::*;
use crate::support::random;
use respline::wgpu::TextureFormat::Rgba8Unorm;
use respline::{Cap, Curve, Curves, FillRule, Join, Scene, Stroke, Style};

const BLACK: [u8; 4] = [0, 0, 0, 255];
const PAGE: [u32; 2] = [128, 128];

fn one_shape(curves: &[Curve], style: Style) -> Scene {
    let mut scene = Scene::new();
    scene.push_shape(&Curves::from_iter(curves), style).unwrap();
    scene
}

fn round(width: f32) -> Stroke {
    Stroke::new(width).join(Join::Round).cap(Cap::Round)
}

/// The painter's, and the reference's.
fn both(scene: &Scene) -> [Picture; 2] {
    [painted(scene, PAGE), Picture::reference(scene, &flat(PAGE), Rgba8Unorm)]
}

/// The least and the greatest opacity among the pixels whose middles pass a test.
fn opacities(picture: &Picture, is_chosen: impl Fn(f64, f64) -> bool) -> [f64; 2] {
    let pixels = (0..picture.size[1]).flat_map(|y| (0..picture.size[0]).map(move |x| (x, y)));
    let chosen = pixels.filter(|(x, y)| is_chosen(f64::from(*x) + 0.5, f64::from(*y) + 0.5));
    let all: Vec<f64> = chosen.map(|(x, y)| picture.opacity(x, y)).collect();
    assert!(all.len() > 50);
    [all.iter().copied().fold(255.0, f64::min), all.iter().copied().fold(0.0, f64::max)]
}

#[test]
fn a_dense_chart_and_hatching_are_black() {
    let point = |i: f64| [4.0 + 0.024 * i, 64.0 + 40.0 * (0.7 * i).sin()];
    let chart = Curve::lines(&(0..5000).map(|i| point(f64::from(i))).collect::<Vec<_>>()).unwrap();
    let hatching: Vec<Curve> = (0..=128).map(|x| lines(&[[x, 0], [x, 128]])).collect();
    for (curves, width) in [(&[chart][..], 0.5), (&hatching, 1.0)] {
        for picture in both(&one_shape(curves, Style::stroke(Stroke::new(width), BLACK))) {
            let [least, _] =
                opacities(&picture, |x, y| (x - 64.0).abs() < 58.0 && (y - 64.0).abs() < 36.0);
            assert!(least > 254.9, "{width}: {least}");
        }
    }
}

#[test]
fn curves_that_cross_keep_their_ink_at_any_width() {
    for (count, width) in [(3, 0.3), (150, 0.3), (3, 0.7), (150, 0.7), (3, 1.5), (60, 1.5)] {
        let curves = random_cubics(count, 128.0);
        let truth = supersampled(PAGE, BLACK, |pixmap, paint, scale| {
            let stroke = skia_stroke(width, Join::Round, Cap::Round);
            pixmap.stroke_path(&skia_path(&curves), paint, &stroke, scale, None);
        });
        let [picture, reference] = both(&one_shape(&curves, Style::stroke(round(width), BLACK)));
        picture.assert_near(&truth, &format!("{count} of {width}"), 5.0, 32.0);
        reference.assert_near(&truth, &format!("{count} of {width}, reference"), 1.5, 16.0);
    }
}

#[test]
fn a_pen_that_is_wider_than_its_bend_leaves_a_solid_lobe() {
    let arch = cubic([[54, 64], [54, 50], [74, 50], [74, 64]]);
    let scene = one_shape(&[arch], Style::stroke(Stroke::new(90.0), BLACK));
    for picture in both(&scene) {
        assert_eq!(opacities(&picture, |x, y| (x - 64.0).hypot(y - 64.0) < 30.0)[0].round(), 255.0);
    }
    assert_like_reference("lobe", &scene, PAGE, flat(PAGE), 0.1);
}

#[test]
fn an_arc_as_wide_as_its_circle_is_a_pie_slice() {
    let arc = Curve::circular_arc([50.0, 30.0], 20.0, 0.0, 90.0).unwrap();
    let scene = one_shape(&[arc], Style::stroke(Stroke::new(40.0), BLACK));
    for picture in both(&scene) {
        let is_inside = |x: f64, y: f64| x > 50.0 && y > 30.0 && (x - 50.0).hypot(y - 30.0) < 39.0;
        assert!(opacities(&picture, is_inside)[0] > 245.0);
        assert!(opacities(&picture, |x, y| x < 50.0 || y < 30.0)[1] < 10.0);
    }
    assert_like_reference("pie", &scene, PAGE, flat(PAGE), 0.1);
}

#[test]
fn two_triangles_that_wind_opposite_ways_make_a_square_with_no_crack() {
    let halves =
        [lines(&[[10, 10], [118, 10], [10, 118]]), lines(&[[118, 10], [10, 118], [118, 118]])];
    for picture in both(&one_shape(&halves, Style::fill(FillRule::NonZero, BLACK))) {
        let is_inside = |x: f64, y: f64| (x - 64.0).abs().max((y - 64.0).abs()) < 54.0;
        assert!(opacities(&picture, is_inside)[0] > 254.9);
        assert_eq!(opacities(&picture, |x, y| !is_inside(x, y))[1], 0.0);
    }
}

#[test]
fn opaque_parcels_let_no_background_through_their_borders() {
    let mut random = random(3);
    let mut jitter = |step: usize| 8.0 * step as f64 - 4.0 + 5.0 * (random() - 0.5);
    let corners: Vec<[f64; 2]> = (0..18 * 18).map(|i| [jitter(i % 18), jitter(i / 18)]).collect();
    // Every other border is curved. Its two parcels go along it in opposite ways.
    let border = |from: usize, to: usize| {
        let (a, b) = (corners[from], corners[to]);
        let bent = [(a[0] + b[0]) / 2.0 + 1.5, (a[1] + b[1]) / 2.0 - 1.0];
        Curve::bezier(&if from.min(to).is_multiple_of(2) { vec![a, bent, b] } else { vec![a, b] })
            .unwrap()
    };
    let parcel = |i: usize| {
        let [a, b, c, d] = [0, 1, 19, 18].map(|step| i / 17 * 18 + i % 17 + step);
        let outline = border(a, b).then(&border(b, c)).then(&border(c, d)).then(&border(d, a));
        (outline, Style::fill(FillRule::NonZero, [(i * 37) as u8, (i * 91) as u8, 90]))
    };
    let scene = scene_of((0..17 * 17).map(parcel));
    for picture in both(&scene) {
        assert!(opacities(&picture, |_, _| true)[0] >= 0.98 * 255.0);
    }
    assert_like_reference("parcels", &scene, PAGE, flat(PAGE), 0.1);
}

#[test]
fn many_small_squares_and_a_tangle_are_right_by_either_rule() {
    let mut random = random(4);
    let mut point = || [140.0 * random() - 6.0, 140.0 * random() - 6.0];
    let square = |[x, y]: [f64; 2]| {
        Curve::lines(&[[x, y], [x + 3.0, y], [x + 3.0, y + 3.0], [x, y + 3.0]]).unwrap()
    };
    let squares: Vec<Curve> = (0..1000).map(|_| square(point())).collect();
    let tangle = [Curve::lines(&(0..150).map(|_| point()).collect::<Vec<_>>()).unwrap()];
    for (name, curves) in [("squares", &squares[..]), ("tangle", &tangle)] {
        for (rule, skia_rule) in [
            (FillRule::NonZero, tiny_skia::FillRule::Winding),
            (FillRule::EvenOdd, tiny_skia::FillRule::EvenOdd),
        ] {
            let [picture, reference] = both(&one_shape(curves, Style::fill(rule, BLACK)));
            picture.assert_near(&reference, &format!("{name} {rule:?}"), 2.0, 32.0);
            let truth = supersampled(PAGE, BLACK, |pixmap, paint, scale| {
                pixmap.fill_path(&skia_path(curves), paint, skia_rule, scale, None);
            });
            reference.assert_near(&truth, &format!("{name} {rule:?}, reference"), 2.0, 12.0);
        }
    }
}

#[test]
fn a_winding_number_of_any_size_is_inside() {
    let ring =
        |i: i32| Curve::circular_arc([64.0, 64.0], 60.0 - f64::from(i) / 5.0, 0.0, 360.0).unwrap();
    let scene =
        one_shape(&Vec::from_iter((0..256).map(ring)), Style::fill(FillRule::NonZero, BLACK));
    assert_like_reference("256 turns", &scene, PAGE, flat(PAGE), 0.1);
}

#[test]
fn a_thin_line_is_right_at_any_angle() {
    let mut errors = Vec::new();
    for degrees in 0..180 {
        let (sine, cosine) = (f64::from(degrees) / 2.0).to_radians().sin_cos();
        let ends = [-30.0, 30.0].map(|reach| [32.1 + reach * cosine, 31.7 + reach * sine]);
        let scene = one_shape(&[Curve::lines(&ends).unwrap()], Style::stroke(round(0.3), BLACK));
        let reference = Picture::reference(&scene, &flat([64, 64]), Rgba8Unorm);
        errors.push(painted(&scene, [64, 64]).errors(&reference).mean);
    }
    errors.sort_by(f64::total_cmp);
    let [middle, second, worst] = [90, 178, 179].map(|rank| errors[rank]);
    assert!(middle < 3.0 && second <= 5.0 && worst < 5.2, "{errors:.1?}");
}

#[test]
fn round_joins_have_no_holes() {
    let mut random = random(8);
    let points: Vec<[f64; 2]> =
        (0..300).map(|_| [random(), random()].map(|x| 20.0 + 360.0 * x)).collect();
    let style = Style::stroke(round(10.0), BLACK);
    let picture = painted(&one_shape(&[Curve::lines(&points).unwrap()], style), [400, 400]);
    let is_at_joint = |x: f64, y: f64| points.iter().any(|p| (x - p[0]).hypot(y - p[1]) < 4.2);
    assert_eq!(opacities(&picture, is_at_joint)[0], 255.0);
}
