//! Learned upscaling as plain data: the networks, and the job around them. Knows no back end.
//!
//! `docs/models.md` has the formulas.

mod compose;
mod network;
mod upscale;

pub(crate) use compose::{
    ALPHA_LIMIT, CHROMA_DAMPING, COLOUR_LIMIT, DETAIL_DAMPING, LUMA, LastChannel, SMOOTH_TAPS,
    smooth_weights,
};
pub(crate) use network::{BuiltIn, Layer, MOST_SCALE};
pub(crate) use upscale::Upscale;
