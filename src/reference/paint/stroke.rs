//! A stroke's coverage: at each pixel, the most that any strip, cap or join has of it.

use super::polyline::{Knot, Polyline};
use super::{Ink, Inks, between};
use crate::paint::Projection;
use crate::{Cap, Join, Stroke, Style};
use std::ops::Range;

type Vector = [f64; 2];

/// How far a corner's join reaches into the strips beside it, in pixels.
const FRINGE: f64 = 0.75;
/// A dash that ends within this many pixels of a knot ends there.
const SNAP: f64 = 1.0 / 256.0;

fn minus(a: Vector, b: Vector) -> Vector {
    [a[0] - b[0], a[1] - b[1]]
}

fn size(a: Vector) -> f64 {
    a[0].hypot(a[1])
}

fn unit(a: Vector) -> Vector {
    if size(a) > 0.0 { a.map(|x| x / size(a)) } else { [1.0, 0.0] }
}

/// An offset along a direction, and across it.
fn resolve(offset: Vector, [x, y]: Vector) -> Vector {
    [offset[0] * x + offset[1] * y, offset[1] * x - offset[0] * y]
}

/// The part of a pixel whose offset from its centre, along a direction, is less than `limit`.
fn part_below(limit: f64, direction: Vector) -> f64 {
    let [a, b] = direction.map(|x| x.abs().max(1e-4) / 2.0);
    let limit = limit.clamp(-a - b, a + b);
    let corner = |offset: f64| (limit + offset).max(0.0).powi(2);
    (corner(a + b) - corner(a - b) - corner(b - a) + corner(-a - b)) / (8.0 * a * b)
}

fn part_between(low: f64, high: f64, direction: Vector) -> f64 {
    part_below(high, direction) - part_below(low, direction)
}

/// The part of a pixel that is within `radius` of a line through a point at this offset.
fn part_near_line(offset: Vector, direction: Vector, radius: f64) -> f64 {
    let across = resolve(offset, direction)[1];
    part_between(across - radius, across + radius, direction)
}

/// The same for a point, whose circle is taken as straight within the pixel.
fn part_near_point(offset: Vector, radius: f64) -> f64 {
    part_between(size(offset) - radius, size(offset) + radius, unit(offset))
}

struct Segment {
    start: Knot,
    end: Knot,
    direction: Vector,
    length: f64,
    /// The direction of the next one.
    onward: Vector,
    /// Whether the miter or bevel is at each end.
    corners: [bool; 2],
    /// The pixels from its start to the curve's start and end, which are infinite where it has no cap.
    curve: Range<f64>,
}

impl Segment {
    /// The coverage by the stretch of the curve that is `extent` pixels from the segment's start.
    fn coverage(&self, pixel: Vector, extent: Range<f64>, pen: Stroke, radius: f64) -> f64 {
        let (first, last) = (extent.start.max(self.curve.start), extent.end.min(self.curve.end));
        let (starts, ends) = (first >= -SNAP, last <= self.length + SNAP);
        let (from_start, from_end) = (minus(pixel, self.start.point), minus(pixel, self.end.point));
        let x = resolve(from_start, self.direction)[0];
        let cap = if pen.cap == Cap::Butt { 0.0 } else { radius };
        let low = if !starts && self.corners[0] { 0.0 } else { first - cap };
        let high = if !ends && self.corners[1] { self.length } else { last + cap };
        let across = part_near_line(from_start, self.direction, radius);
        let mut strip = across * part_between(low - x, high - x, self.direction);
        if pen.cap == Cap::Round && ((starts && x < first) || (ends && x > last)) {
            let tip = self.direction.map(|axis| axis * x.max(first).min(last));
            strip = strip.min(part_near_point(minus(from_start, tip), radius));
        }
        let is_before = x < -1e-6 && !starts && !self.corners[0];
        let is_after = x > self.length && !ends && !self.corners[1];
        let ahead = resolve(from_end, self.onward)[0];
        if is_after && ahead <= 0.0 {
            let along = part_between(low - self.length, high - self.length, self.direction);
            part_near_point(from_end, radius) * along
        } else if is_after || is_before {
            0.0
        } else if !ends && self.corners[1] && x > self.length - FRINGE && ahead < FRINGE {
            strip.max(across.min(self.join(from_end, pen, radius)))
        } else {
            strip
        }
    }

