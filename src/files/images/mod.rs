//! Image files: their formats, what they hold, and batches of them.

mod batch;
mod codec;
mod colour;
mod comparison;
mod errors;
mod format;
mod metadata;
mod orientation;
mod picture;
mod pixels;
mod placed;
mod rows;
mod to_rgb;
mod warnings;

pub use batch::{Batch, Event, Summary};
pub use codec::Compression;
pub use comparison::Comparison;
pub use format::ImageFormat;
