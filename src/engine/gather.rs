//! Reading images at any position: point lists, warps, rotation and the radial kernel.

use super::offload::{Offload, Portable, share_of};
use super::{Cost, Engine, Executor};
use crate::error::ensure;
use crate::raster::{Footprint, Format, Positions, Progress, SampleType, Sampling, Source, Target};
use crate::{Difference, Edge, Filter, Gpu, ImageView, Result, Sample, cpu, gpu, reference};

/// A footprint, ready for a back end.
pub(super) struct GatherPlan {
    engine: Engine,
    footprint: Footprint,
    /// None on the reference, which evaluates the kernel itself.
    pub sampling: Option<Sampling>,
}

/// One image's gather.
#[derive(Clone, Copy)]
struct CpuGather<'a> {
    level: fearless_simd::Level,
    sampling: &'a Sampling,
    positions: Positions<'a>,
    source: &'a Source<'a>,
    size: [usize; 2],
}

impl Portable for CpuGather<'_> {
    type GpuPlan = Gpu;

    fn cost(&self) -> Cost {
        let Self { sampling, positions, source, size: [width, height], .. } = *self;
        let inputs = (source.width * source.height) as f64;
        Cost::of_gather(sampling, positions, inputs, (width * height) as f64, &source.format)
    }

    fn part(&self, share: f64) -> Result<Option<(Self, [usize; 2])>> {
        let [width, height] = self.size;
        let (positions, size) = match self.positions {
            Positions::List(points) => {
                let count = share_of(width, share);
                (Positions::List(&points[..count]), [count, 1])
            }
            grid => (grid, [width, share_of(height, share)]),
        };
        Ok(Some((Self { positions, size, ..*self }, size)))
    }

    fn run_on_cpu(&self, sources: &[Source], targets: Vec<Target>, _: Progress) -> Result<()> {
        for (source, target) in sources.iter().zip(targets) {
            cpu::warp::gather::gather(self.level, self.sampling, self.positions, source, target);
        }
        Ok(())
    }

    fn plan_for(&self, gpu: &Gpu) -> Result<Gpu> {
        Ok(gpu.clone())
    }

    fn run_on_gpu(
        &self,
        gpu: &Gpu,
        sources: &[Source],
        targets: &mut [Target],
        _: Progress,
    ) -> Result<()> {
        sources.iter().zip(targets).try_for_each(|(source, target)| {
            gpu::warp::host::gather(gpu, self.sampling, self.positions, source, target)
        })
    }
}

impl GatherPlan {
    pub fn new(engine: &Engine, footprint: Footprint, format: &Format) -> Result<Self> {
        let sampling =
            (!engine.is_reference()).then(|| Sampling::new(&footprint, format)).transpose()?;
        Ok(Self { engine: engine.clone(), footprint, sampling })
    }

    /// Taps that `renormalize` drops still need some pixel, for anti-ringing.
    fn padded<'a>(source: &Source<'a>) -> Source<'a> {
        Source {
            edge: if source.edge == Edge::Renormalize { Edge::Clamp } else { source.edge },
            ..source.clone()
        }
    }

    pub fn run(&self, positions: Positions, source: &Source, mut target: Target) -> Result<()> {
        let source = &Self::padded(source);
        let footprint = &self.footprint;
        match (&self.engine.executor, &self.sampling) {
            (Executor::Gpu(gpu), Some(sampling)) => {
                gpu::warp::host::gather(gpu, sampling, positions, source, &mut target)
            }
            (Executor::Cpu(set), Some(sampling)) => {
                let size = [target.width, target.height];
                let job = CpuGather { level: set.level, sampling, positions, source, size };
                Offload::new(&self.engine, job).run(
                    std::slice::from_ref(source),
                    vec![target],
                    &|_| true,
                )
            }
            _ => {
                let rows = reference::warp::gather(source, footprint, positions, target.width);
                reference::pixels::write(target, rows)
            }
        }
    }

    pub fn compare(
        &self,
        positions: Positions,
        source: &Source,
        result: &Source,
    ) -> Result<Difference> {
        let source = &Self::padded(source);
        reference::pixels::compare(
            source,
            result,
            reference::warp::gather(source, &self.footprint, positions, result.width),
        )
    }
}

impl Engine {
    /// Reads an image at a list of points (x, y), with pixel centres at whole numbers, and returns
    /// each one's channels in turn. A point may lie anywhere, but must be finite.
    ///
    /// ```
    /// use respline::{Backend, Engine, ImageView, Kernel};
    /// let image = ImageView::new(&[0.0_f32, 1.0, 2.0, 3.0], 2, 2, 1)?;
    /// let values = Engine::new(Backend::Auto)?.read_image(image, &[[0.5, 0.5], [1e30, 0.0]], Kernel::LINEAR)?;
    /// assert!((values[0] - 1.5).abs() < 1e-6 && (values[1] - 1.0).abs() < 1e-6);
    /// # Ok::<(), respline::Error>(())
    /// ```
    pub fn read_image<T: Sample>(
        &self,
        source: ImageView<T>,
        points: &[[f64; 2]],
        filter: impl Into<Filter>,
    ) -> Result<Vec<T>> {
        let filter = filter.into();
        let channels = source.channels();
        let format = filter.format(SampleType::of::<T>(), channels)?;
        for (i, point) in points.iter().enumerate() {
            ensure!(
                point.iter().all(|x| x.is_finite()),
                "point {i} is {point:?}; positions must be finite"
            );
        }
        self.limits.check_pixels("the input", source.width().into(), source.height().into())?;
        self.limits.check_elements("samples", points.len() as f64 * channels as f64)?;
        let mut samples: Vec<T> = crate::limits::zeroed(points.len() * channels)?;
        let job = GatherPlan::new(self, Footprint::new(&filter, None), &format)?;
        let source = source.source(&format, filter.edge);
        // Its samples can be counted in a 32-bit `usize`.
        const PART: usize = 1 << 28;
        for (points, samples) in points.chunks(PART).zip(samples.chunks_mut(channels * PART)) {
            job.run(
                Positions::List(points),
                &source,
                Target::packed(bytemuck::cast_slice_mut(samples), points.len(), format.clone()),
            )?;
        }
        Ok(samples)
    }
}
