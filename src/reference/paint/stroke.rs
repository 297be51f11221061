//! A stroke's regions: what the pen sweeps along each dash, with its joins and caps.

use super::Region;
use super::pen::{Pen, Polygon, turn};
use super::polyline::{Polyline, Segment};
use crate::paint::{Dashes, Encoding, Projection};
use crate::{Cap, Colour, FillRule, Join, Stroke, Style};
use std::ops::RangeInclusive;

/// A dash that ends within this many pixels of a knot ends there.
const SNAP: f64 = 1.0 / 256.0;
/// Shares of a segment that stand for a dash with no end.
const ENDLESS: RangeInclusive<f64> = f64::NEG_INFINITY..=f64::INFINITY;

/// The value at a position between stops, if there are any.
fn between<T>(stops: &[(f32, T)], position: f64, value: impl Fn(&T) -> f64) -> Option<f64> {
    let passed = stops.partition_point(|(at, _)| f64::from(*at) <= position);
    let (start, before) = stops.get(passed.saturating_sub(1))?;
    let (end, after) = &stops[passed.min(stops.len() - 1)];
    let share =
        if end > start { (position - f64::from(*start)) / f64::from(end - start) } else { 0.0 };
    Some((1.0 - share) * value(before) + share * value(after))
}

/// What follows a segment.
#[derive(Clone, Copy)]
enum Onward {
    Nothing,
    /// The curve goes on with this heading.
    Turn(f64, Join),
}

/// A segment in view, and how the curve meets it.
struct Step {
    segment: Segment,
    headings: [f64; 2],
    is_first: bool,
    onward: Onward,
}

impl Step {
    /// The distance along the curve, at a share of the segment on the screen.
    fn distance_at(&self, share: f64) -> f64 {
        let Segment { start, end, .. } = self.segment;
        let (near, far) = ((1.0 - share) / start.w(), share / end.w());
        (near * start.distance + far * end.distance) / (near + far)
    }

    /// The reverse. Beyond the segment, it says only which side the distance is on.
    fn share_at(&self, distance: f64) -> f64 {
        let Segment { start, end, .. } = self.segment;
        let in_world = (distance - start.distance) / (end.distance - start.distance).max(1e-300);
        let inside = in_world.clamp(0.0, 1.0);
        let (near, far) = ((1.0 - inside) * start.w(), inside * end.w());
        let share = far / (near + far) + in_world - inside;
        let is_near = |knot: &f64| (share - knot).abs() * self.segment.pixels().max(1e-6) < SNAP;
        [share.round().clamp(0.0, 1.0)].into_iter().find(is_near).unwrap_or(share)
    }
}

fn steps(line: &Polyline, style: &Style, pen: Stroke) -> Vec<Step> {
    // Where the curve is seen end on it has no heading, and the corner there is round.
    let mut segments: Vec<Segment> = Vec::new();
    for segment in &line.segments {
        if segment.start.heading.or(segment.end.heading).is_some() {
            segments.push(*segment);
        } else if let Some(last) = segments.last_mut() {
            last.ends_at_corner = false;
        }
    }
    // A closed curve's dashes start with a cap. The last joins the first, if that holds the start.
    let is_loop = line.is_closed && !segments.is_empty() && style.dash_pattern().is_none();
    let rejoins = is_loop || (line.is_closed && style.starts_in_dash());
    if segments.is_empty() {
        segments.push(line.segments[0]);
    }
    let headings = |Segment { start, end, .. }: &Segment| {
        [start.heading.or(end.heading), end.heading.or(start.heading)].map(|h| h.unwrap_or(0.0))
    };
    let step = |(index, segment): (usize, &Segment)| {
        let join = if segment.ends_at_corner { pen.join } else { Join::Round };
        let next = segments.get(index + 1).or(segments.first().filter(|_| rejoins));
        Step {
            segment: *segment,
            headings: headings(segment),
            is_first: index == 0 && !is_loop,
            onward: next.map_or(Onward::Nothing, |next| Onward::Turn(headings(next)[0], join)),
        }
    };
    segments.iter().enumerate().filter(|(_, segment)| !segment.is_hidden).map(step).collect()
}

struct Stroker<'a> {
    style: &'a Style,
    pen: Stroke,
    view: &'a Projection,
    encoding: Encoding,
    /// The length of the shape's longest curve.
    longest: f64,
    regions: Vec<Region>,
}

