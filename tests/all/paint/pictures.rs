//! What the painter's strokes and fills look like.

use super::skia::*;
use crate::support::assert_says;
use crate::support::curves::{cubic, degenerate, random_cubics};
use crate::support::device::{attachment, read_texture, submit};
use crate::support::painting::*;
use respline::{Affine, Cap, Colour, Curve, Curves, FillRule, Join, PaintTarget, Scene};
use respline::{ImageView, Stroke, Style, Units, View, wgpu};
use wgpu::TextureFormat as Format;

const BLACK: [u8; 4] = [0, 0, 0, 255];
const HALF: [u8; 4] = [0, 60, 200, 128];

fn strokes(curves: &[Curve], style: &Style) -> Scene {
    scene_of(curves.iter().map(|curve| (curve.clone(), style.clone())))
}

/// Corners of every sharpness, closed and open, between lines and curves.
fn cornered() -> Vec<Curve> {
    let arch = Curve::bezier(&[[20.3, 110.0], [40.0, 60.0], [70.0, 100.0]]).unwrap();
    vec![
        arch.then(&cubic([[70, 100], [90, 70], [120, 70], [140, 108]])),
        lines(&[[12, 50], [30, 14], [48, 50], [48, 50], [70, 44], [92, 47], [60, 20]]),
        lines(&[[110, 14], [146, 20], [140, 52], [112, 44]]).close(),
        Curve::b_spline(&[[170.0, 20.0], [215.0, 10.0], [210.0, 70.0], [165.0, 60.0]], true)
            .unwrap(),
        lines(&[[165, 85], [215, 90], [165, 100]]),
    ]
}

#[test]
fn edges_are_as_smooth_as_a_picture_supersampled_eight_times() {
    let (curves, size) = (random_cubics(12, 200.0), [200, 200]);
    for (width, colour, most) in [
        (0.3, BLACK, 5.0),
        (0.7, BLACK, 5.0),
        (1.5, BLACK, 5.0),
        (4.0, BLACK, 5.0),
        (14.0, HALF, 1.5),
    ] {
        let style = Style::stroke(Stroke::new(width).cap(Cap::Round), colour);
        let truth =
            skia_strokes(&curves, &skia_stroke(width, Join::Round, Cap::Round), size, colour);
        painted(&strokes(&curves, &style), size).assert_near(
            &truth,
            &format!("width {width}"),
            most,
            f64::from(colour[3]) / 8.0,
        );
    }
}

#[test]
fn every_join_and_cap_matches_the_reference_and_tiny_skia() {
    let size = [230, 125];
    for (join, cap) in JOINS.into_iter().zip(CAPS) {
        for width in [0.8, 9.0] {
            let scene =
                strokes(&cornered(), &Style::stroke(Stroke::new(width).join(join).cap(cap), HALF));
            let name = format!("{join:?} {cap:?} {width}");
            assert_like_reference(&name, &scene, size, flat(size), 0.02);
            let truth = skia_strokes(&cornered(), &skia_stroke(width, join, cap), size, HALF);
            let reference = Picture::reference(&scene, &flat(size), Format::Rgba8Unorm);
            reference.assert_near(&truth, &format!("{name}, reference"), 0.75, 6.0);
        }
    }
}

#[test]
fn dashes_match_the_reference_and_tiny_skia() {
    let size = [230, 125];
    // The closed curves start in a gap, and then in a dash.
    for ((join, cap), offset) in
        JOINS.into_iter().zip(CAPS).cycle().zip([-4.5, -4.5, -4.5, 6.0, 6.0, 6.0])
    {
        let style = Style::stroke(Stroke::new(5.0).join(join).cap(cap), HALF);
        let scene = strokes(
            &cornered(),
            &style.dashes(&[17.0, 8.0, 3.0, 9.0], Units::World).dash_offset(offset),
        );
        assert_like_reference(&format!("dashes {cap:?} {offset}"), &scene, size, flat(size), 0.02);
        let dash = tiny_skia::StrokeDash::new(vec![17.0, 8.0, 3.0, 9.0], offset as f32);
        let stroke = tiny_skia::Stroke { dash, ..skia_stroke(5.0, join, cap) };
        let truth = skia_strokes(&cornered(), &stroke, size, HALF);
        painted(&scene, size).assert_near(
            &truth,
            &format!("dashes {cap:?} {offset}, skia"),
            1.0,
            16.0,
        );
    }
}

