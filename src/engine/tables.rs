//! Weight tables, handed to the back end that filters with them.

use super::offload::{Offload, Portable, share_of};
use super::{Cost, Engine, Executor};
use crate::gpu::resize::host::TiledResize;
use crate::parallel;
use crate::raster::{Format, Progress, Separable, Source, Target};
use crate::{Gpu, Result, cpu};

/// Tables, ready for a fast back end.
pub(super) enum TablePlan {
    /// The output is the source's rectangle from this corner on, bit for bit.
    Crop([i64; 2]),
    Cpu(Box<Offload<CpuTables>>),
    Gpu(TiledResize),
}

pub(super) struct CpuTables {
    level: fearless_simd::Level,
    tables: Separable,
    format: Format,
}

impl Portable for CpuTables {
    type GpuPlan = TiledResize;

    fn cost(&self) -> Cost {
        Cost::of_tables(&self.tables, &self.format)
    }

    fn part(&self, share: f64) -> Result<Option<(Self, [usize; 2])>> {
        let Separable { x, y, vertical_first } = &self.tables;
        let rows = share_of(y.len(), share);
        let tables =
            Separable { x: x.clone(), y: y.slice(0..rows, 0), vertical_first: *vertical_first };
        Ok(Some((Self { level: self.level, tables, format: self.format.clone() }, [x.len(), rows])))
    }

    fn run_on_cpu(&self, sources: &[Source], targets: Vec<Target>, _: Progress) -> Result<()> {
        parallel::for_each(targets.into_iter().zip(sources), |(target, source)| {
            cpu::resize::resize(self.level, &self.tables, source, target)
        });
        Ok(())
    }

    fn plan_for(&self, gpu: &Gpu) -> Result<TiledResize> {
        Ok(TiledResize::new(gpu, &self.tables, &self.format))
    }

    fn run_on_gpu(
        &self,
        plan: &TiledResize,
        sources: &[Source],
        targets: &mut [Target],
        _: Progress,
    ) -> Result<()> {
        plan.run(sources, targets)
    }
}

impl TablePlan {
    /// None on the reference, which takes no tables.
    pub fn new(engine: &Engine, tables: Separable, format: &Format) -> Option<Self> {
        Some(match (&engine.executor, tables.as_crop().filter(|_| format.is_plain())) {
            (Executor::Reference, None) => return None,
            (_, Some(corner)) => Self::Crop(corner),
            (Executor::Cpu(set), _) => {
                let job = CpuTables { level: set.level, tables, format: format.clone() };
                Self::Cpu(Box::new(Offload::new(engine, job)))
            }
            (Executor::Gpu(gpu), _) => Self::Gpu(TiledResize::new(gpu, &tables, format)),
        })
    }

    pub fn run(&self, sources: &[Source], mut targets: Vec<Target>) -> Result<()> {
        match self {
            Self::Gpu(plan) => return plan.run(sources, &mut targets),
            Self::Cpu(plan) => plan.run(sources, targets, &|_| true)?,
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
