//! Reading at any positions, from main memory to main memory.

use super::gather::GatherTables;
use crate::Result;
use crate::gpu::Gpu;
use crate::gpu::images::passes::{ImageParams, row_bytes};
use crate::gpu::images::tile_queue::TileQueue;
use crate::gpu::images::upload::Upload;
use crate::raster::{FixedMap, Footprint, Positions, Rect, Sampling, Source, Target, scatter};

struct HostGather<'a> {
    gpu: &'a Gpu,
    footprint: &'a Footprint,
    source: &'a Source<'a>,
    tables: GatherTables<'a>,
    /// What a pass uploads whatever its size.
    fixed_bytes: usize,
}

pub(crate) fn gather(
    gpu: &Gpu,
    sampling: &Sampling,
    positions: Positions,
    source: &Source,
    target: &mut Target,
) -> Result<()> {
    let tables = GatherTables::new(sampling, [source.width, source.height]);
    let fixed_bytes = tables.bytes() + Upload::overhead(&source.format, &target.format);
    let job = HostGather { gpu, footprint: &sampling.footprint, source, tables, fixed_bytes };
    gpu.blocking(|| {
        if let Positions::Grid(_, Some(map)) = positions
            && let Some(tile) = job.tile_size(map, target)
        {
            return job.in_tiles(map, tile, target);
        }
        job.in_patches(positions, target)
    })
}

impl HostGather<'_> {
    fn input_bytes(&self, [width, height]: [usize; 2], read: [u64; 2]) -> u64 {
        let pixel = self.source.format.pixel_bytes() as u64;
        ((read[0] + 3) * read[1])
            .saturating_mul(pixel)
            .saturating_add((self.fixed_bytes + 16 * (width + height)) as u64)
    }

    /// None if the outputs lie so far apart that it is quicker to send only the pixels around each.
    fn tile_size(&self, map: &FixedMap, target: &Target) -> Option<[usize; 2]> {
        let source_share = self.source.width as f64 * self.source.height as f64
            / (target.width * target.height) as f64;
        let slot = self.gpu.slot_bytes();
        let tile =
            self.tables.tile_size(self.gpu, map, [target.width, target.height], |size, read| {
                let outputs = size[0] * size[1];
                let worth = self
                    .footprint
                    .most_read(outputs)
                    .max((4.0 * source_share * outputs as f64) as u64);
                read[0] * read[1] <= worth
                    && self.input_bytes(size, read) <= slot as u64
                    && row_bytes(size[0], &target.format) * size[1] <= slot
            });
        tile.filter(|[width, height]| width * height >= (target.width * target.height).min(64))
    }

    fn in_tiles(&self, map: &FixedMap, tile: [usize; 2], target: &mut Target) -> Result<()> {
        let format = target.format.clone();
        let tiles = Rect::tiles([target.width, target.height], tile);
        let mut queue = TileQueue::new(self.gpu, |outputs: Rect<usize>, bytes: &[u8]| {
            target.fill(&outputs, bytes, row_bytes(outputs.x.len(), &format))
        });
        for outputs in tiles {
            let read = map.reads(&outputs);
            let size = [outputs.x.len(), outputs.y.len()];
            let input = self.input_bytes(size, read.size().map(|len| len as u64));
            queue.reserve(input as usize, row_bytes(size[0], &format) * size[1])?;
            let from = queue.input(std::slice::from_ref(self.source), &read);
            let to = queue.output(size, &format, [outputs.clone()]);
            let image = ImageParams::default();
            let pass =
                self.tables.warp(self.gpu, queue.upload(), (map, &outputs), [&from, &to], image)?;
            queue.passes.push(pass);
        }
        queue.finish()
    }

    fn in_patches(&self, positions: Positions, target: &mut Target) -> Result<()> {
        let Self { gpu, footprint, source, .. } = *self;
        let format = target.format.clone();
        let blocks = Footprint::blocks(positions, [target.width, target.height]);
        let most =
            gpu.slot_bytes().saturating_sub(self.fixed_bytes) / 2 / source.format.pixel_bytes();
        let mut queue = TileQueue::new(gpu, |outputs: Vec<[u32; 2]>, bytes: &[u8]| {
            scatter(bytes, &outputs, target)
        });
        let size = [source.width, source.height];
        for mut patch in blocks.flat_map(|block| footprint.patches(positions, &block, size, most)) {
            let [width, height] = patch.rect.size();
            let count = patch.points.len();
            let input = self.fixed_bytes + row_bytes(width, &source.format) * height + 16 * count;
            queue.reserve(input, row_bytes(count, &format))?;
            let from = queue.input(std::slice::from_ref(source), &patch.rect);
            let to = queue.output([count, 1], &format, [std::mem::take(&mut patch.outputs)]);
            let pass = self.tables.points(gpu, queue.upload(), &patch, [&from, &to])?;
            queue.passes.push(pass);
        }
        queue.finish()
    }
}

#[test]
fn a_turned_frame_takes_a_few_dispatches() {
    use crate::raster::{Format, SampleType};
    let gpu = Gpu::open(&crate::gpu::named_adapter(None).unwrap()).unwrap();
    let (size, format) = ([1920, 1080], Format::plain(SampleType::U8, 3));
    let turn = crate::Affine::rotation(17.0);
    let footprint = &Footprint::new(&crate::Kernel::LANCZOS4.into(), Some(turn));
    let sampling = Sampling::new(footprint, &format).unwrap();
    let map = FixedMap::new(turn, footprint, size, size).unwrap();
    let [input, mut output] = [0; 2].map(|_| vec![0; 3 * 1920 * 1080]);
    let source = &Source::packed(&input, 1920, format.clone());
    let tables = GatherTables::new(&sampling, size);
    let job = HostGather { gpu: &gpu, footprint, source, fixed_bytes: tables.bytes(), tables };
    let tile = job.tile_size(&map, &Target::packed(&mut output, 1920, format)).unwrap();
    assert!(Rect::tiles(size, tile).count() <= 4, "{tile:?}");
}
