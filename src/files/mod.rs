//! Files: batches of images, drawings in JSON and SVG, and tables in CSV.
//!
//! Every output appears whole or not at all, and none replaces a file unless asked to.

mod batch;
mod codec;
mod colour;
mod drawing;
mod output;
mod picture;
mod table;
mod text;

pub use batch::{Batch, Event, Summary};
pub use codec::{Compression, ImageFormat};
pub use drawing::{Drawing, FlatDrawing};
pub use table::{Decimal, Interpolated, Table};
pub use text::read_path_list;
