//! Upscaling by a model.

mod bounds;
mod pictures;
