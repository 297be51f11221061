//! What a drawing has beside its curves: the page, groups, names and paints.

use super::colour::Colour;
use crate::{Affine, Curve};
use std::ops::Range;
use std::sync::Arc;

/// An SVG's frame.
#[derive(Clone, Debug)]
pub(super) struct Page {
    /// The width and the height, each with the name of its unit. That of pixels may be empty.
    pub sides: [(f64, &'static str); 2],
    /// Both, in the unit of the width. An SVG output is drawn in that.
    pub size: [f64; 2],
    /// From the drawing's unit to that one.
    pub scale: f64,
    pub names: Names,
    pub background: Option<Colour>,
    /// The gradients, as markup.
    pub definitions: String,
}

/// A step through the drawing, in the order of painting.
#[derive(Clone, Debug)]
pub(super) enum Item {
    OpenGroup(Names, Compositing),
    CloseGroup,
    Shape(Box<Shape>),
}

/// What an element is called. All of it is plain text.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Names {
    pub attributes: Vec<(&'static str, String)>,
    /// Its `title` and its `desc`.
    pub children: Vec<(&'static str, String)>,
}

impl Names {
    pub const ID: &str = "id";
    pub const LABEL: &str = "inkscape:label";
    pub const MODE: &str = "inkscape:groupmode";
    /// Where Inkscape, Illustrator, Affinity and web pages keep the name that a person gave.
    pub const LABELS: [&str; 4] = [Self::LABEL, "data-name", "serif:id", "aria-label"];
    pub const NAMESPACES: [(&str, &str); 2] = [
        ("inkscape", "http://www.inkscape.org/namespaces/inkscape"),
        ("serif", "http://www.serif.com/"),
    ];

    pub fn get(&self, key: &str) -> Option<&str> {
        let mut all = self.attributes.iter().chain(&self.children);
        all.find(|(known, _)| *known == key).map(|(_, text)| text.as_str())
    }

    pub fn label(&self) -> Option<&str> {
        Self::LABELS.into_iter().chain(["title"]).find_map(|key| self.get(key))
    }
}

/// How a finished group or shape joins what is under it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Compositing {
    pub opacity: f32,
    pub blend_mode: &'static str,
    pub is_isolated: bool,
}

impl Compositing {
    pub const NORMAL: Self = Self { opacity: 1.0, blend_mode: "normal", is_isolated: false };
}

/// Curves that are painted together.
#[derive(Clone, Debug)]
pub(super) struct Shape {
    pub curves: Range<usize>,
    pub names: Arc<Names>,
    /// Whether `<use>` or a marker made it, so that its names are another element's.
    pub is_copy: bool,
    pub layer: Option<Arc<str>>,
    /// None for a curve of JSON that states no paints.
    pub appearance: Option<Appearance>,
    pub clip: Option<Arc<ClipPath>>,
}

/// What is inside any of some shapes, and inside another clip too.
#[derive(Debug)]
pub(super) struct ClipPath {
    pub shapes: Vec<ClipShape>,
    pub within: Option<Arc<ClipPath>>,
}

#[derive(Debug)]
pub(super) struct ClipShape {
    pub curves: Vec<Curve>,
    pub rule: &'static str,
    pub within: Option<Arc<ClipPath>>,
}

#[derive(Clone, Debug)]
pub(super) struct Appearance {
    /// From the space that its lengths and gradients are in to the drawing's.
    pub map: Affine,
    pub fill: Option<Paint>,
    pub fill_rule: &'static str,
    pub stroke: Option<Stroke>,
    pub strokes_first: bool,
    pub shape_rendering: &'static str,
    pub compositing: Compositing,
}

impl Appearance {
    pub fn paints(&self) -> impl Iterator<Item = &Paint> {
        self.fill.iter().chain(self.stroke.iter().map(|stroke| &stroke.paint))
    }

    pub fn is_painted(&self) -> bool {
        self.compositing.opacity > 0.0 && self.paints().any(|paint| paint.opacity > 0.0)
    }

    /// From its stroke's lengths to the drawing's. For a stretched stroke it is a mean.
    pub fn stroke_scale(&self) -> f64 {
        let [[a, b, _], [c, d, _]] = self.map.rows;
        let pixel = self.stroke.as_ref().and_then(|stroke| stroke.pixel);
        pixel.unwrap_or_else(|| (a * d - b * c).abs().sqrt())
    }
}

#[derive(Clone, Debug)]
pub(super) struct Paint {
    pub source: PaintSource,
    /// With the alpha of its colour.
    pub opacity: f32,
}

impl Paint {
    pub fn plain(colour: Colour) -> Self {
        Self { source: PaintSource::Colour(colour), opacity: colour.alpha }
    }

    pub fn is_gradient(&self) -> bool {
        matches!(self.source, PaintSource::Gradient { .. })
    }
}

#[derive(Clone, Debug)]
pub(super) enum PaintSource {
    Colour(Colour),
    /// `name` is its id in the input, and `id` that among the page's definitions.
    Gradient {
        name: Arc<str>,
        id: Arc<str>,
        fallback: Option<Colour>,
    },
    /// A pattern, or whatever else is known only by its id.
    Unknown {
        name: Arc<str>,
    },
}

#[derive(Clone, Debug)]
pub(super) struct Stroke {
    pub paint: Paint,
    pub width: f64,
    pub cap: &'static str,
    pub join: &'static str,
    pub miter_limit: f64,
    pub dashes: Option<Box<Dashes>>,
    /// If its lengths are pixels of the page under any transform, a pixel in the drawing's unit.
    pub pixel: Option<f64>,
}

#[derive(Clone, Debug)]
pub(super) struct Dashes {
    pub lengths: Arc<[f64]>,
    pub offset: f64,
    /// The path's whole length on their scale, if they have one of their own.
    pub path_length: Option<f64>,
}
