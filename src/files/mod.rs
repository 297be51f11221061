//! Files: batches of images, drawings in JSON and SVG, and tables in CSV.
//!
//! Every output appears whole or not at all, and none replaces a file unless asked to.

mod drawings;
mod images;
mod output;
mod tables;
mod text;

pub use drawings::{Drawing, DrawingOptions, FlatDrawing, LengthUnit};
pub use images::{
    Batch, Channels, ColourMatrix, Comparison, Compression, Depth, Event, ImageFormat, Summary,
};
pub use tables::{DateOrder, Decimal, Interpolated, OutputRows, Table, TableOptions};
pub use text::read_path_list;
