//! Images as the back ends see them: bytes, and a format known at run time.

use super::Format;
use crate::stop;
use crate::{Edge, parallel};
use std::ops::Range;

/// A rectangle of pixel positions. A source's may lie partly outside it.
#[derive(Clone, Debug)]
pub(crate) struct Rect<T> {
    pub x: Range<T>,
    pub y: Range<T>,
}

impl Rect<usize> {
    /// The tiles of this size that cover an image, row by row.
    pub fn tiles([width, height]: [usize; 2], tile: [usize; 2]) -> impl Iterator<Item = Self> {
        parallel::ranges(height, tile[1]).flat_map(move |y| {
            parallel::ranges(width, tile[0]).map(move |x| Self { x, y: y.clone() })
        })
    }

    /// For one that was counted from the corner of `whole`.
    pub fn counted_from(&self, whole: &Self) -> Self {
        let moved = |range: &Range<usize>, by: usize| range.start + by..range.end + by;
        Self { x: moved(&self.x, whole.x.start), y: moved(&self.y, whole.y.start) }
    }

    pub fn area(&self) -> usize {
        self.x.len() * self.y.len()
    }
}

impl Rect<i64> {
    /// With `by` more pixels on every side.
    pub fn grown(&self, by: usize) -> Self {
        let grow = |range: &Range<i64>| range.start - by as i64..range.end + by as i64;
        Self { x: grow(&self.x), y: grow(&self.y) }
    }

    pub fn moved(&self, [x, y]: [i64; 2]) -> Self {
        Self { x: self.x.start + x..self.x.end + x, y: self.y.start + y..self.y.end + y }
    }

    /// The same area, in pixels that are `factor` times smaller.
    pub fn times(&self, factor: usize) -> Self {
        let times = |range: &Range<i64>| range.start * factor as i64..range.end * factor as i64;
        Self { x: times(&self.x), y: times(&self.y) }
    }

    /// The pixels that cover it, of those that are `factor` times larger.
    pub fn divided(&self, factor: usize) -> Self {
        let divided = |range: &Range<i64>| {
            range.start.div_euclid(factor as i64)..(range.end - 1).div_euclid(factor as i64) + 1
        };
        Self { x: divided(&self.x), y: divided(&self.y) }
    }

    /// Its part in `other`, which it must meet.
    pub fn within(&self, other: &Self) -> Self {
        let common = |a: &Range<i64>, b: &Range<i64>| a.start.max(b.start)..a.end.min(b.end);
        Self { x: common(&self.x, &other.x), y: common(&self.y, &other.y) }
    }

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

    /// [`row`](Self::row) for several rows, with `padding` bytes of any value after the last. Returns
    /// their stride too.
    pub fn patch<'b>(
        &'b self,
        Rect { x: xs, y: ys }: Rect<i64>,
        padding: usize,
        spare: &'b mut Vec<u8>,
    ) -> (&'b [u8], usize) {
        let size = self.format.pixel_bytes();
        let len = (xs.end - xs.start) as usize * size;
        let is_inside =
            |range: &Range<i64>, len: usize| range.start >= 0 && range.end <= len as i64;
        if is_inside(&xs, self.width) && is_inside(&ys, self.height) {
            let start = ys.start as usize * self.stride + xs.start as usize * size;
            let end = start + (ys.end - ys.start - 1) as usize * self.stride + len + padding;
            if let Some(bytes) = self.bytes.get(start..end) {
                return (bytes, self.stride);
            }
        }
        spare.clear();
        ys.for_each(|y| self.append_row(xs.clone(), y, spare));
        spare.resize(spare.len() + padding, 0);
        (spare, len)
    }

    /// Whether the last channel has one value all over `rect`. Only for two or four channels.
    pub fn last_channel_is_flat(&self, rect: &Rect<i64>) -> bool {
        let size = self.format.pixel_bytes();
        let last = size - self.format.sample_type.bytes();
        let mut spare = Vec::new();
        let first = self.row(rect.x.clone(), rect.y.start, &mut spare)[last..size].to_vec();
        rect.y.clone().all(|y| {
            let row = self.row(rect.x.clone(), y, &mut spare);
            (last..).zip(&first).all(|(at, byte)| row[at..].iter().step_by(size).all(|b| b == byte))
        })
    }

    /// Appends the pixels `xs` of row `y`, following the edge rule outside the image.
    pub fn append_row(&self, xs: Range<i64>, y: i64, out: &mut Vec<u8>) {
        let sample_type = self.format.sample_type;
        let size = self.format.pixel_bytes();
        let width = self.width as i64;
        let line = self.edge.index(y, self.height).map(|y| self.line(y));
        let is_flat_outside =
            matches!(self.edge, Edge::Clamp | Edge::Constant(_) | Edge::Renormalize);
        let mut x = xs.start;
        while x < xs.end {
            let start = out.len();
            let found = line.zip(self.edge.index(x, self.width));
            let end = match found {
                Some((line, at)) if at as i64 == x || self.edge == Edge::Wrap => {
                    let run = (self.width - at).min((xs.end - x) as usize);
                    out.extend_from_slice(&line[at * size..][..run * size]);
                    x += run as i64;
                    continue;
                }
                _ if !is_flat_outside => x + 1,
                _ if line.is_some() && x < width => xs.end.min(0),
                _ => xs.end,
            };
            if let Some((line, at)) = found {
                out.extend_from_slice(&line[at * size..][..size]);
            } else {
                out.resize(start + sample_type.bytes(), 0);
                sample_type.write(self.edge.fill(), &mut out[start..]);
            }
            let len = (end - x) as usize * size;
            while out.len() < start + len {
                out.extend_from_within(start..out.len().min(2 * start + len - out.len()));
            }
            x = end;
        }
    }
}

