//! A decoder meets any bytes at all. Its errors, and its panics too, are its file's.

use crate::Result;
use crate::error::invalid;
use crate::files::images::picture::Content;
use crate::files::images::pixels::Layout;
use crate::files::images::rows::Rows;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

pub(super) fn guarded<T>(path: &Path, decode: impl FnOnce() -> Result<T>) -> Result<T> {
    let failed = |_| Err(invalid!("its decoder failed on it: it is malformed, or of a rare kind"));
    catch_unwind(AssertUnwindSafe(decode))
        .unwrap_or_else(failed)
        .map_err(|error| error.in_file(path))
}

/// Guards the rows or frames that are yet to be decoded, while the output is written.
pub(super) fn with_the_rest_guarded(content: Content<'static>, path: PathBuf) -> Content<'static> {
    match content {
        Content::Rows(rows) => Content::Rows(Box::new(GuardedRows { rows, path })),
        Content::Animation { first, mut rest, count } => {
            let next = move || guarded(&path, || rest.next().transpose()).transpose();
            Content::Animation { first, rest: Box::new(std::iter::from_fn(next)), count }
        }
        held => held,
    }
}

struct GuardedRows {
    rows: Box<dyn Rows>,
    path: PathBuf,
}

impl Rows for GuardedRows {
    fn layout(&self) -> Layout {
        self.rows.layout()
    }

    fn read(&mut self, rows: &mut [u8]) -> Result<()> {
        guarded(&self.path, || self.rows.read(rows))
    }
}
