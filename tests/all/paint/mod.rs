//! The painter.

mod cameras;
mod changes;
mod pictures;
mod zoom;
