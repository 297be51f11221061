//! The layers that only move values, or interpolate them.

use super::arena::{Task, Tensors};
use super::finish::Finish;
use crate::network::layer::{Gather, Layer, Phases};
use crate::network::schedule::{LayerStep, Place};
use crate::raster::Rect;
use std::ops::Range;

pub(super) fn rearrange(
    layers: &[Layer],
    step: &LayerStep,
    tensors: &Tensors,
    task: Task,
    finish: &Finish,
) {
    let layer = &layers[step.id];
    let Task { plane, pixels, mut lines } = task;
    let lanes = tensors.lanes;
    let read = Rect { x: layer.reads(&pixels.x), y: layer.reads(&pixels.y) }.within(&step.readable);
    let input = Input { tensors, place: &step.places[layer.inputs[0]], plane, read };
    let input_channels = layers[layer.inputs[0]].channels.len();
    let [width, height] = pixels.size();
    let xs = &pixels.x;
    // Lanes beyond the last channel keep a finite value.
    let mut gathered = vec![0.0; width * lanes];
    for (group, lines) in lines.chunks_mut(height).enumerate() {
        let channels = group * lanes..layer.channels.len().min((group + 1) * lanes);
        for (y, line) in pixels.y.clone().zip(lines) {
            match &layer.gather {
                Gather::Shuffle(factor, order) => {
                    let [channel_step, pixel_step] = order.strides(layer.channels.len(), *factor);
                    let (row, down) = (y / *factor as i64, y as usize % factor);
                    for first in 0..width.min(*factor) {
                        let x = xs.start as usize + first;
                        let pixel = (down * factor + x % factor) * pixel_step;
                        for (lane, channel) in channels.clone().enumerate() {
                            let from = input.channel(
                                channel * channel_step + pixel,
                                (x / factor) as i64,
                                row,
                            );
                            spread(
                                from,
                                lanes,
                                &mut gathered[first * lanes + lane..],
                                factor * lanes,
                            );
                        }
                    }
                }
                Gather::Unshuffle(factor, order) => {
                    let [channel_step, pixel_step] = order.strides(input_channels, *factor);
                    for (lane, channel) in channels.clone().enumerate() {
                        let pixel = channel / pixel_step % (factor * factor);
                        let x = xs.start * *factor as i64 + (pixel % factor) as i64;
                        let row = y * *factor as i64 + (pixel / factor) as i64;
                        let from = input.channel(channel / channel_step % input_channels, x, row);
                        spread(from, factor * lanes, &mut gathered[lane..], lanes);
                    }
                }
                Gather::Resize(phases) => input.resize(phases, group, xs, y, &mut gathered),
                _ => gathered.copy_from_slice(input.line(group, y)),
            }
            finish.line(&gathered, plane, group, xs, y, line);
        }
    }
}

/// Copies every so many floats to every so many places.
fn spread(from: &[f32], from_step: usize, to: &mut [f32], to_step: usize) {
    from.iter()
        .step_by(from_step)
        .zip(to.iter_mut().step_by(to_step))
        .for_each(|(from, to)| *to = *from);
}

struct Input<'a> {
    tensors: &'a Tensors<'a>,
    place: &'a Place,
    plane: usize,
    read: Rect<i64>,
}

impl Input<'_> {
    fn line(&self, group: usize, y: i64) -> &[f32] {
        self.tensors.line(self.place, self.plane, group, &self.read.x, y)
    }

    /// The rest of a line, from a channel of one pixel on.
    fn channel(&self, channel: usize, x: i64, y: i64) -> &[f32] {
        let lanes = self.tensors.lanes;
        &self.line(channel / lanes, y)[(x - self.read.x.start) as usize * lanes + channel % lanes..]
    }

    fn resize(&self, phases: &Phases, group: usize, xs: &Range<i64>, y: i64, gathered: &mut [f32]) {
        let lanes = self.tensors.lanes;
        let Rect { x: columns, y: rows } = &self.read;
        let add = |sums: &mut [[f32; 4]], values: &[[f32; 4]], weight: f32| {
            for (sum, value) in sums.iter_mut().zip(values) {
                *sum = std::array::from_fn(|lane| sum[lane] + weight * value[lane]);
            }
        };
        let mut down = vec![[0.0; 4]; self.read.size()[0] * lanes / 4];
        let (top, weights) = phases.at(y);
        for (row, weight) in (top..).zip(weights) {
            add(
                &mut down,
                self.line(group, row.clamp(rows.start, rows.end - 1)).as_chunks().0,
                *weight,
            );
        }
        gathered.fill(0.0);
        let pixels = gathered.as_chunks_mut().0.chunks_exact_mut(lanes / 4);
        for ((left, weights), sums) in phases.onward(xs.start).zip(pixels) {
            for (column, weight) in (left..).zip(weights) {
                let column = column.clamp(columns.start, columns.end - 1) - columns.start;
                add(sums, &down[column as usize * (lanes / 4)..], *weight);
            }
        }
    }
}
