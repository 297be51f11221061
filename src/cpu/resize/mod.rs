//! Separable resizing, a tile at a time, through a ring of rows that stays in cache.

mod byte_columns;
mod byte_rows;
mod horizontal;
mod row_pairs;
mod whole_weights;

use self::byte_columns::ByteColumns;
use self::byte_rows::ByteRows;
use self::horizontal::Strip;
use super::lanes::{PADDING, ScratchRows, lanes};
use super::pixels;
use super::vertical::{AntiRinging, MOST_TAPS, RowSum, to_floats};
use crate::kernel::{TableEntry, WeightTable, union};
use crate::parallel;
use crate::raster::{Format, Rect, Separable, Source, Target, TargetTile};
use fearless_simd::Level;
use std::cell::RefCell;
use std::ops::Range;

/// The most floats in a row of a tile, in or out.
const STRIP_FLOATS: usize = 1536;
/// The same where bytes are summed as they lie. With no ring to keep in cache, longer is better.
const STRIP_BYTES: usize = 4608;
/// Outputs of a reduction that are summed together, while the rows that they share are in cache.
const GROUP: usize = 4;
/// Below this many samples in and out, waking other threads costs more than it gains.
const PARALLEL_SAMPLES: usize = 1 << 17;
/// A thread keeps its scratch between jobs, up to this size.
const KEPT_BYTES: usize = 8 << 20;

#[derive(Default)]
struct Scratch {
    ring: ScratchRows,
    across: AcrossScratch,
}

/// The rows that go into the horizontal pass, their columns, and the rows that come out.
#[derive(Default)]
struct AcrossScratch {
    input: ScratchRows,
    columns: ScratchRows,
    output: ScratchRows,
}

thread_local! {
    static SCRATCH: RefCell<Scratch> = RefCell::default();
}

fn with_scratch(work: impl FnOnce(&mut Scratch)) {
    SCRATCH.with_borrow_mut(|scratch| {
        work(scratch);
        if scratch.ring.bytes() + scratch.across.columns.bytes() > KEPT_BYTES {
            *scratch = Scratch::default();
        }
    });
}

pub(crate) fn resize(level: Level, plan: &Separable, source: &Source, target: Target) {
    let Target { width, height, stride, .. } = target;
    let format = target.format.clone();
    let channels = format.channels;
    let size = |table: &WeightTable| {
        let reach = table.reach(0..table.len());
        (reach.end - reach.start) as usize
    };
    let source_width = size(&plan.x);
    let source_height = size(&plan.y);
    let uses_threads =
        (source_width * source_height + width * height) * channels >= PARALLEL_SAMPLES;
    let tasks = if uses_threads { 4 * rayon::current_num_threads() } else { 1 };

    let byte_columns = plan.vertical_first.then(|| ByteColumns::new(&plan.y, source)).flatten();
    // A tile reads its kernel's width again, so it must be several kernels wide and high.
    let floats = if byte_columns.is_some() { STRIP_BYTES } else { STRIP_FLOATS };
    let strip = floats / channels / PADDING * PADDING;
    let strips = plan.x.runs(strip, (strip + 32).max(4 * plan.x.widest()));
    let least_rows = (8 * plan.y.widest()).max(64) * height / source_height;
    let band =
        height.div_ceil(tasks).min(512).max(least_rows.min(4096)).next_multiple_of(lanes(level));

    let in_bytes = |strip: &Range<usize>| ByteRows::new(level, &plan.x, strip.clone(), source);
    let byte_rows: Option<Vec<ByteRows>> =
        if plan.vertical_first { None } else { strips.iter().map(in_bytes).collect() };

    let bands: Vec<Range<usize>> = parallel::ranges(height, band).collect();
    target.for_each_tile(&strips, &bands, uses_threads, &|TargetTile { rect, mut lines }| {
        let tile = Tile::new(level, plan, &rect, &format, stride);
        if let Some(bytes) = &byte_columns {
            return with_scratch(|Scratch { ring, across }| {
                tile.down_then_across(across, &mut lines, &mut |rows, sums| {
                    bytes.sum(level, source, tile.strip.reach.clone(), rows, sums, ring)
                })
            });
        }
        let mut spare = Vec::new();
        if let Some(byte_rows) = &byte_rows {
            let bytes = &byte_rows[strips.partition_point(|strip| strip.start < rect.x.start)];
            return with_scratch(|Scratch { ring, .. }| {
                tile.across_then_down(ring, ByteRows::ROWS, &mut lines, &mut |ys, ring, slot| {
                    bytes.filter(level, source, ys.start, &mut spare, ring, slot)
                })
            });
        }
        tile.run(&mut lines, &mut |y, floats| {
            let bytes = source.row(tile.strip.reach.clone(), y, &mut spare);
            pixels::load(level, &source.format, bytes, source.stride, floats);
        });
    });
}

