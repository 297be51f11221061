//! 3-D curves under a camera, with and without the caller's depth buffer.

use crate::support::assert_says;
use crate::support::device::{attachment, submit};
use crate::support::painting::*;
use respline::{Cap, Curve, FillRule, Join, PaintTarget, Scene, Stroke, Style, Units, View, wgpu};
use wgpu::{CompareFunction, TextureFormat as Format};

const SIZE: [u32; 2] = [120, 90];
const HALF: [u8; 4] = [0, 60, 200, 128];

/// From `eye` along z, with 90 pixels to a unit at a distance of 1. The depth is a + b / distance.
fn camera([x, y, z]: [f64; 3], [a, b]: [f64; 2]) -> View {
    let last = [-1.5 * x, -2.0 * y, b - a * z, -z];
    View::camera(SIZE, [[1.5, 0.0, 0.0, 0.0], [0.0, 2.0, 0.0, 0.0], [0.0, 0.0, a, 1.0], last])
}

/// The near plane is at 1, and the far one at 101.
const FORWARD: [f64; 2] = [1.01, -1.01];
/// The near plane is at 1, and there is no far one.
const REVERSED: [f64; 2] = [0.0, 1.0];

/// It starts behind the eye.
fn helix([x, y, z]: [f64; 3]) -> Curve {
    let point = |i: f64| [x + 0.45 * i.cos(), y + 0.3 * i.sin(), z - 2.0 + 0.04 * i * i + 0.3 * i];
    Curve::catmull_rom(&(0..16).map(|i| point(f64::from(i))).collect::<Vec<_>>(), 0.5, false)
        .unwrap()
}

fn round(width: f32, colour: [u8; 4]) -> Style {
    Style::stroke(Stroke::new(width).join(Join::Round).cap(Cap::Round), colour)
}

/// Paints in a pass whose depth buffer starts at `depth`, in a viewport that is not at the corner.
fn over_depth(
    scene: &Scene,
    view: &View,
    state: wgpu::DepthStencilState,
    depth: f32,
    samples: u32,
) -> Picture {
    let gpu = gpu();
    let mut painter =
        gpu.painter(PaintTarget::new(Format::Rgba8Unorm).samples(samples).depth(state)).unwrap();
    let textures =
        [(Format::Rgba8Unorm, samples), (Format::Rgba8Unorm, 1), (Format::Depth32Float, samples)]
            .map(|(format, samples)| attachment(&gpu, format, [SIZE[0] + 7, SIZE[1] + 4], samples));
    let [colour, resolved, depths] =
        textures.each_ref().map(|texture| texture.create_view(&Default::default()));
    submit(&gpu, |encoder| {
        painter.prepare(encoder, scene, view).unwrap();
        let mut pass =
            pass(encoder, &colour, (samples > 1).then_some(&resolved), Some((&depths, depth)));
        pass.set_viewport(7.0, 4.0, SIZE[0] as f32, SIZE[1] as f32, 0.0, 1.0);
        painter.draw(&mut pass);
    });
    let whole = Picture::of_texture(&gpu, &textures[usize::from(samples > 1)]);
    let pixels =
        (0..SIZE[0] * SIZE[1]).map(|i| whole.at(7 + i % SIZE[0], 4 + i / SIZE[0])).collect();
    Picture { size: SIZE, pixels }
}

#[test]
fn perspective_keeps_the_tolerance_in_pixels() {
    for (place, eye) in [("near", [0.0; 3]), ("far", [500_000.0, 4_600_000.0, 300.0])] {
        for (name, style) in [
            ("pixels", round(2.0, HALF)),
            ("world", round(0.1, HALF).width_units(Units::World)),
            ("dashed", round(2.0, HALF).dashes(&[0.7, 0.9], Units::World)),
        ] {
            let scene = scene_of([(helix(eye), style)]);
            assert_like_reference(
                &format!("helix {place} {name}"),
                &scene,
                SIZE,
                camera(eye, REVERSED),
                0.1,
            );
        }
    }
    let orthographic = [
        [2.0, 0.0, 0.0, 0.0],
        [0.0, 2.0, 0.0, 0.0],
        [0.1, 0.0, 0.05, 0.0],
        [-0.5, 0.0, 0.2, 1.0_f32],
    ];
    let scene = scene_of([(helix([0.0; 3]), round(0.05, HALF).width_units(Units::World))]);
    assert_like_reference("orthographic", &scene, SIZE, View::camera(SIZE, orthographic), 0.1);
}

