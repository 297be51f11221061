//! Networks from files as plain data: the graph, its layers, and the order of their work. Knows no back end.
//!
//! `docs/networks.md` has the formulas.

// Without the feature, only the check builds a graph.
#![cfg_attr(not(feature = "networks"), allow(dead_code))]

pub(crate) mod builder;
mod fuse;
pub(crate) mod graph;
pub(crate) mod job;
pub(crate) mod layer;
pub(crate) mod layout;
#[cfg(feature = "networks")]
mod read;
pub(crate) mod schedule;

use crate::Result;
use crate::error::invalid;
use graph::Graph;
use layer::Layer;
use std::any::Any;
use std::fmt;
use std::str::FromStr;
use std::sync::{Arc, OnceLock};

/// An upscaling network from a file: Compact, ESRGAN or SPAN, or a graph of ONNX or ncnn. Load it
/// once, and give it to [`Resize::network`](crate::Resize::network). Clones share its weights.
///
/// It displays as its kind, scale and size.
///
/// ```no_run
/// use respline::{Backend, Engine, Image, Network, Resize};
/// let network = Network::load("realesr-general-x4v3.pth")?;
/// let resize = Resize::scale(network.scale().into()).network(&network);
/// let large = Engine::new(Backend::Auto)?.resize(Image::<u8>::new(64, 48, 3)?.view(), &resize)?;
/// # Ok::<(), respline::Error>(())
/// ```
#[derive(Clone)]
pub struct Network(pub(crate) Arc<Loaded>);

pub(crate) struct Loaded {
    kind: &'static str,
    pub graph: Graph,
    pub layers: Vec<Layer>,
    /// The weights as `cpu` rearranges them, for vectors of 4, 8 and 16 floats.
    pub rearranged: [OnceLock<Box<dyn Any + Send + Sync>>; 3],
}

impl Network {
    pub(crate) fn new(kind: &'static str, graph: Graph) -> Self {
        let layers = fuse::fuse(&graph);
        Self(Arc::new(Loaded { kind, graph, layers, rearranged: Default::default() }))
    }

    /// What it multiplies both sides by. That is 1 for a network that only cleans a picture.
    pub fn scale(&self) -> u32 {
        self.0.graph.scale() as u32
    }

    /// The multiply-adds that its convolutions are defined by, for each pixel of the source.
    pub fn multiply_adds(&self) -> f64 {
        self.0.graph.multiply_adds()
    }

    /// A guess at the memory that its layers take on a picture this wide: a band, and the rows that each keeps.
    #[cfg(feature = "files")]
    pub(crate) fn working_bytes(&self, width: usize) -> usize {
        const BAND_BYTES: usize = 48 << 20;
        let layers = &self.0.layers;
        let kept = layers.iter().zip(layout::lags(layers, 0)).map(|(layer, lag)| {
            (lag.ahead - lag.kept) as usize * layer.density * layer.channels.len()
        });
        BAND_BYTES.saturating_add((size_of::<f32>() * kept.sum::<usize>()).saturating_mul(width))
    }
}

impl fmt::Display for Network {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Loaded { kind, graph, .. } = &*self.0;
        write!(f, "{kind}, {}×, {} weights", graph.scale(), graph.weight_count())
    }
}

impl fmt::Debug for Network {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Network({self})")
    }
}

/// How the GPU stores what passes between the layers of a [`Network`]. It parses from its name in lower case.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Precision {
    /// As f32.
    #[default]
    Full,
    /// As f16, which halves the bytes that are moved and has a wider bound. Sums are still made in f32.
    Half,
}

impl FromStr for Precision {
    type Err = crate::Error;

    fn from_str(text: &str) -> Result<Self> {
        match text {
            "full" => Ok(Self::Full),
            "half" => Ok(Self::Half),
            _ => Err(invalid!("unknown precision '{text}'; use full or half")),
        }
    }
}
