//! Cutting a separable job into tiles, and the passes of each tile.

use super::Gpu;
use super::passes::{ImageParams, Surface, Upload, WORKGROUP, image_shader, quads, row_bytes};
use super::shader::{Dispatch, Shader, wgsl};
use super::tile_queue::PassBuffers;
use crate::Result;
use crate::kernel::WeightTable;
use crate::raster::{Format, Rect, Separable};
use std::ops::Range;

/// The most taps that the one-pass shader keeps in registers. Every built-in kernel enlarges
/// within the first; a reduction refills them too often to gain past the second.
const FUSED_TAPS: [usize; 2] = [32, 12];
/// Invocations that a dispatch should have before each is given a longer walk.
const BUSY: usize = 1 << 14;

/// The outputs along one axis of a tile.
pub(super) struct TileAxis {
    pub outputs: Range<usize>,
    pub reach: Range<i64>,
    /// With positions counted from the start of the reach.
    table: WeightTable,
}

impl TileAxis {
    fn reach_len(&self) -> usize {
        (self.reach.end - self.reach.start) as usize
    }

    fn table_bytes(&self) -> usize {
        size_of_val(self.table.entries.as_slice()) + size_of_val(self.table.weights.as_slice())
    }
}

/// The bytes that one tile may take.
pub(super) struct TileBudget {
    pub source: usize,
    pub scratch: usize,
    pub output: usize,
    /// For each axis's table.
    pub table: usize,
}

/// The constants of `enlarge.wgsl`.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct EnlargeConstants {
    pub taps: [usize; 2],
    pub columns: usize,
    pub span: usize,
}

impl EnlargeConstants {
    /// Two columns share their loads, where a quad is one pixel and both fit in the registers.
    fn new(plan: &Separable, channels: usize) -> Self {
        let taps = [plan.x.widest(), plan.y.widest()];
        let x = plan.x.padded();
        let steps = x
            .entries
            .windows(2)
            .map(|pair| pair[1].first.wrapping_sub(pair[0].first) as u32 as usize);
        match steps.max() {
            Some(step @ ..=1) if channels == 4 && taps[0].max(taps[1]) <= 8 => {
                Self { taps, columns: 2, span: taps[0] + step }
            }
            _ => Self { taps, columns: 1, span: taps[0] },
        }
    }

