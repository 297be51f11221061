//! A resize that runs a band of rows at a time, on a source that is never all in memory.

use super::Engine;
use super::tables::TablePlan;
use crate::error::invalid;
use crate::kernel::Grid;
use crate::raster::{Format, Geometry, Resampling, SampleType, Separable, Source, Target};
use crate::{Edge, Resize, Result};
use std::ops::Range;

/// Any engine that takes weight tables can run any of its bands.
pub(crate) struct BandPlan {
    tables: Separable,
    format: Format,
    edge: Edge,
    input: [usize; 2],
    /// For each output row, the first source row that it or any later one reads.
    first_needed: Vec<usize>,
}

impl Engine {
    /// False if the resize does not read its source from the top down, and on the reference.
    pub(crate) fn can_band(&self, resize: &Resize, grids: &[Grid; 2]) -> bool {
        !self.is_reference()
            && !resize.filter.kernel.is_radial()
            && resize.filter.edge != Edge::Wrap
            && resize.learned_for(grids).is_none()
    }

    pub(crate) fn plan_bands(
        &self,
        [width, height]: [u32; 2],
        sample_type: SampleType,
        channels: usize,
        resize: &Resize,
    ) -> Result<Option<BandPlan>> {
        let filter = &resize.filter;
        let Geometry::Upright(grids) = resize.geometry(width, height, &self.limits)? else {
            return Ok(None);
        };
        if !self.can_band(resize, &grids) {
            return Ok(None);
        }
        let input = [width as usize, height as usize];
        let format = filter.format(sample_type, channels)?;
        let axes = [0, 1].map(|i| Resampling::new(filter, input[i], grids[i]));
        let tables = Separable::new(&axes, &format)?;
        let mut first_needed = vec![0; tables.y.len()];
        let mut first = input[1] - 1;
        for (needed, entry) in first_needed.iter_mut().zip(&tables.y.entries).rev() {
            first = first.min(entry.first.max(0) as usize);
            *needed = first;
        }
        let format = tables.working_format(format);
        Ok(Some(BandPlan { tables, format, edge: filter.edge, input, first_needed }))
    }
}

impl BandPlan {
    pub fn output_size(&self) -> [u32; 2] {
        [self.tables.x.len() as u32, self.tables.y.len() as u32]
    }

    pub fn changes_nothing(&self) -> bool {
        self.tables.as_crop() == Some([0, 0])
            && self.output_size().map(|len| len as usize) == self.input
    }

    /// The first of these outputs, as many as read about `most` rows, and the rows to have at hand.
    pub fn next_band(&self, outputs: Range<usize>, most: usize) -> [Range<usize>; 2] {
        let top = self.first_needed[outputs.start];
        let end_of = |row: usize| self.tables.y.entries[row].taps().end.max(1) as usize;
        let mut bottom = end_of(outputs.start);
        // What two bands share is moved for the second, so it should not be most of them.
        let limit = top + most.max(3 * bottom.saturating_sub(top) / 2);
        let mut end = outputs.start + 1;
        while end < outputs.end && end_of(end) <= limit {
            bottom = bottom.max(end_of(end));
            end += 1;
        }
        [outputs.start..end, top..bottom.clamp(top + 1, self.input[1])]
    }

    /// Makes these `outputs` from `window`, which holds whole source rows from `top` on.
    pub fn run(
        &self,
        engine: &Engine,
        outputs: Range<usize>,
        window: &[u8],
        top: usize,
        rows: &mut [u8],
    ) -> Result<()> {
        let Separable { x, y, vertical_first } = &self.tables;
        let tables = Separable {
            x: x.clone(),
            y: y.slice(outputs, top as i64),
            vertical_first: *vertical_first,
        };
        let source = Source::packed(window, self.input[0], self.format.clone());
        let target = Target::packed(rows, x.len(), self.format.clone());
        TablePlan::new(engine, tables, &self.format)
            .ok_or_else(|| invalid!("the reference does not resize in bands"))?
            .run(&[Source { edge: self.edge, ..source }], vec![target])
    }
}
