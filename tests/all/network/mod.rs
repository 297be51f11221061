mod bounds;
#[cfg(feature = "cli")]
mod command;
mod formats;
mod pictures;
pub mod samples;
