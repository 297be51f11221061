//! The whole map from a group's points to the picture, in f64.

use super::view::Lens;
use super::{Clip, Placed, Style, Units, View};
use crate::curve::{Point, add_scaled, cross, dot, length};
use crate::error::ensure;
use crate::{Affine, Result};
use std::array::from_fn;

/// The factors of x, y, z and 1.
type Row = [f64; 4];

fn linear([x, y, z, _]: Row) -> Point {
    [x, y, z]
}

fn apply(row: Row, point: Point) -> f64 {
    dot(linear(row), point) + row[3]
}

fn determinant([a, b, c]: [Point; 3]) -> f64 {
    dot(a, cross(b, c))
}

/// The part of `a` that is square to `b`.
fn rejection(a: Point, b: Point) -> Point {
    add_scaled(a, b, -dot(a, b) / dot(b, b).max(f64::MIN_POSITIVE))
}

pub(super) fn fits_f32(numbers: &[f64]) -> bool {
    numbers.iter().all(|x| (*x as f32).is_finite())
}

/// A group's affine map.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Transform {
    rows: [Row; 3],
    /// What it multiplies a width by.
    scale: f64,
}

impl Transform {
    pub const IDENTITY: Self = Self {
        rows: [[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0]],
        scale: 1.0,
    };

    pub fn of_space(rows: [Row; 3]) -> Result<Self> {
        ensure!(fits_f32(rows.as_flattened()), "the transform must be finite in f32, not {rows:?}");
        let [x, y] = [0, 1].map(|axis| rows.map(|row| row[axis]));
        Ok(Self { rows, scale: length(cross(x, y)).sqrt() })
    }

    pub fn of_plane(map: Affine) -> Result<Self> {
        let [[a, b, c], [d, e, f]] = map.rows;
        Self::of_space([[a, b, 0.0, c], [d, e, 0.0, f], Self::IDENTITY.rows[2]])
    }
}

/// A box with its sides along the axes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bounds {
    pub low: Point,
    pub high: Point,
}

impl Bounds {
    pub fn around(points: impl IntoIterator<Item = Point>) -> Self {
        let empty = Self { low: [f64::INFINITY; 3], high: [f64::NEG_INFINITY; 3] };
        empty.with(points)
    }

    pub fn with(self, points: impl IntoIterator<Item = Point>) -> Self {
        points.into_iter().fold(self, |Self { low, high }, point| Self {
            low: from_fn(|axis| low[axis].min(point[axis])),
            high: from_fn(|axis| high[axis].max(point[axis])),
        })
    }

    pub fn grown(self, distance: f64) -> Self {
        Self { low: self.low.map(|x| x - distance), high: self.high.map(|x| x + distance) }
    }

    pub fn diagonal(&self) -> f64 {
        length(add_scaled(self.high, self.low, -1.0))
    }

    /// The most that a row gives inside it.
    fn most(&self, row: Row) -> f64 {
        apply(row, from_fn(|axis| if row[axis] > 0.0 { self.high[axis] } else { self.low[axis] }))
    }
}

/// How far a shape's paint can be from its curves: `pixels + world / w`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Margin {
    pub pixels: f64,
    pub world: f64,
}

impl Margin {
    pub fn at(&self, w: f64) -> f64 {
        self.pixels + self.world / w
    }
}

/// Takes a point to w·(x, y, q, 1), where x and y are in pixels from the middle of the view. Under
/// perspective q is 1 / w, and otherwise it is the depth. Either way it is linear on the screen.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Projection {
    pub rows: [Row; 4],
    /// Times (x, y, q, 1), the depth.
    pub depth: Row,
    pub half_size: [f64; 2],
    pub has_perspective: bool,
    /// Pixels in a unit of width, where w is 1.
    pub scale: f64,
    pub pixel_ratio: f64,
    pub clip: Option<Clip>,
}

impl Projection {
    const ONE: Row = [0.0, 0.0, 0.0, 1.0];

