//! Separable resizing, a tile at a time, through a ring of rows that stays in cache.

use super::horizontal::Strip;
use super::lanes::{PADDING, Rows, lanes};
use super::pixels;
use super::vertical::{MOST_TAPS, Sum};
use crate::kernel::Table;
use crate::raster::{Format, Separable, Source, Target};
use fearless_simd::Level;
use rayon::prelude::*;
use std::cell::RefCell;
use std::ops::Range;

/// The most floats in a row of a tile, in or out.
const STRIP_FLOATS: usize = 1024;
/// Below this many samples in and out, waking other threads costs more than it gains.
const PARALLEL_SAMPLES: usize = 1 << 17;
/// A thread keeps its scratch between jobs, up to this size.
const KEPT_BYTES: usize = 8 << 20;

#[derive(Default)]
struct Scratch {
    ring: Rows,
    /// The rows that go into the horizontal pass, and those that come out of it.
    input: Rows,
    output: Rows,
    columns: Rows,
    spare: Vec<u8>,
}

thread_local! {
    static SCRATCH: RefCell<Scratch> = RefCell::default();
}

pub(crate) fn resize(level: Level, plan: &Separable, source: &Source, target: Target) {
    let Target { bytes, width, height, stride, format } = target;
    let channels = format.channels;
    let size = |table: &Table| {
        let reach = table.reach(0..table.len());
        (reach.end - reach.start) as usize
    };
    let (source_width, source_height) = (size(&plan.x), size(&plan.y));
    let parallel = (source_width * source_height + width * height) * channels >= PARALLEL_SAMPLES;
    let tasks = if parallel { 4 * rayon::current_num_threads() } else { 1 };

    // A tile reads its kernel's width again, so it must be several kernels wide and high.
    let strip = (tune("S", STRIP_FLOATS) / channels) / PADDING * PADDING;
    let strips = plan.x.runs(strip, (strip + 32).max(4 * plan.x.widest()));
    let least_rows = (8 * plan.y.widest()).max(64) * height / source_height;
    let band = height
        .div_ceil(tasks)
        .min(tune("B", 512))
        .max(least_rows.min(4096))
        .next_multiple_of(lanes(level));

    let run_band = |(index, bytes): (usize, &mut [u8])| {
        let rows = index * band..height.min((index + 1) * band);
        let mut tiles: Vec<Vec<&mut [u8]>> =
            strips.iter().map(|_| Vec::with_capacity(rows.len())).collect();
        for mut line in bytes.chunks_mut(stride) {
            for (tile, strip) in tiles.iter_mut().zip(&strips) {
                tile.extend(line.split_off_mut(..strip.len() * format.pixel_bytes()));
            }
        }
        let run_tile = |(lines, outputs): (&mut Vec<&mut [u8]>, &Range<usize>)| {
            let strip = Strip {
                table: &plan.x,
                outputs: outputs.clone(),
                reach: plan.x.reach(outputs.clone()),
                channels,
            };
            let tile =
                Tile { level, source, format: &format, strip, table: &plan.y, rows: rows.clone() };
            SCRATCH.with_borrow_mut(|scratch| {
                if plan.vertical_first {
                    tile.down_then_across(scratch, lines)
                } else {
                    tile.across_then_down(scratch, lines)
                }
                if scratch.ring.bytes() + scratch.columns.bytes() > KEPT_BYTES {
                    *scratch = Scratch::default();
                }
            });
        };
        if parallel {
            tiles.par_iter_mut().zip(&strips).for_each(run_tile)
        } else {
            tiles.iter_mut().zip(&strips).for_each(run_tile)
        }
    };
    if parallel {
        bytes.par_chunks_mut(band * stride).enumerate().for_each(run_band);
    } else {
        bytes.chunks_mut(band * stride).enumerate().for_each(run_band);
    }
}
fn tune(n: &str, d: usize) -> usize {
    std::env::var(n).ok().and_then(|v| v.parse().ok()).unwrap_or(d)
}

