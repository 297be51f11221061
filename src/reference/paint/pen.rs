//! The polygons that a pen makes as it moves, turns a corner and stops.

use super::Vector;
use super::polyline::tolerance;
use crate::{Cap, Join};
use std::f64::consts::{FRAC_PI_2, PI, TAU};

pub(super) type Polygon = Vec<Vector>;

/// The turn from one angle to another, the short way round.
pub(super) fn turn(from: f64, to: f64) -> f64 {
    (to - from + PI).rem_euclid(TAU) - PI
}

/// A line that is held square to the curve.
#[derive(Clone, Copy)]
pub(super) struct Pen {
    pub point: Vector,
    pub heading: f64,
    pub radius: f64,
}

impl Pen {
    /// So many radii from its middle, at an angle to its heading.
    fn reach(&self, radii: f64, angle: f64) -> Vector {
        let (sine, cosine) = (self.heading + angle).sin_cos();
        [self.point[0] + radii * self.radius * cosine, self.point[1] + radii * self.radius * sine]
    }

    /// Shares of a turn from 0 to 1, between which its ends move in straight lines.
    fn shares(&self, turn: f64) -> impl Iterator<Item = f64> + use<> {
        let steps =
            (turn.abs() * (self.radius / (8.0 * tolerance(self.radius))).sqrt()).ceil().max(1.0);
        (0..=steps as u32).map(move |step| f64::from(step) / steps)
    }

    /// The slice of its circle from one angle on.
    fn slice(&self, start: f64, turn: f64) -> Polygon {
        let arc = self.shares(turn).map(|share| self.reach(1.0, start + share * turn));
        arc.chain([self.point]).collect()
    }

    /// What it sweeps on its way to another place. Where it turns about a point of itself, a polygon crosses itself.
    pub fn sweep(&self, to: &Self) -> Vec<Polygon> {
        let turn = turn(self.heading, to.heading);
        let ends_at = |share: f64| {
            let mix = |a: f64, b: f64| (1.0 - share) * a + share * b;
            let pen = Self {
                point: [0, 1].map(|axis| mix(self.point[axis], to.point[axis])),
                heading: self.heading + share * turn,
                radius: mix(self.radius, to.radius),
            };
            [pen.reach(1.0, -FRAC_PI_2), pen.reach(1.0, FRAC_PI_2)]
        };
        let lines: Vec<[Vector; 2]> = self.shares(turn).map(ends_at).collect();
        lines.windows(2).map(|two| vec![two[0][0], two[0][1], two[1][1], two[1][0]]).collect()
    }

    pub fn turned_back(&self) -> Self {
        Self { heading: self.heading + PI, ..*self }
    }

    /// What lies ahead of it.
    pub fn cap(&self, cap: Cap) -> Polygon {
        match cap {
            Cap::Butt => Vec::new(),
            Cap::Round => self.slice(-FRAC_PI_2, PI),
            Cap::Square => {
                let corner = 2.0_f64.sqrt();
                let outline = [(1.0, -0.5), (corner, -0.25), (corner, 0.25), (1.0, 0.5)];
                outline.map(|(radii, half_turns)| self.reach(radii, half_turns * PI)).to_vec()
            }
        }
    }

    /// What fills the outside of a corner, after which it has another heading.
    pub fn join(&self, onward: f64, join: Join) -> Polygon {
        let turn = turn(self.heading, onward);
        let outside = -FRAC_PI_2.copysign(turn);
        let [before, after] = [outside, outside + turn].map(|angle| self.reach(1.0, angle));
        let to_tip = 1.0 / (turn / 2.0).cos();
        match join {
            Join::Round => self.slice(outside, turn),
            Join::Miter(limit) if to_tip <= f64::from(limit.min(256.0)) => {
                vec![self.point, before, self.reach(to_tip, outside + turn / 2.0), after]
            }
            _ => vec![self.point, before, after],
        }
    }
}
