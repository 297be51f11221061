//! Named weights, from PyTorch's containers and from safetensors.

use super::numbers::{FloatType, Tensor, count, unsupported_type};
use crate::Result;
use crate::error::invalid;
use crate::network::graph::Convolution;
use pytorch_reader::{DType, PytorchReader};
use safetensors::{Dtype, SafeTensors};
use std::collections::BTreeMap;

/// A tensor is read only when it is taken.
struct Stored<'a> {
    shape: Vec<usize>,
    read: Box<dyn Fn() -> Result<Vec<f32>> + 'a>,
}

pub(super) struct StateDict<'a>(BTreeMap<String, Stored<'a>>);

impl<'a> StateDict<'a> {
    pub fn of_pytorch(bytes: &[u8]) -> Result<Self> {
        fn damaged(error: impl std::fmt::Display) -> crate::Error {
            invalid!("the PyTorch file is damaged, cut or not of weights: {error}")
        }
        let stored = |(key, tensor): (String, pytorch_reader::Tensor)| {
            let shape = tensor.shape().to_vec();
            let read = move || {
                let float_type = match tensor.dtype() {
                    DType::F16 => FloatType::F16,
                    DType::BF16 => FloatType::Bf16,
                    DType::F32 => FloatType::F32,
                    DType::F64 => FloatType::F64,
                    other => return Err(unsupported_type(other)),
                };
                Ok(float_type.decode(&tensor.read().map_err(damaged)?))
            };
            (key, Stored { shape, read: Box::new(read) })
        };
        let reader = PytorchReader::from_bytes(bytes.to_vec(), None).map_err(damaged)?;
        Ok(Self(reader.into_tensors().into_iter().map(stored).collect()))
    }

    pub fn of_safetensors(bytes: &'a [u8]) -> Result<Self> {
        let stored = |(key, tensor): (String, safetensors::tensor::TensorView<'a>)| {
            let shape = tensor.shape().to_vec();
            let read = move || {
                let float_type = match tensor.dtype() {
                    Dtype::F16 => FloatType::F16,
                    Dtype::BF16 => FloatType::Bf16,
                    Dtype::F32 => FloatType::F32,
                    Dtype::F64 => FloatType::F64,
                    other => return Err(unsupported_type(other)),
                };
                Ok(float_type.decode(tensor.data()))
            };
            (key, Stored { shape, read: Box::new(read) })
        };
        let file = SafeTensors::deserialize(bytes)
            .map_err(|error| invalid!("the safetensors file is damaged or cut: {error}"))?;
        Ok(Self(file.tensors().into_iter().map(stored).collect()))
    }

    /// Those that have not been taken.
    pub fn keys(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    /// The keys that have this prefix, without it.
    pub fn under(self, prefix: &str) -> Self {
        let inside = |(key, stored): (String, _)| Some((key.strip_prefix(prefix)?.into(), stored));
        Self(self.0.into_iter().filter_map(inside).collect())
    }

    /// Whether it has the layer of this name.
    pub fn has(&self, layer: &str) -> bool {
        self.0.contains_key(&format!("{layer}.weight"))
    }

    /// Drops a key or a whole layer, and says whether it was there.
    pub fn remove(&mut self, name: &str) -> bool {
        let keys = [name.into(), format!("{name}.weight"), format!("{name}.bias")];
        keys.iter().filter_map(|key| self.0.remove(key)).count() > 0
    }

    pub fn take(&mut self, key: &str) -> Result<Tensor> {
        let Stored { shape, read } =
            self.0.remove(key).ok_or_else(|| invalid!("'{key}' is missing"))?;
        let tensor = count(&shape).and_then(|_| Tensor::new(shape, read()?));
        tensor.map_err(|error| error.about(key))
    }

    pub fn convolution(&mut self, layer: &str) -> Result<Convolution> {
        let Tensor { shape, values } = self.take(&format!("{layer}.weight"))?;
        let bias = format!("{layer}.bias");
        let bias = self.0.contains_key(&bias).then(|| self.take(&bias)).transpose()?;
        Convolution::new(&shape, values, bias.map(|bias| bias.values))
            .map_err(|error| error.about(layer))
    }
}
