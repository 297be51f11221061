//! The memory of the layers' tensors, and its division among threads.

use crate::cache_line::CacheLine;
use crate::limits::zeroed;
use crate::network::layout::Layout;
use crate::network::schedule::{LayerStep, Place, Rows};
use crate::raster::Rect;
use crate::{Result, parallel};
use std::ops::Range;

/// Below this many floats, a copy is done before other threads would wake.
const SHARED_COPY: usize = 1 << 17;

pub(super) struct Memory {
    lanes: usize,
    planes: usize,
    /// With a line to spare, for alignment. Asking the allocator for that would make it clear every page.
    arena: Vec<f32>,
    stash: Vec<f32>,
}

/// All tensors but the one that is being written.
pub(super) struct Tensors<'a> {
    pub lanes: usize,
    before: &'a [f32],
    after_start: usize,
    after: &'a [f32],
}

/// A rectangle of one plane of a layer, which one thread writes.
pub(super) struct Task<'a> {
    pub plane: usize,
    pub pixels: Rect<i64>,
    /// By group, and then by row.
    pub lines: Vec<&'a mut [f32]>,
}

fn aligned(floats: &mut [f32]) -> &mut [f32] {
    bytemuck::cast_slice_mut(bytemuck::pod_align_to_mut::<f32, CacheLine>(floats).1)
}

impl Memory {
    pub fn new(layout: &Layout, lanes: usize) -> Result<Self> {
        let arena = zeroed(layout.arena * lanes + 2 * CacheLine::FLOATS)?;
        Ok(Self { lanes, planes: layout.bands.planes, arena, stash: zeroed(layout.stash * lanes)? })
    }

    pub fn tensors(&mut self) -> Tensors<'_> {
        Tensors {
            lanes: self.lanes,
            before: aligned(&mut self.arena),
            after_start: usize::MAX,
            after: &[],
        }
    }

    pub fn restore(&mut self, rows: &Rows) {
        self.copy(rows, |in_arena, in_stash| in_arena.copy_from_slice(in_stash));
    }

    pub fn save(&mut self, rows: &Rows) {
        self.copy(rows, |in_arena, in_stash| in_stash.copy_from_slice(in_arena));
    }

    fn copy(&mut self, rows: &Rows, copy: fn(&mut [f32], &mut [f32])) {
        let lanes = self.lanes;
        let len = rows.len * lanes;
        let in_arena =
            aligned(&mut self.arena)[rows.in_arena * lanes..].chunks_mut(rows.arena_group * lanes);
        let in_stash = self.stash[rows.in_stash * lanes..].chunks_mut(rows.stash_group * lanes);
        let groups = in_arena.zip(in_stash).take(rows.groups);
        let copy = |(in_arena, in_stash): (&mut [f32], &mut [f32])| {
            copy(&mut in_arena[..len], &mut in_stash[..len])
        };
        if rows.groups * len < SHARED_COPY {
            groups.for_each(copy)
        } else {
            parallel::for_each(groups, copy)
        }
    }

    /// Cuts a step's pixels into rectangles of at most this size.
    pub fn tasks(
        &mut self,
        step: &LayerStep,
        [width, height]: [usize; 2],
    ) -> (Tensors<'_>, Vec<Task<'_>>) {
        let (lanes, place) = (self.lanes, &step.places[step.id]);
        let Rect { x: columns, y: rows } = &step.pixels;
        let cut = |range: &Range<i64>, most: usize| {
            let end = range.end;
            range.clone().step_by(most).map(move |start| start..end.min(start + most as i64))
        };
        let (before, rest) = aligned(&mut self.arena).split_at_mut(place.start * lanes);
        let (own, after) = rest.split_at_mut(self.planes * place.groups * place.group * lanes);
        let tensors = Tensors { lanes, after_start: before.len() + own.len(), before, after };

        let mut all = Vec::new();
        for (plane, groups) in own.chunks_mut(place.groups * place.group * lanes).enumerate() {
            let task = |x: Range<i64>, y: Range<i64>| Task {
                plane,
                pixels: Rect { x, y },
                lines: Vec::with_capacity(place.groups * height),
            };
            let row_of_tasks =
                |y: Range<i64>| cut(columns, width).map(|x| task(x, y.clone())).collect();
            let mut tasks: Vec<Vec<Task>> = cut(rows, height).map(row_of_tasks).collect();
            for group in groups.chunks_mut(place.group * lanes) {
                let lines = group[place.within_group(columns.start, rows.start) * lanes..]
                    .chunks_mut(place.row * lanes);
                for (row, line) in lines.take(step.pixels.size()[1]).enumerate() {
                    let pieces = line[..step.pixels.size()[0] * lanes].chunks_mut(width * lanes);
                    tasks[row / height]
                        .iter_mut()
                        .zip(pieces)
                        .for_each(|(task, piece)| task.lines.push(piece));
                }
            }
            all.extend(tasks.into_iter().flatten());
        }
        (tensors, all)
    }
}

impl<'a> Tensors<'a> {
    /// Some pixels of a row of one group.
    #[inline(always)]
    pub fn line(
        &self,
        place: &Place,
        plane: usize,
        group: usize,
        xs: &Range<i64>,
        y: i64,
    ) -> &'a [f32] {
        let start =
            (place.group_start(plane, group) + place.within_group(xs.start, y)) * self.lanes;
        let onward = match start.checked_sub(self.after_start) {
            Some(start) => &self.after[start..],
            None => &self.before[start..],
        };
        &onward[..(xs.end - xs.start) as usize * self.lanes]
    }
}
