//! SVG.

mod read;
mod subpaths;
mod write;

pub(super) use read::{declared_encoding, read};
pub(super) use write::write;
