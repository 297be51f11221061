//! Two rows of bytes as interleaved 16-bit numbers, for `byte_columns.rs`.

use crate::cpu::lanes::MOST_LANES;
use crate::cpu::native;
use fearless_simd::prelude::*;

/// How far along its row a load asks for bytes beforehand.
const AHEAD: usize = 384;

pub(super) trait RowPairs: Copy {
    /// The number for a working value of 1, before `OFFSET` is taken from it.
    const ONE: f32;
    const OFFSET: f32;

    /// Those from this row on.
    fn from(self, row: usize) -> Self;

    /// Where the first pair has this sample.
    fn start(sample: usize) -> usize;

    /// What a vector of bytes in each row widens to, block by block. `at` moves to the next pair.
    /// `is_new` says that the rows may not be in cache.
    fn next<S: Simd>(self, simd: S, at: &mut usize, is_new: bool) -> [S::i16s; 4];
}

/// The bytes where they lie.
#[derive(Clone, Copy)]
pub(super) struct PlainRows<'a> {
    bytes: &'a [u8],
    stride: usize,
}

impl<'a> PlainRows<'a> {
    pub fn new(bytes: &'a [u8], stride: usize) -> Self {
        Self { bytes, stride }
    }
}

impl RowPairs for PlainRows<'_> {
    const ONE: f32 = 255.0;
    const OFFSET: f32 = 0.0;

    #[inline(always)]
    fn from(self, row: usize) -> Self {
        Self { bytes: &self.bytes[row * self.stride..], ..self }
    }

    #[inline(always)]
    fn start(sample: usize) -> usize {
        sample
    }

    #[inline(always)]
    fn next<S: Simd>(self, simd: S, at: &mut usize, is_new: bool) -> [S::i16s; 4] {
        let (len, zero) = (S::u8s::LEN, S::u8s::splat(simd, 0));
        // Knowing that nothing overflows lets the compiler check a pair's bounds once.
        let stride = self.stride.min(usize::MAX / 4);
        assert!(self.bytes.len().checked_sub(stride + len).is_some_and(|last| *at <= last));
        let above = &self.bytes[*at..*at + len];
        let below = &self.bytes[stride..][*at..*at + len];
        *at += 2 * stride;
        if is_new {
            native::prefetch(simd, above, AHEAD);
            native::prefetch(simd, below, AHEAD);
        }
        let (above, below) = (S::u8s::from_slice(simd, above), S::u8s::from_slice(simd, below));
        let (low, high) = native::interleave_bytes_within_blocks::<S>(above, below);
        let (a, b) = native::interleave_bytes_within_blocks::<S>(low, zero);
        let (c, d) = native::interleave_bytes_within_blocks::<S>(high, zero);
        [a.bitcast(), b.bitcast(), c.bitcast(), d.bitcast()]
    }
}

/// A narrow column of pairs, with colour multiplied by alpha. It stays in the nearest cache.
#[derive(Clone, Copy)]
pub(super) struct WeightedRows<'a> {
    numbers: &'a [i16],
}

impl<'a> WeightedRows<'a> {
    /// The samples in a row.
    pub const WIDTH: usize = 4 * MOST_LANES;

    /// The room that so many pairs take.
    pub fn floats(pairs: usize) -> usize {
        pairs * Self::WIDTH
    }

    /// The column that starts at the sample `left`.
    #[inline(always)]
    pub fn new<S: Simd>(
        simd: S,
        rows: PlainRows,
        left: usize,
        pairs: usize,
        channels: usize,
        room: &'a mut [f32],
    ) -> Self {
        let last = channels as u32 - 1;
        let lane = S::u32s::from_fn(simd, |lane| lane as u32 % 4);
        let spread = ((lane | last) * 0x0404_0404 + u32::from_ne_bytes([0, 1, 2, 3])).to_bytes();
        // Alpha itself is multiplied by 255.
        let opaque: S::i16s = ((((lane & last) + 1) >> last.count_ones()) * 0x00ff_00ff).bitcast();
        let numbers: &mut [i16] = bytemuck::cast_slice_mut(&mut room[..Self::floats(pairs)]);
        for (pair, numbers) in numbers.chunks_exact_mut(2 * Self::WIDTH).enumerate() {
            for (part, numbers) in numbers.chunks_exact_mut(2 * S::u8s::LEN).enumerate() {
                let mut at = 2 * pair * rows.stride + left + part * S::u8s::LEN;
                let samples = rows.next(simd, &mut at, part == 0);
                for (samples, out) in samples.iter().zip(numbers.chunks_exact_mut(S::i16s::LEN)) {
                    let alpha = samples.swizzle_dyn_within_blocks(spread) | opaque;
                    ((*samples * alpha) ^ i16::MIN).store_slice(out);
                }
            }
        }
        Self { numbers }
    }
}

impl RowPairs for WeightedRows<'_> {
    const ONE: f32 = 255.0 * 255.0;
    const OFFSET: f32 = 32_768.0;

    #[inline(always)]
    fn from(self, row: usize) -> Self {
        Self { numbers: &self.numbers[row * Self::WIDTH..] }
    }

    #[inline(always)]
    fn start(sample: usize) -> usize {
        2 * (sample % Self::WIDTH)
    }

    #[inline(always)]
    fn next<S: Simd>(self, simd: S, at: &mut usize, _: bool) -> [S::i16s; 4] {
        let len = S::i16s::LEN;
        let numbers = &self.numbers[*at..][..4 * len];
        *at += 2 * Self::WIDTH;
        let mut vectors = [S::i16s::splat(simd, 0); 4];
        for (vector, numbers) in vectors.iter_mut().zip(numbers.chunks_exact(len)) {
            *vector = S::i16s::from_slice(simd, numbers);
        }
        vectors
    }
}
