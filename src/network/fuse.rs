//! Turning a graph into layers. Each takes in the pointwise operations that follow it, and a
//! convolution reads the parts of a join where they lie. The reference runs the graph itself.

use super::graph::{Convolution, Graph, Id, Node, Operation};
use super::layer::{Activation, Channel, Gather, Layer, MOST_RESIDUALS, Phases};
use std::collections::BTreeMap;
use std::sync::Arc;

pub(super) fn fuse(graph: &Graph) -> Vec<Layer> {
    let mut fuser = Fuser::new(&graph.nodes);
    // Each by the last node that it takes in. All that a layer reads comes before that node.
    let mut layers = BTreeMap::new();
    for id in 0..graph.nodes.len() {
        if !fuser.is_taken[id] && !fuser.is_read_in_parts(id) {
            let mut layer = fuser.first_of(id);
            layers.insert(fuser.extend(&mut layer, id), layer);
        }
    }
    let ends: Vec<Id> = layers.keys().copied().collect();
    let renumber = |id: &mut Id| *id = ends.partition_point(|end| end < id);
    for layer in layers.values_mut() {
        layer.inputs.iter_mut().for_each(renumber);
        layer.residuals.iter_mut().for_each(|(id, _)| renumber(id));
        if let Activation::Times(id) | Activation::Gate(id) = &mut layer.activation {
            renumber(id);
        }
    }
    layers.into_values().collect()
}

struct Fuser<'a> {
    nodes: &'a [Node],
    /// For each node, those that read it: twice if they do so twice.
    readers: Vec<Vec<Id>>,
    /// Whether a layer has taken it in.
    is_taken: Vec<bool>,
}

impl<'a> Fuser<'a> {
    fn new(nodes: &'a [Node]) -> Self {
        let mut readers = vec![Vec::new(); nodes.len()];
        for (id, node) in nodes.iter().enumerate() {
            node.inputs.iter().for_each(|input| readers[*input].push(id));
        }
        Self { nodes, readers, is_taken: vec![false; nodes.len()] }
    }

