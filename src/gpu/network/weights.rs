//! A network's numbers, as the shaders read them: one array of 4×4 matrices.

use crate::network::graph::Convolution;
use crate::network::layer::{Channel, Gather, Layer, joined_channels};
use std::array::from_fn;

/// The channels in a vector.
pub(super) const LANES: usize = 4;

/// By columns.
type Matrix = [[f32; LANES]; LANES];

pub(super) fn groups(layer: &Layer) -> usize {
    layer.channels.len().div_ceil(LANES)
}

/// The groups that an invocation of a convolution makes. Their sums must fit in its registers. The last
/// block may be padded, and each reads the inputs again, which costs about as much as a group.
pub(super) fn groups_together(layer: &Layer) -> usize {
    let cost = |together: &usize| groups(layer).div_ceil(*together) * (together + 1);
    (1..=4).min_by_key(cost).unwrap_or(1)
}

/// All layers' matrices, and where each layer's begin.
pub(super) fn matrices(layers: &[Layer]) -> (Vec<Matrix>, Vec<u32>) {
    let mut matrices = Vec::new();
    let mut starts = Vec::new();
    for layer in layers {
        starts.push(matrices.len() as u32);
        matrices.extend(layer.channels.chunks(LANES).map(|channels| {
            let column =
                |field: fn(&Channel) -> f32| from_fn(|lane| channels.get(lane).map_or(0.0, field));
            [column(|c| c.factor), column(|c| c.offset), column(|c| c.slope), [0.0; LANES]]
        }));
        match &layer.gather {
            Gather::Convolve(convolution) => {
                let channels = joined_channels(layers, layer, LANES);
                push_filters(&mut matrices, convolution, &channels, groups_together(layer));
            }
            Gather::Resize(phases) => {
                let matrix = |(first, weights): &(i64, [f32; 4])| {
                    [*weights, [*first as f32; LANES], [0.0; LANES], [0.0; LANES]]
                };
                matrices.extend(phases.all.iter().map(matrix));
            }
            _ => {}
        }
    }
    (matrices, starts)
}

/// In the order that `convolve.wgsl` reads them.
fn push_filters(
    matrices: &mut Vec<Matrix>,
    convolution: &Convolution,
    channels: &[Option<usize>],
    together: usize,
) {
    let size = convolution.size;
    let down_columns: Vec<usize> = (0..size * size).map(|i| i % size * size + i / size).collect();
    let matrix = |group: usize, inputs: &[Option<usize>], tap: usize| {
        let weight = |output: usize, input: Option<usize>| match input {
            Some(input) if output < convolution.outputs => convolution.filter(output, input)[tap],
            _ => 0.0,
        };
        from_fn(|column| from_fn(|lane| weight(LANES * group + lane, inputs[column])))
    };
    for first in (0..convolution.outputs.div_ceil(LANES)).step_by(together) {
        for inputs in channels.chunks(LANES) {
            for taps in down_columns.chunks(if size == 3 { 3 } else { 1 }) {
                for group in first..first + together {
                    matrices.extend(taps.iter().map(|tap| matrix(group, inputs, *tap)));
                }
            }
        }
    }
}
