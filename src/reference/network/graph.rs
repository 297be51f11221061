//! A graph, one operation at a time, as its file has it.

use crate::kernel::union;
use crate::network::graph::{Convolution, Graph, INPUT, Interpolation, Node, Operation, Order};
use crate::parallel;
use crate::raster::Rect;
use std::ops::Range;

/// The value of a channel at a column and a row.
type Values<'a> = &'a (dyn Fn(usize, i64, i64) -> f64 + Sync);

/// A node's values over a rectangle: for each channel, row by row.
pub(super) struct Tensor {
    rect: Rect<i64>,
    channels: Vec<Vec<f64>>,
}

impl Tensor {
    pub fn new(rect: &Rect<i64>, channels: usize, value: Values) -> Self {
        let channel = |channel: usize| {
            rect.y.clone().flat_map(|y| rect.x.clone().map(move |x| value(channel, x, y))).collect()
        };
        Self { rect: rect.clone(), channels: parallel::map(0..channels, channel) }
    }

    pub fn at(&self, channel: usize, x: i64, y: i64) -> f64 {
        let Rect { x: columns, y: rows } = &self.rect;
        let index = (y - rows.start) * (columns.end - columns.start) + x - columns.start;
        self.channels[channel][index as usize]
    }
}

/// The pixels of each node that are worked out for some of the output.
pub(super) struct Window<'a> {
    graph: &'a Graph,
    rects: Vec<Rect<i64>>,
}

impl<'a> Window<'a> {
    /// The picture is taken to end at `bounds`, which is in cells.
    pub fn new(graph: &'a Graph, output: &Rect<i64>, bounds: &Rect<i64>) -> Self {
        let mut rects: Vec<Option<Rect<i64>>> = vec![None; graph.nodes.len()];
        rects[graph.output()] = Some(output.clone());
        for (id, node) in graph.nodes.iter().enumerate().rev() {
            let Some(own) = rects[id].clone() else { continue };
            for input in &node.inputs {
                let density = graph.nodes[*input].density;
                let reach = match &node.operation {
                    Operation::Convolve(convolution) => convolution.size / 2,
                    Operation::Resize(Interpolation::Kernel(_)) => 2,
                    _ => 0,
                };
                let read = own.times(density).divided(node.density).grown(reach);
                let read = read.within(&bounds.times(density));
                let known = rects[*input].take().unwrap_or(read.clone());
                rects[*input] =
                    Some(Rect { x: union([known.x, read.x]), y: union([known.y, read.y]) });
            }
        }
        Self { graph, rects: rects.into_iter().flatten().collect() }
    }

    pub fn input(&self) -> &Rect<i64> {
        &self.rects[INPUT]
    }

    /// Any other operation on a value counts as several.
    pub fn multiply_adds(&self) -> f64 {
        let of_node = |(node, rect): (&Node, &Rect<i64>)| {
            let of_a_pixel = match &node.operation {
                Operation::Convolve(convolution) => convolution.weight_count(),
                _ => 16 * node.channels,
            };
            let [width, height] = rect.size();
            width as f64 * height as f64 * of_a_pixel as f64
        };
        self.graph.nodes.iter().zip(&self.rects).map(of_node).sum()
    }

    /// The output. `go_on` is asked before each node, and None is given if it says no.
    pub fn run(&self, input: Tensor, go_on: &dyn Fn() -> bool) -> Option<Tensor> {
        let nodes = &self.graph.nodes;
        let mut readers_left = vec![0; nodes.len()];
        nodes.iter().flat_map(|node| &node.inputs).for_each(|input| readers_left[*input] += 1);
        let mut tensors = vec![input];
        for (node, rect) in nodes.iter().zip(&self.rects).skip(1) {
            if !go_on() {
                return None;
            }
            let inputs: Vec<&Tensor> = node.inputs.iter().map(|input| &tensors[*input]).collect();
            let result = operate(node, rect, &inputs, nodes[node.inputs[0]].density);
            tensors.push(result);
            for input in &node.inputs {
                readers_left[*input] -= 1;
                if readers_left[*input] == 0 {
                    tensors[*input].channels.clear();
                }
            }
        }
        tensors.pop()
    }
}

