//! Resizes and warps, of arrays of N×H×W×C.

use crate::errors::{Measured, exception, measured, wrong};
use crate::network::Network;
use crate::options::Options;
use crate::process::{check_backend, engine, run, run_briefly};
use numpy::{Element, PyArray4, PyArrayMethods, PyUntypedArrayMethods};
use pyo3::prelude::*;
use respline::{
    Affine, Backend, Engine, Filter, ImageView, ImageViewMut, Resize, ResizePlan, Sample, Warp,
};

/// With a kernel on `cpu`, so many in and out take about a millisecond.
const BRIEF_SAMPLES: usize = 1 << 22;

fn filter(options: &Options) -> PyResult<Filter> {
    let filter = Filter::new(options.word("kernel")?.unwrap_or_default())
        .light(options.word("light")?.unwrap_or_default())
        .alpha(options.word("alpha")?.unwrap_or_default())
        .anti_ringing(options.get("anti_ringing")?);
    Ok(match options.word("edge")? {
        Some(edge) => filter.edge(edge),
        None => filter,
    })
}

fn resize(options: &Options) -> PyResult<Resize> {
    let network: Option<PyRef<Network>> = options.get("_network")?;
    let (fit, rotate) = (options.word("fit")?, options.get::<Option<f64>>("rotate")?);
    let sides = (options.get("width")?, options.get("height")?);
    if fit.is_some() && !matches!(sides, (Some(_), Some(_))) {
        return Err(wrong("fit needs both width and height"));
    }
    let mut resize = match (options.get::<Option<f64>>("scale")?, sides, &network) {
        (Some(scale), (None, None), _) => Resize::scale(scale),
        (Some(_), ..) => return Err(wrong("give scale, or width and height, but not both")),
        (_, (Some(width), Some(height)), _) => {
            Resize::to(width, height).fit(fit.unwrap_or_default())
        }
        (_, (Some(width), _), _) => Resize::width(width),
        (_, (_, Some(height)), _) => Resize::height(height),
        (.., Some(network)) => Resize::scale(network.0.scale().into()),
        _ if rotate.is_some() => Resize::scale(1.0),
        _ => return Err(wrong("give scale, width or height")),
    };
    if let Some([x, y, width, height]) = options.get::<Option<[f64; 4]>>("crop")? {
        resize = resize.crop(x, y, width, height);
    }
    if let Some(network) = network {
        resize = resize.network(&network.0);
    } else if let Some(model) = options.word("model")? {
        resize = resize.model(model);
    }
    let resize = (resize.filter(filter(options)?))
        .precision(options.word("precision")?.unwrap_or_default())
        .no_enlarge(options.get("no_enlarge")?)
        .rotate(rotate.unwrap_or(0.0));
    resize.check().map_err(exception)?;
    Ok(resize)
}

/// For sources of one width and height.
enum Job {
    Resize(Resize),
    Warp(Warp, (u32, u32)),
}

impl Job {
    fn new(options: &Options, width: u32, height: u32) -> PyResult<Self> {
        if !options.has("matrix")? {
            return resize(options).map(Self::Resize);
        }
        let width = options.get::<Option<u32>>("width")?.unwrap_or(width);
        let height = options.get::<Option<u32>>("height")?.unwrap_or(height);
        let warp = Warp::new(Affine::from_rows(options.get("matrix")?), width, height);
        let warp = warp.filter(filter(options)?).antialias(options.get("antialias")?);
        Ok(Self::Warp(warp, (width, height)))
    }

    fn plan<T: Sample>(&self, engine: &Engine, shape: Shape) -> respline::Result<ResizePlan<T>> {
        let Shape { width, height, channels } = shape;
        match self {
            Self::Resize(resize) => engine.plan_resize(width, height, channels, resize),
            Self::Warp(warp, _) => engine.plan_warp(width, height, channels, warp),
        }
    }
}

/// Of each image in an array. None of its numbers is 0.
#[derive(Clone, Copy)]
struct Shape {
    width: u32,
    height: u32,
    channels: usize,
}

impl Shape {
    fn of<T: Element>(array: &Bound<PyArray4<T>>) -> PyResult<Self> {
        let side = |axis: usize| {
            u32::try_from(array.shape()[axis]).map_err(|_| wrong("a side is too long"))
        };
        Ok(Self { width: side(2)?, height: side(1)?, channels: array.shape()[3] })
    }

