//! Images as the back ends see them: bytes, and a format known at run time.

use super::{Alpha, Tone};
use crate::Edge;
use std::ops::Range;
use std::sync::Arc;

/// How a sample is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    U8,
    U16,
    /// Only in images on the device, so the host never reads or writes one.
    F16,
    F32,
}

impl Kind {
    pub fn bytes(self) -> usize {
        match self {
            Self::U8 => 1,
            Self::U16 | Self::F16 => 2,
            Self::F32 => 4,
        }
    }

    pub fn is_float(self) -> bool {
        matches!(self, Self::F16 | Self::F32)
    }

    /// The stored value that stands for 1.
    pub fn one(self) -> f64 {
        match self {
            Self::U8 => 255.0,
            Self::U16 => 65535.0,
            Self::F16 | Self::F32 => 1.0,
        }
    }

    /// The share of the range that one approximation in a fast path may cost. Several together
    /// stay within the room that rounding leaves under the bound.
    pub fn slack(self) -> f64 {
        match self {
            Self::U8 | Self::F16 => 0.025 / 255.0,
            Self::U16 | Self::F32 => 1.7e-6,
        }
    }

    pub fn read(self, bytes: &[u8]) -> f64 {
        match self {
            Self::U8 => bytes[0].into(),
            Self::U16 => bytemuck::pod_read_unaligned::<u16>(&bytes[..2]).into(),
            Self::F16 | Self::F32 => bytemuck::pod_read_unaligned::<f32>(&bytes[..4]).into(),
        }
    }

    /// Stores `value`, rounded and clipped.
    pub fn write(self, value: f64, bytes: &mut [u8]) {
        match self {
            Self::U8 => bytes[0] = value.round() as u8,
            Self::U16 => bytes[..2].copy_from_slice(&(value.round() as u16).to_ne_bytes()),
            Self::F16 | Self::F32 => bytes[..4].copy_from_slice(&(value as f32).to_ne_bytes()),
        }
    }
}

/// How stored pixels relate to the working values that are filtered. Those are scaled so that
/// [`Kind::one`] is 1, passed through the tone curve, and weighted by alpha.
#[derive(Clone, Debug)]
pub(crate) struct Format {
    pub kind: Kind,
    pub channels: usize,
    pub alpha: Alpha,
    pub tone: Option<Arc<Tone>>,
}

impl Format {
    /// Samples that are filtered as they are.
    pub fn plain(kind: Kind, channels: usize) -> Self {
        Self { kind, channels, alpha: Alpha::None, tone: None }
    }

    /// The working values themselves, for a result that is filtered again.
    pub fn working(&self) -> Self {
        Self::plain(Kind::F32, self.channels)
    }

    pub fn is_plain(&self) -> bool {
        self.alpha == Alpha::None && self.tone.is_none()
    }

    pub fn pixel_bytes(&self) -> usize {
        self.kind.bytes() * self.channels
    }
}

/// A rectangle of pixel positions. A source's may lie partly outside it.
#[derive(Clone, Debug)]
pub(crate) struct Rect<T> {
    pub x: Range<T>,
    pub y: Range<T>,
}

impl Rect<i64> {
    pub fn size(&self) -> [usize; 2] {
        [(self.x.end - self.x.start) as usize, (self.y.end - self.y.start) as usize]
    }
}

/// Pixels to read. Rows may overlap, which lets a long signal pass as an image.
#[derive(Clone, Debug)]
pub(crate) struct Source<'a> {
    pub bytes: &'a [u8],
    pub width: usize,
    pub height: usize,
    pub stride: usize,
    pub format: Format,
    pub edge: Edge,
}

impl<'a> Source<'a> {
    /// Rows of `width` pixels with no gap between them.
    pub fn packed(bytes: &'a [u8], width: usize, format: Format) -> Self {
        let stride = width * format.pixel_bytes();
        Self { bytes, width, height: bytes.len() / stride, stride, format, edge: Edge::Clamp }
    }

    /// A whole row of the image.
    pub fn line(&self, y: usize) -> &'a [u8] {
        &self.bytes[y * self.stride..][..self.width * self.format.pixel_bytes()]
    }

    /// The pixels `xs` of row `y`, anywhere in the plane: borrowed if inside, else built in `spare`.
    pub fn row<'b>(&'b self, xs: Range<i64>, y: i64, spare: &'b mut Vec<u8>) -> &'b [u8] {
        if xs.start >= 0 && xs.end <= self.width as i64 && (0..self.height as i64).contains(&y) {
            let size = self.format.pixel_bytes();
            return &self.line(y as usize)[xs.start as usize * size..xs.end as usize * size];
        }
        spare.clear();
        self.append_row(xs, y, spare);
        spare
    }

    /// Appends the pixels `xs` of row `y`, following the edge rule outside the image.
    pub fn append_row(&self, xs: Range<i64>, y: i64, out: &mut Vec<u8>) {
        let (kind, size) = (self.format.kind, self.format.pixel_bytes());
        let line = self.edge.index(y, self.height).map(|y| self.line(y));
        let mut x = xs.start;
        while x < xs.end {
            let inside = line.is_some() && (0..self.width as i64).contains(&x);
            let run = if inside { xs.end.min(self.width as i64) - x } else { 1 };
            match line.zip(self.edge.index(x, self.width)) {
                Some((line, x)) => out.extend_from_slice(&line[x * size..][..run as usize * size]),
                None => {
                    let mut fill = [0; 4];
                    kind.write(self.edge.fill(), &mut fill);
                    (0..self.format.channels)
                        .for_each(|_| out.extend_from_slice(&fill[..kind.bytes()]));
                }
            }
            x += run;
        }
    }
}

/// Pixels to write. `bytes` ends with the last row.
#[derive(Debug)]
pub(crate) struct Target<'a> {
    pub bytes: &'a mut [u8],
    pub width: usize,
    pub height: usize,
    pub stride: usize,
    pub format: Format,
}

impl<'a> Target<'a> {
    /// Rows of `width` pixels with no gap between them.
    pub fn packed(bytes: &'a mut [u8], width: usize, format: Format) -> Self {
        let stride = width * format.pixel_bytes();
        Self { width, height: bytes.len() / stride, bytes, stride, format }
    }

    /// The pixels `xs` of row `y`.
    pub fn row(&mut self, xs: Range<usize>, y: usize) -> &mut [u8] {
        let size = self.format.pixel_bytes();
        &mut self.bytes[y * self.stride..][xs.start * size..xs.end * size]
    }
}
