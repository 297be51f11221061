//! What a change to a scene costs, and that the painter's copy follows it.

use crate::support::curves::{mixed, random_cubics};
use crate::support::painting::*;
use crate::support::random;
use respline::{Affine, Curve, Curves, FillRule, Scene, Stroke, Style, Units, View};

const SIZE: [u32; 2] = [64, 64];

fn thin(colour: [u8; 3]) -> Style {
    Style::stroke(Stroke::new(1.0), colour)
}

/// Cubics in f32, which take 32 bytes each.
#[cfg(feature = "self-test")]
fn cubics(count: usize, seed: u64) -> Curves {
    let mut random = random(seed);
    let cubics: Vec<_> =
        (0..count).map(|_| [[0; 2]; 4].map(|p| p.map(|_| 64.0 * random() as f32))).collect();
    let mut curves = Curves::new();
    curves.push_cubics(&cubics).unwrap();
    curves
}

#[cfg(feature = "self-test")]
#[test]
fn a_change_uploads_only_itself_and_creates_nothing() {
    let gpu = own_gpu();
    let mut easel = Easel::new(&gpu, SIZE);
    let mut scene = Scene::new();
    scene.push_curves(&cubics(300, 1), &[thin([0, 0, 0]).group(1)]).unwrap();
    let mut frame = |scene: &Scene, view: View| {
        let picture = easel.paint(scene, &view);
        let counters = gpu.device().get_internal_counters().hal;
        let objects = [
            &counters.buffers,
            &counters.textures,
            &counters.bind_groups,
            &counters.render_pipelines,
        ];
        let objects = objects.map(|counter| counter.read());
        assert!(picture == Easel::new(&self::gpu(), SIZE).paint(scene, &view));
        (easel.painter.statistics().uploaded_bytes(), objects)
    };
    let (first, objects) = frame(&scene, flat(SIZE));
    assert!(first > 300 * (32 + 24 + 24) && objects[3] > 0);
    let mut expect =
        |scene: &Scene, view: View, bytes: usize| assert_eq!(frame(scene, view), (bytes, objects));
    expect(&scene, flat(SIZE), 0);
    // Its record, and a style that no other shape has.
    scene.set_styles(299..300, &[thin([255, 0, 0])]).unwrap();
    expect(&scene, flat(SIZE), 24 + 32);
    scene.set_curves(280, &cubics(10, 2)).unwrap();
    expect(&scene, flat(SIZE), 10 * 32);
    scene.set_curves(0, &cubics(300, 3)).unwrap();
    expect(&scene, flat(SIZE), 300 * 32);
    scene.set_transform(1, Affine::translation(3.0, 0.0)).unwrap();
    expect(&scene, flat(SIZE), 96);
    // The curve, its span, its shape, its place in the order, and the new counts.
    scene.push_curves(&cubics(1, 4), &[thin([0, 0, 255])]).unwrap();
    expect(&scene, flat(SIZE), 32 + 24 + 24 + 4 + 80 + 2 * 12);
    expect(&scene, View::new(SIZE, Affine::scaling(2.0, 2.0)), 2 * 96);
}

#[test]
fn moving_dashes_and_a_rebuilt_scene_upload_little() {
    let mut easel = Easel::new(&gpu(), SIZE);
    let curves = Curves::from_iter(random_cubics(50, 64.0));
    let mut scene = Scene::new();
    let mut uploads = Vec::new();
    for (offset, zoom) in [(0.0, 1.0), (0.0, 1.0), (2.5, 1.0), (2.5, 1.7)] {
        scene.clear();
        scene
            .push_shape(&curves, thin([0, 0, 0]).dashes(&[4.0], Units::Pixels).dash_offset(offset))
            .unwrap();
        easel.paint(&scene, &View::new(SIZE, Affine::scaling(zoom, zoom)));
        uploads.push(easel.painter.statistics().uploaded_bytes());
    }
    assert_eq!(uploads[1..], [0, 20, 96]);
}

#[test]
fn after_any_edits_a_kept_painter_paints_as_a_new_one() {
    let pool: Vec<_> = mixed::<2>(24).into_iter().chain(mixed::<3>(6)).collect();
    let mut random = random(9);
    let mut pick = |count: usize| (random() * count as f64) as usize;
    let mut easel = Easel::new(&gpu(), SIZE);
    let mut scene = Scene::new();
    // The same shapes, kept plainly.
    let mut shapes: Vec<(Curves, Style)> = Vec::new();
    let mut compared = 0;
    for step in 0..120 {
        let curves: Curves = (0..pick(4)).map(|_| &pool[pick(pool.len())]).collect();
        let colour = [0; 3].map(|_| pick(256) as u8);
        let stops: Vec<_> = (0..=400).map(|i| (i as f32 / 400.0, colour)).collect();
        let style = match pick(4) {
            0 => Style::fill(FillRule::EvenOdd, colour),
            1 => thin(colour).dashes(&[3.0 + pick(9) as f64], Units::Pixels),
            2 => thin(colour).colours(&stops),
            _ => thin(colour),
        };
        let shape = pick(shapes.len());
        match if shapes.len() < 3 { 0 } else { pick(9) } {
            0 | 1 => {
                scene.push_shape(&curves, style.clone()).unwrap();
                shapes.push((curves, style));
            }
            2..=4 => {
                scene.set_shape(shape, &curves).unwrap();
                shapes[shape].0 = curves;
            }
            5..=7 => {
                scene.set_styles(shape..shape + 1, std::slice::from_ref(&style)).unwrap();
                shapes[shape].1 = style;
            }
            _ => {
                scene.truncate(shape);
                shapes.truncate(shape);
            }
        }
        let view = View::new(SIZE, Affine::scaling(0.6, if step % 40 < 20 { 0.6 } else { 0.3 }));
        let picture = easel.paint(&scene, &view);
        if step % 8 == 7 && picture.pixels.iter().any(|pixel| pixel[3] > 0.0) {
            compared += 1;
            let mut fresh = Scene::new();
            for (curves, style) in &shapes {
                fresh.push_shape(curves, style.clone()).unwrap();
            }
            // Rational spans may keep a finer fit from an earlier view.
            picture.assert_near(
                &Easel::new(&gpu(), SIZE).paint(&fresh, &view),
                &format!("edit {step}"),
                2.0,
                72.0,
            );
        }
    }
    assert!(compared >= 10, "{compared}");
    scene.clear();
    assert!(easel.paint(&scene, &flat(SIZE)).pixels.iter().all(|pixel| *pixel == [0.0; 4]));
}

#[test]
fn an_exact_circle_uploads_what_four_cubics_do() {
    let circle = Curve::circular_arc([20.1, 30.1], 2.0, 0.0, 360.0).unwrap();
    let uploaded = [100, 101].map(|count| {
        let scene =
            scene_of(vec![(circle.clone(), Style::fill(FillRule::NonZero, [0, 0, 0])); count]);
        let mut easel = Easel::new(&gpu(), SIZE);
        easel.paint(&scene, &flat(SIZE));
        easel.painter.statistics().uploaded_bytes()
    });
    // Thirteen points in f64, four spans and a shape.
    assert_eq!(uploaded[1] - uploaded[0], 13 * 16 + 4 * 24 + 28);
}
