//! Triangles of fills, outlines of strokes, and offsets.

use super::Engine;
use crate::error::ensure;
use crate::polygon::{Region, Vertex};
use crate::{
    Curve, Curves, Error, FillMesh, FillRule, Join, Polylines, Result, Stroke, Tessellate,
};
use std::ops::Range;

/// The share of a tolerance under which a gap is taken for rounding.
const CRACK: f64 = 1.0 / 64.0;

/// Runs a step that may use a share of the tolerance. Its errors speak of the whole.
fn with_share<T>(tolerance: f64, share: f64, step: impl FnOnce(f64) -> Result<T>) -> Result<T> {
    Tessellate::tolerance(tolerance).check()?;
    step(share * tolerance).map_err(|error| match error {
        Error::Tolerance { curve, smallest, .. } => {
            Error::Tolerance { curve, tolerance, smallest: smallest / share }
        }
        other => other,
    })
}

impl Engine {
    fn outlines(&self, curves: &Curves, tolerance: f64, share: f64) -> Result<Polylines> {
        ensure!(curves.dimensions() == 2, "only 2-D curves enclose anything");
        with_share(tolerance, share, |tolerance| {
            self.tessellate(curves, &Tessellate::tolerance(tolerance).compact(true))
        })
    }

    /// Turns 2-D shapes into indexed triangles, within `tolerance` of their curves. Each shape is a range of the
    /// curves, which may cross and have holes, and are closed by a line if they are open.
    ///
    /// Shapes that share a span get the same vertices along it, so they leave no crack. This back end
    /// flattens the curves, and the CPU's threads share the shapes.
    ///
    /// ```
    /// use respline::{Backend, Curve, Curves, Engine, FillRule};
    /// let circle = |radius| Curve::circular_arc([0.0, 0.0], radius, 0.0, 360.0);
    /// let curves = Curves::from_iter([circle(9.0)?, circle(5.0)?, circle(2.0)?]);
    /// // A ring, and a disc inside it.
    /// let mesh = Engine::new(Backend::Cpu)?.fill_mesh(&curves, &[0..2, 2..3], FillRule::EvenOdd, 0.1)?;
    /// assert_eq!(mesh.indices_of(1).map(|disc| disc.end), Some(mesh.indices().len()));
    /// # Ok::<(), respline::Error>(())
    /// ```
    pub fn fill_mesh(
        &self,
        curves: &Curves,
        shapes: &[Range<usize>],
        rule: FillRule,
        tolerance: f64,
    ) -> Result<FillMesh> {
        for (index, shape) in shapes.iter().enumerate() {
            let count = curves.len();
            let exist = shape.start <= shape.end && shape.end <= count;
            ensure!(exist, "shape {index} has the curves {shape:?}, but there are {count}");
        }
        let polylines = self.outlines(curves, tolerance, 1.0 - CRACK)?;
        FillMesh::new(&polylines, shapes, rule, CRACK * tolerance, &self.limits)
    }

    /// The border of all that [`stroke_mesh`](Self::stroke_mesh) covers, within `tolerance`.
    ///
    /// The result is closed polylines that do not cross. Where y points up, each outer one runs
    /// anticlockwise, and is followed by its holes, which run the other way.
    pub fn stroke_outline(
        &self,
        curves: &Curves,
        strokes: &[Stroke],
        tolerance: f64,
    ) -> Result<Polylines> {
        let mesh =
            with_share(tolerance, 0.8, |tolerance| self.stroke_mesh(curves, strokes, tolerance))?;
        Polylines::of_loops(&Region::under(&mesh, CRACK * tolerance).loops, &self.limits)
    }

    /// The border of a 2-D shape that is grown by `distance`, or shrunk if that is negative, as the middle of a
    /// round cutter would follow it. Each of its points is that far from the shape's border, within `tolerance`.
    /// The polylines are as [`stroke_outline`](Self::stroke_outline) gives them.
    ///
    /// ```
    /// use respline::{Backend, Curve, Curves, Engine, FillRule};
    /// let square = Curves::from_iter([Curve::lines(&[[0.0, 0.0], [8.0, 0.0], [8.0, 8.0], [0.0, 8.0]])?]);
    /// let pocket = Engine::new(Backend::Cpu)?.offset(&square, FillRule::NonZero, -1.0, 0.01)?;
    /// assert!(pocket.coordinates().iter().all(|x| *x == 1.0 || *x == 7.0));
    /// # Ok::<(), respline::Error>(())
    /// ```
    pub fn offset(
        &self,
        curves: &Curves,
        rule: FillRule,
        distance: f64,
        tolerance: f64,
    ) -> Result<Polylines> {
        let pen = Stroke::new(2.0 * distance.abs() as f32).join(Join::Round);
        ensure!(pen.width.is_finite(), "the distance must be finite in f32, not {distance}");
        let widened = |polyline: &[f32]| -> Vec<Vertex> {
            polyline.as_chunks().0.iter().map(|vertex| vertex.map(f64::from)).collect()
        };
        let loops: Vec<_> = self.outlines(curves, tolerance, 0.4)?.iter().map(widened).collect();
        let mut region = Region::inside(&loops, rule);
        if pen.width > 0.0 && !region.loops.is_empty() {
            let border =
                region.loops.iter().map(|vertices| Curve::lines(vertices).map(Curve::close));
            let border: Curves = border.collect::<Result<_>>()?;
            let mesh = with_share(tolerance, 0.4, |tolerance| {
                self.stroke_mesh(&border, &[pen], tolerance)
            })?;
            let band = Region::under(&mesh, CRACK * tolerance);
            region = if distance > 0.0 { region.union(&band) } else { region.without(&band) };
        }
        Polylines::of_loops(&region.loops, &self.limits)
    }
}