/// Is told how many output pixels' worth of work has just been finished. Any thread may call it.
/// It says whether to go on, which only a network from a file takes long enough to heed.
pub(crate) type Progress<'a> = &'a (dyn Fn(usize) -> bool + Sync);

/// A rectangle of a target, which one thread can write while others write theirs.
pub(crate) struct TargetTile<'a> {
    pub rect: Rect<usize>,
    /// Its part of each row.
    pub lines: Vec<&'a mut [u8]>,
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

    pub fn part(&mut self, Rect { x, y }: &Rect<usize>) -> Target<'_> {
        let (stride, size) = (self.stride, self.format.pixel_bytes());
        let bytes =
            &mut self.bytes[y.start * stride + x.start * size..(y.end - 1) * stride + x.end * size];
        Target { bytes, width: x.len(), height: y.len(), stride, format: self.format.clone() }
    }

    /// Works on each tile of a grid that covers the target, on all threads if `threads` is set.
    pub fn for_each_tile(
        self,
        columns: &[Range<usize>],
        rows: &[Range<usize>],
        threads: bool,
        work: &(dyn Fn(TargetTile) + Sync),
    ) {
        /// A target this small may be done before a sleeping thread wakes.
        const BRIEF_BYTES: usize = 1 << 20;
        let Self { mut bytes, stride, format, .. } = self;
        let is_brief = columns.len() == 1 && bytes.len() <= BRIEF_BYTES;
        let bands = rows.iter().filter_map(|rows| {
            Some((rows, bytes.split_off_mut(..bytes.len().min(rows.len() * stride))?))
        });
        // The job's last step notices the stop, and fails.
        let work = &|tile: TargetTile| {
            if !stop::is_requested() {
                work(tile)
            }
        };
        let run_band = |(rows, band): (&Range<usize>, &mut [u8])| {
            let empty = |columns: &Range<usize>| TargetTile {
                rect: Rect { x: columns.clone(), y: rows.clone() },
                lines: Vec::with_capacity(rows.len()),
            };
            let mut tiles: Vec<TargetTile> = columns.iter().map(empty).collect();
            for mut line in band.chunks_mut(stride) {
                for TargetTile { rect, lines } in &mut tiles {
                    lines.extend(line.split_off_mut(..rect.x.len() * format.pixel_bytes()));
                }
            }
            if threads && !is_brief {
                parallel::for_each(tiles, work)
            } else {
                tiles.into_iter().for_each(work)
            }
        };
        match (threads, is_brief) {
            (true, true) => parallel::briefly_for_each(bands, run_band),
            (true, false) => parallel::for_each(bands, run_band),
            (false, _) => bands.for_each(run_band),
        }
    }

    /// Copies rows that start `stride` apart into a rectangle.
    pub fn fill(&mut self, rect: &Rect<usize>, rows: &[u8], stride: usize) {
        for (y, bytes) in rect.y.clone().zip(rows.chunks(stride)) {
            let row = self.row(rect.x.clone(), y);
            row.copy_from_slice(&bytes[..row.len()]);
        }
    }

    /// The pixels `xs` of row `y`.
    pub fn row(&mut self, xs: Range<usize>, y: usize) -> &mut [u8] {
        let size = self.format.pixel_bytes();
        &mut self.bytes[y * self.stride..][xs.start * size..xs.end * size]
    }
}
