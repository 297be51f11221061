//! Making a graph, one checked operation at a time.

use super::graph::{
    Convolution, Graph, INPUT, Id, Interpolation, Node, Operation, Order, check_channels,
    check_finite,
};
use crate::error::{ensure, invalid};
use crate::{Kernel, Result};
use std::sync::Arc;

/// Bounds on what a file may ask for. ESRGAN has 1,100 operations and 17 million weights.
const MOST_NODES: usize = 10_000;
pub(super) const MOST_WEIGHTS: usize = 40_000_000;
const MOST_SCALE: usize = 16;

/// The input's density while a graph is built. It can be unshuffled by 2, 3 or 4.
const UNIT: usize = 12;

/// Makes a graph, and refuses each operation that does not fit its inputs.
pub(crate) struct Builder {
    nodes: Vec<Node>,
    weights: usize,
    /// What the file's own first layer reads.
    input: Id,
}

impl Builder {
    /// For a network whose first convolution reads this many channels. They may be unshuffled ones.
    /// A network of one channel is given luma.
    pub fn new(first_inputs: usize) -> Result<Self> {
        ensure!(
            [1, 3, 4, 9, 12, 16, 27, 48].contains(&first_inputs),
            "the network takes {first_inputs} channels; only grey and RGB are supported"
        );
        let node = Node { operation: Operation::Input, inputs: vec![], channels: 3, density: UNIT };
        let mut builder = Self { nodes: vec![node], weights: 0, input: INPUT };
        if !first_inputs.is_multiple_of(3) {
            let luma = Convolution::mixing(1, 3, |_, colour| crate::model::LUMA[colour] as f32);
            builder.input = builder.convolve(INPUT, luma)?;
        }
        Ok(builder)
    }

    pub fn input(&self) -> Id {
        self.input
    }

    pub fn channels(&self, id: Id) -> usize {
        self.nodes[id].channels
    }

    fn push(
        &mut self,
        operation: Operation,
        inputs: &[Id],
        channels: usize,
        density: usize,
    ) -> Result<Id> {
        ensure!(self.nodes.len() < MOST_NODES, "the network has over {MOST_NODES} operations");
        ensure!(density <= MOST_SCALE * UNIT, "the network enlarges by more than {MOST_SCALE}");
        check_channels(channels)?;
        self.nodes.push(Node { operation, inputs: inputs.to_vec(), channels, density });
        Ok(self.nodes.len() - 1)
    }

    /// An operation whose inputs and result all have one shape.
    fn pointwise(&mut self, operation: Operation, inputs: &[Id]) -> Result<Id> {
        let Node { channels, density, .. } = self.nodes[inputs[0]];
        for other in inputs.iter().map(|id| &self.nodes[*id]) {
            ensure!(other.density == density, "pictures of two sizes are combined");
            ensure!(
                other.channels == channels,
                "{channels} channels are combined with {}",
                other.channels
            );
        }
        self.push(operation, inputs, channels, density)
    }

    /// One value for each channel of `input`, from that many or from one.
    fn for_each_channel(&self, input: Id, values: &[f32]) -> Result<Vec<f32>> {
        let channels = self.channels(input);
        check_finite(values)?;
        ensure!(
            values.len() == 1 || values.len() == channels,
            "{} values are given for {channels} channels",
            values.len()
        );
        Ok(values.iter().copied().cycle().take(channels).collect())
    }

    pub fn convolve(&mut self, input: Id, convolution: Convolution) -> Result<Id> {
        let Node { channels, density, .. } = self.nodes[input];
        let Convolution { inputs, outputs, .. } = convolution;
        ensure!(
            input != self.input || inputs == channels,
            "the network takes {inputs} channels; only grey and RGB are supported"
        );
        ensure!(inputs == channels, "a convolution of {inputs} channels is given {channels}");
        self.weights += convolution.weight_count();
        ensure!(self.weights <= MOST_WEIGHTS, "the network has over {MOST_WEIGHTS} weights");
        self.push(Operation::Convolve(Arc::new(convolution)), &[input], outputs, density)
    }

    pub fn affine(&mut self, input: Id, factors: &[f32], offsets: &[f32]) -> Result<Id> {
        let factors = self.for_each_channel(input, factors)?;
        let offsets = self.for_each_channel(input, offsets)?;
        let pairs = factors.into_iter().zip(offsets).map(<[f32; 2]>::from).collect();
        self.pointwise(Operation::Affine(pairs), &[input])
    }

    pub fn rectify(&mut self, input: Id, slopes: &[f32]) -> Result<Id> {
        self.pointwise(Operation::Rectify(self.for_each_channel(input, slopes)?), &[input])
    }

    pub fn sigmoid(&mut self, input: Id) -> Result<Id> {
        self.pointwise(Operation::Sigmoid, &[input])
    }

