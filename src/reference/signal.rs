//! Reading a signal: one weighted sum for each output.

use crate::Result;
use crate::kernel::{Axis, Place, Window};
use crate::signal::Signal;

/// `Σ sample(k)·weight(k)` at a place, where `sample` applies the edge rule.
pub(crate) fn read(axis: &Axis, place: Place, sample: impl Fn(i64) -> f64) -> Result<f64> {
    let mut window = Window::default();
    axis.window(place, &mut window)?;
    Ok((window.first..).zip(&window.weights).map(|(k, weight)| weight * sample(k)).sum())
}

/// One channel of a signal at a place.
pub(crate) fn read_channel(
    axis: &Axis,
    signal: Signal,
    channel: usize,
    place: Place,
) -> Result<f64> {
    read(axis, place, |k| {
        signal.frame(k, axis.edge).map_or(axis.edge.fill(), |frame| frame[channel].into())
    })
}
