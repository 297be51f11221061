//! Files: batches of images, drawings in JSON and SVG, and tables in CSV.
//!
//! Every output appears whole or not at all, and none replaces a file unless asked to.

mod drawings;
mod images;
mod output;
mod path_list;
mod tables;
mod text;

pub use drawings::{Drawing, DrawingOptions, FlatDrawing, LengthUnit};
pub use images::{
    Batch, Channels, ColourMatrix, Comparison, Compression, Depth, Event, ImageFormat, Summary,
};
pub use output::remove_partial_outputs;
pub use path_list::{read_path_list, read_path_list_with};
pub use tables::{DateOrder, Decimal, Interpolated, OutputRows, Table, TableOptions};
pub use text::TextEncoding;