    fn operation(&self, id: Id) -> &'a Operation {
        &self.nodes[id].operation
    }

    /// Whether it is a join that needs no tensor of its own.
    fn is_read_in_parts(&self, id: Id) -> bool {
        let takes_parts =
            |id: &Id| matches!(self.operation(*id), Operation::Convolve(_) | Operation::Join);
        let readers = &self.readers[id];
        matches!(self.operation(id), Operation::Join)
            && !readers.is_empty()
            && readers.iter().all(takes_parts)
    }

    /// The tensors whose channels these nodes have. A join of one node alone is not followed by
    /// recursion, so that a long chain of them cannot overflow the stack.
    fn parts(&self, inputs: &[Id]) -> Vec<Id> {
        let mut parts = Vec::new();
        let mut left: Vec<Id> = inputs.iter().rev().copied().collect();
        while let Some(id) = left.pop() {
            if self.is_read_in_parts(id) {
                left.extend(self.nodes[id].inputs.iter().rev());
            } else {
                parts.push(id);
            }
        }
        parts
    }

    /// The layer that does only this node's operation.
    fn first_of(&self, id: Id) -> Layer {
        let Node { operation, inputs, channels, density } = &self.nodes[id];
        let from = inputs.first().map_or(*density, |input| self.nodes[*input].density);
        let mut layer = Layer {
            gather: Gather::Copy,
            inputs: inputs.iter().take(1).copied().collect(),
            channels: vec![Channel { factor: 1.0, ..Channel::default() }; *channels],
            activation: Activation::None,
            gain: 1.0,
            residuals: Vec::new(),
            density: *density,
        };
        match operation {
            Operation::Input => layer.gather = Gather::Input,
            Operation::Convolve(convolution) => {
                layer.gather = Gather::Convolve(convolution.clone());
                layer.inputs = self.parts(inputs);
                let biases = layer.channels.iter_mut().zip(&convolution.bias);
                biases.for_each(|(channel, bias)| channel.offset = *bias);
            }
            Operation::Join => {
                let identity = Convolution::mixing(*channels, *channels, |a, b| f32::from(a == b));
                layer.gather = Gather::Convolve(Arc::new(identity));
                layer.inputs = self.parts(inputs);
            }
            Operation::Shuffle(order) => layer.gather = Gather::Shuffle(density / from, *order),
            Operation::Unshuffle(order) => layer.gather = Gather::Unshuffle(from / density, *order),
            Operation::Resize(interpolation) => {
                layer.gather = Gather::Resize(Phases::new(interpolation, from, *density));
            }
            _ => drop(self.take_in(&mut layer, inputs[0], id)),
        }
        layer
    }

    /// Takes in all that it can of what follows `last`, and returns the node that the layer then ends at.
    fn extend(&mut self, layer: &mut Layer, mut last: Id) -> Id {
        while !matches!(layer.gather, Gather::Input) {
            let compound = self.compound_activation(last).filter(|_| is_affine(layer));
            let taken = if let Some((activation, nodes)) = compound {
                layer.activation = activation;
                nodes
            } else if let Some(next) = self.only_reader(last)
                && self.take_in(layer, last, next)
            {
                vec![next]
            } else {
                break;
            };
            for id in taken {
                self.is_taken[id] = true;
                last = id;
            }
        }
        last
    }

    fn only_reader(&self, id: Id) -> Option<Id> {
        let [reader] = self.readers[id][..] else { return None };
        (!self.is_taken[reader]).then_some(reader)
    }

    /// The input of a node that is not `input`, or its second if both are.
    fn other_input(&self, id: Id, input: Id) -> Id {
        let inputs = &self.nodes[id].inputs;
        inputs[usize::from(inputs[0] == input)]
    }

    /// Makes the layer, which gives `last`, do `next` too. False if it cannot.
    fn take_in(&self, layer: &mut Layer, last: Id, next: Id) -> bool {
        match self.operation(next) {
            Operation::Affine(pairs) if is_affine(layer) => {
                for (channel, [factor, offset]) in layer.channels.iter_mut().zip(pairs) {
                    channel.factor *= factor;
                    channel.offset = channel.offset * factor + offset;
                }
            }
            Operation::Affine(pairs) if pairs.iter().all(|pair| *pair == [pairs[0][0], 0.0]) => {
                amplify(layer, pairs[0][0]);
            }
            Operation::Sum(weights) if layer.residuals.len() < MOST_RESIDUALS => {
                let own = usize::from(self.nodes[next].inputs[0] != last);
                amplify(layer, weights[own]);
                layer.residuals.push((self.other_input(next, last), weights[1 - own]));
            }
            _ if !is_affine(layer) => return false,
            Operation::Rectify(slopes) => {
                layer.activation = Activation::Rectify;
                let slopes = layer.channels.iter_mut().zip(slopes);
                slopes.for_each(|(channel, slope)| channel.slope = *slope);
            }
            Operation::Sigmoid => layer.activation = Activation::Sigmoid,
            Operation::Clip(range) => layer.activation = Activation::Clip(*range),
            Operation::Product => {
                layer.activation = Activation::Times(self.other_input(next, last));
            }
            _ => return false,
        }
        true
    }

    /// SiLU or SPAN's gate, if one of them is all that reads this node, and its nodes with the result last.
    fn compound_activation(&self, id: Id) -> Option<(Activation, Vec<Id>)> {
        let [first, second] = self.readers[id][..] else { return None };
        let is_sigmoid = |id: Id| matches!(self.operation(id), Operation::Sigmoid);
        let (sigmoid, other) = if is_sigmoid(first) { (first, second) } else { (second, first) };
        if !is_sigmoid(sigmoid) || self.is_taken[sigmoid] || self.is_taken[other] {
            return None;
        }
        let after = self.only_reader(sigmoid)?;
        match (self.operation(other), self.operation(after)) {
            (Operation::Product, _) if after == other => {
                Some((Activation::Silu, vec![sigmoid, other]))
            }
            (Operation::Sum([1.0, 1.0]), Operation::Affine(pairs))
                if pairs.iter().all(|pair| *pair == [1.0, -0.5]) =>
            {
                let product = self.only_reader(after)?;
                let is_gate = self.only_reader(other) == Some(product)
                    && matches!(self.operation(product), Operation::Product);
                let gate = Activation::Gate(self.other_input(other, id));
                is_gate.then(|| (gate, vec![sigmoid, after, other, product]))
            }
            _ => None,
        }
    }
}

/// Whether nothing follows its factors and offsets yet.
fn is_affine(layer: &Layer) -> bool {
    layer.activation == Activation::None && layer.gain == 1.0 && layer.residuals.is_empty()
}

fn amplify(layer: &mut Layer, by: f32) {
    layer.gain *= by;
    layer.residuals.iter_mut().for_each(|(_, weight)| *weight *= by);
}
