//! Reading at any positions.

pub(crate) mod gather;
mod points;
mod radial;
mod sampler;
mod small_kernels;
mod tap_weights;
