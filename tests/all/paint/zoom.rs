//! The painter at any zoom, and far from the origin.

use crate::support::curves::{mixed, random_cubics};
use crate::support::painting::*;
use crate::support::{assert_says, random, small_gpu};
use respline::{
    Affine, Cap, Curve, Curves, FillRule, Join, Scene, Stroke, Style, Units, View, wgpu,
};

const SIZE: [u32; 2] = [96, 64];
const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Unorm;
const ZOOMS: [f64; 7] = [1.0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6];
const MAP: [f64; 2] = [500_000.0, 4_600_000.0];

fn round(width: f32) -> Style {
    Style::stroke(Stroke::new(width).join(Join::Round).cap(Cap::Round), [20, 90, 160])
}

fn looking_at([x, y]: [f64; 2], zoom: f64, [width, height]: [u32; 2]) -> View {
    let middle = Affine::translation(f64::from(width) / 2.0, f64::from(height) / 2.0);
    let turned = Affine::translation(-x, -y).then(Affine::rotation(20.0));
    View::new([width, height], turned.then(Affine::scaling(zoom, zoom)).then(middle))
}

fn point_on(curve: &Curve, t: f64) -> [f64; 2] {
    let [x, y, _] = curve.point(t);
    [x, y]
}

fn on_the_map(curve: &Curve) -> Curve {
    curve.relative_to([-MAP[0], -MAP[1], 0.0]).unwrap()
}

/// Cubics of up to 100 units, all over a square of 1,000.
fn scattered(count: usize) -> Vec<Curve> {
    let mut random = random(5);
    let moved =
        |curve: Curve| curve.relative_to([-900.0 * random(), -900.0 * random(), 0.0]).unwrap();
    random_cubics(count, 100.0).into_iter().map(moved).collect()
}

#[test]
fn ten_thousand_curves_keep_the_tolerance_at_every_zoom_and_cost_what_is_in_view() {
    let near = scattered(10_000);
    for (name, curves) in [("map", near.iter().map(on_the_map).collect()), ("near", near)] {
        let mut scene = Scene::new();
        scene.push_curves(&Curves::from_iter(&curves), &[round(1.5)]).unwrap();
        let mut easel = Easel::new(&own_gpu(), SIZE);
        for zoom in ZOOMS {
            let view = looking_at(point_on(&curves[77], 0.37), zoom, SIZE);
            let picture = easel.paint(&scene, &view);
            // Where curves overlap, their errors may add.
            let largest = if zoom < 100.0 { 2.0 } else { 1.0 } * 0.1 * 1.42 * 255.0;
            picture.assert_near(
                &Picture::reference(&scene, &view, FORMAT),
                &format!("{name} {zoom}"),
                8.0,
                largest,
            );
            let statistics = easel.painter.statistics();
            let most = if zoom < 1000.0 { 10_000 } else { 100 };
            assert!(!statistics.was_coarse() && statistics.vertices() < most, "{statistics:?}");
            assert_eq!(statistics.vertex_bytes(), 20 * statistics.vertices());
        }
    }
}

#[test]
fn every_family_keeps_the_tolerance_at_every_zoom() {
    let arc = Curve::circular_arc([10.0, 20.0], 70.0, 0.0, 300.0).unwrap();
    let mut easel = Easel::new(&gpu(), SIZE);
    for (index, curve) in mixed::<2>(12).iter().chain([&arc]).map(on_the_map).enumerate() {
        let scene = scene_of([(curve.clone(), round(3.0))]);
        for zoom in [1.0, 1e3, 1e6, 30.0] {
            let view = looking_at(point_on(&curve, 0.41), zoom, SIZE);
            let reference = Picture::reference(&scene, &view, FORMAT);
            let name = format!("family {index} {zoom}");
            easel.paint(&scene, &view).assert_near(&reference, &name, 8.0, 0.1 * 1.42 * 255.0);
        }
    }
}

