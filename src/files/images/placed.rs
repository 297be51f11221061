//! A picture on a canvas of another size.

use super::picture::{Content, Window};
use super::pixels::Layout;
use super::rows::Rows;
use super::warnings::Warnings;
use crate::limits::zeroed;
use crate::{Error, Result};

/// A frame that is nearly all empty is not made at a larger size.
const MOST_EMPTY_BYTES: usize = 256 << 20;

/// The whole frame that a window's pixels lie in, with zeros around them.
pub(super) fn in_frame<'a>(
    content: Content<'a>,
    window: Window,
    warnings: &Warnings,
) -> Result<Content<'a>> {
    let Window { corner, frame_size } = window;
    let layout = content.layout();
    let [held, whole] = [layout, layout.with_size(frame_size)].map(|layout| layout.bytes());
    if whole > MOST_EMPTY_BYTES && whole / 1000 > held {
        let [width, height] = frame_size;
        return Err(Error::TooLarge(format!(
            "its display window of {width}×{height} is over 1000 times as large as its pixels, and may be damaged"
        )));
    }
    let sticks_out = |axis: usize| {
        corner[axis] < 0 || corner[axis] + i64::from(layout.size()[axis]) > frame_size[axis].into()
    };
    if sticks_out(0) || sticks_out(1) {
        warnings.add("its pixels outside the display window are dropped");
    }
    let fill = vec![0; layout.pixel_bytes()];
    content.map(move |rows| Box::new(PlacedRows::new(rows, frame_size, corner, fill.clone())))
}

pub(super) struct PlacedRows<'a> {
    source: Box<dyn Rows + 'a>,
    size: [u32; 2],
    /// Where the source's first pixel lies. What sticks out is cut off.
    corner: [i64; 2],
    /// The pixel that shows around it.
    fill: Vec<u8>,
    rows_given: i64,
    rows_taken: i64,
}

impl<'a> PlacedRows<'a> {
    pub fn new(
        source: Box<dyn Rows + 'a>,
        size: [u32; 2],
        corner: [i64; 2],
        fill: Vec<u8>,
    ) -> Self {
        Self { source, size, corner, fill, rows_given: 0, rows_taken: 0 }
    }

    /// The source's next rows.
    fn take(&mut self, count: i64) -> Result<Vec<u8>> {
        let mut rows = zeroed(count as usize * self.source.layout().row_bytes())?;
        self.source.read(&mut rows)?;
        self.rows_taken += count;
        Ok(rows)
    }

    fn skip_to(&mut self, row: i64) -> Result<()> {
        while self.rows_taken < row {
            self.take((row - self.rows_taken).min(64))?;
        }
        Ok(())
    }
}

impl Rows for PlacedRows<'_> {
    fn layout(&self) -> Layout {
        self.source.layout().with_size(self.size)
    }

    fn read(&mut self, rows: &mut [u8]) -> Result<()> {
        let (inner, row_bytes, pixel) =
            (self.source.layout(), self.layout().row_bytes(), self.fill.len());
        rows.chunks_exact_mut(pixel).for_each(|out| out.copy_from_slice(&self.fill));
        let first = self.rows_given;
        self.rows_given += (rows.len() / row_bytes) as i64;
        let [left, top] = self.corner;
        let [start, end] =
            [first, self.rows_given].map(|y| (y - top).clamp(0, inner.height.into()));
        let [from, to] =
            [0, i64::from(self.size[0])].map(|x| (x - left).clamp(0, inner.width.into()));
        if start < end && from < to {
            self.skip_to(start)?;
            let taken = self.take(end - start)?;
            let out_rows = rows.chunks_exact_mut(row_bytes).skip((start + top - first) as usize);
            for (row, out) in taken.chunks_exact(inner.row_bytes()).zip(out_rows) {
                let shown = &row[from as usize * pixel..to as usize * pixel];
                out[(from + left) as usize * pixel..][..shown.len()].copy_from_slice(shown);
            }
        }
        if self.rows_given == i64::from(self.size[1]) {
            self.skip_to(inner.height.into())?;
        }
        Ok(())
    }
}
