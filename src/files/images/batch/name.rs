//! Naming outputs by a pattern.

use crate::Result;
use crate::error::ensure;
use std::ffi::{OsStr, OsString};

const NAME: &str = "{name}";
const SIDES: [&str; 2] = ["{width}", "{height}"];

/// An output's name, without its extension.
#[derive(Clone, Debug)]
pub(super) struct NamePattern(String);

impl NamePattern {
    pub fn new(text: &str) -> Result<Self> {
        let pattern = Self(text.into());
        let example = pattern.fill("a".as_ref(), [1, 1]).to_string_lossy().into_owned();
        ensure!(
            !example.contains(['{', '}']),
            "in the name '{text}', braces can hold only name, width or height"
        );
        ensure!(
            !example.trim_matches('.').is_empty() && !example.contains(std::path::is_separator),
            "the name '{text}' must be that of a file, with no folder"
        );
        Ok(pattern)
    }

    pub fn needs_size(&self) -> bool {
        SIDES.iter().any(|side| self.0.contains(side))
    }

    pub fn fill(&self, name: &OsStr, [width, height]: [u32; 2]) -> OsString {
        let text =
            self.0.replace(SIDES[0], &width.to_string()).replace(SIDES[1], &height.to_string());
        text.split(NAME).map(OsStr::new).collect::<Vec<_>>().join(name)
    }
}
