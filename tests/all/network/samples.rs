//! Networks for the tests: small files that other programs wrote, and larger ones with random weights.

use crate::support::random;
use respline::Network;
use std::path::PathBuf;

/// `scripts/networks/make_samples.py` writes these.
pub fn path(name: &str) -> PathBuf {
    PathBuf::from("tests/data/networks").join(name)
}

pub fn sample(name: &str) -> Network {
    Network::load(path(name)).unwrap()
}

/// The name of each one.
pub fn names() -> Vec<String> {
    let entries = std::fs::read_dir(path("")).unwrap();
    let names = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let is_network =
        |name: &String| ![".bin", ".f32", ".rgb"].iter().any(|end| name.ends_with(end));
    let mut names: Vec<String> = names.filter(is_network).collect();
    names.sort();
    names
}

/// A safetensors file in the making.
#[derive(Default)]
pub struct Weights {
    header: serde_json::Map<String, serde_json::Value>,
    data: Vec<u8>,
}

impl Weights {
    pub fn add(&mut self, key: &str, shape: &[usize], mut value: impl FnMut() -> f64) -> &mut Self {
        let start = self.data.len();
        self.data.extend(
            (0..shape.iter().product()).flat_map(|_: usize| (value() as f32).to_le_bytes()),
        );
        let entry = serde_json::json!({"dtype": "F32", "shape": shape, "data_offsets": [start, self.data.len()]});
        self.header.insert(key.into(), entry);
        self
    }

    /// A 3×3 convolution whose results are about as large as its inputs, times `gain`.
    pub fn convolution(
        &mut self,
        name: &str,
        inputs: usize,
        outputs: usize,
        gain: f64,
    ) -> &mut Self {
        let spread = gain * (12.0 / (9 * inputs) as f64).sqrt();
        let mut random = random(self.data.len() as u64);
        let mut value = || (random() - 0.5) * spread;
        self.add(&format!("{name}.weight"), &[outputs, inputs, 3, 3], &mut value);
        self.add(&format!("{name}.bias"), &[outputs], &mut value)
    }

    pub fn bytes(&self) -> Vec<u8> {
        let header = serde_json::to_vec(&self.header).unwrap();
        [&(header.len() as u64).to_le_bytes()[..], &header, &self.data].concat()
    }

    pub fn network(&self) -> Network {
        Network::from_bytes(&self.bytes()).unwrap()
    }
}

/// With this many convolutions before the last. Every pixel that it sees changes its result.
pub fn compact(features: usize, depth: usize, scale: usize) -> Weights {
    let mut weights = Weights::default();
    for layer in 0..depth {
        let inputs = if layer == 0 { 3 } else { features };
        weights.convolution(&format!("body.{}", 2 * layer), inputs, features, 1.3);
        weights.add(&format!("body.{}.weight", 2 * layer + 1), &[features], || 0.3);
    }
    weights.convolution(&format!("body.{}", 2 * depth), features, 3 * scale * scale, 0.2);
    weights
}

/// At 2×. With five blocks or more it sees too far to be given all that it sees.
pub fn esrgan(features: usize, blocks: usize) -> Weights {
    let mut weights = Weights::default();
    let growth = features / 2;
    weights.convolution("conv_first", 3, features, 1.0);
    for block in 0..blocks {
        for dense in 1..=3 {
            for number in 1..=5 {
                let name = format!("body.{block}.rdb{dense}.conv{number}");
                let outputs = if number == 5 { features } else { growth };
                weights.convolution(&name, features + (number - 1) * growth, outputs, 1.0);
            }
        }
    }
    for name in ["conv_body", "conv_up1", "conv_hr"] {
        weights.convolution(name, features, features, 0.8);
    }
    weights.convolution("conv_last", features, 3, 0.3);
    weights
}
