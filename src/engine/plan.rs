//! A resize or a warp, ready to run.

use super::gather::GatherPlan;
use super::tables::TablePlan;
use crate::error::ensure;
use crate::raster::{Format, Positions, Resampling, Source};
use crate::{Affine, Difference, Edge, Image, ImageView, ImageViewMut, Result, Sample, reference};
use std::marker::PhantomData;

pub(super) enum Algorithm<T> {
    Separable {
        axes: Box<[Resampling; 2]>,
        fast: Option<Box<TablePlan>>,
    },
    /// A steep reduction is begun by a separable one.
    Gather {
        first: Option<Box<ResizePlan<T>>>,
        gather: Box<GatherPlan>,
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
    algorithm: Algorithm<T>,
    input: [usize; 2],
    output: [usize; 2],
    format: Format,
    edge: Edge,
    sample: PhantomData<T>,
}

impl<T: Sample> ResizePlan<T> {
    pub(super) fn new(
        algorithm: Algorithm<T>,
        input: [usize; 2],
        output: [usize; 2],
        format: Format,
        edge: Edge,
    ) -> Self {
        Self { algorithm, input, output, format, edge, sample: PhantomData }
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
            match &self.algorithm {
                Algorithm::Gather { first, gather, map } => {
                    let smaller = first.as_ref().map(|first| first.run(source)).transpose()?;
                    let source = smaller
                        .as_ref()
                        .map_or(whole, |smaller| smaller.view().source(&self.format, self.edge));
                    gather.run(Positions::Grid(*map), &source, target)?;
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
        if let Algorithm::Separable { fast: Some(fast), .. } = &self.algorithm {
            fast.run(&sources, targets)
        } else {
            Ok(())
        }
    }

    /// Measures `result` against the f64 reference's unrounded result for `source`.
    pub fn compare(&self, source: ImageView<T>, result: ImageView<T>) -> Result<Difference> {
        self.expect("result", self.output, result.width(), result.height(), result.channels())?;
        let whole = self.source(source)?;
        let result = result.source(&self.format, self.edge);
        match &self.algorithm {
            Algorithm::Separable { axes, .. } => reference::pixels::compare(
                &whole,
                &result,
                reference::resize::resize(&whole, axes)?,
            ),
            Algorithm::Gather { first: None, gather, map } => {
                gather.compare(Positions::Grid(*map), &whole, &result)
            }
            Algorithm::Gather { first: Some(first), gather, map } => {
                let smaller = first.run(source)?;
                let last = gather.compare(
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