impl Stroker<'_> {
    fn pen_at(&self, step: &Step, share: f64) -> Pen {
        let Segment { start, end, .. } = step.segment;
        let mix = |a: f64, b: f64| (1.0 - share) * a + share * b;
        let position = step.distance_at(share) / self.longest;
        let width = between(self.style.width_stops(), position, |width| f64::from(*width));
        let radius = self.view.radius(self.style, width.unwrap_or(f64::from(self.pen.width)) / 2.0);
        Pen {
            point: [0, 1].map(|axis| mix(start.point()[axis], end.point()[axis])),
            heading: step.headings[0] + share * turn(step.headings[0], step.headings[1]),
            radius: radius.at(1.0 / mix(1.0 / start.w(), 1.0 / end.w())),
        }
    }

    fn colour_at(&self, step: &Step, share: f64) -> [f64; 4] {
        let position = step.distance_at(share) / self.longest;
        std::array::from_fn(|channel| {
            let value = |colour: &Colour| f64::from(colour.premultiplied(self.encoding)[channel]);
            between(self.style.colour_stops(), position, value).unwrap_or(value(&self.style.colour))
        })
    }

    /// The shares of a segment that lie between the near and far planes.
    fn shares_in_depth(&self, Segment { start, end, .. }: &Segment) -> RangeInclusive<f64> {
        let [from, to] = [start, end].map(|knot| self.view.depth_of(&knot.projected) / knot.w());
        let rise = if to == from { f64::MIN_POSITIVE } else { to - from };
        let [near, far] = [0.0, 1.0].map(|depth| (depth - from) / rise);
        near.min(far)..=near.max(far)
    }

    /// Adds what a segment has of a dash.
    fn add_dash(&mut self, step: &Step, dash: RangeInclusive<f64>, opacity: f64) {
        let (start, end) = dash.into_inner();
        // A dash that only touches the segment belongs to its neighbour.
        if start < end && (start >= 1.0 || end <= 0.0) {
            return;
        }
        let seen = self.shares_in_depth(&step.segment);
        let (first, last) = (start.max(0.0).max(*seen.start()), end.min(1.0).min(*seen.end()));
        if first > last {
            return;
        }
        let [from, to] = [first, last].map(|share| self.pen_at(step, share));
        let mut polygons: Vec<Polygon> = from.sweep(&to);
        if first == start || (first == 0.0 && step.is_first) {
            polygons.push(from.turned_back().cap(self.pen.cap));
        }
        match step.onward {
            _ if last == end => polygons.push(to.cap(self.pen.cap)),
            _ if last < 1.0 => {}
            Onward::Nothing => polygons.push(to.cap(self.pen.cap)),
            Onward::Turn(heading, _) if heading == step.headings[1] => {}
            Onward::Turn(heading, join) => polygons.push(to.join(heading, join)),
        }
        let colour = self.colour_at(step, (first + last) / 2.0).map(|x| x * opacity);
        let region = |polygon| Region { outlines: vec![polygon], rule: FillRule::NonZero, colour };
        self.regions.extend(polygons.into_iter().map(region));
    }

    fn add_dashes(&mut self, step: &Step, dashes: &Dashes) {
        let Segment { start, end, .. } = step.segment;
        let pairs = dashes.lengths.as_chunks::<2>().0;
        // Dashes under 2 pixels apart fade to their mean.
        let spacing = if end.distance > start.distance {
            step.segment.pixels() / (end.distance - start.distance) * dashes.period
                / pairs.len() as f64
        } else {
            f64::INFINITY
        };
        let radius = self.pen_at(step, 0.5).radius;
        let caps = if self.pen.cap == Cap::Butt { 0.0 } else { 2.0 * radius / spacing };
        let duty = pairs.iter().map(|[dash, _]| dash).sum::<f64>() / dashes.period;
        let sharpness = (spacing - 1.0).clamp(0.0, 1.0);
        let mean = (1.0 - sharpness) * (duty + caps).min(1.0);
        if sharpness < 1.0 {
            self.add_dash(step, ENDLESS, mean);
        }
        if sharpness == 0.0 {
            return;
        }
        let turn_at = |distance: f64| ((distance + self.style.dash_offset) / dashes.period).floor();
        let first_turn = turn_at(start.distance) - 1.0;
        for turn in 0..=(turn_at(end.distance) - first_turn) as u32 {
            let mut at = (first_turn + f64::from(turn)) * dashes.period - self.style.dash_offset;
            for [dash, gap] in pairs {
                self.add_dash(step, step.share_at(at)..=step.share_at(at + dash), mean + sharpness);
                at += dash + gap;
            }
        }
    }
}

pub(super) fn regions(
    lines: &[Polyline],
    style: &Style,
    pen: Stroke,
    view: &Projection,
    encoding: Encoding,
) -> Vec<Region> {
    let ends = lines.iter().filter_map(|line| line.segments.last());
    let longest = ends.map(|segment| segment.end.distance).fold(f64::MIN_POSITIVE, f64::max);
    let mut stroker = Stroker { style, pen, view, encoding, longest, regions: Vec::new() };
    for step in lines.iter().flat_map(|line| steps(line, style, pen)) {
        match style.dash_pattern() {
            Some(dashes) => stroker.add_dashes(&step, dashes),
            None => stroker.add_dash(&step, ENDLESS, 1.0),
        }
    }
    stroker.regions
}