#[test]
fn fills_and_widths_in_the_world_hold_at_every_zoom() {
    let blob = Curve::b_spline(&[[0.0, 0.0], [90.0, 10.0], [70.0, 80.0], [-10.0, 60.0]], true);
    let blob = on_the_map(&blob.unwrap());
    let line = on_the_map(&lines(&[[-20, 0], [100, 0]]));
    let scene = scene_of([
        (blob.clone(), Style::fill(FillRule::NonZero, [200, 100, 0])),
        (line, round(0.25).width_units(Units::World)),
    ]);
    for zoom in [1.0, 1e2, 1e4, 1e6] {
        let inside = [MAP[0] + 40.0, MAP[1] + 40.0];
        let beside_line = [MAP[0] + 33.3, MAP[1] + 0.125];
        for (place, point) in [point_on(&blob, 0.1), point_on(&blob, 0.6), inside, beside_line]
            .into_iter()
            .enumerate()
        {
            assert_like_reference(
                &format!("world {zoom} {place}"),
                &scene,
                SIZE,
                looking_at(point, zoom, SIZE),
                0.1,
            );
        }
    }
}

#[test]
fn dashes_stay_put_as_the_view_moves() {
    let arc = Curve::circular_arc([0.0, 0.0], 70.0, 0.0, 300.0).unwrap();
    for (curve, zoom) in [(&random_cubics(1, 300.0)[0], 1e6), (&arc, 1e6), (&arc, 40.0)] {
        for (units, dash) in [(Units::Pixels, 9.0), (Units::World, 9.0 / zoom)] {
            let scene = scene_of([(curve.clone(), round(3.0).dashes(&[dash], units))]);
            let [x, y] = point_on(curve, 0.63);
            let mut easel = Easel::new(&gpu(), [400, 64]);
            let [left, right] = [300.0, 32.0].map(|middle| {
                let map = Affine::translation(-x, -y).then(Affine::scaling(zoom, zoom));
                let picture = easel.paint(
                    &scene,
                    &View::new([400, 64], map.then(Affine::translation(middle, 32.0))),
                );
                let window = (0..64 * 64).map(|i| picture.at(middle as u32 - 32 + i % 64, i / 64));
                Picture { size: [64, 64], pixels: window.collect() }
            });
            // Rounding may move one sample across an edge.
            left.assert_near(&right, &format!("pan {zoom} {units:?}"), 0.1, 4.0);
            assert!((150..330).contains(&left.errors(&right).inked), "{:?}", left.errors(&right));
        }
    }
    // Dashes in the world are where f64 has them, also on a span that has been halved many times.
    let curve = &random_cubics(1, 300.0)[0];
    for zoom in [1.0, 30.0, 1000.0] {
        let scene = scene_of([(curve.clone(), round(3.0).dashes(&[9.0 / zoom], Units::World))]);
        assert_like_reference(
            &format!("dashes {zoom}"),
            &scene,
            SIZE,
            looking_at(point_on(curve, 0.63), zoom, SIZE),
            0.1,
        );
    }
}

#[test]
fn a_frame_that_does_not_fit_the_device_is_coarse_and_not_blank() {
    let mut scene = Scene::new();
    scene.push_curves(&Curves::from_iter(random_cubics(400, 96.0)), &[round(0.1)]).unwrap();
    let view = flat(SIZE).tolerance(0.005);
    let mut easel = Easel::new(&small_gpu(), SIZE);
    let picture = easel.paint(&scene, &view);
    picture.assert_near(&Easel::new(&gpu(), SIZE).paint(&scene, &view), "coarse", 4.5, 30.0);
    assert!(easel.painter.statistics().was_coarse());
}

#[test]
fn the_room_grows_when_the_estimate_misses() {
    // The samples are all among the many spans that are out of view.
    let hidden =
        Curve::lines(&(0..100_000).map(|i| [f64::from(i), -1e6]).collect::<Vec<_>>()).unwrap();
    let style = Style::stroke(Stroke::new(1000.0), [0, 0, 0, 9]).dashes(&[1e9], Units::World);
    let mut scene = scene_of([(lines(&[[0, -9], [9, -9]]), round(1.0))]);
    scene.push_shape(&Curves::from_iter(random_cubics(400, 1000.0)), style).unwrap();
    scene.push_shape(&Curves::from_iter([hidden]), round(1.0)).unwrap();
    let mut easel = Easel::new(&own_gpu(), [4, 4]);
    let view = View::new([4, 4], Affine::translation(-500.0, -500.0)).tolerance(0.005);
    let coarse = [0, 1].map(|_| {
        assert_eq!(easel.paint(&scene, &view).opacity(2, 2), 9.0);
        easel.painter.statistics().was_coarse()
    });
    assert_eq!(coarse, [true, false], "{:?}", easel.painter.statistics());
}

