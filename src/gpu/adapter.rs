//! Finding adapters.

use super::images::passes::WORKGROUP;
use super::waiting::{CAN_WAIT, check_can_wait};
use crate::{Error, Result};
use std::sync::LazyLock;
use wgpu::{Adapter, Backends, DeviceType, Limits};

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
    (pollster::block_on(list(&instance)), instance)
});

async fn list(instance: &wgpu::Instance) -> Vec<Adapter> {
    let mut found = instance.enumerate_adapters(Backends::all()).await;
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
    pollster::block_on(list(&PRIMARY))
        .into_iter()
        .chain(std::iter::once_with(|| SECONDARY.0.clone()).flatten())
}

/// Every adapter that can run compute shaders: Vulkan, Metal and Direct3D ones before GL, and
/// within those the most capable first. The variable `WGPU_BACKEND` narrows the search.
///
/// In a browser it finds none, since it would have to wait: use [`adapters_async`].
pub fn adapters() -> Vec<Adapter> {
    if CAN_WAIT { in_order().collect() } else { Vec::new() }
}

/// [`adapters`], also in a browser. One that lacks WebGPU has none.
pub async fn adapters_async() -> Vec<Adapter> {
    if CAN_WAIT {
        adapters()
    } else if wgpu::util::is_browser_webgpu_supported().await {
        list(&PRIMARY).await
    } else {
        Vec::new()
    }
}

/// Whether `auto` may use an adapter: it is hardware, and every shader fits its limits.
fn suits_auto(kind: DeviceType, limits: &Limits) -> bool {
    /// What a model's layer and a part of a job on curves take.
    const BINDING_BYTES: u64 = 32 << 20;
    let default = Limits::default();
    kind != DeviceType::Cpu
        && limits.max_storage_buffer_binding_size.min(limits.max_buffer_size) >= BINDING_BYTES
        && limits.max_storage_buffers_per_shader_stage
            >= default.max_storage_buffers_per_shader_stage
        && limits.max_uniform_buffer_binding_size >= 16 << 10
        && limits.max_compute_invocations_per_workgroup.min(limits.max_compute_workgroup_size_x)
            >= WORKGROUP as u32
        && limits.max_compute_workgroups_per_dimension
            >= default.max_compute_workgroups_per_dimension
}

/// The best adapter that `auto` may use.
pub(crate) fn hardware_adapter() -> Option<Adapter> {
    in_order().find(|adapter| suits_auto(adapter.get_info().device_type, &adapter.limits()))
}

/// On Linux, a GPU has a device file. With none there, this spares loading the software drivers,
/// which takes as long as resizing several photos.
pub(crate) fn may_have_hardware() -> bool {
    const DEVICES: [&str; 8] = ["dri", "nv", "dxg", "mali", "kgsl", "pvr", "galcore", "gpu"];
    let is_gpu = |name: &str| {
        DEVICES.iter().any(|device| name.starts_with(device))
            && !name.starts_with("nvme")
            && name != "nvram"
    };
    let lacks_one = |files: std::fs::ReadDir| {
        !files.flatten().any(|file| is_gpu(&file.file_name().to_string_lossy()))
    };
    CAN_WAIT && !(cfg!(target_os = "linux") && std::fs::read_dir("/dev").is_ok_and(lacks_one))
}

/// The first adapter whose name contains `name` or whose API is `name`; with none, the best one.
pub(crate) fn named_adapter(name: Option<&str>) -> Result<Adapter> {
    check_can_wait("finding an adapter", "respline::adapters_async")?;
    choose(in_order(), name)
}

/// [`named_adapter`], also in a browser.
pub(crate) async fn named_adapter_async(name: Option<&str>) -> Result<Adapter> {
    if CAN_WAIT { named_adapter(name) } else { choose(adapters_async().await.into_iter(), name) }
}

fn choose(adapters: impl Iterator<Item = Adapter>, name: Option<&str>) -> Result<Adapter> {
    let none = || Error::NoAdapter(format!("no GPU adapter was found. {HOW_TO_GET_ONE}"));
    let Some(name) = name else {
        let mut software = None;
        for adapter in adapters {
            if adapter.get_info().device_type != DeviceType::Cpu {
                return Ok(adapter);
            }
            software.get_or_insert(adapter);
        }
        return software.ok_or_else(none);
    };
    let wanted = name.to_lowercase();
    let mut others: Vec<String> = Vec::new();
    for adapter in adapters {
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

#[test]
fn auto_passes_over_software_and_small_limits() {
    let default = Limits::default;
    assert!(suits_auto(DeviceType::DiscreteGpu, &default()));
    assert!(suits_auto(DeviceType::IntegratedGpu, &default()));
    assert!(!suits_auto(DeviceType::Cpu, &default()));
    for small in [
        Limits::downlevel_defaults(),
        Limits { max_storage_buffer_binding_size: 1 << 20, ..default() },
        Limits { max_compute_invocations_per_workgroup: 32, ..default() },
    ] {
        assert!(!suits_auto(DeviceType::DiscreteGpu, &small), "{small:?}");
    }
}
