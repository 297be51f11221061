//! What a frame took.

use super::records::PaintState;

/// What a [`Painter`](crate::Painter)'s last frame took.
#[derive(Clone, Copy, Debug)]
pub struct PaintStatistics {
    pub(super) uploaded_bytes: usize,
    pub(super) vertex_bytes: usize,
    pub(super) finished: Option<PaintState>,
}

impl PaintStatistics {
    /// The bytes that the last [`prepare`](crate::Painter::prepare) uploaded.
    pub fn uploaded_bytes(&self) -> usize {
        self.uploaded_bytes
    }

    /// The polyline vertices of the last frame that the device is known to have finished: one for each
    /// segment, and one more for each stretch of a curve that is in view.
    pub fn vertices(&self) -> usize {
        self.finished.map_or(0, |state| state.drawn as usize)
    }

    /// The bytes of device memory that those vertices took.
    pub fn vertex_bytes(&self) -> usize {
        self.vertices() * self.vertex_bytes
    }

    /// Whether that frame was short of room, and so was painted at a larger tolerance or
    /// [cut](Self::was_cut). The next one has more, up to what the device can bind.
    pub fn was_coarse(&self) -> bool {
        self.was_cut() || self.finished.is_some_and(|state| state.needed > state.drawn)
    }

    /// Whether that frame was so short of room that part of the scene is missing from it, or a software
    /// driver gave up on a tile that has tens of thousands of segments.
    pub fn was_cut(&self) -> bool {
        self.finished.is_some_and(|state| state.left_out > 0)
    }
}
