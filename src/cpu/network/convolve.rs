//! A convolution of one task: by Winograd's method if it is 3×3, and else tap by tap.

use super::arena::{Task, Tensors};
use super::finish::Finish;
use super::multiply::{GROUPS, ITEMS, Shape, multiply};
use super::winograd;
use crate::cpu::lanes::{Floats, ScratchRows};
use crate::network::graph::Convolution;
use crate::network::layer::{Gather, Layer, joined_channels};
use crate::network::schedule::{LayerStep, Place};
use crate::raster::Rect;
use crate::{Network, parallel};
use fearless_simd::{Level, dispatch, prelude::*};
use std::cell::RefCell;

/// The pixels across one block of tiles.
const BLOCK: usize = ITEMS * winograd::OUTPUTS;
/// The most pixels across and down a task. More would read the weights less often, but leave the cache.
pub(super) const TASK: [usize; 2] = [3 * BLOCK, winograd::OUTPUTS];

/// A convolution's weights, in the order that they are used.
pub(super) struct Filters {
    size: usize,
    shape: Shape,
    weights: ScratchRows,
}

#[derive(Default)]
struct Scratch {
    /// The pixels of one group, in or out, padded to whole blocks.
    patch: ScratchRows,
    values: ScratchRows,
    sums: ScratchRows,
}

thread_local! {
    static SCRATCH: RefCell<Scratch> = RefCell::default();
}

impl Filters {
    /// For each of a network's layers that is a convolution. The network keeps them.
    pub fn of(network: &Network, lanes: usize) -> &[Option<Self>] {
        let layers = &network.0.layers;
        let kept = &network.0.rearranged[(lanes / 4).ilog2() as usize];
        // Not under the cell's lock: a thread that waits for the others may take up another image.
        if kept.get().is_none() {
            let filters: Vec<Option<Self>> = parallel::map(layers, |layer| match &layer.gather {
                Gather::Convolve(convolution) => {
                    Some(Self::new(convolution, &joined_channels(layers, layer, lanes), lanes))
                }
                _ => None,
            });
            kept.get_or_init(|| Box::new(filters));
        }
        kept.get().and_then(|kept| kept.downcast_ref::<Vec<_>>()).map_or(&[], Vec::as_slice)
    }

    /// `channels` has the convolution's input in each lane of each group that it reads.
    fn new(convolution: &Convolution, channels: &[Option<usize>], lanes: usize) -> Self {
        let size = convolution.size;
        let (positions, taps) = if size == 3 { (winograd::POSITIONS, 1) } else { (1, size * size) };
        let outputs = convolution.outputs.div_ceil(lanes).next_multiple_of(GROUPS);
        let shape = Shape { positions, inputs: channels.len() / lanes * taps, outputs };
        let mut scratch = ScratchRows::new(1, shape.weights(lanes));
        let weights = scratch.onward_mut(0);
        for (index, input) in channels.iter().enumerate() {
            let Some(input) = *input else { continue };
            for output in 0..convolution.outputs {
                let filter = convolution.filter(output, input);
                if size == 3 {
                    let first = shape.index(lanes, 0, index, output);
                    let places = weights[first..].iter_mut().step_by(shape.index(lanes, 1, 0, 0));
                    places
                        .zip(winograd::filter(filter))
                        .for_each(|(place, weight)| *place = weight);
                } else {
                    for (tap, weight) in filter.iter().enumerate() {
                        let input = (index / lanes * taps + tap) * lanes + index % lanes;
                        weights[shape.index(lanes, 0, input, output)] = *weight;
                    }
                }
            }
        }
        Self { size, shape, weights: scratch }
    }

    pub fn convolve(
        &self,
        level: Level,
        layer: &Layer,
        step: &LayerStep,
        tensors: &Tensors,
        mut task: Task,
        finish: &Finish,
    ) {
        let places = layer.inputs.iter().map(|input| &step.places[*input]);
        let groups =
            places.flat_map(|place| (0..place.groups).map(move |group| (place, group))).collect();
        let input = Input { tensors, groups, plane: task.plane, readable: &step.readable };
        SCRATCH.with_borrow_mut(|scratch| match self.size {
            3 => self.by_tiles(level, &input, &mut task, finish, scratch),
            _ => self.by_taps(level, &input, &mut task, finish, scratch),
        });
    }

