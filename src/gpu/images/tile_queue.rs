//! Moving tiles between main memory and the device.
//!
//! Tiles are packed into a slot until it is full, so many small ones share a submission. Three
//! slots take turns, so that one is being filled while another computes and a third is read back.

use super::binder::{Binder, Bound, Pass};
use super::passes::{Surface, row_bytes};
use super::slot::{Slot, SlotBuffers, SlotSizes};
use super::upload::Upload;
use crate::Result;
use crate::gpu::Gpu;
use crate::gpu::device::ReadBack;
use crate::gpu::shader::compute_pass;
use crate::parallel::lock;
use crate::raster::{Format, Rect, Source};
use std::collections::VecDeque;
use wgpu::BufferUsages as Usage;

/// The most bytes that a slot takes in or gives back. Small enough that one large image is
/// several slots, whose transfers overlap; large enough to fill a GPU.
const SLOT_BYTES: usize = 8 << 20;
const SLOTS_IN_FLIGHT: usize = 3;
/// The most idle slots that a device keeps.
const SLOTS_KEPT: usize = 8;

impl Gpu {
    /// The most bytes that a tile may take in, or give back.
    pub(in crate::gpu) fn slot_bytes(&self) -> usize {
        self.binding_bytes().min(SLOT_BYTES)
    }

    /// The most bytes of working values between a tile's two passes.
    pub(in crate::gpu) fn scratch_bytes(&self) -> usize {
        self.binding_bytes().min(2 * SLOT_BYTES)
    }

    /// The old buffers if they are large enough, or else new ones.
    fn slot_buffers(&self, old: Option<SlotBuffers>, needed: SlotSizes) -> Result<SlotBuffers> {
        let before = old.as_ref().map(SlotBuffers::sizes).unwrap_or_default();
        if let Some(old) = old.filter(|_| before.holds(&needed)) {
            return Ok(old);
        }
        let grown = |needed: usize, before: usize| {
            needed.next_power_of_two().min(self.binding_bytes()).max(needed).max(before)
        };
        let output_bytes = grown(needed.output, before.output);
        let input = self.buffer(
            "tile input",
            grown(needed.input, before.input),
            Usage::STORAGE | Usage::UNIFORM | Usage::COPY_DST,
        )?;
        let scratch =
            self.buffer("tile scratch", grown(needed.scratch, before.scratch), Usage::STORAGE)?;
        let maps = self.state.maps_storage;
        let output = self.buffer(
            "tile output",
            output_bytes,
            Usage::STORAGE | if maps { Usage::MAP_READ } else { Usage::COPY_SRC },
        )?;
        let staging = if maps {
            output.clone()
        } else {
            self.buffer("tile read-back", output_bytes, Usage::MAP_READ | Usage::COPY_DST)?
        };
        Ok(SlotBuffers { input, scratch, output, staging })
    }
}

/// A stream of tiles. `Tag` says where a tile's result belongs.
pub(in crate::gpu) struct TileQueue<Tag, Deliver> {
    gpu: Gpu,
    slot: Slot,
    pub passes: Vec<Pass>,
    pub scratch_bytes: usize,
    output_bytes: usize,
    /// Each result's tag, and where it starts in the output.
    results: Vec<(Tag, usize)>,
    in_flight: VecDeque<InFlight<Tag>>,
    deliver: Deliver,
}

struct InFlight<Tag> {
    slot: Slot,
    read_back: ReadBack,
    results: Vec<(Tag, usize)>,
}

impl<Tag, Deliver: FnMut(Tag, &[u8])> TileQueue<Tag, Deliver> {
    /// `deliver` gets each tag with the bytes from the start of its result on.
    pub fn new(gpu: &Gpu, deliver: Deliver) -> Self {
        let slot = lock(&gpu.state.slots).pop().unwrap_or_default();
        Self {
            gpu: gpu.clone(),
            slot,
            passes: Vec::new(),
            scratch_bytes: 0,
            output_bytes: 0,
            results: Vec::new(),
            in_flight: VecDeque::new(),
            deliver,
        }
    }

    pub fn upload(&mut self) -> &mut Upload {
        &mut self.slot.upload
    }