#[test]
fn dashes_follow_arc_length_and_not_the_parameter() {
    // A straight line that starts slowly, under a map that doubles it.
    let uneven = cubic([[0, 2], [0, 2], [1, 2], [50, 2]]);
    let view = View::new([100, 8], Affine::scaling(2.0, 2.0));
    for (units, dash) in [(Units::World, 10), (Units::Pixels, 5)] {
        let style = Style::stroke(Stroke::new(4.0), BLACK).dashes(&[5.0], units).dash_offset(5.0);
        let picture =
            Easel::new(&gpu(), [100, 8]).paint(&scene_of([(uneven.clone(), style)]), &view);
        for x in 0..100 {
            assert!(
                (picture.opacity(x, 4) - f64::from(x / dash % 2 * 255)).abs() <= 1.0,
                "{x} {units:?}"
            );
        }
    }
    let fine = Style::stroke(Stroke::new(4.0), BLACK).dashes(&[0.1, 0.3], Units::Pixels);
    let picture = painted(&scene_of([(uneven, fine)]), [50, 4]);
    assert!((1..49).all(|x| picture.opacity(x, 2) == 64.0));
}

#[test]
fn a_translucent_curve_blends_once_and_curves_are_in_order() {
    let knot = cubic([[10, 70], [140, 0], [-40, 0], [90, 70]]);
    for curve in [knot, lines(&[[10, 10], [90, 70], [90, 10], [10, 70], [80, 66]])] {
        let picture =
            painted(&strokes(&[curve], &Style::stroke(Stroke::new(16.0), HALF)), [100, 80]);
        assert_eq!(picture.pixels.iter().map(|pixel| pixel[3]).fold(0.0, f64::max), 128.0);
    }
    let bar = |colour: [u8; 4]| (lines(&[[0, 4], [8, 4]]), Style::stroke(Stroke::new(8.0), colour));
    let square = lines(&[[0, 0], [8, 0], [8, 8], [0, 8]]);
    let green = (square, Style::fill(FillRule::NonZero, [0, 255, 0, 102]));
    let scene = scene_of([bar([255, 0, 0, 255]), green, bar([0, 0, 255, 85])]);
    assert_eq!(painted(&scene, [8, 8]).at(4, 4), [102.0, 68.0, 85.0, 255.0]);
}

#[test]
fn colours_and_widths_vary_along_a_curve() {
    let style = Style::stroke(Stroke::new(1.0), BLACK)
        .colours(&[(0.0, [255, 0, 0]), (0.5, [0, 255, 0]), (1.0, [0, 0, 255])])
        .widths(&[(0.1, 2.0), (0.9, 18.0)]);
    let picture = painted(
        &scene_of([(cubic([[0, 10], [0, 10], [1, 10], [100, 10]]), style.clone())]),
        [100, 20],
    );
    assert_eq!(picture.at(74, 10), [0.0, 130.0, 125.0, 255.0]);
    for (x, width) in [(4, 2.0), (49, 9.9), (95, 18.0)] {
        let inked: f64 = (0..20).map(|y| picture.opacity(x, y) / 255.0).sum();
        assert!((inked - width).abs() <= 2.0 / 64.0, "{inked} at {x}");
    }
    let wave =
        Curve::catmull_rom(&[[10.0, 40.0], [50.0, 15.0], [90.0, 45.0], [140.0, 25.0]], 0.5, false);
    let scene = scene_of([(wave.unwrap(), style.dashes(&[30.0, 4.0], Units::Pixels))]);
    assert_like_reference("varying", &scene, [155, 60], flat([155, 60]), 0.02);
}

