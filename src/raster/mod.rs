//! Images, and the options and plain data of the jobs on them. Knows no back end.

mod filter;
mod fixed_map;
mod format;
mod gather;
#[cfg(feature = "image")]
mod interop;
mod light;
mod model;
mod raw;
mod resize;
mod sample_type;
mod sampling;
mod separable;
mod tone;
mod turn;
mod view;
mod warp;

pub use filter::Filter;
pub(crate) use fixed_map::FixedMap;
pub use format::Alpha;
pub(crate) use format::Format;
pub(crate) use gather::{Footprint, Patch, Positions, scatter};
pub use light::{Light, Transfer};
pub(crate) use model::Learned;
pub use model::Model;
pub(crate) use raw::{Progress, Rect, Source, Target, TargetTile};
pub(crate) use resize::Geometry;
pub use resize::{Fit, Resize};
pub(crate) use sample_type::SampleType;
pub(crate) use sampling::{Sampling, Weights};
pub(crate) use separable::{Resampling, Separable};
pub(crate) use tone::{Lookup, Octaves, Tone, ToneMap};
pub(crate) use turn::Turn;
pub use view::{Image, ImageView, ImageViewMut, Sample};
pub use warp::Warp;
