//! A resize by a network from a file, handed to a back end.

use super::offload::{Offload, Portable};
use super::{Cost, Engine, Executor};
use crate::gpu::network::host::HostNetwork;
use crate::network::job::NetworkJob;
use crate::raster::{Format, Progress, Separable, Source, Target};
use crate::{Difference, Gpu, Result, cpu, reference};
use fearless_simd::Level;

enum Runner {
    Reference,
    Cpu(Box<Offload<CpuNetwork>>),
    Gpu(Box<HostNetwork>),
}

struct CpuNetwork {
    level: Level,
    job: NetworkJob,
    tables: Separable,
    format: Format,
}

impl Portable for CpuNetwork {
    type GpuPlan = HostNetwork;

    fn cost(&self) -> Cost {
        Cost::of_network(&self.job, &self.format)
    }

    fn part(&self, _: f64) -> Result<Option<(Self, [usize; 2])>> {
        Ok(None)
    }

    fn run_on_cpu(
        &self,
        sources: &[Source],
        targets: Vec<Target>,
        progress: Progress,
    ) -> Result<()> {
        sources.iter().zip(targets).try_for_each(|(source, target)| {
            cpu::network::run(self.level, &self.job, &self.tables, source, target, progress)
        })
    }

    fn plan_for(&self, gpu: &Gpu) -> Result<HostNetwork> {
        HostNetwork::new(gpu, &self.job, &self.format)
    }

    fn run_on_gpu(
        &self,
        plan: &HostNetwork,
        sources: &[Source],
        targets: &mut [Target],
        progress: Progress,
    ) -> Result<()> {
        plan.run(sources, targets, progress)
    }
}

pub(super) struct NetworkPlan {
    job: NetworkJob,
    runner: Runner,
}

impl NetworkPlan {
    pub fn new(engine: &Engine, job: NetworkJob, format: &Format) -> Result<Self> {
        let runner = match &engine.executor {
            Executor::Reference => Runner::Reference,
            Executor::Cpu(set) => {
                let (tables, format) = (job.tables(format)?, format.clone());
                let network = CpuNetwork { level: set.level, job: job.clone(), tables, format };
                Runner::Cpu(Box::new(Offload::new(engine, network)))
            }
            Executor::Gpu(gpu) => Runner::Gpu(Box::new(HostNetwork::new(gpu, &job, format)?)),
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
                reference::network::write(&self.job, source, target, progress)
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
        reference::network::compare(&self.job, source, result, progress)
    }
}
