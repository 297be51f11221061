//! What a check found, as a table and as JSON.

use super::job::Findings;
use super::timing::Rates;
use crate::difference::figure;
use crate::{Difference, Result, json};
use std::fmt;
use std::time::Duration;

/// What a [`Check`](crate::Check) found. It displays as a table.
#[derive(Clone, Debug)]
pub struct CheckReport {
    pub(super) adapter: wgpu::AdapterInfo,
    pub(super) cpu: String,
    pub(super) is_quick: bool,
    pub(super) start_up: Duration,
    pub(super) rates: Option<Rates>,
    pub(super) jobs: Vec<JobReport>,
}

/// How one job of a [`Check`](crate::Check) went. It displays as its name and its difference or error.
#[derive(Clone, Debug)]
pub struct JobReport {
    name: &'static str,
    outcome: Result<Findings, String>,
}

impl JobReport {
    pub(super) fn new(name: &'static str, outcome: Result<Findings>) -> Self {
        Self { name, outcome: outcome.map_err(|error| error.to_string()) }
    }

    fn findings(&self) -> Option<&Findings> {
        self.outcome.as_ref().ok()
    }

    /// It starts with the family, as in `resize-enlarge`.
    pub fn name(&self) -> &str {
        self.name
    }

    /// Whether it ran, and kept its bound.
    pub fn passed(&self) -> bool {
        self.difference().is_some_and(|difference| difference.check().is_ok())
    }

    /// How far it was from the reference, if it ran.
    pub fn difference(&self) -> Option<Difference> {
        Some(self.findings()?.difference)
    }

    /// Its time with the data already on the device.
    pub fn device_time(&self) -> Option<Duration> {
        Some(self.findings()?.device)
    }

    /// Its time on the GPU from main memory to main memory.
    pub fn total_time(&self) -> Option<Duration> {
        Some(self.findings()?.total)
    }

    /// Its time on `cpu`, which has no painter.
    pub fn cpu_time(&self) -> Option<Duration> {
        self.findings()?.cpu
    }

    /// The milliseconds on the device, with transfers, on `cpu`, and compiling.
    fn milliseconds(&self) -> [Option<f64>; 4] {
        let compiling = self.findings().map(|findings| findings.compiling);
        [self.device_time(), self.total_time(), self.cpu_time(), compiling]
            .map(|time| time.map(milliseconds))
    }

    /// Its shares of the device's copy rate and multiply-add rate.
    fn shares(&self, rates: Option<Rates>) -> [Option<f64>; 2] {
        let (Some(Findings { work, device, .. }), Some(rates)) = (self.findings(), rates) else {
            return [None; 2];
        };
        let seconds = [
            Some(work.bytes as f64 / rates.bytes),
            work.multiply_adds.map(|count| count / rates.multiply_adds),
        ];
        seconds.map(|least| Some(least? / device.as_secs_f64()))
    }

    fn to_json(&self, rates: Option<Rates>) -> String {
        let [device, total, cpu, compiling] = self.milliseconds().map(json::number);
        let [copy, multiply_add] = self.shares(rates).map(json::number);
        let error = self.outcome.as_ref().err();
        json::object(&[
            ("name", json::string(self.name)),
            ("passed", self.passed().to_string()),
            ("difference", json::number(self.difference().map(|found| found.largest()))),
            ("bound", json::number(self.difference().map(|found| found.bound()))),
            ("device_ms", device),
            ("total_ms", total),
            ("cpu_ms", cpu),
            ("compile_ms", compiling),
            ("copy_share", copy),
            ("multiply_add_share", multiply_add),
            ("error", error.map_or("null".into(), |error| json::string(error))),
        ])
    }
}

fn milliseconds(time: Duration) -> f64 {
    time.as_nanos() as f64 / 1e6
}

impl fmt::Display for JobReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.outcome {
            Ok(findings) => write!(f, "{}: {}", self.name, findings.difference),
            Err(error) => write!(f, "{}: {error}", self.name),
        }
    }
}

impl CheckReport {
    /// Whether every job passed.
    pub fn passed(&self) -> bool {
        self.jobs.iter().all(JobReport::passed)
    }

    /// The jobs, in the order that they ran. Later releases add more.
    pub fn jobs(&self) -> &[JobReport] {
        &self.jobs
    }

    /// The adapter that was checked.
    pub fn adapter(&self) -> &wgpu::AdapterInfo {
        &self.adapter
    }

