//! Reading at any positions: a warp in tiles, and scattered points in patches.

use super::points::Points;
use super::radial::{Radial, RadialScratch};
use super::sampler::Sampler;
use super::small_kernels::{PATCH_WIDTH, SmallKernel};
use crate::cpu::lanes::{MOST_LANES, ScratchRows};
use crate::cpu::vertical::RowSum;
use crate::parallel::{self, ScratchPool, lock, ranges};
use crate::raster::{
    FixedMap, Footprint, Format, Patch, Positions, Sampling, Source, Target, TargetTile, scatter,
};
use fearless_simd::{Level, dispatch};
use std::ops::Range;
use std::sync::Mutex;

/// The most pixels in a patch.
const PATCH_PIXELS: usize = 1 << 18;
/// The largest tile. It should read no more than `TILE_PIXELS`, unless its kernel is wide.
const TILE: [usize; 2] = [128, 64];
const TILE_PIXELS: usize = 1 << 15;
/// Below this many taps in all, waking other threads costs more than it gains.
const PARALLEL_TAPS: usize = 1 << 18;

/// What one thread works in.
struct Worker<'a> {
    level: Level,
    format: &'a Format,
    sampling: &'a Sampling,
    sampler: Sampler<'a>,
    radial: RadialScratch,
    points: Points,
    results: ScratchRows,
}

impl Worker<'_> {
    /// Writes the points as a row of pixels.
    fn write(&mut self, bytes: &mut [u8], ahead: usize) {
        let pixels = bytes.len() / self.format.pixel_bytes();
        self.results.reshape(1, 4 * (pixels + MOST_LANES));
        self.sampler.sample(&self.points, self.results.onward_mut(0));
        RowSum::copy(&self.results, 0).to_pixels(self.level, self.format, bytes, ahead);
    }

    fn tile(&mut self, map: &FixedMap, tile: TargetTile, stride: usize) {
        let TargetTile { rect, lines } = tile;
        let read = map.reads(&rect);
        self.sampler.load(&read);
        let corner = map.corner(&read);
        let columns: [Vec<i64>; 2] =
            [0, 1].map(|axis| rect.x.clone().map(|x| map.column(x)[axis]).collect());
        let level = self.level;
        let locate = |y: usize, len: usize, points: &mut Points| {
            points.resize(len);
            for (axis, row) in map.row(y).into_iter().enumerate() {
                let Points { first, fraction, .. } = points;
                let bounds = map.bounds.map(|bounds| bounds[axis]);
                let (columns, first, fraction) =
                    (&columns[axis][..len], &mut first[axis], &mut fraction[axis]);
                dispatch!(level, _ => split(columns, row, bounds, corner[axis] as i32, first, fraction));
            }
        };
        let is_radial = map.is_upright() && self.sampling.footprint.kernel.is_radial();
        let Some(patch) = self.sampler.plain_patch().filter(|_| is_radial) else {
            for (y, line) in rect.y.zip(lines) {
                locate(y, rect.x.len(), &mut self.points);
                self.write(line, stride);
            }
            return;
        };
        let row = |y: usize| {
            locate(y, 1, &mut self.points);
            (self.points.first[1][0], self.points.fraction[1][0])
        };
        let rows: Vec<(i32, f32)> = rect.y.clone().map(row).collect();
        locate(rect.y.start, rect.x.len(), &mut self.points);
        self.results.reshape(rows.len(), 4 * (rect.x.len() + MOST_LANES));
        let patch = (patch, self.format.channels);
        Radial::new(self.sampling, &rows).sample(
            level,
            patch,
            &self.points,
            &mut self.radial,
            &mut self.results,
        );
        for (row, line) in lines.into_iter().enumerate() {
            RowSum::copy(&self.results, row).to_pixels(level, self.format, line, stride);
        }
    }

    fn patch(&mut self, patch: &Patch) -> Vec<u8> {
        self.sampler.load(&patch.rect);
        self.points.resize(patch.points.len());
        for (i, point) in patch.points.iter().enumerate() {
            for axis in 0..2 {
                self.points.first[axis][i] = point.whole[axis];
                self.points.fraction[axis][i] = point.fraction[axis];
            }
        }
        let mut bytes = vec![0; patch.points.len() * self.format.pixel_bytes()];
        self.write(&mut bytes, 0);
        bytes
    }
}

/// Splits the positions of a row, along one axis, into pixels from `corner` and fractions.
#[inline(always)]
fn split(
    columns: &[i64],
    row: i64,
    bounds: Option<[i64; 2]>,
    corner: i32,
    first: &mut [i32],
    fraction: &mut [f32],
) {
    for ((column, first), fraction) in columns.iter().zip(first).zip(fraction) {
        let position = bounds.map_or(column + row, |[low, high]| (column + row).max(low).min(high));
        *first = ((position >> 32) as i32).wrapping_sub(corner);
        *fraction = (position as u32 >> 8) as i32 as f32 * (1.0 / (1 << 24) as f32);
    }
}

pub(crate) fn gather(
    level: Level,
    sampling: &Sampling,
    positions: Positions,
    source: &Source,
    target: Target,
) {
    let footprint = &sampling.footprint;
    let Target { width, height, stride, .. } = target;
    let format = &target.format.clone();
    let pool = ScratchPool::new();
    let worker = || Worker {
        level,
        format,
        sampling,
        sampler: Sampler::new(level, sampling, source),
        radial: RadialScratch::default(),
        points: Points::default(),
        results: ScratchRows::default(),
    };
    let [across, down] = footprint.taps();
    let most = (32 * across * down).clamp(TILE_PIXELS, PATCH_PIXELS);
    let fits = |[x, y]: [usize; 2], read: [u64; 2]| {
        read[0] * read[1] <= footprint.most_read(x * y).min(most as u64)
            && (read[0] <= PATCH_WIDTH as u64 || SmallKernel::new(sampling).is_none())
            && x * y >= MOST_LANES.min(width * height)
    };
    if let Positions::Grid(_, Some(map)) = positions
        && let Some(tile) = map.tile_size([TILE[0].min(width), TILE[1].min(height)], fits)
    {
        let columns: Vec<Range<usize>> = ranges(width, tile[0]).collect();
        let rows: Vec<Range<usize>> = ranges(height, tile[1]).collect();
        let threads = (width * height).saturating_mul(across * down + 8) >= PARALLEL_TAPS;
        return target.for_each_tile(&columns, &rows, threads, &|tile| {
            pool.with(worker, |worker| worker.tile(map, tile, stride))
        });
    }
    let target = Mutex::new(target);
    parallel::for_each(Footprint::blocks(positions, [width, height]), |block| {
        let patches =
            footprint.patches(positions, &block, [source.width, source.height], PATCH_PIXELS);
        parallel::for_each(&patches, |patch| {
            let bytes = pool.with(worker, |worker| worker.patch(patch));
            scatter(&bytes, &patch.outputs, &mut lock(&target));
        });
    });
}
