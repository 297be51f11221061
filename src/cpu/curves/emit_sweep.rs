//! The second sweep of a tessellation: each span's vertices, in their place.

use super::count_sweep::Task;
use super::emit::{self, Steps};
use crate::cpu::lanes::set_bits;
use crate::curve::{Curves, Sampling, Span, Vertices};
use fearless_simd::{Level, dispatch, prelude::*};

/// Spans that are taken together: one for each bit of a mask.
const BLOCK: usize = u64::BITS as usize;

pub(super) struct Emitter<'a> {
    pub curves: &'a Curves,
    pub sampling: &'a Sampling,
    pub task: &'a Task,
    /// Each of the task's spans' count, which becomes the index of its first vertex.
    pub counts: &'a mut [u32],
    /// The index of the first vertex of `out`.
    pub base: usize,
    pub out: Vertices<'a>,
}

impl Emitter<'_> {
    pub fn run(self, level: Level) {
        match self.curves.dimensions() {
            2 => self.run_in::<2>(level),
            _ => self.run_in::<3>(level),
        }
    }

    fn run_in<const D: usize>(mut self, level: Level) {
        match self.sampling {
            Sampling::Listed(_) => dispatch!(level, simd => self.listed::<_, D>(simd, level)),
            Sampling::Compact(..) => {
                dispatch!(level, simd => self.stepped::<_, D, true>(simd, level))
            }
            _ => dispatch!(level, simd => self.stepped::<_, D, false>(simd, level)),
        }
        if self.out.tangents.len() + self.out.parameters.len() > 0 {
            dispatch!(level, simd => self.extras::<_, D>(simd));
        }
    }

    /// Spans that have a vertex at each end. Lines, and most of the spans in text, need no other.
    /// Taking a block's longer spans first leaves no branch to guess for each.
    #[inline(always)]
    fn stepped<S: Simd, const D: usize, const IS_WALKED: bool>(&mut self, simd: S, level: Level) {
        let Self { curves, sampling, task, base, .. } = *self;
        let points = curves.coordinates.as_chunks::<D>().0;
        let spans = &curves.spans[task.first..][..self.counts.len()];
        let out = &mut *self.out.coordinates;
        let mut walked = task.walked.as_slice();
        let mut next = base as u32;
        let blocks = spans.chunks(BLOCK).zip(self.counts.chunks_mut(BLOCK));
        for (first, (spans, offsets)) in (task.first..).step_by(BLOCK).zip(blocks) {
            let mut steps = [0; BLOCK];
            let mut longer = 0;
            for (i, ((span, offset), steps)) in
                spans.iter().zip(&mut *offsets).zip(&mut steps).enumerate()
            {
                *steps = std::mem::replace(offset, next);
                longer |= u64::from(*steps > 1) << i;
                next += *steps + u32::from(span.has(Span::LAST));
            }
            for i in set_bits(longer) {
                let span = &spans[i];
                let inner = steps[i] as usize - 1;
                let out = &mut out[(offsets[i] as usize - base + 1) * D..];
                if span.has(Span::GENERAL) {
                    let list = sampling.listed(first + i, span);
                    let steps =
                        list.map_or(Steps::Equal(steps[i]), |list| Steps::Listed(&list[1..]));
                    general::<D>(level, curves, first + i, steps, inner, out);
                } else if const { IS_WALKED } {
                    emit::cubic::<S, D>(
                        simd,
                        &points[span.points()],
                        Steps::Listed(walked),
                        inner,
                        out,
                    );
                    walked = &walked[inner..];
                } else {
                    emit::cubic::<S, D>(
                        simd,
                        &points[span.points()],
                        Steps::Equal(steps[i]),
                        inner,
                        out,
                    );
                }
            }
            let vertices = out.as_chunks_mut::<D>().0;
            for ((span, offset), steps) in spans.iter().zip(&*offsets).zip(steps) {
                let at = *offset as usize - base;
                vertices[at] = points[span.first as usize];
                // Inside a curve this is the next span's start, which may be another task's.
                if let Some(end) = vertices.get_mut(at + steps as usize) {
                    *end = points[span.first as usize + span.degree()];
                }
            }
        }
    }

    /// Spans whose vertices are wherever the host put them.
    #[inline(always)]
    fn listed<S: Simd, const D: usize>(&mut self, simd: S, level: Level) {
        let curves = self.curves;
        let mut at = 0;
        for (index, offset) in (self.task.first..).zip(&mut *self.counts) {
            *offset = (self.base + at) as u32;
            let span = &curves.spans[index];
            let points = &curves.coordinates.as_chunks::<D>().0[span.points()];
            let list = self.sampling.listed(index, span).unwrap_or_default();
            let out = &mut self.out.coordinates[at * D..];
            if span.has(Span::GENERAL) {
                general::<D>(level, curves, index, Steps::Listed(list), list.len(), out);
            } else {
                emit::cubic::<S, D>(simd, points, Steps::Listed(list), list.len(), out);
            }
            // Ends are copied. The one at 0 already is.
            for (vertex, _) in
                out.as_chunks_mut::<D>().0.iter_mut().zip(list).filter(|(_, t)| **t == 1.0)
            {
                *vertex = points[if is_reversed::<D>(curves, index) { 0 } else { span.degree() }];
            }
            at += list.len();
        }
    }

    /// Tangents and parameters, once the counts have become offsets.
    #[inline(always)]
    fn extras<S: Simd, const D: usize>(&mut self, simd: S) {
        let Self { curves, sampling, task, .. } = *self;
        let mut walked = task.walked.as_slice();
        let mut along: Vec<f32> = Vec::new();
        for ((i, start), placement) in
            self.counts.iter().enumerate().zip(curves.placements(task.first))
        {
            let index = task.first + i;
            let span = &curves.spans[index];
            let end = self.counts.get(i + 1).map_or(self.base + task.vertices, |end| *end as usize);
            let vertices = end - *start as usize;
            let steps = vertices - usize::from(span.has(Span::LAST));
            let is_reversed = is_reversed::<D>(curves, index);
            let forward = |t: &f32| {
                let t = if *t < 0.0 { 1.0 + t } else { *t };
                if is_reversed { 1.0 - t } else { t }
            };
            along.clear();
            match (sampling.listed(index, span), sampling) {
                (Some(list), _) => along.extend(list[..steps].iter().map(forward)),
                (None, Sampling::Compact(..)) => {
                    along.push(0.0);
                    along.extend(walked[..steps - 1].iter().map(forward));
                    walked = &walked[steps - 1..];
                }
                (None, _) => {
                    along.extend((0..steps as u32).map(|i| i as f32 * (1.0 / steps as f32)))
                }
            }
            along.resize(vertices, 1.0);
            let Vertices { parameters, tangents, .. } = self.out.split_off(vertices);
            emit::tangents::<S, D>(simd, &curves.bezier(index), &along, tangents);
            for (parameter, t) in parameters.iter_mut().zip(&along) {
                *parameter = t.mul_add(placement.width, placement.start);
            }
            if let Some(end) = parameters.get_mut(steps) {
                *end = 1.0;
            }
        }
    }
}

fn is_reversed<const D: usize>(curves: &Curves, index: usize) -> bool {
    let span = &curves.spans[index];
    if span.has(Span::GENERAL) {
        curves.bezier(index).canonical().is_reversed
    } else {
        emit::is_reversed(&curves.coordinates.as_chunks::<D>().0[span.points()])
    }
}

/// [`emit::general`], kept out of the loops over cubics.
#[inline(never)]
fn general<const D: usize>(
    level: Level,
    curves: &Curves,
    index: usize,
    steps: Steps,
    count: usize,
    out: &mut [f32],
) {
    let span = curves.bezier(index).canonical();
    dispatch!(level, simd => emit::general::<_, D>(simd, &span, steps, count, out));
}
