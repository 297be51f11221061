//! Compact, or SRVGGNet: a chain of convolutions that adds detail to the enlarged input.

use super::state_dict::StateDict;
use crate::Result;
use crate::network::builder::Builder;
use crate::network::graph::{Graph, Interpolation, Order};

pub(super) fn read(weights: &mut StateDict) -> Result<Graph> {
    let first = weights.convolution("body.0")?;
    let mut graph = Builder::new(first.inputs)?;
    let input = graph.input();
    let mut features = graph.convolve(input, first)?;
    let mut index = 2;
    while weights.has(&format!("body.{index}")) {
        let slopes = weights.take(&format!("body.{}.weight", index - 1))?;
        features = graph.rectify(features, &slopes.values)?;
        features = graph.convolve(features, weights.convolution(&format!("body.{index}"))?)?;
        index += 2;
    }
    let scale = (graph.channels(features) / graph.channels(input)).isqrt();
    let detail = graph.shuffle(features, scale, Order::ByChannel)?;
    let enlarged = graph.resize(input, scale as f64, Interpolation::Nearest)?;
    let output = graph.sum([detail, enlarged], [1.0, 1.0])?;
    graph.finish(output)
}
