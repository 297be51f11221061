//! The jobs on signals. On the device they are rows that start at the same phase, as an engine cuts them.

use super::data::random;
use super::job::{Job, NamedJob, Size, Work};
use crate::gpu::transfers::{DeviceImage, Resident};
use crate::raster::Separable;
use crate::signal::Polyphase;
use crate::{
    Backend, Difference, Engine, Gpu, GpuResize, Kernel, Limits, Resample, Result, Signal,
};
use wgpu::{CommandEncoder, TextureFormat};

pub(super) const JOBS: &[NamedJob] = &[
    ("signal-cubic", |gpu, size| signal(gpu, size.samples, Kernel::CATMULL_ROM)),
    ("signal-sinc", |gpu, Size { samples, .. }| signal(gpu, samples / 8, Kernel::SINC)),
];

struct SignalJob {
    samples: Vec<f32>,
    result: Vec<f32>,
    resample: Resample,
    polyphase: Polyphase,
    from: DeviceImage,
    to: DeviceImage,
    plan: GpuResize,
}

fn signal(gpu: &Gpu, frames: usize, kernel: Kernel) -> Result<Box<dyn Job>> {
    let mut random = random(4);
    let samples: Vec<f32> = (0..frames).map(|_| random() as f32 - 0.5).collect();
    let resample = Resample::rates(44_100, 48_000).kernel(kernel);
    let ratio = resample.ratio(Some(frames as i64))?;
    let result = vec![0.0; ratio.length(frames as i64) as usize];
    let polyphase = Polyphase::new(&resample.kernel, ratio, &Limits::default(), false)?;
    let table = polyphase.table(0, polyphase.row_outputs())?;
    let rows = result.len().div_ceil(table.len());
    let on_device = |width: usize| {
        DeviceImage::in_buffer(gpu, TextureFormat::R32Float, [width as u32, rows as u32])
    };
    let (from, to) =
        (on_device(table.reach(0..table.len()).end as usize)?, on_device(table.len())?);
    let plan = gpu.plan_tables(from.image(), to.image(), Separable::across(table, rows))?;
    Ok(Box::new(SignalJob { samples, result, resample, polyphase, from, to, plan }))
}

impl Job for SignalJob {
    fn upload(&mut self, gpu: &Gpu) -> Result<()> {
        let [width, height] = self.from.size().map(|len| len as usize);
        let mut rows = vec![0.0; width * height];
        let firsts = (0..).step_by(self.polyphase.row_outputs());
        for (row, first) in rows.chunks_mut(width).zip(firsts) {
            let start = self.polyphase.reach(first).start;
            Signal::mono(&self.samples).copy(start, None, self.resample.edge, row);
        }
        self.from.upload(gpu, bytemuck::cast_slice(&rows))
    }

    fn record(&mut self, encoder: &mut CommandEncoder) -> Result<()> {
        self.plan.record(encoder, self.from.image(), self.to.image())
    }

    fn outputs(&self) -> Vec<Resident> {
        vec![self.to.data.clone()]
    }

    fn receive(&mut self, outputs: Vec<Vec<u8>>) -> Result<()> {
        self.result = bytemuck::pod_collect_to_vec(&outputs[0][..size_of_val(&self.result[..])]);
        Ok(())
    }

    fn run_on(&mut self, engine: &Engine) -> Option<Result<()>> {
        let result = engine.resample(Signal::mono(&self.samples), &self.resample);
        Some(result.map(|result| self.result = result))
    }

    fn compare(&self) -> Result<Difference> {
        let signal = Signal::mono(&self.samples);
        Engine::new(Backend::Reference)?.compare_resampled(signal, &self.resample, &self.result)
    }

    fn work(&self) -> Work {
        let taps = self.polyphase.reach(0).count();
        Work {
            bytes: 4 * (self.samples.len() + self.result.len()),
            multiply_adds: Some(self.result.len() as f64 * taps as f64),
        }
    }
}
