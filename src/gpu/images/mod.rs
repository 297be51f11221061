//! What resizes, warps and models share: surfaces, passes, and the tiles that come from main memory.

pub(super) mod binder;
pub(super) mod passes;
pub(super) mod slot;
pub(super) mod tile_queue;
pub(super) mod upload;