#[test]
fn widths_are_in_pixels_or_in_the_world() {
    let view = View::new([4, 40], Affine::scaling(4.0, 4.0)).pixel_ratio(1.5);
    for (units, width) in [(Units::Pixels, 3.0), (Units::World, 16.0)] {
        let style = Style::stroke(Stroke::new(2.0), BLACK).width_units(units).group(3);
        let mut scene = scene_of([(lines(&[[-1, 2], [2, 2]]), style)]);
        scene.set_transform(3, Affine::scaling(2.0, 2.0)).unwrap();
        let picture = Easel::new(&gpu(), [4, 40]).paint(&scene, &view);
        let inked: f64 = (0..40).map(|y| picture.opacity(2, y) / 255.0).sum();
        assert!((inked - width).abs() < 0.01, "{inked} for {units:?}");
    }
}

#[test]
fn cusps_and_dots_keep_their_width() {
    let view = View::new([150, 150], Affine::translation(20.0, 20.0));
    let style = Style::stroke(Stroke::new(12.0).join(Join::Round).cap(Cap::Round), HALF);
    for (index, curve) in degenerate().into_iter().enumerate() {
        let scene = scene_of([(curve, style.clone())]);
        assert_like_reference(&format!("degenerate {index}"), &scene, [150, 150], view, 0.02);
    }
    for (cap, area) in CAPS.into_iter().zip([0.0, 100.0, 78.5]) {
        let dot = (lines(&[[8, 8], [8, 8]]), Style::stroke(Stroke::new(10.0).cap(cap), BLACK));
        let inked: f64 =
            painted(&scene_of([dot]), [16, 16]).pixels.iter().map(|p| p[3] / 255.0).sum();
        assert!((inked - area).abs() < 0.5, "{inked} for {cap:?}");
    }
}

#[test]
fn fills_match_the_reference_and_tiny_skia() {
    let size = [121, 100];
    // A star that leaves the view on every side, a ring, and an open curve.
    let curves = [
        lines(&[[60, -20], [105, 130], [-25, 30], [150, 30], [10, 125]]),
        Curve::b_spline(&[[10.0, 5.0], [115.0, 10.0], [110.0, 99.0], [5.0, 90.0]], true).unwrap(),
        cubic([[5, 95], [20, 40], [50, 120], [70, 80]]),
    ];
    for (rule, skia_rule) in [
        (FillRule::NonZero, tiny_skia::FillRule::Winding),
        (FillRule::EvenOdd, tiny_skia::FillRule::EvenOdd),
    ] {
        let mut scene = Scene::new();
        scene.push_shape(&Curves::from_iter(&curves), Style::fill(rule, HALF)).unwrap();
        assert_like_reference(&format!("{rule:?}"), &scene, size, flat(size), 0.02);
        let truth = supersampled(size, HALF, |pixmap, paint, scale| {
            pixmap.fill_path(&skia_path(&curves), paint, skia_rule, scale, None);
        });
        painted(&scene, size).assert_near(&truth, &format!("{rule:?}, skia"), 0.5, 12.0);
    }
    let point = |i: u32| {
        let angle = f64::from(i) / 9000.0 * std::f64::consts::TAU;
        let radius = 40.0 + 15.0 * (9.0 * angle).sin();
        [60.0 + radius * angle.cos(), 50.0 + radius * angle.sin()]
    };
    let flower = Curve::lines(&(0..9000).map(point).collect::<Vec<_>>()).unwrap();
    let scene = scene_of([(flower, Style::fill(FillRule::EvenOdd, BLACK))]);
    assert_like_reference("flower", &scene, size, flat(size), 0.005);
}

