//! Resizing many image files at once.

mod budget;
mod job;
mod listing;

use super::codec::{Compression, Encoding, ImageFormat};
use crate::error::ensure;
use crate::{Backend, Difference, Engine, Error, Resize, Result};
use budget::Budget;
use job::Outcome;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc;

/// A resize of files and folders into an output folder, or of one file into another.
///
/// Each worker decodes, resizes and encodes a file of its own, so the three overlap. A file that
/// fails is reported, and the rest go on.
///
/// ```no_run
/// use respline::files::{Batch, Event};
/// use respline::{Backend, Engine, Resize};
/// use std::ops::ControlFlow;
/// let batch = Batch::new(["photos"], "large", Resize::scale(4.0));
/// let summary = batch.run(&Engine::new(Backend::Auto)?, |event| {
///     if let Event::Failed { error, .. } = event {
///         eprintln!("{error}");
///     }
///     ControlFlow::Continue(())
/// })?;
/// println!("{} images", summary.written);
/// # Ok::<(), respline::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Batch {
    inputs: Vec<PathBuf>,
    output: PathBuf,
    base: Option<PathBuf>,
    resize: Resize,
    /// The format, and the extension as the user spelt it.
    format: Option<(ImageFormat, String)>,
    encoding: Encoding,
    strip: bool,
    overwrite: bool,
    skip_existing: bool,
    verify: bool,
    cpu_fallback: bool,
    jobs: usize,
}

/// What happens during a batch. Each file ends in one `Written`, `Skipped` or `Failed`.
#[derive(Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// The inputs are listed, and work begins.
    #[non_exhaustive]
    Started {
        /// How many files there are.
        files: usize,
    },
    /// An output is complete.
    #[non_exhaustive]
    Written {
        /// The file that was read.
        input: &'a Path,
        /// The file that was written.
        output: &'a Path,
    },
    /// The output was there already.
    #[non_exhaustive]
    Skipped {
        /// The file that was not resized.
        input: &'a Path,
    },
    /// Something was lost or changed on the way.
    #[non_exhaustive]
    Warning {
        /// The file that it concerns.
        input: &'a Path,
        /// What happened.
        message: &'a str,
    },
    /// A file could not be resized. Nothing was written for it.
    #[non_exhaustive]
    Failed {
        /// The file or folder.
        input: &'a Path,
        /// The cause, which names the file too.
        error: &'a Error,
    },
}

/// How a batch went.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Summary {
    /// Outputs that were written.
    pub written: usize,
    /// Inputs whose output was there already.
    pub skipped: usize,
    /// Inputs that failed.
    pub failed: usize,
    /// Entries of the input folders that are hidden, are not images, or are links that loop.
    pub passed_over: usize,
    /// With [`Batch::verify`], the worst difference of any output from the reference.
    pub difference: Option<Difference>,
    /// Whether the GPU failed, and `cpu` finished the batch.
    pub fell_back: bool,
}

impl Batch {
    /// Resizes `inputs`, which are files or folders. `output` is a file if there is one input file
    /// and it has an image extension. Otherwise it is a folder, and names and subfolders are kept.
    pub fn new(
        inputs: impl IntoIterator<Item = impl Into<PathBuf>>,
        output: impl Into<PathBuf>,
        resize: Resize,
    ) -> Self {
        Self {
            inputs: inputs.into_iter().map(Into::into).collect(),
            output: output.into(),
            base: None,
            resize,
            format: None,
            encoding: Encoding {
                quality: None,
                lossless: false,
                compression: Compression::Fast,
                background: [255; 3],
            },
            strip: false,
            overwrite: false,
            skip_existing: false,
            verify: false,
            cpu_fallback: false,
            jobs: 0,
        }
    }

    /// Gives each output the path that its input has below `base`. Processes that share a list of
    /// files need this, to keep the subfolders.
    pub fn base(self, base: impl Into<PathBuf>) -> Self {
        Self { base: Some(base.into()), ..self }
    }

    /// Writes every output in the format that this extension names, such as `"jpg"`, and with that
    /// extension. By default each keeps its input's format.
    pub fn format(self, extension: &str) -> Result<Self> {
        Ok(Self {
            format: Some((extension.parse()?, extension.trim_start_matches('.').to_owned())),
            ..self
        })
    }

    /// The quality of JPEG and lossy WebP, from 1 to 100. The default is 90.
    pub fn quality(self, quality: u8) -> Self {
        Self { encoding: Encoding { quality: Some(quality), ..self.encoding }, ..self }
    }

    /// Writes WebP without loss. By default only a lossless WebP stays so.
    pub fn lossless(self, lossless: bool) -> Self {
        Self { encoding: Encoding { lossless, ..self.encoding }, ..self }
    }

