//! SPAN: six blocks that are gated by their own results.

use super::state_dict::StateDict;
use crate::Result;
use crate::error::ensure;
use crate::network::builder::Builder;
use crate::network::graph::{Convolution, Graph, Id, Order};

/// Unless the key `no_norm` is there, the input is (x − `MEAN`) · `RANGE`. That is not undone at the end.
const MEAN: [f32; 3] = [0.4488, 0.4371, 0.4040];
const RANGE: f32 = 255.0;

pub(super) fn read(weights: &mut StateDict) -> Result<Graph> {
    let first = folded(weights, "conv_1")?;
    let mut graph = Builder::new(first.inputs)?;
    let mut input = graph.input();
    if !weights.remove("no_norm") {
        input = graph.affine(input, &[RANGE], &MEAN.map(|mean| -mean * RANGE))?;
    }
    let shallow = graph.convolve(input, first)?;
    let after_first = block(&mut graph, weights, 1, shallow)?;
    let after_last = (2..=6).try_fold(after_first, |before, number| {
        block(&mut graph, weights, number, before.output)
    })?;
    let deep = graph.convolve(after_last.output, folded(weights, "conv_2")?)?;

    let joined = graph.join(&[shallow, deep, after_first.output, after_last.first_activation])?;
    let features = graph.convolve(joined, weights.convolution("conv_cat")?)?;
    let features = graph.convolve(features, weights.convolution("upsampler.0")?)?;
    let scale = (graph.channels(features) / graph.channels(input)).isqrt();
    let output = graph.shuffle(features, scale, Order::ByChannel)?;
    graph.finish(output)
}

#[derive(Clone, Copy)]
struct Block {
    output: Id,
    /// SPAN's source seems to hand on the tensor before this, but its SiLU works in place.
    first_activation: Id,
}

fn block(graph: &mut Builder, weights: &mut StateDict, number: usize, input: Id) -> Result<Block> {
    let mut convolution = |n: usize| folded(weights, &format!("block_{number}.c{n}_r"));
    let first = graph.convolve(input, convolution(1)?)?;
    let first_activation = graph.silu(first)?;
    let second = graph.convolve(first_activation, convolution(2)?)?;
    let second = graph.silu(second)?;
    let third = graph.convolve(second, convolution(3)?)?;
    let sigmoid = graph.sigmoid(third)?;
    let gate = graph.affine(sigmoid, &[1.0], &[-0.5])?;
    let sum = graph.sum([third, input], [1.0, 1.0])?;
    Ok(Block { output: graph.product([sum, gate])?, first_activation })
}

/// The one convolution that a layer's four come to: 1×1, 3×3 and 1×1 in turn, with a 1×1 beside them.
/// A file may hold that too, but training leaves it stale. Only slim files have nothing else.
fn folded(weights: &mut StateDict, layer: &str) -> Result<Convolution> {
    let stored = format!("{layer}.eval_conv");
    if !weights.has(&format!("{layer}.sk")) {
        return weights.convolution(&stored);
    }
    weights.remove(&stored);
    let mut part = |name: &str| weights.convolution(&format!("{layer}.{name}"));
    let (before, middle, after, skip) =
        (part("conv.0")?, part("conv.1")?, part("conv.2")?, part("sk")?);
    ensure!(
        [before.size, after.size, skip.size] == [1; 3]
            && [middle.inputs, after.inputs] == [before.outputs, middle.outputs]
            && [skip.inputs, skip.outputs] == [before.inputs, after.outputs],
        "the parts of '{layer}' do not fit each other"
    );

    let taps = middle.size * middle.size;
    let mut values = Vec::new();
    let mut biases = Vec::new();
    for output in 0..skip.outputs {
        // The last two parts together: a filter for each of the first part's results.
        let mut later = vec![0.0; middle.inputs * taps];
        let mut bias = f64::from(after.bias[output]) + f64::from(skip.bias[output]);
        for inner in 0..middle.outputs {
            let factor = f64::from(after.filter(output, inner)[0]);
            bias += factor * f64::from(middle.bias[inner]);
            for (input, filter) in later.chunks_mut(taps).enumerate() {
                let pairs = filter.iter_mut().zip(middle.filter(inner, input));
                pairs.for_each(|(sum, weight)| *sum += factor * f64::from(*weight));
            }
        }
        // The picture is padded before the first part, so that part's bias reaches every tap.
        for (filter, first_bias) in later.chunks(taps).zip(&before.bias) {
            bias += filter.iter().sum::<f64>() * f64::from(*first_bias);
        }
        biases.push(bias as f32);
        for input in 0..skip.inputs {
            let mut whole = vec![0.0; taps];
            whole[taps / 2] = f64::from(skip.filter(output, input)[0]);
            for (inner, filter) in later.chunks(taps).enumerate() {
                let factor = f64::from(before.filter(inner, input)[0]);
                whole.iter_mut().zip(filter).for_each(|(sum, weight)| *sum += factor * weight);
            }
            values.extend(whole.iter().map(|weight| *weight as f32));
        }
    }
    Convolution::new(&[skip.outputs, skip.inputs, middle.size, middle.size], values, Some(biases))
}
