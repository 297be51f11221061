//! The errors that every codec reports in the same words.

use crate::Error;
use crate::error::invalid;
use std::fmt::Display;

pub(super) fn unsupported(name: &str) -> Error {
    invalid!("{name} is not supported; convert it to PNG, JPEG or TIFF first")
}

/// What a codec's own error means to the user.
pub(super) fn damaged(error: impl Display) -> Error {
    invalid!(
        "it is truncated, damaged or of an unsupported kind: {}",
        error.to_string().trim().replace('\n', " ")
    )
}

pub(super) fn not_written(error: impl Display) -> Error {
    invalid!("it could not be written: {error}")
}
