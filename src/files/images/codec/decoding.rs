//! What every decoder is given.

use crate::Result;
use crate::files::images::errors::damaged;
use crate::files::images::orientation::transposes;
use crate::files::images::picture::Frame;
use crate::files::images::pixels::{Layout, Pixels};
use image::metadata::Orientation;

/// What the batch asks of a decoder.
pub(in crate::files::images) struct Decoding<'a> {
    /// Called with each frame's upright layout, before the memory for it is taken.
    pub admit: &'a mut dyn FnMut(Layout) -> Result<()>,
    pub warnings: &'a mut Vec<String>,
}

impl Decoding<'_> {
    pub(super) fn admit(&mut self, stored: Layout, orientation: Orientation) -> Result<()> {
        let turned = Layout { width: stored.height, height: stored.width, ..stored };
        (self.admit)(if transposes(orientation) { turned } else { stored })
    }

    /// The frames of one of the `image` crate's animations.
    pub(super) fn frames(
        &mut self,
        frames: image::Frames,
        layout: Layout,
        orientation: Orientation,
    ) -> Result<Vec<Frame>> {
        let mut all: Vec<Frame> = Vec::new();
        self.admit(layout, orientation)?;
        for frame in frames {
            let frame = frame.map_err(damaged)?;
            if !all.is_empty() {
                self.admit(layout, orientation)?;
            }
            let (numerator, denominator) = frame.delay().numer_denom_ms();
            let milliseconds = f64::from(numerator) / f64::from(denominator);
            all.push(Frame {
                pixels: Pixels::from_frame(frame.into_buffer(), layout.has_alpha())?,
                milliseconds,
            });
        }
        Ok(all)
    }
}
