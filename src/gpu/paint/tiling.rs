//! The compute passes that sort a frame's polylines into tiles and paint those, and their buffers.

use super::estimate::Needs;
use super::flattening::Flattening;
use super::layer::Layer;
use super::mirror::GrowingBuffer;
use super::packed_scene::PackedScene;
use super::passes::{Bound, Parameters, Pass, Sizes, Summed, TileSizes};
use super::records::{ENTRY_BYTES, MOST_ROUNDS, TILE};
use super::shaders::{MARKS_BINDINGS, ROUNDS_BINDINGS, ROWS_BINDINGS, Variant};
use crate::gpu::Gpu;
use crate::gpu::scan::Scan;
use crate::gpu::shader::{Dispatch, PARAMS_BYTES};
use crate::{Error, Result};
use wgpu::{BindGroup, BindingResource, Buffer, BufferUsages as Usage};

/// The most entries in a round. This bounds the memory, and the work of any one dispatch.
const MOST_ROOM: usize = 1 << 21;
/// The fewest vertices that repay a batch's cursors.
const LEAST_IN_BATCH: usize = 8;
/// The vertices and entries of a batch, in the mean, above which there are more batches than fill the device.
const MOST_IN_BATCH: usize = 512;

struct Groups {
    rows: BindGroup,
    cursor_sum: BindGroup,
    rounds: BindGroup,
    marks: BindGroup,
    tiles: BindGroup,
}

pub(super) struct Tiling {
    cursors: GrowingBuffer,
    entries: GrowingBuffer,
    marks: GrowingBuffer,
    pub layer: Option<Layer>,
    bound: Bound<([Buffer; 10], Layer), Groups>,
    /// The sizes that the passes are for.
    planned: Option<Sizes>,
    passes: Vec<Pass>,
}

impl TileSizes {
    /// Enough for these needs, if the device can bind that. They are powers of 2, so most frames keep them.
    pub fn new(gpu: &Gpu, variant: Variant, view: [u32; 2], needs: Needs) -> Result<Self> {
        Layer::check_size(gpu, view)?;
        let [columns, rows] = view.map(|side| (side as usize).div_ceil(TILE));
        let power_within = |most: usize| 1 << most.max(1).ilog2();

        let filling = (needs.vertices / LEAST_IN_BATCH).min(gpu.state.occupancy.busy / 16);
        let wanted = filling.max((needs.vertices + needs.entries) / MOST_IN_BATCH);
        // The prefix sum needs a little more than the cursors themselves.
        let batches = power_within(wanted.min(gpu.binding_bytes() / 5 / rows));

        let least = Self { columns, rows, batches, room: 32, rounds: 1 };
        let bytes_for_32 = least.marks_bytes(variant).max(32 * ENTRY_BYTES);
        let most_room = 32 * power_within((gpu.binding_bytes() / bytes_for_32).min(MOST_ROOM / 32));
        let room = needs.entries.next_power_of_two().min(most_room);
        // A round takes whole rows, so it may be only half full.
        let rounds = if needs.entries > room { (2 * needs.entries).div_ceil(room) } else { 1 };
        Ok(Self { room, rounds: rounds.min(MOST_ROUNDS).min(rows), ..least })
    }

    fn cursors(&self) -> usize {
        self.rows * self.batches
    }

    fn marks_bytes(&self, variant: Variant) -> usize {
        self.columns * self.room / 8 * (1 + usize::from(variant.has_fills))
    }
}

impl Tiling {
    pub fn new(gpu: &Gpu) -> Result<Self> {
        let cleared = Usage::STORAGE | Usage::COPY_DST;
        Ok(Self {
            cursors: GrowingBuffer::new(gpu, "painter's cursors", cleared)?,
            entries: GrowingBuffer::new(gpu, "painter's entries", Usage::STORAGE)?,
            marks: GrowingBuffer::new(gpu, "painter's marks", cleared)?,
            layer: None,
            bound: Bound::new(),
            planned: None,
            passes: Vec::new(),
        })
    }

