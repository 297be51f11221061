//! Cutting a separable job into tiles, and the passes of each tile.

use super::enlarge::{EnlargeConstants, records};
use crate::Result;
use crate::gpu::Gpu;
use crate::gpu::images::binder::{Bound, Pass};
use crate::gpu::images::passes::{
    ImageParams, Surface, WORKGROUP, between, image_shader, quads, row_bytes,
};
use crate::gpu::images::upload::Upload;
use crate::gpu::shader::{Shader, wgsl};
use crate::kernel::WeightTable;
use crate::raster::{Format, Rect, Separable, Target};
use bytemuck::{Pod, Zeroable};
use std::ops::Range;

/// `FilterParams` in `table.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(in crate::gpu) struct FilterParams {
    pub x_entries: u32,
    pub x_weights: u32,
    pub y_entries: u32,
    pub y_weights: u32,
    pub x_anti_ringing: f32,
    pub y_anti_ringing: f32,
    pub rows: u32,
}

/// The outputs along one axis of a tile.
pub(in crate::gpu) struct TileAxis {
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

/// What one tile may take. The first four are in bytes.
#[derive(Clone, Copy)]
pub(in crate::gpu) struct TileBudget {
    pub source: usize,
    pub scratch: usize,
    pub output: usize,
    /// For each axis's table.
    pub table: usize,
    /// The most source pixels along each side.
    pub side: usize,
    /// Tiles start at multiples of this many columns, even if that takes more than the rest allows.
    pub columns_together: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Strategy {
    Fused(EnlargeConstants),
    TwoPasses { vertical_first: bool },
}

/// The runs, with each cut between two moved back to a multiple.
fn aligned(runs: Vec<Range<usize>>, multiple: usize) -> impl Iterator<Item = Range<usize>> {
    let len = runs.last().map_or(0, |run| run.end);
    let moved = move |cut: usize| if cut == len { cut } else { cut / multiple * multiple };
    runs.into_iter().map(move |run| moved(run.start)..moved(run.end)).filter(|run| !run.is_empty())
}

/// A job as a grid of tiles. Each tile reads all that its outputs need, so there are no seams.
pub(in crate::gpu) struct TileGrid {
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
        let fused = EnlargeConstants::new(plan, from);
        let taps = fused.map_or([plan.x.widest(), plan.y.widest()], |constants| constants.taps);
        let strategy = fused
            .map_or(Strategy::TwoPasses { vertical_first: plan.vertical_first }, Strategy::Fused);
        let runs = |axis: usize, most: usize, reach: usize| -> Vec<TileAxis> {
            let table = [&plan.x, &plan.y][axis];
            let table = &if fused.is_some() { table.padded(taps[axis]) } else { table.clone() };
            let records = fused.is_some() && axis == 1;
            let shared = size_of_val(table.weights.as_slice()) < budget.table / 2;
            let entry_bytes = if shared && !records { 32 } else { 2 * (24 + 4 * table.widest()) };
            let run = |outputs: Range<usize>| {
                let reach = table.reach(outputs.clone());
                TileAxis { table: table.slice(outputs.clone(), reach.start), outputs, reach }
            };
            let runs = table.runs(most.min(budget.table / entry_bytes), reach.min(budget.side));
            aligned(runs, [budget.columns_together, 1][axis]).map(run).collect()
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
        let columns = runs(0, most.min(scratch_width(false)), reach.min(scratch_width(true)));

        let widest = |len: fn(&TileAxis) -> usize| columns.iter().map(len).max().unwrap_or(1);
        let width = widest(|run| run.outputs.len());
        let reach = widest(TileAxis::reach_len);
        let mut most = (budget.output / row_bytes(width, to)).min(gpu.most_groups());
        let mut rows_in = (budget.source / row_bytes(reach, from)).min(1 << 30);
        if scratch(true) {
            most = most.min(budget.scratch / row_bytes(reach, &working));
        } else if scratch(false) {
            rows_in =
                rows_in.min(budget.scratch / row_bytes(width, &working)).min(gpu.most_groups());
        }
        Self { rows: runs(1, most, rows_in), columns, strategy }
    }

    pub fn iter(&self) -> impl Iterator<Item = GridTile<'_>> {
        self.rows.iter().flat_map(move |y| {
            self.columns.iter().map(move |x| GridTile { x, y, strategy: self.strategy })
        })
    }
}

#[derive(Clone, Copy)]
pub(in crate::gpu) struct GridTile<'a> {
    pub x: &'a TileAxis,
    pub y: &'a TileAxis,
    strategy: Strategy,
}

