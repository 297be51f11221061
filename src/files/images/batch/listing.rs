//! Finding a batch's inputs, and naming its outputs.

use super::name::NamePattern;
use super::options::Batch;
use super::probe::output_size;
use crate::error::{ensure, invalid};
use crate::files::images::format::{
    ImageFormat, InputFormat, Signature, has_image_extension, is_named_as_video,
};
use crate::files::output::{extension, is_standard_stream};
use crate::{Error, Limits, Result};
use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use walkdir::WalkDir;

/// One input file and its output.
pub(super) struct Conversion {
    pub input: PathBuf,
    pub output: PathBuf,
    /// None keeps the input's.
    pub format: Option<ImageFormat>,
}

#[derive(Default)]
pub(super) struct Listing {
    pub files: Vec<Conversion>,
    pub unreadable: Vec<(PathBuf, Error)>,
    pub passed_over: usize,
    pub warning: Option<String>,
}

pub(super) fn list(batch: &Batch, limits: &Limits) -> Result<Listing> {
    let mut listing = Listing::default();
    let out = &batch.output;
    let check_unnamed = || {
        ensure!(batch.name.is_none(), "--name goes with an output folder, not with one output");
        Ok(())
    };
    if is_standard_stream(out) {
        check_unnamed()?;
        let input = match batch.inputs.as_slice() {
            [input] if is_standard_stream(input) || !input.is_dir() => input.clone(),
            _ => return Err(invalid!("standard output takes one image, not several or a folder")),
        };
        let format = batch.format.as_ref().map(|(format, _)| *format);
        listing.files.push(Conversion { input, output: out.clone(), format });
        return Ok(listing);
    }
    let names_folder = out.is_dir()
        || out
            .as_os_str()
            .as_encoded_bytes()
            .last()
            .is_some_and(|last| std::path::is_separator(char::from(*last)));
    if let ([input], false) = (batch.inputs.as_slice(), names_folder)
        && !input.is_dir()
        && (has_image_extension(out) || is_named_as_video(out))
    {
        check_unnamed()?;
        let format = (!is_named_as_video(out)).then(|| extension(out).parse()).transpose()?;
        if let Some((asked, _)) = batch.format {
            let named = format.map_or("Y4M".into(), |format: ImageFormat| format.to_string());
            ensure!(
                Some(asked) == format,
                "--format says {asked}, but {} is named as {named}",
                out.display()
            );
        }
        listing.files.push(Conversion { input: input.clone(), output: out.clone(), format });
        return Ok(listing);
    }
    ensure!(
        !batch.inputs.iter().any(|input| is_standard_stream(input)),
        "standard input must be the only input, and go to a file with an image's extension or to -"
    );
    ensure!(out.is_dir() || !out.exists(), "{} is not a folder", out.display());
    if matches!(batch.inputs.as_slice(), [input] if input.is_file())
        && !names_folder
        && extension(out).starts_with(char::is_alphabetic)
    {
        let unknown = extension(out).parse::<ImageFormat>().err();
        listing.warning =
            unknown.map(|why| format!("{} is made as a folder, since {why}", out.display()));
    }

    for input in &batch.inputs {
        let name = match &batch.base {
            Some(base) => below(base, input)?,
            None if input.is_dir() => PathBuf::new(),
            None => input.file_name().unwrap_or_default().into(),
        };
        if input.is_dir() {
            listing.add_folder(batch, input, &name)
        } else {
            listing.add(batch, input.clone(), &name)
        }
    }
    if let Some(pattern) = &batch.name {
        listing.rename(pattern, batch, limits);
    }
    listing.files = without_clashes(listing.files)?;
    Ok(listing)
}

/// The part of `path` below `base`.
fn below(base: &Path, path: &Path) -> Result<PathBuf> {
    let whole = std::path::absolute(path)?;
    let rest = whole.strip_prefix(std::path::absolute(base)?).ok();
    let rest = rest.filter(|rest| {
        rest.components().all(|part| matches!(part, std::path::Component::Normal(_)))
    });
    Ok(rest
        .ok_or_else(|| invalid!("{} is not below the base {}", path.display(), base.display()))?
        .to_owned())
}

/// By its name, or else by its content.
fn is_image(path: &Path) -> bool {
    let signature = || Signature::of(&mut std::fs::File::open(path).ok()?).ok();
    has_image_extension(path)
        || matches!(signature(), Some(Signature::Image(_) | Signature::CameraRaw))
}

impl Listing {
    fn add(&mut self, batch: &Batch, input: PathBuf, name: &Path) {
        let mut output = batch.output.join(name);
        let instead = InputFormat::only_read(name).map(InputFormat::written_as);
        let format =
            (batch.format.as_ref().map(|(format, extension)| (*format, extension.as_str())))
                .or(instead.map(|format| (format, format.extensions()[0])));
        if let Some((_, extension)) = format {
            // Only an image's extension is replaced: in `scan.001`, the number is part of the name.
            if has_image_extension(name) {
                output.set_extension("");
            }
            output.as_mut_os_string().push(format!(".{extension}"));
        }
        self.files.push(Conversion { input, output, format: format.map(|(format, _)| format) });
    }

