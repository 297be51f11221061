//! Separable resizing from main memory to main memory.

use super::separable::{GridTile, TileBudget, TileGrid};
use crate::Result;
use crate::gpu::Gpu;
use crate::gpu::images::passes::{ImageParams, row_bytes};
use crate::gpu::images::tile_queue::TileQueue;
use crate::gpu::images::upload::Upload;
use crate::kernel::{TwoStages, WeightTable};
use crate::limits::zeroed;
use crate::raster::{Format, Separable, Source, Target};

/// No enlargement has more taps than this, so only reductions are ever made in stages.
const LEAST_STAGE_TAPS: usize = 66;

/// A job, cut to fit the device.
pub(crate) struct TiledResize {
    gpu: Gpu,
    /// All but the last leave partial sums, as working values of this size.
    stages: Vec<(TileGrid, [usize; 2])>,
}

impl TiledResize {
    pub fn new(gpu: &Gpu, plan: &Separable, format: &Format) -> Self {
        let input = gpu.slot_bytes().saturating_sub(Upload::overhead(format, format));
        let budget = TileBudget {
            source: input / 4 * 3,
            table: input / 8,
            scratch: gpu.scratch_bytes(),
            output: gpu.slot_bytes(),
            side: usize::MAX,
            columns_together: 1,
        };
        // One output of a steep reduction reads more than a tile holds, and is too much work for
        // one invocation. So its taps are summed in parts, and the parts in a later stage.
        let most_taps = (budget.source / 64).isqrt().max(LEAST_STAGE_TAPS);
        let plans = in_stages(plan.clone(), most_taps);
        let working = format.working();
        let stage = |(index, plan): (usize, &Separable)| {
            let from = if index == 0 { format } else { &working };
            let to = if index + 1 == plans.len() { format } else { &working };
            (TileGrid::new(gpu, plan, from, to, &budget), [plan.x.len(), plan.y.len()])
        };
        let stages = plans.iter().enumerate().map(stage).collect();
        Self { gpu: gpu.clone(), stages }
    }

    /// Resizes each source into its target.
    pub fn run(&self, sources: &[Source], targets: &mut [Target]) -> Result<()> {
        self.gpu.blocking(|| match self.stages.as_slice() {
            [(tiles, _)] => run_tiles(&self.gpu, tiles, sources, targets),
            stages => sources
                .iter()
                .zip(targets)
                .try_for_each(|(source, target)| run_stages(&self.gpu, stages, source, target)),
        })
    }
}

/// Plans that do this one's work in turn.
fn in_stages(plan: Separable, most_taps: usize) -> Vec<Separable> {
    let Separable { x, y, vertical_first } = &plan;
    let is_long = |table: &WeightTable| table.widest() > most_taps;
    let pulls = |table: &WeightTable| table.anti_ringing > 0.0;
    let is_on_one_axis = x.widest() == 1 || y.widest() == 1;
    let is_divisible = [x, y].into_iter().any(|table| is_long(table) && !pulls(table));
    let [x, y] = match (pulls(x) || pulls(y)) && !is_on_one_axis {
        _ if !is_long(x) && !is_long(y) || is_on_one_axis && !is_divisible => return vec![plan],
        // Anti-ringing needs whole sums, in their order. Along one axis, a tile has room for them.
        true if *vertical_first => [later(x), sooner(y)],
        true => [sooner(x), later(y)],
        false => [x, y].map(|table| {
            let reduces = table.len() < table.reach(0..table.len()).count();
            if is_long(table) || reduces { table.split(most_taps) } else { later(table) }
        }),
    };
    let first = Separable { x: x.first, y: y.first, ..plan };
    let second = Separable { x: x.second, y: y.second, ..plan };
    [first, second].into_iter().flat_map(|plan| in_stages(plan, most_taps)).collect()
}

/// All of a table's work in the first of two stages.
fn sooner(table: &WeightTable) -> TwoStages {
    TwoStages { first: table.clone(), second: WeightTable::identity(0..table.len() as i64) }
}

/// All of it in the second.
fn later(table: &WeightTable) -> TwoStages {
    let reach = table.reach(0..table.len());
    TwoStages {
        second: table.slice(0..table.len(), reach.start),
        first: WeightTable::identity(reach),
    }
}

fn run_stages(
    gpu: &Gpu,
    stages: &[(TileGrid, [usize; 2])],
    source: &Source,
    target: &mut Target,
) -> Result<()> {
    let [(tiles, [width, height]), rest @ ..] = stages else { return Ok(()) };
    if rest.is_empty() {
        return run_tiles(gpu, tiles, std::slice::from_ref(source), std::slice::from_mut(target));
    }
    let format = source.format.working();
    let mut sums: Vec<u8> = zeroed(width * height * format.pixel_bytes())?;
    run_tiles(
        gpu,
        tiles,
        std::slice::from_ref(source),
        &mut [Target::packed(&mut sums, *width, format.clone())],
    )?;
    run_stages(gpu, rest, &Source::packed(&sums, *width, format), target)
}

fn run_tiles(
    gpu: &Gpu,
    tiles: &TileGrid,
    sources: &[Source],
    targets: &mut [Target],
) -> Result<()> {
    let (Some(source), Some(target)) = (sources.first(), targets.first()) else { return Ok(()) };
    let (from, to) = (source.format.clone(), target.format.clone());
    let mut queue = TileQueue::new(gpu, |(image, tile): (usize, GridTile), bytes: &[u8]| {
        tile.deliver(bytes, &mut targets[image])
    });
    for tile in tiles.iter() {
        let [width, height] = tile.size();
        let reach = tile.reach();
        let input = row_bytes(reach.size()[0], &from) * reach.size()[1];
        let output = row_bytes(width, &to) * height;
        let scratch = tile.scratch_bytes(&from);
        let fixed = tile.table_bytes() + Upload::overhead(&from, &to);
        // The same tile of many small images is one dispatch.
        let together = (gpu.slot_bytes().saturating_sub(fixed) / input)
            .min(gpu.slot_bytes() / output)
            .min(gpu.scratch_bytes() / scratch.max(1))
            .clamp(1, gpu.most_groups());
        for (first, sources) in (0..).step_by(together).zip(sources.chunks(together)) {
            let layers = sources.len();
            queue.reserve(fixed + layers * input, layers * output)?;
            let source = queue.input(sources, &reach);
            let destination =
                queue.output(tile.size(), &to, (first..first + layers).map(|image| (image, tile)));
            let passes = tile.passes(
                gpu,
                queue.upload(),
                &source,
                &destination,
                ImageParams::default(),
                layers,
            )?;
            queue.passes.extend(passes);
            queue.scratch_bytes = queue.scratch_bytes.max(layers * scratch);
        }
    }
    queue.finish()
}
