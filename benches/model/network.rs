//! The weights of a model's 2× network, from its file.

use respline::Model;

pub struct Layer {
    pub inputs: usize,
    pub outputs: usize,
    /// By output, input, row and column.
    pub weights: Vec<f32>,
}

pub fn layers(model: Model) -> Vec<Layer> {
    let path = format!("{}/../models/{model}-2.bin", env!("CARGO_MANIFEST_DIR"));
    let words: Vec<u32> = bytemuck::pod_collect_to_vec(&std::fs::read(path).expect("the model"));
    let features = words[1] as usize;
    let mut weights = words[3..].iter().map(|word| f32::from_bits(*word));
    let counts = [vec![1], vec![features; words[2] as usize + 1], vec![4]].concat();
    let layer = |pair: &[usize]| Layer {
        inputs: pair[0],
        outputs: pair[1],
        weights: weights.by_ref().take(9 * pair[0] * pair[1]).collect(),
    };
    counts.windows(2).map(layer).collect()
}
