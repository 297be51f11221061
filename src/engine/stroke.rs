//! Stroking curves.

use super::{Engine, Executor};
use crate::curve::{Pens, StrokeJob};
use crate::{Curves, Difference, Error, Result, Stroke, StrokeMesh, StrokeVertex, gpu, reference};

impl Engine {
    /// Turns 2-D curves into indexed triangles, with one stroke for all or one each. The outline is
    /// within `tolerance` of the true one. A smooth stretch takes two triangles a segment.
    ///
    /// ```
    /// use respline::{Backend, Curves, Engine, Stroke};
    /// let mut curves = Curves::new();
    /// curves.push_lines(&[[[0.0, 0.0], [9.0, 0.0]]])?;
    /// let mesh = Engine::new(Backend::Auto)?.stroke_mesh(&curves, &[Stroke::new(2.0)], 0.25)?;
    /// assert_eq!(mesh.vertices()[2].position(), [9.0, 1.0]);
    /// assert_eq!(mesh.indices(), [0, 1, 2, 2, 1, 3]);
    /// # Ok::<(), respline::Error>(())
    /// ```
    pub fn stroke_mesh(
        &self,
        curves: &Curves,
        strokes: &[Stroke],
        tolerance: f64,
    ) -> Result<StrokeMesh> {
        let mut mesh = StrokeMesh::default();
        self.stroke_mesh_into(curves, strokes, tolerance, &mut mesh)?;
        mesh.scratch = Default::default();
        Ok(mesh)
    }

    /// [`stroke_mesh`](Self::stroke_mesh) into the memory of an earlier mesh. After an error, the mesh
    /// is empty.
    pub fn stroke_mesh_into(
        &self,
        curves: &Curves,
        strokes: &[Stroke],
        tolerance: f64,
        mesh: &mut StrokeMesh,
    ) -> Result<()> {
        mesh.clear();
        let pens = Pens::new(curves, strokes, tolerance)?;
        self.follow_pens(curves, &pens, mesh).map_err(|error| {
            mesh.clear();
            match error {
                Error::Tolerance { curve, smallest, .. } => Error::Tolerance {
                    curve,
                    tolerance,
                    smallest: Pens::ROUNDING_MARGIN * smallest,
                },
                other => other,
            }
        })
    }

    fn follow_pens(&self, curves: &Curves, pens: &Pens, mesh: &mut StrokeMesh) -> Result<()> {
        if let Executor::Gpu(gpu) = &self.executor {
            let sampling = pens.centre_line.sampling(curves, &self.limits)?;
            sampling.check(curves, &self.limits)?;
            return gpu::curves::stroke(gpu, curves, &sampling, pens, &self.limits, mesh);
        }
        let mut scratch = std::mem::take(&mut mesh.scratch);
        self.tessellate_into(curves, &pens.centre_line, &mut scratch.centre_lines)?;
        let job = StrokeJob { curves, polylines: &scratch.centre_lines, pens };
        job.run(&self.limits, mesh, &mut scratch.strips)?;
        mesh.scratch = scratch;
        Ok(())
    }

    /// Measures a mesh against the true strokes in f64, by dense sampling: the furthest that either
    /// reaches beyond the other. The bound is the tolerance.
    ///
    /// Where a flat cap or corner is beside a bend whose radius is under the width, the stroke folds
    /// over the cut. So nothing within a width of that end is measured.
    pub fn compare_stroke_mesh(
        &self,
        curves: &Curves,
        strokes: &[Stroke],
        tolerance: f64,
        mesh: &StrokeMesh,
    ) -> Result<Difference> {
        let pens = Pens::new(curves, strokes, tolerance)?;
        pens.centre_line
            .compact(false)
            .sampling(curves, &self.limits)?
            .check(curves, &self.limits)?;
        Ok(reference::curves::stroke::compare(curves, strokes, tolerance, mesh))
    }

    /// [`stroke_mesh`](Self::stroke_mesh) with no indices: three vertices for each triangle.
    ///
    /// ```
    /// use respline::{Backend, Curve, Curves, Engine, Stroke};
    /// let curves: Curves = [Curve::lines(&[[0.0, 0.0], [9.0, 0.0]])?].into_iter().collect();
    /// let triangles = Engine::new(Backend::Auto)?.stroke(&curves, &[Stroke::new(2.0)], 0.25)?;
    /// assert!(triangles.iter().any(|corner| corner.position() == [9.0, 1.0]));
    /// # Ok::<(), respline::Error>(())
    /// ```
    pub fn stroke(
        &self,
        curves: &Curves,
        strokes: &[Stroke],
        tolerance: f64,
    ) -> Result<Vec<StrokeVertex>> {
        self.stroke_mesh(curves, strokes, tolerance)?.triangle_list(&self.limits)
    }
}