/// `from` is the inputs' density.
fn operate(node: &Node, rect: &Rect<i64>, inputs: &[&Tensor], from: usize) -> Tensor {
    let first = inputs[0];
    let tensor = |value: Values| Tensor::new(rect, node.channels, value);
    match &node.operation {
        Operation::Input => tensor(&|c, x, y| first.at(c, x, y)),
        Operation::Convolve(convolution) => convolve(convolution, rect, first),
        Operation::Affine(pairs) => tensor(&|c, x, y| {
            let [factor, offset] = pairs[c].map(f64::from);
            first.at(c, x, y) * factor + offset
        }),
        Operation::Rectify(slopes) => tensor(&|c, x, y| {
            let value = first.at(c, x, y);
            value.max(0.0) + value.min(0.0) * f64::from(slopes[c])
        }),
        Operation::Sigmoid => tensor(&|c, x, y| 1.0 / (1.0 + (-first.at(c, x, y)).exp())),
        Operation::Clip([low, high]) => {
            tensor(&|c, x, y| first.at(c, x, y).max((*low).into()).min((*high).into()))
        }
        Operation::Sum(weights) => {
            let [a, b] = weights.map(f64::from);
            tensor(&|c, x, y| a * first.at(c, x, y) + b * inputs[1].at(c, x, y))
        }
        Operation::Product => tensor(&|c, x, y| first.at(c, x, y) * inputs[1].at(c, x, y)),
        Operation::Join => {
            let parts =
                inputs.iter().flat_map(|part| (0..part.channels.len()).map(move |c| (part, c)));
            let parts: Vec<_> = parts.collect();
            tensor(&|c, x, y| parts[c].0.at(parts[c].1, x, y))
        }
        Operation::Shuffle(order) => {
            let factor = (node.density / from) as i64;
            tensor(&|c, x, y| {
                let pixel = (y % factor * factor + x % factor) as usize;
                let channel = match order {
                    Order::ByChannel => c * (factor * factor) as usize + pixel,
                    Order::ByPixel => pixel * node.channels + c,
                };
                first.at(channel, x / factor, y / factor)
            })
        }
        Operation::Unshuffle(order) => {
            let (factor, channels) = (from / node.density, first.channels.len());
            tensor(&|c, x, y| {
                let (channel, pixel) = match order {
                    Order::ByChannel => (c / (factor * factor), c % (factor * factor)),
                    Order::ByPixel => (c % channels, c / channels),
                };
                let [factor, pixel] = [factor, pixel].map(|number| number as i64);
                first.at(channel, x * factor + pixel % factor, y * factor + pixel / factor)
            })
        }
        Operation::Resize(interpolation) => {
            resize(interpolation, [from, node.density], rect, first)
        }
    }
}

/// The input has all that is read, apart from the zeros beyond the picture.
fn convolve(convolution: &Convolution, rect: &Rect<i64>, input: &Tensor) -> Tensor {
    let size = convolution.size;
    let padded = &Tensor::new(&rect.grown(size / 2), convolution.inputs, &|c, x, y| {
        if input.rect.x.contains(&x) && input.rect.y.contains(&y) { input.at(c, x, y) } else { 0.0 }
    });
    let [width, height] = rect.size();
    let channel = |output: usize| {
        let mut sums = vec![f64::from(convolution.bias[output]); width * height];
        for (index, values) in padded.channels.iter().enumerate() {
            for (tap, weight) in convolution.filter(output, index).iter().enumerate() {
                let (across, down, weight) = (tap % size, tap / size, f64::from(*weight));
                let lines = values.chunks(width + size - 1).skip(down);
                for (row, line) in sums.chunks_mut(width).zip(lines) {
                    row.iter_mut()
                        .zip(&line[across..])
                        .for_each(|(sum, value)| *sum += weight * value);
                }
            }
        }
        sums
    };
    Tensor { rect: rect.clone(), channels: parallel::map(0..convolution.outputs, channel) }
}

/// Between these densities.
fn resize(
    interpolation: &Interpolation,
    [from, to]: [usize; 2],
    rect: &Rect<i64>,
    input: &Tensor,
) -> Tensor {
    let taps = |output: i64, inside: &Range<i64>| -> Vec<(i64, f64)> {
        let Interpolation::Kernel(kernel) = interpolation else {
            return vec![(output * from as i64 / to as i64, 1.0)];
        };
        let position = (output as f64 + 0.5) * from as f64 / to as f64 - 0.5;
        let tap =
            |k: i64| (k.clamp(inside.start, inside.end - 1), kernel.weight(k as f64 - position));
        (position.floor() as i64 - 1..=position.floor() as i64 + 2).map(tap).collect()
    };
    let across: Vec<_> = rect.x.clone().map(|x| taps(x, &input.rect.x)).collect();
    let down: Vec<_> = rect.y.clone().map(|y| taps(y, &input.rect.y)).collect();
    Tensor::new(rect, input.channels.len(), &|c, x, y| {
        let mut sum = 0.0;
        for (row, row_weight) in &down[(y - rect.y.start) as usize] {
            for (column, weight) in &across[(x - rect.x.start) as usize] {
                sum += row_weight * weight * input.at(c, *column, *row);
            }
        }
        sum
    })
}
