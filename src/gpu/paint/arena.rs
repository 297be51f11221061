//! Sharing a device array among shapes whose sizes change.

use super::mirror::Mirror;
use super::records::PaintSpan;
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

    /// Moves a room to the end if it is too small.
    #[inline]
    fn fit(&mut self, room: &mut Room, len: usize) {
        if len > room.len as usize {
            *room = Room { start: self.end as u32, len: len as u32 };
            self.end += len;
        }
    }

    /// Makes a room that is written later, bit by bit.
    pub fn reserve(&mut self, room: &mut Room, len: usize) {
        self.fit(room, len);
        self.mirror.write(room.start as usize + len - 1, &[T::zeroed()]);
    }

    #[inline]
    pub fn write(&mut self, room: &mut Room, items: &[T]) {
        self.fit(room, items.len());
        self.mirror.write(room.start as usize, items);
    }
}

/// The rooms of a shape or an outline.
#[derive(Clone, Copy, Default)]
pub(super) struct Rooms {
    pub floats: Room,
    pub spans: Room,
}

/// The control points and the spans of all shapes.
pub(super) struct SpanArenas {
    pub floats: Arena<f32>,
    pub spans: Arena<PaintSpan>,
}

impl SpanArenas {
    pub fn new(gpu: &Gpu) -> Result<Self> {
        let floats = Arena::new(gpu, "painter's control points")?;
        Ok(Self { floats, spans: Arena::new(gpu, "painter's spans")? })
    }

    /// Writes floats, and the spans that count from their start.
    #[inline(always)]
    pub fn place(&mut self, rooms: &mut Rooms, floats: &[f32], spans: &mut [PaintSpan]) {
        self.floats.write(&mut rooms.floats, floats);
        spans.iter_mut().for_each(|span| span.first += rooms.floats.start);
        self.spans.write(&mut rooms.spans, spans);
    }
}
