//! The buffers that a network's passes use, and the room that a device has for them.

use super::weights::{LANES, matrices};
use crate::gpu::Gpu;
use crate::network::Loaded;
use crate::network::layout::{Layout, Room};
use crate::parallel::lock;
use crate::{Network, Precision, Result};
use std::sync::{Arc, Mutex, Weak};
use wgpu::{Buffer, BufferUsages};

/// With the weights and the tiles on their way, these stay within 1 GB.
const ARENA_BYTES: usize = 128 << 20;
const STASH_BYTES: usize = 512 << 20;
/// The arena begins with zeros, which a convolution reads in the place of its padding.
pub(super) const ZERO_BYTES: usize = 256;
const WIDEST_STRIP: usize = 8192;

pub(super) fn vector_bytes(precision: Precision) -> usize {
    LANES * if precision == Precision::Half { 2 } else { 4 }
}

/// What a device keeps from one job to the next.
#[derive(Default)]
pub(in crate::gpu) struct Kept {
    /// Of the network that was planned last.
    pub weights: Mutex<Option<(Weak<Loaded>, Weights)>>,
    /// A job on main memory holds this lock from its first submission to its last.
    pub(super) tensors: Mutex<Option<TensorBuffers>>,
}

#[derive(Clone)]
pub(in crate::gpu) struct Weights {
    pub buffer: Buffer,
    /// Each layer's first matrix.
    pub starts: Vec<u32>,
}

#[derive(Clone)]
pub(in crate::gpu) struct TensorBuffers {
    pub arena: Buffer,
    pub stash: Vec<Buffer>,
    /// A tile's part of the enlarged plane.
    pub enlarged: Buffer,
    /// It is 1, unless a survey has found otherwise.
    pub last_varies: Buffer,
}

impl Gpu {
    pub(in crate::gpu) fn network_room(&self, precision: Precision) -> Room {
        let vectors = |bytes: usize| bytes / vector_bytes(precision);
        Room {
            lanes: LANES,
            arena: vectors(ARENA_BYTES.min(self.binding_bytes()).saturating_sub(ZERO_BYTES)),
            stash: vectors(STASH_BYTES),
            stash_piece: vectors(self.stash_piece_bytes()),
            band: self.state.occupancy.busy,
            width: WIDEST_STRIP,
            rows_together: self.state.occupancy.convolved_rows,
        }
    }

    pub(super) fn stash_piece_bytes(&self) -> usize {
        self.binding_bytes().min(ARENA_BYTES)
    }

    pub(super) fn network_weights(&self, network: &Network) -> Result<Weights> {
        let mut kept = lock(&self.state.networks.weights);
        if let Some((owner, weights)) = &*kept
            && owner.ptr_eq(&Arc::downgrade(&network.0))
        {
            return Ok(weights.clone());
        }
        let (matrices, starts) = matrices(&network.0.layers);
        let bytes = bytemuck::cast_slice(&matrices);
        let buffer = self.buffer(
            "network's weights",
            bytes.len(),
            BufferUsages::STORAGE | BufferUsages::COPY_DST,
        )?;
        self.upload(&buffer, bytes)?;
        Ok(kept.insert((Arc::downgrade(&network.0), Weights { buffer, starts })).1.clone())
    }
}

impl TensorBuffers {
    /// It takes those of `old` that are large enough.
    pub fn new(
        gpu: &Gpu,
        layout: &Layout,
        precision: Precision,
        old: Option<Self>,
    ) -> Result<Self> {
        let (arena, stash, enlarged) = match old {
            Some(Self { arena, stash, enlarged, .. }) => (Some(arena), stash, Some(enlarged)),
            None => (None, Vec::new(), None),
        };
        let buffer = |label: &str, bytes: usize, old: Option<Buffer>| {
            let large_enough = old.filter(|old| old.size() >= bytes as u64);
            large_enough.map_or_else(|| gpu.buffer(label, bytes, BufferUsages::STORAGE), Ok)
        };
        let bytes = |vectors: usize| vectors * vector_bytes(precision);
        let mut old_pieces = stash.into_iter();
        let pieces = crate::parallel::ranges(bytes(layout.stash), gpu.stash_piece_bytes());
        let stash = pieces.map(|piece| buffer("network's stash", piece.len(), old_pieces.next()));
        // A pixel of the enlarged plane is at most four floats, in rows that are padded to that.
        let output = layout.slots.last().map_or(0, |slot| slot.group * size_of::<[f32; 4]>());
        let last_varies =
            gpu.buffer("network's flag", 4, BufferUsages::STORAGE | BufferUsages::COPY_DST)?;
        gpu.upload(&last_varies, &1_u32.to_le_bytes())?;
        Ok(Self {
            stash: stash.collect::<Result<_>>()?,
            arena: buffer("network's arena", ZERO_BYTES + bytes(layout.arena), arena)?,
            enlarged: buffer("network's output", output.min(gpu.scratch_bytes()), enlarged)?,
            last_varies,
        })
    }
}
