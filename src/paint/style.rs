//! How a shape is painted.

use super::Colour;
use crate::curve::is_in_range;
use crate::error::ensure;
use crate::{Result, Stroke};
use std::sync::Arc;

/// What a width or a dash is measured in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Units {
    /// Pixels, so it keeps its size at any zoom.
    Pixels,
    /// The units of the curve's points, so it grows with the zoom and shrinks with distance.
    World,
}

/// Which points are inside a shape.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FillRule {
    /// Those that its curves wind around, in sum.
    NonZero,
    /// Those that its curves wind around an odd number of times.
    EvenOdd,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Mark {
    Stroke(Stroke),
    Fill(FillRule),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Dashes {
    /// A dash, a gap, a dash and so on, in an even number.
    pub lengths: Vec<f64>,
    pub period: f64,
    pub units: Units,
}

/// Values, each at a share of the way along a curve.
type Stops<T> = Vec<(f32, T)>;

/// What changes along a stroke.
#[derive(Clone, Debug, Default, PartialEq)]
struct Variation {
    dashes: Option<Dashes>,
    colours: Stops<Colour>,
    widths: Stops<f32>,
}

/// A stroke or a fill for a shape in a [`Scene`](crate::Scene), which checks it. Clones are cheap.
///
/// ```
/// use respline::{Cap, Stroke, Style, Units};
/// let route = Style::stroke(Stroke::new(4.0).cap(Cap::Round), [0, 114, 178, 200])
///     .dashes(&[12.0, 8.0], Units::Pixels);
/// let marching = route.clone().dash_offset(3.0);
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Style {
    pub(crate) mark: Mark,
    pub(crate) colour: Colour,
    pub(crate) width_units: Units,
    pub(crate) group: u32,
    pub(crate) dash_offset: f64,
    pub(crate) baseline: Option<f64>,
    variation: Option<Arc<Variation>>,
}

impl Style {
    const GROUPS: u32 = 1 << 20;

    fn new(mark: Mark, colour: Colour) -> Self {
        let width_units = Units::Pixels;
        Self {
            mark,
            colour,
            width_units,
            group: 0,
            dash_offset: 0.0,
            baseline: None,
            variation: None,
        }
    }

    /// A solid stroke, with its width in pixels.
    pub fn stroke(stroke: Stroke, colour: impl Into<Colour>) -> Self {
        Self::new(Mark::Stroke(stroke), colour.into())
    }

    /// A fill of one colour. Open curves are closed by a line.
    pub fn fill(rule: FillRule, colour: impl Into<Colour>) -> Self {
        Self::new(Mark::Fill(rule), colour.into())
    }

    /// Makes a fill the area between each open curve and the line at this y, as in an area chart.
    pub fn baseline(self, y: f64) -> Self {
        Self { baseline: Some(y), ..self }
    }

    /// Sets what the widths are measured in. The pen stays round: a transform that stretches one
    /// way more than another scales a width in the world by its geometric mean.
    pub fn width_units(self, width_units: Units) -> Self {
        Self { width_units, ..self }
    }

    /// Puts the shape in a group, which has [a transform](crate::Scene::set_transform) and may have
    /// [a clip](crate::Scene::set_clip). Groups have
    /// no bearing on the order of painting. Number them from 0, the default, with no gaps: a scene
    /// keeps every group up to the highest that it has seen, and projects each for every new view.
    pub fn group(self, group: u32) -> Self {
        Self { group, ..self }
    }

    fn vary(mut self, change: impl FnOnce(&mut Variation)) -> Self {
        change(Arc::make_mut(self.variation.get_or_insert_default()));
        self.variation = self.variation.filter(|variation| **variation != Variation::default());
        self
    }

    /// Sets the lengths of a dash, a gap, a dash and so on, measured along each curve from its
    /// start. An odd number of them is repeated, as in SVG, and none makes the stroke solid.
    pub fn dashes(self, lengths: &[f64], units: Units) -> Self {
        let lengths = lengths.repeat(1 + lengths.len() % 2);
        let dashes = Dashes { period: lengths.iter().sum(), lengths, units };
        self.vary(|variation| variation.dashes = Some(dashes).filter(|d| !d.lengths.is_empty()))
    }

    /// Sets how far into the dashes a curve starts, in their units. As it grows, they move backward.
    pub fn dash_offset(self, dash_offset: f64) -> Self {
        Self { dash_offset, ..self }
    }

    /// Replaces a stroke's colour by a gradient along it. Each stop has a position from 0 to 1,
    /// which is a share of the length of the shape's longest curve. Lengths are in the world, z
    /// included, unless the stroke has dashes in pixels; then they are on the screen.
    pub fn colours<C: Into<Colour> + Copy>(self, stops: &[(f32, C)]) -> Self {
        let colours = stops.iter().map(|&(position, colour)| (position, colour.into())).collect();
        self.vary(|variation| variation.colours = colours)
    }

    /// Replaces a stroke's width by widths at positions along it, as for [`colours`](Self::colours).
    pub fn widths(self, stops: &[(f32, f32)]) -> Self {
        self.vary(|variation| variation.widths = stops.to_vec())
    }

    pub(crate) fn is_fill(&self) -> bool {
        matches!(self.mark, Mark::Fill(_))
    }

    /// Whether anything depends on the distance along a curve.
    pub(crate) fn is_measured(&self) -> bool {
        self.variation.is_some()
    }

    pub(crate) fn dash_pattern(&self) -> Option<&Dashes> {
        self.variation.as_ref()?.dashes.as_ref()
    }

    /// Whether it has dashes, and one of them holds each curve's start.
    pub(crate) fn starts_in_dash(&self) -> bool {
        self.dash_pattern().is_some_and(|dashes| {
            let mut left = self.dash_offset.rem_euclid(dashes.period);
            let holding = dashes.lengths.iter().position(|length| {
                left -= length;
                left < 0.0
            });
            holding.is_some_and(|index| index % 2 == 0)
        })
    }

    /// Whether distances are measured on the screen.
    pub(crate) fn has_pixel_dashes(&self) -> bool {
        self.dash_pattern().is_some_and(|dashes| dashes.units == Units::Pixels)
    }

    pub(crate) fn colour_stops(&self) -> &[(f32, Colour)] {
        self.variation.as_ref().map_or(&[], |variation| &variation.colours)
    }

    pub(crate) fn width_stops(&self) -> &[(f32, f32)] {
        self.variation.as_ref().map_or(&[], |variation| &variation.widths)
    }

    /// Half the greatest width.
    pub(crate) fn radius(&self) -> f32 {
        let Mark::Stroke(stroke) = self.mark else { return 0.0 };
        let widest = self.width_stops().iter().map(|(_, width)| *width).reduce(f32::max);
        widest.unwrap_or(stroke.width) / 2.0
    }

    /// How far its paint can be from a curve, in radii.
    pub(crate) fn reach(&self) -> f32 {
        match self.mark {
            Mark::Stroke(stroke) => stroke.reach(),
            Mark::Fill(_) => 0.0,
        }
    }

    pub(super) fn check_group(group: u32) -> Result<()> {
        ensure!(
            group < Self::GROUPS,
            "a group's number must be under {}, not {group}",
            Self::GROUPS
        );
        Ok(())
    }

    pub(super) fn check(&self) -> Result<()> {
        Self::check_group(self.group)?;
        self.colour.check()?;
        ensure!(self.dash_offset.is_finite(), "the dash offset is {}", self.dash_offset);
        if let Some(y) = self.baseline {
            ensure!(self.is_fill(), "a stroke has no baseline");
            ensure!(is_in_range(&[y]), "the baseline is {y}; it must be a coordinate");
        }
        let Mark::Stroke(stroke) = self.mark else {
            ensure!(!self.is_measured(), "a fill has no dashes, widths or colours along it");
            return Ok(());
        };
        stroke.check_shape()?;
        if let Some(Dashes { lengths, period, .. }) = self.dash_pattern() {
            ensure!(
                lengths.iter().all(|length| *length >= 0.0) && (1e-30..=1e30).contains(period),
                "dashes and gaps must be finite, at least 0 and not all 0, not {lengths:?}"
            );
        }
        check_stops("colours", self.colour_stops(), Colour::check)?;
        check_stops("widths", self.width_stops(), |width| Stroke::new(*width).check_shape())
    }
}

fn check_stops<T>(name: &str, stops: &[(f32, T)], check: impl Fn(&T) -> Result<()>) -> Result<()> {
    let mut least = 0.0;
    for (position, value) in stops {
        ensure!(
            (least..=1.0).contains(position),
            "the positions of the {name} must rise from 0 to 1, and {position} follows {least}"
        );
        check(value)?;
        least = *position;
    }
    Ok(())
}
