//! Finding adapters.

use crate::{Error, Result};
use std::sync::LazyLock;
use wgpu::{Adapter, Backends, DeviceType};

const HOW_TO_GET_ONE: &str = "Install your GPU's driver or a software one (Debian and Ubuntu: \
    apt-get install mesa-vulkan-drivers libvulkan1), or use the cpu back end";

fn instance(backends: Backends) -> wgpu::Instance {
    let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
    descriptor.backends &= backends;
    wgpu::Instance::new(descriptor)
}

// One instance of each for the process: GL's display is shared, and closes with any instance that
// is dropped. They are apart because starting GL takes long, and it is seldom needed.
static PRIMARY: LazyLock<wgpu::Instance> = LazyLock::new(|| instance(Backends::PRIMARY));
// GL is listed only once, as listing takes the context from under any device that is using it.
static SECONDARY: LazyLock<(Vec<Adapter>, wgpu::Instance)> = LazyLock::new(|| {
    let instance = instance(Backends::SECONDARY);
    (list(&instance), instance)
});

fn list(instance: &wgpu::Instance) -> Vec<Adapter> {
    let mut found = pollster::block_on(instance.enumerate_adapters(Backends::all()));
    let compute = wgpu::DownlevelFlags::COMPUTE_SHADERS;
    found.retain(|adapter| adapter.get_downlevel_capabilities().flags.contains(compute));
    found.sort_by_key(|adapter| match adapter.get_info().device_type {
        DeviceType::DiscreteGpu => 0,
        DeviceType::IntegratedGpu => 1,
        DeviceType::VirtualGpu | DeviceType::Other => 2,
        DeviceType::Cpu => 3,
    });
    found
}

fn in_order() -> impl Iterator<Item = Adapter> {
    list(&PRIMARY).into_iter().chain(std::iter::once_with(|| SECONDARY.0.clone()).flatten())
}

/// Every adapter that can run compute shaders: Vulkan, Metal and Direct3D ones before GL, and
/// within those the most capable first. The variable `WGPU_BACKEND` narrows the search.
pub fn adapters() -> Vec<Adapter> {
    in_order().collect()
}

fn best_hardware() -> Option<Adapter> {
    in_order().find(|adapter| adapter.get_info().device_type != DeviceType::Cpu)
}

/// The best hardware adapter. On Linux, a GPU has a device file; with none there, this spares
/// loading the software drivers, which takes as long as resizing several photos.
pub(crate) fn hardware_adapter() -> Option<Adapter> {
    const DEVICES: [&str; 8] = ["dri", "nv", "dxg", "mali", "kgsl", "pvr", "galcore", "gpu"];
    let is_gpu = |name: &str| {
        DEVICES.iter().any(|device| name.starts_with(device))
            && !name.starts_with("nvme")
            && name != "nvram"
    };
    let lacks_one = |files: std::fs::ReadDir| {
        !files.flatten().any(|file| is_gpu(&file.file_name().to_string_lossy()))
    };
    if cfg!(target_os = "linux") && std::fs::read_dir("/dev").is_ok_and(lacks_one) {
        None
    } else {
        best_hardware()
    }
}

/// The first adapter whose name contains `name` or whose API is `name`; with none, the best one.
pub(crate) fn named_adapter(name: Option<&str>) -> Result<Adapter> {
    let none = || Error::NoAdapter(format!("no GPU adapter was found. {HOW_TO_GET_ONE}"));
    let Some(name) = name else {
        return best_hardware().or_else(|| in_order().next()).ok_or_else(none);
    };
    let wanted = name.to_lowercase();
    let mut others: Vec<String> = Vec::new();
    for adapter in in_order() {
        let info = adapter.get_info();
        if info.backend.to_str() == wanted || info.name.to_lowercase().contains(&wanted) {
            return Ok(adapter);
        }
        others.push(format!("{} on {}", info.name, info.backend));
    }
    if others.is_empty() {
        return Err(none());
    }
    Err(Error::NoAdapter(format!("no adapter matches '{name}'; there are: {}", others.join("; "))))
}
