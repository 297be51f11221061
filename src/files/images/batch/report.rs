//! What a batch tells its caller.

use crate::{Difference, Error};
use std::path::Path;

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
    /// With [`verify`](super::Batch::verify), the worst difference of any output from the reference.
    pub difference: Option<Difference>,
    /// Whether the GPU failed, and `cpu` finished the batch.
    pub fell_back: bool,
}
