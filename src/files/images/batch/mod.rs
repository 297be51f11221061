//! Resizing many image files at once.

mod admission;
mod budget;
mod choice;
mod claim;
mod listing;
mod name;
mod no_data;
mod options;
mod padding;
mod prepare;
mod probe;
mod remaining;
mod report;
mod resized;
mod steps;
mod video;
mod worker;

pub use options::Batch;
pub use report::{Event, Summary};

use super::warnings::Warnings;
use crate::{Engine, Error, InstructionSet, Result};
use budget::Budget;
use claim::Claim;
use remaining::Remaining;
use report::Outcome;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc;
use worker::Worker;

/// What a worker has to say about its file.
enum News {
    Progress(f64),
    Ended { warnings: Vec<String>, outcome: Result<Outcome> },
}

impl Batch {
    /// Runs the batch, and calls `report` on this thread as things happen. If that breaks, the
    /// files in work are finished and no more are begun. A file that a [`Network`](crate::Network) is
    /// working on is dropped, with no event.
    ///
    /// It fails, before any work, only for wrong settings, for outputs whose names clash, or to keep files
    /// from being resized twice: see [`Summary::remaining`].
    pub fn run(
        &self,
        engine: &Engine,
        mut report: impl FnMut(Event) -> ControlFlow<()>,
    ) -> Result<Summary> {
        self.check(&engine.limits)?;
        let listing = listing::list(self, &engine.limits)?;
        let remaining = Remaining::begin(self, &listing.files)?;
        let mut summary = Summary {
            passed_over: listing.passed_over,
            failed: listing.unreadable.len(),
            ..Summary::default()
        };
        let stopped = AtomicBool::new(false);
        let next = AtomicUsize::new(0);
        let mut report = |event: Event| stopped.fetch_or(report(event).is_break(), Relaxed);
        report(Event::Started { files: listing.files.len() + listing.unreadable.len() });
        for (input, error) in &listing.unreadable {
            report(Event::Failed { input, error });
        }

        if let Some((message, file)) = listing.warning.as_deref().zip(listing.files.first()) {
            report(Event::Warning { input: &file.input, message });
        }

        let engine = if self.cpu_fallback { engine.falling_back() } else { engine.clone() };
        let budget = &Budget::default();
        let worker_count =
            if self.jobs == 0 { rayon::current_num_threads() + 1 } else { self.jobs };
        let (sender, receiver) = mpsc::sync_channel(0);
        let work = |sender: mpsc::SyncSender<_>| {
            // Files that another process has are left until the end, in case it dies.
            let mut put_off = Vec::new();
            while !stopped.load(Relaxed) {
                let (file, coming, waits) = match listing.files.get(next.fetch_add(1, Relaxed)..) {
                    Some(left @ [file, ..]) => (file, left.len(), false),
                    _ if let Some(file) = put_off.pop() => (file, 1, true),
                    _ => break,
                };
                let Some(_claim) = Claim::take(file, self, waits) else {
                    put_off.push(file);
                    continue;
                };
                // rayon's threads must never wait for the caller, who may be waiting for them.
                let report = &|share: f64| {
                    drop(sender.try_send((file, News::Progress(share))));
                    !stopped.load(Relaxed)
                };
                let (engine, warnings) = (engine.expecting(coming), &Warnings::new(self.strip));
                let remaining = &remaining;
                let outcome =
                    Worker { file, batch: self, engine, budget, remaining, warnings, report }.run();
                if stopped.load(Relaxed) && outcome.as_ref().is_err_and(Error::is_interruption) {
                    break;
                }
                if sender.send((file, News::Ended { warnings: warnings.take(), outcome })).is_err()
                {
                    break;
                }
            }
        };
        std::thread::scope(|scope| {
            let receiver = receiver;
            for sender in std::iter::repeat_n(sender, worker_count.min(listing.files.len())) {
                std::thread::Builder::new()
                    .name(worker::THREAD.into())
                    .spawn_scoped(scope, || work(sender))?;
            }
            for (listing::Conversion { input, output, .. }, news) in receiver {
                let (mut warnings, outcome) = match news {
                    News::Progress(share) => {
                        report(Event::Progress { input, share });
                        continue;
                    }
                    News::Ended { warnings, outcome } => (warnings, outcome),
                };
                if let Some(cause) = engine.gpu_failure()
                    && outcome.is_ok()
                    && !summary.fell_back
                {
                    summary.fell_back = true;
                    let cpu = Engine::from(InstructionSet::best());
                    warnings.push(format!("{cause}; the batch goes on with {cpu}"));
                }
                for message in warnings.iter().filter(|_| outcome.is_ok()) {
                    report(Event::Warning { input, message });
                }
                summary.add(&outcome);
                report(match &outcome {
                    Ok(Outcome::Written(written)) => {
                        Event::Written { input, output, model: written.model }
                    }
                    Ok(Outcome::Skipped) => Event::Skipped { input },
                    Err(error) => Event::Failed { input, error },
                });
            }
            Result::<()>::Ok(())
        })?;
        let ended = summary.written + summary.skipped + summary.failed - listing.unreadable.len();
        Ok(Summary { remaining: remaining.end(ended == listing.files.len())?, ..summary })
    }
}