    fn is_software(&self) -> bool {
        self.adapter.device_type == wgpu::DeviceType::Cpu
    }

    fn driver(&self) -> String {
        format!("{} {}", self.adapter.driver, self.adapter.driver_info).trim().into()
    }

    /// All of it as one JSON object, with a line for each job. `docs/checking.md` lists the keys.
    pub fn to_json(&self) -> String {
        let jobs: Vec<String> = self.jobs.iter().map(|job| job.to_json(self.rates)).collect();
        let rate =
            |rate: fn(Rates) -> f64| json::number(self.rates.map(|rates| rate(rates).round()));
        json::object(&[
            ("adapter", json::string(&self.adapter.name)),
            ("api", json::string(self.adapter.backend.to_str())),
            ("driver", json::string(&self.driver())),
            ("software", self.is_software().to_string()),
            ("cpu", json::string(&self.cpu)),
            ("version", json::string(env!("CARGO_PKG_VERSION"))),
            ("quick", self.is_quick.to_string()),
            ("passed", self.passed().to_string()),
            ("start_up_ms", json::number(Some(milliseconds(self.start_up)))),
            ("copy_bytes_per_s", rate(|rates| rates.bytes)),
            ("multiply_adds_per_s", rate(|rates| rates.multiply_adds)),
            ("jobs", format!("[\n  {}\n]", jobs.join(",\n  "))),
        ])
    }

    fn row(&self, job: &JobReport) -> Vec<String> {
        let time = |ms: f64| format!("{ms:.*}", if ms < 1.0 { 3 } else { usize::from(ms < 100.0) });
        let share = |share: f64| format!("{:.*}%", usize::from(share < 0.1), 100.0 * share);
        let figures = [Difference::largest, Difference::bound]
            .map(|part| job.difference().map(|difference| figure(part(&difference))));
        let cells = (figures.into_iter())
            .chain(job.milliseconds().map(|ms| ms.map(time)))
            .chain(job.shares(self.rates).map(|value| value.map(share)));
        let verdict = if job.passed() { "ok" } else { "FAILED" };
        let start = [job.name, verdict].map(String::from);
        start.into_iter().chain(cells.map(|cell| cell.unwrap_or("-".into()))).collect()
    }
}

impl fmt::Display for CheckReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let wgpu::AdapterInfo { name, backend, .. } = &self.adapter;
        // A browser tells neither of these.
        let details = [name.clone(), backend.to_string(), self.driver()];
        let details: Vec<_> = details.into_iter().filter(|detail| !detail.is_empty()).collect();
        writeln!(f, "Adapter:  {}", details.join(", "))?;
        writeln!(f, "Against:  {}", self.cpu)?;
        writeln!(f, "Start-up: {:.0} ms", milliseconds(self.start_up))?;
        if let Some(Rates { bytes, multiply_adds }) = self.rates {
            let [bytes, multiply_adds] = [bytes / 1e9, multiply_adds / 1e9];
            writeln!(f, "At best:  {bytes:.1} GB/s copying, {multiply_adds:.1} G multiply-adds/s")?;
        }
        writeln!(f)?;
        let headings = [
            ["", "", "", "", "device", "with", "cpu", "compiling", "of best", "of best"],
            ["job", "", "difference", "bound", "ms", "transfers", "ms", "ms", "copy", "mul-add"],
        ];
        let headings = headings.map(|row| row.map(String::from).to_vec());
        let rows: Vec<_> =
            headings.into_iter().chain(self.jobs.iter().map(|job| self.row(job))).collect();
        let width = |column: usize| rows.iter().map(|row| row[column].len()).max().unwrap_or(0);
        for row in &rows {
            write!(f, "{:<1$}", row[0], width(0))?;
            (1..row.len())
                .try_for_each(|column| write!(f, "  {:>1$}", row[column], width(column)))?;
            writeln!(f)?;
        }
        let count = self.jobs.len();
        match self.jobs.iter().filter(|job| !job.passed()).count() {
            0 => write!(f, "\nPassed: {count} of {count}.")?,
            failed => write!(f, "\nFailed: {failed} of {count}.")?,
        }
        if self.is_software() {
            write!(f, " These are a software adapter's times.")?;
        } else if self.is_quick {
            write!(f, " The quick jobs are too small to show a GPU's speed.")?;
        }
        Ok(())
    }
}
