//! Upscaling by a network.

mod compose;
mod enlarged_rows;
mod network;
pub(crate) mod upscale;
