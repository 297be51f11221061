//! Arithmetic on pictures and constants, as ONNX and ncnn both have it.

use super::numbers::Tensor;
use crate::Result;
use crate::error::invalid;
use crate::network::builder::Builder;
use crate::network::graph::Id;
use std::rc::Rc;

/// What a name in a graph's file stands for.
#[derive(Clone)]
pub(super) enum Value {
    Picture(Id),
    Constant(Rc<Tensor>),
}

impl From<Tensor> for Value {
    fn from(tensor: Tensor) -> Self {
        Self::Constant(Rc::new(tensor))
    }
}

impl Value {
    pub fn picture(&self) -> Result<Id> {
        let Self::Picture(id) = self else {
            return Err(invalid!("a constant stands in the place of a picture"));
        };
        Ok(*id)
    }

    pub fn constant(&self) -> Result<&Tensor> {
        let Self::Constant(tensor) = self else {
            return Err(invalid!("a picture stands in the place of a constant"));
        };
        Ok(tensor)
    }
}

#[derive(Clone, Copy)]
pub(super) enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
}

impl Arithmetic {
    pub fn apply(self, graph: &mut Builder, left: &Value, right: &Value) -> Result<Id> {
        use Value::{Constant, Picture};
        let each = |tensor: &Tensor, change: fn(f32) -> f32| -> Result<Vec<f32>> {
            Ok(tensor.by_channel()?.iter().copied().map(change).collect())
        };
        match (self, left, right) {
            (Self::Add, Picture(a), Picture(b)) => graph.sum([*a, *b], [1.0, 1.0]),
            (Self::Subtract, Picture(a), Picture(b)) => graph.sum([*a, *b], [1.0, -1.0]),
            (Self::Multiply, Picture(a), Picture(b)) => graph.product([*a, *b]),
            (Self::Add, Picture(id), Constant(c)) | (Self::Add, Constant(c), Picture(id)) => {
                graph.affine(*id, &[1.0], c.by_channel()?)
            }
            (Self::Subtract, Picture(id), Constant(c)) => {
                graph.affine(*id, &[1.0], &each(c, |c| -c)?)
            }
            (Self::Subtract, Constant(c), Picture(id)) => {
                graph.affine(*id, &[-1.0], c.by_channel()?)
            }
            (Self::Multiply, Picture(id), Constant(c))
            | (Self::Multiply, Constant(c), Picture(id)) => {
                graph.affine(*id, c.by_channel()?, &[0.0])
            }
            (Self::Divide, Picture(id), Constant(c)) => {
                graph.affine(*id, &each(c, f32::recip)?, &[0.0])
            }
            (Self::Divide, _, Picture(_)) => {
                Err(invalid!("dividing by a picture is not supported"))
            }
            (_, Constant(_), Constant(_)) => {
                Err(invalid!("arithmetic on two constants is not supported"))
            }
        }
    }
}
