//! The plane of a fill in space.

use crate::curve::{Point, cross, length, subtract};

#[derive(Clone, Copy)]
pub(crate) struct Plane {
    /// Of length 1.
    pub normal: Point,
    pub point: Point,
}

impl Plane {
    /// The plane through three of these points that lie far apart. There is at least one.
    pub fn through(points: &[Point]) -> Self {
        let longest = |of: &dyn Fn(Point) -> Point| {
            let vectors = points.iter().map(|point| of(subtract(*point, points[0])));
            let vector = vectors.max_by(|a, b| length(*a).total_cmp(&length(*b)));
            vector.filter(|vector| length(*vector) > 0.0).map(|v| v.map(|x| x / length(v)))
        };
        let along = longest(&|offset| offset).unwrap_or_default();
        // Points on one line enclose nothing, so any plane will do.
        let normal = longest(&|offset| cross(along, offset)).unwrap_or([0.0, 0.0, 1.0]);
        Self { normal, point: points[0] }
    }
}
