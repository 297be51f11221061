//! A resize or a warp, ready to run.

use super::gather::GatherPlan;
use super::network::NetworkPlan;
use super::tables::TablePlan;
use super::upscale::UpscalePlan;
use crate::error::ensure;
use crate::raster::{
    FixedMap, Footprint, Format, Positions, Progress, Resampling, Source, Target, Turn,
};
use crate::{
    Affine, Difference, Edge, Image, ImageView, ImageViewMut, Kernel, Result, Sample, reference,
    stop,
};
use std::marker::PhantomData;

pub(super) enum Algorithm {
    Separable {
        axes: Box<[Resampling; 2]>,
        fast: Option<Box<TablePlan>>,
    },
    Gather {
        gather: Box<GatherPlan>,
        map: Affine,
        fixed: Option<Box<FixedMap>>,
    },
    Model(Box<UpscalePlan>),
    Network(Box<NetworkPlan>),
    /// A plain copy, on every back end.
    Turn(Turn),
}

impl Algorithm {
    fn run(&self, sources: &[Source], targets: Vec<Target>, progress: Progress) -> Result<()> {
        match self {
            Self::Separable { fast: Some(fast), .. } => fast.run(sources, targets),
            Self::Separable { axes, fast: None } => {
                sources.iter().zip(targets).try_for_each(|(source, target)| {
                    reference::pixels::write(target, reference::resize::resize(source, axes)?)
                })
            }
            Self::Gather { gather, map, fixed } => {
                (sources.iter().zip(targets)).try_for_each(|(source, target)| {
                    gather.run(Positions::Grid(*map, fixed.as_deref()), source, target)
                })
            }
            Self::Model(upscale) => upscale.run(sources, targets, progress),
            Self::Network(network) => network.run(sources, targets, progress),
            Self::Turn(turn) => {
                for (source, target) in sources.iter().zip(targets) {
                    turn.copy(source, 0, target);
                }
                Ok(())
            }
        }
    }

    fn compare(&self, source: &Source, result: &Source, progress: Progress) -> Result<Difference> {
        match self {
            Self::Separable { axes, .. } => {
                reference::pixels::compare(source, result, reference::resize::resize(source, axes)?)
            }
            Self::Gather { gather, map, fixed } => {
                gather.compare(Positions::Grid(*map, fixed.as_deref()), source, result)
            }
            Self::Model(upscale) => upscale.compare(source, result, progress),
            Self::Network(network) => network.compare(source, result, progress),
            Self::Turn(turn) => {
                let nearest = Footprint::new(&Kernel::NEAREST.into(), None);
                let positions = Positions::Grid(turn.map([source.width, source.height]), None);
                let rows = reference::warp::gather(source, &nearest, positions, result.width);
                reference::pixels::compare(source, result, rows)
            }
        }
    }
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
    /// A steep reduction that comes before a gather or a model, or the resize before a turn.
    first: Option<Box<Self>>,
    algorithm: Algorithm,
    input: [usize; 2],
    output: [usize; 2],
    format: Format,
    edge: Edge,
    sample: PhantomData<T>,
}

impl<T: Sample> ResizePlan<T> {
    pub(super) fn new(
        algorithm: Algorithm,
        input: [usize; 2],
        output: [usize; 2],
        format: Format,
        edge: Edge,
    ) -> Self {
        Self { first: None, algorithm, input, output, format, edge, sample: PhantomData }
    }

    /// This plan, on what `first` makes of the source.
    pub(super) fn after(self, first: Option<Self>) -> Self {
        let input = first.as_ref().map_or(self.input, |first| first.input);
        Self { first: first.map(Box::new), input, ..self }
    }

    pub(super) fn changes_nothing(&self) -> bool {
        let Algorithm::Separable { fast: Some(fast), .. } = &self.algorithm else { return false };
        matches!(**fast, TablePlan::Crop([0, 0])) && self.input == self.output
    }

    /// The width and height of the result.
    pub fn output_size(&self) -> (u32, u32) {
        (self.output[0] as u32, self.output[1] as u32)
    }

    /// Resizes into a new image.
    pub fn run(&self, source: ImageView<T>) -> Result<Image<T>> {
        self.run_with_progress(source, &|_| !stop::is_requested())
    }

    /// Only models and networks tell of their progress: nothing else takes long enough.
    pub(crate) fn run_with_progress(
        &self,
        source: ImageView<T>,
        progress: Progress,
    ) -> Result<Image<T>> {
        let (width, height) = self.output_size();
        let mut result = Image::new(width, height, self.format.channels)?;
        self.run_all(vec![(source, result.view_mut())], progress)?;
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
        self.run_all(images.into_iter().collect(), &|_| !stop::is_requested())
    }

    fn run_all(
        &self,
        images: Vec<(ImageView<T>, ImageViewMut<T>)>,
        progress: Progress,
    ) -> Result<()> {
        let mut sources = Vec::new();
        let mut targets = Vec::new();
        for (source, destination) in images {
            self.expect(
                "destination",
                self.output,
                destination.width(),
                destination.height(),
                destination.channels(),
            )?;
            let whole = self.source(source)?;
            let target = destination.target(&self.format);
            if let Some(first) = &self.first {
                let smaller = first.run(source)?;
                let smaller = smaller.view().source(&self.format, self.edge);
                self.algorithm.run(&[smaller], vec![target], progress)?;
            } else {
                sources.push(whole);
                targets.push(target);
            }
        }
        self.algorithm.run(&sources, targets, progress)?;
        stop::check()
    }

    /// Measures `result` against the f64 reference's unrounded result for `source`.
    pub fn compare(&self, source: ImageView<T>, result: ImageView<T>) -> Result<Difference> {
        self.compare_with_progress(source, result, &|_| !stop::is_requested())
    }

    pub(crate) fn compare_with_progress(
        &self,
        source: ImageView<T>,
        result: ImageView<T>,
        progress: Progress,
    ) -> Result<Difference> {
        self.expect("result", self.output, result.width(), result.height(), result.channels())?;
        let whole = self.source(source)?;
        let result = result.source(&self.format, self.edge);
        let Some(first) = &self.first else {
            return self.algorithm.compare(&whole, &result, progress);
        };
        let smaller = first.run(source)?;
        let read = smaller.view().source(&self.format, self.edge);
        let last = self.algorithm.compare(&read, &result, progress)?;
        Ok(last.worse(first.compare(source, smaller.view())?))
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
