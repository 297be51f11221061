//! Copies of an outline.

use crate::support::assert_says;
use crate::support::curves::random_cubics;
use crate::support::painting::*;
use respline::{Affine, Curve, Curves, FillRule, Outline, Scene, Stroke, Style, Units, View};

const SIZE: [u32; 2] = [96, 64];
const ARROW: [[f64; 2]; 4] = [[0.0, 0.0], [-9.0, 4.0], [-6.0, 0.0], [-9.0, -4.0]];

fn arrow(map: Affine) -> Curve {
    Curve::lines(&ARROW.map(|point| map.apply(point))).unwrap().close()
}

fn ink(i: usize) -> Style {
    let colour = [50 * (i % 5) as u8, 90, 200];
    if i.is_multiple_of(2) {
        Style::fill(FillRule::NonZero, colour)
    } else {
        Style::stroke(Stroke::new(1.5), colour)
    }
}

#[test]
fn a_copy_is_its_outline_under_its_transform_also_on_a_map() {
    let [x, y] = [500_000.123, 4_600_000.456];
    let view = View::new(SIZE, Affine::translation(-x, -y).then(Affine::scaling(2e4, 1e4)))
        .tolerance(0.02);
    let turn = |i: usize| {
        Affine::rotation(50.0 * i as f64).then(Affine::scaling(1.5, 1.0 + 0.2 * i as f64))
    };
    let at =
        |i: usize| Affine::translation(x + 7e-4 * (i + 1) as f64, y + 1.5e-3 * (1 + i % 3) as f64);
    let styles: Vec<Style> = (0..6).map(ink).collect();
    let to_map = Affine::scaling(1.0 / 2e4, 1.0 / 1e4);
    let right = scene_of((0..6).map(|i| (arrow(turn(i).then(to_map).then(at(i))), ink(i))));
    let right = Easel::new(&gpu(), SIZE).paint(&right, &view);
    for (units, scale) in [(Units::World, to_map), (Units::Pixels, Affine::IDENTITY)] {
        let outline = Outline::new(&Curves::from_iter([arrow(Affine::IDENTITY)]), units).unwrap();
        let (mut scene, mut easel) = (Scene::new(), Easel::new(&gpu(), SIZE));
        assert_eq!(scene.push_copies(&outline, &[at(0); 6], &styles).unwrap(), 0..6);
        easel.paint(&scene, &view);
        let transforms: Vec<Affine> = (0..6).map(|i| turn(i).then(scale).then(at(i))).collect();
        scene.set_copies(0, &outline, &transforms).unwrap();
        easel.paint(&scene, &view).assert_near(&right, "copies", 0.3, MISCOUNT);
        // The outline's five points lie between two copies' transforms, and go up with them.
        assert_eq!(easel.painter.statistics().uploaded_bytes(), 6 * 32 + 5 * 8);
        assert_like_reference("copies", &scene, SIZE, view, 0.02);
    }
}

#[test]
fn a_round_outline_is_as_round_as_its_largest_copy_needs() {
    let disc = Curves::from_iter([Curve::circular_arc([0.0, 0.0], 1.0, 0.0, 360.0).unwrap()]);
    let outline = Outline::new(&disc, Units::World).unwrap();
    let placed = |radius: f64, x: f64, y: f64| {
        Affine::scaling(radius, radius).then(Affine::translation(x, y))
    };
    let mut scene = Scene::new();
    // Four cubics would miss the large one by a pixel, a quarter of the way along each.
    let transforms = [placed(4.0, 85.0, 50.0), placed(4000.0, 40.0 - 3772.0, 30.0 - 1331.2)];
    scene.push_copies(&outline, &transforms, &[ink(0)]).unwrap();
    assert_like_reference("discs", &scene, SIZE, flat(SIZE), 0.05);
}

#[test]
fn copies_upload_a_tenth_of_what_their_curves_would() {
    let spans = random_cubics(85 * 14, 8.0);
    let glyph = |spans: &[Curve]| {
        let ends = spans
            .iter()
            .flat_map(|span| span.control_points()[..3].iter().map(|[x, y, _]| [*x, *y]));
        let points: Vec<[f64; 2]> = ends.collect();
        let span = |i: usize| {
            Curve::bezier(&[0, 1, 2, 3].map(|k| points[(3 * i + k) % points.len()])).unwrap()
        };
        Curves::from_iter([(1..spans.len()).fold(span(0), |glyph, i| glyph.then(&span(i)))])
    };
    let glyphs: Vec<Curves> = spans.chunks(10).take(85).map(glyph).collect();
    let outlines: Vec<Outline> =
        glyphs.iter().map(|glyph| Outline::new(glyph, Units::World).unwrap()).collect();
    let (mut plain, mut copies) = (Scene::new(), Scene::new());
    for i in 0..5000 {
        plain.push_shape(&glyphs[i % 85], ink(2 * i)).unwrap();
        copies
            .push_copies(
                &outlines[i % 85],
                &[Affine::translation(9.1 * i as f64, 0.0)],
                &[ink(2 * i)],
            )
            .unwrap();
    }
    let [plain, copies] = [plain, copies].map(|scene| {
        let mut easel = Easel::new(&gpu(), SIZE);
        easel.paint(&scene, &View::new(SIZE, Affine::translation(0.0, 99.0)));
        easel.painter.statistics().uploaded_bytes()
    });
    println!("{plain} and {copies} bytes");
    assert!((3_700_000..4_000_000).contains(&plain) && 10 * copies <= plain);
}

#[test]
fn what_a_copy_cannot_be_is_an_error_that_says_so() {
    let outline =
        Outline::new(&Curves::from_iter([arrow(Affine::IDENTITY)]), Units::Pixels).unwrap();
    let (mut scene, place) = (Scene::new(), [Affine::IDENTITY]);
    let dashed = [ink(1).dashes(&[2.0], Units::Pixels)];
    assert_says(scene.push_copies(&outline, &place, &dashed), "no dashes");
    assert_says(
        scene.push_copies(&outline, &[Affine::scaling(f64::NAN, 1.0)], &[ink(0)]),
        "transform 0",
    );
    assert_eq!(scene.push_copies(&outline, &place, &[ink(0)]).unwrap(), 0..1);
    assert_says(scene.set_styles(0..1, &dashed), "no dashes");
    assert_says(scene.drop_points(0, 1), "cannot grow");
    let raised = Curves::from_iter([Curve::lines(&[[0.0; 3], [1.0; 3]]).unwrap()]);
    assert_says(Outline::new(&raised, Units::World), "2-D");
}
