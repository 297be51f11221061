//! A group's clip.

use crate::support::assert_says;
use crate::support::painting::*;
use respline::wgpu::TextureFormat::Rgba8Unorm;
use respline::{Affine, FillRule, Scene, Stroke, Style, View};

const SIZE: [u32; 2] = [64, 48];

/// A fill and a stroke in group 1 that cover everything, over a bar in group 0.
fn plot() -> Scene {
    let everywhere = lines(&[[-900, -900], [900, -900], [900, 900], [-900, 900]]);
    scene_of([
        (lines(&[[0, 2], [64, 2]]), Style::stroke(Stroke::new(4.0), [255, 0, 0])),
        (everywhere, Style::fill(FillRule::NonZero, [0, 0, 255]).group(1)),
        (lines(&[[-900, 20], [900, 20]]), Style::stroke(Stroke::new(4.0), [0, 255, 0]).group(1)),
    ])
}

#[test]
fn a_clip_holds_its_group_and_stays_as_that_moves() {
    let mut scene = plot();
    let mut easel = Easel::new(&gpu(), SIZE);
    scene.set_clip(1, Some([[50.0, 8.0], [10.5, 40.0]])).unwrap();
    scene.set_transform(1, Affine::translation(30.0, 4.0)).unwrap();
    let view = flat(SIZE);
    for picture in [easel.paint(&scene, &view), Picture::reference(&scene, &view, Rgba8Unorm)] {
        let at = |x, y| picture.at(x, y).map(f64::round);
        assert_eq!([at(9, 24), at(50, 24), at(30, 7), at(30, 40)], [[0.0; 4]; 4]);
        assert_eq!([at(10, 24), at(49, 24)], [[0.0, 128.0, 0.0, 128.0], [0.0, 255.0, 0.0, 255.0]]);
        assert_eq!([at(30, 8), at(30, 39)], [[0.0, 0.0, 255.0, 255.0]; 2]);
        assert_eq!(at(60, 2), [255.0, 0.0, 0.0, 255.0]);
    }
    scene.set_clip(1, Some([[20.0, 0.0], [20.0, 48.0]])).unwrap();
    assert_eq!(easel.paint(&scene, &view).opacity(20, 24), 0.0);
    scene.set_clip(1, None).unwrap();
    assert_eq!(easel.paint(&scene, &view).at(60, 2), [0.0, 0.0, 255.0, 255.0]);
    assert_says(scene.set_clip(1, Some([[f64::NAN; 2]; 2])), "corners must be finite");
}

#[test]
fn a_clip_turns_and_mirrors_with_the_view() {
    let mut scene = plot();
    scene.set_clip(1, Some([[-10.0, -6.0], [10.0, 6.0]])).unwrap();
    scene.set_shape(0, &Default::default()).unwrap();
    let outline = lines(&[[-10, -6], [10, -6], [10, 6], [-10, 6]]);
    let rectangle = scene_of([(outline, Style::fill(FillRule::NonZero, [0, 0, 255]))]);
    for mirror in [2.0, -2.0] {
        let map = Affine::scaling(2.0, mirror).then(Affine::rotation(25.0));
        let view = View::new(SIZE, map.then(Affine::translation(32.0, 24.0)));
        let right = Picture::reference(&rectangle, &view, Rgba8Unorm);
        Picture::reference(&scene, &view, Rgba8Unorm).assert_near(
            &right,
            "turned clip",
            0.01,
            0.01,
        );
        Easel::new(&gpu(), SIZE).paint(&scene, &view).assert_near(&right, "turned clip", 1.0, 12.0);
    }
}
