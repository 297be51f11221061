//! An array that is kept on the host and on the device, so that only what changes is uploaded.

use crate::Result;
use crate::gpu::Gpu;
use bytemuck::{Pod, cast_slice};
use std::ops::Range;
use wgpu::{Buffer, BufferUsages as Usage};

/// A buffer that is replaced by a larger one when it must be.
pub(super) struct GrowingBuffer {
    label: &'static str,
    usage: Usage,
    pub buffer: Buffer,
}

impl GrowingBuffer {
    pub fn new(gpu: &Gpu, label: &'static str, usage: Usage) -> Result<Self> {
        Ok(Self { label, usage, buffer: gpu.buffer(label, 4096, usage)? })
    }

    /// Returns whether the buffer is a new one, with nothing in it.
    pub fn reserve(&mut self, gpu: &Gpu, bytes: usize) -> Result<bool> {
        let is_short = bytes as u64 > self.buffer.size();
        if is_short {
            self.reserve_exactly(gpu, (bytes + bytes / 2).min(gpu.binding_bytes()).max(bytes))?;
        }
        Ok(is_short)
    }

    /// For a size that already grows in large steps.
    pub fn reserve_exactly(&mut self, gpu: &Gpu, bytes: usize) -> Result<()> {
        if bytes as u64 > self.buffer.size() {
            self.buffer = gpu.buffer(self.label, bytes, self.usage)?;
        }
        Ok(())
    }
}

pub(super) struct Mirror<T> {
    items: Vec<T>,
    /// The items that the device does not have yet.
    changed: Vec<Range<usize>>,
    device: GrowingBuffer,
}

impl<T: Pod> Mirror<T> {
    /// Changes this many bytes apart are cheaper to upload as one.
    const GAP: usize = 256;

    pub fn new(gpu: &Gpu, label: &'static str, usage: Usage) -> Result<Self> {
        let device = GrowingBuffer::new(gpu, label, usage | Usage::COPY_DST)?;
        Ok(Self { items: Vec::new(), changed: Vec::new(), device })
    }

    pub fn items(&self) -> &[T] {
        &self.items
    }

    pub fn buffer(&self) -> &Buffer {
        &self.device.buffer
    }

    /// Sets the items from `first` on, and grows to hold them.
    #[inline]
    pub fn write(&mut self, first: usize, items: &[T]) {
        let end = first + items.len();
        let mut start = first;
        if end > self.items.len() {
            start = first.min(self.items.len());
            self.items.resize(end, T::zeroed());
        } else if cast_slice::<T, u32>(&self.items[first..end])
            .iter()
            .eq(cast_slice::<T, u32>(items))
        {
            return;
        }
        self.items[first..end].copy_from_slice(items);
        match self.changed.last_mut() {
            Some(last) if (last.start..=last.end + Self::GAP / size_of::<T>()).contains(&start) => {
                last.end = last.end.max(end);
            }
            _ => self.changed.push(start..end),
        }
    }

    /// Forgets the items from `len` on.
    pub fn truncate(&mut self, len: usize) {
        self.items.truncate(len);
    }

    /// Brings the device up to date, and returns the bytes that took.
    pub fn upload(&mut self, gpu: &Gpu) -> Result<usize> {
        let len = self.items.len();
        if self.device.reserve(gpu, len * size_of::<T>())? {
            self.changed.clear();
            self.changed.push(0..len);
        }
        let mut uploaded = 0;
        for range in &self.changed {
            let bytes = cast_slice(&self.items[range.start.min(len)..range.end.min(len)]);
            gpu.upload_at(&self.device.buffer, range.start * size_of::<T>(), bytes)?;
            uploaded += bytes.len();
        }
        self.changed.clear();
        Ok(uploaded)
    }
}
