//! The `labels` of a JSON file: for each polyline, its names, its paints and whether it is closed.

use super::colour::Colour;
use super::contents::{Appearance, Compositing, Item, Names, Paint, PaintSource, Shape, Stroke};
use super::{Drawing, digits};
use crate::error::{ensure, invalid};
use crate::{Affine, Curve, Result};
use serde_json::Value;
use std::io::Write;
use std::sync::Arc;

const KEYS: [&str; 9] =
    ["id", "label", "layer", "shape", "closed", "fill", "fill-rule", "stroke", "stroke-width"];

/// One polyline's entry, as it is read.
pub(super) struct Label {
    /// Neighbours with the same number are one shape, which the first of them describes.
    number: Option<f64>,
    is_closed: bool,
    shape: Shape,
}

fn read_paint(text: &str) -> Result<Paint> {
    if let Some(name) = text.strip_prefix("url(#").and_then(|rest| rest.strip_suffix(')')) {
        return Ok(Paint { source: PaintSource::Unknown { name: name.into() }, opacity: 1.0 });
    }
    Colour::parse(text).map(Paint::plain).ok_or_else(|| invalid!("\"{text}\" is not a colour"))
}

/// A key's value, if it has one that is not null.
fn field<'a, T>(
    label: &'a Value,
    key: &str,
    kind: &str,
    read: impl FnOnce(&'a Value) -> Option<T>,
) -> Result<Option<T>> {
    let wrong = || invalid!("{key} must be {kind}, not {}", label[key]);
    (!label[key].is_null()).then(|| read(&label[key]).ok_or_else(wrong)).transpose()
}

impl Label {
    pub fn read(label: &Value) -> Result<Self> {
        let keys = label.as_object().ok_or_else(|| invalid!("an object is needed"))?;
        for key in keys.keys() {
            let all = KEYS.join(", ");
            ensure!(KEYS.contains(&key.as_str()), "unknown key \"{key}\"; a label has {all}");
        }
        let text = |key: &str| field(label, key, "text", Value::as_str);
        let mut names = Names::default();
        names.attributes.extend(text("id")?.map(|id| (Names::ID, id.into())));
        names.attributes.extend(text("label")?.map(|label| (Names::LABEL, label.into())));
        let fill_rule = field(label, "fill-rule", "nonzero or evenodd", |value| {
            ["nonzero", "evenodd"].into_iter().find(|rule| value == rule)
        })?;
        let width = field(label, "stroke-width", "a number from 0 up", |value| {
            value.as_f64().filter(|width| *width >= 0.0)
        })?;
        let stroke = |paint: Paint| Stroke {
            paint,
            width: width.unwrap_or(1.0),
            cap: "round",
            join: "round",
            miter_limit: 4.0,
            dashes: None,
            pixel: None,
        };
        let appearance = Appearance {
            map: Affine::IDENTITY,
            fill: text("fill")?.map(read_paint).transpose()?,
            fill_rule: fill_rule.unwrap_or("nonzero"),
            stroke: text("stroke")?.map(read_paint).transpose()?.map(stroke),
            strokes_first: false,
            shape_rendering: "auto",
            compositing: Compositing::NORMAL,
        };
        let states_paints = keys.contains_key("fill") || keys.contains_key("stroke");
        Ok(Self {
            number: field(label, "shape", "a number", Value::as_f64)?,
            is_closed: field(label, "closed", "true or false", Value::as_bool)?.unwrap_or(false),
            shape: Shape {
                curves: 0..0,
                names: Arc::new(names),
                is_copy: false,
                layer: text("layer")?.map(Arc::from),
                appearance: states_paints.then_some(appearance),
                clip: None,
            },
        })
    }
}

