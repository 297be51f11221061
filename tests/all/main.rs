//! The tests that go through the public API, as one program: linking wgpu is slow.

#[cfg(feature = "cli")]
mod check;
mod curves;
#[cfg(feature = "cli")]
mod files;
#[cfg(feature = "cli")]
mod memory;
mod model;
#[cfg(feature = "networks")]
mod network;
mod paint;
// These two spell out a descriptor of wgpu 31.
#[cfg(all(feature = "cli", not(feature = "wgpu-30")))]
mod released_api;
#[cfg(all(feature = "cli", not(feature = "wgpu-30")))]
mod released_api_72ef02d;
#[cfg(feature = "cli")]
mod released_flags;
#[cfg(feature = "cli")]
mod released_flags_72ef02d;
mod resize;
mod signal;
mod support;
mod warp;
