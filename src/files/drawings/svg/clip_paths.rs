//! Clip paths and viewports, as curves in the drawing's space.

use super::cascade::Cascade;
use super::style::Style;
use super::xml::{self, Node};
use super::{shapes, values};
use crate::files::drawings::contents::{ClipPath, ClipShape};
use crate::files::drawings::digits;
use crate::{Affine, Curve, Limits, Result};
use roxmltree::NodeId;
use std::collections::HashMap;
use std::sync::Arc;

/// Clip paths may clip each other this deep. One that goes on refers to itself.
const MOST_LEVELS: usize = 8;

pub(super) type Clip = Option<Arc<ClipPath>>;

/// An element that may be clipped.
#[derive(Clone, Copy)]
pub(super) struct Clipped {
    /// From its space to the drawing's.
    pub map: Affine,
    pub viewport: [f64; 2],
    /// The box around it, if it is a shape.
    pub bounds: Option<[[f64; 2]; 2]>,
}

/// All that a clip depends on: its element, the bits of its map and viewport, and the clip around it.
type Key = (NodeId, [[u64; 3]; 2], [u64; 2], Option<*const ClipPath>);

pub(super) struct ClipPaths<'a> {
    cascade: &'a Cascade<'a>,
    limits: &'a Limits,
    /// If not, each only gets a warning.
    pub are_kept: bool,
    /// Each holds the clip that its key points to.
    known: HashMap<Key, Arc<ClipPath>>,
    /// The elements and spans that have been read.
    copied: usize,
}

/// Curves under a map.
pub(super) fn placed(curves: Vec<Curve>, map: Affine) -> Result<Vec<Curve>> {
    let place = |[x, y, z]: [f64; 3]| {
        let [x, y] = digits::apply(map, [x, y]);
        [x, y, z]
    };
    curves.into_iter().map(|curve| curve.mapped(place)).collect()
}

/// A clip, narrowed to a viewport of this size. `map` leads from that to the drawing's space.
pub(super) fn with_viewport(within: Clip, [width, height]: [f64; 2], map: Affine) -> Result<Clip> {
    let frame = Curve::lines(&[[0.0, 0.0], [width, 0.0], [width, height], [0.0, height]])?;
    let shape = ClipShape { curves: placed(vec![frame], map)?, rule: "nonzero", within: None };
    Ok(Some(Arc::new(ClipPath { shapes: vec![shape], within })))
}

impl<'a> ClipPaths<'a> {
    pub fn new(cascade: &'a Cascade<'a>, limits: &'a Limits, are_kept: bool) -> Self {
        Self { cascade, limits, are_kept, known: HashMap::new(), copied: 0 }
    }

    /// A clip, narrowed by an element's own clip path.
    pub fn narrowed(&mut self, within: Clip, style: &Style, element: Clipped) -> Result<Clip> {
        self.narrowed_at(0, within, style, element)
    }

    fn narrowed_at(
        &mut self,
        level: usize,
        within: Clip,
        style: &Style,
        mut element: Clipped,
    ) -> Result<Clip> {
        let Some(value) = &style.properties.clip_path else { return Ok(within) };
        let cascade = self.cascade;
        let left_out = |what: &str| {
            cascade.warnings.left_out(what);
            Ok(within.clone())
        };
        if !self.are_kept {
            return left_out("clipping (see --clip)");
        }
        let node = values::url(value).and_then(|url| cascade.ids.find(url));
        let Some(node) = node.filter(|node| xml::tag(*node) == "clipPath" && level < MOST_LEVELS)
        else {
            return left_out(
                "clipping by what is no clipPath in the file, or by one that clips itself",
            );
        };
        let targets = node.children().flat_map(|child| [Some(child), cascade.ids.linked(child)]);
        let outer = element;
        if xml::attribute(node, "clipPathUnits") == Some("objectBoundingBox") {
            let Some([[x0, y0], [x1, y1]]) = element.bounds else {
                return left_out("clipping of a group in units of its box");
            };
            element.map =
                Affine::from_rows([[x1 - x0, 0.0, x0], [0.0, y1 - y0, y0]]).then(element.map);
        }
        let key = (
            node.id(),
            element.map.rows.map(|row| row.map(f64::to_bits)),
            element.viewport.map(f64::to_bits),
            within.as_ref().map(Arc::as_ptr),
        );
        if let Some(known) = self.known.get(&key) {
            return Ok(Some(known.clone()));
        }
        self.count(1 + node.children().count())?;
        if targets.flatten().any(|child| xml::tag(child) == "text") {
            return left_out("clipping by text");
        }
        let style = cascade.style_in_place(node);
        element.map = style.properties.transform.then(element.map);
        let mut shapes = Vec::new();
        for child in node.children().filter(|child| shapes::is_drawn(*child)) {
            shapes.extend(self.shape(level, child, &style, element)?);
        }
        let within = self.narrowed_at(level + 1, within, &style, outer)?;
        let clip = Arc::new(ClipPath { shapes, within });
        // What a clip path is itself clipped by may depend on the element's box.
        if style.properties.clip_path.is_none() {
            self.known.insert(key, clip.clone());
        }
        Ok(Some(clip))
    }

    fn count(&mut self, more: usize) -> Result<()> {
        self.copied += more;
        self.limits.check_copies("its clip paths", self.copied as f64)
    }

    /// A child of a clip path, if it is a shape that shows, or a `<use>` of one.
    fn shape(
        &mut self,
        level: usize,
        mut node: Node<'a>,
        parent: &Style<'a>,
        mut place: Clipped,
    ) -> Result<Option<ClipShape>> {
        let cascade = self.cascade;
        let (mut style, mut within) = (cascade.style(node, parent), None);
        place.bounds = None;
        let target = cascade.ids.linked(node).filter(|_| xml::tag(node) == "use");
        if let Some(target) = target.filter(|_| style.properties.is_displayed) {
            let [x, y] = style.ruler(place.viewport).pair([style.properties.x, style.properties.y]);
            place.map = Affine::translation(x, y).then(style.properties.transform).then(place.map);
            within = self.narrowed_at(level + 1, None, &style, place)?;
            (node, style) = (target, cascade.style(target, &style));
        }
        let properties = &style.properties;
        if !shapes::is_shape(node) || !properties.is_displayed || properties.visibility != "visible"
        {
            return Ok(None);
        }
        let outline =
            shapes::outline(node, properties, style.ruler(place.viewport), cascade.warnings)?;
        self.count(outline.vertices.len())?;
        place.map = properties.transform.then(place.map);
        place.bounds = Some(outline.bounds()).filter(|_| !outline.curves.is_empty());
        let within = self.narrowed_at(level + 1, within, &style, place)?;
        Ok(Some(ClipShape {
            curves: placed(outline.curves, place.map)?,
            rule: properties.clip_rule,
            within,
        }))
    }
}
