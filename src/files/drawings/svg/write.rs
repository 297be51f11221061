//! Polylines as SVG.

use crate::Affine;
use crate::files::drawings::colour::Colour;
use crate::files::drawings::contents::{
    Appearance, Compositing, Item, Names, Page, Paint, PaintSource, Shape, Stroke,
};
use crate::files::drawings::digits::number;
use crate::files::drawings::{FlatDrawing, digits};
use crate::files::text::{XmlText, write_list};
use std::fmt;
use std::io::{Result, Write};

const OPEN: &str = r#"<svg xmlns="http://www.w3.org/2000/svg""#;

/// Displays a map as a transform.
pub(super) struct Matrix(pub Affine);

impl fmt::Display for Matrix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [[a, c, e], [b, d, g]] = self.0.rows.map(|row| row.map(number));
        write!(f, "matrix({a} {b} {c} {d} {e} {g})")
    }
}

/// The space that the output is drawn in.
#[derive(Clone, Copy)]
struct Space {
    /// From the drawing's. It only scales and shifts.
    map: Affine,
    is_in_pixels: bool,
}

pub(in crate::files::drawings) fn write(flat: &FlatDrawing, out: &mut impl Write) -> Result<()> {
    let drawing = flat.drawing();
    write!(out, "{OPEN}")?;
    let names = drawing.items.iter().filter_map(|item| match item {
        Item::OpenGroup(names, _) => Some(names),
        Item::Shape(shape) => Some(&*shape.names),
        Item::CloseGroup => None,
    });
    let keys = names
        .chain(drawing.page.iter().map(|page| &page.names))
        .flat_map(|names| &names.attributes);
    for (prefix, namespace) in Names::NAMESPACES {
        if keys.clone().any(|(key, _)| key.starts_with(prefix)) {
            write!(out, r#" xmlns:{prefix}="{namespace}""#)?;
        }
    }
    let space = match &drawing.page {
        Some(page) => write_page(page, out)?,
        None => write_frame(flat, out)?,
    };
    drawing.for_each_item(|item| match item {
        Item::OpenGroup(names, compositing) => {
            write!(out, "<g")?;
            write_compositing(*compositing, out)?;
            write_names(names, out)?;
            writeln!(out)
        }
        Item::CloseGroup => writeln!(out, "</g>"),
        Item::Shape(shape) => write_shape(flat, shape, space, out),
    })?;
    writeln!(out, "</svg>")
}

/// Ends a start tag with an element's names, and adds those that are its children.
fn write_names(names: &Names, out: &mut impl Write) -> Result<()> {
    for (key, text) in &names.attributes {
        write!(out, r#" {key}="{}""#, XmlText(text))?;
    }
    write!(out, ">")?;
    names
        .children
        .iter()
        .try_for_each(|(key, text)| write!(out, "<{key}>{}</{key}>", XmlText(text)))
}

fn write_page(page: &Page, out: &mut impl Write) -> Result<Space> {
    let [width, height] = page.sides.map(|(side, unit)| format!("{}{unit}", number(side)));
    let [w, h] = page.size.map(number);
    write!(out, r#" width="{width}" height="{height}" viewBox="0 0 {w} {h}""#)?;
    if let Some(Colour { codes: [red, green, blue], alpha, .. }) = page.background {
        write!(out, r#" style="background-color:rgba({red},{green},{blue},{alpha})""#)?;
    }
    write_names(&page.names, out)?;
    writeln!(out)?;
    if !page.definitions.is_empty() {
        writeln!(out, "<defs>\n{}</defs>", page.definitions)?;
    }
    Ok(Space {
        map: Affine::scaling(page.scale, page.scale),
        is_in_pixels: page.sides[0].1.is_empty(),
    })
}

/// For curves that came with no page: a frame that fits them, and black lines for those with no paints.
fn write_frame(flat: &FlatDrawing, out: &mut impl Write) -> Result<Space> {
    let count = flat.drawing().curves.len();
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
    let [x, y] = map.apply(low).map(|x| number(x - extent / 50.0));
    let size = [0, 1].map(|i| high[i] - low[i] + extent / 25.0);
    let [w, h] = size.map(number);
    let [width, height] = size.map(|side| match flat.drawing().unit {
        Some(unit) => format!("{}{unit}", number(side)),
        None => (side / extent * 800.0).round().to_string(),
    });
    let line = number(extent / 500.0);
    write!(out, r#" width="{width}" height="{height}" viewBox="{x} {y} {w} {h}" "#)?;
    writeln!(
        out,
        r#"fill="none" stroke="black" stroke-width="{line}" stroke-linejoin="round" stroke-linecap="round">"#
    )?;
    Ok(Space { map, is_in_pixels: false })
}

fn write_compositing(compositing: Compositing, out: &mut impl Write) -> Result<()> {
    let Compositing { opacity, blend_mode, is_isolated } = compositing;
    if opacity < 1.0 {
        write!(out, r#" opacity="{opacity}""#)?;
    }
    if blend_mode != "normal" || is_isolated {
        let isolation = if is_isolated { "isolate" } else { "auto" };
        write!(out, r#" style="mix-blend-mode:{blend_mode};isolation:{isolation}""#)?;
    }
    Ok(())
}

fn write_shape(
    flat: &FlatDrawing,
    shape: &Shape,
    space: Space,
    out: &mut impl Write,
) -> Result<()> {
    write!(out, "<path")?;
    let mut map = space.map;
    if let Some(appearance) = &shape.appearance {
        map = write_appearance(appearance, space, out)?;
        if appearance.stroke.is_none() && flat.drawing().page.is_none() {
            write!(out, r#" stroke="none""#)?;
        }
    }
    write!(out, r#" d=""#)?;
    for curve in shape.curves.clone() {
        write!(out, "M")?;
        write_list(out, flat.vertices(curve), " ", |out, [x, y, _]| {
            let [x, y] = digits::apply(map, [x, y]).map(number);
            write!(out, "{x},{y}")
        })?;
        out.write_all(if flat.drawing().curves[curve].is_closed() { b"Z" } else { b"" })?;
    }
    if shape.is_copy || *shape.names == Names::default() {
        return writeln!(out, r#""/>"#);
    }
    write!(out, "\"")?;
    write_names(&shape.names, out)?;
    writeln!(out, "</path>")
}

/// Returns the map from the drawing's space to the one that the shape is drawn in.
fn write_appearance(appearance: &Appearance, space: Space, out: &mut impl Write) -> Result<Affine> {
    let Appearance { map, fill, fill_rule, stroke, strokes_first, shape_rendering, compositing } =
        appearance;
    // A stretched stroke has no width on the page, and a gradient belongs to its shape's space.
    let [[a, b, _], [c, d, _]] = map.rows;
    let stretches =
        (a * b + c * d).abs() + (a * a + c * c - b * b - d * d).abs() > 1e-4 * (a * a + c * c);
    let needs_own_space = stretches && stroke.as_ref().is_some_and(|stroke| stroke.pixel.is_none())
        || appearance.paints().any(Paint::is_gradient);
    let back = map.inverse().ok().filter(|_| needs_own_space);
    match fill {
        Some(paint) => {
            write_paint("fill", paint, out)?;
            write!(out, r#" fill-rule="{fill_rule}""#)?
        }
        None => write!(out, r#" fill="none""#)?,
    }
    if let Some(stroke) = stroke {
        // Not every viewer knows the effect, so it is only stated where it changes nothing, or is needed.
        let states_effect = stroke.pixel.is_some() && (back.is_some() || space.is_in_pixels);
        let scale = appearance.stroke_scale() * space.map.rows[0][0];
        write_stroke(stroke, if back.is_some() || states_effect { 1.0 } else { scale }, out)?;
        if states_effect {
            write!(out, r#" vector-effect="non-scaling-stroke""#)?;
        }
    }
    if *strokes_first {
        write!(out, r#" paint-order="stroke""#)?;
    }
    if *shape_rendering != "auto" {
        write!(out, r#" shape-rendering="{shape_rendering}""#)?;
    }
    write_compositing(*compositing, out)?;
    let to_page = map.then(space.map);
    if back.is_some() && to_page != Affine::IDENTITY {
        write!(out, r#" transform="{}""#, Matrix(to_page))?;
    }
    Ok(back.unwrap_or(space.map))
}

fn write_paint(name: &str, Paint { source, opacity }: &Paint, out: &mut impl Write) -> Result<()> {
    let value = match source {
        PaintSource::Colour(colour) => colour.to_string(),
        PaintSource::Gradient { id, fallback: None, .. } => format!("url(#{id})"),
        PaintSource::Gradient { id, fallback: Some(colour), .. } => format!("url(#{id}) {colour}"),
        PaintSource::Unknown { .. } => Colour::grey(128).to_string(),
    };
    write!(out, r#" {name}="{value}" {name}-opacity="{opacity}""#)
}

fn write_stroke(stroke: &Stroke, scale: f64, out: &mut impl Write) -> Result<()> {
    let Stroke { paint, width, cap, join, miter_limit, dashes, .. } = stroke;
    write_paint("stroke", paint, out)?;
    let [width, limit] = [digits::product(*width, scale), *miter_limit].map(number);
    write!(
        out,
        r#" stroke-width="{width}" stroke-linecap="{cap}" stroke-linejoin="{join}" stroke-miterlimit="{limit}""#
    )?;
    let Some(dashes) = dashes else { return Ok(()) };
    let scaled =
        |length: f64| number(digits::product(length, dashes.path_length.map_or(scale, |_| 1.0)));
    write!(out, r#" stroke-dasharray=""#)?;
    write_list(out, dashes.lengths.iter(), " ", |out, length| write!(out, "{}", scaled(*length)))?;
    write!(out, r#"" stroke-dashoffset="{}""#, scaled(dashes.offset))?;
    dashes.path_length.map_or(Ok(()), |length| write!(out, r#" pathLength="{}""#, number(length)))
}
