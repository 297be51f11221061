//! A part of the enlarged plane, made row by row as it is asked for.

use super::compose::{Composer, Row, luma, pixel_at};
use super::network::{COLUMN_STEP, LayerRows, Weights};
use crate::cpu::lanes::{Floats, ScratchRows, lanes, put};
use crate::cpu::pixels;
use crate::cpu::transpose::{gather, scatter};
use crate::model::{LastChannel, SMOOTH_TAPS, Upscale};
use crate::raster::{Rect, Source};
use fearless_simd::{Level, dispatch, prelude::*};
use std::ops::Range;

pub(super) struct EnlargedRows<'a> {
    level: Level,
    source: &'a Source<'a>,
    scale: usize,
    reach: usize,
    /// The source pixels that are read.
    around: Rect<i64>,
    /// The columns in a lane's stretch.
    columns: usize,
    /// The part of each enlarged row that is wanted, in floats.
    wanted: Range<usize>,
    /// The next enlarged row, counted from the top of the first source pixel.
    next: usize,
    rows_read: usize,
    rows_composed: usize,
    luma: LayerRows<'a>,
    last: Option<LayerRows<'a>>,
    composer: Composer,
    /// The source rows that were read last, with a stretch in each lane.
    ring: ScratchRows,
    /// The rows that one source row has become, with a stretch in each lane.
    composed: ScratchRows,
    /// A source row and an enlarged one, in the order of their pixels.
    source_row: ScratchRows,
    enlarged_row: ScratchRows,
    spare: Vec<u8>,
}

impl<'a> EnlargedRows<'a> {
    pub fn new(
        level: Level,
        job: &Upscale,
        weights: &'a Weights,
        source: &'a Source,
        enlarged: &Rect<i64>,
    ) -> Self {
        let lanes = lanes(level);
        let channels = source.format.channels;
        let scale = job.network.scale;
        let reach = job.network.reach();
        let preimage = job.preimage(enlarged);
        let around = preimage.pixels.grown(reach);
        let columns = around.size()[0].div_ceil(lanes).next_multiple_of(COLUMN_STEP);
        let layer_rows = || LayerRows::new(level, weights, columns, lanes);
        let last_varies =
            job.last_channel != LastChannel::Absent && !source.last_channel_is_flat(&around);
        // Transposing goes by whole squares, so it reads and writes up to one more.
        let stretch_floats = (columns + reach + 2) * channels + lanes;
        let enlarged_floats = (columns * scale * channels + lanes) * lanes;
        let skipped = preimage.skipped[0] * channels;
        Self {
            level,
            source,
            scale,
            reach,
            columns,
            wanted: skipped..skipped + enlarged.size()[0] * channels,
            next: preimage.skipped[1],
            rows_read: 0,
            rows_composed: 0,
            luma: layer_rows(),
            last: last_varies.then(layer_rows),
            composer: Composer::new(level, job, channels, columns, lanes),
            ring: ScratchRows::new(Self::ring_rows(reach), stretch_floats * lanes),
            composed: ScratchRows::new(scale, enlarged_floats),
            source_row: ScratchRows::new(1, lanes * columns * channels + stretch_floats),
            enlarged_row: ScratchRows::new(1, enlarged_floats),
            spare: Vec::new(),
            around,
        }
    }

    /// From two rows above the pair that the network gives, to the pair that it takes.
    fn ring_rows(reach: usize) -> usize {
        reach + 4
    }

    /// Writes the next row's working values.
    pub fn next_into(&mut self, floats: &mut [f32]) {
        if self.rows_composed <= self.next / self.scale {
            self.compose();
        }
        let composed = self.composed.onward(self.next % self.scale);
        let row = self.enlarged_row.onward_mut(0);
        let stretch = self.columns * self.scale * self.source.format.channels;
        dispatch!(self.level, simd => join_stretches(simd, composed, stretch, row));
        floats[..self.wanted.len()].copy_from_slice(&row[self.wanted.clone()]);
        self.next += 1;
    }

    fn compose(&mut self) {
        let y = self.rows_composed;
        while self.rows_read <= y + 2 * self.reach {
            self.read_row();
            self.read_row();
            self.luma.advance();
            self.last.iter_mut().for_each(LayerRows::advance);
        }
        let first_tap = self.reach - SMOOTH_TAPS / 2;
        let skipped = first_tap * self.source.format.channels * lanes(self.level);
        let ring_row = |tap: usize| (y + first_tap + tap) % Self::ring_rows(self.reach);
        let row = Row {
            window: std::array::from_fn(|tap| &self.ring.onward(ring_row(tap))[skipped..]),
            luma_changes: self.luma.output(y % 2),
            last_changes: self.last.as_ref().map(|last| last.output(y % 2)),
        };
        self.composer.run(&row, &mut self.composed);
        self.rows_composed += 1;
    }

    /// Reads the next source row into the ring, and hands its planes to the network.
    fn read_row(&mut self) {
        let Self { level, source, columns, .. } = *self;
        let y = self.around.y.start + self.rows_read as i64;
        let bytes = source.row(self.around.x.clone(), y, &mut self.spare);
        pixels::load(level, &source.format, bytes, source.stride, self.source_row.onward_mut(0));

        let channels = source.format.channels;
        let row = self.source_row.onward(0);
        let split = self.ring.onward_mut(self.rows_read % Self::ring_rows(self.reach));
        let floats = (columns + self.reach + 2) * channels;
        let luma = self.luma.input(self.rows_read % 2);
        let last = self.last.as_mut().map(|last| last.input(self.rows_read % 2));
        dispatch!(level, simd => {
            split_stretches(simd, row, columns * channels, floats, split);
            match channels {
                1 => planes::<_, 1, 1>(simd, split, columns + 2, luma, last),
                2 => planes::<_, 2, 1>(simd, split, columns + 2, luma, last),
                3 => planes::<_, 3, 3>(simd, split, columns + 2, luma, last),
                _ => planes::<_, 4, 3>(simd, split, columns + 2, luma, last),
            }
        });
        self.rows_read += 1;
    }
}

/// Gives each lane `floats` of the row. Their stretches start `stretch` apart, and overlap.
#[inline(always)]
fn split_stretches<S: Simd>(
    simd: S,
    row: &[f32],
    stretch: usize,
    floats: usize,
    split: &mut [f32],
) {
    let lanes = Floats::<S>::LEN;
    for at in (0..floats).step_by(lanes) {
        scatter::<S, 1>(gather(simd, &row[at..], stretch), &mut split[at * lanes..], lanes);
    }
}

/// Puts the lanes' stretches end to end. The last square can pass a stretch's end, so it goes
/// first, and what it spoils is written after it.
#[inline(always)]
fn join_stretches<S: Simd>(simd: S, split: &[f32], stretch: usize, row: &mut [f32]) {
    let lanes = Floats::<S>::LEN;
    for at in (0..stretch).step_by(lanes).rev() {
        scatter::<S, 1>(gather(simd, &split[at * lanes..], lanes), &mut row[at..], stretch);
    }
}

#[inline(always)]
fn planes<S: Simd, const CHANNELS: usize, const COLOURS: usize>(
    simd: S,
    split: &[f32],
    columns: usize,
    luma_plane: &mut [f32],
    mut last_plane: Option<&mut [f32]>,
) {
    for x in 0..columns {
        let pixel = pixel_at::<S, CHANNELS>(simd, split, x);
        put::<S>(luma::<S, COLOURS>(&pixel), luma_plane, x);
        if let Some(plane) = &mut last_plane {
            put::<S>(pixel[COLOURS], plane, x);
        }
    }
}
