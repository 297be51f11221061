//! Video as Y4M: a line of text, and then frames of raw planes.

mod frames;
mod header;
mod pipe;

pub(super) use header::Header;
pub(super) use pipe::{Passed, Video};
