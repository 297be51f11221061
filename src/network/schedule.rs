//! The steps of a job, in order. A fast back end only carries them out.

use super::graph::Id;
use super::job::NetworkJob;
use super::layout::{Bands, Layout, Room};
use crate::kernel::union;
use crate::raster::{Rect, Separable};
use crate::{Error, Result, parallel};
use std::ops::Range;

/// Narrower strips are better than bands lower than this, which are mostly copies to the stash.
const LEAST_ROWS: usize = 16;
/// Strips start at multiples of this many outputs, so at whole words of any format.
const COLUMNS_TOGETHER: usize = 4;

/// Where a layer's pixels lie in the arena during a band. Positions are counted from the domain's corner.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Place {
    /// The index of the pixel at `corner`, in the first group.
    pub start: usize,
    pub corner: [i64; 2],
    /// From one row to the next, and from one group to the next.
    pub row: usize,
    pub group: usize,
    /// In each plane.
    pub groups: usize,
}

impl Place {
    /// A pixel's index in its group.
    #[inline(always)]
    pub fn within_group(&self, x: i64, y: i64) -> usize {
        (y - self.corner[1]) as usize * self.row + (x - self.corner[0]) as usize
    }

    pub fn group_start(&self, plane: usize, group: usize) -> usize {
        self.start + (plane * self.groups + group) * self.group
    }
}

/// Rows of each of a tensor's groups, in the arena and in the stash.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rows {
    pub len: usize,
    /// In all planes.
    pub groups: usize,
    pub in_arena: usize,
    pub arena_group: usize,
    pub in_stash: usize,
    pub stash_group: usize,
}

/// A layer's work in one band.
pub(crate) struct LayerStep<'a> {
    pub id: Id,
    pub pixels: Rect<i64>,
    /// What it may read of its inputs. A convolution takes zeros beyond that, and a resize the nearest pixel.
    pub readable: Rect<i64>,
    /// Of every layer.
    pub places: &'a [Place],
}

pub(crate) enum Step<'a> {
    Restore(Rows),
    Layer(LayerStep<'a>),
    Save(Rows),
    /// The last layer, which lies there, has all that these outputs read.
    Emit(Rect<usize>, Place),
}

/// A job, cut into strips and bands that fit a back end.
#[derive(Debug)]
pub(crate) struct Schedule {
    pub layout: Layout,
    /// The outputs across each strip.
    pub strips: Vec<Range<usize>>,
}

impl Schedule {
    /// With as few strips as there is room for, since they overlap.
    pub fn new(job: &NetworkJob, tables: &Separable, planes: usize, room: &Room) -> Result<Self> {
        let mut count = 1_usize;
        loop {
            let outputs = tables.x.len().div_ceil(count).next_multiple_of(COLUMNS_TOGETHER);
            let strips: Vec<_> = parallel::ranges(tables.x.len(), outputs).collect();
            let sizes = strips.iter().map(|strip| job.bounds(&enlarged(tables, strip)).size());
            let strip @ [width, _] = sizes.max().unwrap_or_default();
            let is_narrowest = outputs == COLUMNS_TOGETHER;
            // Strips that are narrower than this are mostly overlap.
            let is_narrow = width <= 4 * job.context;
            let least_rows = if is_narrow || is_narrowest { 1 } else { LEAST_ROWS };
            let lowest = LEAST_ROWS.next_multiple_of(room.rows_together);
            let mut rows = lowest << (room.band / width / lowest).max(1).ilog2();
            while (width <= room.width || is_narrowest) && rows >= least_rows {
                let bands = Bands { planes, strip, rows, overlap: 2 * (tables.y.widest() - 1) };
                let layout = Layout::new(job.layers(), bands, room);
                if layout.fits(room) {
                    return Ok(Self { layout, strips });
                }
                rows /= 2;
            }
            if is_narrowest {
                return Err(Error::TooLarge("the network's layers do not fit in memory".into()));
            }
            count += count.div_ceil(4);
        }
    }

    /// Hands each step to `take`, with the share of the whole job's work that it is.
    pub fn run(
        &self,
        job: &NetworkJob,
        tables: &Separable,
        take: &mut dyn FnMut(Step, f64) -> Result<()>,
    ) -> Result<()> {
        for columns in &self.strips {
            let share = columns.len() as f64 / tables.x.len() as f64;
            let take = &mut |step: Step, part: f64| take(step, part * share);
            Strip::new(job, &self.layout, &enlarged(tables, columns)).run(tables, columns, take)?;
        }
        Ok(())
    }
}

/// The part of the enlarged plane that these columns of the output read.
pub(crate) fn enlarged(tables: &Separable, columns: &Range<usize>) -> Rect<i64> {
    Rect { x: tables.x.reach(columns.clone()), y: tables.y.reach(0..tables.y.len()) }
}

struct Strip<'a> {
    job: &'a NetworkJob,
    layout: &'a Layout,
    /// In cells.
    bounds: Rect<i64>,
    /// The rows of cells that the output passes through. It starts above the strip, since the layers run ahead.
    course: Range<i64>,
    /// The pixels that each layer makes, in all bands.
    extents: Vec<Rect<i64>>,
    multiply_adds: f64,
    places: Vec<Place>,
}

