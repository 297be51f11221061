//! The trained networks, as `scripts/training` writes them.

use crate::Model;
use std::sync::OnceLock;

const LEAST_SCALE: usize = 2;
pub(crate) const MOST_SCALE: usize = 4;
const SCALES: usize = MOST_SCALE - LEAST_SCALE + 1;

/// A 3×3 convolution with no bias and no padding.
#[derive(Debug)]
pub(crate) struct Layer {
    pub inputs: usize,
    pub outputs: usize,
    /// By output and then by input, each as three rows.
    filters: Vec<[[f32; 3]; 3]>,
}

impl Layer {
    /// The weights of one input in one output. Outputs past the last are padding, and have zeros.
    pub fn filter(&self, output: usize, input: usize) -> [[f32; 3]; 3] {
        self.filters.get(output * self.inputs + input).copied().unwrap_or_default()
    }
}

/// Layers with ReLU between them. The first reads a plane's differences from the centre pixel. The
/// last gives, for each of the `scale`² pixels that the centre becomes, its difference from it.
#[derive(Debug)]
pub(crate) struct BuiltIn {
    pub scale: usize,
    pub layers: Vec<Layer>,
}

/// A model's files, by scale.
macro_rules! files {
    ($name:literal) => {
        [files!($name, 2), files!($name, 3), files!($name, 4)]
    };
    ($name:literal, $scale:literal) => {
        include_bytes!(concat!("../../models/", $name, "-", $scale, ".bin"))
    };
}

impl BuiltIn {
    /// The model's network for the least scale that covers `wanted`, or else for its greatest.
    pub fn covering(model: Model, wanted: f64) -> &'static Self {
        static FILES: [[&[u8]; SCALES]; 3] = [files!("fast"), files!("best"), files!("jpeg")];
        static READ: [[OnceLock<BuiltIn>; SCALES]; 3] =
            [const { [const { OnceLock::new() }; SCALES] }; 3];
        // A size that was rounded up to whole pixels is no reason for the next network.
        let scale = ((wanted - 0.05).ceil() as usize).clamp(LEAST_SCALE, MOST_SCALE);
        let row = match model {
            Model::Fast => 0,
            Model::Best | Model::Auto => 1,
            Model::Jpeg => 2,
        };
        let column = scale - LEAST_SCALE;
        READ[row][column].get_or_init(|| Self::read(FILES[row][column]))
    }

    /// Reads the scale, the features and the count of middle layers, and then every filter.
    pub fn read(file: &[u8]) -> Self {
        let mut words = file.as_chunks().0.iter().map(|bytes| u32::from_le_bytes(*bytes));
        let mut word = || words.next().unwrap_or(0);
        let scale = word() as usize;
        let features = word() as usize;
        let depth = word() as usize;
        let mut layer = |inputs: usize, outputs: usize| {
            let filter = |_| [[(); 3]; 3].map(|row| row.map(|()| f32::from_bits(word())));
            Layer { inputs, outputs, filters: (0..inputs * outputs).map(filter).collect() }
        };
        let mut layers = vec![layer(1, features)];
        layers.extend((0..depth).map(|_| layer(features, features)));
        layers.push(layer(features, scale * scale));
        Self { scale, layers }
    }

    /// How many pixels each way an output depends on.
    pub fn reach(&self) -> usize {
        self.layers.len()
    }

    /// The number of weights, which is that of the multiply-adds for one pixel of one plane.
    pub fn weights(&self) -> usize {
        self.layers.iter().map(|layer| 9 * layer.inputs * layer.outputs).sum()
    }

    /// The most values that a layer gives for a pixel, padded to a multiple of 4.
    pub fn widest(&self) -> usize {
        self.layers.iter().map(|layer| layer.outputs.next_multiple_of(4)).max().unwrap_or(0)
    }
}
