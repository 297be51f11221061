//! Resizes, warps, models and mips between images that stay on the caller's device.

pub(super) mod gl_textures;
pub(super) mod image;
pub(super) mod mips;
pub(super) mod plan;
mod recipe;
mod tiles;
