//! Frames that need more room than the painter has.

use crate::support::curves::random_cubics;
use crate::support::painting::*;
use crate::support::small_gpu;
use respline::{Curve, Curves, FillRule, Scene, Stroke, Style};

const SIZE: [u32; 2] = [96, 128];

/// A fill of so many edges, each from the top of the view to a depth.
fn comb(edges: u32, depth: f64) -> Curves {
    let point = |i: u32| [96.0 * f64::from(i) / f64::from(edges), f64::from(i % 2) * depth];
    Curves::from_iter([Curve::lines(&(0..=edges).map(point).collect::<Vec<_>>()).unwrap()])
}

fn black() -> Style {
    Style::fill(FillRule::EvenOdd, [0, 0, 0])
}

#[test]
fn a_frame_that_takes_many_rounds_is_the_same_picture() {
    let mut scene = Scene::new();
    scene.push_shape(&comb(1500, 128.0), black()).unwrap();
    let stroke = Style::stroke(Stroke::new(2.0), [200, 0, 0, 128]);
    scene.push_curves(&Curves::from_iter(random_cubics(40, 96.0)), &[stroke]).unwrap();
    // Its 24,000 entries would fill the small device's largest buffer four times.
    let mut easel = Easel::new(&small_gpu(), SIZE);
    assert!(easel.paint(&scene, &flat(SIZE)) == painted(&scene, SIZE));
    assert!(!easel.painter.statistics().was_coarse());
}

#[test]
fn a_row_that_no_round_can_hold_is_cut_and_the_statistics_say_so() {
    let mut scene = scene_of([(lines(&[[0, 64], [96, 64], [96, 128], [0, 128]]), black())]);
    scene.push_shape(&comb(6000, 7.0), black()).unwrap();
    let mut easel = Easel::new(&small_gpu(), SIZE);
    assert_eq!(easel.paint(&scene, &flat(SIZE)).opacity(48, 100), 255.0);
    assert!(easel.painter.statistics().was_cut() && easel.painter.statistics().was_coarse());
}

#[test]
fn entries_that_the_estimate_misses_have_room_in_the_next_frame() {
    // The samples are all among the many spans that are out of view.
    let hidden = (0..100_000).map(|i| [f64::from(i), -1e6]).collect::<Vec<_>>();
    let mut scene = scene_of([(Curve::lines(&hidden[..2]).unwrap(), black())]);
    scene.push_shape(&comb(400, 8192.0), black()).unwrap();
    let thin = Style::stroke(Stroke::new(1.0), [0, 0, 0]);
    scene.push_shape(&Curves::from_iter([Curve::lines(&hidden).unwrap()]), thin).unwrap();
    let size = [96, 8192];
    let mut easel = Easel::new(&own_gpu(), size);
    let frames = [0, 1].map(|_| {
        let picture = easel.paint(&scene, &flat(size));
        let has_ink = (0..96).any(|x| picture.opacity(x, 7000) > 0.0);
        (has_ink, easel.painter.statistics().was_cut())
    });
    assert_eq!(frames, [(false, true), (true, false)]);
}

#[test]
fn a_tile_of_very_many_segments_is_right_or_the_statistics_say_that_it_is_not() {
    let mut scene = scene_of([(lines(&[[0, 0], [96, 0], [96, 128], [0, 128]]), black())]);
    let scribble: Vec<_> = (0..70_000).map(|i| [2.0 + f64::from(i % 2), 2.0]).collect();
    let thin = Style::stroke(Stroke::new(0.5), [255, 0, 0]);
    scene.push_shape(&Curves::from_iter([Curve::lines(&scribble).unwrap()]), thin).unwrap();
    let mut easel = Easel::new(&gpu(), SIZE);
    let picture = easel.paint(&scene, &flat(SIZE));
    assert_eq!(picture.opacity(20, 20), 255.0);
    assert_eq!(picture.opacity(6, 6) < 255.0, easel.painter.statistics().was_cut());
}
