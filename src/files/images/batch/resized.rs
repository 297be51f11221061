//! Resizing rows as they pass.

use crate::Result;
use crate::engine::{BandPlan, Engine};
use crate::files::images::pixels::Layout;
use crate::files::images::rows::Rows;
use crate::limits::reserve;
use std::ops::Range;

/// About how much of the source is held.
const WINDOW_BYTES: usize = 4 << 20;

pub(super) struct ResizedRows<'a> {
    source: Box<dyn Rows + 'a>,
    plan: BandPlan,
    engine: &'a Engine,
    /// Starts with the source's rows `held`.
    window: Vec<u8>,
    held: Range<usize>,
    next: usize,
}

impl<'a> ResizedRows<'a> {
    pub fn new(source: Box<dyn Rows + 'a>, plan: BandPlan, engine: &'a Engine) -> Self {
        Self { source, plan, engine, window: Vec::new(), held: 0..0, next: 0 }
    }

    fn window_rows(&self) -> usize {
        WINDOW_BYTES.div_ceil(self.source.layout().row_bytes())
    }

    /// Moves the window down until it starts with these rows.
    fn hold(&mut self, rows: Range<usize>) -> Result<()> {
        while self.held.end < rows.start {
            self.hold(self.held.end..rows.start.min(self.held.end + self.window_rows()))?;
        }
        let row = self.source.layout().row_bytes();
        let passed = (rows.start - self.held.start) * row;
        let kept = self.held.len() * row - passed;
        if passed > 0 {
            self.window.copy_within(passed..passed + kept, 0);
        }
        self.held = rows.start..rows.end.max(self.held.end);
        let len = self.held.len() * row;
        if let Some(more) = len.checked_sub(self.window.len()) {
            reserve(&mut self.window, more)?;
            self.window.resize(len, 0);
        }
        if len > kept { self.source.read(&mut self.window[kept..len]) } else { Ok(()) }
    }
}

impl Rows for ResizedRows<'_> {
    fn layout(&self) -> Layout {
        self.source.layout().with_size(self.plan.output_size())
    }

    fn read(&mut self, mut rows: &mut [u8]) -> Result<()> {
        let (input, output) = (self.source.layout(), self.layout());
        let end = self.next + rows.len() / output.row_bytes();
        while self.next < end {
            let [outputs, needed] = self.plan.next_band(self.next..end, self.window_rows());
            self.hold(needed)?;
            let band = rows.split_off_mut(..outputs.len() * output.row_bytes()).unwrap_or_default();
            let window = &self.window[..self.held.len() * input.row_bytes()];
            self.plan.run(self.engine, outputs.clone(), window, self.held.start, band)?;
            self.next = outputs.end;
        }
        if end == output.height as usize {
            // A file that is damaged below the crop fails too.
            self.hold(input.height as usize..input.height as usize)?;
        }
        Ok(())
    }
}
