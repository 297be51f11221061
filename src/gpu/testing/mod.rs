//! Devices for the crate's own tests, and the checks of all shaders.

mod validate;
mod variants;

use super::Gpu;
use super::device::DeviceState;
use super::faults::Faults;
use std::sync::Arc;
use variants::{Coverage, variants};

pub(crate) fn adapter() -> wgpu::Adapter {
    crate::adapters().into_iter().next().expect("no GPU adapter: scripts/test installs one")
}

/// A device of its own, with something changed.
pub(super) fn gpu_with(change: impl FnOnce(&mut DeviceState)) -> Gpu {
    let mut gpu = Gpu::open(&adapter()).unwrap();
    change(Arc::get_mut(&mut gpu.state).unwrap());
    gpu
}

/// A device whose shaders have `wrong` in the place of `right`.
pub(crate) fn faulty_gpu(right: &str, wrong: &str) -> Gpu {
    let has_it = |(_, shader): &(String, super::shader::Shader)| shader.text().contains(right);
    assert!(variants(Coverage::EachValue).iter().any(has_it), "no shader has {right:?}");
    gpu_with(|state| state.faults = Faults(vec![(right.into(), wrong.into())]))
}
