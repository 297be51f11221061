//! The list of files that a batch in place has yet to do.
//!
//! Such a batch cannot tell a file that is done from one that is not, and to resize one twice loses
//! detail for good. So the list is on disk from the start, and outlasts an interruption of any kind.

use super::listing::{Conversion, real};
use super::options::Batch;
use crate::Result;
use crate::error::ensure;
use crate::files::output::write_whole;
use crate::files::path_list::{listed_names, path_from_bytes};
use crate::parallel::lock;
use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::io::{Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

const PREFIX: &str = ".respline-remaining-";

/// The default is that of a batch which replaces none of its inputs.
#[derive(Default)]
pub(super) struct Remaining {
    /// The file is locked for as long as its batch runs.
    list: Option<(PathBuf, Mutex<File>)>,
    /// Where each input's name lies in it.
    places: HashMap<PathBuf, Range<usize>>,
}

/// The names, each with what ends it, as `--files-from` reads them.
fn lines(paths: &[PathBuf]) -> Vec<Vec<u8>> {
    let names = paths.iter().map(|path| path.as_os_str().as_encoded_bytes());
    let has_line_ends = names.clone().flatten().any(|byte| b"\r\n".contains(byte));
    names.map(|name| [name, if has_line_ends { b"\0" } else { b"\n" }].concat()).collect()
}

impl Remaining {
    /// Fails if an interrupted batch has done some of these files already.
    pub fn begin(batch: &Batch, files: &[Conversion]) -> Result<Self> {
        let folder = &batch.output;
        let replaces_input = |file: &Conversion| real(&file.input) == real(&file.output);
        if !batch.overwrite || !folder.is_dir() || !files.iter().any(replaces_input) {
            return Ok(Self::default());
        }
        // Spelt as below the output folder, which is then their base.
        let beside = |file: &Conversion| {
            let path =
                std::path::absolute(&file.output).ok()?.with_file_name(file.input.file_name()?);
            (real(&path) == real(&file.input)).then(|| (file.input.clone(), path))
        };
        let (inputs, paths): (Vec<PathBuf>, Vec<PathBuf>) = files.iter().filter_map(beside).unzip();
        let earlier = interrupted_lists(folder, &paths.iter().map(|path| real(path)).collect())?;

        let created = tempfile::Builder::new()
            .prefix(PREFIX)
            .make_in(folder, |path| File::create_new(path))?;
        let (mut file, path) = created.keep().map_err(|failure| failure.error)?;
        // Not every file system has locks.
        _ = file.try_lock();
        let lines = lines(&paths);
        file.write_all(&lines.concat())?;
        for (list, others) in earlier {
            match self::lines(&others).concat().as_slice() {
                [] => std::fs::remove_file(list)?,
                text => write_whole(&list, true, |out| Ok(out.write_all(text)?))?,
            }
        }
        let (mut places, mut start) = (HashMap::new(), 0);
        for (input, line) in inputs.into_iter().zip(lines) {
            places.insert(input, start..start + line.len() - 1);
            start += line.len();
        }
        Ok(Self { list: Some((path, Mutex::new(file))), places })
    }

    /// Blanks a name out. It is done just before the file is replaced, so no file is ever done twice.
    pub fn strike(&self, input: &Path) -> Result<()> {
        let Some(((_, file), place)) = self.list.as_ref().zip(self.places.get(input)) else {
            return Ok(());
        };
        let mut file = lock(file);
        file.seek(SeekFrom::Start(place.start as u64))?;
        Ok(file.write_all(&vec![b' '; place.len()])?)
    }

    /// Removes the list, or gives its path if the batch is unfinished.
    pub fn end(self, is_finished: bool) -> Result<Option<PathBuf>> {
        let Some((path, file)) = self.list else { return Ok(None) };
        drop(file);
        if !is_finished {
            return Ok(Some(path));
        }
        Ok(std::fs::remove_file(path).map(|()| None)?)
    }
}

/// The lists in a folder that name these files and that no batch is using, each with its other names.
fn interrupted_lists(
    folder: &Path,
    ours: &HashSet<PathBuf>,
) -> Result<Vec<(PathBuf, Vec<PathBuf>)>> {
    let mut lists = Vec::new();
    for entry in folder.read_dir()? {
        let (path, mut text) = (entry?.path(), Vec::new());
        let is_list = path
            .file_name()
            .is_some_and(|name| name.as_encoded_bytes().starts_with(PREFIX.as_bytes()));
        let Some(mut file) = is_list.then(|| File::open(&path).ok()).flatten() else { continue };
        if matches!(file.try_lock(), Err(std::fs::TryLockError::WouldBlock)) {
            continue;
        }
        file.read_to_end(&mut text)?;
        let (shared, others): (Vec<PathBuf>, Vec<PathBuf>) =
            listed_names(&text).map(path_from_bytes).partition(|name| ours.contains(&real(name)));
        ensure!(
            shared.is_empty() || shared.len() >= ours.len(),
            "a batch in this folder was interrupted, and the files that it did would be resized twice; in the place \
             of the inputs, give --files-from \"{}\" --base \"{}\", or delete that list to do them all again",
            path.display(),
            folder.display()
        );
        lists.extend((!shared.is_empty()).then_some((path, others)));
    }
    Ok(lists)
}
