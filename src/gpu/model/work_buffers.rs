//! The large buffers that all of a device's model jobs share.
//!
//! A tile writes them before it reads them, and its passes are recorded together. So no job can
//! disturb another, and memory does not grow with the number of threads or plans.

use crate::Result;
use crate::gpu::Gpu;
use crate::parallel::lock;
use wgpu::{Buffer, BufferUsages};

#[derive(Clone, Copy)]
pub(super) enum WorkBuffer {
    /// What the first, third and so on of a network's layers write.
    OddLayers,
    EvenLayers,
    Enlarged,
}

impl Gpu {
    /// The device's buffer for this use, replaced by a larger one if it has fewer than `bytes`.
    pub(super) fn work_buffer(&self, which: WorkBuffer, bytes: usize) -> Result<Buffer> {
        let mut kept = lock(&self.state.work_buffers);
        let kept = &mut kept[which as usize];
        if let Some(buffer) = kept.as_ref().filter(|buffer| buffer.size() >= bytes as u64) {
            return Ok(buffer.clone());
        }
        let grown = bytes.next_power_of_two().min(self.binding_bytes()).max(bytes);
        Ok(kept.insert(self.buffer("model's work buffer", grown, BufferUsages::STORAGE)?).clone())
    }
}
