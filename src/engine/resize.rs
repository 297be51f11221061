//! Planning resizes and warps.

use super::Engine;
use super::gather::GatherPlan;
use super::network::NetworkPlan;
use super::plan::{Algorithm, ResizePlan};
use super::tables::TablePlan;
use super::upscale::UpscalePlan;
use crate::error::ensure;
use crate::kernel::Grid;
use crate::model::Upscale;
use crate::network::job::NetworkJob;
use crate::raster::{
    FixedMap, Footprint, Format, Geometry, Learned, Resampling, SampleType, Separable, Turn,
};
use crate::{Affine, Edge, Filter, Image, ImageView, Kernel, Resize, Result, Sample, Warp};

impl Engine {
    /// Resizes one image into a new one.
    pub fn resize<T: Sample>(&self, source: ImageView<T>, resize: &Resize) -> Result<Image<T>> {
        self.plan_resize(source.width(), source.height(), source.channels(), resize)?.run(source)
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
        self.plan_geometry([width, height], channels, resize, geometry)
    }

    /// With the resize's filter and model. Unlike a crop, this geometry may reach past the image.
    pub(crate) fn plan_geometry<T: Sample>(
        &self,
        [width, height]: [u32; 2],
        channels: usize,
        resize: &Resize,
        geometry: Geometry,
    ) -> Result<ResizePlan<T>> {
        let input = [width as usize, height as usize];
        let output = geometry.size();
        let filter = &resize.filter;
        if let Geometry::Turned { upright: Some((grids, turn)), .. } = geometry
            && let Some(plan) = self.plan_turn(filter, input, channels, grids, turn)?
        {
            return Ok(plan);
        }
        let (Geometry::Upright(grids), false) = (&geometry, filter.kernel.is_radial()) else {
            let warp = Warp::new(geometry.map(), output[0] as u32, output[1] as u32)
                .filter(filter.clone());
            let advice = "choose a narrower kernel, or resize with another and then rotate";
            return self.plan_gather([width, height], channels, &warp, advice);
        };
        if let Some(learned) = resize.learned_for(grids) {
            return self.plan_learned(learned, resize, [width, height], channels, *grids);
        }
        self.plan_upright(filter, input, channels, *grids)
    }

    fn plan_upright<T: Sample>(
        &self,
        filter: &Filter,
        input: [usize; 2],
        channels: usize,
        grids: [Grid; 2],
    ) -> Result<ResizePlan<T>> {
        let output = grids.map(|grid| grid.count);
        let axes = Box::new([0, 1].map(|i| Resampling::new(filter, input[i], grids[i])));
        let format = filter.format(SampleType::of::<T>(), channels)?;
        let tables = Separable::new(&axes, &format)?;
        let format = tables.working_format(format);
        let algorithm = Algorithm::Separable {
            axes,
            fast: TablePlan::new(self, tables, &format).map(Box::new),
        };
        Ok(ResizePlan::new(algorithm, input, output, format, filter.edge))
    }

    /// A resize along the source's axes and then a turn, where that gives what the warp would.
    fn plan_turn<T: Sample>(
        &self,
        filter: &Filter,
        input: [usize; 2],
        channels: usize,
        grids: [Grid; 2],
        turn: Turn,
    ) -> Result<Option<ResizePlan<T>>> {
        if !filter.commutes_with_turns(&grids) {
            return Ok(None);
        }
        let upright = self.plan_upright(filter, input, channels, grids)?;
        let size = grids.map(|grid| grid.count);
        let format = Format::plain(SampleType::of::<T>(), channels);
        let plan =
            ResizePlan::new(Algorithm::Turn(turn), size, turn.exchange(size), format, Edge::Clamp);
        Ok(Some(plan.after(Some(upright).filter(|upright| !upright.changes_nothing()))))
    }