    /// The vertical table as the shader reads it: a row's weights lie with its entry.
    fn records(table: &WeightTable) -> Vec<[u32; 4]> {
        let mut words = Vec::new();
        for entry in &table.entries {
            words.extend([entry.first as u32, entry.nearest]);
            words.extend(table.weights(entry).iter().map(|weight| weight.to_bits()));
            words.resize(words.len().next_multiple_of(4), 0);
        }
        words.as_chunks().0.to_vec()
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Strategy {
    Fused(EnlargeConstants),
    TwoPasses { vertical_first: bool },
}

/// A job as a grid of tiles. Each tile reads all that its outputs need, so there are no seams.
pub(super) struct TileGrid {
    pub columns: Vec<TileAxis>,
    pub rows: Vec<TileAxis>,
    strategy: Strategy,
}

impl TileGrid {
    pub fn new(
        gpu: &Gpu,
        plan: &Separable,
        from: &Format,
        to: &Format,
        budget: &TileBudget,
    ) -> Self {
        let taps = [plan.x.widest(), plan.y.widest()];
        // The one pass filters across first, which only anti-ringing could tell.
        let order_is_free = !plan.vertical_first || plan.x.anti_ringing == 0.0;
        let fused =
            order_is_free && taps[0].max(taps[1]) <= FUSED_TAPS[usize::from(plan.vertical_first)];
        let strategy = if fused {
            Strategy::Fused(EnlargeConstants::new(plan, from.channels))
        } else {
            Strategy::TwoPasses { vertical_first: plan.vertical_first }
        };
        let runs = |table: &WeightTable,
                    records: bool,
                    most: usize,
                    reach: usize|
         -> Vec<TileAxis> {
            let table = &if fused { table.padded() } else { table.clone() };
            let shared = size_of_val(table.weights.as_slice()) < budget.table / 2;
            let entry_bytes = if shared && !records { 32 } else { 2 * (24 + 4 * table.widest()) };
            let run = |outputs: Range<usize>| {
                let reach = table.reach(outputs.clone());
                TileAxis { table: table.slice(outputs.clone(), reach.start), outputs, reach }
            };
            table.runs(most.min(budget.table / entry_bytes), reach).into_iter().map(run).collect()
        };

        // Columns are as wide as leaves room for a few kernels' height; rows take what is left.
        let working = from.working();
        let least_rows =
            (4 * taps[1]).min((plan.y.reach(0..plan.y.len()).count()).max(plan.y.len()));
        let width_in = |bytes: usize, format: &Format| {
            (bytes / least_rows / format.pixel_bytes()).saturating_sub(3)
        };
        let scratch = |first: bool| strategy == Strategy::TwoPasses { vertical_first: first };
        let scratch_width = |first: bool| {
            if scratch(first) { width_in(budget.scratch, &working) } else { usize::MAX }
        };
        let most = width_in(budget.output, to).min(gpu.most_groups() * WORKGROUP * 4 / to.channels);
        let reach = width_in(budget.source, from).min(if scratch(true) { most } else { 1 << 30 });
        let columns =
            runs(&plan.x, false, most.min(scratch_width(false)), reach.min(scratch_width(true)));

        let widest = |len: fn(&TileAxis) -> usize| columns.iter().map(len).max().unwrap_or(1);
        let (width, reach) = (widest(|run| run.outputs.len()), widest(TileAxis::reach_len));
        let mut most = (budget.output / row_bytes(width, to)).min(gpu.most_groups());
        let mut rows_in = (budget.source / row_bytes(reach, from)).min(1 << 30);
        if scratch(true) {
            most = most.min(budget.scratch / row_bytes(reach, &working));
        } else if scratch(false) {
            rows_in =
                rows_in.min(budget.scratch / row_bytes(width, &working)).min(gpu.most_groups());
        }
        Self { rows: runs(&plan.y, fused, most, rows_in), columns, strategy }
    }

    pub fn iter(&self) -> impl Iterator<Item = GridTile<'_>> {
        self.rows.iter().flat_map(move |y| {
            self.columns.iter().map(move |x| GridTile { x, y, strategy: self.strategy })
        })
    }
}

#[derive(Clone, Copy)]
pub(super) struct GridTile<'a> {
    pub x: &'a TileAxis,
    pub y: &'a TileAxis,
    strategy: Strategy,
}

pub(super) fn enlarge_shader(
    from: &Surface,
    to: &Surface,
    walk: EnlargeConstants,
    anti_ringing: bool,
) -> Shader {
    image_shader("enlarge", &[wgsl!("table"), wgsl!("enlarge")], from, to)
        .number("COLUMNS", walk.columns)
        .number("SPAN", walk.span)
        .number("TAPS_X", walk.taps[0])
        .number("TAPS_Y", walk.taps[1])
        .constant("ANTI_RINGING", anti_ringing)
}

pub(super) fn convolve_shader(
    from: &Surface,
    to: &Surface,
    vertical: bool,
    anti_ringing: bool,
) -> Shader {
    image_shader("convolve", &[wgsl!("table"), wgsl!("convolve")], from, to)
        .constant("VERTICAL", vertical)
        .constant("ANTI_RINGING", anti_ringing)
}

