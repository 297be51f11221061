//! Reading text in the encodings that people save it in, and writing numbers.

use super::output::is_standard_stream;
use crate::error::{ensure, invalid};
use crate::{Error, Limits, Result};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::borrow::Cow;
use std::io::{Read, Write};
use std::path::Path;
use std::str::FromStr;

/// All of a file, or of standard input for `-`.
pub(super) fn read_bytes(path: &Path, limits: &Limits) -> Result<Vec<u8>> {
    if is_standard_stream(path) {
        return read_limited(std::io::stdin().lock(), 0, limits);
    }
    let file = std::fs::File::open(path)?;
    read_limited(&file, file.metadata()?.len(), limits)
}

pub(super) fn read_limited(reader: impl Read, known_len: u64, limits: &Limits) -> Result<Vec<u8>> {
    let limit = limits.text_bytes;
    let mut bytes = Vec::new();
    if known_len > limit
        || reader.take(limit.saturating_add(1)).read_to_end(&mut bytes)? as u64 > limit
    {
        return Err(Error::TooLarge(format!(
            "the text is past the limit of {limit} bytes (--max-text-bytes)"
        )));
    }
    Ok(bytes)
}

/// The encoding of a text file. It parses from any of the Web's names for one, such as `utf-8`,
/// `shift_jis` or `windows-1251`. A byte-order mark in the file counts before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TextEncoding(&'static Encoding);

impl FromStr for TextEncoding {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Encoding::for_label_no_replacement(text.as_bytes()).map(Self).ok_or_else(|| {
            invalid!("unknown encoding '{text}'; use a name such as utf-8, utf-16, windows-1252, shift_jis or gbk")
        })
    }
}

/// The UTF-16 that a pattern of zero bytes shows.
pub(super) fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let zeros = |parity: usize| {
        bytes.iter().take(400).skip(parity).step_by(2).filter(|byte| **byte == 0).count()
    };
    let most = bytes.len().min(400) / 4;
    match (zeros(0) > most, zeros(1) > most) {
        (false, true) => Some(UTF_16LE),
        (true, false) => Some(UTF_16BE),
        _ => None,
    }
}

/// The encoding of bytes that have no mark, and why it is a guess, if it is one.
fn unmarked_encoding(
    bytes: &[u8],
    declared: Option<&'static Encoding>,
) -> (&'static Encoding, Option<&'static str>) {
    if let Some(utf16) = unmarked_utf16(bytes) {
        return (utf16, Some("it has zero bytes but no byte-order mark"));
    }
    let is_valid = std::str::from_utf8(bytes).is_ok();
    let has_utf8 = || bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii());
    // A declaration that could be read as bytes is not in UTF-16.
    match declared.map(Encoding::output_encoding) {
        Some(other) if other != UTF_8 && is_valid && has_utf8() => {
            (UTF_8, Some("it declares another encoding, but is valid UTF-8"))
        }
        Some(declared) if declared != UTF_8 || has_utf8() => (declared, None),
        _ if is_valid => (UTF_8, None),
        _ => (WINDOWS_1252, Some("it is not UTF-8")),
    }
}

/// `stated` is the user's word, and `declared` the file's or its format's.
pub(super) fn decode(
    bytes: Vec<u8>,
    stated: Option<TextEncoding>,
    declared: Option<&'static Encoding>,
    warnings: &mut Vec<String>,
) -> Result<String> {
    let known =
        Encoding::for_bom(&bytes).map(|(marked, _)| marked).or(stated.map(|stated| stated.0));
    let (encoding, guess) =
        known.map_or_else(|| unmarked_encoding(&bytes, declared), |known| (known, None));
    let name = encoding.name().replace("windows", "Windows");
    warnings
        .extend(guess.map(|why| format!("{why}, so {name} is assumed; --encoding names another")));
    let (text, has_strays) = encoding.decode_without_bom_handling(&bytes);
    if has_strays {
        warnings.push(format!("each byte that is not valid in {name} is replaced by \u{fffd}"));
    }
    let mut text = match text {
        Cow::Owned(text) => text,
        Cow::Borrowed(_) => String::from_utf8(bytes).unwrap_or_default(),
    };
    ensure!(!text.contains('\0'), "it is not text in {name}");
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    Ok(text)
}

/// Displays a number with every digit that it needs, and an exponent only if it is far from 1.
pub(super) struct Number(pub f64);

impl std::fmt::Display for Number {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        // Adding 0 turns −0 into 0.
        let x = self.0 + 0.0;
        if x == 0.0 || (1e-5..1e16).contains(&x.abs()) {
            write!(f, "{x}")
        } else {
            write!(f, "{x:e}")
        }
    }
}

/// Displays text so that XML reads it back as that text, in an element or between double quotes.
pub(super) struct XmlText<'a>(pub &'a str);

impl std::fmt::Display for XmlText<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.chars().try_for_each(|c| match c {
            '&' => f.write_str("&amp;"),
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '"' => f.write_str("&quot;"),
            '\t' | '\n' | '\r' => write!(f, "&#{};", u32::from(c)),
            // XML has no way to write these.
            '\0'..' ' | '\u{fffe}' | '\u{ffff}' => f.write_str(" "),
            _ => write!(f, "{c}"),
        })
    }
}

/// Writes each item, with a separator between each two.
pub(super) fn write_list<W: Write, T>(
    out: &mut W,
    items: impl IntoIterator<Item = T>,
    separator: &str,
    mut write: impl FnMut(&mut W, T) -> std::io::Result<()>,
) -> std::io::Result<()> {
    items.into_iter().enumerate().try_for_each(|(i, item)| {
        out.write_all(if i == 0 { b"" } else { separator.as_bytes() })
            .and_then(|()| write(out, item))
    })
}
