//! ONNX graphs. The sizes that a file declares are not heeded, since every operator here takes any size.

use super::arithmetic::{Arithmetic, Value};
use super::numbers::{FloatType, Tensor, unsupported_type};
use super::onnx_messages::{Attribute, Model, Node, StoredTensor};
use crate::error::{ensure, invalid};
use crate::network::builder::Builder;
use crate::network::graph::{Convolution, Graph, Id, Interpolation, Order};
use crate::{Kernel, Result};
use prost::Message;
use std::collections::{BTreeSet, HashMap};

type Reader = fn(&mut Builder, &Operator) -> Result<Id>;

/// For each operator that makes a picture.
const READERS: [(&str, Reader); 15] = [
    ("Add", |graph, node| node.arithmetic(graph, Arithmetic::Add)),
    ("Clip", clip),
    ("Concat", concat),
    ("Conv", conv),
    ("DepthToSpace", |graph, node| {
        let by_channel = node.text("mode", "DCR") == "CRD";
        let order = if by_channel { Order::ByChannel } else { Order::ByPixel };
        graph.shuffle(node.picture()?, node.block_size(), order)
    }),
    ("Div", |graph, node| node.arithmetic(graph, Arithmetic::Divide)),
    ("LeakyRelu", |graph, node| graph.rectify(node.picture()?, &[node.float("alpha", 0.01)])),
    ("Mul", |graph, node| node.arithmetic(graph, Arithmetic::Multiply)),
    ("PRelu", |graph, node| {
        graph.rectify(node.picture()?, node.input(1)?.constant()?.by_channel()?)
    }),
    ("Relu", |graph, node| graph.rectify(node.picture()?, &[0.0])),
    ("Resize", resize),
    ("Sigmoid", |graph, node| graph.sigmoid(node.picture()?)),
    ("SpaceToDepth", |graph, node| {
        graph.unshuffle(node.picture()?, node.block_size(), Order::ByPixel)
    }),
    ("Sub", |graph, node| node.arithmetic(graph, Arithmetic::Subtract)),
    ("Upsample", resize),
];

/// The operators that only name a value.
const NAMING: [&str; 3] = ["Cast", "Constant", "Identity"];

fn reader(node: &Node) -> Option<Reader> {
    READERS.iter().find(|(name, _)| *name == node.kind).map(|(_, reader)| *reader)
}

pub(super) fn read(bytes: &[u8]) -> Result<Graph> {
    let model = Model::decode(bytes)
        .map_err(|error| invalid!("the ONNX file is damaged or cut: {error}"))?;
    let file = model.graph.ok_or_else(|| invalid!("the ONNX file is cut, or has no graph"))?;
    let is_unknown = |node: &&Node| reader(node).is_none() && !NAMING.contains(&node.kind.as_str());
    let unknown: BTreeSet<&str> =
        file.nodes.iter().filter(is_unknown).map(|node| node.kind.as_str()).collect();
    ensure!(
        unknown.is_empty(),
        "it has ONNX operators that are not supported: {}",
        Vec::from_iter(unknown).join(", ")
    );

    let mut values: HashMap<&str, Value> = HashMap::new();
    for stored in &file.initializers {
        let name = stored.name.as_str();
        values.insert(name, tensor(stored).map_err(|error| error.about(name))?.into());
    }
    // Old files list their weights among the inputs.
    let inputs = file.inputs.iter().map(|input| input.name.as_str());
    let inputs: Vec<&str> = inputs.filter(|name| !values.contains_key(name)).collect();
    let ([input], [output]) = (&inputs[..], &file.outputs[..]) else {
        let (inputs, outputs) = (inputs.len(), file.outputs.len());
        return Err(invalid!(
            "it has {inputs} inputs and {outputs} outputs; it must have one of each"
        ));
    };
    // Constants first, since the first convolution's weights tell what the network takes.
    let mut rest = Vec::new();
    for node in &file.nodes {
        let is_constant = |name: &String| values.contains_key(name.as_str());
        if reader(node).is_none() && node.inputs.iter().all(is_constant) {
            define(&mut values, node, |operator| operator.named_value())?;
        } else {
            rest.push(node);
        }
    }
    let first = rest.iter().find(|node| node.kind == "Conv");
    let weights =
        first.and_then(|first| values.get(first.inputs.get(1)?.as_str())?.constant().ok());
    let channels = weights.and_then(|weights| weights.shape.get(1));
    let mut graph =
        Builder::new(*channels.ok_or_else(|| invalid!("it has no convolution with weights"))?)?;
    values.insert(input, Value::Picture(graph.input()));
    for node in rest {
        define(&mut values, node, |operator| match reader(node) {
            Some(read) => read(&mut graph, operator).map(Value::Picture),
            None => operator.named_value(),
        })?;
    }
    let result = values.get(output.name.as_str());
    graph.finish(result.ok_or_else(|| invalid!("nothing makes its output"))?.picture()?)
}