    fn plan_learned<T: Sample>(
        &self,
        learned: &Learned,
        resize: &Resize,
        input: [u32; 2],
        channels: usize,
        grids: [Grid; 2],
    ) -> Result<ResizePlan<T>> {
        let filter = &learned.filter(&resize.filter);
        let format = filter.format(SampleType::of::<T>(), channels)?;
        let is_steep = |grid: &Grid| grid.step() > learned.steepest_reduction();
        let [(x, x_after), (y, y_after)] = [0, 1].map(|axis| {
            let (grid, len) = (grids[axis], input[axis]);
            let whole = Grid { start: 0.0, extent: len.into(), count: len as usize };
            if is_steep(&grid) { reduction_to_the_borders(grid, len) } else { (whole, grid) }
        });
        let reduction = Resize::to(x.count as u32, y.count as u32)
            .crop(x.start, y.start, x.extent, y.extent)
            .filter(filter.clone());
        let first = (grids.iter().any(is_steep))
            .then(|| self.plan_resize(input[0], input[1], channels, &reduction))
            .transpose()?;

        let (input, grids) = ([x.count, y.count], [x_after, y_after]);
        let algorithm = match learned {
            Learned::Model(model) => {
                let job = Upscale::new(*model, filter, channels, grids)?;
                Algorithm::Model(Box::new(UpscalePlan::new(self, job, &format)?))
            }
            Learned::Network(network) => {
                let job =
                    NetworkJob::new(network, resize.precision, filter, input, channels, grids)?;
                Algorithm::Network(Box::new(NetworkPlan::new(self, job, &format)?))
            }
        };
        Ok(ResizePlan::new(algorithm, input, grids.map(|grid| grid.count), format, filter.edge)
            .after(first))
    }

    /// Reads an image through an affine map, into a new one.
    pub fn warp<T: Sample>(&self, source: ImageView<T>, warp: &Warp) -> Result<Image<T>> {
        self.plan_warp(source.width(), source.height(), source.channels(), warp)?.run(source)
    }

    /// Prepares a warp once, for any number of images of this size and kind.
    ///
    /// Where the widened kernel would reach past 48 pixels (63 for `sinc`), Lanczos3 first does part
    /// of the reduction.
    pub fn plan_warp<T: Sample>(
        &self,
        width: u32,
        height: u32,
        channels: usize,
        warp: &Warp,
    ) -> Result<ResizePlan<T>> {
        self.plan_gather([width, height], channels, warp, "turn antialias off")
    }

    /// `advice` is for a map that shrinks too much.
    fn plan_gather<T: Sample>(
        &self,
        [width, height]: [u32; 2],
        channels: usize,
        warp: &Warp,
        advice: &str,
    ) -> Result<ResizePlan<T>> {
        let Warp { mut map, size, ref filter, antialias } = *warp;
        warp.check([width, height], &self.limits)?;
        let format = filter.format(SampleType::of::<T>(), channels)?;
        let widened = |map: Affine| Footprint::new(filter, Some(map).filter(|_| antialias));
        let most = Footprint::most_reach(&filter.kernel);
        let fits = |footprint: &Footprint| footprint.reach.iter().all(|reach| *reach <= most);
        let mut first = None;
        let mut smaller = [width, height];
        let whole = map;
        while !fits(&widened(map)) {
            let reach = widened(map).reach;
            let next = [0, 1].map(|i| {
                ((f64::from(smaller[i]) * (0.95 * most / reach[i]).min(1.0)) as u32).max(1)
            });
            ensure!(
                next != smaller,
                "the map shrinks the whole image to far less than a pixel; {advice}"
            );
            smaller = next;
            let scaling = Affine::scaling(
                f64::from(next[0]) / f64::from(width),
                f64::from(next[1]) / f64::from(height),
            );
            map = whole
                .then(Affine::translation(0.5, 0.5))
                .then(scaling)
                .then(Affine::translation(-0.5, -0.5));
        }
        if smaller != [width, height] {
            let filter = Filter { kernel: Kernel::LANCZOS3, ..filter.clone() };
            first = Some(self.plan_resize(
                width,
                height,
                channels,
                &Resize::to(smaller[0], smaller[1]).filter(filter),
            )?);
        }
        let [input, output] = [smaller, size].map(|size| size.map(|len| len as usize));
        let footprint = widened(map);
        let gather = Box::new(GatherPlan::new(self, footprint.clone(), &format)?);
        let read = gather.sampling.as_ref().map_or(&footprint, |sampling| &sampling.footprint);
        let fixed = FixedMap::new(map, read, input, output).map(Box::new);
        let algorithm = Algorithm::Gather { gather, map, fixed };
        Ok(ResizePlan::new(algorithm, input, output, format, filter.edge).after(first))
    }
}

/// A grid that goes on to the image's borders, since a network reads around the crop; and the crop's part of it.
fn reduction_to_the_borders(grid: Grid, len: u32) -> (Grid, Grid) {
    let Grid { start, extent, count } = grid;
    let step = grid.step();
    let before = (start / step).floor();
    let after = ((f64::from(len) - start - extent) / step).floor().max(0.0);
    let reduction = Grid {
        start: (start - before * step).max(0.0),
        extent: extent + (before + after) * step,
        count: count + (before + after) as usize,
    };
    (reduction, Grid { start: before, extent: count as f64, count })
}
