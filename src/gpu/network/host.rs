//! A network's job, from main memory to main memory.

use super::buffers::TensorBuffers;
use super::layers::DeviceLayers;
use super::planes::Reading;
use crate::gpu::Gpu;
use crate::gpu::images::binder::{Bound, Pass};
use crate::gpu::images::passes::{ImageParams, Surface, TileSource, row_bytes};
use crate::gpu::images::tile_queue::TileQueue;
use crate::gpu::resize::separable::TileBudget;
use crate::gpu::shader::{Binding, Shader, wgsl};
use crate::network::graph::INPUT;
use crate::network::job::{Meter, NetworkJob};
use crate::network::schedule::{Place, Schedule, Step};
use crate::parallel::lock;
use crate::raster::{Format, Progress, Rect, SampleType, Separable, Source, Target};
use crate::{Error, Result};
use std::cell::RefCell;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// A submission ends once it has this many multiply-adds for each invocation that fills the device.
/// That is about a tenth of a second on a slow GPU of each kind, far from its watchdog.
const SUBMISSION_WORK: f64 = 131_072.0;
/// Or once it has this many passes.
const SUBMISSION_PASSES: usize = 1024;

pub(crate) struct HostNetwork {
    gpu: Gpu,
    job: NetworkJob,
    tables: Separable,
}

/// What a submission gives back.
enum Tag {
    Outputs(Rect<usize>),
    /// With the submission's share of the job.
    Stamp {
        number: u32,
        share: f64,
    },
}

pub(in crate::gpu) fn stamp_shader() -> Shader {
    Shader::new("network stamp", &[wgsl!("network/stamp")], &[Binding::Params, Binding::Write])
}

impl HostNetwork {
    pub fn new(gpu: &Gpu, job: &NetworkJob, format: &Format) -> Result<Self> {
        Ok(Self { gpu: gpu.clone(), job: job.clone(), tables: job.tables(format)? })
    }

    /// Resizes each source into its target.
    pub fn run(
        &self,
        sources: &[Source],
        targets: &mut [Target],
        progress: Progress,
    ) -> Result<()> {
        let Self { gpu, job, tables } = self;
        sources.iter().zip(targets).try_for_each(|(source, target)| {
            let planes = job.planes(tables, source);
            let schedule = Schedule::new(job, tables, planes, &gpu.network_room(job.precision))?;
            gpu.blocking(|| {
                let mut kept = lock(&gpu.state.networks.tensors);
                let buffers =
                    TensorBuffers::new(gpu, &schedule.layout, job.precision, kept.take())?;
                let layers = DeviceLayers::new(gpu, job, &buffers, planes)?;
                self.run_steps(&layers, &schedule, source, target, progress)?;
                *kept = Some(buffers);
                Ok(())
            })
        })
    }

    fn run_steps(
        &self,
        layers: &DeviceLayers,
        schedule: &Schedule,
        source: &Source,
        target: &mut Target,
        progress: Progress,
    ) -> Result<()> {
        let mut meter = Meter::new(&self.job, progress);
        meter.add(0.0)?;
        let failure = RefCell::new(None);
        let queue = TileQueue::new(&self.gpu, |tag: Tag, bytes: &[u8]| match tag {
            Tag::Outputs(rect) => {
                target.fill(&rect, bytes, row_bytes(rect.x.len(), &source.format))
            }
            Tag::Stamp { number, share } => {
                let result = match bytes.starts_with(&number.to_le_bytes()) {
                    true => meter.add(share),
                    false => Err(Error::Gpu("the device dropped some of its work".into())),
                };
                failure.replace_with(|first| first.take().or(result.err()));
            }
        });
        let mut stream = Stream { layers, source, queue, work: 0.0, share: 0.0 };
        schedule.run(&self.job, &self.tables, &mut |step, share| {
            stream.add(step, &self.tables)?;
            stream.share += share;
            failure.take().map_or(Ok(()), Err)
        })?;
        stream.stamp()?;
        stream.queue.finish()?;
        failure.take().map_or(Ok(()), Err)
    }
}

/// One image's submissions.
struct Stream<'a, Deliver> {
    layers: &'a DeviceLayers<'a>,
    source: &'a Source<'a>,
    queue: TileQueue<Tag, Deliver>,
    /// The multiply-adds in the submission that is being made, and its share of the job.
    work: f64,
    share: f64,
}