impl<'a> Strip<'a> {
    fn new(job: &'a NetworkJob, layout: &'a Layout, enlarged: &Rect<i64>) -> Self {
        let layers = job.layers();
        let bounds = job.bounds(enlarged);
        let extents_along = |wanted: &Range<i64>, bounds: &Range<i64>| {
            let mut read: Vec<Vec<Range<i64>>> = vec![Vec::new(); layers.len()];
            read[layers.len() - 1].push(wanted.clone());
            let mut extents = vec![0..0; layers.len()];
            for (id, layer) in layers.iter().enumerate().rev() {
                let all = union(read[id].drain(..));
                let density = layer.density as i64;
                extents[id] =
                    all.start.max(bounds.start * density)..all.end.min(bounds.end * density);
                for (source, range) in layer.sources(extents[id].clone()) {
                    read[source].push(range);
                }
            }
            extents.into_iter()
        };
        let extents: Vec<Rect<i64>> = extents_along(&enlarged.x, &bounds.x)
            .zip(extents_along(&enlarged.y, &bounds.y))
            .map(|(x, y)| Rect { x, y })
            .collect();
        let courses = extents
            .iter()
            .zip(&layout.slots)
            .map(|(extent, slot)| extent.moved([0, -slot.lag.ahead]).divided(slot.density).y);
        let work = extents.iter().zip(layers).map(|(extent, layer)| {
            let [width, height] = extent.size();
            width as f64 * height as f64 * layer.multiply_adds() as f64
        });
        let (course, multiply_adds) = (union(courses), work.sum());
        let places = vec![Place::default(); layers.len()];
        Self { job, layout, bounds, course, extents, multiply_adds, places }
    }

    fn run(
        &mut self,
        tables: &Separable,
        columns: &Range<usize>,
        take: &mut dyn FnMut(Step, f64) -> Result<()>,
    ) -> Result<()> {
        let Layout { bands, tail, tail_rows, ref slots, .. } = *self.layout;
        let output = slots.len() - 1;
        let in_parts = |whole: Range<i64>, rows: usize| {
            whole.clone().step_by(rows).map(move |top| top..whole.end.min(top + rows as i64))
        };
        let mut emitted = 0;
        for band in in_parts(self.course.clone(), bands.rows) {
            (0..tail).try_for_each(|id| self.advance(id, &band, take))?;
            for part in in_parts(band, tail_rows) {
                (tail..=output).try_for_each(|id| self.advance(id, &part, take))?;
                let made = part.end * slots[output].density as i64;
                let waiting = tables.y.entries[emitted..].iter();
                let ready = waiting.take_while(|entry| entry.taps().end <= made).count();
                if ready > 0 {
                    let outputs = Rect { x: columns.clone(), y: emitted..emitted + ready };
                    take(Step::Emit(outputs, self.places[output]), 0.0)?;
                    emitted += ready;
                }
            }
        }
        Ok(())
    }

    /// Brings a layer along, while the output moves through these rows of cells.
    fn advance(
        &mut self,
        id: Id,
        cells: &Range<i64>,
        take: &mut dyn FnMut(Step, f64) -> Result<()>,
    ) -> Result<()> {
        let (layer, slot, extent) =
            (&self.job.layers()[id], &self.layout.slots[id], &self.extents[id]);
        let density = slot.density as i64;
        let row_at =
            |cell: i64, lag: i64| (cell * density + lag).clamp(extent.y.start, extent.y.end);
        let kept_at = |cell: i64| row_at(cell, slot.lag.kept)..row_at(cell, slot.lag.ahead);
        let (before, after) = (kept_at(cells.start), kept_at(cells.end));
        let place = Place {
            start: slot.start,
            corner: [self.bounds.x.start * density, before.start],
            row: self.bounds.size()[0] * slot.density,
            group: slot.group,
            groups: slot.groups,
        };
        self.places[id] = place;
        let stashed = |rows: &Range<i64>| Rows {
            len: (rows.end - rows.start) as usize * place.row,
            groups: self.layout.bands.planes * slot.groups,
            in_arena: place.start + place.within_group(place.corner[0], rows.start),
            arena_group: place.group,
            in_stash: slot.stash_start,
            stash_group: slot.stash_group,
        };

        if !before.is_empty() {
            take(Step::Restore(stashed(&before)), 0.0)?;
        }
        if before.end < after.end {
            let pixels = Rect { x: extent.x.clone(), y: before.end..after.end };
            let from = layer.inputs.first().map_or(1, |input| self.layout.slots[*input].density);
            let readable = Rect { x: layer.reads(&pixels.x), y: layer.reads(&pixels.y) }
                .within(&self.bounds.times(from));
            let [width, height] = pixels.size();
            let work = width as f64 * height as f64 * layer.multiply_adds() as f64;
            let step = LayerStep { id, pixels, readable, places: &self.places };
            take(Step::Layer(step), work / self.multiply_adds)?;
        }
        if !after.is_empty() && cells.end < self.course.end {
            take(Step::Save(stashed(&after)), 0.0)?;
        }
        Ok(())
    }
}
