//! Separable resizing from main memory to main memory.

use super::Gpu;
use super::passes::{ImageParams, row_bytes};
use super::separable::{GridTile, TileBudget, TileGrid};
use super::tile_queue::TileQueue;
use super::upload::Upload;
use crate::Result;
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
        let mut plan = plan.clone();
        let mut from = format;
        let working = format.working();
        let mut stages = Vec::new();
        while plan.x.widest().max(plan.y.widest()) > most_taps {
            let (x, y) = (split(plan.x, most_taps), split(plan.y, most_taps));
            let size = [x.first.len(), y.first.len()];
            stages.push((
                TileGrid::new(
                    gpu,
                    &Separable { x: x.first, y: y.first, ..plan },
                    from,
                    &working,
                    &budget,
                ),
                size,
            ));
            plan = Separable { x: x.second, y: y.second, ..plan };
            from = &working;
        }
        stages
            .push((TileGrid::new(gpu, &plan, from, format, &budget), [plan.x.len(), plan.y.len()]));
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

/// The part of a table's work to do in this stage, and the rest. Enlarging waits for the last.
fn split(table: WeightTable, most_taps: usize) -> TwoStages {
    let reach = table.reach(0..table.len());
    if table.widest() > most_taps
        || (table.anti_ringing == 0.0 && table.len() < reach.clone().count())
    {
        return table.split(most_taps);
    }
    TwoStages {
        first: WeightTable::identity(reach.clone()),
        second: table.slice(0..table.len(), reach.start),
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
