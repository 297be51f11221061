//! The painter.

mod cameras;
mod changes;
mod clips;
mod coverage;
mod pictures;
mod room;
mod skia;
mod zoom;
