//! A network from a file. A vector holds as many channels of one pixel as it has lanes, and all
//! threads share each layer of a band.

mod arena;
mod convolve;
mod finish;
mod multiply;
mod planes;
mod rearrange;
mod winograd;

use super::lanes::lanes;
use crate::network::job::{Meter, NetworkJob};
use crate::network::layer::Gather;
use crate::network::layout::Room;
use crate::network::schedule::{Schedule, Step};
use crate::raster::{Progress, Separable, Source, Target};
use crate::{Result, parallel};
use arena::Memory;
use convolve::Filters;
use fearless_simd::Level;
use finish::Finish;
use planes::Planes;

/// With the tables and each thread's scratch, these stay within 1 GB.
const ARENA_BYTES: usize = 192 << 20;
const STASH_BYTES: usize = 512 << 20;
/// A band's cells for each thread. With 64 channels, its input and output then stay in the last cache.
const BAND_CELLS: usize = 4096;
const WIDEST_STRIP: usize = 2048;

pub(crate) fn run(
    level: Level,
    job: &NetworkJob,
    tables: &Separable,
    source: &Source,
    mut target: Target,
    progress: Progress,
) -> Result<()> {
    let lanes = lanes(level);
    let vectors = |bytes: usize| bytes / size_of::<f32>() / lanes;
    let room = Room {
        lanes,
        arena: vectors(ARENA_BYTES),
        stash: vectors(STASH_BYTES),
        stash_piece: vectors(STASH_BYTES),
        band: BAND_CELLS * rayon::current_num_threads(),
        width: WIDEST_STRIP,
        rows_together: convolve::TASK[1],
    };
    let planes = Planes { level, job, source, count: job.planes(tables, source) };
    let schedule = Schedule::new(job, tables, planes.count, &room)?;
    let filters = Filters::of(&job.network, lanes);
    let mut memory = Memory::new(&schedule.layout, lanes)?;
    let mut meter = Meter::new(job, progress);

    schedule.run(job, tables, &mut |step, share| {
        match step {
            Step::Restore(rows) => memory.restore(&rows),
            Step::Save(rows) => memory.save(&rows),
            Step::Emit(outputs, place) => {
                planes.emit(tables, &memory.tensors(), &place, &outputs, target.part(&outputs))
            }
            Step::Layer(step) => {
                let layer = &job.layers()[step.id];
                let (tensors, tasks) = memory.tasks(&step, convolve::TASK);
                let finish = &Finish::new(level, layer, step.places, &tensors);
                parallel::for_each(tasks, |task| match (&layer.gather, &filters[step.id]) {
                    (_, Some(filters)) => {
                        filters.convolve(level, layer, &step, &tensors, task, finish)
                    }
                    (Gather::Input, _) => planes.input(task),
                    _ => rearrange::rearrange(job.layers(), &step, &tensors, task, finish),
                });
                meter.add(share)?;
            }
        }
        Ok(())
    })
}
