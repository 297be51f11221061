//! What a job of the check provides, and how one is examined.

use super::timing::{Least, on_device};
use crate::gpu::CAN_WAIT;
use crate::gpu::transfers::{Download, Resident};
use crate::{Difference, Engine, Gpu, InstructionSet, Result};
use std::time::Duration;
use web_time::Instant;
use wgpu::CommandEncoder;

/// How large the jobs are.
#[derive(Clone, Copy)]
pub(super) struct Size {
    pub picture: [u32; 2],
    pub curves: usize,
    pub samples: usize,
    /// A timing is not repeated once it has taken this long.
    pub patience: Duration,
}

impl Size {
    pub const QUICK: Self = Self {
        picture: [384, 216],
        curves: 2000,
        samples: 100_000,
        patience: Duration::from_millis(100),
    };
    pub const FULL: Self = Self {
        picture: [1920, 1080],
        curves: 100_000,
        samples: 4_000_000,
        patience: Duration::from_secs(1),
    };
}

/// Makes a job's data, and plans it on the device.
pub(super) type Planner = fn(&Gpu, Size) -> Result<Box<dyn Job>>;
pub(super) type NamedJob = (&'static str, Planner);

/// The least that a job must do on the device.
#[derive(Clone, Copy, Debug)]
pub(super) struct Work {
    /// Of its input and its output.
    pub bytes: usize,
    /// None where they are not what it spends its time on.
    pub multiply_adds: Option<f64>,
}

/// A job holds its input and its latest result, both in main memory.
pub(super) trait Job {
    fn upload(&mut self, gpu: &Gpu) -> Result<()>;

    fn record(&mut self, encoder: &mut CommandEncoder) -> Result<()>;

    /// Where the recorded work leaves its result.
    fn outputs(&self) -> Vec<Resident>;

    /// Takes the bytes of each of those as the result.
    fn receive(&mut self, outputs: Vec<Vec<u8>>) -> Result<()>;

    /// Makes the result by a call to an engine, if there is one for this job on that back end.
    fn run_on(&mut self, engine: &Engine) -> Option<Result<()>>;

    /// Measures the result against the reference.
    fn compare(&self) -> Result<Difference>;

    /// The same for small inputs of kinds that only an engine takes, and that have shaders of their own.
    fn compare_others(&self, _engine: &Engine) -> Result<Difference> {
        Ok(Difference::NONE)
    }

    /// Once it has a result.
    fn work(&self) -> Work;
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Findings {
    pub difference: Difference,
    pub work: Work,
    /// Making pipelines, and whatever else first runs take longer for.
    pub compiling: Duration,
    pub device: Duration,
    pub total: Duration,
    pub cpu: Option<Duration>,
}

/// Runs a job by each way there is: recorded, and through an engine on the GPU. Both are compared.
pub(super) async fn examine(gpu: &Gpu, plan: Planner, size: Size) -> Result<Findings> {
    let before = gpu.time_compiling();
    let job = &mut *plan(gpu, size)?;
    job.upload(gpu)?;
    // Some drivers compile a shader only when it first runs.
    let first = gpu.run(&mut |encoder| job.record(encoder)).await?;
    let device = on_device(gpu, &mut |encoder| job.record(encoder), size.patience).await?;
    let mut compiling = gpu.time_compiling() - before + first.saturating_sub(device);

    let mut total = by_recording(gpu, job).await?;
    let mut difference = job.compare()?;
    let work = job.work();
    let engine = Engine::from(gpu.clone());
    if CAN_WAIT && let Some((first, least)) = by_engine(&engine, job, size.patience)? {
        total = least;
        compiling += first.saturating_sub(least);
        difference = difference.worse(job.compare()?).worse(job.compare_others(&engine)?);
    } else {
        let mut least = Least::new(size.patience);
        while least.wants_more() {
            least.add(by_recording(gpu, job).await?);
        }
        total = total.min(least.time());
    }
    let cpu =
        by_engine(&InstructionSet::best().into(), job, size.patience)?.map(|(_, least)| least);
    Ok(Findings { difference, work, compiling, device, total, cpu })
}

/// Uploads, runs and reads back, and gives the time of all that.
pub(super) async fn by_recording(gpu: &Gpu, job: &mut dyn Job) -> Result<Duration> {
    let start = Instant::now();
    job.upload(gpu)?;
    let downloads = job.outputs().into_iter().map(|output| Download::new(gpu, output));
    let downloads = downloads.collect::<Result<Vec<_>>>()?;
    let outputs = gpu.run_and_read(&mut |encoder| job.record(encoder), &downloads).await?;
    job.receive(outputs)?;
    Ok(start.elapsed())
}

/// The time of a first run, and the least of some more. None if the engine has no call for the job.
fn by_engine(
    engine: &Engine,
    job: &mut dyn Job,
    patience: Duration,
) -> Result<Option<(Duration, Duration)>> {
    let mut time = || {
        let start = Instant::now();
        job.run_on(engine).map(|result| result.map(|()| start.elapsed())).transpose()
    };
    let Some(first) = time()? else { return Ok(None) };
    let mut least = Least::new(patience);
    while least.wants_more() {
        least.add(time()?.unwrap_or(first));
    }
    Ok(Some((first, least.time())))
}