    /// How hard the lossless formats try.
    pub fn compression(self, compression: Compression) -> Self {
        Self { encoding: Encoding { compression, ..self.encoding }, ..self }
    }

    /// The colour under transparent pixels, in a format with no alpha. The default is white.
    pub fn background(self, background: [u8; 3]) -> Self {
        Self { encoding: Encoding { background, ..self.encoding }, ..self }
    }

    /// Drops the EXIF data. The colour profile stays.
    pub fn strip(self, strip: bool) -> Self {
        Self { strip, ..self }
    }

    /// Replaces outputs that exist. By default they make their input fail.
    pub fn overwrite(self, overwrite: bool) -> Self {
        Self { overwrite, ..self }
    }

    /// Passes over inputs whose output exists, and so resumes a batch that was stopped.
    pub fn skip_existing(self, skip_existing: bool) -> Self {
        Self { skip_existing, ..self }
    }

    /// Checks every result against the reference. One that is past its bound fails.
    pub fn verify(self, verify: bool) -> Self {
        Self { verify, ..self }
    }

    /// Finishes on `cpu`, with a warning, if the GPU fails.
    pub fn cpu_fallback(self, cpu_fallback: bool) -> Self {
        Self { cpu_fallback, ..self }
    }

    /// The most files in work at once. The default, 0, is one more than rayon has threads.
    pub fn jobs(self, jobs: usize) -> Self {
        Self { jobs, ..self }
    }

    /// Runs the batch, and calls `report` on this thread as things happen. If that breaks, the
    /// files in work are finished and no more are begun.
    ///
    /// It fails, before any work, only for wrong settings or for outputs whose names clash.
    pub fn run(
        &self,
        engine: &Engine,
        mut report: impl FnMut(Event) -> ControlFlow<()>,
    ) -> Result<Summary> {
        self.resize.check()?;
        ensure!(
            self.encoding.quality.is_none_or(|q| (1..=100).contains(&q)),
            "the quality must be from 1 to 100"
        );
        ensure!(
            !(self.overwrite && self.skip_existing),
            "--overwrite and --skip-existing contradict each other"
        );
        let listing = listing::list(self)?;
        let mut summary = Summary {
            passed_over: listing.passed_over,
            failed: listing.unreadable.len(),
            ..Summary::default()
        };
        let (stopped, next) = (AtomicBool::new(false), AtomicUsize::new(0));
        let mut report = |event: Event| stopped.fetch_or(report(event).is_break(), Relaxed);
        report(Event::Started { files: listing.jobs.len() + listing.unreadable.len() });
        for (input, error) in &listing.unreadable {
            report(Event::Failed { input, error });
        }

        let cpu = Engine::new(Backend::Cpu)?.with_limits(engine.limits);
        let shared = job::Shared {
            batch: self,
            engine,
            cpu,
            fell_back: AtomicBool::new(false),
            budget: Budget::default(),
        };
        let workers = if self.jobs == 0 { rayon::current_num_threads() + 1 } else { self.jobs };
        let (sender, outcomes) = mpsc::sync_channel(0);
        let work = |sender: mpsc::SyncSender<_>| {
            while let Some(job) =
                listing.jobs.get(next.fetch_add(1, Relaxed)).filter(|_| !stopped.load(Relaxed))
            {
                let mut warnings = Vec::new();
                let outcome = shared.run(job, &mut warnings);
                if sender.send((job, warnings, outcome)).is_err() {
                    break;
                }
            }
        };
        std::thread::scope(|scope| {
            let outcomes = outcomes;
            for sender in std::iter::repeat_n(sender, workers.min(listing.jobs.len())) {
                std::thread::Builder::new()
                    .name(job::THREAD.into())
                    .spawn_scoped(scope, || work(sender))?;
            }
            for (listing::Job { input, output, .. }, warnings, outcome) in outcomes {
                for message in warnings.iter().filter(|_| outcome.is_ok()) {
                    report(Event::Warning { input, message });
                }
                summary.add(&outcome);
                report(match &outcome {
                    Ok(Outcome::Written(_)) => Event::Written { input, output },
                    Ok(Outcome::Skipped) => Event::Skipped { input },
                    Err(error) => Event::Failed { input, error },
                });
            }
            Ok(Summary { fell_back: shared.fell_back.load(Relaxed), ..summary })
        })
    }
}

impl Summary {
    fn add(&mut self, outcome: &Result<Outcome>) {
        match outcome {
            Ok(Outcome::Written(difference)) => {
                self.written += 1;
                self.difference =
                    self.difference.into_iter().chain(*difference).reduce(Difference::worse);
            }
            Ok(Outcome::Skipped) => self.skipped += 1,
            Err(_) => self.failed += 1,
        }
    }
}
