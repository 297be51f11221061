//! Affine maps of the plane.

use crate::Result;
use crate::error::ensure;

/// A map of the plane that keeps lines straight: any mix of scaling, rotation, shear and shift.
///
/// ```
/// use respline::Affine;
/// let map = Affine::rotation(90.0).then(Affine::translation(10.0, 0.0));
/// assert_eq!(map.apply([1.0, 0.0]), [10.0, 1.0]);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Affine {
    pub(crate) rows: [[f64; 3]; 2],
}

impl Affine {
    /// The map that changes nothing.
    pub const IDENTITY: Self = Self::from_rows([[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]]);

    /// With the rows `[a, b, c]` and `[d, e, f]`, takes (x, y) to (ax + by + c, dx + ey + f).
    pub const fn from_rows(rows: [[f64; 3]; 2]) -> Self {
        Self { rows }
    }

    /// Shifts by (x, y).
    pub const fn translation(x: f64, y: f64) -> Self {
        Self::from_rows([[1.0, 0.0, x], [0.0, 1.0, y]])
    }

    /// Scales about the origin.
    pub const fn scaling(x: f64, y: f64) -> Self {
        Self::from_rows([[x, 0.0, 0.0], [0.0, y, 0.0]])
    }

    /// Turns the x axis toward the y axis: clockwise, where y points down. Right angles are exact.
    pub fn rotation(degrees: f64) -> Self {
        let (sin, cos) = (degrees % 360.0).to_radians().sin_cos();
        let (sin, cos) =
            if degrees % 90.0 == 0.0 { (sin.round(), cos.round()) } else { (sin, cos) };
        Self::from_rows([[cos, -sin, 0.0], [sin, cos, 0.0]])
    }

    /// This map, followed by `next`.
    pub fn then(self, next: Self) -> Self {
        let [p, q] = self.rows;
        Self::from_rows(
            next.rows.map(|[a, b, c]| {
                [a * p[0] + b * q[0], a * p[1] + b * q[1], a * p[2] + b * q[2] + c]
            }),
        )
    }

    /// The map that undoes this one. Fails if this one flattens the plane or is not finite.
    pub fn inverse(self) -> Result<Self> {
        let [[a, b, c], [d, e, f]] = self.rows;
        let rows = [[e, -b, b * f - c * e], [-d, a, c * d - a * f]]
            .map(|row| row.map(|x| x / (a * e - b * d)));
        ensure!(Self { rows }.is_finite(), "the affine map {:?} has no inverse", self.rows);
        Ok(Self { rows })
    }

    /// Where a point goes.
    pub fn apply(self, [x, y]: [f64; 2]) -> [f64; 2] {
        self.rows.map(|[a, b, c]| a * x + b * y + c)
    }

    pub(crate) fn is_finite(&self) -> bool {
        self.rows.as_flattened().iter().all(|x| x.is_finite())
    }
}