    pub fn prepare(
        &mut self,
        gpu: &Gpu,
        parameters: &mut Parameters,
        packed: &PackedScene,
        flattening: &Flattening,
        sizes: Sizes,
    ) -> Result<()> {
        let planned = self.planned.take();
        let Sizes { variant, tiles, .. } = sizes;
        self.cursors.reserve_exactly(gpu, Scan::new(tiles.cursors()).bytes())?;
        self.entries.reserve_exactly(gpu, tiles.room * ENTRY_BYTES)?;
        self.marks.reserve_exactly(gpu, tiles.marks_bytes(variant))?;
        let layer = Layer::new(gpu, self.layer.take(), sizes)?;
        self.layer = Some(layer.clone());

        let buffers = [
            flattening.frame.buffer(),
            &flattening.plan.buffer,
            &flattening.shapes.buffer,
            packed.groups.records.buffer(),
            packed.tables().buffer(),
            &flattening.vertices.buffer,
            &self.cursors.buffer,
            &self.entries.buffer,
            &self.marks.buffer,
            packed.groups.clips.buffer(),
        ];
        let resources = (buffers.map(Buffer::clone), layer);
        let (groups, is_new) = self.bound.update(resources, |(_, layer)| {
            let [common @ .., cursors, entries, marks, clips] = buffers;
            let [frame, plan, ..] = common;
            let mut for_tiles =
                parameters.before(&[&common[..], &[entries, marks, clips]].concat());
            for_tiles.extend([&layer.colours, &layer.depths].map(BindingResource::TextureView));
            let for_rounds = [frame, plan, cursors, &flattening.state];
            Ok(Groups {
                rows: parameters.bind(gpu, &ROWS_BINDINGS, &buffers[..8])?,
                cursor_sum: parameters.bind_sum(gpu, cursors)?,
                rounds: parameters.bind(gpu, &ROUNDS_BINDINGS, &for_rounds)?,
                marks: parameters.bind(gpu, &MARKS_BINDINGS, &[frame, plan, entries, marks])?,
                tiles: gpu.bind(&variant.tiles_bindings(), &for_tiles)?,
            })
        })?;
        if is_new || planned != Some(sizes) {
            let mut counting = Pass::after_clearing(&self.cursors.buffer, 4 * tiles.cursors());
            counting.run(gpu, &variant.rows(), 0, tiles.batches, &groups.rows)?;
            counting.sum(gpu, parameters, Summed::Cursors, tiles.cursors(), &groups.cursor_sum)?;
            counting.run(gpu, &variant.rounds(), tiles.rounds, 1, &groups.rounds)?;
            let rounds = (1..=tiles.rounds)
                .map(|number| plan_round(gpu, groups, &self.marks.buffer, sizes, number));
            self.passes = [Ok(counting)].into_iter().chain(rounds).collect::<Result<_>>()?;
        }
        self.planned = Some(sizes);
        Ok(())
    }

    pub fn record(&self, encoder: &mut wgpu::CommandEncoder) {
        self.passes.iter().for_each(|pass| pass.record(encoder));
    }
}

fn plan_round(
    gpu: &Gpu,
    groups: &Groups,
    marks: &Buffer,
    Sizes { variant, tiles, .. }: Sizes,
    number: usize,
) -> Result<Pass> {
    let mut pass = Pass::after_clearing(marks, tiles.marks_bytes(variant));
    pass.run(gpu, &variant.rows(), number, tiles.batches, &groups.rows)?;
    pass.run(gpu, &variant.marks("touch"), number, tiles.room, &groups.marks)?;
    if variant.has_fills {
        pass.run(gpu, &variant.marks("carry"), number, tiles.room / 32, &groups.marks)?;
    }
    let pixels = gpu.state.occupancy.painted_pixels;
    let grid = [tiles.columns.div_ceil(pixels), tiles.rows, 1];
    if grid.iter().any(|side| *side > gpu.most_groups()) {
        return Err(Error::TooLarge("the view has more tiles than this device dispatches".into()));
    }
    let pipeline = gpu.pipeline(&variant.tiles(pixels))?;
    pass.push(Dispatch { pipeline, params: number * PARAMS_BYTES, groups: grid }, &groups.tiles);
    if number == tiles.rounds {
        pass.run(gpu, &variant.rounds().entry("report"), 0, 1, &groups.rounds)?;
    }
    Ok(pass)
}
