//! The shapes of a stroke's joins and caps, on the host. `stroke.wgsl` is its twin.
//!
//! A stroke is a strip: each point that is put on its left or right side makes a triangle with the
//! latest of both sides. The sides run at the radius from the polyline, and arcs are polygons around
//! the pen's circle, so a slight turn needs only the two points where the sides meet. However
//! tightly it turns, the strip covers the points within the radius of the polyline. Corners and
//! flat caps follow the curve's own tangents, not the segments' directions.

use super::strip::{Side, Strips};
use crate::curve::Pen;

pub(super) type Vector = [f64; 2];

/// Below this slant, a segment runs along its tangent.
const STRAIGHT: f64 = 1e-6;

fn along(from: Vector, direction: Vector, distance: f64) -> Vector {
    [from[0] + direction[0] * distance, from[1] + direction[1] * distance]
}

fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

fn unit(vector: Vector) -> Vector {
    along([0.0; 2], vector, 1.0 / dot(vector, vector).sqrt())
}

fn left([x, y]: Vector) -> Vector {
    [-y, x]
}

fn cross(a: Vector, b: Vector) -> f64 {
    dot(left(a), b)
}

/// The side that is on the outside of a turn.
fn outside(from: Vector, to: Vector) -> Side {
    if cross(from, to) >= 0.0 { Side::Right } else { Side::Left }
}

/// The tangent of half a turn, at any angle: the slant of the line that halves it.
fn miter_slant(from: Vector, to: Vector) -> f64 {
    let difference = along(to, from, -1.0);
    let sum = along(to, from, 1.0);
    -outside(from, to).sign() * (dot(difference, difference) / dot(sum, sum)).sqrt()
}

/// One end of a segment.
#[derive(Clone, Copy)]
pub(super) struct Arm {
    pub direction: Vector,
    pub length: f64,
    /// How many radii its left corner is drawn back, and its right one forward.
    pub slant: f64,
}

impl Arm {
    pub fn of_no_length(direction: Vector) -> Self {
        Self { direction, length: 0.0, slant: 0.0 }
    }

    fn slanted(self, slant: f64) -> Self {
        Self { slant, ..self }
    }
}

/// How far an inner corner may be drawn back. Up to there, what one segment's rectangle loses is
/// nearer to the other segment.
#[inline(always)]
fn room(from: Arm, to: Arm) -> f64 {
    if from.length < to.length { from.length } else { to.length }
}

/// Draws what lies around one vertex of the polyline. Each shape starts with a point on each side.
/// The tangents that it is given may be of any length.
pub(super) struct Stroker<'a> {
    pub pen: &'a Pen,
    pub strip: &'a mut Strips,
    pub centre: Vector,
}