/// Writes the working values of a source row, as far as a tile reaches.
type LoadRow<'a> = &'a mut dyn FnMut(i64, &mut [f32]);

/// The tables' work for a rectangle of outputs.
pub(super) struct Tile<'a> {
    level: Level,
    format: &'a Format,
    /// The bytes from one output row to the next.
    stride: usize,
    strip: Strip<'a>,
    table: &'a WeightTable,
    rows: Range<usize>,
    vertical_first: bool,
}

impl<'a> Tile<'a> {
    pub fn new(
        level: Level,
        plan: &'a Separable,
        outputs: &Rect<usize>,
        format: &'a Format,
        stride: usize,
    ) -> Self {
        let strip = Strip {
            table: &plan.x,
            outputs: outputs.x.clone(),
            reach: plan.x.reach(outputs.x.clone()),
            channels: format.channels,
        };
        let rows = outputs.y.clone();
        Self {
            level,
            format,
            stride,
            strip,
            table: &plan.y,
            rows,
            vertical_first: plan.vertical_first,
        }
    }

    /// Unless the vertical pass is first, each source row is loaded once, in order.
    pub fn run(&self, lines: &mut [&mut [u8]], load: LoadRow) {
        with_scratch(|scratch| {
            if self.vertical_first {
                return self.down_through_ring(scratch, lines, load);
            }
            let Scratch { ring, across: AcrossScratch { input, columns, .. } } = scratch;
            let lanes = lanes(self.level);
            input.reshape(lanes, self.strip.floats_in());
            self.across_then_down(ring, lanes, lines, &mut |ys, ring, slot| {
                ys.enumerate().for_each(|(lane, y)| load(y, input.onward_mut(lane)));
                self.strip.filter(self.level, input, columns, ring, slot);
            });
        });
    }

    /// For enlarging, and after a model: the ring holds rows that are already filtered across.
    /// `filter_rows` is given up to `group` source rows, and fills as many of the ring's from a slot on.
    fn across_then_down(
        &self,
        ring: &mut ScratchRows,
        group: usize,
        lines: &mut [&mut [u8]],
        filter_rows: &mut dyn FnMut(Range<i64>, &mut ScratchRows, usize),
    ) {
        let entries = &self.table.entries[self.rows.clone()];
        let widest = entries.iter().map(|entry| entry.count as usize).max().unwrap_or(1);
        let capacity = (widest - 1).next_multiple_of(group) + group;
        ring.reshape(capacity, self.strip.floats_out() + lanes(self.level) * self.strip.channels);
        let reach = self.table.reach(self.rows.clone());
        let slot = |y: i64| (y - reach.start) as usize % capacity;
        let mut next = reach.start;
        for (entry, line) in entries.iter().zip(lines) {
            while next < entry.taps().end {
                filter_rows(next..reach.end.min(next + group as i64), ring, slot(next));
                next += group as i64;
            }
            let sum = RowSum {
                ring,
                capacity,
                first: slot(entry.first.into()),
                weights: self.table.weights(entry),
                anti_ringing: AntiRinging::of(self.table, entry),
            };
            sum.to_pixels(self.level, self.format, line, self.stride);
        }
    }

    /// For reducing. `sum_rows` writes these outputs' vertical sums, which are then filtered across.
    fn down_then_across(
        &self,
        AcrossScratch { input, columns, output }: &mut AcrossScratch,
        lines: &mut [&mut [u8]],
        sum_rows: &mut dyn FnMut(Range<usize>, &mut ScratchRows),
    ) {
        let lanes = lanes(self.level);
        input.reshape(lanes, self.strip.floats_in());
        output.reshape(lanes, self.strip.floats_out() + lanes * self.strip.channels);
        for (top, lines) in self.rows.clone().step_by(lanes).zip(lines.chunks_mut(lanes)) {
            sum_rows(top..top + lines.len(), input);
            self.strip.filter(self.level, input, columns, output, 0);
            for (lane, line) in lines.iter_mut().enumerate() {
                RowSum::copy(output, lane).to_pixels(self.level, self.format, line, self.stride);
            }
        }
    }