#[test]
fn every_kind_of_target_gets_the_same_picture() {
    let (gpu, size) = (gpu(), [64, 48]);
    let arch = (
        cubic([[4, 44], [10, 0], [50, 0], [60, 44]]),
        Style::stroke(Stroke::new(7.0), [200, 90, 30, 180]),
    );
    let scene = scene_of([arch]);
    let view = flat(size).tolerance(0.005);
    let half = |bytes: &[u8]| {
        let bits = u16::from_le_bytes([bytes[0], bytes[1]]);
        f64::from(f32::from_bits(u32::from(bits) << 13)) * 2.0_f64.powi(112) * 255.0
    };
    let light = |code: f64| {
        255.0
            * if code <= 10.0 {
                code / 255.0 / 12.92
            } else {
                ((code / 255.0 + 0.055) / 1.055).powf(2.4)
            }
    };
    for (format, samples) in [
        (Format::Bgra8Unorm, 1),
        (Format::Rgba8UnormSrgb, 1),
        (Format::Bgra8UnormSrgb, 1),
        (Format::Rgba16Float, 1),
        (Format::Rgba8Unorm, 4),
    ] {
        let mut painter = gpu.painter(PaintTarget::new(format).samples(samples)).unwrap();
        let textures = [samples, 1].map(|samples| attachment(&gpu, format, size, samples));
        let [target, resolved] =
            textures.each_ref().map(|texture| texture.create_view(&Default::default()));
        submit(&gpu, |encoder| {
            painter.prepare(encoder, &scene, &view).unwrap();
            painter.draw_into(encoder, &target, Some(Colour::TRANSPARENT)).unwrap();
            if samples > 1 {
                pass(encoder, &target, Some(&resolved), None);
            }
        });
        let bytes = read_texture(&gpu, &textures[usize::from(samples > 1)]);
        if format != Format::Rgba16Float {
            let stored = ImageView::new(&bytes, size[0], size[1], 4).unwrap();
            scene.compare(&view, format, stored).unwrap().check().unwrap();
        }
        let mut picture = match format {
            Format::Rgba16Float => Picture::from_samples(size, bytes.chunks(2).map(half)),
            _ => Picture::from_samples(size, bytes.into_iter().map(f64::from)),
        };
        for pixel in &mut picture.pixels {
            if format.remove_srgb_suffix() == Format::Bgra8Unorm {
                pixel.swap(0, 2);
            }
            if format != format.remove_srgb_suffix() {
                pixel[..3].iter_mut().for_each(|code| *code = light(*code));
            }
        }
        picture.assert_near(
            &Picture::reference(&scene, &view, format),
            &format!("{format:?}"),
            1.0,
            3.0 + MISCOUNT * 180.0 / 255.0,
        );
        let is_linear = format == Format::Rgba16Float || format != format.remove_srgb_suffix();
        let red = 180.0 / 255.0 * if is_linear { light(200.0) } else { 200.0 };
        assert!((picture.at(31, 11)[0] - red).abs() < 1.0, "{format:?}");
    }
}

#[test]
fn a_picture_is_measured_against_the_reference_with_a_stated_bound() {
    let bar = (lines(&[[0, 4], [8, 4]]), Style::stroke(Stroke::new(4.0), BLACK));
    let (scene, view) = (scene_of([bar]), flat([8, 8]).tolerance(0.1));
    let mut bytes: Vec<u8> =
        painted(&scene, [8, 8]).pixels.as_flattened().iter().map(|x| *x as u8).collect();
    let compare = |bytes: &[u8], height| {
        scene.compare(&view, Format::Rgba8Unorm, ImageView::new(bytes, 8, height, 4)?)
    };
    let difference = compare(&bytes, 8).unwrap();
    assert!(difference.largest() < 0.01 && (difference.bound() - 71.2).abs() < 0.1, "{difference}");
    bytes[4 * (8 * 4 + 5) + 3] = 180;
    assert_says(compare(&bytes, 8).unwrap().check(), "reference 75.0000");
    assert_says(compare(&bytes[..128], 4), "the view is 8×8");
}

