//! A network as its file describes it: operations in order, each on the results of earlier ones.

use crate::error::{ensure, invalid};
use crate::{Kernel, Result};
use std::sync::Arc;

/// Bounds on what a file may ask for. ESRGAN has 192 channels.
const MOST_CHANNELS: usize = 1024;
const MOST_SIZE: usize = 9;

/// A node's place in its graph, which stands for its result too.
pub(crate) type Id = usize;
pub(crate) const INPUT: Id = 0;

/// A square convolution of odd size, padded with zeros so that the picture keeps its size.
#[derive(Debug)]
pub(crate) struct Convolution {
    pub size: usize,
    pub inputs: usize,
    pub outputs: usize,
    /// By output, input, row and column.
    weights: Vec<f32>,
    pub bias: Vec<f32>,
}

impl Convolution {
    /// `shape` is outputs, inputs, rows and columns.
    pub fn new(shape: &[usize], weights: Vec<f32>, bias: Option<Vec<f32>>) -> Result<Self> {
        let &[outputs, inputs, size, columns] = shape else {
            return Err(invalid!("a convolution's weights have the shape {shape:?}"));
        };
        ensure!(
            size == columns && size % 2 == 1 && size <= MOST_SIZE,
            "a convolution of {columns}×{size} is not supported; it must be square, odd and at most {MOST_SIZE} wide"
        );
        check_channels(inputs)?;
        check_channels(outputs)?;
        let bias = bias.unwrap_or(vec![0.0; outputs]);
        ensure!(
            weights.len() == outputs * inputs * size * size && bias.len() == outputs,
            "a convolution of the shape {shape:?} has {} weights and {} biases",
            weights.len(),
            bias.len()
        );
        check_finite(&weights)?;
        check_finite(&bias)?;
        Ok(Self { size, inputs, outputs, weights, bias })
    }

    /// The 1×1 convolution with these weights for each output and input.
    pub fn mixing(outputs: usize, inputs: usize, weight: impl Fn(usize, usize) -> f32) -> Self {
        let weights = (0..outputs * inputs).map(|i| weight(i / inputs, i % inputs)).collect();
        Self { size: 1, inputs, outputs, weights, bias: vec![0.0; outputs] }
    }

    /// The weights of one input in one output, row by row.
    pub fn filter(&self, output: usize, input: usize) -> &[f32] {
        let taps = self.size * self.size;
        &self.weights[(output * self.inputs + input) * taps..][..taps]
    }

    pub fn weight_count(&self) -> usize {
        self.weights.len()
    }
}

/// Where a shuffle finds the values of the pixels that one pixel becomes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Order {
    /// A channel's values lie together, as in PyTorch.
    ByChannel,
    /// A pixel's values lie together, as in TensorFlow.
    ByPixel,
}

impl Order {
    /// The steps through the channels of the small picture: from one channel of the large picture to
    /// the next, and from one of its pixels to the next. The large picture has `channels`.
    pub fn strides(self, channels: usize, factor: usize) -> [usize; 2] {
        if self == Self::ByChannel { [factor * factor, 1] } else { [1, channels] }
    }
}

/// Pixel centres are half a pixel from the picture's border, and the pixels at the border are repeated beyond it.
#[derive(Clone, Debug)]
pub(crate) enum Interpolation {
    /// The pixel that an output's top left corner lies in.
    Nearest,
    /// Linear, or a cubic. It is not widened for a reduction.
    Kernel(Kernel),
}

#[derive(Clone, Debug)]
pub(crate) enum Operation {
    Input,
    Convolve(Arc<Convolution>),
    /// With a factor and an offset for each channel.
    Affine(Vec<[f32; 2]>),
    /// Negative values are multiplied by their channel's slope: ReLU, leaky ReLU and PReLU.
    Rectify(Vec<f32>),
    Sigmoid,
    Clip([f32; 2]),
    /// Of two inputs, each times its weight.
    Sum([f32; 2]),
    Product,
    /// The channels of all inputs, in turn.
    Join,
    /// Channels become pixels. For this and the next two, the densities say by how much.
    Shuffle(Order),
    Unshuffle(Order),
    Resize(Interpolation),
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub operation: Operation,
    pub inputs: Vec<Id>,
    pub channels: usize,
    /// Its pixels along the side of a *cell*: the least square of the picture that is whole pixels
    /// in every node. That is one pixel of the input, unless it is unshuffled.
    pub density: usize,
}

/// The first node is the input and the last the output. Both are RGB, and every node is used.
#[derive(Debug)]
pub(crate) struct Graph {
    pub nodes: Vec<Node>,
}

impl Graph {
    /// The input's pixels along a cell's side.
    pub fn cell(&self) -> usize {
        self.nodes[INPUT].density
    }

    pub fn output(&self) -> Id {
        self.nodes.len() - 1
    }

    pub fn scale(&self) -> usize {
        self.nodes[self.output()].density / self.cell()
    }

    fn convolutions(&self) -> impl Iterator<Item = (&Convolution, usize)> {
        self.nodes.iter().filter_map(|node| match &node.operation {
            Operation::Convolve(convolution) => Some((&**convolution, node.density)),
            _ => None,
        })
    }

    pub fn weight_count(&self) -> usize {
        self.convolutions().map(|(convolution, _)| convolution.weight_count()).sum()
    }

    /// For each pixel of the input.
    pub fn multiply_adds(&self) -> f64 {
        let of_a_cell = |(convolution, density): (&Convolution, usize)| {
            convolution.weight_count() as f64 * density.pow(2) as f64
        };
        self.convolutions().map(of_a_cell).sum::<f64>() / self.cell().pow(2) as f64
    }
}

pub(super) fn check_channels(count: usize) -> Result<()> {
    ensure!(
        (1..=MOST_CHANNELS).contains(&count),
        "a layer has {count} channels; 1 to {MOST_CHANNELS} are supported"
    );
    Ok(())
}

pub(super) fn check_finite(values: &[f32]) -> Result<()> {
    ensure!(values.iter().all(|value| value.is_finite()), "a weight is infinite or not a number");
    Ok(())
}
