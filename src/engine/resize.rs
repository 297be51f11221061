//! Resizing images.

use super::gather::GatherPlan;
use super::{Engine, Executor};
use crate::error::ensure;
use crate::raster::{
    Format, Geometry, Positions, Resampling, SampleType, Separable, Source, Target,
};
use crate::{
    Affine, Difference, Edge, Image, ImageView, ImageViewMut, Resize, Result, Sample, Warp,
};
use crate::{cpu, gpu, reference};
use rayon::prelude::*;
use std::marker::PhantomData;

impl Engine {
    /// Resizes one image into a new one.
    pub fn resize<T: Sample>(&self, source: ImageView<T>, resize: &Resize) -> Result<Image<T>> {
        self.plan_resize(source.width(), source.height(), source.channels(), resize)?.run(source)
    }

    #[cfg(feature = "files")]
    pub(crate) fn resize_and_compare<T: Sample>(
        &self,
        source: ImageView<T>,
        resize: &Resize,
        compare: bool,
    ) -> Result<(Image<T>, Option<Difference>)> {
        let plan = self.plan_resize(source.width(), source.height(), source.channels(), resize)?;
        let result = plan.run(source)?;
        let difference = compare.then(|| plan.compare(source, result.view())).transpose()?;
        Ok((result, difference))
    }

    /// Prepares a resize once, for any number of images of this size and kind.
    pub fn plan_resize<T: Sample>(
        &self,
        width: u32,
        height: u32,
        channels: usize,
        resize: &Resize,
    ) -> Result<ResizePlan<T>> {
        let geometry = resize.geometry(width, height, &self.limits)?;
        let (input, output, filter) =
            ([width as usize, height as usize], geometry.size(), &resize.filter);
        let (Geometry::Upright(grids), false) = (&geometry, filter.kernel.is_radial()) else {
            let warp = Warp::new(geometry.map(), output[0] as u32, output[1] as u32)
                .filter(filter.clone());
            return self.plan_warp(width, height, channels, &warp);
        };
        let mut format = filter.format(SampleType::of::<T>(), channels)?;
        let axes = Box::new([0, 1].map(|i| Resampling::new(filter, input[i], grids[i])));
        let tables = Separable::new(&axes, &format)?;
        if tables.only_copies() {
            // Nothing is mixed, so even a transparent pixel can keep its colour.
            format = Format::plain(format.sample_type, channels);
        }
        let job = Algorithm::Separable {
            axes,
            fast: TablePlan::new(self, tables, &format).map(Box::new),
        };
        Ok(ResizePlan::new(job, input, output, format, filter.edge))
    }
}

/// Tables, ready for a fast back end.
pub(super) enum TablePlan {
    /// The output is the source's rectangle from this corner on, bit for bit.
    Crop([i64; 2]),
    Cpu(fearless_simd::Level, Separable),
    Gpu(gpu::host_resize::TiledResize),
}

impl TablePlan {
    /// None on the reference, which takes no tables.
    pub fn new(engine: &Engine, tables: Separable, format: &Format) -> Option<Self> {
        Some(match (&engine.executor, tables.as_crop().filter(|_| format.is_plain())) {
            (Executor::Reference, None) => return None,
            (_, Some(corner)) => Self::Crop(corner),
            (Executor::Cpu(set), _) => Self::Cpu(set.level, tables),
            (Executor::Gpu(gpu), _) => {
                Self::Gpu(gpu::host_resize::TiledResize::new(gpu, &tables, format))
            }
        })
    }