impl Stroker<'_> {
    #[inline(always)]
    fn radius(&self) -> f64 {
        self.pen.radius.into()
    }

    #[inline(always)]
    fn corner_of(&self, arm: Arm, side: Side) -> Vector {
        let offset = along(left(arm.direction), arm.direction, -arm.slant);
        along(self.centre, offset, side.sign() * self.radius())
    }

    fn put(&mut self, side: Side, arm: Arm) {
        self.strip.put(side, self.corner_of(arm, side));
    }

    #[inline(always)]
    fn put_both(&mut self, arm: Arm) {
        self.strip.put_both(self.corner_of(arm, Side::Left), self.corner_of(arm, Side::Right));
    }

    /// The slant `rise / run`, if its corners are near enough to the circle and move by `room` at
    /// most.
    #[inline(always)]
    fn gentle_slant(&self, rise: f64, run: f64, room: f64) -> Option<f64> {
        let is_gentle = rise.abs() < f64::from(self.pen.steepest) * run;
        (is_gentle && self.radius() * rise.abs() <= room * run).then(|| rise / run)
    }

    /// The slant of the line that halves a turn, if it is gentle.
    #[inline(always)]
    fn slight_turn(&self, from: Vector, to: Vector, room: f64) -> Option<f64> {
        let cos = dot(from, to);
        if cos > -0.5 { self.gentle_slant(cross(from, to), 1.0 + cos, room) } else { None }
    }

    /// The arm whose corner is where the inner sides meet, if they do. That cuts a corner off each arm, so
    /// the other arm must be long enough to cover it.
    fn pivot(&self, from: Arm, to: Arm) -> Option<Arm> {
        let slant = miter_slant(from.direction, to.direction);
        let reach = slant.abs().max(cross(from.direction, to.direction).abs());
        (self.radius() * reach <= room(from, to)).then_some(from.slanted(slant))
    }

    /// A round join.
    #[inline(always)]
    pub fn bend(&mut self, from: Arm, to: Arm) {
        match self.slight_turn(from.direction, to.direction, room(from, to)) {
            Some(slant) => self.put_both(from.slanted(slant)),
            None => self.tight_bend(from, to),
        }
    }

    /// An arc, as a fan from the pivot or else from the centre. The arms' slants move only their
    /// inner corners.
    #[inline(never)]
    fn tight_bend(&mut self, from: Arm, to: Arm) {
        let outer = outside(from.direction, to.direction);
        let inner = outer.other();
        let pivot = self.pivot(from, to);
        self.put(inner, pivot.unwrap_or(from));
        if pivot.is_none() {
            self.put(outer, from.slanted(0.0));
            self.strip.put(inner, self.centre);
        }
        let mut direction = from.direction;
        for _ in 0..=self.pen.steps {
            let rest = self.slight_turn(direction, to.direction, f64::INFINITY);
            let slant = rest.unwrap_or_else(|| self.step_from(direction, outer).slant);
            self.put(outer, Arm::of_no_length(direction).slanted(slant));
            if rest.is_some() || self.strip.is_full() {
                break;
            }
            direction = self.after_step(direction, outer);
        }
        if pivot.is_none() {
            self.put(outer, to.slanted(0.0));
            self.put(inner, to);
        }
    }

    /// The arm whose outer corner is the corner of an arc's step.
    fn step_from(&self, direction: Vector, outer: Side) -> Arm {
        let slant = f64::from(self.pen.sin / (1.0 + self.pen.cos));
        Arm::of_no_length(direction).slanted(-outer.sign() * slant)
    }

    fn after_step(&self, direction: Vector, outer: Side) -> Vector {
        let [cos, sin] = [self.pen.cos, self.pen.sin].map(f64::from);
        let next = along(direction.map(|x| x * cos), left(direction), -outer.sign() * sin);
        // One step of Newton's method keeps it of unit length.
        next.map(|x| x * (1.5 - 0.5 * dot(next, next)))
    }

    /// The arm, cut straight across a tangent, if two corners can do that.
    #[inline(always)]
    fn cut(&self, arm: Arm, tangent: Vector) -> Option<Arm> {
        let rise = cross(arm.direction, tangent);
        self.gentle_slant(rise, dot(arm.direction, tangent), arm.length)
            .map(|slant| arm.slanted(slant))
    }

    /// The arm with its inner corner drawn back, so that it does not reach past a cut.
    fn drawn_back(&self, arm: Arm, tangent: Vector) -> Arm {
        let cos = dot(arm.direction, tangent);
        let most = arm.length / self.radius();
        let slant = if cos > 0.0 { cross(arm.direction, tangent) / cos } else { 0.0 };
        arm.slanted(slant.min(most).max(-most))
    }

    fn bend_to_tangent(&mut self, from: Arm, tangent: Vector) {
        self.tight_bend(self.drawn_back(from, tangent), Arm::of_no_length(unit(tangent)));
    }

    fn bend_from_tangent(&mut self, tangent: Vector, to: Arm) {
        self.tight_bend(Arm::of_no_length(unit(tangent)), self.drawn_back(to, tangent));
    }

    /// The join of two spans with these tangents.
    pub fn join(&mut self, from: Arm, arriving: Vector, leaving: Vector, to: Arm) {
        let arriving = unit(arriving);
        let leaving = unit(leaving);
        if dot(arriving, leaving) >= self.pen.rounded.into() {
            return self.bend(from, to);
        }
        let cut_from = self.cut(from, arriving);
        let cut_to = self.cut(to, leaving);
        if cut_from.is_none() {
            self.bend_to_tangent(from, arriving);
        }
        self.corner(
            cut_from.unwrap_or(Arm::of_no_length(arriving)),
            arriving,
            leaving,
            cut_to.unwrap_or(Arm::of_no_length(leaving)),
        );
        if cut_to.is_none() {
            self.bend_from_tangent(leaving, to);
        }
    }

    /// A miter or a bevel, between arms that are cut across their tangents.
    fn corner(&mut self, from: Arm, arriving: Vector, leaving: Vector, to: Arm) {
        let outer = outside(arriving, leaving);
        let inner = outer.other();
        let turns_alike = outside(from.direction, to.direction) == outer;
        let pivot = self.pivot(from, to).filter(|_| turns_alike);
        let is_mitred = dot(arriving, leaving) >= self.pen.miter.into();
        // A side that runs straight on to the point needs no corner of its own.
        let is_needed = |arm: Arm| !(is_mitred && pivot.is_some() && arm.slant.abs() < STRAIGHT);
        self.put(inner, pivot.unwrap_or(from));
        if is_needed(from) {
            self.put(outer, from);
        }
        if pivot.is_none() {
            self.strip.put(inner, self.centre);
        }
        if is_mitred {
            self.put(outer, Arm::of_no_length(arriving).slanted(miter_slant(arriving, leaving)));
        }
        if is_needed(to) {
            self.put(outer, to);
        }
        if pivot.is_none() {
            self.put(inner, to);
        }
    }

    /// The cap before the first segment.
    #[inline(always)]
    pub fn start(&mut self, tangent: Vector, to: Arm) {
        if self.pen.has(Pen::ROUND_CAP) {
            let last = self.step_from(to.direction, Side::Right);
            self.put(Side::Right, last.slanted(-last.slant));
            self.round_cap(to.direction.map(|x| -x));
            return self.put(Side::Left, last);
        }
        self.square_cap(tangent, -1.0);
        match self.cut(to, tangent) {
            Some(cut) => self.put_both(cut),
            None => self.bend_from_tangent(tangent, to),
        }
    }

    /// The cap after the last segment.
    #[inline(always)]
    pub fn end(&mut self, from: Arm, tangent: Vector) {
        if self.pen.has(Pen::ROUND_CAP) {
            for side in [Side::Left, Side::Right] {
                self.put(side, self.step_from(from.direction, side));
            }
            return self.round_cap(from.direction);
        }
        match self.cut(from, tangent) {
            Some(cut) => self.put_both(cut),
            None => self.bend_to_tangent(from, tangent),
        }
        self.square_cap(tangent, 1.0);
    }

    /// A curve of no length, which is drawn by its caps.
    #[cold]
    pub fn point(&mut self) {
        if self.pen.has(Pen::ROUND_CAP | Pen::SQUARE_CAP) {
            let arm = Arm::of_no_length([1.0, 0.0]);
            self.start(arm.direction, arm);
            self.end(arm, arm.direction);
        }
    }

    /// A half circle's corners, without the two that lie on the sides.
    fn round_cap(&mut self, outward: Vector) {
        let mut direction = outward;
        for _ in 2..self.pen.steps {
            direction = self.after_step(direction, Side::Left);
            self.put(Side::Left, self.step_from(direction, Side::Left));
        }
    }

    /// A square cap's far corners, if the pen has one, this many radii ahead.
    #[inline(always)]
    fn square_cap(&mut self, tangent: Vector, ahead: f64) {
        if self.pen.has(Pen::SQUARE_CAP) {
            for side in [Side::Left, Side::Right] {
                self.put(side, Arm::of_no_length(unit(tangent)).slanted(-side.sign() * ahead));
            }
        }
    }
}
