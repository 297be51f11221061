//! Ceilings on the size of a job, checked before the memory is taken.

use crate::{Error, Result};

/// The longest side of an image. Weight tables hold positions as `i32`, with room for the edges.
pub(crate) const MAX_SIDE: usize = 1 << 30;

/// Ceilings that turn a mistaken or hostile size into an error.
///
/// ```
/// use respline::{Backend, Engine, Limits};
/// let engine = Engine::new(Backend::Cpu)?.with_limits(Limits::default().max_pixels(1 << 32));
/// # Ok::<(), respline::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    pub(crate) pixels: u64,
    pub(crate) elements: u64,
    pub(crate) text_bytes: u64,
    pub(crate) copies: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { pixels: 1 << 30, elements: 1 << 28, text_bytes: 1 << 30, copies: 1 << 22 }
    }
}

impl Limits {
    /// The most pixels in one image, in or out, over all its frames. The default is 2³⁰.
    #[must_use]
    pub fn max_pixels(self, pixels: u64) -> Self {
        Self { pixels, ..self }
    }

    /// The most vertices or samples that one job makes. The default is 2²⁸. Vertices are indexed
    /// by `u32`, so they stop short of 2³² whatever this says.
    #[must_use]
    pub fn max_elements(self, elements: u64) -> Self {
        Self { elements, ..self }
    }

    /// The most bytes in a JSON, SVG or CSV file. The default is 1 GiB.
    #[must_use]
    pub fn max_text_bytes(self, text_bytes: u64) -> Self {
        Self { text_bytes, ..self }
    }

    /// The most elements and segments that an SVG copies through `<use>`, markers and XML entities.
    /// Style sheets and dash arrays that apply to many elements count too. The default is 2²².
    #[must_use]
    pub fn max_copies(self, copies: u64) -> Self {
        Self { copies, ..self }
    }

    /// Sizes come as floats so that an absurd one is reported as it is, not wrapped.
    pub(crate) fn check_pixels(&self, what: &str, width: f64, height: f64) -> Result<()> {
        let cause = if width * height > self.pixels as f64 {
            format!("the limit of {} pixels (--max-pixels)", self.pixels)
        } else if width.max(height) > MAX_SIDE as f64 {
            format!("the longest side, {MAX_SIDE}")
        } else {
            return Ok(());
        };
        Err(Error::TooLarge(format!("{what} of {width}×{height} is past {cause}")))
    }

    #[cfg(feature = "files")]
    pub(crate) fn check_frames(&self, frames: f64, pixels: f64) -> Result<()> {
        let limit = self.pixels;
        if frames * pixels <= limit as f64 {
            return Ok(());
        }
        Err(Error::TooLarge(format!(
            "{frames} frames of {pixels} pixels are past the limit of {limit} pixels (--max-pixels)"
        )))
    }

    pub(crate) fn check_vertices(&self, count: f64) -> Result<()> {
        // The prefix sum stops at `u32::MAX`, so that itself means too many.
        self.max_elements(self.elements.min(u64::from(u32::MAX) - 1))
            .check_elements("vertices", count)
    }

    pub(crate) fn check_elements(&self, what: &str, count: f64) -> Result<()> {
        if count <= self.elements as f64 {
            return Ok(());
        }
        let limit = self.elements;
        let count = spelt(count);
        Err(Error::TooLarge(format!(
            "{count} {what} are past the limit of {limit} (--max-elements)"
        )))
    }

    #[cfg(feature = "files")]
    pub(crate) fn check_copies(&self, what: &str, count: f64) -> Result<()> {
        if count <= self.copies as f64 {
            return Ok(());
        }
        let (count, limit) = (spelt(count), self.copies);
        Err(Error::TooLarge(format!(
            "{what} would copy {count} elements and segments, past the limit of {limit} (--max-copies)"
        )))
    }
}

fn spelt(count: f64) -> String {
    if count < 1e15 { count.to_string() } else { format!("{count:.1e}") }
}

/// Room for more items, or an error where the allocator would abort.
pub(crate) fn reserve<T>(items: &mut Vec<T>, more: usize) -> Result<()> {
    items.try_reserve(more).map_err(|_| out_of_memory::<T>(items.len().saturating_add(more)))
}

fn out_of_memory<T>(len: usize) -> Error {
    Error::TooLarge(format!(
        "there is not enough memory for {} bytes",
        len as u128 * size_of::<T>() as u128
    ))
}

/// A zeroed vector, or an error where the allocator would abort.
pub(crate) fn zeroed<T: bytemuck::Zeroable>(len: usize) -> Result<Vec<T>> {
    bytemuck::allocation::try_zeroed_vec(len).map_err(|()| out_of_memory::<T>(len))
}

/// Items whose memory serves one job after another, and is not cleared in between.
#[derive(Clone)]
pub(crate) struct Recycled<T> {
    memory: Vec<T>,
    len: usize,
}

impl<T> Default for Recycled<T> {
    fn default() -> Self {
        Self { memory: Vec::new(), len: 0 }
    }
}

impl<T: std::fmt::Debug> std::fmt::Debug for Recycled<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.memory[..self.len].fmt(f)
    }
}

impl<T: bytemuck::Pod> Recycled<T> {
    pub fn items(&self) -> &[T] {
        &self.memory[..self.len]
    }

    pub fn clear(&mut self) {
        self.len = 0;
    }

    /// If there are no items, makes room for `count`. A refusal is no error, as that is a guess.
    pub fn expect(&mut self, count: usize) {
        if self.len == 0 && count > self.memory.len() {
            // Some to spare serve a next job that is a little larger.
            let spare = if self.memory.is_empty() { 0 } else { count / 8 };
            self.memory = Vec::new();
            // Fresh zeroed pages are first touched by the threads that fill them.
            self.memory = zeroed(count + spare).unwrap_or_default();
        }
    }

    /// Adds `count` items of any value, for the caller to write.
    pub fn extend(&mut self, count: usize) -> Result<&mut [T]> {
        self.expect(count);
        let added = self.len..self.len + count;
        if let Some(missing) = added.end.checked_sub(self.memory.len()) {
            reserve(&mut self.memory, missing)?;
            self.memory.resize(added.end, T::zeroed());
        }
        self.len = added.end;
        Ok(&mut self.memory[added])
    }
}
