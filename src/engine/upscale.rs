//! A resize by a model, handed to a back end.

use super::{Cost, Engine, Executor, Offload};
use crate::cpu::upscale::CpuUpscale;
use crate::gpu::host_upscale::HostUpscale;
use crate::model::Upscale;
use crate::raster::{Format, Progress, Source, Target};
use crate::{Difference, Result, parallel, reference};

enum Runner {
    Reference,
    Cpu(CpuUpscale),
    Gpu(Box<HostUpscale>),
}

pub(super) struct UpscalePlan {
    job: Upscale,
    runner: Runner,
    offload: Option<Offload<HostUpscale>>,
}

impl UpscalePlan {
    pub fn new(engine: &Engine, job: Upscale, format: &Format) -> Result<Self> {
        let runner = match &engine.executor {
            Executor::Reference => Runner::Reference,
            Executor::Cpu(set) => Runner::Cpu(CpuUpscale::new(set.level, &job, format)?),
            Executor::Gpu(gpu) => Runner::Gpu(Box::new(HostUpscale::new(gpu, &job, format)?)),
        };
        let offload = engine
            .offload(|| Cost::of_model(&job, format), |gpu| HostUpscale::new(gpu, &job, format));
        Ok(Self { job, runner, offload })
    }

    pub fn run(
        &self,
        sources: &[Source],
        mut targets: Vec<Target>,
        progress: Progress,
    ) -> Result<()> {
        if Offload::succeeds(&self.offload, |plan| plan.run(sources, &mut targets, progress)) {
            return Ok(());
        }
        let job = &self.job;
        match &self.runner {
            Runner::Reference => (sources.iter().zip(targets)).try_for_each(|(source, target)| {
                reference::upscale::write(job, source, target, progress)
            }),
            Runner::Cpu(plan) => {
                let each =
                    |(source, target): (&Source, Target)| plan.run(job, source, target, progress);
                parallel::for_each(sources.iter().zip(targets), each);
                Ok(())
            }
            Runner::Gpu(plan) => plan.run(sources, &mut targets, progress),
        }
    }

    pub fn compare(
        &self,
        source: &Source,
        result: &Source,
        progress: Progress,
    ) -> Result<Difference> {
        reference::upscale::compare(&self.job, source, result, progress)
    }
}
