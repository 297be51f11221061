//! Proving an adapter: every family of shader, against the reference and against the clock.

mod curves;
mod data;
#[cfg(test)]
mod hidden_faults;
mod images;
mod job;
mod mips;
pub(crate) mod networks;
mod paint;
mod report;
mod signals;
mod timing;

pub use report::{CheckReport, JobReport};

use crate::error::ensure;
use crate::gpu::{check_can_wait, named_adapter_async};
use crate::{Engine, Gpu, Result};
use job::{NamedJob, Size};
use web_time::Instant;

/// Every job, in the order of the report.
const FAMILIES: [&[NamedJob]; 6] =
    [images::JOBS, networks::JOBS, mips::JOBS, signals::JOBS, curves::JOBS, paint::JOBS];

/// Runs every family of shader on an adapter, compares each with the reference, and times it. It
/// makes its own data.
///
/// ```
/// let report = respline::Check::new().quick(true).only("signal").run(|_| {})?;
/// assert!(report.passed(), "{report}");
/// # Ok::<(), respline::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Check {
    adapter: Option<String>,
    quick: bool,
    only: String,
}

impl Check {
    /// All jobs at their full sizes, on the best adapter.
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes the adapter that [`Engine::on_adapter`] would.
    pub fn adapter(self, name: &str) -> Self {
        Self { adapter: Some(name.into()), ..self }
    }

    /// Takes small jobs, which suit a software adapter. They are too small to fill a large GPU.
    pub fn quick(self, quick: bool) -> Self {
        Self { quick, ..self }
    }

    /// Runs only the jobs whose names contain this.
    pub fn only(self, word: &str) -> Self {
        Self { only: word.into(), ..self }
    }

    /// Runs the jobs, and tells `starting` each one's name as it begins.
    ///
    /// A job that fails is in the report. This itself fails only if no job has the name, or if there
    /// is no adapter or it does not open.
    pub fn run(&self, starting: impl FnMut(&str)) -> Result<CheckReport> {
        check_can_wait("a check", "Check::run_async")?;
        pollster::block_on(self.run_async(starting))
    }

    /// [`run`](Self::run), also in a browser.
    pub async fn run_async(&self, mut starting: impl FnMut(&str)) -> Result<CheckReport> {
        let jobs = self.jobs()?;
        let start = Instant::now();
        let gpu = Gpu::open_async(&named_adapter_async(self.adapter.as_deref()).await?).await?;
        let start_up = start.elapsed();
        let size = if self.quick { Size::QUICK } else { Size::FULL };
        // A device that cannot even copy fails every job, and each says why.
        let rates = timing::rates(&gpu, size.patience).await.ok();
        let mut reports = Vec::new();
        for (name, plan) in jobs {
            starting(name);
            reports.push(JobReport::new(name, job::examine(&gpu, plan, size).await));
        }
        Ok(CheckReport {
            adapter: gpu.device().adapter_info(),
            cpu: Engine::from(crate::InstructionSet::best()).to_string(),
            is_quick: self.quick,
            start_up,
            rates,
            jobs: reports,
        })
    }

    fn jobs(&self) -> Result<Vec<NamedJob>> {
        let mut jobs = FAMILIES.concat();
        let names: Vec<&str> = jobs.iter().map(|(name, _)| *name).collect();
        jobs.retain(|(name, _)| name.contains(&self.only));
        ensure!(
            !jobs.is_empty(),
            "no job's name contains '{}'; there are: {}",
            self.only,
            names.join(", ")
        );
        Ok(jobs)
    }
}