#[test]
fn a_line_is_cut_at_the_near_plane_and_at_the_callers_depth() {
    // At a distance d, it is 45 / d pixels right of the middle.
    let line = Curve::lines(&[[0.5, 0.0, -5.0], [0.5, 0.0, 45.0]]).unwrap();
    let scene = scene_of([(line, Style::stroke(Stroke::new(4.0), HALF))]);
    let inked = |picture: Picture| {
        let columns: Vec<_> = (0..SIZE[0]).filter(|x| picture.opacity(*x, 45) > 2.0).collect();
        assert!(columns.iter().all(|x| picture.opacity(*x, 45) == 128.0));
        (columns[0] - 60, columns.len())
    };
    for depths in [FORWARD, REVERSED] {
        assert_eq!(
            inked(Easel::new(&gpu(), SIZE).paint(&scene, &camera([0.0; 3], depths))),
            (1, 44)
        );
    }
    // A wall at a distance of 3.
    for (depths @ [a, b], compare) in
        [(FORWARD, CompareFunction::Less), (REVERSED, CompareFunction::Greater)]
    {
        let wall = (a + b / 3.0) as f32;
        assert_eq!(
            inked(over_depth(&scene, &camera([0.0; 3], depths), tested(compare), wall, 1)),
            (15, 30)
        );
    }
}

#[test]
fn joins_blend_once_in_the_callers_pass() {
    let at_depth =
        |points: &[[f64; 2]]| points.iter().map(|&[x, y]| [x, y, 2.0 + x]).collect::<Vec<_>>();
    let zigzag =
        Curve::lines(&at_depth(&[[-0.7, -0.3], [-0.5, 0.4], [-0.2, -0.3], [0.1, 0.5]])).unwrap();
    let ring =
        Curve::b_spline(&at_depth(&[[0.4, -0.6], [1.6, -0.6], [1.6, 0.8], [0.4, 0.8]]), true)
            .unwrap();
    let view = camera([0.0; 3], FORWARD).tolerance(0.02);
    for (samples, join, colour) in
        [(1, Join::Round, HALF), (4, Join::Miter(9.0), HALF), (1, Join::Bevel, [0, 0, 0, 255])]
    {
        let style = Style::stroke(Stroke::new(7.0).join(join), colour);
        let scene = scene_of([(zigzag.clone(), style.clone()), (ring.clone(), style)]);
        let picture = over_depth(&scene, &view, tested(CompareFunction::Less), 1.0, samples);
        let reference = Picture::reference(&scene, &view, Format::Rgba8Unorm);
        // Inside a corner, only the greater of two strips' shares of a pixel counts. That loses up to a third.
        let largest = f64::from(colour[3]) / 3.0;
        picture.assert_near(&reference, &format!("direct {join:?}"), 1.0, largest);
        assert!(picture.pixels.iter().all(|pixel| pixel[3] <= f64::from(colour[3]) + 1.0));
    }
}

#[test]
fn opaque_strokes_hide_those_behind_them_in_any_order() {
    let bar = |end: [f64; 2], z: f64, colour| {
        (Curve::lines(&[[-end[0], -end[1], z], [end[0], end[1], z]]).unwrap(), round(8.0, colour))
    };
    let scene =
        scene_of([bar([1.0, 0.0], 2.0, [255, 0, 0, 255]), bar([0.0, 1.0], 3.0, [0, 0, 255, 255])]);
    let picture =
        over_depth(&scene, &camera([0.0; 3], FORWARD), tested(CompareFunction::Less), 1.0, 1);
    assert_eq!(
        (picture.at(60, 45), picture.at(60, 30)),
        ([255.0, 0.0, 0.0, 255.0], [0.0, 0.0, 255.0, 255.0])
    );
    // A flat view ignores the depth.
    let flat_scene = scene_of([(lines(&[[0, 45], [120, 45]]), round(8.0, HALF))]);
    assert!(
        over_depth(&flat_scene, &flat(SIZE), tested(CompareFunction::Less), 0.0, 1)
            == painted(&flat_scene, SIZE)
    );
}

#[test]
fn a_camera_refuses_dashes_in_pixels() {
    let mut easel = Easel::new(&gpu(), SIZE);
    let mut encoder = gpu().device().create_command_encoder(&Default::default());
    let scene = scene_of([(helix([0.0; 3]), round(1.0, HALF).dashes(&[3.0], Units::Pixels))]);
    let view = camera([0.0; 3], FORWARD);
    assert_says(easel.painter.prepare(&mut encoder, &scene, &view), "must be in world units");
    assert_says(scene.reference(&view, Format::Rgba8Unorm), "must be in world units");
}

/// Lays group 0 on the ground, 1 below the eye.
const GROUND: [[f64; 4]; 3] = [[1.0, 0.0, 0.0, 0.0], [0.0, 0.0, 0.0, -1.0], [0.0, 1.0, 0.0, 0.0]];

