//! The errors that every codec reports in the same words.

use crate::Error;
use crate::error::invalid;
use image::ImageError;
use std::fmt::Display;

/// For a file that may well be valid.
pub(super) fn unsupported(name: &str) -> Error {
    invalid!("{name} is not supported; convert it with another program first")
}

/// For a file that breaks its format's rules.
pub(super) fn damaged(cause: impl Display) -> Error {
    invalid!("it is truncated or damaged: {}", cause.to_string().trim().replace('\n', " "))
}

pub(super) fn from_image_crate(error: ImageError) -> Error {
    match error {
        ImageError::Unsupported(error) => {
            invalid!("it is of a kind that is not supported: {error}")
        }
        ImageError::Limits(error) => Error::TooLarge(format!("its decoder refuses it: {error}")),
        error => damaged(error),
    }
}

pub(super) fn not_written(error: impl Display) -> Error {
    invalid!("it could not be written: {error}")
}
