//! Gradients, written again with nothing left to look up.

use super::cascade::Cascade;
use super::lengths::{Length, Ruler, Unit};
use super::values;
use super::write::Matrix;
use super::xml::{self, Node};
use crate::Affine;
use crate::files::drawings::colour::Colour;
use crate::files::drawings::digits::number;
use roxmltree::NodeId;
use std::collections::HashMap;
use std::fmt::Write;
use std::sync::Arc;

/// The most gradients that take their attributes from one another.
const LONGEST_CHAIN: usize = 32;

/// Each attribute of the geometry, its axis if it has one, and its default as a percentage.
type Geometry = &'static [(&'static str, Option<usize>, Option<f64>)];
const LINEAR: Geometry = &[
    ("x1", Some(0), Some(0.0)),
    ("y1", Some(1), Some(0.0)),
    ("x2", Some(0), Some(100.0)),
    ("y2", Some(1), Some(0.0)),
];
const RADIAL: Geometry = &[
    ("cx", Some(0), Some(50.0)),
    ("cy", Some(1), Some(50.0)),
    ("r", None, Some(50.0)),
    ("fx", Some(0), None),
    ("fy", Some(1), None),
    ("fr", None, None),
];

pub(super) fn is_gradient(node: Node) -> bool {
    matches!(xml::tag(node), "linearGradient" | "radialGradient")
}

#[derive(Default)]
pub(super) struct Gradients {
    pub markup: String,
    /// The new id of each gradient, for a viewport of each size. None if it has no stops.
    ids: HashMap<(NodeId, [u64; 2]), Option<Arc<str>>>,
    last_number: usize,
}

impl Gradients {
    /// The id of the gradient's definition, which is written the first time.
    pub fn define<'a>(
        &mut self,
        node: Node<'a>,
        viewport: [f64; 2],
        cascade: &Cascade<'a>,
    ) -> Option<Arc<str>> {
        let key = (node.id(), viewport.map(f64::to_bits));
        if !self.ids.contains_key(&key) {
            let id = markup(node, viewport, cascade).map(|rest| {
                let id = loop {
                    self.last_number += 1;
                    let id = format!("gradient{}", self.last_number);
                    if !cascade.ids.has(&id) {
                        break id;
                    }
                };
                let name = xml::tag(node);
                self.markup += &format!("<{name} id=\"{id}\"{rest}</{name}>\n");
                Arc::from(id)
            });
            self.ids.insert(key, id);
        }
        self.ids[&key].clone()
    }
}

/// All that comes between the id and the end tag.
fn markup<'a>(node: Node<'a>, viewport: [f64; 2], cascade: &Cascade<'a>) -> Option<String> {
    let warnings = cascade.warnings;
    let next = |node: &Node| cascade.ids.linked(*node).filter(|next| is_gradient(*next));
    let chain: Vec<Node> = std::iter::successors(Some(node), next).take(LONGEST_CHAIN).collect();
    let holder =
        |name: &str| chain.iter().copied().find(|node| xml::attribute(*node, name).is_some());
    let text = |name: &str| xml::attribute(holder(name)?, name).map(str::trim);
    let style = cascade.style_in_place(node);
    if style.properties.is_linear {
        warnings.left_out("color-interpolation, so that gradients blend in sRGB");
    }

    let is_absolute = text("gradientUnits") == Some("userSpaceOnUse");
    let units = if is_absolute { "userSpaceOnUse" } else { "objectBoundingBox" };
    let spread =
        text("spreadMethod").and_then(|text| values::keyword(text, &["reflect", "repeat"]));
    let transform = text("gradientTransform").map(|text| {
        values::transform(text).unwrap_or_else(|| {
            warnings.not_understood("gradientTransform", text);
            Affine::IDENTITY
        })
    });
    let transform =
        Some(style.properties.transform).filter(|map| *map != Affine::IDENTITY).or(transform);
    let mut markup = format!(
        r#" gradientUnits="{units}" gradientTransform="{}" spreadMethod="{}""#,
        Matrix(transform.unwrap_or(Affine::IDENTITY)),
        spread.unwrap_or("pad")
    );
    let ruler: Ruler = style.ruler(if is_absolute { viewport } else { [1.0; 2] });
    for (name, axis, default) in if xml::tag(node) == "linearGradient" { LINEAR } else { RADIAL } {
        let given: Option<Length> =
            holder(name).and_then(|holder| xml::parsed(holder, name, warnings));
        if let Some(length) = given.or(default.map(|number| Length::new(number, Unit::Percent))) {
            let value =
                axis.map_or_else(|| ruler.diagonal(length), |axis| ruler.along(axis, length));
            write!(markup, r#" {name}="{}""#, number(value)).ok()?;
        }
    }
    markup += ">";

    let stops_of = |node: Node<'a>| node.children().filter(|child| xml::tag(*child) == "stop");
    let parent = *chain.iter().find(|node| stops_of(**node).next().is_some())?;
    let inherited = cascade.style_in_place(parent);
    for stop in stops_of(parent) {
        let style = cascade.style(stop, &inherited).properties;
        let colour = style.colour_of(style.stop_colour, warnings).unwrap_or(Colour::BLACK);
        let offset = xml::attribute(stop, "offset").and_then(|text| values::share(text.trim()));
        let (offset, opacity) = (offset.unwrap_or(0.0), colour.alpha * style.stop_opacity);
        write!(
            markup,
            r#"<stop offset="{offset}" stop-color="{colour}" stop-opacity="{opacity}"/>"#
        )
        .ok()?;
    }
    Some(markup)
}
