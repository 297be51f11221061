//! One Bézier span in f64: its points, and the bounds that tessellation rests on.

use smallvec::SmallVec;
use std::array::from_fn;

pub(crate) type Point = [f64; 3];

/// A point times its weight, and the weight.
type Homogeneous = [f64; 4];

pub(super) const MAX_DEGREE: usize = 63;
/// The most steps in a span. Past this, f32 parameters are too coarse for equal steps.
const MOST_STEPS: f64 = (1 << 19) as f64;
/// Below this, GPUs flush the terms of any span to zero.
pub(crate) const LEAST_TOLERANCE: f64 = 2.02e-30;

pub(crate) fn subtract(a: Point, b: Point) -> Point {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

/// `a + b·scale`.
pub(crate) fn add_scaled(a: Point, b: Point, scale: f64) -> Point {
    [a[0] + b[0] * scale, a[1] + b[1] * scale, a[2] + b[2] * scale]
}

pub(crate) fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

pub(crate) fn cross(a: Point, b: Point) -> Point {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

pub(crate) fn length(a: Point) -> f64 {
    dot(a, a).sqrt()
}

pub(crate) fn distance_to_segment(point: Point, start: Point, end: Point) -> f64 {
    let offset = subtract(point, start);
    let chord = subtract(end, start);
    let along = if chord == [0.0; 3] {
        0.0
    } else {
        dot(offset, chord) / dot(chord, chord).max(f64::MIN_POSITIVE)
    };
    length(add_scaled(offset, chord, -along.clamp(0.0, 1.0)))
}

fn mix(a: Homogeneous, b: Homogeneous, t: f64) -> Homogeneous {
    from_fn(|i| (1.0 - t) * a[i] + t * b[i])
}

fn project([x, y, z, w]: Homogeneous) -> Point {
    [x / w, y / w, z / w]
}

/// Control points as the caller gave them.
#[derive(Clone, Copy)]
pub(super) enum Coordinates<'a> {
    Single(&'a [f32]),
    Double(&'a [f64]),
}

#[derive(Clone, Copy)]
pub(crate) struct Bezier<'a> {
    coordinates: Coordinates<'a>,
    stride: usize,
    degree: usize,
    /// Empty unless they differ.
    weights: &'a [f64],
    /// Whether it runs from the last of the coordinates to the first.
    pub is_reversed: bool,
}

impl<'a> Bezier<'a> {
    #[inline]
    pub(super) fn new(coordinates: Coordinates<'a>, stride: usize, weights: &'a [f64]) -> Self {
        let len = match coordinates {
            Coordinates::Single(floats) => floats.len(),
            Coordinates::Double(floats) => floats.len(),
        };
        let differ = weights.windows(2).any(|pair| pair[0] != pair[1]);
        let weights = if differ { weights } else { &[] };
        Self {
            coordinates,
            stride,
            degree: if stride == 2 { len / 2 } else { len / 3 } - 1,
            weights,
            is_reversed: false,
        }
    }

    /// A polynomial span.
    pub fn of_points(points: &'a [Point]) -> Self {
        Self::new(Coordinates::Double(points.as_flattened()), 3, &[])
    }

    pub fn reversed(self) -> Self {
        Self { is_reversed: !self.is_reversed, ..self }
    }

    /// The span or its reverse, whichever comes first in the order of their f32 coordinates, and
    /// then of their weights. Every back end works on this one, so both get the same vertices.
    #[inline]
    pub fn canonical(self) -> Self {
        let other = self.reversed();
        let [start, end] = [self.control(0)[0], other.control(0)[0]];
        if start as f32 != end as f32 {
            return if start > end { other } else { self };
        }
        let points =
            (0..=self.degree).flat_map(|i| self.control(i).into_iter().zip(other.control(i)));
        let weights = (0..=self.degree).map(|i| (self.weight(i), other.weight(i)));
        let differing = points.chain(weights).find(|(own, others)| *own as f32 != *others as f32);
        if differing.is_some_and(|(own, others)| own > others) { other } else { self }
    }

    pub fn degree(&self) -> usize {
        self.degree
    }

    /// How many of its coordinates may be other than 0.
    pub fn dimensions(&self) -> usize {
        self.stride
    }

    pub fn is_rational(&self) -> bool {
        !self.weights.is_empty()
    }

    /// Whether it is a polynomial of degree 3 or less, which the back ends have fast paths for.
    pub fn is_cubic(&self) -> bool {
        self.degree <= 3 && !self.is_rational()
    }

    #[inline]
    fn stored_index(&self, i: usize) -> usize {
        if self.is_reversed { self.degree - i } else { i }
    }

    #[inline]
    pub fn control(&self, i: usize) -> Point {
        fn widen<T: Copy + Into<f64>>(point: &[T]) -> Point {
            [point[0].into(), point[1].into(), point.get(2).map_or(0.0, |z| (*z).into())]
        }
        let start = self.stored_index(i) * self.stride;
        match self.coordinates {
            Coordinates::Single(floats) => widen(&floats[start..start + self.stride]),
            Coordinates::Double(floats) => widen(&floats[start..start + self.stride]),
        }
    }

    #[inline]
    pub fn weight(&self, i: usize) -> f64 {
        self.weights.get(self.stored_index(i)).copied().unwrap_or(1.0)
    }

    /// A control point, measured from the first.
    pub fn offset(&self, i: usize) -> Point {
        subtract(self.control(i), self.control(0))
    }

    /// The sides of a polynomial's control polygon, once its degree is raised to 3.
    #[inline]
    pub fn cubic_sides(&self) -> [Point; 3] {
        let [start, second, third, end] = self.cubic_points();
        let [a, b] = [subtract(second, start), subtract(third, second)];
        match self.degree {
            1 => [[a[0] / 3.0, a[1] / 3.0, a[2] / 3.0]; 3],
            2 => {
                let [a, b] =
                    [add_scaled([0.0; 3], a, 1.0 / 3.0), add_scaled([0.0; 3], b, 1.0 / 3.0)];
                [add_scaled(a, a, 1.0), add_scaled(a, b, 1.0), add_scaled(b, b, 1.0)]
            }
            _ => [a, b, subtract(end, third)],
        }
    }

    /// The first four control points. A lower degree repeats its last.
    #[inline]
    fn cubic_points(&self) -> [Point; 4] {
        let at = |i: usize| self.control(i.min(self.degree));
        match (self.coordinates, self.is_reversed) {
            // The commonest span.
            (Coordinates::Single(&[a, b, c, d, e, f, g, h]), false) => {
                let point = |x: f32, y: f32| [x.into(), y.into(), 0.0];
                [point(a, b), point(c, d), point(e, f), point(g, h)]
            }
            _ => [at(0), at(1), at(2), at(3)],
        }
    }

    /// The point at a parameter, which if it is negative is counted back from 1.
    pub fn point_from_either_end(&self, t: f64) -> Point {
        if t < 0.0 { self.reversed().evaluate(-t).0 } else { self.evaluate(t).0 }
    }

    fn homogeneous(&self, i: usize) -> Homogeneous {
        let [x, y, z] = self.offset(i);
        let w = self.weight(i);
        [x * w, y * w, z * w, w]
    }

    /// The point and the derivative at `t`, by De Casteljau's repeated interpolation.
    pub fn evaluate(&self, t: f64) -> (Point, Point) {
        fn last_pair<const N: usize>(span: &Bezier, t: f64) -> [Homogeneous; 2] {
            let mut row = [[0.0; 4]; N];
            (0..=span.degree()).for_each(|i| row[i] = span.homogeneous(i));
            for len in (2..=span.degree()).rev() {
                (0..len).for_each(|i| row[i] = mix(row[i], row[i + 1], t));
            }
            [row[0], row[1]]
        }
        let n = self.degree();
        let [a, b] =
            if n <= 3 { last_pair::<4>(self, t) } else { last_pair::<{ MAX_DEGREE + 1 }>(self, t) };
        let here = mix(a, b, t);
        let speed = n as f64 * (a[3] / here[3]) * (b[3] / here[3]);
        let point = if t == 1.0 {
            self.control(n)
        } else {
            add_scaled(self.control(0), project(here), 1.0)
        };
        (point, subtract(project(b), project(a)).map(|x| x * speed))
    }

    /// [`Self::evaluate`] for a polynomial of degree 3 or less.
    #[inline]
    fn evaluate_cubic(&self, t: f64) -> (Point, Point) {
        let ([a, b, c], s) = (self.cubic_sides(), 1.0 - t);
        let sum =
            |x: f64, y: f64, z: f64| add_scaled(add_scaled(add_scaled([0.0; 3], a, x), b, y), c, z);
        let offset = sum(t * (1.0 + s + s * s), t * t * (3.0 * s + t), t * t * t);
        let point = if t == 1.0 {
            self.control(self.degree)
        } else {
            add_scaled(self.control(0), offset, 1.0)
        };
        (point, sum(3.0 * s * s, 6.0 * s * t, 3.0 * t * t))
    }

    /// The unit direction at `t`. Where the derivative vanishes, it is the way to or from the
    /// nearest control point that is elsewhere, and the x axis if there is none.
    pub fn tangent(&self, t: f64) -> Point {
        self.point_and_tangent(t).1
    }

    pub fn point_and_tangent(&self, t: f64) -> (Point, Point) {
        let n = self.degree();
        let (point, derivative) =
            if self.is_cubic() { self.evaluate_cubic(t) } else { self.evaluate(t) };
        let fallbacks = (1..=n).map(|i| {
            if t < 0.5 { self.offset(i) } else { subtract(self.control(n), self.control(n - i)) }
        });
        let direction =
            std::iter::once(derivative).chain(fallbacks).find(|direction| length(*direction) > 0.0);
        (
            point,
            direction.map_or([1.0, 0.0, 0.0], |way| {
                let size = length(way);
                way.map(|x| x / size)
            }),
        )
    }

    pub fn is_point(&self) -> bool {
        (1..=self.degree).all(|i| self.control(i) == self.control(0))
    }

    /// Whether the next span leaves at an angle to this one. The answer does not depend on the scale
    /// of any axis, so it holds on the screen too.
    pub fn turns_into(&self, next: &Self) -> bool {
        let leaving = |span: &Self| {
            (1..=span.degree).map(|i| span.offset(i)).find(|offset| *offset != [0.0; 3])
        };
        let (Some(back), Some(on)) = (leaving(&self.reversed()), leaving(next)) else {
            return false;
        };
        (0..3).any(|i| {
            let (a, b) = (back[i] * on[(i + 1) % 3], back[(i + 1) % 3] * on[i]);
            back[i] * on[i] > 0.0 || (a - b).abs() > 1e-3 * (a.abs() + b.abs())
        })
    }

    /// With n equal steps, the chords are within `flatness / n²` of the curve.
    ///
    /// For a polynomial this is Wang's bound. For a rational span, the same bound holds for the
    /// numerator and for the denominator, and the two errors add (Zheng and Sederberg). That sum
    /// depends on the end that it is measured from, and the lesser holds.
    pub fn flatness(&self) -> f64 {
        let from_start = self.flatness_from_start();
        if self.is_rational() {
            from_start.min(self.reversed().flatness_from_start())
        } else {
            from_start
        }
    }

    fn flatness_from_start(&self) -> f64 {
        let n = self.degree();
        let radius = if self.is_rational() {
            (1..=n).map(|i| length(self.offset(i))).fold(0.0, f64::max)
        } else {
            0.0
        };
        let lightest = (0..=n).map(|i| self.weight(i)).fold(f64::INFINITY, f64::min);
        let bend = |i: usize| {
            let [a, b, c] = [i - 1, i, i + 1].map(|i| self.homogeneous(i));
            let [x, y, z, w] = from_fn(|k| (a[k] - 2.0 * b[k] + c[k]) / lightest);
            length([x, y, z]) + radius * w.abs()
        };
        (n * (n - 1)) as f64 / 8.0 * (1..n).map(bend).fold(0.0, f64::max)
    }

    /// How far f32 may move a vertex off the curve. Storing the control points, the last addition
    /// and printing the result each round at the coordinates' size; the rest works on offsets,
    /// which the bounding box's width bounds.
    /// `count.wgsl` and `cpu/curves/count.rs` use the same sum.
    pub fn rounding(&self) -> f64 {
        let n = self.degree();
        let operations = match (self.is_cubic(), self.is_rational()) {
            (true, _) => 8.0,
            (false, false) => 20.0 + n as f64,
            (false, true) => 20.0 + 2.5 * n as f64,
        };
        let mut low = self.control(0);
        let mut high = low;
        for point in (1..=n).map(|i| self.control(i)) {
            low = from_fn(|axis| point[axis].min(low[axis]));
            high = from_fn(|axis| point[axis].max(high[axis]));
        }
        let size: Point = from_fn(|axis| 3.0 * high[axis].max(-low[axis]));
        length(add_scaled(size, subtract(high, low), operations)) * f64::from(f32::EPSILON) / 2.0
    }

    /// How far apart f64 may put two results for one point.
    pub fn double_rounding(&self) -> f64 {
        self.rounding() * (f64::EPSILON / f64::from(f32::EPSILON)) * 4.0
    }

    /// Half of a tolerance may go to rounding.
    pub fn smallest_tolerance(&self) -> f64 {
        (2.02 * self.rounding().max(self.flatness() / MOST_STEPS.powi(2))).max(LEAST_TOLERANCE)
    }

    /// The equal steps that keep the tolerance, not yet rounded up. The margin allows for f32
    /// parameters, whose steps are not quite equal.
    pub fn steps(&self, tolerance: f64) -> f64 {
        let steps = (self.flatness() / (tolerance - self.rounding())).sqrt();
        steps * (1.0 + 1e-6 * (1.0 + steps))
    }

    /// [`Self::steps`] as a count: rounded up, and at least 1.
    pub fn step_count(&self, tolerance: f64) -> u32 {
        (self.steps(tolerance).ceil() as u32).max(1)
    }

    /// A bound on how far the part from `start` to `end` strays from its chord.
    pub fn stray(&self, start: f64, end: f64) -> f64 {
        let n = self.degree();
        let mut part: SmallVec<[Homogeneous; 8]> = (0..=n).map(|i| self.homogeneous(i)).collect();
        for first in 1..=n {
            (first..=n).rev().for_each(|i| part[i] = mix(part[i - 1], part[i], end));
        }
        for len in (1..=n).rev() {
            (0..len).for_each(|i| part[i] = mix(part[i], part[i + 1], start / end));
        }
        // The curve is a mean of its control points, in which the inner ones have a limited share.
        let inner = &part[1..n];
        let furthest = inner
            .iter()
            .map(|point| distance_to_segment(project(*point), project(part[0]), project(part[n])))
            .fold(0.0, f64::max);
        let ends = 0.5_f64.powi(n as i32 - 1);
        let share = (1.0 - ends) * inner.iter().map(|point| point[3]).fold(0.0, f64::max);
        furthest * share / (share + ends * part[0][3].min(part[n][3]))
    }
}
