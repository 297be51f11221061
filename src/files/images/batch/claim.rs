//! Keeping processes that share a folder off each other's files.

use super::listing::Conversion;
use super::options::Batch;
use crate::files::output::Partial;
use std::fs::{File, TryLockError};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

/// A hidden file that is locked while an output is made. The system frees it if the process dies.
/// It only saves work, so where it cannot be had, the work goes on without it.
pub(super) struct Claim {
    _held: Option<(Partial, File)>,
}

impl Claim {
    /// None if another process has it, unless this `waits`.
    pub fn take(file: &Conversion, batch: &Batch, waits: bool) -> Option<Self> {
        let open = || {
            let name = file
                .output
                .strip_prefix(&batch.output)
                .ok()
                .filter(|name| name.file_name().is_some())?;
            let number = BuildHasherDefault::<DefaultHasher>::new().hash_one(name);
            let path = batch.output.join(format!(".respline-{number:x}.part"));
            std::fs::create_dir_all(&batch.output).ok()?;
            File::create(&path).ok().map(|lock| (path, lock))
        };
        let held = (batch.skip_existing && !file.output.exists()).then(open).flatten();
        match &held {
            Some((_, lock)) if waits => _ = lock.lock(),
            Some((_, lock)) if matches!(lock.try_lock(), Err(TryLockError::WouldBlock)) => {
                return None;
            }
            _ => {}
        }
        Some(Self { _held: held.map(|(path, lock)| (Partial::new(path), lock)) })
    }
}
