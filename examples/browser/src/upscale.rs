//! Upscaling a picture a band at a time, which keeps the page alive and each submission short.

use crate::transfers::{Pixels, read, run};
use crate::{Machine, Result};
use respline::{Backend, Engine, Gpu, Image, Network, Resize};
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
pub struct Upscaler {
    source: Image<u8>,
    on_gpu: Option<(Gpu, Pixels)>,
    /// In the place of a built-in model.
    network: Option<Network>,
}

#[wasm_bindgen]
impl Upscaler {
    /// Takes RGBA pixels. They stay on `cpu` if the device cannot bind them.
    #[wasm_bindgen(constructor)]
    pub fn new(machine: &Machine, pixels: Vec<u8>, width: u32, height: u32) -> Result<Upscaler> {
        let fits = |gpu: &Gpu| {
            pixels.len() as u64 <= gpu.device().limits().max_storage_buffer_binding_size
        };
        let on_gpu = machine.gpu().ok().cloned().filter(fits).map(|gpu| {
            let uploaded = Pixels::upload(&gpu, &pixels, width, height);
            (gpu, uploaded)
        });
        Ok(Self { source: Image::from_vec(pixels, width, height, 4)?, on_gpu, network: None })
    }

    /// Takes a network's file, or ncnn's two. Gives its multiply-adds for each pixel.
    pub fn load(&mut self, file: &[u8], bin: Option<Vec<u8>>) -> Result<f64> {
        let network = match bin {
            Some(bin) => Network::from_ncnn(file, &bin)?,
            None => Network::from_bytes(file)?,
        };
        Ok(self.network.insert(network).multiply_adds())
    }

    #[wasm_bindgen(getter)]
    pub fn backend(&self) -> String {
        if self.on_gpu.is_some() { "gpu" } else { "cpu" }.into()
    }

    /// What these rows of the source become. Neighbouring bands join with no seam. If the GPU
    /// fails, this band and the later ones are made on `cpu`.
    pub async fn band(&mut self, top: u32, rows: u32, scale: u32, model: &str) -> Result<Vec<u8>> {
        let (width, height) = (self.source.width(), self.source.height());
        let resize = Resize::scale(scale.into()).crop(0.0, top.into(), width.into(), rows.into());
        let resize = match &self.network {
            Some(network) => resize.network(network),
            None => resize.model(model.parse()?),
        };
        if let Some((gpu, from)) = &self.on_gpu {
            let to = Pixels::new(gpu, resize.output_size(width, height)?);
            match resize_on(gpu, from, &to, &resize).await {
                Ok(band) => return Ok(band),
                Err(_) => self.on_gpu = None,
            }
        }
        Ok(Engine::new(Backend::Cpu)?.resize(self.source.view(), &resize)?.into_vec())
    }
}

async fn resize_on(gpu: &Gpu, from: &Pixels, to: &Pixels, resize: &Resize) -> Result<Vec<u8>> {
    let plan = gpu.plan_resize(from.image(), to.image(), resize)?;
    run(gpu, |encoder| plan.record(encoder, from.image(), to.image())).await?;
    read(gpu, &to.buffer).await
}
