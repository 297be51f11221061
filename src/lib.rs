//! respline
#![deny(unsafe_code)]
#![warn(missing_docs, missing_debug_implementations)]

mod affine;
mod cpu;
mod curve;
mod difference;
mod engine;
mod error;
#[cfg(feature = "files")]
pub mod files;
mod gpu;
mod kernel;
mod limits;
mod raster;
mod reference;
mod signal;

pub use affine::Affine;
pub use cpu::InstructionSet;
pub use curve::{
    Cap, Curve, Curves, Join, Polylines, SlopeKind, SlopeSpline, Stroke, StrokeVertex, Tessellate,
};
pub use difference::Difference;
#[cfg(feature = "image")]
pub use engine::resize;
pub use engine::{Backend, Engine, ResizePlan, Stream};
pub use error::{Error, Result};
pub use gpu::{Gpu, GpuCurves, GpuImage, GpuResize, GpuStatus, GpuStrokes, adapters};
#[cfg(feature = "image")]
pub use image;
pub use kernel::{Edge, FourPointCubic, Kernel, PhaseTable};
pub use limits::Limits;
pub use raster::{
    Alpha, Filter, Fit, Image, ImageView, ImageViewMut, Light, Resize, Sample, Transfer, Warp,
};
pub use signal::{Interpolant, Method, Outside, Resample, Signal};
pub use wgpu;
