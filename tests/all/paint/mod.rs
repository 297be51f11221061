//! The painter.

mod cameras;
mod changes;
mod clips;
mod copies;
mod coverage;
mod editing;
mod picking;
mod pictures;
mod room;
mod skia;
mod zoom;