impl<Deliver: FnMut(Tag, &[u8])> Stream<'_, Deliver> {
    fn add(&mut self, step: Step, tables: &Separable) -> Result<()> {
        let layers = self.layers;
        let most_work = SUBMISSION_WORK * layers.gpu.state.occupancy.busy as f64;
        if self.work >= most_work || self.queue.passes.len() >= SUBMISSION_PASSES {
            self.submit()?;
        }
        let pass = match step {
            Step::Emit(outputs, place) => return self.emit(tables, &outputs, &place),
            Step::Restore(rows) => layers.restore(self.queue.upload(), &rows),
            Step::Save(rows) => layers.save(self.queue.upload(), &rows),
            Step::Layer(step) if step.id == INPUT => {
                let read = layers.job.input_reads(&step.pixels);
                let surface = self.upload(&read, 0)?;
                layers.input(self.reading(&surface, &read), &step)
            }
            Step::Layer(step) => {
                let [width, height] = step.pixels.size();
                let of_a_pixel = layers.job.layers()[step.id].multiply_adds();
                self.work += (layers.planes * width * height) as f64 * of_a_pixel as f64;
                layers.layer(self.queue.upload(), &step)
            }
        };
        self.queue.passes.push(pass?);
        Ok(())
    }

    fn emit(&mut self, tables: &Separable, outputs: &Rect<usize>, place: &Place) -> Result<()> {
        let (gpu, format) = (self.layers.gpu, &self.source.format);
        let budget = TileBudget {
            source: gpu.scratch_bytes(),
            table: gpu.slot_bytes() / 8,
            scratch: gpu.scratch_bytes(),
            output: gpu.slot_bytes() / 2,
            side: usize::MAX,
            columns_together: 1,
        };
        for tile in self.layers.tiles(tables, outputs, format, budget).iter() {
            let read = self.layers.job.compose_reads(&tile.reach());
            let [width, height] = tile.size();
            let surface = self.upload(&read, row_bytes(width, format) * height)?;
            let tag = Tag::Outputs(tile.outputs().counted_from(outputs));
            let to = self.queue.output(tile.size(), format, [tag]);
            let passes = self.layers.emit(self.reading(&surface, &read), place, &tile, &to)?;
            self.queue.passes.extend(passes);
            self.queue.scratch_bytes = self.queue.scratch_bytes.max(tile.scratch_bytes(format));
        }
        Ok(())
    }

    /// Uploads these source pixels, in a submission that also has room for this many bytes of output.
    fn upload(&mut self, pixels: &Rect<i64>, output: usize) -> Result<Surface> {
        let [width, height] = pixels.size();
        // The rest is for the tables, the parameters and the stamp.
        let spare = self.layers.gpu.slot_bytes() / 2;
        if !self.queue.has_room(row_bytes(width, &self.source.format) * height + spare, output + 4)
        {
            self.submit()?;
        }
        Ok(self.queue.input(std::slice::from_ref(self.source), pixels))
    }

    fn reading<'r>(&'r mut self, surface: &'r Surface, pixels: &Rect<i64>) -> Reading<'r> {
        let source = TileSource::whole(surface, pixels.size());
        Reading { upload: self.queue.upload(), source, base: ImageParams::default() }
    }

    fn stamp(&mut self) -> Result<()> {
        /// No stamp that an earlier submission left in the buffer can pass for this one's.
        static NEXT: AtomicU32 = AtomicU32::new(0x5eed_0001);
        let number = NEXT.fetch_add(1, Relaxed);
        let tag = Tag::Stamp { number, share: std::mem::take(&mut self.share) };
        let word =
            self.queue.output([1; 2], &Format::plain(SampleType::U8, 4), [tag]).layout.offset;
        let params = self.queue.upload().push_block([word, number]);
        let pass: Pass = self.layers.gpu.pass(
            &stamp_shader(),
            params,
            [1; 3],
            [Bound::Params, Bound::Destination],
        )?;
        self.queue.passes.push(pass);
        Ok(())
    }

    fn submit(&mut self) -> Result<()> {
        self.work = 0.0;
        self.stamp()?;
        self.queue.next_slot()
    }
}