/// Gives the node's output its value.
fn define<'a>(
    values: &mut HashMap<&'a str, Value>,
    node: &'a Node,
    read: impl FnOnce(&Operator) -> Result<Value>,
) -> Result<()> {
    let output = node.outputs.first().map_or("", String::as_str);
    let value = read(&Operator { node, values })
        .map_err(|error| error.about(format_args!("the {} that makes '{output}'", node.kind)))?;
    values.insert(output, value);
    Ok(())
}

fn tensor(stored: &StoredTensor) -> Result<Tensor> {
    ensure!(
        !stored.is_external,
        "weights in a file of their own are not supported; export the model as one file"
    );
    let float_type = float_type(stored.data_type)?;
    let values = match (&stored.bytes, float_type) {
        (Some(bytes), _) => float_type.decode(bytes),
        (None, FloatType::F32) => stored.floats.clone(),
        (None, FloatType::F64) => stored.doubles.iter().map(|value| *value as f32).collect(),
        (None, FloatType::F16 | FloatType::Bf16) => {
            let bytes = stored.halves.iter().flat_map(|bits| (*bits as u16).to_le_bytes());
            float_type.decode(&bytes.collect::<Vec<u8>>())
        }
    };
    let shape = stored.shape.iter().map(|len| usize::try_from(*len).unwrap_or(usize::MAX));
    Tensor::new(shape.collect(), values)
}

/// By ONNX's numbers for its types.
fn float_type(data_type: i64) -> Result<FloatType> {
    match data_type {
        1 => Ok(FloatType::F32),
        10 => Ok(FloatType::F16),
        11 => Ok(FloatType::F64),
        16 => Ok(FloatType::Bf16),
        2..=7 | 12 | 13 => Err(unsupported_type(format_args!("integer"))),
        other => Err(unsupported_type(format_args!("number {other}"))),
    }
}

/// A node, and the values before it.
struct Operator<'a> {
    node: &'a Node,
    values: &'a HashMap<&'a str, Value>,
}

impl Operator<'_> {
    /// An input with no name is left out.
    fn optional(&self, index: usize) -> Result<Option<&Value>> {
        let name = self.node.inputs.get(index).filter(|name| !name.is_empty());
        let value = |name: &String| {
            self.values
                .get(name.as_str())
                .ok_or_else(|| invalid!("nothing before it makes '{name}'"))
        };
        name.map(value).transpose()
    }

    fn input(&self, index: usize) -> Result<&Value> {
        self.optional(index)?.ok_or_else(|| invalid!("it has too few inputs"))
    }

    fn picture(&self) -> Result<Id> {
        self.input(0)?.picture()
    }

    /// An optional input's values.
    fn constant(&self, index: usize) -> Result<Option<&[f32]>> {
        self.optional(index)?.map(|value| Ok(&value.constant()?.values[..])).transpose()
    }

    fn attribute(&self, name: &str) -> Option<&Attribute> {
        self.node.attributes.iter().find(|attribute| attribute.name == name)
    }

    fn float(&self, name: &str, default: f32) -> f32 {
        self.attribute(name).map_or(default, |attribute| attribute.float.unwrap_or(0.0))
    }

    fn integer(&self, name: &str, default: i64) -> i64 {
        self.attribute(name).map_or(default, |attribute| attribute.integer)
    }

    fn integers(&self, name: &str) -> &[i64] {
        self.attribute(name).map_or(&[], |attribute| &attribute.integers)
    }

    fn text<'t>(&'t self, name: &str, default: &'t str) -> &'t str {
        self.attribute(name).map_or(default, |attribute| {
            str::from_utf8(&attribute.text).unwrap_or("a damaged word")
        })
    }

    fn block_size(&self) -> usize {
        usize::try_from(self.integer("blocksize", 0)).unwrap_or(0)
    }

    fn arithmetic(&self, graph: &mut Builder, arithmetic: Arithmetic) -> Result<Id> {
        arithmetic.apply(graph, self.input(0)?, self.input(1)?)
    }

    /// For one of [`NAMING`]. A cast between floats changes nothing, since all work is in f32.
    fn named_value(&self) -> Result<Value> {
        match (self.node.kind.as_str(), &self.node.attributes[..]) {
            ("Constant", [Attribute { tensor: Some(stored), .. }]) => Ok(tensor(stored)?.into()),
            ("Constant", [Attribute { float: Some(value), .. }]) => {
                Ok(Tensor::scalar(*value).into())
            }
            ("Constant", [Attribute { floats, .. }]) if !floats.is_empty() => {
                Ok(Tensor::new(vec![floats.len()], floats.clone())?.into())
            }
            ("Constant", _) => Err(invalid!("only constants of floats are supported")),
            ("Cast", _) => float_type(self.integer("to", 0)).and(self.input(0).cloned()),
            _ => self.input(0).cloned(),
        }
    }
}

