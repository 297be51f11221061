//! Sharing a device array among shapes whose sizes change.

use super::mirror::Mirror;
use crate::Result;
use crate::gpu::Gpu;
use wgpu::BufferUsages as Usage;

/// Part of an array that one shape owns.
#[derive(Clone, Copy, Default)]
pub(super) struct Room {
    pub start: u32,
    len: u32,
}

/// An array whose parts are given to shapes.
pub(super) struct Arena<T> {
    pub mirror: Mirror<T>,
    /// Where the next room goes.
    pub end: usize,
}

impl<T: bytemuck::Pod> Arena<T> {
    pub fn new(gpu: &Gpu, label: &'static str) -> Result<Self> {
        Ok(Self { mirror: Mirror::new(gpu, label, Usage::STORAGE)?, end: 0 })
    }

    /// Writes the items in a shape's room, which moves to the end if it is too small.
    #[inline]
    pub fn write(&mut self, room: &mut Room, items: &[T]) {
        if items.len() > room.len as usize {
            *room = Room { start: self.end as u32, len: items.len() as u32 };
            self.end += items.len();
        }
        self.mirror.write(room.start as usize, items);
    }
}
