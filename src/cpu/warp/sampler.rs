//! Reading a patch of working values at any positions.
//!
//! Weights are found with an output in each lane. The sums have an output in each block of four
//! lanes, where a pixel of fewer channels brings along the start of the next, which is never used.

use super::points::{Points, store_points};
use super::small_kernels::{PATCH_WIDTH, SmallKernel};
use super::tap_weights::{GROUP, TapWeights, taps};
use crate::cpu::lanes::{Floats, ScratchRows, get, pull, splat, widen};
use crate::cpu::pixels;
use crate::cpu::transpose::{from_blocks, within_blocks};
use crate::raster::{Rect, Sampling, Source};
use fearless_simd::{Level, dispatch, prelude::*};
use std::ops::Range;

/// Sums longer than this are made in parts, since f32 would lose the small terms of a long one.
const LONGEST_SUM: usize = 64;

/// One thread's patch and weights.
pub(super) struct Sampler<'a> {
    level: Level,
    sampling: &'a Sampling,
    source: &'a Source<'a>,
    weights: TapWeights<'a>,
    patch: ScratchRows,
    /// The floats from an output's first tap to each of them.
    steps: Vec<usize>,
    /// The last float that can be a first tap.
    last_first: usize,
    counted: Option<[Range<i32>; 2]>,
    /// Whether the patch has a NaN or an infinity, which must not count where its weight is 0.
    has_holes: bool,
    /// The quick way, if it serves for this patch.
    small: Option<SmallKernel<'a>>,
    spare: Vec<u8>,
}

impl<'a> Sampler<'a> {
    pub fn new(level: Level, sampling: &'a Sampling, source: &'a Source<'a>) -> Self {
        Self {
            level,
            sampling,
            source,
            weights: TapWeights::new(sampling),
            patch: ScratchRows::default(),
            steps: Vec::new(),
            last_first: 0,
            counted: None,
            has_holes: false,
            small: None,
            spare: Vec::new(),
        }
    }

    /// Makes these pixels the patch.
    pub fn load(&mut self, pixels: &Rect<i64>) {
        let Self { level, source, patch, .. } = self;
        let [width, height] = pixels.size();
        let channels = source.format.channels;
        let small = SmallKernel::new(self.sampling).filter(|_| width <= PATCH_WIDTH);
        patch.reshape(height, small.map_or(width, |_| PATCH_WIDTH) * channels);
        self.has_holes = false;
        for (row, y) in pixels.y.clone().enumerate() {
            let bytes = source.row(pixels.x.clone(), y, &mut self.spare);
            pixels::load(*level, &source.format, bytes, 4 * source.stride, patch.onward_mut(row));
            if source.format.sample_type.is_float() {
                let floats = &patch.onward(row)[..width * channels];
                self.has_holes |= floats.iter().fold(false, |found, x| found | !x.is_finite());
            }
        }
        let footprint = &self.sampling.footprint;
        let [across, down] = footprint.taps();
        self.last_first = (height - down) * patch.stride + (width - across) * channels;
        self.counted = footprint.counted(pixels, [source.width, source.height]);
        self.steps.clear();
        self.steps.extend(taps(self.sampling).map(|[x, y]| y * patch.stride + x * channels));
        self.steps.resize(self.steps.len().next_multiple_of(GROUP), 0);
        self.small = small.filter(|_| self.plain_patch().is_some());
    }

    /// The patch, if each output is no more than a weighted sum of all its taps.
    pub fn plain_patch(&self) -> Option<&ScratchRows> {
        let pulls = self.sampling.footprint.anti_ringing > 0.0;
        (self.counted.is_none() && !self.has_holes && !pulls).then_some(&self.patch)
    }

    /// Writes each point's working values. `out` needs room for a vector of points more.
    pub fn sample(&mut self, points: &Points, out: &mut [f32]) {
        if let Some(small) = self.small {
            small.sample(
                self.level,
                self.source.format.channels,
                self.patch.onward(0),
                points,
                out,
            );
        } else if self.has_holes {
            dispatch!(self.level, simd => self.sample_all::<_, true>(simd, points, out));
        } else {
            dispatch!(self.level, simd => self.sample_all::<_, false>(simd, points, out));
        }
    }

