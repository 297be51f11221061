//! ncnn's graphs: a `.param` with a line of text for each layer, and a `.bin` with their weights in turn.

use super::arithmetic::{Arithmetic, Value};
use super::numbers::{FloatType, Tensor, count};
use crate::error::{ensure, invalid};
use crate::network::builder::Builder;
use crate::network::graph::{Convolution, Graph, Id, Interpolation, Order};
use crate::{Kernel, Result};
use std::collections::HashMap;

pub(super) const MAGIC: &str = "7767517";
/// ESRGAN's has 170 kB.
const MOST_TEXT_BYTES: usize = 4 << 20;

pub(super) fn read(param: &[u8], bin: &[u8]) -> Result<Graph> {
    ensure!(
        param.len() <= MOST_TEXT_BYTES,
        "a .param may have at most {} MiB",
        MOST_TEXT_BYTES >> 20
    );
    let (text, ..) = encoding_rs::UTF_8.decode(param);
    let mut lines = text.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty());
    ensure!(lines.next() == Some(MAGIC), "it is not ncnn's .param, which begins {MAGIC}");
    let count = lines.next().and_then(|line| line.split_whitespace().next()?.parse::<usize>().ok());
    let layers = lines.map(Line::parse).collect::<Result<Vec<_>>>()?;
    ensure!(
        count == Some(layers.len()),
        "the .param is damaged or cut: it has {} layers, and says otherwise",
        layers.len()
    );

    let first = layers.iter().find(|layer| layer.kind == "Convolution");
    let mut graph =
        Builder::new(first.ok_or_else(|| invalid!("it has no convolution"))?.filter_shape()?[1])?;
    let inputs = layers.iter().filter(|layer| layer.kind == "Input").count();
    ensure!(inputs == 1, "it has {inputs} inputs; it must have one");
    let mut bin = Weights(bin);
    // A blob is read once: a Split stands wherever two layers want it.
    let mut blobs: HashMap<&str, Value> = HashMap::new();
    for line in &layers {
        let mut read = || {
            let take = |name: &&str| {
                blobs.remove(*name).ok_or_else(|| invalid!("nothing before it makes '{name}'"))
            };
            let inputs = line.inputs.iter().map(take).collect::<Result<Vec<_>>>()?;
            line.read(&mut graph, &inputs, &mut bin)
        };
        let value = read()
            .map_err(|error| error.about(format_args!("the {} '{}'", line.kind, line.name)))?;
        blobs.extend(line.outputs.iter().map(|name| (*name, value.clone())));
    }
    ensure!(bin.0.is_empty(), "the .bin is not this .param's: {} bytes are left over", bin.0.len());
    match Vec::from_iter(blobs.values())[..] {
        [output] => graph.finish(output.picture()?),
        _ => Err(invalid!("it has {} outputs; it must have one", blobs.len())),
    }
}

/// What is left of the `.bin`.
struct Weights<'a>(&'a [u8]);

impl<'a> Weights<'a> {
    /// Each run is padded to whole words.
    fn bytes(&mut self, len: usize) -> Result<&'a [u8]> {
        let padded = self.0.split_off(..len.next_multiple_of(4));
        Ok(&padded.ok_or_else(|| invalid!("the .bin is cut, or is not this .param's"))?[..len])
    }

    fn of_type(&mut self, float_type: FloatType, shape: &[usize]) -> Result<Vec<f32>> {
        Ok(float_type.decode(self.bytes(count(shape)? * float_type.bytes())?))
    }

    fn plain(&mut self, shape: &[usize]) -> Result<Vec<f32>> {
        self.of_type(FloatType::F32, shape)
    }

    /// After a word that gives their type.
    fn tagged(&mut self, shape: &[usize]) -> Result<Vec<f32>> {
        match self.bytes(4)? {
            [0, 0, 0, 0] | [0x56, 0xc0, 0x02, 0x00] => self.plain(shape),
            [0x47, 0x6b, 0x30, 0x01] => self.of_type(FloatType::F16, shape),
            _ => Err(invalid!(
                "its weights are quantised, which is not supported; or the .bin is not this .param's"
            )),
        }
    }
}

/// A layer, as in `Convolution name 1 1 input output 0=64 1=3 -23310=1,0.2`.
struct Line<'a> {
    kind: &'a str,
    name: &'a str,
    inputs: Vec<&'a str>,
    outputs: Vec<&'a str>,
    /// The text of each, by its number.
    settings: HashMap<i32, &'a str>,
}

