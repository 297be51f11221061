//! The tests that go through the public API, as one program: linking wgpu is slow.

mod bands;
mod check;
mod command;
mod curves;
mod gather;
mod json;
mod memory;
mod mips;
mod model_pictures;
mod models;
mod nurbs_and_arcs;
mod oracles;
mod painter_cameras;
mod painter_changes;
mod painter_pictures;
mod painter_zoom;
mod paths_and_slices;
mod recorded_resize;
mod recorded_warp;
// It spells out a descriptor of wgpu 31.
#[cfg(not(feature = "wgpu-30"))]
mod released_api;
mod released_flags;
mod renderer;
mod resize;
mod resize_cases;
mod shared_edges;
mod signals;
mod sound;
mod strokes;
mod support;
mod svg;
mod table_times;
mod tables;
mod tessellate;
