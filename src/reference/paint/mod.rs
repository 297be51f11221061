//! A scene's picture: its shapes as polygons on the screen, supersampled.

mod fill;
mod pen;
mod polyline;
mod scanlines;
mod stroke;

use crate::paint::{Encoding, Mark, Projection, Shape};
use crate::{FillRule, Image, Result, Scene, parallel};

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

fn regions(
    scene: &Scene,
    shape: &Shape,
    view: &Projection,
    encoding: Encoding,
) -> Result<Vec<Region>> {
    let style = &shape.style;
    let (batch, curves) = shape.curves(&scene.store)?;
    let flatten = |curve: usize| polyline::flatten(&batch, curve, style, view);
    let lines: Vec<_> = curves.clone().map(flatten).collect();
    Ok(match style.mark {
        Mark::Stroke(pen) => stroke::regions(&lines, style, pen, view, encoding),
        Mark::Fill(rule) => {
            let outline =
                |(line, curve)| fill::outline(line, &fill::feet(&batch, curve, style), view);
            let outlines = lines.iter().zip(curves).map(outline).collect();
            let colour = style.colour.premultiplied(encoding).map(f64::from);
            vec![Region { outlines, rule, colour }]
        }
    })
}

pub(crate) fn paint(
    scene: &Scene,
    projections: &[Projection],
    encoding: Encoding,
    picture: &mut Image<f32>,
) -> Result<()> {
    let shown =
        scene.order.shapes().map(|shape| &scene.shapes[shape]).filter(|shape| !shape.is_hidden);
    let shapes = parallel::try_map(shown, |shape| {
        let view = shape.projection(&projections[shape.style.group as usize]);
        Ok((regions(scene, shape, &view, encoding)?, view.clip))
    })?;
    scanlines::paint(&shapes, picture);
    Ok(())
}
