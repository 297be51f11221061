//! A network from a file: a dispatch for each layer of each band.

pub(in crate::gpu) mod buffers;
pub(crate) mod host;
pub(in crate::gpu) mod layers;
pub(in crate::gpu) mod planes;
mod weights;
