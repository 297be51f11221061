//! Enlarging rows of plain bytes, in whole numbers.
//!
//! A vector of outputs reads only a few bytes. One shuffle of those gives each lane two of its taps,
//! and one instruction weighs both, so nothing is converted or transposed beforehand.

use super::whole_weights::{Pair, round};
use crate::cpu::lanes::{Floats, ScratchRows, get, lanes};
use crate::cpu::native;
use crate::kernel::WeightTable;
use crate::parallel::ranges;
use crate::raster::{Rect, SampleType, Source};
use fearless_simd::{Level, dispatch, prelude::*, u8x16};
use std::ops::Range;

/// The most pairs of taps. Beyond that, the weights are more to read than the rows.
const MOST_PAIRS: usize = 12;

/// The bytes that a vector of this many lanes can shuffle among. Only the widest do so across blocks.
const fn window(lanes: usize) -> usize {
    if lanes == 16 { 64 } else { 16 }
}

/// Some outputs of a weight table, laid out for the vectors of one instruction set.
pub(super) struct ByteRows {
    /// The source pixels that they read.
    reach: Range<i64>,
    pairs: usize,
    /// Where each vector's window starts among those pixels' bytes.
    starts: Vec<u32>,
    /// For each vector of outputs, a vector of shuffles, one of scales, and one for each pair of taps.
    words: ScratchRows,
}

impl ByteRows {
    /// Rows that are filtered together, and share the loads of their weights.
    pub const ROWS: usize = 4;
    const SHUFFLES: usize = 0;
    const SCALES: usize = 1;
    const WEIGHTS: usize = 2;

    /// None unless the source is plain bytes, there is no anti-ringing, rounding the weights moves no
    /// result too far, and the first two taps of each vector lie in one window.
    pub fn new(
        level: Level,
        table: &WeightTable,
        outputs: Range<usize>,
        source: &Source,
    ) -> Option<Self> {
        let (format, channels) = (&source.format, source.format.channels);
        if format.sample_type != SampleType::U8 || !format.is_plain() || table.anti_ringing > 0.0 {
            return None;
        }
        let entries = &table.entries[outputs.clone()];
        let widest = entries.iter().map(|entry| entry.count as usize).max()?;
        let pairs = Some(widest.div_ceil(2)).filter(|pairs| *pairs <= MOST_PAIRS)?;
        let reach = table.reach(outputs);
        let lanes = lanes(level);
        let (samples, words_each) = (entries.len() * channels, (Self::WEIGHTS + pairs) * lanes);
        let mut rows = ScratchRows::new(1, samples.div_ceil(lanes) * words_each);
        let words: &mut [u32] = bytemuck::cast_slice_mut(rows.onward_mut(0));
        let (mut vector, mut lane) = (0, 0);
        for entry in entries {
            let mut weights: [Pair; MOST_PAIRS] = [[0; 2]; MOST_PAIRS];
            let scale =
                round(table.weights(entry), 256.0, |tap, whole| weights[tap / 2][tap % 2] = whole)?;
            let first = (entry.taps().start - reach.start) as usize * channels;
            for first in first..first + channels {
                let words = &mut words[vector * words_each + lane..];
                words[Self::SHUFFLES * lanes] = first as u32;
                words[Self::SCALES * lanes] = (scale / 255.0).to_bits();
                for (pair, weights) in weights[..pairs].iter().enumerate() {
                    words[(Self::WEIGHTS + pair) * lanes] = bytemuck::cast(*weights);
                }
                (vector, lane) =
                    if lane + 1 < lanes { (vector, lane + 1) } else { (vector + 1, 0) };
            }
        }
        let to_shuffle = |(words, used): (&mut [u32], Range<usize>)| {
            let firsts = &mut words[Self::SHUFFLES * lanes..][..used.len()];
            let (start, last) = (*firsts.iter().min()?, *firsts.iter().max()?);
            for first in firsts {
                // Each tap is in the low byte of a 16-bit number.
                *first = (*first - start) | (*first - start + channels as u32) << 16;
            }
            ((last - start) as usize + channels < window(lanes)).then_some(start)
        };
        let vectors = words.chunks_mut(words_each).zip(ranges(samples, lanes));
        let starts = vectors.map(to_shuffle).collect::<Option<_>>()?;
        Some(Self { reach, pairs, starts, words: rows })
    }

