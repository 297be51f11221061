//! A resize by a network from a file: the network makes the *enlarged plane*, and a kernel does the rest.

use super::graph::{Graph, INPUT};
use super::layer::Layer;
use super::layout::lags;
use super::{Network, Precision};
use crate::kernel::Grid;
use crate::model::LastChannel;
use crate::raster::{Filter, Format, Progress, Rect, Resampling, Separable, Source};
use crate::{Edge, Error, Limits, Result};

/// A network that sees up to this many cells around is given them all. Compact sees 34.
const WHOLE_CONTEXT: usize = 72;
/// One that sees further is given this many, where the picture is cut.
const CUT_CONTEXT: usize = 64;

/// A pixel that is not opaque takes colour from those up to this far away, so that what lies under
/// transparency has no effect. Their weight falls by `FILL_DECAY` with each step across or down.
pub(crate) const FILL_RADIUS: usize = 8;
pub(crate) const FILL_DECAY: f64 = 0.25;
/// Their weight against the pixel's own. It is small, so that only a nearly transparent one changes.
pub(crate) const FILL_SHARE: f64 = 1.0 / 64.0;

/// The network works on the *domain*, and pads each layer with zeros around that. It is the
/// picture, as in PyTorch; or with an edge rule, the picture and all that the network sees around it.
#[derive(Clone, Debug)]
pub(crate) struct NetworkJob {
    pub network: Network,
    pub precision: Precision,
    pub last_channel: LastChannel,
    /// The source pixel at the domain's corner.
    pub origin: [i64; 2],
    /// The domain's size.
    pub cells: [usize; 2],
    /// The cells that are read around a part of the domain.
    pub context: usize,
    /// Whether the network sees further than that.
    pub sees_further: bool,
    /// The kernel's work, from the enlarged plane to the output.
    pub axes: [Resampling; 2],
}

impl NetworkJob {
    pub fn new(
        network: &Network,
        precision: Precision,
        filter: &Filter,
        input: [usize; 2],
        channels: usize,
        grids: [Grid; 2],
    ) -> Result<Self> {
        let (cell, scale) = (network.0.graph.cell(), network.0.graph.scale());
        let layers = &network.0.layers;
        let reach = lags(layers, 0)[INPUT].ahead.max(0) as usize;
        let sees_further = reach.div_ceil(cell) > WHOLE_CONTEXT;
        // One more, since a shuffle or a resize can see a little further back than ahead.
        let context = if sees_further { CUT_CONTEXT } else { reach.div_ceil(cell) + 1 };
        let margins = grids.map(|grid| {
            let kernel = (filter.kernel.radius() * grid.step().max(1.0)).ceil() as usize + 1;
            if filter.edge_is_chosen { (context + kernel.div_ceil(cell)) * cell } else { 0 }
        });
        let size = [0, 1].map(|axis| input[axis] + 2 * margins[axis]);
        let [width, height] = size.map(|len| len as f64 * scale as f64);
        Limits::default().max_pixels(u64::MAX).check_pixels("the model's image", width, height)?;
        let inside = filter.clone().edge(Edge::Clamp);
        let axes = [0, 1].map(|axis| {
            let Grid { start, extent, count } = grids[axis];
            let start = (start + margins[axis] as f64) * scale as f64;
            let grid = Grid { start, extent: extent * scale as f64, count };
            Resampling::new(&inside, size[axis] * scale, grid)
        });
        Ok(Self {
            network: network.clone(),
            precision,
            last_channel: LastChannel::new(filter, channels),
            origin: margins.map(|margin| -(margin as i64)),
            cells: size.map(|len| len.div_ceil(cell)),
            context,
            sees_further,
            axes,
        })
    }

    pub fn graph(&self) -> &Graph {
        &self.network.0.graph
    }

    pub fn layers(&self) -> &[Layer] {
        &self.network.0.layers
    }

    /// In cells.
    pub fn domain(&self) -> Rect<i64> {
        Rect { x: 0..self.cells[0] as i64, y: 0..self.cells[1] as i64 }
    }

    pub fn tables(&self, format: &Format) -> Result<Separable> {
        Separable::new(&self.axes, format)
    }

    /// The cells in which this part of the enlarged plane is worked out. All else reads as zero.
    pub fn bounds(&self, enlarged: &Rect<i64>) -> Rect<i64> {
        let density = self.graph().cell() * self.graph().scale();
        enlarged.divided(density).grown(self.context).within(&self.domain())
    }

    /// The source pixels that these of the network's input are made from.
    pub fn input_reads(&self, pixels: &Rect<i64>) -> Rect<i64> {
        let has_alpha = self.last_channel.brightest().is_some();
        pixels.moved(self.origin).grown(if has_alpha { FILL_RADIUS } else { 0 })
    }

    /// The source pixels under this part of the enlarged plane, and one more all round.
    pub fn compose_reads(&self, enlarged: &Rect<i64>) -> Rect<i64> {
        enlarged.divided(self.graph().scale()).moved(self.origin).grown(1)
    }

    /// The source pixels whose last channel decides whether that needs a plane of its own.
    pub fn surveyed(&self, tables: &Separable) -> Rect<i64> {
        let [x, y] = [&tables.x, &tables.y].map(|table| table.reach(0..table.len()));
        self.compose_reads(&Rect { x, y })
    }

    /// Colour, and the last channel unless it is flat.
    pub fn planes(&self, tables: &Separable, source: &Source) -> usize {
        let is_absent = self.last_channel == LastChannel::Absent;
        if is_absent || source.last_channel_is_flat(&self.surveyed(tables)) { 1 } else { 2 }
    }
}

/// Tells a [`Progress`] of shares of a job, in whole output pixels.
pub(crate) struct Meter<'a> {
    progress: Progress<'a>,
    pixels: f64,
    /// The part of a pixel that it has not been told of.
    untold: f64,
}

impl<'a> Meter<'a> {
    pub fn new(job: &NetworkJob, progress: Progress<'a>) -> Self {
        let [x, y] = job.axes.each_ref().map(|axis| axis.grid.count as f64);
        Self { progress, pixels: x * y, untold: 0.0 }
    }

    /// Fails if the job is not to go on.
    pub fn add(&mut self, share: f64) -> Result<()> {
        let done = self.untold + share * self.pixels;
        self.untold = done.fract();
        if (self.progress)(done as usize) { Ok(()) } else { Err(Error::interruption()) }
    }
}
