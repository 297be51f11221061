//! Reading a few bytes back from work that the caller submits.

use super::Gpu;
use super::device::lost;
use crate::Result;
use crate::parallel::lock;
use std::sync::{Arc, Mutex};
use wgpu::{Buffer, BufferUsages as Usage, CommandEncoder};

/// Mappable buffers that are not in use. There are as many as there have been frames in flight.
#[derive(Default)]
pub(super) struct ReadBacks {
    idle: Arc<Mutex<Vec<Buffer>>>,
}

impl ReadBacks {
    /// Records a copy of the start of `from`. A later poll or submission gives it to `receive`.
    pub fn read<T: bytemuck::Pod>(
        &self,
        gpu: &Gpu,
        encoder: &mut CommandEncoder,
        from: &Buffer,
        receive: impl FnOnce(Result<T>) + Send + 'static,
    ) -> Result<()> {
        let bytes = size_of::<T>();
        let idle = self.idle.clone();
        let free = lock(&idle).pop();
        let staging = free.map_or_else(
            || gpu.buffer("status read-back", bytes, Usage::MAP_READ | Usage::COPY_DST),
            Ok,
        )?;
        encoder.copy_buffer_to_buffer(from, 0, &staging, 0, bytes as u64);
        encoder.map_buffer_on_submit(&staging.clone(), wgpu::MapMode::Read, .., move |mapped| {
            let value = mapped.ok().and_then(|()| {
                Some(bytemuck::pod_read_unaligned(&staging.get_mapped_range(..bytes as u64).ok()?))
            });
            if value.is_some() {
                staging.unmap();
                lock(&idle).push(staging);
            }
            receive(value.ok_or_else(lost));
        });
        Ok(())
    }
}
