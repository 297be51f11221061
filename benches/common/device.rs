//! A device for benchmarks, and timing on it.

#[path = "../../examples/common/device.rs"]
mod helpers;

pub use helpers::*;

use super::{Report, Timed};
use respline::{Gpu, wgpu};
use std::time::Instant;
use wgpu::BufferUsages as Usage;

const STAMPS: wgpu::Features = wgpu::Features::TIMESTAMP_QUERY;

/// The best adapter, with timestamps if it has them. Says so if there is none.
pub fn open(report: &Report) -> Option<Gpu> {
    let adapters = respline::adapters();
    let is_hardware =
        |adapter: &&wgpu::Adapter| adapter.get_info().device_type != wgpu::DeviceType::Cpu;
    let Some(adapter) = adapters.iter().find(is_hardware).or(adapters.first()) else {
        report.note("There is no GPU adapter, so the GPU groups are left out.");
        return None;
    };
    let required_limits = adapter.limits();
    let descriptor = wgpu::DeviceDescriptor {
        required_features: adapter.features() & (STAMPS | wgpu::Features::MAPPABLE_PRIMARY_BUFFERS),
        required_limits,
        ..Default::default()
    };
    let (device, queue) =
        pollster::block_on(adapter.request_device(&descriptor)).expect("the adapter opens");
    let gpu = Gpu::new(&device, &queue);
    let clock =
        if device.features().contains(STAMPS) { "timestamp queries" } else { "the host's clock" };
    report.note(&format!(
        "{}; work on the device is timed by {clock}",
        respline::Engine::from(gpu.clone())
    ));
    Some(gpu)
}

/// Times what `record` records.
pub fn on_device<'a>(gpu: &'a Gpu, record: impl Fn(&mut wgpu::CommandEncoder) + 'a) -> Timed<'a> {
    if !gpu.device().features().contains(STAMPS) {
        return Box::new(move || {
            let start = Instant::now();
            submit(gpu, &record);
            start.elapsed().as_secs_f64() * 1e3
        });
    }
    let query_set = gpu.device().create_query_set(&wgpu::QuerySetDescriptor {
        label: None,
        ty: wgpu::QueryType::Timestamp,
        count: 2,
    });
    let resolved = buffer(gpu, &[0_u64; 2], Usage::QUERY_RESOLVE | Usage::COPY_SRC);
    let staging = staging(gpu, 16);
    Box::new(move || {
        let stamp = |encoder: &mut wgpu::CommandEncoder, index: u32| {
            let writes = wgpu::ComputePassTimestampWrites {
                query_set: &query_set,
                beginning_of_pass_write_index: None,
                end_of_pass_write_index: Some(index),
            };
            encoder.begin_compute_pass(&wgpu::ComputePassDescriptor {
                label: None,
                timestamp_writes: Some(writes),
            });
        };
        submit(gpu, |encoder| {
            stamp(encoder, 0);
            record(encoder);
            stamp(encoder, 1);
            encoder.resolve_query_set(&query_set, 0..2, &resolved, 0);
        });
        let mut ticks = [0_u64; 2];
        read_back(gpu, &resolved, &staging, bytemuck::cast_slice_mut(&mut ticks));
        ticks[1].wrapping_sub(ticks[0]) as f64 * f64::from(gpu.queue().get_timestamp_period()) / 1e6
    })
}

/// A baseline's entry point, bound to whole buffers in order, as a function that records it.
pub fn baseline(
    gpu: &Gpu,
    wgsl: &str,
    entry: &str,
    buffers: &[(u32, &wgpu::Buffer)],
    [x, y]: [u32; 2],
) -> impl Fn(&mut wgpu::CommandEncoder) + use<> {
    let device = gpu.device();
    let module = &device.create_shader_module(wgpu::ShaderModuleDescriptor {
        label: None,
        source: wgpu::ShaderSource::Wgsl(wgsl.into()),
    });
    let pipeline = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
        label: None,
        layout: None,
        module,
        entry_point: Some(entry),
        compilation_options: Default::default(),
        cache: None,
    });
    let group = bind(gpu, &pipeline.get_bind_group_layout(0), buffers);
    move |encoder| {
        let mut pass = encoder.begin_compute_pass(&Default::default());
        pass.set_pipeline(&pipeline);
        pass.set_bind_group(0, &group, &[]);
        pass.dispatch_workgroups(x, y, 1);
    }
}
