//! The tests that go through the public API, as one program: linking wgpu is slow.

mod curves;
mod oracles;
mod resize;
mod resize_cases;
mod support;
mod tessellate;
