//! Adding whole slices of spans or points to a batch.

use super::{Curves, LARGEST, Span, out_of_range};
use crate::Result;
use crate::error::ensure;
use std::array::from_fn;
use std::ops::Range;

mod sealed {
    pub trait Sealed: Copy + Default + Into<f64> {
        fn are_in_range(coordinates: &[Self]) -> bool;
        fn append(coordinates: &[Self], curves: &mut crate::Curves);
    }
}

/// A control point's coordinate: `f32` or `f64`.
///
/// `f32` is the faster, and takes less than half the memory in a batch.
pub trait Coordinate: sealed::Sealed {}

impl Coordinate for f32 {}
impl Coordinate for f64 {}

impl sealed::Sealed for f32 {
    fn are_in_range(coordinates: &[Self]) -> bool {
        // As `is_in_range` does for f64.
        let largest = (LARGEST as f32).to_bits();
        let margin = |x: &f32| largest.wrapping_sub(x.abs().to_bits());
        coordinates.iter().fold(0, |signs, x| signs | margin(x)).cast_signed() >= 0
    }

    fn append(coordinates: &[Self], curves: &mut Curves) {
        curves.coordinates.extend_from_slice(coordinates);
    }
}

impl sealed::Sealed for f64 {
    fn are_in_range(coordinates: &[Self]) -> bool {
        super::is_in_range(coordinates)
    }

    fn append(coordinates: &[Self], curves: &mut Curves) {
        curves.fill_exact();
        curves.exact.extend_from_slice(coordinates);
        curves.coordinates.extend(coordinates.iter().map(|x| *x as f32));
    }
}

fn check<T: Coordinate, const D: usize, const N: usize>(
    field: &str,
    spans: &[[[T; D]; N]],
) -> Result<()> {
    const { assert!(D == 2 || D == 3, "a point has two or three coordinates") };
    let points = spans.as_flattened();
    if T::are_in_range(points.as_flattened()) {
        return Ok(());
    }
    let index = points.iter().position(|point| !T::are_in_range(point)).unwrap_or_default();
    let place = format_args!("{field}[{}][{}]", index / N, index % N);
    Err(out_of_range(place, &points[index].map(Into::into)))
}

pub(crate) fn is_gap<T: Coordinate, const D: usize>(point: &[T; D]) -> bool {
    point.iter().any(|x| (*x).into().is_nan())
}

/// Fails unless each point is a gap or in range.
pub(crate) fn check_with_gaps<T: Coordinate, const D: usize>(points: &[[T; D]]) -> Result<()> {
    const { assert!(D == 2 || D == 3, "a point has two or three coordinates") };
    match points.iter().position(|point| !T::are_in_range(point) && !is_gap(point)) {
        Some(i) => Err(out_of_range(format_args!("points[{i}]"), &points[i].map(Into::into))),
        None => Ok(()),
    }
}

fn hermite_as_cubic<T: Coordinate, const D: usize>(span: &[[T; D]; 4]) -> [[f64; D]; 4] {
    let [start, leaving, end, arriving]: [[f64; D]; 4] = span.map(|point| point.map(Into::into));
    let second = from_fn(|axis| start[axis] + leaving[axis] / 3.0);
    let third = from_fn(|axis| end[axis] - arriving[axis] / 3.0);
    [start, second, third, end]
}

impl Curves {
    /// Adds a curve for each line, given by its two ends. See [`push_cubics`](Self::push_cubics).
    pub fn push_lines<T: Coordinate, const D: usize>(
        &mut self,
        lines: &[[[T; D]; 2]],
    ) -> Result<()> {
        check("lines", lines).map(|()| self.push_checked(lines))
    }

    /// Adds a curve for each quadratic Bézier. See [`push_cubics`](Self::push_cubics).
    pub fn push_quadratics<T: Coordinate, const D: usize>(
        &mut self,
        quadratics: &[[[T; D]; 3]],
    ) -> Result<()> {
        check("quadratics", quadratics).map(|()| self.push_checked(quadratics))
    }

