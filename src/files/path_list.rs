//! Lists of paths, as shells and people write them.

use super::text::{TextEncoding, decode, read_bytes, unmarked_utf16};
use crate::{Limits, Result};
use encoding_rs::{Encoding, WINDOWS_1252};
use std::path::{Path, PathBuf};

/// Reads a list of paths from a file, or from standard input for `-`: one a line, or separated by
/// zero bytes as `find -print0` writes them.
///
/// Lists from Windows work too. A name that is not found as it stands is tried without the quotes and
/// spaces around it, with slashes for backslashes, and in the Western code pages.
pub fn read_path_list(path: &Path, limits: &Limits) -> Result<Vec<PathBuf>> {
    read_path_list_with(path, None, limits).map(|(paths, _)| paths)
}

/// [`read_path_list`], in an encoding that may be named. It also gives a warning for each guess.
pub fn read_path_list_with(
    path: &Path,
    encoding: Option<TextEncoding>,
    limits: &Limits,
) -> Result<(Vec<PathBuf>, Vec<String>)> {
    let mut bytes = read_bytes(path, limits).map_err(|error| error.in_file(path))?;
    let mut warnings = Vec::new();
    // `a`, `b` and so on, each ended by a zero byte, look like UTF-16; a real list has longer names.
    if encoding.is_some() || Encoding::for_bom(&bytes).is_some() || unmarked_utf16(&bytes).is_some()
    {
        let text = decode(bytes, encoding, None, &mut warnings);
        bytes = text.map_err(|error| error.in_file(path))?.into_bytes();
    }
    // `copy a+b` ends a file so.
    bytes.pop_if(|byte| *byte == 0x1a);
    let paths = listed_names(&bytes).map(|name| listed_path(name, &mut warnings)).collect();
    Ok((paths, warnings))
}

pub(super) fn listed_names(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    let separators: &[u8] = if bytes.contains(&0) { b"\0" } else { b"\r\n" };
    bytes.split(|byte| separators.contains(byte)).filter(|name| !name.trim_ascii().is_empty())
}

fn listed_path(name: &[u8], warnings: &mut Vec<String>) -> PathBuf {
    let exact = path_from_bytes(name);
    if exact.exists() {
        return exact;
    }
    let trimmed = name.trim_ascii();
    let bare =
        trimmed.strip_prefix(b"\"").and_then(|rest| rest.strip_suffix(b"\"")).unwrap_or(trimmed);
    for (code_page, text) in [
        (None, String::from_utf8_lossy(bare)),
        (Some("Windows-1252"), WINDOWS_1252.decode(bare).0),
        // The console's, which has most of the letters of 437 in the same places.
        (Some("code page 850"), yore::code_pages::CP850.decode(bare)),
    ] {
        let spellings = [text.replace('\\', "/"), text.into()].map(PathBuf::from);
        if let Some(found) = spellings.into_iter().find(|path| path.exists()) {
            let warning = code_page.map(|name| {
                format!("some names are not UTF-8, so {name} is assumed; --encoding names another")
            });
            warnings.extend(warning.filter(|warning| !warnings.contains(warning)));
            return found;
        }
    }
    exact
}

#[cfg(unix)]
pub(super) fn path_from_bytes(bytes: &[u8]) -> PathBuf {
    <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into()
}

#[cfg(not(unix))]
pub(super) fn path_from_bytes(bytes: &[u8]) -> PathBuf {
    String::from_utf8_lossy(bytes).into_owned().into()
}
