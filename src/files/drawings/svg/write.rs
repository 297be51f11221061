//! Polylines as SVG.

use crate::Affine;
use crate::files::drawings::FlatDrawing;
use crate::files::drawings::drawing::{Hole, Markup};
use crate::files::text::{Number, write_list};
use std::io::Write;

/// Black lines in a frame that fits them, for curves that came with no markup.
fn plain_markup(flat: &FlatDrawing) -> Markup {
    let count = flat.drawing.curves.len();
    let (mut low, mut high) = if count == 0 {
        ([0.0; 2], [1.0; 2])
    } else {
        ([f64::INFINITY; 2], [f64::NEG_INFINITY; 2])
    };
    for vertex in (0..count).flat_map(|curve| flat.vertices(curve)) {
        low = [0, 1].map(|i| low[i].min(vertex[i]));
        high = [0, 1].map(|i| high[i].max(vertex[i]));
    }
    let extent = Some((high[0] - low[0]).max(high[1] - low[1]))
        .filter(|extent| *extent > 0.0)
        .unwrap_or(1.0);
    // Viewers work in f32, so a drawing that is far from 0 is moved there.
    let is_far = low[0].abs().max(low[1].abs()) > 1e3 * extent;
    let map = if is_far { Affine::translation(-low[0], -low[1]) } else { Affine::IDENTITY };
    let [x, y] = map.apply(low).map(|x| Number(x - extent / 50.0));
    let size = [0, 1].map(|i| high[i] - low[i] + extent / 25.0);
    let [w, h] = size.map(Number);
    let [width, height] = size.map(|side| (side / extent * 800.0).round());
    let line = Number(extent / 500.0);
    let mut before = format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="{x} {y} {w} {h}" "#
    );
    before += &format!(
        r#"fill="none" stroke="black" stroke-width="{line}" stroke-linejoin="round" stroke-linecap="round">"#
    );
    let holes = (0..count)
        .map(|_| Hole {
            before: std::mem::replace(&mut before, "\"/>".into()) + "\n<path d=\"",
            map,
        })
        .collect();
    Markup { holes, tail: before + "\n</svg>\n" }
}

pub(in crate::files::drawings) fn write<W: Write>(
    flat: &FlatDrawing,
    out: &mut W,
) -> std::io::Result<()> {
    let plain = if flat.drawing.markup.is_none() { plain_markup(flat) } else { Markup::default() };
    let markup = flat.drawing.markup.as_ref().unwrap_or(&plain);
    for (index, (Hole { before, map }, curve)) in
        markup.holes.iter().zip(&flat.drawing.curves).enumerate()
    {
        write!(out, "{before}M")?;
        write_list(out, flat.vertices(index), " ", |out, [x, y, _]| {
            let [x, y] = map.apply([x, y]).map(Number);
            write!(out, "{x},{y}")
        })?;
        out.write_all(if curve.is_closed() { b"Z" } else { b"" })?;
    }
    out.write_all(markup.tail.as_bytes())
}
