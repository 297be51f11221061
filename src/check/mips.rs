//! The job on a texture's mip levels.

use super::data::noise;
use super::images::{compare, separable_multiply_adds};
use super::job::{Job, NamedJob, Size, Work};
use crate::gpu::transfers::{DeviceImage, Resident};
use crate::{
    Backend, Difference, Engine, Filter, Gpu, GpuMips, Image, Kernel, Light, Resize, Result,
};
use wgpu::{CommandEncoder, Texture, TextureFormat, TextureUsages};

pub(super) const JOBS: &[NamedJob] = &[("mips-srgb", mips)];

struct MipsJob {
    texture: Texture,
    plan: GpuMips,
    /// The first is the input.
    levels: Vec<Image<u8>>,
}

fn filter() -> Filter {
    Filter::new(Kernel::MITCHELL).light(Light::Linear)
}

fn resize_to(level: &Image<u8>) -> Resize {
    Resize::to(level.width(), level.height()).filter(filter())
}

fn mips(gpu: &Gpu, size: Size) -> Result<Box<dyn Job>> {
    // A texture's sides are powers of 2, as a rule.
    let side = size.picture[0].next_power_of_two();
    let count = side.ilog2() + 1;
    let texture =
        gpu.texture(TextureFormat::Rgba8UnormSrgb, [side; 2], count, TextureUsages::empty())?;
    let levels = (0..count).map(|level| noise([side >> level; 2], 4)).collect::<Result<_>>()?;
    Ok(Box::new(MipsJob { plan: gpu.plan_mips(&texture, filter())?, texture, levels }))
}

impl Job for MipsJob {
    fn upload(&mut self, gpu: &Gpu) -> Result<()> {
        DeviceImage::level(&self.texture, 0).upload(gpu, self.levels[0].samples())
    }

    fn record(&mut self, encoder: &mut CommandEncoder) -> Result<()> {
        self.plan.record(encoder, &self.texture)
    }

    fn outputs(&self) -> Vec<Resident> {
        let level = |level: u32| Resident::Texture(self.texture.clone(), level);
        (1..self.texture.mip_level_count()).map(level).collect()
    }

    fn receive(&mut self, outputs: Vec<Vec<u8>>) -> Result<()> {
        for (level, bytes) in self.levels[1..].iter_mut().zip(outputs) {
            level.samples_mut().copy_from_slice(&bytes);
        }
        Ok(())
    }

    fn run_on(&mut self, engine: &Engine) -> Option<Result<()>> {
        let step = |i: usize| {
            let resize = resize_to(&self.levels[i]);
            engine.resize(self.levels[i - 1].view(), &resize).map(|level| self.levels[i] = level)
        };
        let count = self.texture.mip_level_count() as usize;
        (engine.backend() == Backend::Cpu).then(|| (1..count).try_for_each(step))
    }

    fn compare(&self) -> Result<Difference> {
        self.levels.windows(2).try_fold(Difference::NONE, |worst, pair| {
            Ok(worst.worse(compare(&pair[0], pair[1].view(), &resize_to(&pair[1]))?))
        })
    }

    fn work(&self) -> Work {
        let steps = || {
            self.levels
                .windows(2)
                .map(|pair| [&pair[0], &pair[1]].map(|level| level.samples().len()))
        };
        let multiply_adds =
            |[from, to]: [usize; 2]| separable_multiply_adds(from as f64, to as f64, 4.0);
        Work {
            bytes: steps().flatten().sum(),
            multiply_adds: Some(steps().map(multiply_adds).sum()),
        }
    }
}
