//! Whether one shape's paint is at the middle of a projection. Spans are halved until that is plain.

use super::{Controls, FillRule, Margin, Mark, Plane, Projection, Shape};
use crate::Cap;
use crate::curve::{
    Bezier, Curves, Point, Span, add_scaled, cross, distance_to_segment, dot, length, subtract,
};
use smallvec::SmallVec;
use std::array::from_fn;

/// f64 has no digits for more.
const MOST_HALVINGS: u32 = 60;

/// A control point on the screen, with everything multiplied by its weight.
#[derive(Clone, Copy)]
struct Control {
    /// The first three are multiplied by w too.
    x: f64,
    y: f64,
    depth: f64,
    w: f64,
    weight: f64,
}

impl Control {
    fn mean(&self, other: &Self) -> Self {
        Self {
            x: self.x.midpoint(other.x),
            y: self.y.midpoint(other.y),
            depth: self.depth.midpoint(other.depth),
            w: self.w.midpoint(other.w),
            weight: self.weight.midpoint(other.weight),
        }
    }

    fn pixel(&self) -> Point {
        [self.x / self.w, self.y / self.w, 0.0]
    }

    fn is_in_depth(&self) -> bool {
        self.w > 0.0 && (0.0..=self.w).contains(&self.depth)
    }
}

type Hull = SmallVec<[Control; 4]>;

fn halves(mut second: Hull) -> [Hull; 2] {
    let mut first = Hull::new();
    for len in (0..second.len()).rev() {
        first.push(second[0]);
        (0..len).for_each(|i| second[i] = second[i].mean(&second[i + 1]));
    }
    [first, second]
}

/// What a span adds to the winding number. x and y are linear in a fill's plane, so w plays no part.
fn winding(hull: Hull, halvings: u32) -> i32 {
    let is_below = |control: &Control| control.y > 0.0;
    let all = |holds: &dyn Fn(&Control) -> bool| hull.iter().all(holds);
    if all(&|control| is_below(control) == is_below(&hull[0])) || all(&|control| control.x <= 0.0) {
        0
    } else if all(&|control| control.x > 0.0) || halvings == MOST_HALVINGS {
        i32::from(is_below(&hull[hull.len() - 1])) - i32::from(is_below(&hull[0]))
    } else {
        halves(hull).into_iter().map(|half| winding(half, halvings + 1)).sum()
    }
}

pub(super) struct Probe<'a> {
    shape: &'a Shape,
    projection: Projection,
    radius: Margin,
    reach: f64,
}

impl<'a> Probe<'a> {
    pub fn new(shape: &'a Shape, group: &Projection, reach: f64) -> Self {
        let radius = group.radius(&shape.style, shape.style.radius().into());
        Self { shape, projection: shape.projection(group), radius, reach }
    }

    fn control(&self, point: Point, weight: f64) -> Control {
        let projected = self.projection.project(point).map(|x| x * weight);
        let [x, y, _, w] = projected;
        Control { x, y, depth: self.projection.depth_of(&projected), w, weight }
    }

    fn hull(&self, span: &Bezier) -> Hull {
        (0..=span.degree()).map(|i| self.control(span.control(i), span.weight(i))).collect()
    }

    pub fn touches(&self, store: &Curves) -> bool {
        let stroke = match self.shape.style.mark {
            Mark::Stroke(stroke) => stroke,
            Mark::Fill(rule) => return self.touches_fill(store, rule),
        };
        let mut is_touched = false;
        self.shape.for_each_span(store, &mut |span, flags| {
            let cap = |end: u32| {
                if flags & (end | Span::CLOSED) == end { stroke.cap } else { Cap::Round }
            };
            is_touched = is_touched
                || self.is_near(
                    self.hull(span),
                    [Span::FIRST, Span::LAST].map(|end| Some(cap(end))),
                    0,
                );
        });
        is_touched
    }