    fn views<T: Sample>(self, samples: &[T]) -> respline::Result<Vec<ImageView<'_, T>>> {
        let view = |samples| ImageView::new(samples, self.width, self.height, self.channels);
        samples.chunks(self.samples()).map(view).collect()
    }

    fn views_mut<T: Sample>(self, samples: &mut [T]) -> respline::Result<Vec<ImageViewMut<'_, T>>> {
        let view = |samples| ImageViewMut::new(samples, self.width, self.height, self.channels);
        samples.chunks_mut(self.samples()).map(view).collect()
    }

    fn samples(self) -> usize {
        self.width as usize * self.height as usize * self.channels
    }
}

/// Sources, and as many results.
#[derive(FromPyObject)]
pub enum Pair<'py> {
    U8(Bound<'py, PyArray4<u8>>, Bound<'py, PyArray4<u8>>),
    U16(Bound<'py, PyArray4<u16>>, Bound<'py, PyArray4<u16>>),
    F32(Bound<'py, PyArray4<f32>>, Bound<'py, PyArray4<f32>>),
}

#[pyfunction]
pub fn check_images(options: Options) -> PyResult<()> {
    Job::new(&options, 1, 1).and(check_backend(&options))
}

#[pyfunction]
pub fn output_size(options: Options, width: u32, height: u32) -> PyResult<(u32, u32)> {
    match Job::new(&options, width, height)? {
        Job::Resize(resize) => resize.output_size(width, height).map_err(exception),
        Job::Warp(_, size) => Ok(size),
    }
}

#[pyfunction]
pub fn run_images(options: Options, pair: Pair) -> PyResult<()> {
    fn typed<T: Sample + Element>(
        options: &Options,
        sources: Bound<PyArray4<T>>,
        results: Bound<PyArray4<T>>,
    ) -> PyResult<()> {
        let (from, to) = (Shape::of(&sources)?, Shape::of(&results)?);
        let (job, engine) = (Job::new(options, from.width, from.height)?, engine(options)?);
        let in_use = |_| wrong("another thread's job is writing to the array, or is using out");
        let sources = sources.try_readonly().map_err(in_use)?;
        let mut results = results.try_readwrite().map_err(in_use)?;
        let (sources, results) = (sources.as_slice()?, results.as_slice_mut()?);
        let is_brief = sources.len() + results.len() < BRIEF_SAMPLES
            && matches!(options.word("backend")?, Some(Backend::Auto | Backend::Cpu))
            && !(options.has("model")? && options.get::<Option<Py<PyAny>>>("model")?.is_some());
        let work = || {
            let plan = job.plan(&engine, from)?;
            plan.run_batch(from.views(sources)?.into_iter().zip(to.views_mut(results)?))
        };
        if is_brief { run_briefly(options.py(), work) } else { run(options.py(), work) }
    }
    match pair {
        Pair::U8(sources, results) => typed(&options, sources, results),
        Pair::U16(sources, results) => typed(&options, sources, results),
        Pair::F32(sources, results) => typed(&options, sources, results),
    }
}

#[pyfunction]
pub fn compare_images(options: Options, pair: Pair) -> PyResult<Measured> {
    fn typed<T: Sample + Element>(
        options: &Options,
        sources: Bound<PyArray4<T>>,
        results: Bound<PyArray4<T>>,
    ) -> PyResult<Measured> {
        let (from, to) = (Shape::of(&sources)?, Shape::of(&results)?);
        let (job, engine) = (Job::new(options, from.width, from.height)?, engine(options)?);
        let (sources, results) = (sources.try_readonly()?, results.try_readonly()?);
        let (sources, results) = (sources.as_slice()?, results.as_slice()?);
        run(options.py(), || {
            let plan = job.plan(&engine, from)?;
            let pairs = from.views(sources)?.into_iter().zip(to.views(results)?);
            let each = pairs.map(|(source, result)| plan.compare(source, result));
            each.collect::<respline::Result<Vec<_>>>().map(measured)
        })
    }
    match pair {
        Pair::U8(sources, results) => typed(&options, sources, results),
        Pair::U16(sources, results) => typed(&options, sources, results),
        Pair::F32(sources, results) => typed(&options, sources, results),
    }
}
