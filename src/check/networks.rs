//! The jobs on networks like those from files, with random weights.

use super::data::{noise, random};
use super::images::{network, with_flat_alpha};
use super::job::{NamedJob, Size};
use crate::network::builder::Builder;
use crate::network::graph::{Convolution, Id, Interpolation, Order};
use crate::{Kernel, Network, Precision, Result};

pub(super) const JOBS: &[NamedJob] = &[
    ("network-mixed-alpha", |gpu, size| {
        network(gpu, noise(third(size), 4)?, &mixed()?, Precision::Full, 2)
    }),
    ("network-compact", |gpu, size| {
        network(gpu, with_flat_alpha(third(size))?, &compact()?, Precision::Full, 1)
    }),
    ("network-compact-half", |gpu, size| {
        network(gpu, with_flat_alpha(third(size))?, &compact()?, Precision::Half, 1)
    }),
];

fn third(size: Size) -> [u32; 2] {
    size.picture.map(|side| side / 3)
}

/// A convolution whose results are about as large as its inputs, times `gain`.
fn convolve(graph: &mut Builder, input: Id, outputs: usize, size: usize, gain: f64) -> Result<Id> {
    let inputs = graph.channels(input);
    let spread = gain * (12.0 / (inputs * size * size) as f64).sqrt();
    let mut random = random(input as u64);
    let mut values =
        |count: usize| (0..count).map(|_| ((random() - 0.5) * spread) as f32).collect();
    let (weights, bias) = (values(outputs * inputs * size * size), values(outputs));
    graph.convolve(input, Convolution::new(&[outputs, inputs, size, size], weights, Some(bias))?)
}

/// A short Compact of 64 features, at 2×. Its layers are what most networks spend their time in.
fn compact() -> Result<Network> {
    let mut graph = Builder::new(3)?;
    let input = graph.input();
    let mut features = input;
    for _ in 0..5 {
        features = convolve(&mut graph, features, 64, 3, 1.3)?;
        features = graph.rectify(features, &[0.2])?;
    }
    features = convolve(&mut graph, features, 12, 3, 0.2)?;
    let detail = graph.shuffle(features, 2, Order::ByChannel)?;
    let enlarged = graph.resize(input, 2.0, Interpolation::Nearest)?;
    let output = graph.sum([detail, enlarged], [1.0, 1.0])?;
    Ok(Network::new("Compact", graph.finish(output)?))
}

/// Every kind of layer and of activation, at 2×.
pub(crate) fn mixed() -> Result<Network> {
    let mut builder = Builder::new(12)?;
    let graph = &mut builder;
    let input = graph.input();
    let small = graph.unshuffle(input, 2, Order::ByChannel)?;
    let shallow = convolve(graph, small, 20, 3, 1.0)?;
    let grown = convolve(graph, shallow, 10, 5, 1.0)?;
    let grown = graph.silu(grown)?;
    let joined = graph.join(&[shallow, grown])?;

    let ungated = convolve(graph, joined, 20, 3, 1.0)?;
    let sigmoid = graph.sigmoid(ungated)?;
    let gate = graph.affine(sigmoid, &[1.0], &[-0.5])?;
    let sum = graph.sum([ungated, shallow], [1.0, 1.0])?;
    let gated = graph.product([sum, gate])?;
    let mask = convolve(graph, gated, 20, 1, 2.0)?;
    let mask = graph.sigmoid(mask)?;
    let masked = graph.product([mask, gated])?;
    let features = graph.sum([masked, gated], [0.5, 1.0])?;
    let features = graph.sum([features, shallow], [0.5, 0.2])?;

    let features = convolve(graph, features, 48, 1, 0.5)?;
    let detail = graph.shuffle(features, 4, Order::ByPixel)?;
    let detail = graph.clip(detail, -0.2, 0.2)?;
    let enlarged = graph.resize(input, 2.0, Interpolation::Kernel(Kernel::CATMULL_ROM))?;
    let output = graph.sum([detail, enlarged], [1.0, 1.0])?;
    Ok(Network::new("mixed", builder.finish(output)?))
}
