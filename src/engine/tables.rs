//! Weight tables, handed to the back end that filters with them.

use super::{Cost, Engine, Executor, Offload};
use crate::gpu::host_resize::TiledResize;
use crate::parallel;
use crate::raster::{Format, Separable, Source, Target};
use crate::{Gpu, Result, cpu};

/// Tables, ready for a fast back end.
pub(super) enum TablePlan {
    /// The output is the source's rectangle from this corner on, bit for bit.
    Crop([i64; 2]),
    Cpu {
        level: fearless_simd::Level,
        tables: Separable,
        offload: Option<Offload<TiledResize>>,
    },
    Gpu(TiledResize),
}

impl TablePlan {
    /// None on the reference, which takes no tables.
    pub fn new(engine: &Engine, tables: Separable, format: &Format) -> Option<Self> {
        Some(match (&engine.executor, tables.as_crop().filter(|_| format.is_plain())) {
            (Executor::Reference, None) => return None,
            (_, Some(corner)) => Self::Crop(corner),
            (Executor::Cpu(set), _) => {
                let on_gpu = |gpu: &Gpu| Ok(TiledResize::new(gpu, &tables, format));
                let offload = engine.offload(|| Cost::of_tables(&tables, format), on_gpu);
                Self::Cpu { level: set.level, tables, offload }
            }
            (Executor::Gpu(gpu), _) => Self::Gpu(TiledResize::new(gpu, &tables, format)),
        })
    }

    pub fn run(&self, sources: &[Source], mut targets: Vec<Target>) -> Result<()> {
        match self {
            Self::Gpu(plan) => return plan.run(sources, &mut targets),
            Self::Cpu { level, tables, offload } => {
                if Offload::succeeds(offload, |plan| plan.run(sources, &mut targets)) {
                    return Ok(());
                }
                let each = |(target, source): (Target, &Source)| {
                    cpu::resize::resize(*level, tables, source, target)
                };
                parallel::for_each(targets.into_iter().zip(sources), each);
            }
            Self::Crop([left, top]) => {
                for (mut target, source) in targets.into_iter().zip(sources) {
                    let width = target.width;
                    let mut spare = Vec::new();
                    for y in 0..target.height {
                        target.row(0..width, y).copy_from_slice(source.row(
                            *left..left + width as i64,
                            top + y as i64,
                            &mut spare,
                        ));
                    }
                }
            }
        }
        Ok(())
    }
}