    /// The input times its sigmoid, which is also called swish.
    pub fn silu(&mut self, input: Id) -> Result<Id> {
        let sigmoid = self.sigmoid(input)?;
        self.product([input, sigmoid])
    }

    pub fn clip(&mut self, input: Id, low: f32, high: f32) -> Result<Id> {
        ensure!(low <= high, "values are clipped to the range from {low} to {high}");
        self.pointwise(Operation::Clip([low.max(f32::MIN), high.min(f32::MAX)]), &[input])
    }

    pub fn sum(&mut self, inputs: [Id; 2], weights: [f32; 2]) -> Result<Id> {
        check_finite(&weights)?;
        self.pointwise(Operation::Sum(weights), &inputs)
    }

    pub fn product(&mut self, inputs: [Id; 2]) -> Result<Id> {
        self.pointwise(Operation::Product, &inputs)
    }

    pub fn join(&mut self, inputs: &[Id]) -> Result<Id> {
        let density = self.nodes[*inputs.first().ok_or(invalid!("nothing is joined"))?].density;
        let is_alike = |id: &Id| self.nodes[*id].density == density;
        ensure!(inputs.iter().all(is_alike), "pictures of two sizes are joined");
        let channels = inputs.iter().map(|id| self.channels(*id)).sum();
        self.push(Operation::Join, inputs, channels, density)
    }

    pub fn shuffle(&mut self, input: Id, factor: usize, order: Order) -> Result<Id> {
        let Node { channels, density, .. } = self.nodes[input];
        ensure!(
            (1..=MOST_SCALE).contains(&factor) && channels.is_multiple_of(factor * factor),
            "{channels} channels cannot be shuffled by {factor}"
        );
        let operation = Operation::Shuffle(order);
        self.push(operation, &[input], channels / (factor * factor), density * factor)
    }

    pub fn unshuffle(&mut self, input: Id, factor: usize, order: Order) -> Result<Id> {
        let Node { channels, density, .. } = self.nodes[input];
        ensure!(density.is_multiple_of(factor), "unshuffling by {factor} is not supported");
        let operation = Operation::Unshuffle(order);
        self.push(operation, &[input], channels * factor * factor, density / factor)
    }

    pub fn resize(&mut self, input: Id, factor: f64, interpolation: Interpolation) -> Result<Id> {
        let Node { channels, density, .. } = self.nodes[input];
        let wanted = density as f64 * factor;
        ensure!(
            wanted.round() >= 1.0 && (wanted - wanted.round()).abs() < 1e-3,
            "resizing by {factor} is not supported"
        );
        self.push(Operation::Resize(interpolation), &[input], channels, wanted.round() as usize)
    }

    /// The graph whose result is `output`.
    pub fn finish(mut self, mut output: Id) -> Result<Graph> {
        let Node { channels, density, .. } = self.nodes[output];
        let taken = self.channels(self.input);
        ensure!(channels == taken, "the network takes {taken} channels and gives {channels}");
        let scale = density as f64 / UNIT as f64;
        ensure!(scale.fract() == 0.0, "the network's scale is {scale}, which is not whole");
        if channels == 1 {
            output = self.with_smooth_chroma(output, scale)?;
        }
        let mut nodes = only_used(self.nodes, output);
        let is_common = |divisor: &usize| nodes.iter().all(|node| node.density % divisor == 0);
        let divisor = (1..=UNIT).rfind(is_common).unwrap_or(1);
        nodes.iter_mut().for_each(|node| node.density /= divisor);
        Ok(Graph { nodes })
    }

    /// RGB from the network's luma and the input's chroma.
    fn with_smooth_chroma(&mut self, luma: Id, scale: f64) -> Result<Id> {
        let less_luma = |output: usize, colour: usize| {
            f32::from(output == colour) - crate::model::LUMA[colour] as f32
        };
        let chroma = self.convolve(INPUT, Convolution::mixing(3, 3, less_luma))?;
        let chroma = self.resize(chroma, scale, Interpolation::Kernel(Kernel::CATMULL_ROM))?;
        let grey = self.convolve(luma, Convolution::mixing(3, 1, |_, _| 1.0))?;
        self.sum([grey, chroma], [1.0, 1.0])
    }
}

/// The nodes that `output` depends on, numbered afresh.
fn only_used(nodes: Vec<Node>, output: Id) -> Vec<Node> {
    let mut is_used = vec![false; nodes.len()];
    is_used[output] = true;
    for (id, node) in nodes.iter().enumerate().rev() {
        if is_used[id] {
            node.inputs.iter().for_each(|input| is_used[*input] = true);
        }
    }
    let mut new_ids = Vec::new();
    let mut kept = Vec::new();
    for (mut node, is_used) in nodes.into_iter().zip(is_used) {
        new_ids.push(kept.len());
        if is_used {
            node.inputs.iter_mut().for_each(|input| *input = new_ids[*input]);
            kept.push(node);
        }
    }
    kept
}
