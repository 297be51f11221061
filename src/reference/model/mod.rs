//! Upscaling by a network.

mod compose;
mod network;
pub(crate) mod upscale;
