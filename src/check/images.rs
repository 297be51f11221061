//! The jobs on one image: resizes, warps, models and networks.

use super::data::noise;
use super::job::{Job, NamedJob, Size, Work};
use crate::gpu::transfers::{DeviceImage, Resident};
use crate::model::BuiltIn;
use crate::raster::SampleType;
use crate::{Backend, Difference, Edge, Engine, Filter, Gpu, GpuResize, Image, ImageView, Kernel};
use crate::{Light, Model, Network, Precision, Resize, Result, Sample};
use wgpu::{CommandEncoder, TextureFormat, TextureUsages};

pub(super) const JOBS: &[NamedJob] = &[
    ("resize-enlarge", enlarge),
    ("resize-reduce", reduce),
    ("resize-float", with_options),
    ("warp-cubic", turn),
    ("warp-ewa-lanczos", radial),
    ("model-fast-alpha", |gpu, size| model(gpu, noise(size.picture, 4)?, Model::Fast, 2, 2)),
    // It follows one whose alpha varies, so that the buffers hold leftovers where it skips that plane.
    ("model-best", |gpu, size| model(gpu, with_flat_alpha(halved(size))?, Model::Best, 2, 1)),
    ("model-jpeg-grey", |gpu, size| model(gpu, noise(halved(size), 1)?, Model::Jpeg, 3, 1)),
];

fn enlarge(gpu: &Gpu, size: Size) -> Result<Box<dyn Job>> {
    let source = noise::<u8>(size.picture, 4)?;
    let job =
        ImageJob::new(gpu, source, Resize::scale(2.0), Place::Textures, Taps::Separable(6.0))?;
    Ok(Box::new(ImageJob { has_others: true, ..job }))
}

fn reduce(gpu: &Gpu, size: Size) -> Result<Box<dyn Job>> {
    let source = noise::<u8>(size.picture.map(|side| 2 * side), 4)?;
    let resize = Resize::scale(0.25);
    Ok(Box::new(ImageJob::new(gpu, source, resize, Place::Buffers, Taps::Separable(6.0))?))
}

fn with_options(gpu: &Gpu, size: Size) -> Result<Box<dyn Job>> {
    let source = noise::<f32>(size.picture, 1)?;
    let filter = Filter::new(Kernel::CATMULL_ROM).light(Light::Sigmoid).anti_ringing(0.8);
    let resize = Resize::scale(1.37).filter(filter.edge(Edge::Wrap));
    Ok(Box::new(ImageJob::new(gpu, source, resize, Place::Buffers, Taps::Separable(4.0))?))
}

fn turn(gpu: &Gpu, size: Size) -> Result<Box<dyn Job>> {
    let source = noise::<u8>(size.picture, 4)?;
    let filter = Filter::new(Kernel::CATMULL_ROM).edge(Edge::Reflect);
    let resize = Resize::scale(1.0).rotate(17.0).filter(filter);
    let job = ImageJob::new(gpu, source, resize, Place::Textures, Taps::Each(16.0))?;
    Ok(Box::new(ImageJob { has_others: true, ..job }))
}

fn radial(gpu: &Gpu, size: Size) -> Result<Box<dyn Job>> {
    /// That of the kernel's disc.
    const AREA: f64 = 33.0;
    let source = noise::<u8>(halved(size), 4)?;
    let resize = Resize::scale(2.0).filter(Kernel::EWA_LANCZOS);
    Ok(Box::new(ImageJob::new(gpu, source, resize, Place::Buffers, Taps::Each(AREA))?))
}

fn halved(size: Size) -> [u32; 2] {
    size.picture.map(|side| side / 2)
}

pub(super) fn with_flat_alpha(size: [u32; 2]) -> Result<Image<u8>> {
    let mut image = noise::<u8>(size, 4)?;
    image.samples_mut().iter_mut().skip(3).step_by(4).for_each(|alpha| *alpha = 200);
    Ok(image)
}

fn model(
    gpu: &Gpu,
    source: Image<u8>,
    model: Model,
    scale: u32,
    planes: usize,
) -> Result<Box<dyn Job>> {
    let weights = planes * BuiltIn::covering(model, scale.into()).weights();
    let resize = Resize::scale(scale.into()).model(model);
    let place = if source.channels() == 4 { Place::Textures } else { Place::Buffers };
    Ok(Box::new(ImageJob::new(gpu, source, resize, place, Taps::Network { weights, scale })?))
}

/// `planes` is 2 if its alpha varies.
pub(super) fn network(
    gpu: &Gpu,
    source: Image<u8>,
    network: &Network,
    precision: Precision,
    planes: usize,
) -> Result<Box<dyn Job>> {
    let scale = network.scale();
    let resize = Resize::scale(scale.into()).network(network).precision(precision);
    let taps = Taps::Network { weights: planes * network.multiply_adds() as usize, scale };
    Ok(Box::new(ImageJob::new(gpu, source, resize, Place::Textures, taps)?))
}

#[derive(Clone, Copy)]
enum Place {
    Buffers,
    Textures,
}

/// What a job's multiply-adds are counted from.
#[derive(Clone, Copy)]
enum Taps {
    /// The kernel's width, before a reduction widens it.
    Separable(f64),
    /// For each output.
    Each(f64),
    Network {
        weights: usize,
        scale: u32,
    },
}

