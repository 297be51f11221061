//! Tessellating curves.

use super::{Engine, Executor};
use crate::curve::Sampling;
use crate::error::ensure;
use crate::{Curves, Difference, Polylines, Result, Tessellate};
use crate::{cpu, gpu, reference};

impl Engine {
    /// Turns each curve into a polyline.
    ///
    /// ```
    /// use respline::{Backend, Curve, Curves, Engine, Tessellate};
    /// let arch = Curve::bezier(&[[0.0, 0.0], [1.0, 2.0], [3.0, 2.0], [4.0, 0.0]])?;
    /// let curves: Curves = [arch].into_iter().collect();
    /// let polylines = Engine::new(Backend::Auto)?.tessellate(&curves, &Tessellate::segments(2))?;
    /// assert_eq!(polylines.coordinates(), [0.0, 0.0, 2.0, 1.5, 4.0, 0.0]);
    /// # Ok::<(), respline::Error>(())
    /// ```
    pub fn tessellate(&self, curves: &Curves, options: &Tessellate) -> Result<Polylines> {
        let mut result = Polylines::default();
        self.tessellate_into(curves, options, &mut result).map(|()| result)
    }

    /// [`tessellate`](Self::tessellate) into the memory of an earlier result. After an error, the
    /// result is empty.
    pub fn tessellate_into(
        &self,
        curves: &Curves,
        options: &Tessellate,
        result: &mut Polylines,
    ) -> Result<()> {
        result.start(curves, options);
        let is_reference = matches!(self.executor, Executor::Reference);
        let rule = if is_reference { *options } else { options.with_tables() };
        self.sample_curves(curves, options, rule.sampling(curves, &self.limits)?, result)
    }

    /// Fills a result that has been started.
    fn sample_curves(
        &self,
        curves: &Curves,
        options: &Tessellate,
        sampling: Sampling,
        result: &mut Polylines,
    ) -> Result<()> {
        let limits = &self.limits;
        let outcome = match &self.executor {
            Executor::Cpu(set) => {
                cpu::curves::tessellate::tessellate(set.level, curves, &sampling, limits, result)
            }
            Executor::Gpu(gpu) => sampling.check(curves, limits).and_then(|()| {
                gpu::curves::tessellate(gpu, curves, &sampling, options, limits, result)
            }),
            Executor::Reference => sampling.check(curves, limits).and_then(|()| {
                reference::curves::tessellate::tessellate(curves, sampling, limits, result)
            }),
        };
        match outcome {
            Ok(()) => result.finish(curves),
            Err(_) => result.start(curves, options),
        }
        outcome
    }

    /// Measures polylines against the curves in f64. With a tolerance, it is the largest distance
    /// from a curve to its polyline, by dense sampling, once each vertex is found to be on its
    /// curve. With any other rule, it is the largest distance of a vertex from its exact place. For a
    /// spacing or a pitch, that place is found by measuring the curve again, by other means.
    pub fn compare_polylines(
        &self,
        curves: &Curves,
        options: &Tessellate,
        polylines: &Polylines,
    ) -> Result<Difference> {
        ensure!(
            curves.len() == polylines.len(),
            "there are {} polylines for {} curves",
            polylines.len(),
            curves.len()
        );
        let sampling = options.compact(false).sampling(curves, &self.limits)?;
        sampling.check(curves, &self.limits)?;
        let spacing = options.by_length();
        Ok(reference::curves::tessellate::compare(curves, &sampling, spacing, polylines))
    }
}