    /// What the next strip's edges, and a bevel, leave of a pixel in the join.
    fn join(&self, from_end: Vector, pen: Stroke, radius: f64) -> f64 {
        let miter = part_near_line(from_end, self.onward, radius);
        let half_turn_cosine = size(minus(self.direction, self.onward.map(|x| -x))) / 2.0;
        if matches!(pen.join, Join::Miter(limit) if f64::from(limit.min(256.0)) * half_turn_cosine >= 1.0)
        {
            return miter;
        }
        if pen.join == Join::Round && resolve(from_end, self.direction)[0] > 0.0 {
            return miter.min(part_near_point(from_end, radius));
        } else if pen.join == Join::Round || half_turn_cosine > 1.0 - 1e-6 {
            return miter;
        }
        let outward = unit(minus(self.direction, self.onward));
        miter.min(part_below(radius * half_turn_cosine - resolve(from_end, outward)[0], outward))
    }

    /// The distance along the curve, at a share of the segment on the screen.
    fn distance_at(&self, share: f64) -> f64 {
        let (near, far) = ((1.0 - share) / self.start.w, share / self.end.w);
        (near * self.start.distance + far * self.end.distance) / (near + far)
    }

    /// The pixels from the start to a distance along the curve.
    fn pixels_to(&self, distance: f64) -> f64 {
        let share = (distance - self.start.distance)
            / (self.end.distance - self.start.distance).max(1e-300);
        let inside = share.clamp(0.0, 1.0);
        let (near, far) = ((1.0 - inside) * self.start.w, inside * self.end.w);
        self.length.max(1e-9) * (far / (near + far) + share - inside)
    }

    /// The pixels that it may cover, as rows and columns.
    fn pixels(
        &self,
        reach: f64,
        [width, height]: [usize; 2],
    ) -> impl Iterator<Item = [usize; 2]> + use<> {
        let range = |axis: usize, limit: usize| {
            let (a, b) = (self.start.point[axis], self.end.point[axis]);
            (a.min(b) - reach) as usize..((a.max(b) + reach).ceil() as usize).min(limit)
        };
        let columns = range(0, width);
        range(1, height).flat_map(move |row| columns.clone().map(move |column| [row, column]))
    }
}

fn segments(line: &Polyline, style: &Style, pen: Stroke) -> Vec<Segment> {
    let count = line.knots.len() - 1;
    let chord = |i: usize| minus(line.knots[i % count + 1].point, line.knots[i % count].point);
    let is_corner = |i: usize| {
        let is_joint = line.is_closed || (1..count).contains(&i);
        // With no direction to trust, a corner is round.
        let has_directions = size(chord(i)).min(size(chord(i + count - 1))) > 1e-6;
        is_joint && line.knots[i].is_corner && has_directions && pen.join != Join::Round
    };
    // A hidden stretch is far from any pixel, so its true length does not matter.
    let length = |i: usize| if line.knots[i + 1].ends_hidden { 1e3 } else { size(chord(i)) };
    let total: f64 = (0..count).map(length).sum();
    let is_loop = line.is_closed && style.dash_pattern().is_none();
    // A closed curve's last dash joins its first, which has a cap.
    let rejoins = line.is_closed && style.starts_in_dash();
    let mut before = 0.0;
    let segment = |i: usize| {
        let start = if is_loop { f64::NEG_INFINITY } else { -before };
        let curve = start..if is_loop || rejoins { f64::INFINITY } else { total - before };
        before += length(i);
        Segment {
            start: line.knots[i],
            end: line.knots[i + 1],
            direction: unit(chord(i)),
            length: length(i),
            onward: unit(chord(i + 1)),
            corners: [is_corner(i), is_corner(i + 1) || (rejoins && i + 1 == count)],
            curve,
        }
    };
    (0..count).map(segment).filter(|segment| !segment.end.ends_hidden).collect()
}

