//! SVG. It has a reader of its own, which keeps f64, true arcs, CSS's fallbacks and the elements' names.

mod appearance;
mod cascade;
mod clip_paths;
mod context;
mod copies;
mod css;
mod gradients;
mod lengths;
mod markers;
mod outline;
mod page;
mod read;
mod shapes;
mod style;
mod values;
mod viewport;
mod warnings;
mod write;
mod xml;

pub(super) use read::read;
pub(super) use write::write;
pub(super) use xml::declared_encoding;
