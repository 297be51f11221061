//! Reading at any positions, a patch at a time, with a pixel in a vector.

use super::lanes::ScratchRows;
use super::pixels;
use super::vertical::RowSum;
use crate::kernel::PiecewiseCubic;
use crate::parallel::{self, ScratchPool, lock};
use crate::raster::{Footprint, Patch, Positions, SamplePoint, Source, Target, scatter};
use fearless_simd::{Level, dispatch, f32x4, prelude::*};
use std::ops::Range;
use std::sync::Mutex;

/// The most pixels in a patch.
const PATCH_PIXELS: usize = 1 << 18;
/// The most weights that a thread remembers. Whole-number scales repeat a few fractions.
const REMEMBERED: usize = 1 << 14;

/// A footprint in f32, with one thread's scratch.
struct Sampler<'a> {
    footprint: &'a Footprint,
    cubics: &'a [[f32; 4]],
    per_unit: f32,
    middle: i32,
    taps: [usize; 2],
    /// The fractions whose weights are in each slot of `weights`.
    known: Vec<[f32; 2]>,
    weights: Vec<f32>,
    across: Vec<f32>,
}

impl Sampler<'_> {
    #[inline(always)]
    fn kernel(&self, t: f32) -> f32 {
        let scaled = t * self.per_unit;
        let whole = (t * self.per_unit).floor();
        let [a, b, c, d] = self.cubics[((whole as i32).saturating_add(self.middle).max(0)
            as usize)
            .min(self.cubics.len() - 1)];
        let x = scaled - whole;
        ((d * x + c) * x + b) * x + a
    }

    /// The weights of a point's taps, row by row.
    #[inline(always)]
    fn weights(&mut self, fraction: [f32; 2]) -> &[f32] {
        let [width, height] = self.taps;
        let hash = (fraction[0].to_bits() ^ fraction[1].to_bits().rotate_left(13))
            .wrapping_mul(0x9e37_79b9);
        let slot = (hash >> 20) as usize & (self.known.len() - 1);
        let range = slot * width * height..(slot + 1) * width * height;
        if std::mem::replace(&mut self.known[slot], fraction) == fraction {
            return &self.weights[range];
        }
        let [[a, b], [c, d]] = self.footprint.to_kernel.map(|row| row.map(|x| x as f32));
        let is_radial = self.footprint.kernel.is_radial();
        let offset = |axis: usize, tap: usize| {
            fraction[axis] + ([width, height][axis] as i32 / 2 - 1 - tap as i32) as f32
        };
        let is_separable = !is_radial && b == 0.0 && c == 0.0;
        for x in (0..width).filter(|_| is_separable) {
            self.across[x] = self.kernel(a * offset(0, x));
        }
        for y in 0..height {
            let dy = offset(1, y);
            let start = range.start + y * width;
            let down = self.kernel(d * dy);
            for x in 0..width {
                let (u, v) = (a * offset(0, x) + b * dy, c * offset(0, x) + d * dy);
                self.weights[start + x] = match (is_separable, is_radial) {
                    (true, _) => self.across[x] * down,
                    (_, true) => self.kernel(u * u + v * v),
                    _ => self.kernel(u) * self.kernel(v),
                };
            }
        }
        &self.weights[range]
    }

    /// With fewer than four channels, the other lanes carry the next pixel, and are never used.
    #[inline(always)]
    fn sample<S: Simd>(
        &mut self,
        simd: S,
        patch: &ScratchRows,
        channels: usize,
        point: &SamplePoint,
        counted: &[Range<i32>; 2],
    ) -> f32x4<S> {
        let [width, height] = self.taps;
        let [left, top] = point.whole.map(|i| i as usize);
        let strength = self.footprint.anti_ringing as f32;
        let within = |axis: usize, taps: usize| {
            [counted[axis].start, counted[axis].end]
                .map(|end| (end.saturating_sub(point.whole[axis]).max(0) as usize).min(taps))
        };
        let [x0, x1] = within(0, width);
        let [y0, y1] = within(1, height);
        let weights = self.weights(point.fraction);
        let mut sum = f32x4::splat(simd, 0.0);
        let mut total = 0.0;
        for y in y0..y1 {
            let row = &patch.onward(top + y)[(left + x0) * channels..];
            let mut part = f32x4::splat(simd, 0.0);
            let mut part_total = 0.0;
            // A weight of 0 may be outside the kernel, where a NaN must not count.
            for (x, &weight) in weights[y * width..][x0..x1]
                .iter()
                .enumerate()
                .filter(|(_, weight)| **weight != 0.0)
            {
                part = f32x4::from_slice(simd, &row[x * channels..][..4]).mul_add(weight, part);
                part_total += weight;
            }
            sum += part;
            total += part_total;
        }
        let value = sum / total;
        if strength == 0.0 {
            return value;
        }
        let near = |x: usize, y: usize| {
            f32x4::from_slice(
                simd,
                &patch.onward(top + height / 2 - y)[(left + width / 2 - x) * channels..][..4],
            )
        };
        let [a, b, c, d] = [near(0, 0), near(1, 0), near(0, 1), near(1, 1)];
        (value.max(a.min(b).min(c.min(d))).min(a.max(b).max(c.max(d))) - value)
            .mul_add(strength, value)
    }

    #[inline(always)]
    fn sample_all<S: Simd>(
        &mut self,
        simd: S,
        source: &Source,
        patch: &Patch,
        rows: &ScratchRows,
        out: &mut [f32],
    ) {
        let channels = source.format.channels;
        let counted = self.footprint.counted(patch, [source.width, source.height]);
        for (i, point) in patch.points.iter().enumerate() {
            self.sample(simd, rows, channels, point, &counted)
                .store_slice(&mut out[i * channels..][..4]);
        }
    }
}