    pub fn new(view: &View) -> Result<Self> {
        view.check()?;
        let half_size = view.size.map(|side| f64::from(side) / 2.0);
        let (rows, depth) = match view.lens {
            Lens::Flat(map) => {
                let [x, y] = from_fn(|axis| {
                    let [a, b, c] = map.rows[axis];
                    [a, b, 0.0, c - half_size[axis]]
                });
                ([x, y, [0.0; 4], Self::ONE], [0.0, 0.0, 0.0, 0.5])
            }
            Lens::Camera(columns) => Self::camera(columns, half_size)?,
        };
        let is_finite = fits_f32(rows.as_flattened()) && fits_f32(&depth);
        ensure!(is_finite, "the view's map must be finite in f32, and it is {:?}", view.lens);
        let [x, y, _, w] = rows.map(linear);
        let scale = length(cross(rejection(x, w), rejection(y, w))).sqrt();
        let has_perspective = w != [0.0; 3];
        let pixel_ratio = view.pixel_ratio;
        Ok(Self { rows, depth, half_size, has_perspective, scale, pixel_ratio, clip: None })
    }

    /// The rows and the depth.
    fn camera(columns: [Row; 4], [half_width, half_height]: [f64; 2]) -> Result<([Row; 4], Row)> {
        let row = |i: usize, factor: f64| columns.map(|column| column[i] * factor);
        let [x, y, z, w] = [row(0, half_width), row(1, -half_height), row(2, 1.0), row(3, 1.0)];
        if linear(w) == [0.0; 3] {
            ensure!(w[3] > 0.0, "the camera's matrix gives a w of {} everywhere", w[3]);
            return Ok(([x, y, z, w].map(|row| row.map(|v| v / w[3])), [0.0, 0.0, 1.0, 0.0]));
        }
        // z as a sum of x, y, w and 1, by Cramer's rule.
        let basis = [x, y, w].map(linear);
        let volume = determinant(basis);
        ensure!(volume != 0.0, "the camera's matrix has no inverse: {columns:?}");
        let [of_x, of_y, of_w] = from_fn(|i| {
            determinant(from_fn(|k| if k == i { linear(z) } else { basis[k] })) / volume
        });
        let of_one = z[3] - of_x * x[3] - of_y * y[3] - of_w * w[3];
        Ok(([x, y, Self::ONE, w], [of_x, of_y, of_one, of_w]))
    }

    /// This, after a group's transform.
    pub fn after(&self, group: &Transform) -> Result<Self> {
        let rows = self.rows.map(|row| {
            from_fn(|i| dot(linear(row), group.rows.map(|inner| inner[i])) + row[3] * Self::ONE[i])
        });
        ensure!(fits_f32(rows.as_flattened()), "its transform and the view's overflow f32");
        Ok(Self { rows, scale: self.scale * group.scale, ..*self })
    }

    /// This, for the points of an outline's copy. `place_copy` in `paint/flatten.wgsl` is its twin.
    pub fn placing(&self, placed: &Placed) -> Self {
        let [[a, b, x], [c, d, y]] = placed.transform.rows;
        let anchor = self.project([x, y, 0.0]);
        let size = anchor[3] * self.pixel_ratio;
        // What a step along x, and one along y, add to each row.
        let steps = match placed.outline.units {
            Units::World => self.rows.map(|row| [row[0], row[1]]),
            Units::Pixels => [[size, 0.0], [0.0, size], [0.0; 2], [0.0; 2]],
        };
        let row = |i: usize| {
            let [across, down] = steps[i];
            [across * a + down * c, across * b + down * d, 0.0, anchor[i]]
        };
        Self { rows: from_fn(row), ..*self }
    }

    /// The same, with x and y measured from a position in the view.
    pub fn centred_on(&self, position: [f64; 2]) -> Self {
        let [x, y] = from_fn(|axis| position[axis] - self.half_size[axis]);
        let [across, down, q, w] = self.rows;
        let rows = [from_fn(|i| across[i] - x * w[i]), from_fn(|i| down[i] - y * w[i]), q, w];
        let [of_x, of_y, of_q, of_one] = self.depth;
        let depth = [of_x, of_y, of_q, of_one + of_x * x + of_y * y];
        let moved = |[a, b, c]: Point| [a, b, c - a * x - b * y];
        Self {
            rows,
            depth,
            clip: self.clip.map(|clip| Clip { sides: clip.sides.map(moved) }),
            ..*self
        }
    }