    /// Adds a curve for each cubic Bézier, given by four points of two or three coordinates.
    ///
    /// This only checks and copies them, so it suits curves that change each frame. After an error,
    /// nothing has been added.
    ///
    /// ```
    /// use respline::{Backend, Curves, Engine, Polylines, Tessellate};
    /// let engine = Engine::new(Backend::Cpu)?;
    /// let mut curves = Curves::new();
    /// let mut polylines = Polylines::default();
    /// for height in [2.0_f32, 4.0] {
    ///     curves.clear();
    ///     curves.push_cubics(&[[[0.0, 0.0], [1.0, height], [3.0, height], [4.0, 0.0]]])?;
    ///     engine.tessellate_into(&curves, &Tessellate::segments(2), &mut polylines)?;
    ///     assert_eq!(polylines.coordinates(), [0.0, 0.0, 2.0, 0.75 * height, 4.0, 0.0]);
    /// }
    /// # Ok::<(), respline::Error>(())
    /// ```
    pub fn push_cubics<T: Coordinate, const D: usize>(
        &mut self,
        cubics: &[[[T; D]; 4]],
    ) -> Result<()> {
        check("cubics", cubics).map(|()| self.push_checked(cubics))
    }

    /// Adds a curve for each Hermite span: its start, the derivative there, its end, and the
    /// derivative there. See [`push_cubics`](Self::push_cubics).
    pub fn push_hermites<T: Coordinate, const D: usize>(
        &mut self,
        spans: &[[[T; D]; 4]],
    ) -> Result<()> {
        check("hermites", spans)?;
        for (index, span) in spans.iter().enumerate() {
            ensure!(
                super::is_in_range(hermite_as_cubic(span).as_flattened()),
                "hermites[{index}] reaches beyond ±{LARGEST:e}"
            );
        }
        let mut cubics = [[[0.0; D]; 4]; 64];
        for spans in spans.chunks(cubics.len()) {
            cubics.iter_mut().zip(spans).for_each(|(cubic, span)| *cubic = hermite_as_cubic(span));
            self.push_checked(&cubics[..spans.len()]);
        }
        Ok(())
    }

    /// Adds a curve of straight lines for each run of points between gaps, and returns their numbers. A gap
    /// is a point with a NaN. A run of one point is a line of no length, which a round or square cap shows as a dot.
    ///
    /// ```
    /// let mut curves = respline::Curves::new();
    /// let added = curves.push_polyline(&[[0.0, 1.0], [1.0, 3.0], [2.0, f32::NAN], [3.0, 2.0]])?;
    /// assert_eq!(added, 0..2);
    /// # Ok::<(), respline::Error>(())
    /// ```
    pub fn push_polyline<T: Coordinate, const D: usize>(
        &mut self,
        points: &[[T; D]],
    ) -> Result<Range<usize>> {
        check_with_gaps(points)?;
        let first = self.len();
        for run in points.split(is_gap).filter(|run| !run.is_empty()) {
            if let [point] = run {
                self.push_checked(&[[*point; 2]]);
                continue;
            }
            self.admit(D);
            let (start, last) = (self.control_points() as u32, run.len() as u32 - 2);
            let flag = |is_set: bool, flag: u32| if is_set { flag } else { 0 };
            self.firsts.push(self.spans.len() as u32);
            self.spans.extend((0..=last).map(|i| Span {
                first: start.wrapping_add(i),
                info: 1 | flag(i == 0, Span::FIRST) | flag(i == last, Span::LAST),
            }));
            self.push_coordinates_of(run);
        }
        Ok(first..self.len())
    }

    fn push_checked<T: Coordinate, const D: usize, const N: usize>(
        &mut self,
        spans: &[[[T; D]; N]],
    ) {
        if spans.is_empty() {
            return;
        }
        self.admit(D);
        self.push_single_spans(spans.len(), N as u32);
        self.push_coordinates_of(spans.as_flattened());
    }

    fn push_coordinates_of<T: Coordinate, const D: usize>(&mut self, points: &[[T; D]]) {
        if D == self.dimensions() {
            T::append(points.as_flattened(), self);
        } else {
            points.iter().for_each(|point| T::append(&[point[0], point[1], T::default()], self));
        }
    }

    /// Records `count` curves of one span each, whose points are about to be added.
    fn push_single_spans(&mut self, count: usize, points: u32) {
        let first_point = self.control_points() as u32;
        let first_span = self.spans.len() as u32;
        let info = (points - 1) | Span::FIRST | Span::LAST;
        let span = |i: u32| Span { first: first_point.wrapping_add(i.wrapping_mul(points)), info };
        self.spans.extend((0..count as u32).map(span));
        self.firsts.extend((0..count as u32).map(|i| first_span.wrapping_add(i)));
    }
}
