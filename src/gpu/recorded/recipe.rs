//! Checking a resize between images on the device, and choosing how it is done.

use super::image::{ImageBinding, ImageDescriptor};
use crate::error::{ensure, invalid};
use crate::gpu::images::binder::Bound;
use crate::gpu::images::passes::{BufferLayout, Surface, TileSource};
use crate::model::Upscale;
use crate::network::job::NetworkJob;
use crate::raster::{
    Filter, FixedMap, Footprint, Format, Geometry, Learned, Rect, Resampling, Sampling, Separable,
};
use crate::{Alpha, Edge, Light, Limits, Resize, Result, Transfer, Warp};
use std::ops::Range;

/// The most taps that one invocation is given: a whole side of the largest common texture.
const MOST_TAPS: usize = 16_386;

/// The source or the destination, as it was planned for.
#[derive(Debug)]
pub(super) struct PlannedImage {
    pub descriptor: ImageDescriptor,
    pub surface: Surface,
}

impl PlannedImage {
    /// Between an sRGB format and another, the pixels pass through linear light, as they do when a
    /// device samples or renders them.
    fn new(
        bound: Bound,
        descriptor: ImageDescriptor,
        mut filter: Filter,
        converts: bool,
    ) -> Result<Self> {
        if converts {
            filter.transfer = if descriptor.is_srgb() { Transfer::SRGB } else { Transfer::LINEAR };
            filter.light =
                if filter.light == Light::Encoded { Light::Linear } else { filter.light };
        }
        let stride = match descriptor.binding {
            ImageBinding::Buffer { bytes_per_row } => bytes_per_row / 4,
            ImageBinding::Texture | ImageBinding::Layer | ImageBinding::Copy => 0,
        };
        let mut format = filter.format(descriptor.sample_type, descriptor.channels)?;
        // These two act on the codes, before the tone curve.
        let needs_codes =
            format.alpha == Alpha::Premultiplied || matches!(filter.edge, Edge::Constant(_));
        if descriptor.access().decodes_srgb() && !needs_codes {
            format.tone = format.tone.map(|tone| tone.for_device_light());
        }
        let surface = Surface {
            bound,
            format,
            layout: BufferLayout { stride, ..BufferLayout::default() },
            access: descriptor.access(),
            edge: filter.edge,
        };
        Ok(Self { descriptor, surface })
    }

    /// How a model's tile reads these pixels of it.
    pub fn tile(&self, pixels: &Rect<i64>) -> TileSource<'_> {
        let [width, height] = self.descriptor.size;
        // The shader gives the constant edge value for any position outside.
        let fold = |range: &Range<i64>, len: u32| {
            let position =
                |at: i64| self.surface.edge.index(at, len as usize).map_or(-1, |at| at as i32);
            range.clone().map(position).collect()
        };
        let positions = [fold(&pixels.x, width), fold(&pixels.y, height)];
        TileSource { surface: &self.surface, positions, last_is_flat: false }
    }
}

pub(super) enum Resampler {
    Kernel(Separable),
    Model(Box<Upscale>),
    Network(Box<NetworkJob>),
    Warp(Box<Sampling>, FixedMap),
}

pub(super) struct Recipe {
    pub source: PlannedImage,
    pub destination: PlannedImage,
    pub resampler: Resampler,
}

/// Both images, for a result of this size.
fn planned(
    from: ImageDescriptor,
    to: ImageDescriptor,
    filter: &Filter,
    [width, height]: [u32; 2],
) -> Result<[PlannedImage; 2]> {
    let [w, h] = to.size;
    ensure!(
        (w, h) == (width, height),
        "the destination is {w}×{h}, but the resize gives {width}×{height}"
    );
    ensure!(
        from.channels == to.channels,
        "the source is {:?} and the destination {:?}; they must have the same number of channels",
        from.format,
        to.format
    );
    let filter = Filter { is_all_colour: from.channels == 2, ..filter.clone() };
    let converts = from.is_srgb() != to.is_srgb();
    Ok([
        PlannedImage::new(Bound::Source, from, filter.clone(), converts)?,
        PlannedImage::new(Bound::Destination, to, filter.edge(Edge::Clamp), converts)?,
    ])
}

