//! Asking a batch about its curves: their lengths and boxes, and points on them.

use super::arc_length::{Interval, Ruler};
use super::extremes::Nearest;
use crate::curve::{Coordinate, Curves, Point, in_space, is_in_range, out_of_range};
use crate::error::ensure;
use crate::{Result, parallel};

/// A place on a curve.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct CurvePoint {
    point: Point,
    tangent: Point,
    parameter: f64,
}

impl CurvePoint {
    /// Where it is, with z = 0 in the plane.
    pub fn point(&self) -> [f64; 3] {
        self.point
    }

    /// The curve's direction there, of length 1.
    pub fn tangent(&self) -> [f64; 3] {
        self.tangent
    }

    /// Its parameter on the [`Curve`](crate::Curve), from 0 to 1.
    pub fn parameter(&self) -> f64 {
        self.parameter
    }
}

/// So many answers, on all threads. `answer` is given their places, and a state that it can keep between them.
fn answers<T: Clone + Default + Send, S: Default>(
    count: usize,
    answer: impl Fn(&mut S, usize) -> T + Sync,
) -> Vec<T> {
    let mut all = vec![T::default(); count];
    let each = count.div_ceil(8 * rayon::current_num_threads()).max(parallel::SMALL_ITEMS);
    parallel::briefly_for_each(all.chunks_mut(each).enumerate(), |(part, own)| {
        let mut state = S::default();
        (part * each..).zip(own).for_each(|(index, place)| *place = answer(&mut state, index));
    });
    all
}

fn check_accuracy(accuracy: f64) -> Result<()> {
    ensure!(accuracy >= 0.0, "the accuracy must be at least 0, not {accuracy}");
    Ok(())
}

/// One curve, measured.
#[derive(Default)]
struct Measured {
    curve: Option<usize>,
    intervals: Vec<Interval>,
    /// At the start and at each span's end: the curve's length so far, and the number of intervals.
    joints: Vec<(f64, usize)>,
}

impl Curves {
    /// Each curve's length, within `accuracy`, or about 12 digits if that is less close.
    ///
    /// ```
    /// use respline::{Curve, Curves};
    /// let curves = Curves::from_iter([Curve::circular_arc([0.0, 0.0], 2.0, 0.0, 180.0)?]);
    /// assert!((curves.lengths(1e-9)?[0] - std::f64::consts::TAU).abs() < 1e-9);
    /// # Ok::<(), respline::Error>(())
    /// ```
    pub fn lengths(&self, accuracy: f64) -> Result<Vec<f64>> {
        check_accuracy(accuracy)?;
        Ok(answers(self.len(), |(), curve| {
            let spans = self.spans_of(curve..curve + 1);
            let each = accuracy / spans.len() as f64;
            spans.map(|span| Ruler::new(self.bezier(span)).measure(each, drop)).sum()
        }))
    }

    /// The least and the greatest corner of the smallest box around each curve.
    pub fn bounds(&self) -> Vec<[[f64; 3]; 2]> {
        answers(self.len(), |(), curve| {
            let mut bounds = [[f64::INFINITY; 3], [f64::NEG_INFINITY; 3]];
            self.spans_of(curve..curve + 1).for_each(|span| self.bezier(span).widen(&mut bounds));
            bounds
        })
    }