struct ImageJob<T> {
    source: Image<T>,
    result: Image<T>,
    resize: Resize,
    taps: Taps,
    from: DeviceImage,
    to: DeviceImage,
    plan: GpuResize,
    /// Whether an engine is also tried with three channels, and with 16 bits.
    has_others: bool,
}

impl<T: Sample> ImageJob<T> {
    fn new(gpu: &Gpu, source: Image<T>, resize: Resize, place: Place, taps: Taps) -> Result<Self> {
        let format = match (SampleType::of::<T>(), source.channels()) {
            (SampleType::U8, 4) => TextureFormat::Rgba8Unorm,
            (SampleType::U8, _) => TextureFormat::R8Unorm,
            _ => TextureFormat::R32Float,
        };
        let on_device = |size: [u32; 2]| match place {
            Place::Buffers => DeviceImage::in_buffer(gpu, format, size),
            Place::Textures => (gpu.texture(format, size, 1, TextureUsages::STORAGE_BINDING))
                .map(|texture| DeviceImage::level(&texture, 0)),
        };
        let (width, height) = resize.output_size(source.width(), source.height())?;
        let (from, to) =
            (on_device([source.width(), source.height()])?, on_device([width, height])?);
        Ok(Self {
            plan: gpu.plan_resize(from.image(), to.image(), &resize)?,
            result: Image::new(width, height, source.channels())?,
            taps,
            has_others: false,
            source,
            resize,
            from,
            to,
        })
    }

    /// The reference is too slow for a network's whole picture. It takes a strip across and a strip
    /// down, which between them pass through every row and every column of tiles.
    fn compare_strips(&self, scale: u32) -> Result<Difference> {
        const THICKNESS: u32 = 16;
        let [width, height] = self.from.size();
        let channels = self.source.channels();
        let stride = self.result.width() as usize * channels;
        let mut worst = Difference::NONE;
        let [left, top] = [width, height].map(|side| (side - THICKNESS) / 2);
        for strip in [[0, top, width, THICKNESS], [left, 0, THICKNESS, height]] {
            let [x, y, w, h] = strip.map(f64::from);
            let [left, top, columns, rows] = strip.map(|len| len * scale);
            let samples =
                &self.result.samples()[top as usize * stride + left as usize * channels..];
            let result = ImageView::with_stride(samples, columns, rows, channels, stride)?;
            worst =
                worst.worse(compare(&self.source, result, &self.resize.clone().crop(x, y, w, h))?);
        }
        Ok(worst)
    }
}

pub(super) fn compare<T: Sample>(
    source: &Image<T>,
    result: ImageView<T>,
    resize: &Resize,
) -> Result<Difference> {
    let reference = Engine::new(Backend::Reference)?;
    let plan = reference.plan_resize(source.width(), source.height(), source.channels(), resize)?;
    plan.compare(source.view(), result)
}

fn compare_small<T: Sample>(
    engine: &Engine,
    channels: usize,
    resize: &Resize,
) -> Result<Difference> {
    let source = noise::<T>([61, 47], channels)?;
    compare(&source, engine.resize(source.view(), resize)?.view(), resize)
}

impl<T: Sample> Job for ImageJob<T> {
    fn upload(&mut self, gpu: &Gpu) -> Result<()> {
        self.from.upload(gpu, bytemuck::cast_slice(self.source.samples()))
    }

    fn record(&mut self, encoder: &mut CommandEncoder) -> Result<()> {
        self.plan.record(encoder, self.from.image(), self.to.image())
    }

    fn outputs(&self) -> Vec<Resident> {
        vec![self.to.data.clone()]
    }

    fn receive(&mut self, outputs: Vec<Vec<u8>>) -> Result<()> {
        let bytes: &mut [u8] = bytemuck::cast_slice_mut(self.result.samples_mut());
        bytes.copy_from_slice(&outputs[0][..bytes.len()]);
        Ok(())
    }

    fn run_on(&mut self, engine: &Engine) -> Option<Result<()>> {
        Some(engine.resize(self.source.view(), &self.resize).map(|result| self.result = result))
    }

    fn compare(&self) -> Result<Difference> {
        match self.taps {
            Taps::Network { scale, .. } => self.compare_strips(scale),
            _ => compare(&self.source, self.result.view(), &self.resize),
        }
    }

    fn compare_others(&self, engine: &Engine) -> Result<Difference> {
        if !self.has_others {
            return Ok(Difference::NONE);
        }
        let rgb = compare_small::<u8>(engine, 3, &self.resize)?;
        Ok(rgb.worse(compare_small::<u16>(engine, 2, &self.resize)?))
    }

    fn work(&self) -> Work {
        let (source, result) = (self.source.samples(), self.result.samples());
        let (inputs, outputs) = (source.len() as f64, result.len() as f64);
        let multiply_adds = match self.taps {
            Taps::Separable(width) => separable_multiply_adds(inputs, outputs, width),
            Taps::Each(taps) => outputs * taps,
            Taps::Network { weights, .. } => {
                inputs / self.source.channels() as f64 * weights as f64
            }
        };
        Work {
            bytes: size_of_val(source) + size_of_val(result),
            multiply_adds: Some(multiply_adds),
        }
    }
}

/// Of two passes between these numbers of samples, at one scale both ways.
pub(super) fn separable_multiply_adds(inputs: f64, outputs: f64, width: f64) -> f64 {
    let widening = (inputs / outputs).sqrt().max(1.0);
    ((inputs * outputs).sqrt() + outputs) * width * widening
}
