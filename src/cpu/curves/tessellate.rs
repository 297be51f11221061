//! Tessellation in two sweeps: count each span's vertices, then write them in place.

use super::count_sweep::{self, Task};
use super::emit_sweep::Emitter;
use crate::curve::{Curves, LEAST_TOLERANCE, ParameterLists, Polylines, Sampling};
use crate::parallel;
use crate::{Limits, Result};
use fearless_simd::Level;

/// The most spans in one thread's task.
const TASK: usize = 2048;
/// Compact steps are kept from one sweep to the other, so only this many spans are taken at once.
const COMPACT_WAVE: usize = 16 * TASK;
/// Nanoseconds of work. Waking other threads takes the caller some tens of microseconds.
const WORTH_SHARING: f64 = 140e3;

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
    if let Sampling::Listed(tables @ ParameterLists { has_tables: true, .. }) = sampling {
        let listed = Sampling::Listed(super::spacing::parameters(level, curves, tables)?);
        return tessellate(level, curves, &listed, limits, result);
    }
    let spans = curves.spans.len();
    let is_compact = matches!(sampling, Sampling::Compact(..));
    let vertex_nanoseconds = if is_compact { 4.0 } else { 0.5 };
    let nanoseconds = 8.0 * spans as f64 + vertex_nanoseconds * sampling.guess_vertices(curves);
    let threads = if nanoseconds > WORTH_SHARING { rayon::current_num_threads() } else { 1 };
    let task = match threads {
        1 => COMPACT_WAVE,
        _ => spans.div_ceil(8 * threads).next_multiple_of(64).min(TASK),
    };
    let wave = if is_compact { COMPACT_WAVE / task * task } else { spans.max(1) };
    for range in parallel::ranges(spans, wave) {
        let counts = result.span_offsets[range.clone()].chunks_mut(task).enumerate();
        let tasks: Vec<Task> = parallel::briefly(counts, |(i, counts)| {
            count_sweep::count(level, curves, sampling, range.start + i * task, counts)
        })?;

        let mut next = result.vertex_count();
        let (mut vertices, counts) =
            result.grow(tasks.iter().map(|task| task.vertices).sum(), limits)?;
        let emitters = tasks.iter().zip(counts[range].chunks_mut(task)).map(|(task, counts)| {
            let base = next;
            next += task.vertices;
            let out = vertices.split_off(task.vertices);
            Emitter { curves, sampling, task, counts, base, out }
        });
        parallel::briefly(emitters, |emitter| {
            emitter.run(level);
            Ok(())
        })?;
    }
    Ok(())
}