    /// For reducing any format: the ring holds source rows.
    fn down_through_ring(&self, scratch: &mut Scratch, lines: &mut [&mut [u8]], load: LoadRow) {
        let Scratch { ring, across } = scratch;
        let entries = &self.table.entries[self.rows.clone()];
        let rows_of = |group: &[TableEntry]| union(group.iter().map(TableEntry::taps));
        let capacity_for = |group: usize| {
            entries.chunks(group).map(|group| rows_of(group).count()).max().unwrap_or(1)
        };
        let group = if capacity_for(GROUP) <= MOST_TAPS { GROUP } else { 1 };
        let floats = self.strip.floats_in().next_multiple_of(PADDING);
        let mut ring = Ring {
            capacity: capacity_for(group).min(MOST_TAPS),
            rows: ring,
            held: [i64::MIN; MOST_TAPS],
            load,
        };
        ring.rows.reshape(ring.capacity, floats);
        self.down_then_across(across, lines, &mut |rows, input| {
            let entries = &self.table.entries[rows];
            for (lane, group) in (0..).step_by(group).zip(entries.chunks(group)) {
                if group[0].count as usize > MOST_TAPS {
                    self.long_sum(&mut ring, &group[0], floats, input, lane);
                    continue;
                }
                ring.hold(rows_of(group));
                let sum = |entry: &TableEntry| RowSum {
                    anti_ringing: AntiRinging::of(self.table, entry),
                    ..ring.sum(entry.first.into(), self.table.weights(entry))
                };
                let sums: [RowSum; GROUP] =
                    std::array::from_fn(|i| sum(group.get(i).unwrap_or(&group[0])));
                to_floats(self.level, &sums[..group.len()], floats, input, lane);
            }
        });
    }

    /// A sum of more rows than the ring holds, in parts that are added up in f64.
    fn long_sum(
        &self,
        ring: &mut Ring,
        entry: &TableEntry,
        floats: usize,
        sums: &mut ScratchRows,
        row: usize,
    ) {
        let mut totals = vec![0.0; floats];
        for (top, weights) in
            entry.taps().step_by(MOST_TAPS).zip(self.table.weights(entry).chunks(MOST_TAPS))
        {
            ring.hold(top..top + weights.len() as i64);
            to_floats(self.level, &[ring.sum(top, weights)], floats, sums, row);
            totals
                .iter_mut()
                .zip(sums.onward(row))
                .for_each(|(total, part)| *total += f64::from(*part));
        }
        if self.table.anti_ringing > 0.0 {
            let mut ranges = vec![[f32::INFINITY, f32::NEG_INFINITY]; floats];
            for y in entry.nearest().map(|tap| i64::from(entry.first) + tap as i64) {
                ring.hold(y..y + 1);
                for ([low, high], value) in ranges.iter_mut().zip(ring.rows.onward(ring.slot(y))) {
                    (*low, *high) = (low.min(*value), high.max(*value));
                }
            }
            for (total, [low, high]) in totals.iter_mut().zip(ranges) {
                *total += f64::from(self.table.anti_ringing)
                    * (total.max(low.into()).min(high.into()) - *total);
            }
        }
        sums.onward_mut(row)
            .iter_mut()
            .zip(totals)
            .for_each(|(float, total)| *float = total as f32);
    }
}

/// The source rows that were read last, as working values.
struct Ring<'a> {
    rows: &'a mut ScratchRows,
    capacity: usize,
    held: [i64; MOST_TAPS],
    load: LoadRow<'a>,
}

impl Ring<'_> {
    fn slot(&self, y: i64) -> usize {
        y.rem_euclid(self.capacity as i64) as usize
    }

    fn hold(&mut self, rows: Range<i64>) {
        for (slot, y) in (self.slot(rows.start)..self.capacity).chain(0..).zip(rows) {
            if std::mem::replace(&mut self.held[slot], y) != y {
                (self.load)(y, self.rows.onward_mut(slot));
            }
        }
    }

    fn sum<'a>(&'a self, top: i64, weights: &'a [f32]) -> RowSum<'a> {
        RowSum {
            ring: self.rows,
            capacity: self.capacity,
            first: self.slot(top),
            weights,
            anti_ringing: None,
        }
    }
}
