//! Each family of curves, as Bézier spans.

use super::bezier::{MAX_DEGREE, add_scaled, length, subtract};
use super::{
    Chain, Curve, Point, SlopeKind, SlopeSpline, in_space, is_in_range, knot_slopes, widen,
};
use crate::Result;
use crate::error::ensure;
use smallvec::SmallVec;

/// The most that one weight may be of another. f32 holds their products up to here.
const WEIGHT_RATIO: f64 = 1e12;

/// Checks the caller's weights, and scales the heaviest to 1.
pub(super) fn normalised_weights(weights: &[f64], points: usize) -> Result<Vec<f64>> {
    ensure!(weights.len() == points, "weights: there are {} for {points} points", weights.len());
    for (i, weight) in weights.iter().enumerate() {
        ensure!(
            *weight > 0.0 && weight.is_finite(),
            "weights[{i}] is {weight}; weights must be finite and above 0"
        );
    }
    let heaviest = weights.iter().copied().fold(0.0, f64::max);
    let weights: Vec<f64> = weights.iter().map(|weight| weight / heaviest).collect();
    ensure!(
        weights.iter().all(|weight| weight * WEIGHT_RATIO >= 1.0),
        "weights: they differ by more than {WEIGHT_RATIO:e} times"
    );
    Ok(weights)
}

/// Cubics through `points`, where `tangents` gives a span's derivatives at its start and its end.
fn cubics(points: &[Point], tangents: impl Fn(usize) -> [Point; 2]) -> Vec<Point> {
    let span = |(i, pair): (usize, &[Point])| {
        let [start, end] = tangents(i).map(|tangent| tangent.map(|x| x / 3.0));
        [add_scaled(pair[0], start, 1.0), subtract(pair[1], end), pair[1]]
    };
    std::iter::once(points[0]).chain(points.windows(2).enumerate().flat_map(span)).collect()
}

/// A loop's points from `before` ahead of its first to `after` beyond its return there.
fn around(points: &[Point], before: usize, after: usize) -> Vec<Point> {
    let n = points.len();
    (0..=before + n + after).map(|i| points[(i + before * (n - 1)) % n]).collect()
}

impl Curve {
    /// The Bézier curve on 2 to 64 control points. Up to four, it allocates nothing.
    #[inline(always)]
    pub fn bezier<const D: usize>(points: &[[f64; D]]) -> Result<Self> {
        if !((2..=4).contains(&points.len()) && is_in_range(points.as_flattened())) {
            return Ok(Self::from_span(D, Self::any_bezier(points)?.into()));
        }
        let padded = std::array::from_fn(|i| points.get(i).map_or([0.0; 3], in_space));
        Ok(Self::from_span(D, SmallVec::from_buf_and_len(padded, points.len())))
    }

    #[inline(never)]
    fn any_bezier<const D: usize>(points: &[[f64; D]]) -> Result<Vec<Point>> {
        let count = points.len();
        ensure!(
            count <= MAX_DEGREE + 1,
            "points: a Bézier curve has degree {MAX_DEGREE} at most, so 64 points, not {count}"
        );
        widen("points", points, 2)
    }

    /// The rational Bézier curve with a positive weight for each point, all within a ratio of 10¹².
    pub fn rational_bezier<const D: usize>(points: &[[f64; D]], weights: &[f64]) -> Result<Self> {
        let curve = Self::bezier(points)?;
        let chain =
            Chain { weights: normalised_weights(weights, points.len())?, joints: Vec::new() };
        Ok(Self { chain: chain.unless_empty(), ..curve })
    }

    /// Straight lines through the points.
    pub fn lines<const D: usize>(points: &[[f64; D]]) -> Result<Self> {
        Self::from_spans(D, 1, widen("points", points, 2)?, false)
    }