    fn rename(&mut self, pattern: &NamePattern, batch: &Batch, limits: &Limits) {
        for mut file in std::mem::take(&mut self.files) {
            let size = match pattern.needs_size() {
                true => output_size(&file.input, batch, limits),
                false => Ok([0; 2]),
            };
            match size {
                Ok(size) => {
                    file.output = renamed(&file.output, pattern, size);
                    self.files.push(file);
                }
                Err(error) => self.unreadable.push((file.input.clone(), error.in_file(file.input))),
            }
        }
        // Outputs that an earlier run left beside their inputs are not inputs themselves.
        if batch.skip_existing {
            let made: HashSet<PathBuf> = (self.files.iter())
                .filter(|file| real(&file.output) != real(&file.input))
                .map(|file| real(&file.output))
                .collect();
            self.passed_over +=
                self.files.extract_if(.., |file| made.contains(&real(&file.input))).count();
        }
    }

    fn add_folder(&mut self, batch: &Batch, folder: &Path, name: &Path) {
        let out = batch.output.canonicalize().ok();
        let mut walk =
            WalkDir::new(folder).follow_links(true).min_depth(1).sort_by_file_name().into_iter();
        while let Some(entry) = walk.next() {
            match entry {
                Ok(entry) => {
                    let path = entry.path();
                    let is_hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
                    if entry.file_type().is_dir() {
                        if is_hidden || (out.is_some() && path.canonicalize().ok() == out) {
                            walk.skip_current_dir();
                            self.passed_over += usize::from(is_hidden);
                        }
                    } else if !is_hidden && entry.file_type().is_file() && is_image(path) {
                        self.add(
                            batch,
                            path.to_owned(),
                            &name.join(path.strip_prefix(folder).unwrap_or(path)),
                        );
                    } else {
                        self.passed_over += 1;
                    }
                }
                Err(error) => {
                    let path = error.path().unwrap_or(folder).to_owned();
                    // A link that leads nowhere is a failure only if its name promises an image.
                    let is_stray_link =
                        path.is_symlink() && ImageFormat::from_path(&path).is_none();
                    match error.into_io_error() {
                        Some(error) if !is_stray_link => {
                            self.unreadable.push((path.clone(), Error::Io(error).in_file(path)))
                        }
                        _ => self.passed_over += 1,
                    }
                }
            }
        }
    }
}

fn renamed(output: &Path, pattern: &NamePattern, size: [u32; 2]) -> PathBuf {
    let extension =
        output.extension().filter(|_| has_image_extension(output) || is_named_as_video(output));
    let name = if extension.is_some() { output.file_stem() } else { output.file_name() };
    let name = pattern.fill(name.unwrap_or_default(), size);
    output.with_file_name(name).with_added_extension(extension.unwrap_or_default())
}

pub(super) fn real(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

/// What tells two names apart, on this system's usual file system.
fn name_key(path: &Path) -> PathBuf {
    if cfg!(any(windows, target_os = "macos")) {
        path.to_string_lossy().to_lowercase().into()
    } else {
        path.to_owned()
    }
}

/// Drops inputs that were named twice. Fails if two would share an output, or one's output would
/// replace another's input.
fn without_clashes(files: Vec<Conversion>) -> Result<Vec<Conversion>> {
    let mut kept: Vec<Conversion> = Vec::new();
    let mut clashes: Vec<String> = Vec::new();
    let mut outputs: HashMap<PathBuf, usize> = HashMap::new();
    for file in files {
        match outputs.entry(name_key(&file.output)) {
            Entry::Vacant(entry) => {
                entry.insert(kept.len());
                kept.push(file);
            }
            Entry::Occupied(entry) if real(&kept[*entry.get()].input) == real(&file.input) => {}
            Entry::Occupied(entry) => {
                let [first, second, output] =
                    [&kept[*entry.get()].input, &file.input, &file.output]
                        .map(|path| path.display());
                clashes.push(format!("{first} and {second} would both be written to {output}"));
            }
        }
    }
    let existing: HashMap<PathBuf, &Conversion> =
        kept.iter().filter_map(|file| Some((file.output.canonicalize().ok()?, file))).collect();
    for file in kept.iter().filter(|_| !existing.is_empty()) {
        if let Some(other) =
            existing.get(&real(&file.input)).filter(|other| real(&other.input) != real(&file.input))
        {
            clashes.push(format!(
                "the output of {} would replace the input {}",
                other.input.display(),
                file.input.display()
            ));
        }
    }
    let more = clashes
        .len()
        .checked_sub(10)
        .filter(|more| *more > 0)
        .map(|more| format!("and {more} more"));
    clashes.truncate(10);
    clashes.extend(more);
    ensure!(clashes.is_empty(), "names clash, so nothing was done:\n  {}", clashes.join("\n  "));
    Ok(kept)
}
