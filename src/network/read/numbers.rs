//! Weights as they are stored.

use crate::Result;
use crate::error::{ensure, invalid};
use crate::network::builder::MOST_WEIGHTS;
use half::{bf16, f16};

#[derive(Clone, Copy)]
pub(super) enum FloatType {
    F16,
    Bf16,
    F32,
    F64,
}

impl FloatType {
    pub fn bytes(self) -> usize {
        match self {
            Self::F16 | Self::Bf16 => 2,
            Self::F32 => 4,
            Self::F64 => 8,
        }
    }

    /// From little-endian bytes.
    pub fn decode(self, bytes: &[u8]) -> Vec<f32> {
        fn each<const N: usize>(bytes: &[u8], decode: impl Fn([u8; N]) -> f32) -> Vec<f32> {
            bytes.as_chunks().0.iter().copied().map(decode).collect()
        }
        match self {
            Self::F16 => each(bytes, |bytes| f16::from_le_bytes(bytes).to_f32()),
            Self::Bf16 => each(bytes, |bytes| bf16::from_le_bytes(bytes).to_f32()),
            Self::F32 => each(bytes, f32::from_le_bytes),
            Self::F64 => each(bytes, |bytes| f64::from_le_bytes(bytes) as f32),
        }
    }
}

pub(super) fn unsupported_type(name: impl std::fmt::Debug) -> crate::Error {
    invalid!("values of the type {name:?} are not supported; use f32, f16 or bf16")
}

/// The values in a tensor of this shape, which may be no more than a network's.
pub(super) fn count(shape: &[usize]) -> Result<usize> {
    let count = shape.iter().fold(1_usize, |count, len| count.saturating_mul(*len));
    ensure!(
        count <= MOST_WEIGHTS,
        "the shape {shape:?} is over the limit of {MOST_WEIGHTS} weights"
    );
    Ok(count)
}

#[derive(Clone)]
pub(super) struct Tensor {
    pub shape: Vec<usize>,
    pub values: Vec<f32>,
}

impl Tensor {
    pub fn new(shape: Vec<usize>, values: Vec<f32>) -> Result<Self> {
        let found = values.len();
        ensure!(found == count(&shape)?, "a tensor of the shape {shape:?} has {found} values");
        Ok(Self { shape, values })
    }

    pub fn scalar(value: f32) -> Self {
        Self { shape: Vec::new(), values: vec![value] }
    }

    /// Its values, if they are the same all over a picture that it is broadcast to.
    pub fn by_channel(&self) -> Result<&[f32]> {
        let is_flat = |(axis, len): (usize, &usize)| *len == 1 || axis == 2;
        ensure!(
            self.shape.iter().rev().enumerate().all(is_flat),
            "a constant of the shape {:?} is not supported; it must have one value, or one for each channel",
            self.shape
        );
        Ok(&self.values)
    }
}