    /// Cubics through the points, with these derivatives by each span's own parameter.
    pub fn hermite<const D: usize>(points: &[[f64; D]], tangents: &[[f64; D]]) -> Result<Self> {
        let points = widen("points", points, 2)?;
        let tangents = widen("tangents", tangents, 0)?;
        ensure!(
            tangents.len() == points.len(),
            "tangents: there are {} for {} points",
            tangents.len(),
            points.len()
        );
        Self::from_spans(D, 3, cubics(&points, |i| [tangents[i], tangents[i + 1]]), false)
    }

    /// The Catmull-Rom spline through the points. `alpha` is 0 for uniform, ½ for centripetal and
    /// 1 for chordal knots. An open end gets a mirrored neighbour.
    pub fn catmull_rom<const D: usize>(
        points: &[[f64; D]],
        alpha: f64,
        closed: bool,
    ) -> Result<Self> {
        let points = widen("points", points, 2)?;
        ensure!((0.0..=1.0).contains(&alpha), "alpha must be from 0 to 1, not {alpha}");
        let n = points.len() - 1;
        let mirrored = |end: usize, next: usize| {
            [add_scaled(points[end], subtract(points[end], points[next]), 1.0)]
        };
        let all = if closed {
            around(&points, 1, 1)
        } else {
            [&mirrored(0, 1), points.as_slice(), &mirrored(n, n - 1)].concat()
        };
        let step = |i: usize| length(subtract(all[i + 1], all[i])).powf(alpha);
        // At a repeated point the curve comes to rest, as it does in the limit.
        let velocity = |i: usize| {
            let (before, after) = (step(i - 1), step(i));
            if before == 0.0 || after == 0.0 {
                return [0.0; 3];
            }
            let arriving =
                subtract(all[i], all[i - 1]).map(|x| x / before * after / (before + after));
            add_scaled(arriving, subtract(all[i + 1], all[i]), before / after / (before + after))
        };
        let tangents =
            |span: usize| [span + 1, span + 2].map(|i| velocity(i).map(|x| x * step(span + 1)));
        Self::from_spans(D, 3, cubics(&all[1..all.len() - 1], tangents), closed)
    }

    /// The natural cubic spline through the points, over evenly spaced knots. Closed, it is the
    /// periodic spline.
    pub fn natural<const D: usize>(points: &[[f64; D]], closed: bool) -> Result<Self> {
        let points = widen("points", points, 2)?;
        // An end's effect falls 3.73 times a knot, so this far along a loop it is below f64.
        let margin = if closed { 32 } else { 0 };
        let all = if closed { around(&points, margin, margin) } else { points };
        let knots: Vec<f64> = (0..all.len()).map(|i| i as f64).collect();
        let axes = [0, 1, 2].map(|axis| {
            knot_slopes::natural(&knots, &all.iter().map(|point| point[axis]).collect::<Vec<f64>>())
        });
        let tangents = |span: usize| {
            [span, span + 1].map(|i| axes.each_ref().map(|slopes| slopes[margin + i]))
        };
        Self::from_spans(D, 3, cubics(&all[margin..all.len() - margin], tangents), closed)
    }

    /// The uniform cubic B-spline on the points, which it nears but does not pass through. Open,
    /// n points give n − 3 spans.
    pub fn b_spline<const D: usize>(points: &[[f64; D]], closed: bool) -> Result<Self> {
        let points = widen("points", points, if closed { 3 } else { 4 })?;
        let all = if closed { around(&points, 0, 2) } else { points };
        let knot = |p: &[Point]| {
            add_scaled(p[1], add_scaled(subtract(p[0], p[1]), subtract(p[2], p[1]), 1.0), 1.0 / 6.0)
        };
        let knots: Vec<Point> = all.windows(3).map(knot).collect();
        let tangents =
            |span: usize| [span, span + 1].map(|i| subtract(all[i + 2], all[i]).map(|x| x / 2.0));
        Self::from_spans(D, 3, cubics(&knots, tangents), closed)
    }

    /// The cubic through points of rising x that never overshoots them (PCHIP).
    pub fn monotone(points: &[[f64; 2]]) -> Result<Self> {
        SlopeSpline::new(SlopeKind::Cubic, points, None).map(|spline| spline.curve().clone())
    }
}
