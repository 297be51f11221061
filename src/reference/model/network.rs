//! A network, layer by layer.

use crate::model::{BuiltIn, Layer};

/// The same count of values for each pixel of a rectangle.
pub(super) struct Features {
    pub width: usize,
    pub height: usize,
    pub count: usize,
    pub values: Vec<f64>,
}

impl Features {
    pub fn at(&self, x: usize, y: usize) -> &[f64] {
        &self.values[(y * self.width + x) * self.count..][..self.count]
    }
}

/// The result is a pixel smaller on every side.
fn convolve(layer: &Layer, input: &Features, from_centre: bool) -> Features {
    // For each output, its weights in the order of `window`.
    let weights_of = |output: usize| -> Vec<f64> {
        let weight = |tap: usize, i: usize| f64::from(layer.filter(output, i)[tap / 3][tap % 3]);
        (0..9).flat_map(|tap| (0..layer.inputs).map(move |i| weight(tap, i))).collect()
    };
    let weights: Vec<Vec<f64>> = (0..layer.outputs).map(weights_of).collect();
    let width = input.width - 2;
    let height = input.height - 2;
    let mut values = Vec::with_capacity(width * height * layer.outputs);
    let mut window = Vec::new();
    for y in 0..height {
        for x in 0..width {
            window.clear();
            (0..9).for_each(|tap| window.extend_from_slice(input.at(x + tap % 3, y + tap / 3)));
            if from_centre {
                window.iter_mut().for_each(|value| *value -= input.at(x + 1, y + 1)[0]);
            }
            values.extend(weights.iter().map(|weights| dot(weights, &window)));
        }
    }
    Features { width, height, count: layer.outputs, values }
}

/// In eight sums, since one would wait for each addition in turn.
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let (a_blocks, a_rest) = a.as_chunks::<8>();
    let (b_blocks, b_rest) = b.as_chunks::<8>();
    let mut sums = [0.0; 8];
    for (a, b) in a_blocks.iter().zip(b_blocks) {
        (0..8).for_each(|i| sums[i] += a[i] * b[i]);
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

/// For each pixel of `plane` but a border of the network's reach, how far each pixel that it
/// becomes is from it. Whatever a non-finite value reaches is NaN.
pub(super) fn changes(network: &BuiltIn, mut plane: Features) -> Features {
    plane.values.iter_mut().filter(|value| !value.is_finite()).for_each(|value| *value = f64::NAN);
    let mut features = convolve(&network.layers[0], &plane, true);
    for layer in &network.layers[1..] {
        features.values.iter_mut().filter(|value| **value < 0.0).for_each(|value| *value = 0.0);
        features = convolve(layer, &features, false);
    }
    features
}