    fn touches_fill(&self, store: &Curves, rule: FillRule) -> bool {
        let (mut sum, mut is_at_edge) = (0, false);
        let mut add = |span: &Bezier| {
            let hull = self.hull(span);
            is_at_edge = is_at_edge
                || self.reach > 0.0 && self.is_near(hull.clone(), [Some(Cap::Round); 2], 0);
            sum += winding(hull, 0);
        };
        let mut start = [0.0; 3];
        self.shape.for_each_span(store, &mut |span, flags| {
            if flags & Span::FIRST != 0 {
                start = span.control(0);
            }
            add(span);
            if flags & Span::LAST != 0 {
                let end = span.control(span.degree());
                let baseline = self.shape.style.baseline.filter(|_| flags & Span::CLOSED == 0);
                let foot = |[x, y, z]: Point| [x, baseline.unwrap_or(y), z];
                for two in [end, foot(end), foot(start), start].windows(2) {
                    add(&Controls::line(two[0], two[1]).bezier());
                }
            }
        });
        let is_inside = if rule == FillRule::EvenOdd { sum % 2 != 0 } else { sum != 0 };
        is_at_edge || is_inside && self.is_fill_in_depth(store)
    }

    /// Whether the line of sight meets a fill's plane between the near and far planes.
    fn is_fill_in_depth(&self, store: &Curves) -> bool {
        // A flat view has one depth.
        if self.projection.depth[..3] == [0.0; 3] {
            return true;
        }
        let mut points = Vec::new();
        self.shape.for_each_span(store, &mut |span, _| {
            points.extend((0..=span.degree()).map(|i| span.control(i)));
        });
        let Plane { normal, point } = Plane::through(&points);
        let [across, down] = self.projection.linear_part();
        let [x, y, ..] = self.projection.project(point);
        let volume = dot(across, cross(down, normal));
        let met = add_scaled(point, cross(down, normal), -x / volume);
        self.control(add_scaled(met, cross(normal, across), -y / volume), 1.0).is_in_depth()
    }

    /// `caps` are those at the ends that are its span's.
    fn is_near(&self, hull: Hull, caps: [Option<Cap>; 2], halvings: u32) -> bool {
        let Margin { pixels, world } = self.radius;
        // With room for a square cap's corner.
        let margin = |c: &Control| (1.5 * pixels + self.reach) * c.w + 1.5 * world * c.weight;
        let sides = |c: &Control| -> [bool; 7] {
            let m = margin(c);
            [c.x > m, c.x < -m, c.y > m, c.y < -m, c.depth < 0.0, c.depth > c.w, c.w <= 0.0]
        };
        let beyond = hull.iter().map(sides).reduce(|a, b| from_fn(|side| a[side] && b[side]));
        if beyond.is_some_and(|sides| sides.contains(&true)) {
            return false;
        }
        let [first, last] = [hull[0], hull[hull.len() - 1]];
        let [start, end] = [first.pixel(), last.pixel()];
        let size = length(subtract(end, start));
        let [near, far] = [first.w / first.weight, last.w / last.weight];
        let stray =
            hull.iter().map(|c| distance_to_segment(c.pixel(), start, end)).fold(0.0, f64::max);
        let is_straight = stray <= (0.01 * size).clamp(1e-3, 0.02)
            && hull.iter().all(|c| c.w > 0.0)
            && (size < 0.1
                || hull.iter().all(Control::is_in_depth) && (near - far).abs() <= 0.01 * near);
        if !is_straight && halvings < MOST_HALVINGS {
            let [one, other] = halves(hull);
            return self.is_near(one, [caps[0], None], halvings + 1)
                || self.is_near(other, [None, caps[1]], halvings + 1);
        }

        let radius = self.radius.at(near);
        let direction =
            if size > 0.0 { subtract(end, start).map(|x| x / size) } else { [1.0, 0.0, 0.0] };
        let (along, aside) = (-dot(start, direction), cross(start, direction)[2].abs());
        let (past, cap) =
            if along < size / 2.0 { (-along, caps[0]) } else { (along - size, caps[1]) };
        let outside = |past: f64| past.max(0.0).hypot((aside - radius).max(0.0));
        self.reach
            >= match cap {
                Some(Cap::Butt) => outside(past),
                Some(Cap::Square) => outside(past - radius),
                // Inside a span, this fills the wedge between two parts, and keeps clear of a flat end.
                None if size >= 0.1 => outside(past - 0.1 * radius),
                _ => past.max(0.0).hypot(aside) - radius,
            }
    }
}
