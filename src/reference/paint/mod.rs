//! A scene's picture: each shape's coverage in turn, laid over what is there.

mod fill;
mod polyline;
mod stroke;

use crate::paint::{Encoding, Mark, Projection};
use crate::{Image, Scene};

/// What a shape has at a pixel.
#[derive(Clone, Copy)]
struct Ink {
    coverage: f64,
    /// The share of the shape's length at which its colour is taken.
    position: f64,
}

/// By row and then column.
type Inks = std::collections::HashMap<[usize; 2], Ink>;

/// The value at a position between stops, if there are any.
fn between<T>(stops: &[(f32, T)], position: f64, value: impl Fn(&T) -> f64) -> Option<f64> {
    let passed = stops.iter().take_while(|(at, _)| f64::from(*at) <= position).count();
    let (start, before) = stops.get(passed.saturating_sub(1))?;
    let (end, after) = &stops[passed.min(stops.len() - 1)];
    let share =
        if end > start { (position - f64::from(*start)) / f64::from(end - start) } else { 0.0 };
    Some((1.0 - share) * value(before) + share * value(after))
}

pub(crate) fn paint(
    scene: &Scene,
    projections: &[Projection],
    encoding: Encoding,
    picture: &mut Image<f32>,
) {
    let size = [picture.width() as usize, picture.height() as usize];
    let pixels = picture.samples_mut().as_chunks_mut::<4>().0;
    for shape in &scene.shapes {
        let style = &shape.style;
        let projection = &projections[style.group as usize];
        let flatten = |curve: usize| polyline::flatten(&scene.store, curve, style, projection);
        let lines: Vec<_> = shape.curves.clone().map(flatten).collect();
        let inks = match style.mark {
            Mark::Stroke(pen) => stroke::cover(&lines, style, pen, projection, size),
            Mark::Fill(rule) => fill::cover(&lines, rule, size),
        };
        for ([row, column], ink) in inks {
            let source: [f64; 4] = std::array::from_fn(|channel| {
                let value =
                    |colour: &crate::Colour| f64::from(colour.premultiplied(encoding)[channel]);
                let varied = between(style.colour_stops(), ink.position, value);
                ink.coverage * varied.unwrap_or_else(|| value(&style.colour))
            });
            for (below, above) in pixels[row * size[0] + column].iter_mut().zip(source) {
                *below = (above + (1.0 - source[3]) * f64::from(*below)) as f32;
            }
        }
    }
}
