//! What both renderers paint.

use crate::common::random;
use kurbo::{Affine, BezPath, Cap, Join, Point, Rect, Shape as _, Stroke};
use resvg::usvg::{self, tiny_skia_path::PathSegment};

pub const SIZE: [u32; 2] = [1280, 720];
const WIDTH: f64 = SIZE[0] as f64;
const HEIGHT: f64 = SIZE[1] as f64;

pub enum Mark {
    Stroke(Stroke),
    NonZero,
    EvenOdd,
}

/// In pixels, at a zoom of 1.
pub struct Shape {
    pub path: BezPath,
    pub mark: Mark,
    pub colour: [u8; 4],
}

/// A scene's name, and how to make it. A drawing that is absent gives nothing.
pub type Case = (&'static str, fn() -> Option<Vec<Shape>>);

pub const CASES: [Case; 7] = [
    ("10,000 strokes", || Some(strokes())),
    ("the tiger", || drawing("Ghostscript_Tiger")),
    ("text (fonts-12)", || drawing("fonts-12")),
    ("Nehab's waves", || drawing("nehab_waves")),
    ("an area chart of 100,000 points", || Some(chart())),
    ("10,000 squares in one fill", || Some(squares())),
    ("a map of 10,000 parcels", || Some(parcels())),
];

/// The view zooms and pans a little with each frame.
pub fn view(frame: u32) -> Affine {
    let time = f64::from(frame);
    Affine::translate((-3.3 * time, -1.7 * time)) * Affine::scale(1.0 + 0.005 * time)
}

fn pen(width: f64) -> Stroke {
    Stroke::new(width).with_caps(Cap::Butt).with_join(Join::Bevel)
}

fn opaque(random: &mut impl FnMut() -> f64) -> [u8; 4] {
    [random(), random(), random(), 1.0].map(|x| (255.0 * x) as u8)
}

fn polyline(points: impl IntoIterator<Item = (f64, f64)>) -> BezPath {
    let mut path = BezPath::new();
    for point in points {
        if path.elements().is_empty() { path.move_to(point) } else { path.line_to(point) }
    }
    path
}

fn strokes() -> Vec<Shape> {
    let mut random = random(3);
    let stroke = |_| {
        let (left, top) = (random() * (WIDTH - 30.0), random() * (HEIGHT - 30.0));
        let [a, b, c, d] = [0; 4].map(|_| (left + 30.0 * random(), top + 30.0 * random()));
        let mut path = polyline([a]);
        path.curve_to(b, c, d);
        Shape { path, mark: Mark::Stroke(pen(2.0)), colour: opaque(&mut random) }
    };
    (0..10_000).map(stroke).collect()
}

/// A noisy series, with its area filled and its line stroked.
fn chart() -> Vec<Shape> {
    let mut random = random(4);
    let mut noise = 0.0;
    let point = |i: u32| {
        let x = WIDTH * f64::from(i) / 100_000.0;
        noise = 0.99 * noise + 8.0 * (random() - 0.5);
        (x, HEIGHT * (0.5 + 0.2 * (x / 97.0).sin() + 0.1 * (x / 23.0).sin()) + noise)
    };
    let line = polyline((0..100_000).map(point));
    let mut area = line.clone();
    area.line_to((WIDTH, HEIGHT));
    area.line_to((0.0, HEIGHT));
    area.close_path();
    vec![
        Shape { path: area, mark: Mark::NonZero, colour: [0, 114, 178, 100] },
        Shape { path: line, mark: Mark::Stroke(pen(1.0)), colour: [0, 114, 178, 255] },
    ]
}

fn squares() -> Vec<Shape> {
    let mut random = random(5);
    let square = |_| Rect::from_origin_size((WIDTH * random(), HEIGHT * random()), (3.0, 3.0));
    let path = (0..10_000).map(square).flat_map(|square| square.path_elements(0.1)).collect();
    vec![Shape { path, mark: Mark::NonZero, colour: [0, 0, 0, 255] }]
}

/// Opaque octagons that share their borders.
fn parcels() -> Vec<Shape> {
    let mut random = random(6);
    let corner = |i: u32| {
        let [x, y] = [i % 201, i / 201].map(|step| f64::from(step) + 0.6 * (random() - 0.5));
        (x * WIDTH / 200.0, y * HEIGHT / 200.0)
    };
    let corners: Vec<(f64, f64)> = (0..201 * 201).map(corner).collect();
    let parcel = |i: usize| {
        let first = 2 * (i / 100 * 201 + i % 100);
        let mut path = polyline([0, 1, 2, 203, 404, 403, 402, 201].map(|k| corners[first + k]));
        path.close_path();
        Shape { path, mark: Mark::NonZero, colour: opaque(&mut random) }
    };
    (0..10_000).map(parcel).collect()
}

fn solid(paint: &usvg::Paint, opacity: usvg::Opacity) -> [u8; 4] {
    let usvg::Paint::Color(colour) = paint else { panic!("the drawings have solid colours") };
    [colour.red, colour.green, colour.blue, opacity.to_u8()]
}

fn add_path(shapes: &mut Vec<Shape>, source: &usvg::Path, to_pixels: Affine) {
    let usvg::Transform { sx, kx, tx, ky, sy, ty } = source.abs_transform();
    let map = to_pixels * Affine::new([sx, ky, kx, sy, tx, ty].map(f64::from));
    let at = |point: usvg::tiny_skia_path::Point| map * Point::from((point.x, point.y));
    let mut path = BezPath::new();
    for segment in source.data().segments() {
        match segment {
            PathSegment::MoveTo(a) => path.move_to(at(a)),
            PathSegment::LineTo(a) => path.line_to(at(a)),
            PathSegment::QuadTo(a, b) => path.quad_to(at(a), at(b)),
            PathSegment::CubicTo(a, b, c) => path.curve_to(at(a), at(b), at(c)),
            PathSegment::Close => path.close_path(),
        }
    }
    if let Some(fill) = source.fill() {
        let mark =
            if fill.rule() == usvg::FillRule::EvenOdd { Mark::EvenOdd } else { Mark::NonZero };
        shapes.push(Shape {
            path: path.clone(),
            mark,
            colour: solid(fill.paint(), fill.opacity()),
        });
    }
    if let Some(stroke) = source.stroke() {
        let width = f64::from(stroke.width().get()) * map.determinant().abs().sqrt();
        let mark = Mark::Stroke(pen(width).with_join(Join::Miter));
        shapes.push(Shape { path, mark, colour: solid(stroke.paint(), stroke.opacity()) });
    }
}

fn add_group(shapes: &mut Vec<Shape>, group: &usvg::Group, to_pixels: Affine) {
    for child in group.children() {
        match child {
            usvg::Node::Group(group) => add_group(shapes, group, to_pixels),
            usvg::Node::Path(path) => add_path(shapes, path, to_pixels),
            _ => {}
        }
    }
}

/// As large as fits the picture.
fn drawing(name: &str) -> Option<Vec<Shape>> {
    let path = format!("{}/../../shared/data/svg/{name}.svg", env!("CARGO_MANIFEST_DIR"));
    let svg = std::fs::read(path).ok()?;
    let tree = usvg::Tree::from_data(&svg, &Default::default(), &Default::default()).ok()?;
    let [width, height] = [tree.size().width(), tree.size().height()].map(f64::from);
    let mut shapes = Vec::new();
    add_group(&mut shapes, tree.root(), Affine::scale((WIDTH / width).min(HEIGHT / height)));
    Some(shapes)
}
