//! What a job on images takes, by count.

use crate::model::Upscale;
use crate::network::job::NetworkJob;
use crate::raster::{Format, Positions, Sampling, Separable, Weights};

/// Multiply-adds a second, of a table's loops on an ordinary thread. This and the rates of the
/// [`Work`] only tell which jobs are worth timing.
const THREAD_RATE: f64 = 16e9;
/// A thread does about this many of those in the time that a byte takes to reach a GPU, twice over.
const MULTIPLY_ADDS_A_BYTE: f64 = 12.0;
/// A submission and its read-back take about this many seconds, however small.
const ROUND_TRIP: f64 = 0.0005;

/// The loops that a job spends its time in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Work {
    Tables,
    Model,
    Network,
    /// With about how many times longer a tap takes than a table's.
    Gather(u8),
}

/// What some images of a job take.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cost {
    pub work: Work,
    /// For a gather, one for each tap of each pixel.
    multiply_adds: f64,
    /// To the device and back.
    bytes: f64,
}

impl Cost {
    pub fn of_tables(tables: &Separable, format: &Format) -> Self {
        let [columns, rows] = [&tables.x, &tables.y].map(|table| {
            let inputs = table.reach(0..table.len()).count();
            AxisSizes {
                inputs: inputs as f64,
                outputs: table.len() as f64,
                taps: table.widest() as f64,
            }
        });
        let (first, second) = if tables.vertical_first { (rows, columns) } else { (columns, rows) };
        let taps = first.outputs * (second.inputs * first.taps + second.outputs * second.taps);
        let pixels = first.inputs * second.inputs + first.outputs * second.outputs;
        Self {
            work: Work::Tables,
            multiply_adds: taps * format.channels as f64,
            bytes: pixels * format.pixel_bytes() as f64,
        }
    }

    /// For luma alone: alpha takes as much again, where it varies.
    pub fn of_model(job: &Upscale, format: &Format) -> Self {
        let [x, y] = job.axes.each_ref().map(|axis| axis.grid);
        let pixels = x.extent * y.extent / job.network.scale.pow(2) as f64;
        Self {
            work: Work::Model,
            multiply_adds: pixels * job.network.weights() as f64,
            bytes: (pixels + x.count as f64 * y.count as f64) * format.pixel_bytes() as f64,
        }
    }

    pub fn of_network(job: &NetworkJob, format: &Format) -> Self {
        let [x, y] = job.axes.each_ref().map(|axis| axis.grid);
        let pixels = x.extent * y.extent / job.graph().scale().pow(2) as f64;
        Self {
            work: Work::Network,
            multiply_adds: pixels * job.graph().multiply_adds(),
            bytes: (pixels + x.count as f64 * y.count as f64) * format.pixel_bytes() as f64,
        }
    }

    pub fn of_gather(
        sampling: &Sampling,
        positions: Positions,
        inputs: f64,
        outputs: f64,
        format: &Format,
    ) -> Self {
        let slowness = match sampling.weights {
            Weights::ByTap(_) => 5,
            Weights::OfSquare(_) => 10,
            Weights::Pieces { .. } => 20,
        };
        // Unless the shader finds each position, the host does, and puts its result in place.
        let position_bytes = if let Positions::Grid(_, Some(_)) = positions { 0.0 } else { 64.0 };
        let taps = outputs * sampling.tap_count() as f64;
        Self {
            work: Work::Gather(slowness),
            multiply_adds: taps,
            bytes: (inputs.min(taps) + outputs) * format.pixel_bytes() as f64
                + outputs * position_bytes,
        }
    }

    pub fn times(self, images: usize) -> Self {
        let count = images as f64;
        Self { multiply_adds: self.multiply_adds * count, bytes: self.bytes * count, ..self }
    }

    /// A guess at the seconds that it takes one thread.
    pub fn thread_seconds(&self) -> f64 {
        let slowness = match self.work {
            Work::Tables => 1.0,
            Work::Model => 0.5,
            Work::Network => 0.15,
            Work::Gather(slowness) => slowness.into(),
        };
        self.multiply_adds * slowness / THREAD_RATE
    }

    /// Its work for each byte that it moves, in a table's multiply-adds.
    pub fn intensity(&self) -> f64 {
        self.thread_seconds() * THREAD_RATE / self.bytes
    }

    /// Whether any GPU could win, with its transfers.
    pub fn is_heavy(&self) -> bool {
        self.intensity() >= MULTIPLY_ADDS_A_BYTE && self.thread_seconds() >= ROUND_TRIP
    }
}

struct AxisSizes {
    inputs: f64,
    outputs: f64,
    taps: f64,
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::Grid;
    use crate::raster::{Resampling, SampleType};
    use crate::{Filter, Model};

    fn grids(size: [usize; 2], scale: f64) -> [Grid; 2] {
        size.map(|len| Grid {
            start: 0.0,
            extent: len as f64,
            count: (len as f64 * scale) as usize,
        })
    }

    #[test]
    fn a_plain_resize_never_repays_its_transfers() {
        let filter = Filter::default();
        for (size, scale) in [([1920, 1080], 2.0), ([6000, 4000], 0.25), ([500, 375], 0.45)] {
            let grids = grids(size, scale);
            let axes = [0, 1].map(|i| Resampling::new(&filter, size[i], grids[i]));
            for channels in 1..=4 {
                let format = filter.format(SampleType::U8, channels).unwrap();
                let cost = Cost::of_tables(&Separable::new(&axes, &format).unwrap(), &format);
                assert!(!cost.is_heavy(), "{size:?}: {cost:?}");
            }
        }
    }

    #[test]
    fn a_model_is_heavy_unless_its_image_is_tiny() {
        let filter = Filter::default();
        let format = filter.format(SampleType::U8, 3).unwrap();
        for (model, size, is_heavy) in [
            (Model::Best, [1920, 1080], true),
            (Model::Best, [64, 64], true),
            (Model::Best, [16, 16], false),
            (Model::Fast, [1920, 1080], true),
            (Model::Fast, [64, 64], false),
        ] {
            let job = Upscale::new(model, &filter, 3, grids(size, 2.0)).unwrap();
            assert_eq!(Cost::of_model(&job, &format).is_heavy(), is_heavy, "{model} {size:?}");
        }
    }
}
