//! Warps, rotation and the radial kernel.

mod bounds;
mod recorded;
