//! The buffers that tiles pass through, between main memory and the device.

use super::upload::Upload;
use wgpu::Buffer;

/// What one submission needs. It is kept, and used again.
#[derive(Default)]
pub(in crate::gpu) struct Slot {
    pub upload: Upload,
    pub buffers: Option<SlotBuffers>,
}

/// The bytes of a slot's buffers.
#[derive(Clone, Copy, Default)]
pub(in crate::gpu) struct SlotSizes {
    pub input: usize,
    pub scratch: usize,
    pub output: usize,
}

pub(in crate::gpu) struct SlotBuffers {
    pub input: Buffer,
    pub scratch: Buffer,
    pub output: Buffer,
    /// The mappable buffer that the output is read from. It may be the output itself.
    pub staging: Buffer,
}

impl SlotSizes {
    pub fn holds(&self, other: &Self) -> bool {
        self.input >= other.input && self.scratch >= other.scratch && self.output >= other.output
    }
}

impl SlotBuffers {
    pub fn sizes(&self) -> SlotSizes {
        SlotSizes {
            input: self.input.size() as usize,
            scratch: self.scratch.size() as usize,
            output: self.output.size() as usize,
        }
    }
}
