//! What a file loses on its way.

use crate::parallel::lock;
use std::sync::{Arc, Mutex};

/// One file's warnings. Its clones add to the same list, from any step and any thread.
#[derive(Clone, Debug, Default)]
pub(super) struct Warnings {
    messages: Arc<Mutex<Vec<String>>>,
    /// Whether the user has asked for the metadata to go.
    strips: bool,
}

impl Warnings {
    pub fn new(strips: bool) -> Self {
        Self { strips, ..Self::default() }
    }

    /// A batch counts equal messages, so they should not hold what differs from file to file.
    pub fn add(&self, message: impl Into<String>) {
        /// A damaged file may name any number of things.
        const MOST: usize = 64;
        let (message, mut messages) = (message.into(), lock(&self.messages));
        if messages.len() < MOST && !messages.contains(&message) {
            messages.push(message);
        }
    }

    /// For a loss of metadata, which is no news under `--strip`.
    pub fn add_unless_stripped(&self, message: impl Into<String>) {
        if !self.strips {
            self.add(message);
        }
    }

    /// For the bytes after a picture's end, unless they only pad the file.
    pub fn add_for_rest(&self, rest: &[u8]) {
        if rest.iter().any(|byte| !matches!(byte, 0 | 0xff | b'\r' | b'\n')) {
            self.add("what follows the picture is dropped: more frames, a video or other data");
        }
    }

    /// The same, where the end is less sure, and so only one of these starts of a file counts.
    pub fn add_for_another(&self, rest: &[u8], marks: &[&[u8]]) {
        if marks.iter().any(|mark| rest.starts_with(mark)) {
            self.add_for_rest(rest);
        }
    }

    pub fn take(&self) -> Vec<String> {
        std::mem::take(&mut lock(&self.messages))
    }
}