/// The drawing of curves and their labels. `scale` is what the curves have been scaled by.
pub(super) fn labelled(
    curves: Vec<Curve>,
    labels: Vec<Label>,
    scale: f64,
    painted_only: bool,
) -> Result<Drawing> {
    let (found, needed) = (labels.len(), curves.len());
    ensure!(found == needed, "there are {found} labels for {needed} curves");
    let mut drawing = Drawing::default();
    let mut shapes: Vec<Shape> = Vec::new();
    let mut last_number = None;
    for (curve, Label { number, is_closed, mut shape }) in curves.into_iter().zip(labels) {
        if painted_only && shape.appearance.as_ref().is_some_and(|looks| !looks.is_painted()) {
            continue;
        }
        let index = drawing.curves.len();
        drawing.curves.push(if is_closed { curve.close() } else { curve });
        match shapes.last_mut() {
            Some(last) if number.is_some() && number == last_number => last.curves.end += 1,
            _ => {
                if let Some(appearance) = &mut shape.appearance {
                    appearance.map = Affine::scaling(scale, scale);
                }
                shapes.push(Shape { curves: index..index + 1, ..shape });
            }
        }
        last_number = number;
    }
    let is_unknown = |paint: &Paint| matches!(paint.source, PaintSource::Unknown { .. });
    if shapes
        .iter()
        .flat_map(|shape| &shape.appearance)
        .flat_map(Appearance::paints)
        .any(is_unknown)
    {
        drawing
            .warnings
            .push("gradients and patterns have only a name, and are painted grey".into());
    }
    drawing.items = in_layers(shapes);
    Ok(drawing)
}

/// Puts each run of shapes in a group for its layer.
fn in_layers(shapes: Vec<Shape>) -> Vec<Item> {
    let mut items = Vec::new();
    let mut layer: Option<Arc<str>> = None;
    let mut ids = std::collections::HashSet::new();
    for mut shape in shapes {
        if shape.layer != layer {
            items.extend(layer.map(|_| Item::CloseGroup));
            layer = shape.layer.clone();
            items.extend(layer.as_deref().map(|name| {
                let attributes = vec![(Names::MODE, "layer".into()), (Names::LABEL, name.into())];
                Item::OpenGroup(Names { attributes, ..Names::default() }, Compositing::NORMAL)
            }));
        }
        shape.is_copy = shape.names.get(Names::ID).is_some_and(|id| !ids.insert(id.to_owned()));
        items.push(Item::Shape(Box::new(shape)));
    }
    items.extend(layer.map(|_| Item::CloseGroup));
    items
}

fn paint_value(paint: Option<&Paint>) -> Value {
    let text = |paint: &Paint| match (&paint.source, (255.0 * paint.opacity).round() as u8) {
        (PaintSource::Colour(colour), 255) => colour.to_string(),
        (PaintSource::Colour(colour), alpha) => format!("{colour}{alpha:02x}"),
        (PaintSource::Gradient { name, .. } | PaintSource::Unknown { name }, _) => {
            format!("url(#{name})")
        }
    };
    paint.map(text).into()
}

fn paint_keys(appearance: &Appearance) -> String {
    let Appearance { fill, fill_rule, stroke, .. } = appearance;
    let mut keys = format!(r#", "fill": {}"#, paint_value(fill.as_ref()));
    if fill.is_some() {
        keys += &format!(r#", "fill-rule": "{fill_rule}""#);
    }
    keys += &format!(r#", "stroke": {}"#, paint_value(stroke.as_ref().map(|stroke| &stroke.paint)));
    if let Some(stroke) = stroke {
        let width = digits::product(stroke.width, appearance.stroke_scale());
        keys += &format!(r#", "stroke-width": {}"#, digits::number(width));
    }
    keys
}

/// Writes the keys that follow the polylines.
pub(super) fn write(drawing: &Drawing, out: &mut impl Write) -> std::io::Result<()> {
    if let Some(unit) = drawing.unit {
        write!(out, r#", "units": "{unit}""#)?;
    }
    write!(out, r#", "labels": ["#)?;
    let mut number = 0;
    drawing.for_each_item(|item| {
        let Item::Shape(shape) = item else { return Ok(()) };
        let [id, label, layer] =
            [shape.names.get(Names::ID), shape.names.label(), shape.layer.as_deref()]
                .map(Value::from);
        let names = format!(r#""id": {id}, "label": {label}, "layer": {layer}, "shape": {number}"#);
        let paints = shape.appearance.as_ref().map(paint_keys).unwrap_or_default();
        number += 1;
        shape.curves.clone().try_for_each(|curve| {
            let separator = if curve == 0 { "" } else { "," };
            let closed = drawing.curves[curve].is_closed();
            write!(out, "{separator}\n{{{names}, \"closed\": {closed}{paints}}}")
        })
    })?;
    write!(out, "\n]")
}
