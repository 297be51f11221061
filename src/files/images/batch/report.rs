//! What a batch tells its caller.

use crate::{Difference, Error, Model, Result};
use std::path::{Path, PathBuf};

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
    /// A model is at work on a file. Reports that come while the last is being handled are dropped.
    #[non_exhaustive]
    Progress {
        /// The file.
        input: &'a Path,
        /// How much of its resizing and verifying is done, from 0 to 1.
        share: f64,
    },
    /// An output is complete.
    #[non_exhaustive]
    Written {
        /// The file that was read.
        input: &'a Path,
        /// The file that was written.
        output: &'a Path,
        /// The built-in model that ran, if one did. For [`Model::Auto`], the one that it chose.
        model: Option<Model>,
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
    /// A file could not be resized. Nothing was written for it, but the whole frames of a video.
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
    /// Those of them in which a side grew.
    pub enlarged: usize,
    /// The frames of those that are videos.
    pub video_frames: u64,
    /// Inputs whose output was there already.
    pub skipped: usize,
    /// Inputs that failed.
    pub failed: usize,
    /// Entries of the input folders that are hidden, are not images, or are links that loop.
    pub passed_over: usize,
    /// With [`verify`](super::Batch::verify), the worst difference of any output from the reference.
    pub difference: Option<Difference>,
    /// Whether the GPU failed, and `cpu` finished the batch.
    pub fell_back: bool,
    /// If a batch that replaces its own inputs was stopped: a file that lists those it has not done, for
    /// [`read_path_list`](crate::files::read_path_list), with the output folder as their
    /// [`base`](super::Batch::base). While that file exists, a batch that would do others again is refused.
    pub remaining: Option<PathBuf>,
}

pub(super) enum Outcome {
    Written(Written),
    Skipped,
}

pub(super) struct Written {
    pub difference: Option<Difference>,
    pub model: Option<Model>,
    pub enlarges: bool,
    /// 0 for an image.
    pub frames: u64,
}

impl Summary {
    pub(super) fn add(&mut self, outcome: &Result<Outcome>) {
        match outcome {
            Ok(Outcome::Written(written)) => {
                self.written += 1;
                self.enlarged += usize::from(written.enlarges);
                self.video_frames += written.frames;
                self.difference =
                    self.difference.into_iter().chain(written.difference).reduce(Difference::worse);
            }
            Ok(Outcome::Skipped) => self.skipped += 1,
            Err(_) => self.failed += 1,
        }
    }
}