pub(in crate::gpu) fn convolve_shader(
    from: &Surface,
    to: &Surface,
    vertical: bool,
    anti_ringing: bool,
) -> Shader {
    image_shader("convolve", &[wgsl!("resize/table"), wgsl!("resize/convolve")], from, to)
        .constant("VERTICAL", vertical)
        .constant("ANTI_RINGING", anti_ringing)
}

impl GridTile<'_> {
    pub fn reach(&self) -> Rect<i64> {
        Rect { x: self.x.reach.clone(), y: self.y.reach.clone() }
    }

    pub fn outputs(&self) -> Rect<usize> {
        Rect { x: self.x.outputs.clone(), y: self.y.outputs.clone() }
    }

    pub fn size(&self) -> [usize; 2] {
        [self.x.outputs.len(), self.y.outputs.len()]
    }

    /// Copies the tile's result to its place.
    pub fn deliver(&self, bytes: &[u8], target: &mut Target) {
        let stride = row_bytes(self.size()[0], &target.format);
        target.fill(&self.outputs(), bytes, stride);
    }

    /// The size of the image between the two passes.
    fn intermediate(&self) -> [usize; 2] {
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
        let records = if let Strategy::Fused(constants) = self.strategy {
            self.y.outputs.len() * (24 + 4 * constants.taps[1])
        } else {
            0
        };
        self.x.table_bytes() + self.y.table_bytes().max(records)
    }

    pub fn scratch_bytes(&self, format: &Format) -> usize {
        let [width, height] = self.intermediate();
        row_bytes(width, &format.working()) * height
    }

    /// Uploads the tables and parameters, and gives the dispatches for `layers` images. `base`
    /// places the tile in a source or destination that is larger than it.
    pub fn passes(
        &self,
        gpu: &Gpu,
        upload: &mut Upload,
        from: &Surface,
        to: &Surface,
        base: ImageParams,
        layers: usize,
    ) -> Result<Vec<Pass>> {
        let (x, y) = (&self.x.table, &self.y.table);
        let mut filter = FilterParams {
            x_entries: upload.push(&x.entries),
            x_weights: upload.push(&x.weights),
            x_anti_ringing: x.anti_ringing,
            y_anti_ringing: y.anti_ringing,
            rows: 1,
            ..FilterParams::zeroed()
        };
        let mut columns = 1;
        if let Strategy::Fused(constants) = self.strategy {
            columns = constants.columns;
            let [width, height] = self.size();
            let walks = quads(width, &to.format).div_ceil(columns) * layers;
            filter.rows = gpu.state.occupancy.rows(walks, height) as u32;
            filter.y_entries = upload.push(&records(y));
        } else {
            filter.y_entries = upload.push(&y.entries);
            filter.y_weights = upload.push(&y.weights);
        }
        let sized = |size: [usize; 2]| ImageParams { size: size.map(|side| side as u32), ..base };
        let mut pass = |shader: Shader, image: ImageParams, from: &Surface, to: &Surface| {
            let [width, height] = image.size.map(|side| side as usize);
            let groups = [
                quads(width, &to.format).div_ceil(WORKGROUP * columns),
                height.div_ceil(filter.rows as usize),
                layers,
            ];
            let params = upload.push_params(image, filter, from, to);
            gpu.pass(&shader, params, groups, between(from, to))
        };
        let pulls =
            |vertical: bool| if vertical { y.anti_ringing > 0.0 } else { x.anti_ringing > 0.0 };
        match self.strategy {
            Strategy::Fused(constants) => {
                let shader = constants.shader(from, to, pulls(true) || pulls(false));
                Ok(vec![pass(shader, sized(self.size()), from, to)?])
            }
            Strategy::TwoPasses { vertical_first: vertical } => {
                let middle =
                    &Surface::packed(Bound::Scratch, 0, self.intermediate(), from.format.working());
                let first = convolve_shader(from, middle, vertical, pulls(vertical));
                let first = pass(first, sized(self.intermediate()), from, middle)?;
                let second = convolve_shader(middle, to, !vertical, pulls(!vertical));
                let from_middle = ImageParams { origin: [0; 2], ..sized(self.size()) };
                let second = pass(second, from_middle, middle, to)?;
                Ok(vec![first, second])
            }
        }
    }
}