struct Tile<'a> {
    level: Level,
    source: &'a Source<'a>,
    format: &'a Format,
    strip: Strip<'a>,
    table: &'a Table,
    rows: Range<usize>,
}

impl Tile<'_> {
    fn load(&self, y: i64, floats: &mut [f32], spare: &mut Vec<u8>) {
        let bytes = self.source.row(self.strip.reach.clone(), y, spare);
        pixels::load(self.level, &self.source.format, bytes, floats);
    }

    /// For enlarging: the ring holds rows that are already filtered across.
    fn across_then_down(&self, scratch: &mut Scratch, lines: &mut [&mut [u8]]) {
        let Scratch { ring, input, columns, spare, .. } = scratch;
        let (lanes, entries) = (lanes(self.level), &self.table.entries[self.rows.clone()]);
        let widest = entries.iter().map(|entry| entry.count as usize).max().unwrap_or(1);
        let capacity = (widest - 1).next_multiple_of(lanes) + lanes;
        ring.reshape(capacity, self.strip.floats_out() + lanes * self.strip.channels);
        input.reshape(lanes, self.strip.floats_in());
        let reach = self.table.reach(self.rows.clone());
        let slot = |y: i64| (y - reach.start) as usize % capacity;
        let mut next = reach.start;
        for (entry, line) in entries.iter().zip(lines) {
            while next < entry.taps().end {
                for (lane, y) in (next..reach.end).take(lanes).enumerate() {
                    self.load(y, input.from_mut(lane), spare);
                }
                self.strip.filter(self.level, input, columns, ring, slot(next));
                next += lanes as i64;
            }
            let strength = self.table.anti_ringing;
            let pull = (strength > 0.0).then_some((entry.nearest(), strength));
            let sum = Sum {
                ring,
                capacity,
                first: slot(entry.first.into()),
                weights: self.table.weights(entry),
                pull,
            };
            sum.to_pixels(self.level, self.format, line);
        }
    }

    /// For reducing: the ring holds source rows, and only their sums are filtered across.
    fn down_then_across(&self, scratch: &mut Scratch, lines: &mut [&mut [u8]]) {
        let Scratch { ring, input, output, columns, spare } = scratch;
        let (lanes, entries) = (lanes(self.level), &self.table.entries[self.rows.clone()]);
        let capacity =
            entries.iter().map(|entry| entry.count as usize).max().unwrap_or(1).min(MOST_TAPS);
        let floats = self.strip.floats_in().next_multiple_of(PADDING);
        ring.reshape(capacity, floats);
        input.reshape(lanes, floats);
        output.reshape(lanes, self.strip.floats_out() + lanes * self.strip.channels);
        let mut held = [i64::MIN; MOST_TAPS];
        let mut totals: Vec<f64> = Vec::new();

        for (entries, lines) in entries.chunks(lanes).zip(lines.chunks_mut(lanes)) {
            for (lane, entry) in entries.iter().enumerate() {
                let row = &mut input.from_mut(lane)[..floats];
                let is_long = entry.count as usize > MOST_TAPS;
                totals.clear();
                totals.resize(if is_long { floats } else { 0 }, 0.0);
                for (top, weights) in
                    entry.taps().step_by(MOST_TAPS).zip(self.table.weights(entry).chunks(MOST_TAPS))
                {
                    let first = top.rem_euclid(capacity as i64) as usize;
                    for (y, slot) in
                        (top..top + weights.len() as i64).zip((first..capacity).chain(0..))
                    {
                        if std::mem::replace(&mut held[slot], y) != y {
                            self.load(y, ring.from_mut(slot), spare);
                        }
                    }
                    Sum { ring, capacity, first, weights, pull: None }.to_floats(self.level, row);
                    totals
                        .iter_mut()
                        .zip(&*row)
                        .for_each(|(total, part)| *total += f64::from(*part));
                }
                row.iter_mut().zip(&totals).for_each(|(float, total)| *float = *total as f32);
            }
            self.strip.filter(self.level, input, columns, output, 0);
            for (lane, line) in lines.iter_mut().enumerate() {
                pixels::store(self.level, self.format, output.from(lane), line);
            }
        }
    }
}
