//! A resize by a network from a file, a tile at a time so that no layer is held whole.

mod graph;
mod planes;

use super::pixels::{Comparison, Pixel, write_row};
use super::resize::Tile;
use crate::network::job::{Meter, NetworkJob};
use crate::raster::{Progress, Rect, Source, Target};
use crate::{Difference, Error, Precision, Result};
use graph::Window;
use planes::Planes;

/// The shares of the whole range that a result may be off by, besides its rounding: in f32; in half
/// precision; and where a network is cut off from some of what it sees.
const FULL_SHARE: f64 = 1e-4;
const HALF_SHARE: f64 = 3.0 / 255.0;
const CUT_SHARE: f64 = 2.5 / 255.0;

/// The source pixels along the side of a tile, and of a window that stands for its part of a picture.
const TILE: usize = 192;
const WINDOW: usize = 24;
/// The multiply-adds that a comparison may take. That is some seconds.
const AFFORDABLE: f64 = 2e10;

/// Where the windows lie, as shares of the room that there is. The first few are spread too.
const WINDOWS: [[f64; 2]; 9] = [
    [0.5, 0.5],
    [0.0, 0.0],
    [1.0, 1.0],
    [1.0, 0.0],
    [0.0, 1.0],
    [0.25, 0.5],
    [0.75, 0.5],
    [0.5, 0.25],
    [0.5, 0.75],
];
const FEWEST_WINDOWS: usize = 3;

/// Some outputs, and the work that they take.
struct Part<'a> {
    outputs: Rect<usize>,
    tile: Tile,
    window: Window<'a>,
}

impl<'a> Part<'a> {
    /// With all of the picture that the network sees from there.
    fn exact(job: &'a NetworkJob, outputs: Rect<usize>) -> Result<Self> {
        let tile = Tile::new(&job.axes, &outputs)?;
        Ok(Self { window: Window::new(job.graph(), &tile.reads(), &job.domain()), outputs, tile })
    }

    /// A network that sees far is given only the job's context.
    fn sample(job: &'a NetworkJob, place: [f64; 2]) -> Result<Self> {
        let size = outputs_of(job, WINDOW);
        let [x, y] = [0, 1].map(|axis| {
            let start = (place[axis] * (job.axes[axis].grid.count - size[axis]) as f64) as usize;
            start..start + size[axis]
        });
        let mut part = Self::exact(job, Rect { x, y })?;
        if job.sees_further {
            let reads = part.tile.reads();
            part.window = Window::new(job.graph(), &reads, &job.bounds(&reads));
        }
        Ok(part)
    }

    fn rows(&self, planes: &Planes, progress: Progress) -> Result<Vec<Vec<Pixel>>> {
        let reads = self.tile.reads();
        let enlarged = planes.enlarge(&reads, &self.window, &|| progress(0));
        Ok(self.tile.rows(enlarged.ok_or_else(Error::interruption)?, reads.x.start, reads.y.start))
    }
}

/// The outputs across and down that come from this many source pixels, or all if that is fewer.
fn outputs_of(job: &NetworkJob, pixels: usize) -> [usize; 2] {
    let enlarged = (pixels * job.graph().scale()) as f64;
    job.axes
        .each_ref()
        .map(|axis| ((enlarged / axis.grid.step().max(1.0)) as usize).clamp(1, axis.grid.count))
}

fn tiles(job: &NetworkJob) -> impl Iterator<Item = Result<Part<'_>>> {
    let size = job.axes.each_ref().map(|axis| axis.grid.count);
    Rect::tiles(size, outputs_of(job, TILE)).map(|outputs| Part::exact(job, outputs))
}

pub(crate) fn write(
    job: &NetworkJob,
    source: &Source,
    mut target: Target,
    progress: Progress,
) -> Result<()> {
    for part in tiles(job) {
        let part = part?;
        for (y, row) in part.outputs.y.clone().zip(part.rows(&Planes { job, source }, progress)?) {
            write_row(&source.format, &row, target.row(part.outputs.x.clone(), y));
        }
        progress(part.outputs.area());
    }
    Ok(())
}

/// All tiles, if they are affordable.
fn whole(job: &NetworkJob) -> Result<Option<Vec<Part<'_>>>> {
    let mut parts = Vec::new();
    let mut work = 0.0;
    for part in tiles(job) {
        let part = part?;
        work += part.window.multiply_adds();
        if work > AFFORDABLE {
            return Ok(None);
        }
        parts.push(part);
    }
    Ok(Some(parts))
}

fn samples(job: &NetworkJob) -> Result<Vec<Part<'_>>> {
    let mut parts =
        WINDOWS.iter().map(|place| Part::sample(job, *place)).collect::<Result<Vec<_>>>()?;
    let affordable = AFFORDABLE / parts[0].window.multiply_adds();
    parts.truncate((affordable as usize).max(FEWEST_WINDOWS));
    Ok(parts)
}

pub(crate) fn compare(
    job: &NetworkJob,
    source: &Source,
    got: &Source,
    progress: Progress,
) -> Result<Difference> {
    let may_be_cut = job.sees_further && job.cells.iter().any(|cells| *cells > job.context);
    let share = match (may_be_cut, job.precision) {
        (false, Precision::Full) => FULL_SHARE,
        (false, Precision::Half) => HALF_SHARE,
        (true, Precision::Full) => CUT_SHARE,
        (true, Precision::Half) => CUT_SHARE + HALF_SHARE,
    };
    let comparison = Comparison::new(source, got).allowing(share);
    let (parts, mut worst) = match whole(job)? {
        Some(parts) => (parts, Difference::NONE),
        None => (samples(job)?, Difference::NONE.sampled()),
    };
    let mut meter = Meter::new(job, progress);
    for part in &parts {
        let rows = part.rows(&Planes { job, source }, progress)?;
        worst = worst.worse(comparison.rows(part.outputs.x.start, part.outputs.y.start, rows));
        meter.add(1.0 / parts.len() as f64)?;
    }
    Ok(worst)
}