    fn by_tiles(
        &self,
        level: Level,
        input: &Input,
        task: &mut Task,
        finish: &Finish,
        scratch: &mut Scratch,
    ) {
        let lanes = input.tensors.lanes;
        let Shape { positions, inputs, outputs } = self.shape;
        let [width, height] = task.pixels.size();
        let blocks = width.div_ceil(BLOCK);
        let row = blocks * BLOCK + 2;
        let runs = positions * ITEMS * lanes;
        let [patch, values, sums] =
            scratch.with_room(self.shape, blocks, (TASK[1] + 2) * row, lanes);

        let [left, top] = [task.pixels.x.start - 1, task.pixels.y.start - 1];
        let read = Rect { x: left..left + row as i64, y: top..top + TASK[1] as i64 + 2 };
        for group in 0..inputs {
            input.copy(group, &read, patch);
            dispatch!(level, simd => for block in 0..blocks {
                let values = &mut values[(block * inputs + group) * runs..];
                winograd::transform(simd, &patch[block * BLOCK * lanes..], row, values);
            });
        }
        self.multiply(level, blocks, values, sums);
        for (group, lines) in task.lines.chunks_mut(height).enumerate() {
            dispatch!(level, simd => for block in 0..blocks {
                let sums = &sums[(block * outputs + group) * runs..];
                winograd::restore(simd, sums, &mut patch[block * BLOCK * lanes..], row);
            });
            for ((y, line), sums) in task.pixels.y.clone().zip(lines).zip(patch.chunks(row * lanes))
            {
                finish.line(sums, task.plane, group, &task.pixels.x, y, line);
            }
        }
    }

    fn by_taps(
        &self,
        level: Level,
        input: &Input,
        task: &mut Task,
        finish: &Finish,
        scratch: &mut Scratch,
    ) {
        let lanes = input.tensors.lanes;
        let (size, Shape { inputs, outputs, .. }) = (self.size, self.shape);
        let [width, height] = task.pixels.size();
        let blocks = width.div_ceil(ITEMS);
        let row = blocks * ITEMS + size - 1;
        let run = ITEMS * lanes;
        let [patch, values, sums] = scratch.with_room(self.shape, blocks, size * row, lanes);

        for (index, y) in task.pixels.y.clone().enumerate() {
            let left = task.pixels.x.start;
            let read =
                Rect { x: left..left + (blocks * ITEMS) as i64, y: y..y + 1 }.grown(size / 2);
            for group in 0..input.groups.len() {
                input.copy(group, &read, patch);
                for tap in 0..size * size {
                    let line = &patch[(tap / size * row + tap % size) * lanes..];
                    let first = &mut values[(group * size * size + tap) * run..];
                    dispatch!(level, simd => copy_runs(simd, blocks, (line, run), (first, inputs * run)));
                }
            }
            self.multiply(level, blocks, values, sums);
            for (group, line) in task.lines[index..].iter_mut().step_by(height).enumerate() {
                dispatch!(level, simd => copy_runs(simd, blocks, (&sums[group * run..], outputs * run), (patch, run)));
                finish.line(patch, task.plane, group, &task.pixels.x, y, line);
            }
        }
    }

    fn multiply(&self, level: Level, blocks: usize, values: &[f32], sums: &mut [f32]) {
        dispatch!(level, simd => multiply(simd, self.shape, blocks, self.weights.onward(0), values, sums));
    }
}

/// Each side comes with the floats from one of its runs to the next.
#[inline(always)]
fn copy_runs<S: Simd>(_: S, count: usize, from: (&[f32], usize), to: (&mut [f32], usize)) {
    let run = ITEMS * Floats::<S>::LEN;
    for index in 0..count {
        to.0[index * to.1..][..run].copy_from_slice(&from.0[index * from.1..][..run]);
    }
}

impl Scratch {
    /// The patch, of this many vectors; the values; and the sums.
    fn with_room(
        &mut self,
        shape: Shape,
        blocks: usize,
        patch: usize,
        lanes: usize,
    ) -> [&mut [f32]; 3] {
        let of_a_group = blocks * shape.positions * ITEMS * lanes;
        self.patch.reshape(1, patch * lanes);
        self.values.reshape(1, of_a_group * shape.inputs);
        self.sums.reshape(1, of_a_group * shape.outputs);
        [&mut self.patch, &mut self.values, &mut self.sums].map(|rows| rows.onward_mut(0))
    }
}

/// What a convolution reads, in one plane.
struct Input<'a> {
    tensors: &'a Tensors<'a>,
    /// Each with its tensor.
    groups: Vec<(&'a Place, usize)>,
    plane: usize,
    readable: &'a Rect<i64>,
}

impl Input<'_> {
    /// Copies these pixels of a group, with zeros for those that are not readable.
    fn copy(&self, group: usize, pixels: &Rect<i64>, patch: &mut [f32]) {
        let lanes = self.tensors.lanes;
        let (place, group) = self.groups[group];
        let inside = pixels.within(self.readable);
        let skipped = (inside.x.start - pixels.x.start) as usize * lanes;
        for (y, line) in pixels.y.clone().zip(patch.chunks_mut(pixels.size()[0] * lanes)) {
            if !inside.y.contains(&y) {
                line.fill(0.0);
                continue;
            }
            let values = self.tensors.line(place, self.plane, group, &inside.x, y);
            line[..skipped].fill(0.0);
            line[skipped..][..values.len()].copy_from_slice(values);
            line[skipped + values.len()..].fill(0.0);
        }
    }
}
