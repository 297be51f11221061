//! Timing work, and a device's best rates.

use crate::gpu::rates::BareWork;
use crate::gpu::transfers::Recorder;
use crate::{Gpu, Result};
use std::time::Duration;
use wgpu::CommandEncoder;

/// The least of up to five times. Noise only ever adds.
pub(super) struct Least {
    times: Vec<Duration>,
    patience: Duration,
}

impl Least {
    pub fn new(patience: Duration) -> Self {
        Self { times: Vec::new(), patience }
    }

    pub fn wants_more(&self) -> bool {
        self.times.len() < 5 && self.times.iter().sum::<Duration>() <= self.patience
    }

    pub fn add(&mut self, time: Duration) {
        self.times.push(time);
    }

    pub fn time(&self) -> Duration {
        self.times.iter().copied().min().unwrap_or_default()
    }
}

/// The time of work that has run before. Short work is recorded many times in one submission, so that
/// the wait for the device hardly counts. That needs no timestamp queries, which browsers coarsen.
pub(super) async fn on_device(
    gpu: &Gpu,
    record: Recorder<'_>,
    patience: Duration,
) -> Result<Duration> {
    const SUBMISSION: Duration = Duration::from_millis(20);
    const MOST_REPEATS: f64 = 100.0;
    let once = gpu.run(record).await?;
    if once > patience {
        return Ok(once);
    }
    let repeats = SUBMISSION.div_duration_f64(once).clamp(1.0, MOST_REPEATS) as u32;
    let mut least = Least::new(patience);
    while least.wants_more() {
        least.add(gpu.run(&mut |encoder| (0..repeats).try_for_each(|_| record(encoder))).await?);
    }
    Ok(once.min(least.time() / repeats))
}

/// What a device does in a second, at best.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rates {
    /// Read and written, by the faster of a shader and a copy command.
    pub bytes: f64,
    pub multiply_adds: f64,
}

pub(super) async fn rates(gpu: &Gpu, patience: Duration) -> Result<Rates> {
    let work = gpu.scoped(|| BareWork::new(gpu))?;
    let seconds = async |record: fn(&BareWork, &mut CommandEncoder)| {
        let record = &mut |encoder: &mut CommandEncoder| {
            record(&work, encoder);
            Ok(())
        };
        gpu.run(record).await?;
        on_device(gpu, record, patience).await.map(|time| time.as_secs_f64())
    };
    let copy =
        seconds(BareWork::copy_by_shader).await?.min(seconds(BareWork::copy_by_command).await?);
    let multiply = seconds(BareWork::multiply_add).await?;
    Ok(Rates { bytes: work.bytes() / copy, multiply_adds: work.multiply_adds / multiply })
}
