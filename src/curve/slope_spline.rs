//! Splines through points with given slopes, whose spans depend on nothing else.

use super::{Curve, Point, knot_slopes, widen};
use crate::Result;
use crate::error::{ensure, invalid};

/// How a [`SlopeSpline`] joins two points. `a` and `b` are the slopes in the span's unit box.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum SlopeKind {
    /// A cubic in x. It stays in the box for `a` and `b` from 0 to 3.
    Cubic,
    /// A cubic over the box's diagonal. It stays in the box for all `a` and `b` from 0 up, and does
    /// not exist for −1 or less.
    Rotated,
    /// A Bézier curve whose handles have this length in the box, usually ⅓. Up to 1, it stays in
    /// the box for all `a` and `b` from 0 up.
    Bezier(f64),
}

/// A spline through points of rising x, with a slope at each.
///
/// ```
/// use respline::{SlopeKind, SlopeSpline};
/// let mut spline = SlopeSpline::new(SlopeKind::Cubic, &[[0.0, 0.0], [4.0, 2.0]], Some(&[1.0, 0.25]))?;
/// assert_eq!(spline.overshoot(0), Some([0.0, 0.0]));
/// spline.push([5.0, 2.5], Some(0.0))?;
/// assert_eq!(spline.curve().spans(), 2);
/// # Ok::<(), respline::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct SlopeSpline {
    kind: SlopeKind,
    points: Vec<[f64; 2]>,
    slopes: Vec<f64>,
    chooses_slopes: bool,
    curve: Curve,
}

fn monotone_slopes(points: &[[f64; 2]]) -> Vec<f64> {
    let (x, y): (Vec<f64>, Vec<f64>) = points.iter().map(|[x, y]| (x, y)).unzip();
    knot_slopes::monotone(&x, &y)
}

/// The roots of `a·t² + b·t + c` between 0 and 1, in order.
fn roots(a: f64, b: f64, c: f64) -> Vec<f64> {
    let mut roots: Vec<f64> = super::measure::roots::quadratic_roots(a, b, c).collect();
    roots.sort_by(f64::total_cmp);
    roots.dedup();
    roots
}

impl SlopeKind {
    /// The control points after the first, for the spans from `first` on.
    fn spans(self, first: usize, points: &[[f64; 2]], slopes: &[f64]) -> Result<Vec<Point>> {
        let mut controls = Vec::new();
        for (index, pair) in (first..).zip(points.windows(2)) {
            let (from, to) = (pair[0][0], pair[1][0]);
            ensure!(
                to > from,
                "points: span {index} goes from x = {from} to {to}, but x must rise"
            );
        }
        for (index, (pair, slopes)) in (first..).zip(points.windows(2).zip(slopes.windows(2))) {
            let (start, end) = (pair[0], pair[1]);
            let size = [end[0] - start[0], end[1] - start[1]];
            let [out, back] = [slopes[0], slopes[1]].map(|slope| {
                self.handle(size, slope)
                    .map_err(|error| error.about(format_args!("slopes: span {index}")))
            });
            let (out, back) = (out?, back?);
            controls.extend([
                [start[0] + out[0], start[1] + out[1], 0.0],
                [end[0] - back[0], end[1] - back[1], 0.0],
                [end[0], end[1], 0.0],
            ]);
        }
        ensure!(
            widen("", &controls, 0).is_ok(),
            "slopes: they are so steep that the curve leaves the range of numbers"
        );
        Ok(controls)
    }

    /// From an end to its neighbouring control point, in the direction of travel.
    fn handle(self, [width, height]: [f64; 2], slope: f64) -> Result<[f64; 2]> {
        ensure!(slope.is_finite(), "a slope is {slope}");
        let a = (slope * width / height).clamp(-1e300, 1e300);
        let [x, y] = match self {
            Self::Cubic => return Ok([width / 3.0, slope * width / 3.0]),
            _ if height == 0.0 => [1.0 / 3.0; 2],
            Self::Rotated if a <= -1.0 => {
                return Err(invalid!(
                    "the slope {slope} is {a} in the span's box, and a rotated cubic needs more than -1"
                ));
            }
            Self::Rotated => [1.0, a].map(|x| 2.0 / 3.0 * (x / (a + 1.0))),
            Self::Bezier(k) => [1.0, a].map(|x| k * (x / a.hypot(1.0))),
        };
        Ok([x * width, y * height])
    }
}