#[test]
fn extreme_sizes_neither_hang_nor_spoil_the_other_shapes() {
    let mut easel = Easel::new(&gpu(), SIZE);
    let bar = (lines(&[[0, 32], [96, 32]]), Style::stroke(Stroke::new(8.0), [255, 0, 0]).group(1));
    for (size, zoom) in [(1e-30, 1.0), (1e12, 0.0), (1e12, 1e9), (1e29, 1e-20)] {
        let curve =
            Curve::bezier(&[[-size, 3.0], [size, -size], [size, size], [5.0, 9.0]]).unwrap();
        let arc = Curve::circular_arc([0.0, size], size, 0.0, 360.0).unwrap();

        let styles = [
            Style::fill(FillRule::NonZero, [0, 0, 0]),
            Style::stroke(Stroke::new(size as f32), [0, 0, 0]).width_units(Units::World),
            round(2.0).dashes(&[size], Units::Pixels),
        ];
        let shapes = [&curve, &arc].map(|curve| styles.clone().map(|style| (curve.clone(), style)));
        let mut scene = scene_of(shapes.into_iter().flatten().chain([bar.clone()]));
        scene.set_transform(0, Affine::scaling(zoom, zoom)).unwrap();
        assert_eq!(
            easel.paint(&scene, &flat(SIZE)).at(48, 32),
            [255.0, 0.0, 0.0, 255.0],
            "{size} {zoom}"
        );
        let corner = View::new([1, 1], Affine::translation(-48.0, -32.0));
        assert_eq!(Picture::reference(&scene, &corner, FORMAT).at(0, 0), [255.0, 0.0, 0.0, 255.0]);
    }
}

#[test]
fn a_chart_whose_axes_differ_by_many_powers_of_ten_keeps_its_corners_and_dashes() {
    // x is in nanoseconds since 1970.
    let (now, hour) = (1.8e18, 3.6e12);
    let pixels = [[5, 50], [30, 12], [55, 50], [90, 40]];
    let series =
        Curve::lines(&pixels.map(|[x, y]| [now + f64::from(x) * hour, f64::from(y) / 64.0]))
            .unwrap();
    let style = Style::stroke(Stroke::new(6.0), [0, 0, 0]).dashes(&[60.0, 7.0], Units::Pixels);
    let scene = scene_of([(series, style.clone())]);
    let mut easel = Easel::new(&gpu(), SIZE);
    for stretch in [1, 2] {
        let map =
            Affine::translation(-now, 0.0).then(Affine::scaling(f64::from(stretch) / hour, 64.0));
        let plain = scene_of([(lines(&pixels.map(|[x, y]| [x * stretch, y])), style.clone())]);
        easel.paint(&scene, &View::new(SIZE, map)).assert_near(
            &painted(&plain, SIZE),
            "chart",
            0.1,
            // One sample.
            4.0,
        );
    }
}

#[test]
fn a_scene_that_is_too_large_is_an_error_and_the_painter_goes_on() {
    let mut easel = Easel::new(&small_gpu(), SIZE);
    let long = Curve::lines(&(0..12_000).map(|i| [f64::from(i), 9.0]).collect::<Vec<_>>()).unwrap();
    let mut scene = scene_of([(long, round(2.0))]);
    let mut encoder = small_gpu().device().create_command_encoder(&Default::default());
    assert_says(
        easel.painter.prepare(&mut encoder, &scene, &flat(SIZE)),
        "this device binds at most",
    );
    scene.clear();
    assert_eq!(easel.paint(&scene, &flat(SIZE)).opacity(9, 9), 0.0);
    let short = scene_of([(lines(&[[0, 9], [90, 9]]), round(2.0))]);
    assert_eq!(easel.paint(&short, &flat(SIZE)).opacity(9, 9), 255.0);
}