    #[inline(always)]
    fn sample_all<S: Simd, const HOLES: bool>(
        &mut self,
        simd: S,
        points: &Points,
        out: &mut [f32],
    ) {
        let lanes = Floats::<S>::LEN;
        let channels = self.source.format.channels;
        for batch in 0..points.len().div_ceil(lanes) {
            let ([x, y], fraction) = points.batch(simd, batch);
            let mut total = self.weights.find(simd, fraction);
            if let Some(counted) = &self.counted {
                total = self.weights.drop_outside(simd, [x, y], counted);
            }
            let scale = splat(simd, 1.0) / total;
            let firsts = y * self.patch.stride as i32 + x * channels as i32;
            let mut results = [scale; 4];
            for (lane, result) in results.iter_mut().enumerate() {
                let spread = within_blocks(simd, [lane as u32; 4]);
                let mut reader = Reader {
                    patch: self.patch.onward(0),
                    last_first: self.last_first,
                    firsts: [0; 4],
                };
                for (block, first) in reader.firsts[..lanes / 4].iter_mut().enumerate() {
                    *first = (firsts[4 * block + lane] as u32 as usize).min(self.last_first);
                }
                let sum = self.sum::<S, HOLES>(simd, &reader, spread);
                *result = self.without_ringing(
                    simd,
                    &reader,
                    sum * scale.swizzle_dyn_within_blocks(spread),
                );
            }
            store_points::<S>(results, channels, &mut out[batch * lanes * channels..]);
        }
    }

    #[inline(always)]
    fn sum<S: Simd, const HOLES: bool>(
        &self,
        simd: S,
        reader: &Reader,
        spread: S::u8s,
    ) -> Floats<S> {
        let lanes = Floats::<S>::LEN;
        let zero = splat(simd, 0.0);
        let mut sum = zero;
        for (steps, weights) in
            self.steps.chunks(LONGEST_SUM).zip(self.weights.weights.chunks(LONGEST_SUM * lanes))
        {
            let mut parts = [zero; GROUP];
            for (steps, weights) in
                steps.as_chunks::<GROUP>().0.iter().zip(weights.chunks_exact(GROUP * lanes))
            {
                for (i, part) in parts.iter_mut().enumerate() {
                    let weight = get(simd, weights, i).swizzle_dyn_within_blocks(spread);
                    let pixels = reader.pixels(simd, steps[i]);
                    let pixels =
                        if HOLES { weight.simd_eq(0.0).select(zero, pixels) } else { pixels };
                    *part = pixels.mul_add(weight, *part);
                }
            }
            sum += (parts[0] + parts[1]) + (parts[2] + parts[3]);
        }
        sum
    }

    #[inline(always)]
    fn without_ringing<S: Simd>(&self, simd: S, reader: &Reader, value: Floats<S>) -> Floats<S> {
        let footprint = &self.sampling.footprint;
        if footprint.anti_ringing == 0.0 {
            return value;
        }
        let [across, down] = [self.source.format.channels, self.patch.stride];
        let half = footprint.half();
        let [xs, ys] = [0, 1].map(|i| {
            (half[i] - footprint.near[i]) as usize..(half[i] + footprint.near[i]) as usize
        });
        let mut range = [reader.pixels(simd, ys.start * down + xs.start * across); 2];
        for y in ys {
            for x in xs.clone() {
                widen::<S>(&mut range, reader.pixels(simd, y * down + x * across));
            }
        }
        pull::<S>(value, range, footprint.anti_ringing as f32)
    }
}

/// Where the outputs of one vector read.
struct Reader<'a> {
    patch: &'a [f32],
    /// Knowing that no first tap lies beyond it lets the compiler check a tap's bounds once.
    last_first: usize,
    firsts: [usize; 4],
}

impl Reader<'_> {
    /// The pixel that lies `step` floats after each output's first tap.
    #[inline(always)]
    fn pixels<S: Simd>(&self, simd: S, step: usize) -> Floats<S> {
        let step = step as u32 as usize;
        let last_first = self.last_first as u32 as usize;
        let reach = &self.patch[step..step + last_first + 4];
        from_blocks(simd, |block| {
            let first = self.firsts[block].min(last_first);
            &reach[first..first + 4]
        })
    }
}