    /// For each curve's number and a distance along it, the place there, within `accuracy`. A distance beyond
    /// an end gives that end. Ask for all of one curve's places together, so that it is measured once.
    pub fn at_distances(&self, asked: &[(usize, f64)], accuracy: f64) -> Result<Vec<CurvePoint>> {
        check_accuracy(accuracy)?;
        for (index, (curve, distance)) in asked.iter().enumerate() {
            self.check_number(*curve)?;
            ensure!(!distance.is_nan(), "distance {index} is NaN");
        }
        Ok(answers(asked.len(), |measured: &mut Measured, index| {
            let (curve, distance) = asked[index];
            let spans = self.spans_of(curve..curve + 1);
            let Measured { intervals, joints, .. } = measured;
            if measured.curve.replace(curve) != Some(curve) {
                intervals.clear();
                joints.clear();
                joints.push((0.0, 0));
                for span in spans.clone() {
                    let each = accuracy / spans.len() as f64;
                    let length =
                        Ruler::new(self.bezier(span)).measure(each, |part| intervals.push(part));
                    joints.push((joints[joints.len() - 1].0 + length, intervals.len()));
                }
            }
            // A span of no length has no direction, so it is passed over if there is another.
            let distance =
                distance.clamp(f64::MIN_POSITIVE, joints[spans.len()].0.max(f64::MIN_POSITIVE));
            let passed = joints[1..spans.len()].partition_point(|(reached, _)| *reached < distance);
            let [(before, first), (_, end)] = [joints[passed], joints[passed + 1]];
            let ruler = Ruler::new(self.bezier(spans.start + passed));
            let along = if distance > f64::MIN_POSITIVE { distance - before } else { 0.0 };
            self.place(curve, spans.start + passed, ruler.locate(&intervals[first..end], along))
        }))
    }

    /// For each curve's number and a position, the nearest place on that curve, to about the precision of f64.
    ///
    /// ```
    /// use respline::{Curve, Curves};
    /// let curves = Curves::from_iter([Curve::bezier(&[[0.0, 0.0], [2.0, 4.0], [4.0, 0.0]])?]);
    /// let [x, y, _] = curves.nearest(&[(0, [2.0, 9.0])])?[0].point();
    /// assert!((x - 2.0).hypot(y - 2.0) < 1e-12);
    /// # Ok::<(), respline::Error>(())
    /// ```
    pub fn nearest<T: Coordinate, const D: usize>(
        &self,
        asked: &[(usize, [T; D])],
    ) -> Result<Vec<CurvePoint>> {
        let widened = |(index, (curve, position)): (usize, &(usize, [T; D]))| {
            let position = in_space(&position.map(Into::into));
            self.check_number(*curve)?;
            if !is_in_range(&position) {
                return Err(out_of_range(format_args!("position {index}"), &position[..D]));
            }
            Ok((*curve, position))
        };
        Ok(self
            .nearest_checked(&asked.iter().enumerate().map(widened).collect::<Result<Vec<_>>>()?))
    }

    fn nearest_checked(&self, asked: &[(usize, Point)]) -> Vec<CurvePoint> {
        answers(asked.len(), |(), index| {
            let (curve, position) = asked[index];
            let spans = self.spans_of(curve..curve + 1);
            let least = |span: usize| self.bezier(span).least_square_to(position);
            // Once the likeliest span has been searched, few others need to be.
            let mut found = spans.start;
            if spans.len() > 1 {
                let likeliest = spans.clone().map(|span| (least(span), span));
                found =
                    likeliest.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(found, |(_, span)| span);
            }
            let (first, mut best): (usize, Nearest) = (found, self.bezier(found).nearest(position));
            for span in spans.filter(|span| *span != first) {
                if least(span) < best.square {
                    let other = self.bezier(span).nearest(position);
                    if other.square < best.square {
                        (found, best) = (span, other);
                    }
                }
            }
            self.place(curve, found, best.t)
        })
    }

    fn check_number(&self, curve: usize) -> Result<()> {
        ensure!(
            curve < self.len(),
            "there are {} curves, so there is no curve {curve}",
            self.len()
        );
        Ok(())
    }

    /// At a parameter from either end of one of a curve's spans.
    fn place(&self, curve: usize, span: usize, t: f64) -> CurvePoint {
        let (bezier, spans) = (self.bezier(span), self.spans_of(curve..curve + 1));
        let (point, tangent) = if t < 0.0 {
            let (point, tangent) = bezier.reversed().point_and_tangent(-t);
            (point, tangent.map(|x| -x))
        } else {
            bezier.point_and_tangent(t)
        };
        let along = (span - spans.start) as f64 + if t < 0.0 { 1.0 + t } else { t };
        CurvePoint { point, tangent, parameter: along / spans.len() as f64 }
    }
}