    /// Whether this slot has room for a tile of this many bytes in and out.
    pub fn has_room(&self, input: usize, output: usize) -> bool {
        (self.slot.upload.bytes.len() + input).max(self.output_bytes + output)
            <= self.gpu.slot_bytes()
    }

    /// Starts a new slot unless this one has that room.
    pub fn reserve(&mut self, input: usize, output: usize) -> Result<()> {
        if self.has_room(input, output) { Ok(()) } else { self.next_slot() }
    }

    /// Submits what is in this slot, and starts a new one.
    pub fn next_slot(&mut self) -> Result<()> {
        self.submit()?;
        self.slot = if self.in_flight.len() == SLOTS_IN_FLIGHT { self.collect()? } else { None }
            .or_else(|| lock(&self.gpu.state.slots).pop())
            .unwrap_or_default();
        Ok(())
    }

    /// Uploads the same rectangle of each source, with the edge rule applied.
    pub fn input(&mut self, sources: &[Source], rect: &Rect<i64>) -> Surface {
        let upload = self.upload();
        let format = sources[0].format.clone();
        let offset = upload.align(16);
        for source in sources {
            for y in rect.y.clone() {
                source.append_row(rect.x.clone(), y, &mut upload.bytes);
                upload.align(4 * format.sample_type.bytes());
            }
        }
        Surface::packed(Bound::Source, offset, rect.size(), format)
    }

    /// Makes room for one result of this size for each tag.
    pub fn output(
        &mut self,
        size: [usize; 2],
        format: &Format,
        tags: impl IntoIterator<Item = Tag>,
    ) -> Surface {
        let surface = Surface::packed(Bound::Destination, self.output_bytes, size, format.clone());
        for tag in tags {
            self.results.push((tag, self.output_bytes));
            self.output_bytes += row_bytes(size[0], format) * size[1];
        }
        surface
    }

    fn submit(&mut self) -> Result<()> {
        crate::stop::check()?;
        let Slot { mut upload, buffers } = std::mem::take(&mut self.slot);
        if self.results.is_empty() {
            self.keep(Slot { upload, buffers });
            return Ok(());
        }
        let needed = SlotSizes {
            input: upload.align(4),
            scratch: std::mem::take(&mut self.scratch_bytes),
            output: std::mem::take(&mut self.output_bytes),
        };
        let buffers = self.gpu.slot_buffers(buffers, needed)?;
        self.gpu.upload(&buffers.input, &upload.bytes)?;
        upload.clear();
        let binder = Binder {
            gpu: &self.gpu,
            tables: &buffers.input,
            source: buffers.input.as_entire_binding(),
            scratch: &buffers.scratch,
            destination: buffers.output.as_entire_binding(),
        };
        let groups = binder.bind(&self.passes)?;
        let mut encoder = self.gpu.encoder();
        let mut compute = compute_pass(&mut encoder, "respline tiles");
        for (pass, group) in self.passes.drain(..).zip(&groups) {
            pass.dispatch.record(&mut compute, group);
        }
        drop(compute);
        let read_back =
            self.gpu.submit_and_copy(encoder, &buffers.output, &buffers.staging, needed.output)?;
        let slot = Slot { upload, buffers: Some(buffers) };
        let results = std::mem::take(&mut self.results);
        self.in_flight.push_back(InFlight { slot, read_back, results });
        Ok(())
    }

    /// Delivers the oldest slot's results, and frees the slot.
    fn collect(&mut self) -> Result<Option<Slot>> {
        let Some(InFlight { slot, read_back, results }) = self.in_flight.pop_front() else {
            return Ok(None);
        };
        self.gpu.finish(read_back, |bytes| {
            results.into_iter().for_each(|(tag, start)| (self.deliver)(tag, &bytes[start..]));
            Ok(Some(slot))
        })
    }

    fn keep(&self, slot: Slot) {
        let mut slots = lock(&self.gpu.state.slots);
        if slots.len() < SLOTS_KEPT {
            slots.push(slot);
        }
    }

    pub fn finish(mut self) -> Result<()> {
        self.submit()?;
        while let Some(slot) = self.collect()? {
            self.keep(slot);
        }
        Ok(())
    }
}
