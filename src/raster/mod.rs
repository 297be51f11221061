//! Images, and the options and plain data of the jobs on them. Knows no back end.

mod filter;
mod gather;
#[cfg(feature = "image")]
mod interop;
mod light;
mod plane;
mod resize;
mod separable;
mod tone;
mod view;
mod warp;

pub use filter::{Alpha, Filter};
pub(crate) use gather::{Footprint, MOST_REACH, Patch, Positions, Spot, scatter};
pub use light::{Light, Transfer};
pub(crate) use plane::{Format, Kind, Rect, Source, Target};
pub(crate) use resize::Geometry;
pub use resize::{Fit, Resize};
pub(crate) use separable::{Resampling, Separable};
pub(crate) use tone::{Lookup, Octaves, Tone, ToneMap};
pub use view::{Image, ImageView, ImageViewMut, Sample};
pub use warp::Warp;
