//! Where the layers' tensors lie, while a strip of the picture passes through them in bands.
//!
//! Each layer runs a fixed number of rows ahead of the output, so no row is computed twice. A band's
//! tensors share one *arena*. The few rows of each that the next band reads wait in the *stash*.
//!
//! A tensor is a number of *groups*, and a group is an image whose pixels are vectors of channels.
//! All sizes here count those vectors.

use super::graph::Id;
use super::layer::Layer;
use std::ops::Range;

/// With the output at a cell's border, the rows of a layer that matter, counted from that border.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lag {
    /// The first that is still to be read.
    pub kept: i64,
    /// The first that is still to be made.
    pub ahead: i64,
}

/// For each layer. The kernel reads the output's last `overlap` rows again.
pub(crate) fn lags(layers: &[Layer], overlap: usize) -> Vec<Lag> {
    let mut lags = vec![Lag { kept: i64::MAX, ahead: i64::MIN }; layers.len()];
    lags[layers.len() - 1] = Lag { kept: -(overlap as i64), ahead: 0 };
    for (id, layer) in layers.iter().enumerate().rev() {
        let ahead = lags[id].ahead;
        lags[id].kept = lags[id].kept.min(ahead);
        for (source, rows) in layer.sources(ahead - 1..ahead) {
            lags[source].ahead = lags[source].ahead.max(rows.end);
        }
        for (source, rows) in layer.sources(ahead..ahead + 1) {
            lags[source].kept = lags[source].kept.min(rows.start);
        }
    }
    lags
}

/// What a back end has room for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Room {
    /// The channels in a vector.
    pub lanes: usize,
    pub arena: usize,
    pub stash: usize,
    /// The stash is in pieces of this size, and no tensor's rows lie in two.
    pub stash_piece: usize,
    /// The cells that a band should have, and the most across it.
    pub band: usize,
    pub width: usize,
    /// A convolution makes this many rows at the cost of one.
    pub rows_together: usize,
}

/// One layer's tensor.
#[derive(Clone, Debug)]
pub(crate) struct Slot {
    pub lag: Lag,
    pub density: usize,
    /// For each plane: colour, and then the last channel.
    pub groups: usize,
    /// Where it starts in the arena, and the size of each group there.
    pub start: usize,
    pub group: usize,
    /// The same in the stash.
    pub stash_start: usize,
    pub stash_group: usize,
}

/// The shape of the bands.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bands {
    pub planes: usize,
    /// Of the largest strip, in cells.
    pub strip: [usize; 2],
    /// The cells down a band.
    pub rows: usize,
    pub overlap: usize,
}

#[derive(Debug)]
pub(crate) struct Layout {
    pub bands: Bands,
    pub slots: Vec<Slot>,
    /// The first layer after the last one of the least density. From there on tensors can be many
    /// times as large, so they take each band in parts of `tail_rows`.
    pub tail: Id,
    pub tail_rows: usize,
    pub arena: usize,
    pub stash: usize,
}

impl Layout {
    pub fn new(layers: &[Layer], bands: Bands, room: &Room) -> Self {
        let least = layers.iter().map(|layer| layer.density).min();
        let tail = layers.iter().rposition(|layer| Some(layer.density) == least).unwrap_or(0) + 1;
        let groups = |layer: &Layer| layer.channels.len().div_ceil(room.lanes);
        let largest = |layers: &[Layer]| {
            layers.iter().map(|layer| groups(layer) * layer.density.pow(2)).max().unwrap_or(1)
        };
        let parts = (largest(&layers[tail..]) / largest(&layers[..tail])).div_ceil(2).max(1);
        let tail_rows = (bands.rows / parts.next_power_of_two()).max(bands.rows.min(2));

        let mut slots = Vec::new();
        let mut stash = 0_usize;
        for (id, (layer, lag)) in layers.iter().zip(lags(layers, bands.overlap)).enumerate() {
            let [width, height] = bands.strip.map(|cells| cells * layer.density);
            let kept = ((lag.ahead - lag.kept) as usize).min(height);
            let made = layer.density * if id < tail { bands.rows } else { tail_rows };
            let stashed = (bands.planes * groups(layer) * kept).saturating_mul(width);
            if (stash % room.stash_piece).saturating_add(stashed) > room.stash_piece {
                stash = stash.checked_next_multiple_of(room.stash_piece).unwrap_or(usize::MAX);
            }
            slots.push(Slot {
                lag,
                density: layer.density,
                groups: groups(layer),
                start: 0,
                group: (kept + made).min(height).saturating_mul(width),
                stash_start: stash,
                stash_group: kept.saturating_mul(width),
            });
            stash = stash.saturating_add(stashed);
        }
        let mut layout = Self { bands, slots, tail, tail_rows, arena: 0, stash };
        layout.share_arena(layers);
        layout
    }

    pub fn fits(&self, room: &Room) -> bool {
        let is_in_one_piece = |slot: &Slot| {
            (self.bands.planes * slot.groups).saturating_mul(slot.stash_group) <= room.stash_piece
        };
        self.arena <= room.arena
            && self.stash <= room.stash
            && self.slots.iter().all(is_in_one_piece)
    }

    /// Gives each tensor the first gap that holds it, from its own layer to the last that reads it.
    fn share_arena(&mut self, layers: &[Layer]) {
        let mut last_reader = vec![usize::MAX; layers.len()];
        for (id, layer) in layers.iter().enumerate() {
            for (source, _) in layer.sources(0..1) {
                // The tail runs several times for one run of the head.
                let crosses = source < self.tail && id >= self.tail;
                last_reader[source] = if crosses { usize::MAX } else { id };
            }
        }
        let mut taken: Vec<(Range<usize>, Id)> = Vec::new();
        for (id, slot) in self.slots.iter_mut().enumerate() {
            let size = (self.bands.planes * slot.groups).saturating_mul(slot.group);
            taken.retain(|(_, other)| last_reader[*other] >= id);
            let mut index = 0;
            while index < taken.len() && taken[index].0.start - slot.start < size {
                slot.start = taken[index].0.end;
                index += 1;
            }
            let end = slot.start.saturating_add(size);
            taken.insert(index, (slot.start..end, id));
            self.arena = self.arena.max(end);
        }
    }
}
