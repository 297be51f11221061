//! The crate's one error type.

use std::fmt::Display;
use std::path::{Path, PathBuf};

/// A result with respline's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed. Each message names the cause and is fit to show to a user.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An option, argument or piece of data is wrong.
    #[error("{0}")]
    Invalid(String),
    /// The job is past one of the [`Limits`](crate::Limits), or past what memory or a device holds.
    #[error("{0}")]
    TooLarge(String),
    /// f32 vertices cannot keep the tolerance that was asked for.
    #[error(
        "curve {curve}: f32 cannot hold the tolerance {tolerance} at these coordinates; \
         the smallest tolerance that works is {smallest:e}"
    )]
    #[non_exhaustive]
    Tolerance {
        /// The curve that needs the largest tolerance.
        curve: usize,
        /// The tolerance that was asked for.
        tolerance: f64,
        /// The smallest tolerance that the whole batch accepts.
        smallest: f64,
    },
    /// No GPU adapter was found, or none has the given name.
    #[error("{0}")]
    NoAdapter(String),
    /// The device refused the work, ran out of memory or was lost.
    #[error("GPU error: {0}")]
    Gpu(String),
    /// A result is further from the reference than its bound allows.
    #[error("verification failed: {0}")]
    Mismatch(crate::Difference),
    /// respline itself panicked, which is never the input's fault.
    #[error("internal error in respline; please report it: {0}")]
    Internal(String),
    /// The operating system refused a read or a write.
    #[error(transparent)]
    Io(#[from] std::io::Error),
    /// Any of the other errors, met while working on a file.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    File {
        /// The file.
        path: PathBuf,
        /// What went wrong with it.
        cause: Box<Error>,
    },
}

impl Error {
    /// Names the file that this error is about, unless it names one already.
    pub fn in_file(self, path: impl AsRef<Path>) -> Self {
        match self {
            Self::File { .. } => self,
            _ => Self::File { path: path.as_ref().to_owned(), cause: Box::new(self) },
        }
    }

    /// What a job ends with when its progress says not to go on.
    pub(crate) fn interruption() -> Self {
        Self::Io(std::io::ErrorKind::Interrupted.into())
    }

    #[cfg(feature = "files")]
    pub(crate) fn is_interruption(&self) -> bool {
        match self {
            Self::Io(error) => error.kind() == std::io::ErrorKind::Interrupted,
            Self::File { cause, .. } => cause.is_interruption(),
            _ => false,
        }
    }

    /// Says which part of the input an [`Error::Invalid`] is about.
    pub(crate) fn about(self, part: impl Display) -> Self {
        match self {
            Self::Invalid(message) => Self::Invalid(format!("{part}: {message}")),
            other => other,
        }
    }
}

/// An [`Error::Invalid`] with a formatted message.
macro_rules! invalid {
    ($($message:tt)*) => { $crate::Error::Invalid(format!($($message)*)) };
}

/// Returns an [`Error::Invalid`] unless the condition holds. NaN fails every comparison, so
/// conditions say what is right, not what is wrong.
macro_rules! ensure {
    ($condition:expr, $($message:tt)*) => {
        match $condition {
            true => {}
            false => return Err($crate::error::invalid!($($message)*)),
        }
    };
}

pub(crate) use {ensure, invalid};
