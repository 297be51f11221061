//! Upscaling by a network.

pub(crate) mod host;
pub(super) mod network;
pub(super) mod upscale;
mod work_buffers;