impl<'a> Line<'a> {
    fn parse(line: &'a str) -> Result<Self> {
        /// A list's number is taken from this, and its length comes first.
        const LIST: i32 = -23300;
        let setting = |word: &'a str| {
            let (key, text) = word.split_once('=').filter(|(_, text)| !text.is_empty())?;
            match key.parse::<i32>().ok()? {
                key @ ..=LIST => {
                    Some((LIST - key, text.split_once(',').map_or("", |(_, list)| list)))
                }
                key => Some((key, text)),
            }
        };
        let parse = || {
            let words: Vec<&str> = line.split_whitespace().collect();
            let [kind, name, inputs, outputs, rest @ ..] = &words[..] else { return None };
            let (inputs, rest) = rest.split_at_checked(inputs.parse().ok()?)?;
            let (outputs, rest) = rest.split_at_checked(outputs.parse().ok()?)?;
            let settings = rest.iter().copied().map(setting).collect::<Option<_>>()?;
            Some(Self { kind, name, inputs: inputs.to_vec(), outputs: outputs.to_vec(), settings })
        };
        parse().ok_or_else(|| invalid!("the .param is damaged or cut at '{line:.60}'"))
    }

    fn list<T: std::str::FromStr>(&self, key: i32) -> Result<Vec<T>> {
        let text = self.settings.get(&key).copied().unwrap_or_default();
        let numbers = text.split_terminator(',').map(|number| number.parse().ok());
        numbers.collect::<Option<_>>().ok_or_else(|| invalid!("{key}={text:.60} cannot be read"))
    }

    fn get<T: std::str::FromStr>(&self, key: i32, default: T) -> Result<T> {
        Ok(self.list(key)?.into_iter().next().unwrap_or(default))
    }

    /// Fails unless each of these settings has its default.
    fn refuse(&self, keys: &[i32], default: f32, what: &str) -> Result<()> {
        for key in keys {
            ensure!(self.get(*key, default)? == default, "{what} is not supported");
        }
        Ok(())
    }

    fn read(&self, graph: &mut Builder, inputs: &[Value], bin: &mut Weights) -> Result<Value> {
        let pictures = || inputs.iter().map(Value::picture).collect::<Result<Vec<_>>>();
        let picture = || match inputs {
            [only] => only.picture(),
            _ => Err(invalid!("{} inputs are not supported", inputs.len())),
        };
        let order = || {
            Result::<_>::Ok(if self.get(1, 0)? == 0 { Order::ByChannel } else { Order::ByPixel })
        };
        let result = match self.kind {
            "BinaryOp" => self.binary(graph, inputs),
            "Clip" => graph.clip(picture()?, self.get(0, f32::MIN)?, self.get(1, f32::MAX)?),
            "Concat" => {
                self.refuse(&[0], 0.0, "joining rows or columns")?;
                graph.join(&pictures()?)
            }
            "Convolution" => self.convolution(graph, picture()?, bin),
            "Eltwise" => self.elementwise(graph, &pictures()?),
            "Input" => Ok(graph.input()),
            "Interp" => self.resize(graph, picture()?),
            "MemoryData" => return self.constant(bin).map(Value::from),
            "PReLU" => graph.rectify(picture()?, &bin.plain(&[self.get(0, 0)?])?),
            "PixelShuffle" => graph.shuffle(picture()?, self.get(0, 1)?, order()?),
            "ReLU" => graph.rectify(picture()?, &[self.get(0, 0.0)?]),
            "Reorg" => graph.unshuffle(picture()?, self.get(0, 1)?, order()?),
            "Sigmoid" => graph.sigmoid(picture()?),
            "Split" | "Noop" if inputs.len() == 1 => return Ok(inputs[0].clone()),
            "Swish" => graph.silu(picture()?),
            _ => Err(invalid!("this kind of layer is not supported")),
        };
        result.map(Value::Picture)
    }

    /// Outputs, inputs, rows and columns.
    fn filter_shape(&self) -> Result<[usize; 4]> {
        let (outputs, columns) = (self.get(0, 0)?, self.get(1, 0)?);
        let rows = self.get(11, columns)?;
        let total: usize = self.get(6, 0)?;
        let of_an_input = count(&[outputs, rows, columns])?;
        ensure!(
            total > 0 && total.is_multiple_of(of_an_input),
            "{total} weights do not make {outputs} filters of {columns}×{rows}"
        );
        Ok([outputs, total / of_an_input, rows, columns])
    }

    fn convolution(&self, graph: &mut Builder, input: Id, bin: &mut Weights) -> Result<Id> {
        /// The two ways to ask for the padding that keeps the size.
        const SAME: [i64; 2] = [-233, -234];
        self.refuse(&[2, 12], 1.0, "dilation")?;
        self.refuse(&[3, 13], 1.0, "a stride")?;
        self.refuse(&[8], 0.0, "quantisation")?;
        self.refuse(&[18], 0.0, "padding with other than zeros")?;
        let shape = self.filter_shape()?;
        let left = self.get(4, 0)?;
        let top = self.get(14, left)?;
        let pads = [left, top, self.get(15, left)?, self.get(16, top)?];
        ensure!(
            SAME.contains(&left) || pads == [shape[3] as i64 / 2; 4],
            "pads of {pads:?} are not supported; they must keep the picture's size"
        );
        let weights = bin.tagged(&shape)?;
        let bias = (self.get(5, 0)? != 0).then(|| bin.plain(&shape[..1])).transpose()?;
        let convolved = graph.convolve(input, Convolution::new(&shape, weights, bias)?)?;
        match (self.get(9, 0)?, &self.list(10)?[..]) {
            (0, _) => Ok(convolved),
            (1, _) => graph.rectify(convolved, &[0.0]),
            (2, [slope]) => graph.rectify(convolved, &[*slope]),
            (3, [low, high]) => graph.clip(convolved, *low, *high),
            (4, _) => graph.sigmoid(convolved),
            (other, _) => Err(invalid!("the activation 9={other} is not supported")),
        }
    }

    fn binary(&self, graph: &mut Builder, inputs: &[Value]) -> Result<Id> {
        let scalar = Value::from(Tensor::scalar(self.get(2, 0.0)?));
        let (left, right) = match (inputs, self.get(1, 0)?) {
            ([left, right], 0) => (left, right),
            ([left], 1) => (left, &scalar),
            _ => return Err(invalid!("it has {} inputs", inputs.len())),
        };
        match self.get(0, 0)? {
            0 => Arithmetic::Add.apply(graph, left, right),
            1 => Arithmetic::Subtract.apply(graph, left, right),
            2 => Arithmetic::Multiply.apply(graph, left, right),
            3 => Arithmetic::Divide.apply(graph, left, right),
            7 => Arithmetic::Subtract.apply(graph, right, left),
            other => Err(invalid!("the operation 0={other} is not supported")),
        }
    }

    fn elementwise(&self, graph: &mut Builder, inputs: &[Id]) -> Result<Id> {
        let mut weights = self.list(1)?;
        if weights.is_empty() {
            weights = vec![1.0; inputs.len()];
        }
        ensure!(
            inputs.len() >= 2 && weights.len() == inputs.len(),
            "it has {} inputs and {} factors",
            inputs.len(),
            weights.len()
        );
        let (mut result, mut own_weight) = (inputs[0], weights[0]);
        for (input, weight) in inputs.iter().zip(weights).skip(1) {
            result = match self.get(0, 0)? {
                0 => graph.product([result, *input])?,
                1 => graph.sum([result, *input], [own_weight, weight])?,
                other => return Err(invalid!("the operation 0={other} is not supported")),
            };
            own_weight = 1.0;
        }
        Ok(result)
    }

    fn resize(&self, graph: &mut Builder, input: Id) -> Result<Id> {
        self.refuse(&[3, 4, 5], 0.0, "resizing to a fixed size")?;
        self.refuse(&[6], 0.0, "aligning the corners")?;
        let factor: f64 = self.get(1, 1.0)?;
        ensure!(self.get(2, 1.0)? == factor, "both sides must have one factor");
        let interpolation = match self.get(0, 0)? {
            1 => Interpolation::Nearest,
            2 => Interpolation::Kernel(Kernel::LINEAR),
            3 => Interpolation::Kernel(Kernel::keys(-0.75)?),
            other => return Err(invalid!("the interpolation 0={other} is not supported")),
        };
        graph.resize(input, factor, interpolation)
    }

    fn constant(&self, bin: &mut Weights) -> Result<Tensor> {
        self.refuse(&[11], 0.0, "a constant with a depth")?;
        // Unlike NumPy, ncnn lines a shorter shape up with the channels.
        let sides = [self.get(2, 0)?, self.get(1, 0)?, self.get(0, 0)?];
        let shape: Vec<usize> =
            sides.into_iter().filter(|len| *len > 0).chain([1; 3]).take(3).collect();
        let values = if self.get(21, 1)? == 0 { bin.tagged(&shape) } else { bin.plain(&shape) };
        Tensor::new(shape, values?)
    }
}
