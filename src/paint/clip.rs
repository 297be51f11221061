//! A group's clip, on the screen.

use super::Projection;
use crate::curve::{Point, cross, dot};

/// Further than this many pixels from the view, a side is as good as infinitely far.
const FURTHEST: f64 = 1e9;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Clip {
    /// Each (a, b, c) keeps the points with ax + by < c, in pixels from the middle of the view.
    pub sides: [Point; 4],
}

impl Clip {
    /// The rectangle between two corners in the plane z = 0, under a view's projection.
    pub fn new([[x0, y0], [x1, y1]]: [[f64; 2]; 2], view: &Projection) -> Self {
        // What a step along x, a step along y, and the origin give of w·(x, y, 1).
        let [along_x, along_y, origin] = [0, 1, 3].map(|i| [0, 1, 3].map(|row| view.rows[row][i]));
        // The rows of the inverse map, times its determinant.
        let [to_x, to_y, to_one] =
            [cross(along_y, origin), cross(origin, along_x), cross(along_x, along_y)];
        let determinant = dot(origin, to_one);
        let side = |to_axis: Point, bound: f64, outward: f64| {
            let [a, b, c] = [0, 1, 2]
                .map(|i| determinant.signum() * outward * (to_axis[i] - bound * to_one[i]));
            let size = a.hypot(b).max(f64::MIN_POSITIVE);
            // A plane that is seen edge on shows nothing.
            let limit = if determinant == 0.0 { -FURTHEST } else { -c / size };
            [a / size, b / size, limit.clamp(-FURTHEST, FURTHEST)]
        };
        let sides = [
            side(to_x, x0.min(x1), -1.0),
            side(to_x, x0.max(x1), 1.0),
            side(to_y, y0.min(y1), -1.0),
            side(to_y, y0.max(y1), 1.0),
        ];
        Self { sides }
    }
}
