//! The size of an SVG, and the map from its content to the drawing's unit.

use super::lengths::{Length, Unit, absolute};
use super::style::Style;
use super::values;
use super::viewport::Viewport;
use super::warnings::Warnings;
use super::xml::{self, Node};
use crate::error::ensure;
use crate::files::LengthUnit;
use crate::files::drawings::contents::Page;
use crate::files::drawings::digits;
use crate::{Affine, Curve, Result};
use svgtypes::ViewBox;

/// The side of a page that has neither a size nor a `viewBox`, as far as percentages go.
const DEFAULT_SIDE: f64 = 100.0;

/// A length in an absolute unit.
#[derive(Clone, Copy)]
struct Side {
    number: f64,
    unit_name: &'static str,
    unit_size: f64,
}

impl Side {
    fn pixels(number: f64) -> Self {
        Self { number, unit_name: "", unit_size: LengthUnit::Pixel.size() }
    }

    fn measured_in(self, unit_size: f64) -> f64 {
        self.number * self.unit_size / unit_size
    }
}

pub(super) struct Frame {
    sides: [Side; 2],
    /// Whether the file leaves its size to its content.
    is_open: bool,
    unit: LengthUnit,
    /// With its size in the drawing's unit.
    pub viewport: Viewport,
}

impl Frame {
    pub fn new(root: Node, style: &Style, unit: LengthUnit, warnings: &Warnings) -> Result<Self> {
        let view_box: Option<ViewBox> = xml::parsed(root, "viewBox", warnings);
        let whole = view_box.map_or([DEFAULT_SIDE; 2], |ViewBox { w, h, .. }| [w, h]);
        // Any other size in CSS is for the web page that the drawing is placed in.
        let is_physical =
            |length: &Length| absolute(length.unit).is_some_and(|(name, _)| !name.is_empty());
        let given: [Option<Length>; 2] =
            [("width", style.properties.width), ("height", style.properties.height)].map(
                |(name, styled)| {
                    styled
                        .filter(is_physical)
                        .or_else(|| values::length(xml::attribute(root, name)?.trim()))
                },
            );
        let side = |axis: usize| {
            given[axis].map(|length| match absolute(length.unit) {
                Some((unit_name, unit_size)) => {
                    Side { number: length.number, unit_name, unit_size }
                }
                None => Side::pixels(style.ruler(whole).along(axis, length)),
            })
        };
        let from_the_other = |axis: usize| {
            let other = side(1 - axis).filter(|_| view_box.is_some())?;
            Some(Side {
                number: digits::product(other.number, whole[axis] / whole[1 - axis]),
                ..other
            })
        };
        let sides = [0, 1].map(|axis| {
            side(axis).or_else(|| from_the_other(axis)).unwrap_or(Side::pixels(whole[axis]))
        });
        let size @ [width, height] = sides.map(|side| side.measured_in(unit.size()));
        ensure!(
            size.iter().all(|side| side.is_normal() && *side > 0.0),
            "not valid SVG: its size is {width}×{height}"
        );
        if unit != LengthUnit::Pixel && sides.iter().all(|side| side.unit_name.is_empty()) {
            let mut comments = root.document().root().children().filter_map(|node| node.text());
            let maker = match comments.any(|text| text.contains("Adobe Illustrator")) {
                true => ", though its maker, Illustrator, counts 72: multiply the lengths by 4/3",
                false => "",
            };
            warnings.add("size", || {
                format!("it states no physical size, so 96 of its units make an inch{maker}")
            });
        }
        let pixel = LengthUnit::Pixel.size() / unit.size();
        let in_pixels = Viewport {
            size,
            fit: Affine::scaling(pixel, pixel),
            content_size: sides.map(|side| side.measured_in(LengthUnit::Pixel.size())),
        };
        let is_relative = |length: &Option<Length>| length.is_none_or(|l| l.unit == Unit::Percent);
        Ok(Self {
            sides,
            is_open: view_box.is_none() && given.iter().any(is_relative),
            unit,
            viewport: view_box.map_or(in_pixels, |_| Viewport::new(root, size, warnings)),
        })
    }

    /// A pixel, in the drawing's unit.
    pub fn pixel(&self) -> f64 {
        LengthUnit::Pixel.size() / self.unit.size()
    }

    /// The page, with no names or paints yet.
    pub fn page(&self, curves: &[Curve]) -> Page {
        let points = curves.iter().flat_map(Curve::control_points);
        let reach = points.fold([0.0_f64; 2], |far, point| [0, 1].map(|i| far[i].max(point[i])));
        let sides = if self.is_open && reach[0] > 0.0 && reach[1] > 0.0 {
            reach.map(|side| Side::pixels(digits::product(side, self.pixel().recip())))
        } else {
            self.sides
        };
        let unit_size = sides[0].unit_size;
        Page {
            sides: sides.map(|side| (side.number, side.unit_name)),
            size: sides.map(|side| digits::product(side.number, side.unit_size / unit_size)),
            scale: self.unit.size() / unit_size,
            names: Default::default(),
            background: None,
            definitions: String::new(),
        }
    }
}
