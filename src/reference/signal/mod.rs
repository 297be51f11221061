//! Reading a signal: one weighted sum for each output.

use crate::Result;
use crate::kernel::{Axis, Position, Window};
use crate::parallel::{self, SMALL_ITEMS};
use crate::signal::Signal;

/// `Σ sample(k)·weight(k)` at a position, where `sample` applies the edge rule.
pub(crate) fn read(axis: &Axis, position: Position, sample: impl Fn(i64) -> f64) -> Result<f64> {
    let mut window = Window::default();
    axis.window(position, &mut window)?;
    Ok((window.first..).zip(&window.weights).map(|(k, weight)| weight * sample(k)).sum())
}

/// One channel of a signal at a position.
pub(crate) fn read_channel(
    axis: &Axis,
    signal: Signal,
    channel: usize,
    position: Position,
) -> Result<f64> {
    read(axis, position, |k| {
        signal.frame(k, axis.edge).map_or(axis.edge.fill(), |frame| frame[channel].into())
    })
}

/// Every channel of a signal at a position.
pub(crate) fn read_frame(
    axis: &Axis,
    signal: Signal,
    position: Position,
    frame: &mut [f32],
) -> Result<()> {
    frame.iter_mut().enumerate().try_for_each(|(channel, sample)| {
        read_channel(axis, signal, channel, position).map(|value| *sample = value as f32)
    })
}

/// Fills `frames`, each from the position for its index.
pub(crate) fn read_frames(
    axis: &Axis,
    signal: Signal,
    position: impl Fn(usize) -> Position + Sync,
    frames: &mut [f32],
) -> Result<()> {
    let parts = (0..).step_by(SMALL_ITEMS).zip(frames.chunks_mut(SMALL_ITEMS * signal.channels));
    parallel::try_for_each(parts, |(first, part)| {
        (first..)
            .zip(part.chunks_mut(signal.channels))
            .try_for_each(|(i, frame)| read_frame(axis, signal, position(i), frame))
    })
}
