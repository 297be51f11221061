//! The truth by tiny-skia.

use crate::support::painting::Picture;
use respline::{Cap, Curve, Join};

pub const JOINS: [Join; 3] = [Join::Miter(4.0), Join::Bevel, Join::Round];
pub const CAPS: [Cap; 3] = [Cap::Butt, Cap::Square, Cap::Round];

pub fn skia_path(curves: &[Curve]) -> tiny_skia::Path {
    let mut path = tiny_skia::PathBuilder::new();
    for curve in curves {
        for span in 0..curve.spans() {
            let p: Vec<_> =
                curve.span_points(span).unwrap().iter().map(|p| p.map(|x| x as f32)).collect();
            if span == 0 {
                path.move_to(p[0][0], p[0][1]);
            }
            match p[1..] {
                [a] => path.line_to(a[0], a[1]),
                [a, b] => path.quad_to(a[0], a[1], b[0], b[1]),
                [a, b, c] => path.cubic_to(a[0], a[1], b[0], b[1], c[0], c[1]),
                _ => unreachable!(),
            }
        }
        if curve.is_closed() {
            path.close();
        }
    }
    path.finish().unwrap()
}

/// tiny-skia's picture at 8 times the size, averaged down.
pub fn supersampled(
    [width, height]: [u32; 2],
    [r, g, b, a]: [u8; 4],
    draw: impl FnOnce(&mut tiny_skia::Pixmap, &tiny_skia::Paint, tiny_skia::Transform),
) -> Picture {
    let mut large = tiny_skia::Pixmap::new(8 * width, 8 * height).unwrap();
    let mut paint = tiny_skia::Paint { force_hq_pipeline: true, ..Default::default() };
    paint.set_color_rgba8(r, g, b, a);
    draw(&mut large, &paint, tiny_skia::Transform::from_scale(8.0, 8.0));
    let mut sums = vec![0.0; (4 * width * height) as usize];
    for (y, row) in large.data().chunks(32 * width as usize).enumerate() {
        for (i, sample) in row.iter().enumerate() {
            sums[(y / 8 * width as usize + i / 32) * 4 + i % 4] += f64::from(*sample) / 64.0;
        }
    }
    Picture::from_samples([width, height], sums)
}

pub fn skia_stroke(width: f32, join: Join, cap: Cap) -> tiny_skia::Stroke {
    use tiny_skia::{LineCap, LineJoin};
    let line_join = [LineJoin::Miter, LineJoin::Bevel, LineJoin::Round]
        [JOINS.iter().position(|known| *known == join).unwrap()];
    let line_cap = [LineCap::Butt, LineCap::Square, LineCap::Round]
        [CAPS.iter().position(|known| *known == cap).unwrap()];
    tiny_skia::Stroke { width, line_join, line_cap, ..Default::default() }
}

pub fn skia_strokes(
    curves: &[Curve],
    stroke: &tiny_skia::Stroke,
    size: [u32; 2],
    colour: [u8; 4],
) -> Picture {
    supersampled(size, colour, |pixmap, paint, scale| {
        for curve in curves.chunks(1) {
            pixmap.stroke_path(&skia_path(curve), paint, stroke, scale, None);
        }
    })
}