    /// Filters the source's rows from `top` on into the rows of `output` from `row` on.
    pub fn filter(
        &self,
        level: Level,
        source: &Source,
        top: i64,
        spare: &mut Vec<u8>,
        output: &mut ScratchRows,
        row: usize,
    ) {
        let channels = source.format.channels;
        // The last windows of a row read past it, though with weights of 0.
        let padding = 2 * self.pairs * channels + window(lanes(level));
        let rect = Rect { x: self.reach.clone(), y: top..top + Self::ROWS as i64 };
        let (bytes, stride) = source.patch(rect, padding, spare);
        let input = ByteInput { bytes, stride, channels };
        match self.pairs {
            2 => dispatch!(level, simd => self.filter_lanes(simd, 2, input, output, row)),
            3 => dispatch!(level, simd => self.filter_lanes(simd, 3, input, output, row)),
            pairs => dispatch!(level, simd => self.filter_lanes(simd, pairs, input, output, row)),
        }
    }

    /// Where `pairs` is a constant, its loop is unrolled.
    #[inline(always)]
    fn filter_lanes<S: Simd>(
        &self,
        simd: S,
        pairs: usize,
        ByteInput { bytes, stride, channels }: ByteInput,
        output: &mut ScratchRows,
        row: usize,
    ) {
        let (lanes, window) = const { (Floats::<S>::LEN, window(Floats::<S>::LEN)) };
        // Knowing that nothing overflows lets the compiler check a vector's bounds once.
        let step = 2 * channels.min(4);
        let read = (pairs - 1) * step + window;
        let len = bytes.len() - (Self::ROWS - 1) * stride;
        assert!(len >= read);
        let rows: [&[u8]; Self::ROWS] = std::array::from_fn(|i| &bytes[i * stride..][..len]);
        rows.iter().for_each(|row| native::prefetch(simd, row, Self::ROWS * stride));
        let floats = self.starts.len() * lanes;
        let output_stride = output.stride;
        let mut outputs = output.onward_mut(row).chunks_exact_mut(output_stride);
        let [a, b, c, d] = std::array::from_fn(|_| {
            outputs.next().unwrap_or_default()[..floats].chunks_exact_mut(lanes)
        });
        let vectors = self.words.onward(0).chunks_exact((Self::WEIGHTS + pairs) * lanes);
        for ((start, words), (((a, b), c), d)) in
            self.starts.iter().zip(vectors).zip(a.zip(b).zip(c).zip(d))
        {
            let start = (*start as usize).min(len - read);
            let shuffle = get(simd, words, Self::SHUFFLES).to_bytes();
            let mut totals = [S::i32s::splat(simd, 0); Self::ROWS];
            for (total, row) in totals.iter_mut().zip(rows) {
                let row = &row[start..start + read];
                for pair in 0..pairs {
                    let weights: S::i16s = get(simd, words, Self::WEIGHTS + pair).bitcast();
                    let taps = shuffled(simd, &row[pair * step..][..window], shuffle);
                    *total += (taps.bitcast::<S::i16s>() & 0xff).pairwise_dot_product(weights);
                }
            }
            let scale = get(simd, words, Self::SCALES);
            for (total, output) in totals.into_iter().zip([a, b, c, d]) {
                (Floats::<S>::float_from(total) * scale).store_slice(output);
            }
        }
    }
}

/// The rows that are filtered together.
#[derive(Clone, Copy)]
struct ByteInput<'a> {
    bytes: &'a [u8],
    stride: usize,
    channels: usize,
}

#[inline(always)]
fn shuffled<S: Simd>(simd: S, window: &[u8], shuffle: S::u8s) -> S::u8s {
    if window.len() == S::u8s::LEN {
        S::u8s::from_slice(simd, window).swizzle_dyn(shuffle)
    } else {
        S::u8s::block_splat(u8x16::from_slice(simd, window)).swizzle_dyn_within_blocks(shuffle)
    }
}
