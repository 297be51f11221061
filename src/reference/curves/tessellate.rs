//! Tessellation one vertex at a time, and the measurement of anyone's polylines.

use crate::curve::{
    Bezier, Curves, ParameterLists, Point, Polylines, Sampling, Spacing, Span, Tolerance,
    distance_to_segment,
};
use crate::parallel;
use crate::{Difference, Limits, Result};

/// A span in canonical form, and its vertices' parameters on that.
fn parameters<'a>(curves: &'a Curves, sampling: &Sampling, index: usize) -> (Bezier<'a>, Vec<f64>) {
    let bezier = curves.bezier(index).canonical();
    let steps = match sampling {
        Sampling::Listed(listed) | Sampling::Compact(_, listed) => {
            return (bezier, listed.of(index).iter().map(|t| f64::from(*t)).collect());
        }
        Sampling::Equal(steps) => *steps,
        Sampling::Tolerance(tolerance) => bezier.step_count(tolerance.distance),
    };
    let parameter =
        |i: u32| f64::from(if bezier.is_reversed { steps - i } else { i }) / f64::from(steps);
    let vertices = steps + u32::from(curves.spans[index].has(Span::LAST));
    (bezier, (0..vertices).map(parameter).collect())
}

pub(crate) fn tessellate(
    curves: &Curves,
    sampling: Sampling,
    limits: &Limits,
    result: &mut Polylines,
) -> Result<()> {
    let sampling = match sampling {
        Sampling::Compact(tolerance, _) => {
            let all: Vec<u32> = (0..curves.spans.len() as u32).collect();
            Sampling::Listed(ParameterLists::longest_steps(curves, &all, tolerance.distance))
        }
        other => other,
    };
    for (index, placement) in curves.placements(0).enumerate() {
        let (bezier, parameters) = parameters(curves, &sampling, index);
        let first = result.vertex_count();
        let (mut vertices, offsets) = result.grow(parameters.len(), limits)?;
        offsets[index] = first as u32;
        for t in parameters {
            let vertex = vertices.split_off(1);
            let put = |floats: &mut [f32], values: &[f64]| {
                floats.iter_mut().zip(values).for_each(|(float, value)| *float = *value as f32)
            };
            put(vertex.coordinates, &bezier.point_from_either_end(t));
            let t = if t < 0.0 { 1.0 + t } else { t };
            let t = if bezier.is_reversed { 1.0 - t } else { t };
            if !vertex.tangents.is_empty() {
                put(vertex.tangents, &curves.bezier(index).tangent(t));
            }
            let is_end = curves.spans[index].has(Span::LAST) && t == 1.0;
            let along = f64::from(placement.start) + t * f64::from(placement.width);
            put(vertex.parameters, &[if is_end { 1.0 } else { along }]);
        }
    }
    Ok(())
}

/// How far the points are from the polyline. Both run the same way, so each search starts where
/// the last one ended, and stops at the first dip that is within `bound`.
fn furthest(points: &[Point], polyline: &[Point], bound: f64) -> Difference {
    let mut at = 0;
    let mut worst = Difference::new(0.0, bound);
    let segments = polyline.len().saturating_sub(1);
    for point in points {
        let mut nearest = (f64::INFINITY, at);
        for segment in (at..segments).chain(0..at) {
            let distance = distance_to_segment(*point, polyline[segment], polyline[segment + 1]);
            if distance < nearest.0 {
                nearest = (distance, segment);
            } else if nearest.0 <= bound {
                break;
            }
        }
        worst = worst.worse(Difference::new(nearest.0, bound));
        at = nearest.1;
        if nearest.0 > bound {
            break;
        }
    }
    worst
}

fn compare_curve(curves: &Curves, sampling: &Sampling, curve: usize, got: &[Point]) -> Difference {
    let spans = curves.spans_of(curve..curve + 1);
    if let Some(Tolerance { distance: tolerance, .. }) = sampling.tolerance() {
        // So dense that it stands for the curve, to a part in 256 of the tolerance.
        let sample = |span: usize| {
            let bezier = curves.bezier(span);
            let steps = 16 * bezier.step_count(tolerance);
            (0..=steps).map(move |i| bezier.evaluate(f64::from(i) / f64::from(steps)).0)
        };
        let dense: Vec<Point> = spans.clone().flat_map(sample).collect();
        let rounding = spans.map(|span| curves.bezier(span).rounding()).fold(0.0, f64::max);
        let off_curve = furthest(got, &dense, rounding + tolerance / 256.0);
        return off_curve.check().map_or(off_curve, |_| furthest(&dense, got, tolerance));
    }
    let mut got = got.iter();
    let mut worst = Difference::NONE;
    for index in spans {
        let (bezier, parameters) = parameters(curves, sampling, index);
        for t in parameters {
            let (point, derivative) = bezier.evaluate(t);
            let origin = [0.0; 3];
            // An f32 parameter is a little off too, which moves the vertex along the curve.
            let bound = bezier.rounding()
                + 2.0 * f64::from(f32::EPSILON) * distance_to_segment(derivative, origin, origin);
            worst = worst.worse(Difference::new(
                got.next().map_or(f64::INFINITY, |got| distance_to_segment(*got, point, point)),
                bound,
            ));
        }
    }
    worst.worse(Difference::new(if got.next().is_some() { f64::INFINITY } else { 0.0 }, 0.0))
}

/// With a tolerance, how far the curves are from the polylines, and the vertices from the curves.
/// With any other rule, how far each vertex is from its exact position.
pub(crate) fn compare(
    curves: &Curves,
    sampling: &Sampling,
    spacing: Option<Spacing>,
    got: &Polylines,
) -> Difference {
    let compare = |curve: usize| {
        let widen = |vertex: &[f32]| {
            std::array::from_fn(|axis| vertex.get(axis).map_or(0.0, |x| f64::from(*x)))
        };
        let vertices: Vec<Point> =
            got.get(curve).unwrap_or_default().chunks(got.dimensions()).map(widen).collect();
        match spacing {
            Some(spacing) => super::spacing::compare(curves, spacing, curve, &vertices),
            None => compare_curve(curves, sampling, curve, &vertices),
        }
    };
    Difference::worst(parallel::map(parallel::shares(curves.len()), |share| {
        Difference::worst(share.map(compare))
    }))
}
