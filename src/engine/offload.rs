//! A job for `cpu` that may be handed to a GPU. This is the one place that falls back when that fails.

use super::Engine;
use super::auto::AutoGpu;
use super::cost::Cost;
use super::ledger::Call;
use crate::parallel::lock;
use crate::raster::{Progress, Rect, Source, Target};
use crate::{Gpu, Result};
use std::sync::{Arc, OnceLock};
use web_time::Instant;

/// A job that is planned for `cpu`, and that a GPU can do too.
pub(super) trait Portable: Sized {
    type GpuPlan;

    /// Of one image.
    fn cost(&self) -> Cost;

    /// The job for about this share of an output, from its top left corner, and that part's size.
    /// None for a job that any hardware GPU wins, which needs no trial.
    fn part(&self, share: f64) -> Result<Option<(Self, [usize; 2])>>;

    fn run_on_cpu(
        &self,
        sources: &[Source],
        targets: Vec<Target>,
        progress: Progress,
    ) -> Result<()>;

    fn plan_for(&self, gpu: &Gpu) -> Result<Self::GpuPlan>;

    fn run_on_gpu(
        &self,
        plan: &Self::GpuPlan,
        sources: &[Source],
        targets: &mut [Target],
        progress: Progress,
    ) -> Result<()>;
}

/// About this share of `count` things, and at least one.
pub(super) fn share_of(count: usize, share: f64) -> usize {
    ((count as f64 * share).ceil() as usize).clamp(1, count)
}

pub(super) struct Offload<J: Portable> {
    job: J,
    /// None on an engine that is only `cpu`.
    auto: Option<(Arc<AutoGpu>, Cost)>,
    coming: usize,
    /// Made when the GPU first gets the job. None if it cannot do it.
    gpu_plan: OnceLock<Option<J::GpuPlan>>,
}

impl<J: Portable> Offload<J> {
    pub fn new(engine: &Engine, job: J) -> Self {
        let auto = engine.auto.clone().map(|auto| (auto, job.cost()));
        Self { job, auto, coming: engine.coming, gpu_plan: OnceLock::new() }
    }

    pub fn run(
        &self,
        sources: &[Source],
        mut targets: Vec<Target>,
        progress: Progress,
    ) -> Result<()> {
        let Some((auto, cost)) = &self.auto else {
            return self.job.run_on_cpu(sources, targets, progress);
        };
        let cost = cost.times(sources.len());
        let call =
            cost.is_heavy().then(|| Call::new(cost, rayon::current_num_threads(), self.coming));
        let trial =
            &mut |gpu: &Gpu, call: &Call| self.trial(gpu, call.sample(), sources, &mut targets);
        let done = auto.device_for(call.as_ref(), trial).and_then(|gpu| {
            let plan = self.gpu_plan.get_or_init(|| auto.noting_failure(self.job.plan_for(gpu)));
            auto.noting_failure(self.job.run_on_gpu(
                plan.as_ref()?,
                sources,
                &mut targets,
                progress,
            ))
        });
        if done.is_none() {
            let start = Instant::now();
            self.job.run_on_cpu(sources, targets, progress)?;
            if let (Some(ledger), Some(call)) = (&auto.ledger, call) {
                lock(ledger).note_cpu(call.class, start.elapsed().as_secs_f64());
            }
        }
        Ok(())
    }

    /// Whether the GPU does this share of the work sooner than `cpu`, from main memory to main memory.
    /// The results are overwritten afterwards, so that no image has two back ends' rounding.
    fn trial(
        &self,
        gpu: &Gpu,
        share: f64,
        sources: &[Source],
        targets: &mut [Target],
    ) -> Result<bool> {
        let images = share_of(sources.len(), share);
        let Some((job, [width, height])) = self.job.part(share * sources.len() as f64)? else {
            return Ok(true);
        };
        let corner = &Rect { x: 0..width, y: 0..height };
        let plan = job.plan_for(gpu)?;
        // The first run compiles, and touches new memory.
        let mut least_of_two = |run: &dyn Fn(Vec<Target>) -> Result<()>| {
            let mut time = || {
                let start = Instant::now();
                run(targets[..images].iter_mut().map(|target| target.part(corner)).collect())
                    .map(|()| start.elapsed())
            };
            Result::<_>::Ok(time()?.min(time()?))
        };
        let sources = &sources[..images];
        let on_gpu =
            least_of_two(&|mut targets| job.run_on_gpu(&plan, sources, &mut targets, &|_| true))?;
        let on_cpu = least_of_two(&|targets| job.run_on_cpu(sources, targets, &|_| true))?;
        Ok(on_gpu < on_cpu)
    }
}

#[cfg(test)]
mod tests;
