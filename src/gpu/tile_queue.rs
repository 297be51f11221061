//! Moving tiles between main memory and the device.
//!
//! TileGrid are packed into a slot until it is full, so many small ones share a submission. Three
//! slots take turns, so that one is being filled while another computes and a third is read back.

use super::Gpu;
use super::device::{ReadBack, lock};
use super::passes::{Surface, Upload, bindings, row_bytes};
use super::shader::{Dispatch, compute_pass, params_binding};
use crate::Result;
use crate::raster::{Format, Rect, Source};
use std::collections::VecDeque;
use wgpu::{BindGroup, Buffer, BufferUsages as Usage};

/// The most bytes that a slot takes in or gives back. Small enough that one large image is
/// several slots, whose transfers overlap; large enough to fill a GPU.
const SLOT_BYTES: usize = 8 << 20;
const SLOTS_IN_FLIGHT: usize = 3;
/// The most idle slots that a device keeps.
const SLOTS_KEPT: usize = 8;

/// Which buffers a pass reads and writes.
#[derive(Clone, Copy, Debug)]
pub(super) enum PassBuffers {
    Direct,
    ToScratch,
    FromScratch,
}

impl PassBuffers {
    /// Which end is the scratch buffer: 0 for the source, 1 for the destination.
    pub fn scratch_end(self) -> Option<usize> {
        match self {
            Self::Direct => None,
            Self::ToScratch => Some(1),
            Self::FromScratch => Some(0),
        }
    }
}

#[derive(Default)]
pub(super) struct Slot {
    upload: Upload,
    buffers: Option<Buffers>,
}

struct Buffers {
    input: Buffer,
    scratch: Buffer,
    output: Buffer,
    staging: Buffer,
    /// One for each [`PassBuffers`].
    routes: [BindGroup; 3],
}

impl Gpu {
    /// The most bytes that a tile may take in, or give back.
    pub(super) fn slot_bytes(&self) -> usize {
        self.binding_bytes().min(SLOT_BYTES)
    }

    /// The most bytes of working values between a tile's two passes.
    pub(super) fn scratch_bytes(&self) -> usize {
        self.binding_bytes().min(2 * SLOT_BYTES)
    }

    fn slot_buffers(&self, old: Option<Buffers>, needed: [usize; 3]) -> Result<Buffers> {
        let sizes = old.as_ref().map_or([0; 3], |old| {
            [&old.input, &old.scratch, &old.output].map(|b| b.size() as usize)
        });
        if let Some(old) = old.filter(|_| (0..3).all(|i| needed[i] <= sizes[i])) {
            return Ok(old);
        }
        let size = |i: usize| {
            needed[i].next_power_of_two().min(self.binding_bytes()).max(needed[i]).max(sizes[i])
        };
        let input =
            self.buffer("tile input", size(0), Usage::STORAGE | Usage::UNIFORM | Usage::COPY_DST)?;
        let scratch = self.buffer("tile scratch", size(1), Usage::STORAGE)?;
        let maps = self.shared.maps_storage;
        let output = self.buffer(
            "tile output",
            size(2),
            Usage::STORAGE | if maps { Usage::MAP_READ } else { Usage::COPY_SRC },
        )?;
        let staging = if maps {
            output.clone()
        } else {
            self.buffer("tile read-back", size(2), Usage::MAP_READ | Usage::COPY_DST)?
        };
        let route = |from: &Buffer, to: &Buffer| {
            let [tables, from, to] = [&input, from, to].map(Buffer::as_entire_binding);
            self.bind(
                &bindings(Default::default()),
                &[params_binding(&input), tables.clone(), from, to, tables.clone(), tables],
            )
        };
        let routes = [route(&input, &output)?, route(&input, &scratch)?, route(&scratch, &output)?];
        Ok(Buffers { input, scratch, output, staging, routes })
    }
}

/// A stream of tiles. `Tag` says where a tile's result belongs.
pub(super) struct TileQueue<Tag, Deliver> {
    gpu: Gpu,
    slot: Slot,
    pub dispatches: Vec<(Dispatch, PassBuffers)>,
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
        let (dispatches, results, in_flight) = Default::default();
        let slot = lock(&gpu.shared.slots).pop().unwrap_or_default();
        Self {
            gpu: gpu.clone(),
            slot,
            dispatches,
            scratch_bytes: 0,
            output_bytes: 0,
            results,
            in_flight,
            deliver,
        }
    }

    pub fn upload(&mut self) -> &mut Upload {
        &mut self.slot.upload
    }

    /// Starts a new slot unless this one has room for a tile of this many bytes in and out.
    pub fn reserve(&mut self, input: usize, output: usize) -> Result<()> {
        if (self.slot.upload.bytes.len() + input).max(self.output_bytes + output)
            <= self.gpu.slot_bytes()
        {
            return Ok(());
        }
        self.submit()?;
        self.slot = if self.in_flight.len() == SLOTS_IN_FLIGHT { self.collect()? } else { None }
            .or_else(|| lock(&self.gpu.shared.slots).pop())
            .unwrap_or_default();
        Ok(())
    }

    /// Uploads the same rectangle of each source, with the edge rule applied.
    pub fn input(&mut self, sources: &[Source], rect: &Rect<i64>) -> Surface {
        let (upload, format) = (self.upload(), sources[0].format.clone());
        let offset = upload.align(16);
        for source in sources {
            for y in rect.y.clone() {
                source.append_row(rect.x.clone(), y, &mut upload.bytes);
                upload.align(4 * format.sample_type.bytes());
            }
        }
        Surface::packed(offset, rect.size(), format)
    }

    /// Makes room for one result of this size for each tag.
    pub fn output(
        &mut self,
        size: [usize; 2],
        format: &Format,
        tags: impl IntoIterator<Item = Tag>,
    ) -> Surface {
        let end = Surface::packed(self.output_bytes, size, format.clone());
        for tag in tags {
            self.results.push((tag, self.output_bytes));
            self.output_bytes += row_bytes(size[0], format) * size[1];
        }
        end
    }

    fn submit(&mut self) -> Result<()> {
        let Slot { mut upload, buffers } = std::mem::take(&mut self.slot);
        if self.results.is_empty() {
            self.keep(Slot { upload, buffers });
            return Ok(());
        }
        let needed = [
            upload.align(4),
            std::mem::take(&mut self.scratch_bytes),
            std::mem::take(&mut self.output_bytes),
        ];
        let buffers = self.gpu.slot_buffers(buffers, needed)?;
        self.gpu.upload(&buffers.input, &upload.bytes)?;
        upload.clear();
        let mut encoder = self.gpu.encoder();
        let mut pass = compute_pass(&mut encoder, "respline tiles");
        for (dispatch, route) in self.dispatches.drain(..) {
            dispatch.record(&mut pass, &buffers.routes[route as usize]);
        }
        drop(pass);
        let read_back =
            self.gpu.submit_and_copy(encoder, &buffers.output, &buffers.staging, needed[2])?;
        let (slot, results) =
            (Slot { upload, buffers: Some(buffers) }, std::mem::take(&mut self.results));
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
        let mut slots = lock(&self.gpu.shared.slots);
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
