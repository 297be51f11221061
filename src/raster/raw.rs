//! Images as the back ends see them: bytes, and a format known at run time.

use super::Format;
use crate::Edge;
use std::ops::Range;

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
        let sample_type = self.format.sample_type;
        let size = self.format.pixel_bytes();
        let line = self.edge.index(y, self.height).map(|y| self.line(y));
        let mut x = xs.start;
        while x < xs.end {
            let inside = line.is_some() && (0..self.width as i64).contains(&x);
            let run = if inside { xs.end.min(self.width as i64) - x } else { 1 };
            match line.zip(self.edge.index(x, self.width)) {
                Some((line, x)) => out.extend_from_slice(&line[x * size..][..run as usize * size]),
                None => {
                    let mut fill = [0; 4];
                    sample_type.write(self.edge.fill(), &mut fill);
                    (0..self.format.channels)
                        .for_each(|_| out.extend_from_slice(&fill[..sample_type.bytes()]));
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
