//! A resize by a model: a network enlarges by a whole number, and a kernel does the rest.

use super::compose::LastChannel;
use super::network::BuiltIn;
use crate::kernel::Grid;
use crate::raster::{Filter, Format, Rect, Resampling, Separable};
use crate::{Edge, Limits, Model, Result};
use std::ops::Range;

/// The job. The *enlarged plane* is what the network makes of the source, with the edge rule
/// applied before it. It is wide enough that the kernel meets no edge, and is never held whole.
#[derive(Clone, Debug)]
pub(crate) struct Upscale {
    pub network: &'static BuiltIn,
    pub last_channel: LastChannel,
    /// The kernel's work, from the enlarged plane to the output.
    pub axes: [Resampling; 2],
    /// The source pixel at the enlarged plane's corner.
    origin: [i64; 2],
}

impl Upscale {
    pub fn new(model: Model, filter: &Filter, channels: usize, grids: [Grid; 2]) -> Result<Self> {
        let network = BuiltIn::covering(model, 1.0 / grids[0].step().min(grids[1].step()));
        let scale = network.scale as f64;
        let margin = |grid: &Grid| (filter.kernel.radius() * grid.step().max(1.0)).ceil() + 2.0;
        let origin = grids.map(|grid| grid.start.floor() - margin(&grid));
        let size = grids.map(|grid| (grid.extent.ceil() + 1.0 + 2.0 * margin(&grid)) * scale);
        Limits::default().max_pixels(u64::MAX).check_pixels(
            "the model's image",
            size[0],
            size[1],
        )?;
        let inside = filter.clone().edge(Edge::Clamp);
        let axes = [0, 1].map(|axis| {
            let Grid { start, extent, count } = grids[axis];
            let grid =
                Grid { start: (start - origin[axis]) * scale, extent: extent * scale, count };
            Resampling::new(&inside, size[axis] as usize, grid)
        });
        Ok(Self {
            network,
            last_channel: LastChannel::new(filter, channels),
            axes,
            origin: origin.map(|at| at as i64),
        })
    }

    /// The kernel's work as tables. The enlarged plane is made row by row, so they go across first.
    pub fn tables(&self, format: &Format) -> Result<Separable> {
        Ok(Separable { vertical_first: false, ..Separable::new(&self.axes, format)? })
    }

    /// The same job, for only its first rows.
    pub fn top(&self, rows: usize) -> Self {
        let mut job = self.clone();
        let grid = &mut job.axes[1].grid;
        *grid = Grid { extent: grid.step() * rows as f64, count: rows, ..*grid };
        job
    }

    /// The source pixels that become this part of the enlarged plane.
    pub fn preimage(&self, enlarged: &Rect<i64>) -> Preimage {
        let scale = self.network.scale as i64;
        let pixels = |range: &Range<i64>, origin: i64| {
            origin + range.start / scale..origin + (range.end + scale - 1) / scale
        };
        Preimage {
            pixels: Rect {
                x: pixels(&enlarged.x, self.origin[0]),
                y: pixels(&enlarged.y, self.origin[1]),
            },
            skipped: [&enlarged.x, &enlarged.y].map(|range| (range.start % scale) as usize),
        }
    }
}

/// Whole source pixels around a part of the enlarged plane.
pub(crate) struct Preimage {
    pub pixels: Rect<i64>,
    /// How many of their enlarged columns and rows come before that part.
    pub skipped: [usize; 2],
}