fn conv(graph: &mut Builder, node: &Operator) -> Result<Id> {
    ensure!(node.integer("group", 1) == 1, "groups are not supported");
    for name in ["strides", "dilations"] {
        let steps = node.integers(name);
        ensure!(steps.iter().all(|step| *step == 1), "{name} of {steps:?} are not supported");
    }
    let Tensor { shape, values } = node.input(1)?.constant()?.clone();
    let convolution = Convolution::new(&shape, values, node.constant(2)?.map(Vec::from))?;
    let radius = convolution.size as i64 / 2;
    let pads = node.integers("pads");
    let is_same = node.text("auto_pad", "").starts_with("SAME");
    ensure!(
        is_same || pads == [radius; 4] || pads.is_empty() && radius == 0,
        "pads of {pads:?} are not supported; they must keep the picture's size"
    );
    graph.convolve(node.picture()?, convolution)
}

fn concat(graph: &mut Builder, node: &Operator) -> Result<Id> {
    ensure!([1, -3].contains(&node.integer("axis", 1)), "only channels can be joined");
    let parts = (0..node.node.inputs.len()).map(|index| node.input(index)?.picture());
    graph.join(&parts.collect::<Result<Vec<_>>>()?)
}

/// The limits are attributes in old files, and inputs in new ones.
fn clip(graph: &mut Builder, node: &Operator) -> Result<Id> {
    let limit = |index: usize, name: &str, default: f32| match node.constant(index)? {
        None => Ok(node.float(name, default)),
        Some([value]) => Ok(*value),
        Some(_) => Err(invalid!("its {name} is not one number")),
    };
    graph.clip(node.picture()?, limit(1, "min", f32::MIN)?, limit(2, "max", f32::MAX)?)
}

fn resize(graph: &mut Builder, node: &Operator) -> Result<Id> {
    // Before version 11 there is no region, and only one way to place the pixels.
    let is_old = node.node.inputs.len() <= 2;
    let listed = node.attribute("scales").map(|attribute| &attribute.floats[..]);
    let scales = node.constant(if is_old { 1 } else { 2 })?.or(listed).unwrap_or_default();
    let factor = match *scales {
        [1.0, 1.0, down, across] if down == across => f64::from(across),
        _ => {
            return Err(invalid!(
                "the scales {scales:?} are not supported; both sides must have one factor"
            ));
        }
    };
    for name in ["antialias", "exclude_outside"] {
        ensure!(node.integer(name, 0) == 0, "{name} is not supported");
    }
    let mode = node.text("mode", "nearest");
    let placing = node
        .text("coordinate_transformation_mode", if is_old { "asymmetric" } else { "half_pixel" });
    let rounding = node.text("nearest_mode", if is_old { "floor" } else { "round_prefer_floor" });
    let is_centred = ["half_pixel", "pytorch_half_pixel"].contains(&placing);
    // For a whole factor, these repeat each pixel.
    let repeats = is_centred && rounding.starts_with("round")
        || (placing, rounding) == ("tf_half_pixel_for_nn", "floor");
    let interpolation = match mode {
        "nearest" if (placing, rounding) == ("asymmetric", "floor") => Interpolation::Nearest,
        "nearest" if repeats && factor.fract() == 0.0 => Interpolation::Nearest,
        "nearest" => {
            return Err(invalid!("nearest with {placing} and {rounding} is not supported"));
        }
        "linear" if is_centred => Interpolation::Kernel(Kernel::LINEAR),
        "cubic" if is_centred => {
            Interpolation::Kernel(Kernel::keys(node.float("cubic_coeff_a", -0.75).into())?)
        }
        _ => return Err(invalid!("{mode} with {placing} is not supported")),
    };
    graph.resize(node.picture()?, factor, interpolation)
}
