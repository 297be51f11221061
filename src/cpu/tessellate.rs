//! Tessellation in two sweeps: count each span's vertices, then write them in place.

use super::count_sweep::{self, Task};
use super::emit_sweep::Emitter;
use crate::curve::{Curves, LEAST_TOLERANCE, Polylines, Sampling};
use crate::parallel;
use crate::{Limits, Result};
use fearless_simd::Level;

/// The most spans in one thread's task.
const TASK: usize = 2048;
/// Compact steps are kept from one sweep to the other, so only this many spans are taken at once.
const COMPACT_WAVE: usize = 16 * TASK;

pub(crate) fn tessellate(
    level: Level,
    curves: &Curves,
    sampling: &Sampling,
    limits: &Limits,
    result: &mut Polylines,
) -> Result<()> {
    if let Some(tolerance) = sampling.tolerance().filter(|it| it.required < LEAST_TOLERANCE) {
        curves.check_tolerance(tolerance.required)?;
    }
    let spans = curves.spans.len();
    let is_compact = matches!(sampling, Sampling::Compact(..));
    // In nanoseconds, roughly. Waking other threads takes some tens of microseconds.
    let work = (3.0 * spans as f64 + 0.3 * sampling.guess_vertices(curves))
        * if is_compact { 6.0 } else { 1.0 };
    let uses_threads = work > 100e3 && rayon::current_num_threads() > 1;
    let task = if uses_threads {
        spans.div_ceil(4 * rayon::current_num_threads()).next_multiple_of(64).min(TASK)
    } else {
        COMPACT_WAVE
    };
    let wave = if is_compact { COMPACT_WAVE / task * task } else { spans.max(1) };
    let mut sweeps = || {
        for range in parallel::ranges(spans, wave) {
            let count = |(i, counts): (usize, &mut [u32])| {
                count_sweep::count(level, curves, sampling, range.start + i * task, counts)
            };
            let counts = result.span_offsets[range.clone()].chunks_mut(task).enumerate();
            let tasks: Vec<Task> = if uses_threads {
                parallel::try_map(counts, count)?
            } else {
                counts.map(count).collect::<Result<_>>()?
            };

            let mut next = result.vertex_count();
            let (mut vertices, counts) =
                result.grow(tasks.iter().map(|task| task.vertices).sum(), limits)?;
            let parts = tasks.iter().zip(counts[range].chunks_mut(task)).map(|(task, counts)| {
                let base = next;
                next += task.vertices;
                let out = vertices.split_off(task.vertices);
                Emitter { curves, sampling, task, counts, base, out }
            });
            let emit = |emitter: Emitter| emitter.run(level);
            if uses_threads { parallel::for_each(parts, emit) } else { parts.for_each(emit) }
        }
        Ok(())
    };
    // From inside the pool, the threads stay awake between the sweeps.
    if uses_threads { rayon::scope(|_| sweeps()) } else { sweeps() }
}