#[test]
fn a_device_with_too_few_storage_buffers_has_no_painter() {
    let few = crate::support::gpu_with(wgpu::Limits::downlevel_defaults());
    assert_says(few.painter(Format::Rgba8Unorm), "8 storage buffers in a compute shader");
    let deep = PaintTarget::new(Format::Rgba8Unorm).depth(tested(wgpu::CompareFunction::Less));
    assert_says(few.painter(deep), "5 storage buffers in a vertex or fragment shader");
    // See `own_gpu`.
    std::mem::forget(few);
}

#[test]
fn wrong_styles_views_and_targets_are_errors_that_change_nothing() {
    let solid = Style::stroke(Stroke::new(2.0), BLACK);
    let mut scene = scene_of([(lines(&[[0, 4], [8, 4]]), solid.clone())]);
    let curves = Curves::from_iter(random_cubics(2, 8.0));
    let before = painted(&scene, [8, 8]);
    for (style, words) in [
        (Style::stroke(Stroke::new(f32::NAN), BLACK), "shape 2: the width must be finite"),
        (Style::stroke(Stroke::new(1.0).join(Join::Miter(0.5)), BLACK), "miter limit"),
        (Style::fill(FillRule::NonZero, [0.0, 0.0, 0.0, 255.0]), "its opacity from 0 to 1"),
        (
            Style::fill(FillRule::NonZero, BLACK).dashes(&[1.0], Units::World),
            "a fill has no dashes",
        ),
        (solid.clone().dashes(&[0.0, 0.0], Units::World), "not all 0"),
        (solid.clone().dashes(&[3.0, -1.0], Units::World), "at least 0"),
        (solid.clone().dash_offset(f64::INFINITY), "the dash offset is inf"),
        (solid.clone().widths(&[(0.5, 1.0), (0.2, 1.0)]), "0.2 follows 0.5"),
        (solid.clone().colours(&[(1.5, BLACK)]), "must rise from 0 to 1"),
        (solid.clone().group(u32::MAX), "a group's number must be under"),
    ] {
        assert_says(scene.push_curves(&curves, &[solid.clone(), style]), words);
    }
    assert_says(scene.push_curves(&curves, &[]), "0 styles for 2 shapes");
    assert_says(scene.set_curves(0, &curves), "no shapes 0..2");
    assert_says(scene.set_shape(usize::MAX, &curves), "the scene has 1 shapes");
    assert_says(scene.set_styles(1..2, &[solid]), "no shapes 1..2");
    assert_says(scene.set_transform(0, Affine::scaling(f64::NAN, 1.0)), "must be finite");

    let mut easel = Easel::new(&gpu(), [8, 8]);
    let mut encoder = gpu().device().create_command_encoder(&Default::default());
    for (view, words) in [
        (flat([0, 8]), "has no pixels"),
        (flat([8, 1 << 20]), "textures have sides of at most"),
        (flat([8, 8]).tolerance(0.0), "tolerance must be from"),
        (flat([8, 8]).pixel_ratio(f64::NAN), "pixel ratio"),
        (View::new([8, 8], Affine::scaling(1e300, 1.0)), "must be finite in f32"),
        (View::camera([8, 8], [[0.0; 4]; 4]), "a w of 0 everywhere"),
        (View::camera([8, 8], [[1.0; 4]; 4]), "has no inverse"),
    ] {
        assert_says(easel.painter.prepare(&mut encoder, &scene, &view), words);
    }
    let other = attachment(&gpu(), Format::Rgba16Float, [8, 8], 1).create_view(&Default::default());
    assert_says(easel.painter.draw_into(&mut encoder, &other, None), "the target is Rgba16Float");
    assert_says(gpu().painter(Format::R8Uint), "an RGB or RGBA target");
    assert_says(gpu().painter(PaintTarget::new(Format::Rgba8Unorm).samples(3)), "ample");
    assert!(easel.paint(&scene, &flat([8, 8])) == before && before.opacity(4, 4) == 255.0);
    let wider = attachment(&gpu(), Format::Rgba8Unorm, [9, 8], 1).create_view(&Default::default());
    assert_says(easel.painter.draw_into(&mut encoder, &wider, None), "the target is 9×8");
}
