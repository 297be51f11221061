//! A batch's warnings, each said once with a count.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

#[derive(Default)]
pub struct Tally {
    by_message: BTreeMap<String, Files>,
}

struct Files {
    /// By name, so that it does not depend on which worker was quicker.
    first: PathBuf,
    count: usize,
}

impl Tally {
    pub fn add(&mut self, input: &Path, message: &str) {
        let files = (self.by_message.entry(message.into()))
            .or_insert_with(|| Files { first: input.into(), count: 0 });
        files.count += 1;
        if input < files.first {
            files.first = input.into();
        }
    }

    pub fn lines(&self) -> impl Iterator<Item = String> {
        self.by_message.iter().map(|(message, Files { first, count })| match count {
            1 => format!("warning: {}: {message}", first.display()),
            _ => format!("warning: {count} files, such as {}: {message}", first.display()),
        })
    }
}