impl SlopeSpline {
    /// The spline through two or more points. Without `slopes`, it chooses the monotone ones.
    pub fn new(kind: SlopeKind, points: &[[f64; 2]], slopes: Option<&[f64]>) -> Result<Self> {
        let first = widen("points", points, 2)?[0];
        if let SlopeKind::Bezier(k) = kind {
            ensure!(k > 0.0 && k.is_finite(), "k must be finite and above 0, not {k}");
        }
        let chooses_slopes = slopes.is_none();
        let slopes = slopes.map_or_else(|| monotone_slopes(points), <[f64]>::to_vec);
        ensure!(
            slopes.len() == points.len(),
            "slopes: there are {} for {} points",
            slopes.len(),
            points.len()
        );
        let controls = [vec![first], kind.spans(0, points, &slopes)?].concat();
        Ok(Self {
            kind,
            points: points.to_vec(),
            slopes,
            chooses_slopes,
            curve: Curve::from_spans(2, 3, controls, false)?,
        })
    }

    /// Adds a point, in constant time. It takes a slope if the spline was made with slopes, and the
    /// earlier spans then stay bit for bit. With chosen slopes, the span before it may change too.
    pub fn push(&mut self, point: [f64; 2], slope: Option<f64>) -> Result<()> {
        widen("the new point", &[point], 1)?;
        ensure!(
            slope.is_none() == self.chooses_slopes,
            "a new point takes a slope if, and only if, the spline was made with slopes"
        );
        // The first span to make anew.
        let first = self.points.len() - if self.chooses_slopes { 2 } else { 1 };
        let points = [&self.points[first..], &[point]].concat();
        let mut slopes = slope.map_or_else(|| monotone_slopes(&points), |slope| vec![0.0, slope]);
        if first > 0 {
            slopes[0] = self.slopes[first];
        }
        let controls = self.kind.spans(first, &points, &slopes)?;
        self.points.push(point);
        self.slopes.splice(first.., slopes);
        self.curve.chain.get_or_insert_default().joints.push(self.curve.points.len() - 1);
        self.curve.points.truncate(3 * first + 1);
        self.curve.points.extend(controls);
        Ok(())
    }

    /// The spline as a curve, to evaluate or tessellate.
    pub fn curve(&self) -> &Curve {
        &self.curve
    }

    /// The slope at each point, given or chosen.
    pub fn slopes(&self) -> &[f64] {
        &self.slopes
    }

    /// A span's first, second and third differences, if there is such a span.
    fn differences(&self, span: usize) -> Option<[[f64; 3]; 2]> {
        let p = self.curve.points.get(span.checked_mul(3)?..)?.get(..4)?;
        Some([0, 1].map(|i| {
            let [a, b, c] = [1, 2, 3].map(|k| p[k][i] - p[k - 1][i]);
            [a, b - a, (c - b) - (b - a)]
        }))
    }

    /// The parameters, between 0 and 1 within the span, at which its curvature changes sign.
    pub fn inflections(&self, span: usize) -> Vec<f64> {
        let Some([x, y]) = self.differences(span) else { return Vec::new() };
        // What is left of a straight span's cross products is rounding, and has no roots to find.
        let size = |axis: usize| {
            self.curve.points[3 * span..][..4].iter().map(|p| p[axis].abs()).fold(0.0, f64::max)
        };
        let sum = |differences: [f64; 3]| differences.iter().map(|d| d.abs()).sum::<f64>();
        let noise = 32.0 * f64::EPSILON * (size(0) * sum(y) + size(1) * sum(x));
        let cross = |i: usize, j: usize| {
            Some(x[i] * y[j] - y[i] * x[j]).filter(|cross| cross.abs() > noise).unwrap_or(0.0)
        };
        roots(cross(1, 2), cross(0, 2), cross(0, 1))
            .into_iter()
            .filter(|t| (1e-12..1.0 - 1e-12).contains(t))
            .collect()
    }

    /// Where the lines through a span's ends, with their slopes, meet. None if they are parallel,
    /// or there is no such span.
    pub fn tangents_meet(&self, span: usize) -> Option<[f64; 2]> {
        let &[[x0, y0], [x1, y1]] = self.points.get(span..)?.first_chunk()?;
        let &[s0, s1] = self.slopes[span..].first_chunk()?;
        let run = (y1 - y0 - s1 * (x1 - x0)) / (s0 - s1);
        run.is_finite().then_some([x0 + run, y0 + s0 * run])
    }

    /// How far a span leaves the box of its two ends, in x and in y: 0 where it stays inside.
    /// None if there is no such span.
    pub fn overshoot(&self, span: usize) -> Option<[f64; 2]> {
        let differences = self.differences(span)?;
        Some([0, 1].map(|axis| {
            let [a, b, c] = differences[axis];
            let size = self.points[span + 1][axis] - self.points[span][axis];
            let beyond = |t: f64| {
                let offset = t * (3.0 * a + t * (3.0 * b + t * c));
                (offset - size.max(0.0)).max(size.min(0.0) - offset)
            };
            roots(c, 2.0 * b, a)
                .into_iter()
                .map(beyond)
                .filter(|beyond| *beyond > 1e-14 * size.abs())
                .fold(0.0, f64::max)
        }))
    }
}