impl Recipe {
    /// Tables whose taps all lie inside the source, such as those of a signal's rows.
    pub fn of_tables(
        from: ImageDescriptor,
        to: ImageDescriptor,
        tables: Separable,
    ) -> Result<Self> {
        let size = [tables.x.len() as u32, tables.y.len() as u32];
        let [source, destination] = planned(from, to, &Filter::default(), size)?;
        Ok(Self { source, destination, resampler: Resampler::Kernel(tables) })
    }

    pub fn of_warp(from: ImageDescriptor, to: ImageDescriptor, warp: &Warp) -> Result<Self> {
        warp.check(from.size, &Limits::default())?;
        let [source, destination] = planned(from, to, &warp.filter, warp.size)?;
        let footprint = Footprint::new(&warp.filter, Some(warp.map).filter(|_| warp.antialias));
        let most = Footprint::most_reach(&warp.filter.kernel);
        ensure!(
            footprint.reach.iter().all(|reach| *reach <= most),
            "the widened kernel would reach past {most} pixels; on the device, reduce with an upright resize first"
        );
        // The finer of the two types decides how exact the weights are.
        let formats = [&source.surface.format, &destination.surface.format];
        let finer = formats[usize::from(formats[1].slack() < formats[0].slack())];
        let sampling = Box::new(Sampling::new(&footprint, finer)?);
        let [input, output] = [from.size, to.size].map(|size| size.map(|len| len as usize));
        let map = FixedMap::new(warp.map, &sampling.footprint, input, output).ok_or_else(|| {
            invalid!("on the device, a warp must read within 500 million pixels of the source")
        })?;
        Ok(Self { source, destination, resampler: Resampler::Warp(sampling, map) })
    }

    pub fn of_resize(from: ImageDescriptor, to: ImageDescriptor, resize: &Resize) -> Result<Self> {
        let filter = &resize.filter;
        let geometry = resize.geometry(from.size[0], from.size[1], &Limits::default())?;
        let size = geometry.size().map(|len| len as u32);
        let (&Geometry::Upright(grids), false) = (&geometry, filter.kernel.is_radial()) else {
            return Self::of_warp(
                from,
                to,
                &Warp::new(geometry.map(), size[0], size[1]).filter(filter.clone()),
            );
        };
        let channels = from.channels;
        let learned = resize.learned_for(&grids);
        let filter = learned.map_or(filter.clone(), |learned| learned.filter(filter));
        let filter =
            &if channels == 2 && learned.is_some() { filter.alpha(Alpha::None) } else { filter };
        let converts = from.is_srgb() != to.is_srgb();
        let [mut source, mut destination] = planned(from, to, filter, size)?;

        if let Some(learned) = learned {
            ensure!(
                !converts,
                "{learned} cannot go between an sRGB format and another: it works on samples as they are encoded"
            );
            let steepest = learned.steepest_reduction();
            ensure!(
                grids.iter().all(|grid| grid.step() <= steepest),
                "on the device, {learned} cannot go with a side that shrinks by more than {steepest}; \
                 reduce that side first"
            );
            let resampler = match learned {
                Learned::Model(model) => {
                    Resampler::Model(Box::new(Upscale::new(*model, filter, channels, grids)?))
                }
                Learned::Network(network) => {
                    let input = from.size.map(|len| len as usize);
                    let job =
                        NetworkJob::new(network, resize.precision, filter, input, channels, grids)?;
                    Resampler::Network(Box::new(job))
                }
            };
            return Ok(Self { source, destination, resampler });
        }

        let axes = [0, 1].map(|i| Resampling::new(filter, from.size[i] as usize, grids[i]));
        let tables = Separable::new(&axes, &source.surface.format)?;
        if tables.only_copies() && from.sample_type == to.sample_type && !converts {
            source.surface.format = Format::plain(from.sample_type, channels);
            destination.surface.format = Format::plain(to.sample_type, channels);
        }
        let taps = tables.x.widest().max(tables.y.widest());
        ensure!(
            taps <= MOST_TAPS,
            "one output would read {taps} pixels of a row or column; reduce in two steps"
        );
        Ok(Self { source, destination, resampler: Resampler::Kernel(tables) })
    }
}
