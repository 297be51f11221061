//! Image files: their formats, what they hold, and batches of them.

mod batch;
mod codec;
mod colour;
mod comparison;
mod errors;
mod format;
mod loss;
mod metadata;
mod orientation;
mod picture;
mod pixels;
mod placed;
mod rows;
mod storage;
mod to_rgb;
mod video;
mod warnings;
mod ycbcr;

pub use batch::{Batch, Event, Summary};
pub use codec::Compression;
pub use comparison::Comparison;
pub use format::ImageFormat;
pub use storage::{Channels, Depth};
pub use ycbcr::ColourMatrix;
