//! ESRGAN, or RRDBNet: blocks of dense blocks, and then a convolution for each doubling.

use super::state_dict::StateDict;
use crate::Result;
use crate::network::builder::Builder;
use crate::network::graph::{Convolution, Graph, Id, Interpolation, Order};

const SLOPE: f32 = 0.2;
/// What each block's result is multiplied by, before its input is added.
const RESIDUAL: f32 = 0.2;

/// What a file calls the layers.
struct Names {
    first: &'static str,
    dense: DenseName,
    trunk: String,
    doublings: Vec<String>,
    last: [String; 2],
}

/// From the numbers of a block, a dense block and a convolution.
type DenseName = fn(usize, usize, usize) -> String;

fn count_blocks(weights: &StateDict, dense: DenseName) -> usize {
    (0..).take_while(|block| weights.has(&dense(*block, 1, 1))).count()
}

/// Those of `name(1)`, `name(2)` and so on that are there.
fn numbered(weights: &StateDict, name: fn(usize) -> String) -> Vec<String> {
    (1..).map(name).take_while(|name| weights.has(name)).collect()
}

pub(super) fn with_old_keys(weights: &mut StateDict) -> Result<Graph> {
    let dense: DenseName = |block, dense, n| format!("model.1.sub.{block}.RDB{dense}.conv{n}.0");
    // Each doubling takes three numbers, and its convolution has the second.
    let doublings = numbered(weights, |n| format!("model.{}", 3 * n));
    let last = [2, 4].map(|after| format!("model.{}", 3 * doublings.len() + after));
    let trunk = format!("model.1.sub.{}", count_blocks(weights, dense));
    read(weights, Names { first: "model.0", dense, trunk, doublings, last })
}

pub(super) fn with_new_keys(weights: &mut StateDict) -> Result<Graph> {
    let names = Names {
        first: "conv_first",
        dense: |block, dense, n| format!("body.{block}.rdb{dense}.conv{n}"),
        trunk: "conv_body".into(),
        doublings: numbered(weights, |n| format!("conv_up{n}")),
        last: ["conv_hr".into(), "conv_last".into()],
    };
    read(weights, names)
}

pub(super) fn with_bsrgan_keys(weights: &mut StateDict) -> Result<Graph> {
    let names = Names {
        first: "conv_first",
        dense: |block, dense, n| format!("RRDB_trunk.{block}.RDB{dense}.conv{n}"),
        trunk: "trunk_conv".into(),
        doublings: numbered(weights, |n| format!("upconv{n}")),
        last: ["HRconv".into(), "conv_last".into()],
    };
    read(weights, names)
}

fn read(weights: &mut StateDict, names: Names) -> Result<Graph> {
    let first = weights.convolution(names.first)?;
    let last = weights.convolution(&names.last[1])?;
    let mut graph = Builder::new(first.inputs)?;
    let mut input = graph.input();
    if let Some(factor) = [2, 4].into_iter().find(|f| first.inputs == last.outputs * f * f) {
        input = graph.unshuffle(input, factor, Order::ByChannel)?;
    }
    let shallow = graph.convolve(input, first)?;

    let mut features = shallow;
    for block in 0..count_blocks(weights, names.dense) {
        let before = features;
        for dense in 1..=3 {
            let convolution = &mut |n: usize| weights.convolution(&(names.dense)(block, dense, n));
            features = dense_block(&mut graph, features, convolution)?;
        }
        features = graph.sum([features, before], [RESIDUAL, 1.0])?;
    }
    features = graph.convolve(features, weights.convolution(&names.trunk)?)?;
    features = graph.sum([features, shallow], [1.0, 1.0])?;

    for name in &names.doublings {
        features = graph.resize(features, 2.0, Interpolation::Nearest)?;
        features = rectified(&mut graph, features, weights.convolution(name)?)?;
    }
    features = rectified(&mut graph, features, weights.convolution(&names.last[0])?)?;
    let output = graph.convolve(features, last)?;
    graph.finish(output)
}

fn rectified(graph: &mut Builder, input: Id, convolution: Convolution) -> Result<Id> {
    let convolved = graph.convolve(input, convolution)?;
    graph.rectify(convolved, &[SLOPE])
}

/// Five convolutions, each of the input and all the results before its own.
fn dense_block(
    graph: &mut Builder,
    input: Id,
    convolution: &mut dyn FnMut(usize) -> Result<Convolution>,
) -> Result<Id> {
    let mut joined = input;
    for number in 1..=4 {
        let grown = rectified(graph, joined, convolution(number)?)?;
        joined = graph.join(&[joined, grown])?;
    }
    let change = graph.convolve(joined, convolution(5)?)?;
    graph.sum([change, input], [RESIDUAL, 1.0])
}
