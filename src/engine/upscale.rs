//! A resize by a model, handed to a back end.

use super::offload::{Offload, Portable, share_of};
use super::{Cost, Engine, Executor};
use crate::cpu::model::upscale::CpuUpscale;
use crate::gpu::model::host::HostUpscale;
use crate::model::Upscale;
use crate::raster::{Format, Progress, Source, Target};
use crate::{Difference, Gpu, Result, parallel, reference};
use fearless_simd::Level;

enum Runner {
    Reference,
    Cpu(Box<Offload<CpuModel>>),
    Gpu(Box<HostUpscale>),
}

struct CpuModel {
    level: Level,
    job: Upscale,
    format: Format,
    plan: CpuUpscale,
}

impl CpuModel {
    fn new(level: Level, job: Upscale, format: &Format) -> Result<Self> {
        Ok(Self { level, plan: CpuUpscale::new(level, &job, format)?, job, format: format.clone() })
    }
}

impl Portable for CpuModel {
    type GpuPlan = HostUpscale;

    fn cost(&self) -> Cost {
        Cost::of_model(&self.job, &self.format)
    }

    fn part(&self, share: f64) -> Result<Option<(Self, [usize; 2])>> {
        let [width, height] = self.job.axes.each_ref().map(|axis| axis.grid.count);
        let rows = share_of(height, share);
        Ok(Some((Self::new(self.level, self.job.top(rows), &self.format)?, [width, rows])))
    }

    fn run_on_cpu(
        &self,
        sources: &[Source],
        targets: Vec<Target>,
        progress: Progress,
    ) -> Result<()> {
        parallel::for_each(sources.iter().zip(targets), |(source, target)| {
            self.plan.run(&self.job, source, target, progress)
        });
        Ok(())
    }

    fn plan_for(&self, gpu: &Gpu) -> Result<HostUpscale> {
        HostUpscale::new(gpu, &self.job, &self.format)
    }

    fn run_on_gpu(
        &self,
        plan: &HostUpscale,
        sources: &[Source],
        targets: &mut [Target],
        progress: Progress,
    ) -> Result<()> {
        plan.run(sources, targets, progress)
    }
}

pub(super) struct UpscalePlan {
    job: Upscale,
    runner: Runner,
}

impl UpscalePlan {
    pub fn new(engine: &Engine, job: Upscale, format: &Format) -> Result<Self> {
        let runner = match &engine.executor {
            Executor::Reference => Runner::Reference,
            Executor::Cpu(set) => {
                let model = CpuModel::new(set.level, job.clone(), format)?;
                Runner::Cpu(Box::new(Offload::new(engine, model)))
            }
            Executor::Gpu(gpu) => Runner::Gpu(Box::new(HostUpscale::new(gpu, &job, format)?)),
        };
        Ok(Self { job, runner })
    }

    pub fn run(
        &self,
        sources: &[Source],
        mut targets: Vec<Target>,
        progress: Progress,
    ) -> Result<()> {
        match &self.runner {
            Runner::Reference => (sources.iter().zip(targets)).try_for_each(|(source, target)| {
                reference::model::upscale::write(&self.job, source, target, progress)
            }),
            Runner::Cpu(plan) => plan.run(sources, targets, progress),
            Runner::Gpu(plan) => plan.run(sources, &mut targets, progress),
        }
    }

    pub fn compare(
        &self,
        source: &Source,
        result: &Source,
        progress: Progress,
    ) -> Result<Difference> {
        reference::model::upscale::compare(&self.job, source, result, progress)
    }
}