impl GridTile<'_> {
    pub fn reach(&self) -> Rect<i64> {
        Rect { x: self.x.reach.clone(), y: self.y.reach.clone() }
    }

    pub fn size(&self) -> [usize; 2] {
        [self.x.outputs.len(), self.y.outputs.len()]
    }

    /// The size of the image between the two passes.
    fn between(&self) -> [usize; 2] {
        match self.strategy {
            Strategy::Fused(_) => [0; 2],
            Strategy::TwoPasses { vertical_first: true } => {
                [self.x.reach_len(), self.y.outputs.len()]
            }
            Strategy::TwoPasses { vertical_first: false } => {
                [self.x.outputs.len(), self.y.reach_len()]
            }
        }
    }

    /// The most that its tables take.
    pub fn table_bytes(&self) -> usize {
        let records = if let Strategy::Fused(walk) = self.strategy {
            self.y.outputs.len() * (24 + 4 * walk.taps[1])
        } else {
            0
        };
        self.x.table_bytes() + self.y.table_bytes().max(records)
    }

    pub fn scratch_bytes(&self, format: &Format) -> usize {
        let [width, height] = self.between();
        row_bytes(width, &format.working()) * height
    }

    /// Uploads the tables and parameters, and gives the dispatches for `layers` images. `base`
    /// places the tile in a source or destination that is larger than it.
    pub fn passes(
        &self,
        gpu: &Gpu,
        upload: &mut Upload,
        [from, to]: [&Surface; 2],
        base: ImageParams,
        layers: usize,
    ) -> Result<Vec<(Dispatch, PassBuffers)>> {
        let tables = [&self.x.table, &self.y.table];
        let across = [upload.push(&self.x.table.entries), upload.push(&self.x.table.weights)];
        let (down, columns) = match self.strategy {
            Strategy::Fused(walk) => {
                ([upload.push(&EnlargeConstants::records(&self.y.table)), 0], walk.columns)
            }
            Strategy::TwoPasses { .. } => {
                ([upload.push(&self.y.table.entries), upload.push(&self.y.table.weights)], 1)
            }
        };
        let params = ImageParams {
            entries: [across[0], down[0]],
            weights: [across[1], down[1]],
            anti_ringing: tables.map(|table| table.anti_ringing),
            ..base
        };
        let pulls = params.anti_ringing.map(|strength| strength > 0.0);
        let mut dispatch = |shader: Shader,
                            params: ImageParams,
                            [from, to]: [&Surface; 2],
                            [width, height]: [usize; 2],
                            walk: usize| {
            let params =
                ImageParams { size: [width as u32, height as u32], walk: walk as u32, ..params };
            let groups = [
                quads(width, &to.format).div_ceil(WORKGROUP * columns),
                height.div_ceil(walk),
                layers,
            ];
            gpu.pipeline(&shader).map(|pipeline| Dispatch {
                pipeline,
                params: upload.push_params(params, from, to),
                groups,
            })
        };
        match self.strategy {
            Strategy::Fused(constants) => {
                // A walk starts by filling its registers, so a longer one wastes less.
                let [width, height] = self.size();
                let walk =
                    (quads(width, &to.format) * height * layers / (BUSY * columns)).clamp(8, 128);
                let walk = height.div_ceil(height.div_ceil(walk));
                let shader = enlarge_shader(from, to, constants, pulls[0] || pulls[1]);
                Ok(vec![(
                    dispatch(shader, params, [from, to], self.size(), walk)?,
                    PassBuffers::Direct,
                )])
            }
            Strategy::TwoPasses { vertical_first: vertical } => {
                let middle = &Surface::packed(0, self.between(), from.format.working());
                let first = convolve_shader(from, middle, vertical, pulls[usize::from(vertical)]);
                let second = convolve_shader(middle, to, !vertical, pulls[usize::from(!vertical)]);
                Ok(vec![
                    (
                        dispatch(first, params, [from, middle], self.between(), 1)?,
                        PassBuffers::ToScratch,
                    ),
                    (
                        dispatch(
                            second,
                            ImageParams { origin: [0; 2], ..params },
                            [middle, to],
                            self.size(),
                            1,
                        )?,
                        PassBuffers::FromScratch,
                    ),
                ])
            }
        }
    }
}
