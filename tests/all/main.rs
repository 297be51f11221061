//! The tests that go through the public API, as one program: linking wgpu is slow.

#[cfg(feature = "cli")]
mod check;
mod curves;
#[cfg(feature = "cli")]
mod files;
#[cfg(feature = "cli")]
mod memory;
mod model;
mod paint;
// It spells out a descriptor of wgpu 31.
#[cfg(all(feature = "cli", not(feature = "wgpu-30")))]
mod released_api;
#[cfg(feature = "cli")]
mod released_flags;
mod resize;
mod signal;
mod support;
mod warp;