    pub fn run(&self, sources: &[Source], mut targets: Vec<Target>) -> Result<()> {
        match self {
            Self::Gpu(plan) => return plan.run(sources, &mut targets),
            Self::Cpu(level, tables) => {
                let each = |(target, source): (Target, &Source)| {
                    cpu::resize::resize(*level, tables, source, target)
                };
                targets.into_par_iter().zip(sources).for_each(each);
            }
            Self::Crop([left, top]) => {
                for (mut target, source) in targets.into_iter().zip(sources) {
                    let (width, mut spare) = (target.width, Vec::new());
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

pub(super) enum Algorithm<T> {
    Separable {
        axes: Box<[Resampling; 2]>,
        fast: Option<Box<TablePlan>>,
    },
    /// A steep reduction is begun by a separable one.
    Gather {
        first: Option<Box<ResizePlan<T>>>,
        job: Box<GatherPlan>,
        map: Affine,
    },
}

/// A resize or a warp with its tables built, to run many times into your own memory.
///
/// ```
/// use respline::{Backend, Engine, Image, Resize};
/// let plan = Engine::new(Backend::Cpu)?.plan_resize::<u8>(64, 48, 3, &Resize::scale(2.0))?;
/// let (frame, mut large) = (Image::new(64, 48, 3)?, Image::new(128, 96, 3)?);
/// plan.run_into(frame.view(), large.view_mut())?;
/// plan.compare(frame.view(), large.view())?.check()?;
/// # Ok::<(), respline::Error>(())
/// ```
pub struct ResizePlan<T> {
    job: Algorithm<T>,
    input: [usize; 2],
    output: [usize; 2],
    format: Format,
    edge: Edge,
    sample: PhantomData<T>,
}

impl<T: Sample> ResizePlan<T> {
    pub(super) fn new(
        job: Algorithm<T>,
        input: [usize; 2],
        output: [usize; 2],
        format: Format,
        edge: Edge,
    ) -> Self {
        Self { job, input, output, format, edge, sample: PhantomData }
    }

    /// The width and height of the result.
    pub fn output_size(&self) -> (u32, u32) {
        (self.output[0] as u32, self.output[1] as u32)
    }

    /// Resizes into a new image.
    pub fn run(&self, source: ImageView<T>) -> Result<Image<T>> {
        let (width, height) = self.output_size();
        let mut result = Image::new(width, height, self.format.channels)?;
        self.run_into(source, result.view_mut())?;
        Ok(result)
    }

    /// Resizes into `destination`.
    pub fn run_into(&self, source: ImageView<T>, destination: ImageViewMut<T>) -> Result<()> {
        self.run_batch([(source, destination)])
    }

    /// Resizes many images. On the GPU, small ones share a dispatch, and transfers overlap the work.
    pub fn run_batch<'a, 'b>(
        &self,
        images: impl IntoIterator<Item = (ImageView<'a, T>, ImageViewMut<'b, T>)>,
    ) -> Result<()> {
        let (mut sources, mut targets) = (Vec::new(), Vec::new());
        for (source, destination) in images {
            self.expect(
                "destination",
                self.output,
                destination.width(),
                destination.height(),
                destination.channels(),
            )?;
            let (whole, target) = (self.source(source)?, destination.target(&self.format));
            match &self.job {
                Algorithm::Gather { first, job, map } => {
                    let smaller = first.as_ref().map(|first| first.run(source)).transpose()?;
                    let source = smaller
                        .as_ref()
                        .map_or(whole, |smaller| smaller.view().source(&self.format, self.edge));
                    job.run(Positions::Grid(*map), &source, target)?;
                }
                Algorithm::Separable { axes, fast: None } => {
                    reference::pixels::write(target, reference::resize::resize(&whole, axes)?)?
                }
                Algorithm::Separable { .. } => {
                    sources.push(whole);
                    targets.push(target);
                }
            }
        }
        if let Algorithm::Separable { fast: Some(fast), .. } = &self.job {
            fast.run(&sources, targets)
        } else {
            Ok(())
        }
    }

    /// Measures `result` against the f64 reference's unrounded result for `source`.
    pub fn compare(&self, source: ImageView<T>, result: ImageView<T>) -> Result<Difference> {
        self.expect("result", self.output, result.width(), result.height(), result.channels())?;
        let (whole, result) = (self.source(source)?, result.source(&self.format, self.edge));
        match &self.job {
            Algorithm::Separable { axes, .. } => reference::pixels::compare(
                &whole,
                &result,
                reference::resize::resize(&whole, axes)?,
            ),
            Algorithm::Gather { first: None, job, map } => {
                job.compare(Positions::Grid(*map), &whole, &result)
            }
            Algorithm::Gather { first: Some(first), job, map } => {
                let smaller = first.run(source)?;
                let last = job.compare(
                    Positions::Grid(*map),
                    &smaller.view().source(&self.format, self.edge),
                    &result,
                )?;
                Ok(last.worse(first.compare(source, smaller.view())?))
            }
        }
    }

    fn source<'a>(&self, view: ImageView<'a, T>) -> Result<Source<'a>> {
        self.expect("source", self.input, view.width(), view.height(), view.channels())?;
        Ok(view.source(&self.format, self.edge))
    }

    fn expect(
        &self,
        what: &str,
        [w, h]: [usize; 2],
        width: u32,
        height: u32,
        channels: usize,
    ) -> Result<()> {
        let planned = self.format.channels;
        ensure!(
            (w, h, planned) == (width as usize, height as usize, channels),
            "the {what} is {width}×{height} with {channels} channels, but the plan is for {w}×{h} with {planned}"
        );
        Ok(())
    }
}

impl<T> std::fmt::Debug for ResizePlan<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("ResizePlan")
            .field("input", &self.input)
            .field("output", &self.output)
            .finish_non_exhaustive()
    }
}