#[test]
fn a_map_on_the_ground_is_filled_up_to_the_near_and_far_planes() {
    let lake = Curve::circular_arc([0.5, 1.0], 3.0, 0.0, 360.0).unwrap();
    let mut scene = scene_of([
        (
            lines(&[[-500, -9], [500, -9], [500, 900], [-500, 900]]),
            Style::fill(FillRule::NonZero, [0, 160, 0]),
        ),
        (lake.clone(), Style::fill(FillRule::EvenOdd, HALF)),
        (lake, round(2.0, [0, 0, 0, 255])),
    ]);
    scene.set_transform_3d(0, GROUND).unwrap();
    // The ground at a distance d is 90 / d pixels below the middle. These planes are at 2.5 and 10.
    let view = camera([0.0; 3], [4.0 / 3.0, -10.0 / 3.0]);
    let picture = Easel::new(&gpu(), SIZE).paint(&scene, &view);
    let inked: Vec<_> = (0..SIZE[1]).filter(|y| picture.opacity(60, *y) > 8.0).collect();
    assert_eq!(inked, Vec::from_iter(54..81));
    for (name, view) in [
        ("short", view),
        ("forward", camera([0.0; 3], FORWARD)),
        ("reversed", camera([0.0; 3], REVERSED)),
    ] {
        assert_like_reference(&format!("ground {name}"), &scene, SIZE, view, 0.1);
    }
    // A shape that is given in space has a plane of its own.
    let slope =
        Curve::lines(&[[-2.0, -1.0, -3.0], [2.0, -1.0, -3.0], [2.0, 2.0, 27.0], [-2.0, 2.0, 27.0]]);
    let scene = scene_of([(slope.unwrap(), Style::fill(FillRule::NonZero, HALF))]);
    assert_like_reference("slope", &scene, SIZE, view, 0.1);
}

#[test]
fn fills_are_tested_against_the_callers_depth() {
    let field = lines(&[[-500, -9], [500, -9], [500, 900], [-500, 900]]);
    let road = (lines(&[[0, 1], [0, 50]]), round(4.0, [255, 0, 0, 255]));
    let mut scene = scene_of([(field, Style::fill(FillRule::NonZero, [0, 160, 0])), road]);
    scene.set_transform_3d(0, GROUND).unwrap();
    // A wall at a distance of 3.
    for (depths @ [a, b], compare) in
        [(FORWARD, CompareFunction::Less), (REVERSED, CompareFunction::Greater)]
    {
        let wall = (a + b / 3.0) as f32;
        let picture = over_depth(&scene, &camera([0.0; 3], depths), tested(compare), wall, 1);
        for (x, colour) in [(20, [0.0, 160.0, 0.0, 255.0]), (60, [255.0, 0.0, 0.0, 255.0])] {
            assert_eq!([74, 75, 89].map(|y| picture.at(x, y)), [[0.0; 4], colour, colour]);
        }
    }
}

#[test]
fn a_clip_is_a_window_in_the_plane_of_x_and_y() {
    let line = Curve::lines(&[[-9.0, 0.0, 1.0], [9.0, 0.0, 1.0]]).unwrap();
    let mut scene = scene_of([(line, round(4.0, HALF))]);
    scene.set_clip(0, Some([[-0.5, -1.0], [1.0, 1.0]])).unwrap();
    let view = camera([0.0, 0.0, -3.0], FORWARD);
    let direct = over_depth(&scene, &view, tested(CompareFunction::Less), 1.0, 1);
    for picture in [direct, Easel::new(&gpu(), SIZE).paint(&scene, &view)] {
        let inked: Vec<_> = (0..SIZE[0]).filter(|x| picture.opacity(*x, 45) > 0.0).collect();
        assert_eq!(inked, Vec::from_iter(45..90));
    }
}

#[test]
fn a_drawing_can_be_laid_on_the_ground_and_a_plunge_seen_from_above_is_no_corner() {
    let road = (lines(&[[-9, 3], [9, 3]]), round(0.2, HALF).width_units(Units::World));
    let mut scene = scene_of([road]);
    scene.set_transform_3d(0, GROUND).unwrap();
    let picture = Easel::new(&gpu(), SIZE).paint(&scene, &camera([0.0; 3], FORWARD));
    assert_eq!(
        (0..SIZE[1]).filter(|y| picture.opacity(60, *y) > 1.0).collect::<Vec<_>>(),
        [72, 73, 74, 75, 76, 77]
    );

    let wide = Style::stroke(Stroke::new(20.0), HALF);
    let plunge =
        Curve::lines(&[[80.0, 10.0, 0.0], [60.0, 45.0, 0.0], [60.0, 45.0, 9.0], [40.0, 80.0, 9.0]]);
    let straight = painted(&scene_of([(lines(&[[80, 10], [40, 80]]), wide.clone())]), SIZE);
    let scene = scene_of([(plunge.unwrap(), wide)]);
    painted(&scene, SIZE).assert_near(&straight, "plunge", 0.1, 4.0);
    Picture::reference(&scene, &flat(SIZE), Format::Rgba8Unorm)
        .assert_near(&straight, "plunge", 0.6, 4.0);
}

#[test]
fn a_bias_lifts_a_stroke_off_a_surface() {
    let scene =
        scene_of([(Curve::lines(&[[-1.0, 0.0, 2.0], [1.0, 0.0, 2.0]]).unwrap(), round(4.0, HALF))]);
    for (constant, opacity) in [(-100, 0.0), (100, 128.0)] {
        let state = wgpu::DepthStencilState {
            bias: wgpu::DepthBiasState { constant, ..Default::default() },
            ..tested(CompareFunction::Greater)
        };
        assert_eq!(
            over_depth(&scene, &camera([0.0; 3], REVERSED), state, 0.5, 1).opacity(60, 45),
            opacity
        );
    }
}
