//! A layer, as the fast back ends run it: one pass over the picture that makes one tensor.

use super::graph::{Convolution, Id, Interpolation, Order};
use std::ops::Range;
use std::sync::Arc;

/// The most tensors that a layer adds to its result.
pub(crate) const MOST_RESIDUALS: usize = 2;

/// Where a layer's values come from.
#[derive(Clone, Debug)]
pub(crate) enum Gather {
    /// The picture. Only the first layer has this.
    Input,
    Copy,
    Convolve(Arc<Convolution>),
    Shuffle(usize, Order),
    Unshuffle(usize, Order),
    Resize(Phases),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Activation {
    None,
    /// By each channel's slope.
    Rectify,
    Sigmoid,
    Silu,
    Clip([f32; 2]),
    /// Times the value of this layer.
    Times(Id),
    /// SPAN's attention: with x from this layer, (value + x) · (sigmoid(value) − ½).
    Gate(Id),
}

impl Activation {
    pub fn partner(self) -> Option<Id> {
        if let Self::Times(id) | Self::Gate(id) = self { Some(id) } else { None }
    }
}

/// What a layer has for each of its channels.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Channel {
    pub factor: f32,
    /// A convolution's bias is in this.
    pub offset: f32,
    pub slope: f32,
}

/// Its result is `activation(gathered · factor + offset) · gain + Σ weight · residual`.
#[derive(Clone, Debug)]
pub(crate) struct Layer {
    pub gather: Gather,
    /// The layers that it gathers from. Only a convolution has several, whose channels it joins.
    pub inputs: Vec<Id>,
    pub channels: Vec<Channel>,
    pub activation: Activation,
    pub gain: f32,
    pub residuals: Vec<(Id, f32)>,
    pub density: usize,
}

impl Layer {
    /// The columns of its inputs that these of its own are gathered from. Rows are the same.
    pub fn reads(&self, own: &Range<i64>) -> Range<i64> {
        let Range { start, end } = *own;
        match &self.gather {
            Gather::Input | Gather::Copy => start..end,
            Gather::Convolve(convolution) => {
                let radius = convolution.size as i64 / 2;
                start - radius..end + radius
            }
            Gather::Shuffle(factor, _) => {
                let factor = *factor as i64;
                start.div_euclid(factor)..(end - 1).div_euclid(factor) + 1
            }
            Gather::Unshuffle(factor, _) => start * *factor as i64..end * *factor as i64,
            Gather::Resize(phases) => phases.at(start).0..phases.at(end - 1).0 + phases.taps as i64,
        }
    }

    /// Each layer that these columns or rows depend on, with those that they read of it.
    pub fn sources(&self, own: Range<i64>) -> impl Iterator<Item = (Id, Range<i64>)> {
        let read = self.reads(&own);
        let beside = self.residuals.iter().map(|(id, _)| *id).chain(self.activation.partner());
        let gathered = self.inputs.iter().map(move |id| (*id, read.clone()));
        gathered.chain(beside.map(move |id| (id, own.clone())))
    }

    /// For each of its pixels. A value that is only moved counts as one.
    pub fn multiply_adds(&self) -> usize {
        match &self.gather {
            Gather::Convolve(convolution) => convolution.weight_count(),
            _ => self.channels.len(),
        }
    }
}

/// For each lane of each group that a convolution reads, its input there. Each tensor is padded to whole groups.
pub(crate) fn joined_channels(layers: &[Layer], layer: &Layer, lanes: usize) -> Vec<Option<usize>> {
    let mut channels = Vec::new();
    let mut inputs = 0..;
    for part in &layer.inputs {
        channels.extend(inputs.by_ref().take(layers[*part].channels.len()).map(Some));
        channels.resize(channels.len().next_multiple_of(lanes), None);
    }
    channels
}

/// An interpolation along one axis, for each of a cell's pixels.
#[derive(Clone, Debug)]
pub(crate) struct Phases {
    /// The input's density.
    pub period: usize,
    pub taps: usize,
    /// The first tap, counted from the cell's first pixel, and the taps' weights.
    pub all: Vec<(i64, [f32; 4])>,
}

impl Phases {
    pub fn new(interpolation: &Interpolation, from: usize, to: usize) -> Self {
        let taps = match interpolation {
            Interpolation::Nearest => 1,
            Interpolation::Kernel(kernel) => 2 * kernel.radius() as usize,
        };
        let phase = |index: usize| {
            let Interpolation::Kernel(kernel) = interpolation else {
                return ((index * from / to) as i64, [1.0, 0.0, 0.0, 0.0]);
            };
            let position = (index as f64 + 0.5) * from as f64 / to as f64 - 0.5;
            let first = position.floor() + 1.0 - (taps / 2) as f64;
            let weight = |tap: usize| kernel.weight(first + tap as f64 - position) as f32;
            (first as i64, std::array::from_fn(weight))
        };
        Self { period: from, taps, all: (0..to).map(phase).collect() }
    }

    /// [`at`](Self::at) for each output from this one on.
    pub fn onward(&self, output: i64) -> impl Iterator<Item = (i64, &[f32])> {
        let count = self.all.len() as i64;
        let cell = move |cell: i64| {
            let corner = cell * self.period as i64;
            self.all.iter().map(move |(first, weights)| (corner + first, &weights[..self.taps]))
        };
        (output.div_euclid(count)..).flat_map(cell).skip(output.rem_euclid(count) as usize)
    }

    /// An output's first tap, and the weights.
    pub fn at(&self, output: i64) -> (i64, &[f32]) {
        let count = self.all.len() as i64;
        let (first, weights) = &self.all[output.rem_euclid(count) as usize];
        (output.div_euclid(count) * self.period as i64 + first, &weights[..self.taps])
    }
}