    pub fn project(&self, point: Point) -> [f64; 4] {
        self.rows.map(|row| apply(row, point))
    }

    /// The depth of a projected point, times its w.
    pub fn depth_of(&self, projected: &[f64; 4]) -> f64 {
        projected.iter().zip(self.depth).map(|(a, b)| a * b).sum()
    }

    /// The rows that give x and y from a difference of points.
    pub fn linear_part(&self) -> [Point; 2] {
        [linear(self.rows[0]), linear(self.rows[1])]
    }

    /// The size of that map, which lengths on the screen grow with.
    pub fn stretch(&self) -> f64 {
        let [x, y] = self.linear_part();
        length(x).hypot(length(y)).max(1e-30)
    }

    /// The eye, or with no perspective a point in the middle of the view. Offsets from it are small
    /// for what is in view, but for their part along the line of sight.
    pub fn origin(&self) -> Point {
        let [x, y, q, w] = self.rows;
        let third = if self.has_perspective { w } else { [q[0], q[1], q[2], q[3] - 0.5] };
        let mut origin = [0.0; 3];
        let mut ways = [[0.0; 3]; 3];
        // Each row is brought to 0 by a move that leaves the earlier ones there.
        for (i, row) in [x, y, third].into_iter().enumerate() {
            let way = ways.into_iter().fold(linear(row), rejection);
            let moved = add_scaled(origin, way, -apply(row, origin) / dot(way, way));
            if length(way) > 1e-12 * length(linear(row)) && fits_f32(&moved) {
                (origin, ways[i]) = (moved, way);
            }
        }
        origin
    }

    /// Half of a width in pixels, from a style's radius.
    pub fn radius(&self, style: &Style, radius: f64) -> Margin {
        match style.width_units {
            Units::Pixels => Margin { pixels: radius * self.pixel_ratio, world: 0.0 },
            Units::World => Margin { pixels: 0.0, world: radius * self.scale },
        }
    }

    pub fn margin(&self, style: &Style) -> Margin {
        let reach = self.radius(style, f64::from(style.radius() * style.reach()));
        Margin { pixels: reach.pixels + 2.0, ..reach }
    }

    /// Whether nothing inside the box can paint a pixel.
    pub fn hides(&self, bounds: &Bounds, margin: Margin) -> bool {
        let is_behind = |factors: Row, constant: f64| {
            let plane = from_fn(|i| (0..4).map(|k| factors[k] * self.rows[k][i]).sum());
            bounds.most(plane) + constant < 0.0
        };
        let [width, height] = self.half_size.map(|half| half + margin.pixels);
        let sides = |sign: f64| [[sign, 0.0, 0.0, width], [0.0, sign, 0.0, height]];
        let far = from_fn(|i| Self::ONE[i] - self.depth[i]);
        [sides(1.0), sides(-1.0)].as_flattened().iter().any(|side| is_behind(*side, margin.world))
            || is_behind(self.depth, 0.0)
            || is_behind(far, 0.0)
    }

    /// At least the pixels by which a step of 1 moves a point that is in the box and in view.
    pub fn magnification(&self, bounds: &Bounds) -> f64 {
        let [x, y, _, w] = self.rows.map(|row| length(linear(row)));
        if !self.has_perspective {
            return x.hypot(y);
        }
        // The nearer of the w at depths 0 and 1, where the view's axis meets those planes.
        let planes = [0.0, 1.0].map(|depth| self.depth[2] / (depth - self.depth[3]));
        let near = planes.into_iter().filter(|w| *w > 0.0).reduce(f64::min).unwrap_or(0.0);
        let nearest = (-bounds.most(self.rows[3].map(|x| -x))).max(near).max(1e-30);
        (x.hypot(y) + w * self.half_size[0].hypot(self.half_size[1])) / nearest
    }
}
