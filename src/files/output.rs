//! Writing a file whole or not at all.

use crate::error::{ensure, invalid};
use crate::parallel::lock;
use crate::{Error, Result};
use std::fs::File;
use std::io::{BufWriter, ErrorKind, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

/// A path's extension in lower case, which names the format to write.
pub(super) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

/// Whether the path is `-`, which stands for standard input or output.
pub(super) fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// What errors call it.
pub(super) const STANDARD_OUTPUT: &str = "standard output";

/// Has `write` fill a file with no name, and sends that to standard output if all went well.
pub(super) fn write_to_standard_output(
    write: impl FnOnce(&mut BufWriter<&File>) -> Result<()>,
) -> Result<()> {
    let attempt = || -> Result<()> {
        let mut file = tempfile::tempfile()?;
        let mut writer = BufWriter::with_capacity(1 << 16, &file);
        write(&mut writer)?;
        writer.into_inner().map_err(|error| error.into_error())?;
        file.rewind()?;
        let mut out = std::io::stdout().lock();
        std::io::copy(&mut file, &mut out)?;
        Ok(out.flush()?)
    };
    attempt().map_err(|error| error.in_file(STANDARD_OUTPUT))
}

static PARTIAL: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// A hidden file that is removed when this is dropped, or by [`remove_partial_outputs`].
pub(super) struct Partial(PathBuf);

impl Partial {
    pub fn new(path: PathBuf) -> Self {
        lock(&PARTIAL).push(path.clone());
        Self(path)
    }
}

impl Drop for Partial {
    fn drop(&mut self) {
        _ = std::fs::remove_file(&self.0);
        lock(&PARTIAL).retain(|path| *path != self.0);
    }
}

/// Removes the hidden files that this process is writing its outputs to, which then fail. Call it
/// just before ending the program on a signal, such as Ctrl-C.
pub fn remove_partial_outputs() {
    lock(&PARTIAL).iter().for_each(|path| _ = std::fs::remove_file(path));
}

/// Fails unless the path has one of two extensions.
pub(super) fn check_extension(path: &Path, one: &str, other: &str) -> Result<()> {
    ensure!(
        [one, other].contains(&extension(path).as_str()),
        "{}: the output must be named .{one} or .{other}",
        path.display()
    );
    Ok(())
}

pub(super) fn exists_error() -> Error {
    invalid!("the file exists; use --overwrite to replace it")
}

/// Has `write` fill a hidden file beside `path`, and then gives it that name. Missing folders are
/// made. Without `overwrite`, an existing file is an error, even one that appears meanwhile.
pub(super) fn write_whole(
    path: &Path,
    overwrite: bool,
    write: impl FnOnce(&mut BufWriter<&File>) -> Result<()>,
) -> Result<()> {
    if write_unless_present(path, overwrite, write)? {
        Ok(())
    } else {
        Err(exists_error().in_file(path))
    }
}

/// [`write_whole`], which returns `false` where a file was in the way.
pub(super) fn write_unless_present(
    path: &Path,
    overwrite: bool,
    write: impl FnOnce(&mut BufWriter<&File>) -> Result<()>,
) -> Result<bool> {
    let attempt = || {
        let existing = path.metadata().ok();
        if let Some(existing) = &existing {
            if !existing.is_file() {
                return Err(invalid!("it exists, and is not a regular file"));
            } else if !overwrite {
                return Ok(false);
            }
        }
        let folder =
            path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        std::fs::create_dir_all(folder)?;
        // Opened as any new file is, so that it gets the usual permissions and not private ones.
        let temporary = tempfile::Builder::new()
            .prefix(".respline-")
            .suffix(".part")
            .make_in(folder, |path| File::create_new(path))?;
        let _partial = Partial::new(temporary.path().into());
        let mut writer = BufWriter::with_capacity(1 << 16, temporary.as_file());
        write(&mut writer)?;
        let file = writer.into_inner().map_err(|error| error.into_error())?;
        if let Some(existing) = existing {
            file.set_permissions(existing.permissions())?;
            // The old file may be the only copy, so the new one reaches the disk first.
            file.sync_all()?;
        }
        match if overwrite { temporary.persist(path) } else { temporary.persist_noclobber(path) } {
            Ok(_) => Ok(true),
            Err(failure) if failure.error.kind() == ErrorKind::AlreadyExists => Ok(false),
            Err(failure) => Err(Error::Io(failure.error)),
        }
    };
    attempt().map_err(|error| error.in_file(path))
}
