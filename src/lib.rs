//! Resamples images and signals, and tessellates curves, in WGSL compute shaders or with SIMD. A
//! plain f64 reference can check every result.
//!
//! | To | Start at |
//! |---|---|
//! | Resize an image | [`Engine::resize`], [`Resize`]; many times, [`Engine::plan_resize`] |
//! | Upscale with a learned model | [`Resize::model`]; with one from a file, [`Network`] |
//! | Rotate, shear, or read at any point | [`Engine::warp`], [`Engine::read_image`] |
//! | Resample a signal | [`Engine::resample`], [`Engine::stream`], [`Engine::read_signal`] |
//! | Interpolate a table | [`Interpolant`] |
//! | Turn curves into polylines or triangles | [`Curve`], [`Engine::tessellate`], [`Engine::stroke_mesh`] |
//! | Measure curves, and find points on them | [`Curves::lengths`], [`Curves::at_distances`], [`Curves::nearest`] |
//! | Paint strokes and fills in your renderer | [`Scene`], [`Gpu::painter`] |
//! | Record into your own encoder | [`Gpu::plan_resize`], [`Gpu::plan_mips`], [`Gpu::plan_curves`], [`Gpu::plan_stroke_mesh`] |
//! | End a long job from another thread | [`Stop`] |
//! | Prove and time a GPU; score one image against another | [`Check`]; [`Similarity`] |
//!
//! ```
//! use respline::{Backend, Engine, ImageView, Resize};
//! let engine = Engine::new(Backend::Auto)?;
//! let pixels = vec![200_u8; 64 * 48 * 3];
//! let large = engine.resize(ImageView::new(&pixels, 64, 48, 3)?, &Resize::scale(4.0))?;
//! assert_eq!((large.width(), large.samples()[0]), (256, 200));
//! # Ok::<(), respline::Error>(())
//! ```
//!
//! # Features
//!
//! - `image`: calls that take the `image` crate's buffers, with no codec.
//! - `files`: the module of that name, for batches of image files, and JSON, SVG and CSV.
//! - `networks`: loading a [`Network`], with no image codec.
//! - `polygons`: triangles of fills, outlines of strokes, and offsets. `files` includes it.
//! - `cli`: all of those, and the `respline` command.
//! - `avif`, `heic` and `jxl`: `files` with those codecs. They and `cli` are the default.
//! - `kurbo` and `lyon`: calls that add those crates' paths to [`Curves`].
//! - `wgpu-30`: the API takes wgpu 30's types in place of 31's, as Bevy, egui and Vello need.

#![deny(unsafe_code)]
#![warn(missing_docs, missing_debug_implementations)]

#[cfg(feature = "wgpu-30")]
pub extern crate wgpu_30 as wgpu;
#[cfg(not(feature = "wgpu-30"))]
pub extern crate wgpu_31 as wgpu;

mod affine;
mod cache_line;
mod check;
mod cpu;
mod curve;
mod difference;
mod engine;
mod error;
#[cfg(feature = "files")]
pub mod files;
mod gpu;
mod json;
mod kernel;
mod limits;
mod model;
mod network;
mod paint;
mod parallel;
#[cfg(feature = "polygons")]
mod polygon;
mod raster;
mod reference;
mod signal;
mod similarity;
mod stop;

pub use affine::Affine;
pub use check::{Check, CheckReport, JobReport};
pub use cpu::InstructionSet;
pub use curve::{
    Cap, Coordinate, Curve, CurvePoint, Curves, Join, PathBuilder, Polylines, SlopeKind,
    SlopeSpline, Stroke, StrokeMesh, StrokeVertex, Tessellate,
};
pub use difference::Difference;
#[cfg(feature = "image")]
pub use engine::resize;
pub use engine::{Backend, Engine, ResizePlan, Stream};
pub use error::{Error, Result};
pub use gpu::{
    Gpu, GpuCurves, GpuImage, GpuMips, GpuResize, GpuStatus, GpuStrokeMesh, GpuStrokes,
    PaintStatistics, PaintTarget, Painter, adapters, adapters_async,
};
#[cfg(feature = "image")]
pub use image;
pub use kernel::{Edge, FourPointCubic, Kernel, PhaseTable};
pub use limits::Limits;
pub use network::{Network, Precision};
pub use paint::{Colour, FillRule, Outline, Scene, Style, Units, View};
#[cfg(feature = "polygons")]
pub use polygon::FillMesh;
pub use raster::{
    Alpha, Filter, Fit, Image, ImageView, ImageViewMut, Light, Model, Resize, Sample, Transfer,
    Warp,
};
pub use signal::{Interpolant, Method, Outside, Resample, Signal};
pub use similarity::Similarity;
pub use stop::Stop;

/// The snippets in the README and the manual run as tests.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/curves.md")]
#[doc = include_str!("../docs/devices.md")]
#[doc = include_str!("../docs/internals.md")]
#[doc = include_str!("../docs/networks.md")]
#[doc = include_str!("../docs/renderer.md")]
#[doc = include_str!("../docs/signals.md")]
struct Snippets;
