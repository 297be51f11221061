//! Reducing columns of bytes, in whole numbers.
//!
//! Two rows are interleaved, so that one instruction weighs both. The sums are exact:
//! only the weights are rounded, to 16 bits.

use super::row_pairs::{PlainRows, RowPairs, WeightedRows};
use super::whole_weights::{Pair, round};
use crate::cpu::lanes::{Floats, MOST_LANES, ScratchRows};
use crate::cpu::transpose::to_blocks;
use crate::kernel::{TableEntry, WeightTable, union};
use crate::raster::{Alpha, Rect, SampleType, Source};
use fearless_simd::{Level, dispatch, prelude::*};
use std::ops::Range;

/// A single tap leaves gaps between its rows. With more, rounding the weights costs too much.
const TAPS: Range<usize> = 2..512;

/// Two outputs, which are summed together since they read much the same rows.
struct Couple {
    /// The rows that they read, and any more that make whole pairs.
    rows: Range<i64>,
    /// For each pair of rows, both outputs' weights.
    weights: Range<usize>,
    /// The pairs that both read. The first output alone reads those before, the second those after.
    shared: Range<usize>,
    /// From each one's sum to a mean.
    scales: [f32; 2],
}

/// A weight table in whole numbers.
pub(super) struct ByteColumns {
    couples: Vec<Couple>,
    weights: Vec<[Pair; 2]>,
    /// Whether colour is multiplied by alpha on the way.
    is_weighted: bool,
}

impl ByteColumns {
    /// None unless the source is bytes with no tone curve or anti-ringing, and rounding the weights moves no
    /// result too far.
    pub fn new(table: &WeightTable, source: &Source) -> Option<Self> {
        let format = &source.format;
        if format.sample_type != SampleType::U8
            || format.tone.is_some()
            || table.anti_ringing > 0.0
            || !TAPS.contains(&table.widest())
        {
            return None;
        }
        let is_weighted = format.alpha == Alpha::Straight;
        let largest_sample = if is_weighted { 32_768.0 } else { 256.0 };
        let usual_start = i64::from(table.entries[table.len() / 4 * 2].first);
        let mut columns = Self { couples: Vec::new(), weights: Vec::new(), is_weighted };
        for entries in table.entries.chunks(2) {
            let entries = [&entries[0], &entries[entries.len() - 1]];
            let mut read = union(entries.map(TableEntry::taps));
            if is_weighted {
                // The couples share their pairs.
                read.start -= (read.start - usual_start) & 1;
            }
            let pairs = ((read.end - read.start) as usize).div_ceil(2);
            let start = columns.weights.len();
            columns.weights.resize(start + pairs, [[0; 2]; 2]);
            let mut scales = [0.0; 2];
            for (output, entry) in entries.into_iter().enumerate() {
                let first = (entry.taps().start - read.start) as usize;
                scales[output] = round(table.weights(entry), largest_sample, |tap, whole| {
                    columns.weights[start + (first + tap) / 2][output][(first + tap) % 2] = whole
                })?;
            }
            let end = ((entries[0].taps().end - read.start) as usize).div_ceil(2);
            let shared = ((entries[1].taps().start - read.start) as usize / 2).min(end)..end;
            let rows = read.start..read.start + 2 * pairs as i64;
            columns.couples.push(Couple { rows, weights: start..start + pairs, shared, scales });
        }
        Some(columns)
    }

    /// Writes the working values of these `outputs`, for the pixels `xs`, as the rows of `sums`.
    /// The first output is an even one.
    pub fn sum(
        &self,
        level: Level,
        source: &Source,
        xs: Range<i64>,
        outputs: Range<usize>,
        sums: &mut ScratchRows,
        spare: &mut ScratchRows,
    ) {
        let couples = &self.couples[outputs.start / 2..outputs.end.div_ceil(2)];
        let ys = union(couples.iter().map(|couple| couple.rows.clone()));
        let channels = source.format.channels;
        let len = (xs.end - xs.start) as usize * channels;
        // The last vector of a row reads past it, though nothing comes of that.
        let padding = len.next_multiple_of(4 * MOST_LANES) - len;
        let mut patch = Vec::new();
        let (bytes, stride) = source.patch(Rect { x: xs, y: ys.clone() }, padding, &mut patch);
        let rows = PlainRows::new(bytes, stride);
        let below_top = |couple: &Couple| (couple.rows.start - ys.start) as usize;
        if !self.is_weighted {
            for (index, couple) in couples.iter().enumerate() {
                let (rows, mut out) = (rows.from(below_top(couple)), sums.pair_mut(2 * index));
                dispatch!(level, simd => self.sum_couple(simd, couple, rows, 0..len, &mut out));
            }
            return;
        }
        let pairs = (ys.end - ys.start) as usize / 2;
        spare.reshape(1, WeightedRows::floats(pairs));
        dispatch!(level, simd => for left in (0..len).step_by(WeightedRows::WIDTH) {
            let rows = WeightedRows::new(simd, rows, left, pairs, channels, spare.onward_mut(0));
            for (index, couple) in couples.iter().enumerate() {
                let (rows, mut out) = (rows.from(below_top(couple)), sums.pair_mut(2 * index));
                self.sum_couple(simd, couple, rows, left..left + WeightedRows::WIDTH, &mut out);
            }
        });
    }

    #[inline(always)]
    fn sum_couple<S: Simd, R: RowPairs>(
        &self,
        simd: S,
        couple: &Couple,
        rows: R,
        samples: Range<usize>,
        out: &mut [&mut [f32]; 2],
    ) {
        let (rest, second) = self.weights[couple.weights.clone()].split_at(couple.shared.end);
        let (first, both) = rest.split_at(couple.shared.start);
        let scales = couple.scales.map(|scale| scale / R::ONE);
        for x in samples.step_by(S::u8s::LEN) {
            let mut totals = [[S::i32s::splat(simd, 0); 4]; 2];
            let mut at = R::start(x);
            add::<S, 0, 1>(simd, rows, first, &mut at, &mut totals);
            add::<S, 0, 2>(simd, rows, both, &mut at, &mut totals);
            add::<S, 1, 2>(simd, rows, second, &mut at, &mut totals);
            for output in 0..2 {
                let floats = &mut out[output][x..x + S::u8s::LEN];
                for (i, total) in totals[output].iter().enumerate() {
                    let total = Floats::<S>::float_from(*total);
                    // Widening has kept each block of a vector of bytes in its place.
                    to_blocks::<S>(
                        total.mul_add(scales[output], R::OFFSET / R::ONE),
                        &mut floats[4 * i..],
                        16,
                    );
                }
            }
        }
    }
}

/// Adds pairs of rows, from `at` down, to the totals of the outputs `FROM..TO`.
#[inline(always)]
fn add<S: Simd, const FROM: usize, const TO: usize>(
    simd: S,
    rows: impl RowPairs,
    weights: &[[Pair; 2]],
    at: &mut usize,
    totals: &mut [[S::i32s; 4]; 2],
) {
    for weights in weights {
        let pairs = rows.next(simd, at, TO == 2);
        for output in FROM..TO {
            let weights: S::i16s = S::i32s::splat(simd, bytemuck::cast(weights[output])).bitcast();
            for (total, pairs) in totals[output].iter_mut().zip(pairs) {
                *total += pairs.pairwise_dot_product(weights);
            }
        }
    }
}
