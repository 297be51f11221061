//! What every decoder is given.

use crate::files::images::pixels::Layout;
use crate::files::images::warnings::Warnings;
use crate::raster::Turn;
use crate::{Limits, Result};
use std::path::Path;

/// What a decoder has learnt from the headers, before it takes memory for any pixels.
#[derive(Clone, Copy)]
pub(in crate::files::images) struct Demand {
    /// Upright.
    pub layout: Layout,
    pub is_turned: bool,
    pub frames: usize,
    /// About how many pictures of that layout the decoder will hold. 0 if it gives rows as they are read.
    pub copies: usize,
}

/// What the batch asks of a decoder.
pub(in crate::files::images) struct Decoding<'a> {
    pub path: &'a Path,
    /// Is called once, and may refuse the file or wait for room.
    pub admit: &'a mut dyn FnMut(Demand) -> Result<()>,
    /// What the sides of an upright picture may be divided by: 1, 2, 4 or 8.
    pub draft_divisor: &'a dyn Fn([u32; 2]) -> usize,
    pub limits: &'a Limits,
    pub warnings: &'a Warnings,
}

impl Decoding<'_> {
    /// For a size that memory is taken for before, or apart from, the picture's.
    pub(super) fn check_size(&self, [width, height]: [u32; 2]) -> Result<()> {
        self.limits.check_pixels("the input", width.into(), height.into())
    }

    pub(super) fn admit(&mut self, stored: Layout, orientation: Turn, copies: usize) -> Result<()> {
        self.admit_frames(stored, orientation, copies, 1)
    }

    pub(super) fn admit_frames(
        &mut self,
        stored: Layout,
        orientation: Turn,
        copies: usize,
        frames: usize,
    ) -> Result<()> {
        let is_turned = orientation != Turn::NONE;
        (self.admit)(Demand { layout: stored.turned(orientation), is_turned, frames, copies })
    }
}