/// The coverage by the dashes that are on a segment, near a distance along it.
fn dashed(
    segment: &Segment,
    style: &Style,
    distance: f64,
    radius: f64,
    of: impl Fn(Range<f64>) -> f64,
) -> f64 {
    let solid = || of(f64::NEG_INFINITY..f64::INFINITY);
    let Some(dashes) = style.dash_pattern() else { return solid() };
    let is_butt = matches!(style.mark, crate::paint::Mark::Stroke(pen) if pen.cap == Cap::Butt);
    let turn = ((distance + style.dash_offset) / dashes.period).floor();
    let mut start = (turn - 1.0) * dashes.period - style.dash_offset;
    let mut coverage: f64 = 0.0;
    let pairs = dashes.lengths.as_chunks::<2>().0;
    for [dash, gap] in pairs.iter().cycle().take(3 * pairs.len()) {
        let extent = segment.pixels_to(start)..segment.pixels_to(start + dash);
        let is_before = extent.end < SNAP && extent.start < -SNAP;
        let is_after = extent.start > segment.length - SNAP && extent.end > segment.length + SNAP;
        if !is_before && !is_after {
            coverage = if is_butt { coverage + of(extent) } else { coverage.max(of(extent)) };
        }
        start += dash + gap;
    }
    // Dashes under 2 pixels apart fade to their mean.
    let pixels_per_unit = segment.length / (segment.end.distance - segment.start.distance);
    let spacing = pixels_per_unit * dashes.period / pairs.len() as f64;
    if spacing < 2.0 {
        let duty = pairs.iter().map(|[dash, _]| dash).sum::<f64>() / dashes.period;
        let mean = (duty + if is_butt { 0.0 } else { 2.0 * radius / spacing }).min(1.0) * solid();
        coverage = mean + (coverage - mean) * (spacing - 1.0).max(0.0);
    }
    coverage
}

pub(super) fn cover(
    lines: &[Polyline],
    style: &Style,
    pen: Stroke,
    projection: &Projection,
    size: [usize; 2],
) -> Inks {
    let ends = lines.iter().filter_map(|line| line.knots.last());
    let longest = ends.map(|knot| knot.distance).fold(f64::MIN_POSITIVE, f64::max);
    let mut inks = Inks::new();
    for segment in lines.iter().flat_map(|line| segments(line, style, pen)) {
        let Segment { start, end, .. } = segment;
        let radii = if segment.corners[1] { style.reach().max(1.5) } else { 1.5 };
        let reach =
            projection.radius(style, f64::from(style.radius() * radii)).at(start.w.min(end.w));
        for place @ [row, column] in segment.pixels(reach + 2.0, size) {
            let pixel = [column as f64 + 0.5, row as f64 + 0.5];
            let along = resolve(minus(pixel, start.point), segment.direction)[0];
            let share = (along / segment.length.max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
            let mix = |a: f64, b: f64| (1.0 - share) * a + share * b;
            let distance = segment.distance_at(share);
            let position = distance / longest;
            let width = between(style.width_stops(), position, |width| f64::from(*width));
            let radius = projection.radius(style, width.unwrap_or(f64::from(pen.width)) / 2.0);
            let radius = radius.at(1.0 / mix(1.0 / start.w, 1.0 / end.w));
            let of_extent = |extent: Range<f64>| segment.coverage(pixel, extent, pen, radius);
            let coverage = dashed(&segment, style, distance, radius, of_extent).min(1.0);
            // Of equals, the later is on top.
            let is_most = inks.get(&place).is_none_or(|ink| coverage >= ink.coverage - 1e-9);
            if coverage > 1e-9 && is_most && (0.0..=1.0).contains(&mix(start.depth, end.depth)) {
                inks.insert(place, Ink { coverage, position });
            }
        }
    }
    inks
}
