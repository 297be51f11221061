//! A scene's picture: its shapes as polygons on the screen, supersampled.

mod fill;
mod pen;
mod polyline;
mod scanlines;
mod stroke;

use crate::paint::{Encoding, Mark, Projection, Shape};
use crate::{FillRule, Image, Scene, parallel};

/// In pixels from the middle of the view.
type Vector = [f64; 2];

/// Part of a shape, in one colour. Where a shape's regions overlap, only the last counts.
struct Region {
    /// Each is closed.
    outlines: Vec<Vec<Vector>>,
    rule: FillRule,
    /// Premultiplied.
    colour: [f64; 4],
}

fn regions(scene: &Scene, shape: &Shape, view: &Projection, encoding: Encoding) -> Vec<Region> {
    let style = &shape.style;
    let flatten = |curve: usize| polyline::flatten(&scene.store, curve, style, view);
    let lines: Vec<_> = shape.curves.clone().map(flatten).collect();
    match style.mark {
        Mark::Stroke(pen) => stroke::regions(&lines, style, pen, view, encoding),
        Mark::Fill(rule) => {
            let outlines = lines.iter().map(|line| fill::outline(line, view)).collect();
            vec![Region {
                outlines,
                rule,
                colour: style.colour.premultiplied(encoding).map(f64::from),
            }]
        }
    }
}

pub(crate) fn paint(
    scene: &Scene,
    projections: &[Projection],
    encoding: Encoding,
    picture: &mut Image<f32>,
) {
    let shapes = parallel::map(&scene.shapes, |shape| {
        let view = &projections[shape.style.group as usize];
        (regions(scene, shape, view, encoding), view.clip)
    });
    scanlines::paint(&shapes, picture);
}