/// What one thread works in.
struct Scratch<'a> {
    sampler: Sampler<'a>,
    rows: ScratchRows,
    results: ScratchRows,
    bytes: Vec<u8>,
}

pub(crate) fn gather(
    level: Level,
    footprint: &Footprint,
    pieces: &PiecewiseCubic,
    positions: Positions,
    source: &Source,
    target: Target,
) {
    let cubics: Vec<[f32; 4]> = pieces.cubics.iter().map(|cubic| cubic.map(|c| c as f32)).collect();
    let taps = footprint.half().map(|half| 2 * half as usize);
    let channels = source.format.channels;
    let slots = (REMEMBERED / (taps[0] * taps[1])).next_power_of_two();
    let scratch = || {
        let known = vec![[-1.0; 2]; slots];
        let weights = vec![0.0; slots * taps[0] * taps[1]];
        let across = vec![0.0; taps[0]];
        let sampler = Sampler {
            footprint,
            cubics: &cubics,
            per_unit: pieces.per_unit as f32,
            middle: pieces.middle as i32,
            taps,
            known,
            weights,
            across,
        };
        Scratch {
            sampler,
            rows: ScratchRows::default(),
            results: ScratchRows::default(),
            bytes: Vec::new(),
        }
    };
    let blocks = Footprint::blocks(positions, [target.width, target.height]);
    let format = target.format.clone();
    let target = Mutex::new(target);
    let run_patch = |patch: &Patch, Scratch { sampler, rows, results, bytes }: &mut Scratch| {
        let [width, height] = patch.rect.size();
        rows.reshape(height, width * channels);
        for (row, y) in patch.rect.y.clone().enumerate() {
            pixels::load(
                level,
                &source.format,
                source.row(patch.rect.x.clone(), y, bytes),
                source.stride,
                rows.onward_mut(row),
            );
        }
        results.reshape(1, patch.points.len() * channels);
        dispatch!(level, simd => sampler.sample_all(simd, source, patch, rows, results.onward_mut(0)));
        bytes.resize(patch.points.len() * format.pixel_bytes(), 0);
        RowSum::copy(results, 0).to_pixels(level, &format, bytes, 0);
        scatter(bytes, &patch.outputs, &mut lock(&target));
    };
    let pool = ScratchPool::new();
    parallel::for_each(blocks, |block| {
        let patches =
            footprint.patches(positions, &block, [source.width, source.height], PATCH_PIXELS);
        parallel::for_each(&patches, |patch| {
            pool.with(scratch, |scratch| run_patch(patch, scratch))
        });
    });
}
