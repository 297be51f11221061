//! Calls that behave otherwise in a browser, or with 32-bit addresses. Only the page's test makes them.

use crate::transfers::Pixels;
use crate::{Machine, Result};
use respline::{Backend, Engine, ImageView, Kernel, Resample, Resize, Signal};
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
impl Machine {
    /// What the named call gives, as text.
    pub async fn probe(&self, name: &str) -> Result<String> {
        let grey = ImageView::new(&[0_u8, 100, 200, 40], 2, 2, 1)?;
        let rgba = ImageView::new(&[0.0_f32, 1.0, 2.0, 1.0], 1, 1, 4)?;
        let auto = Engine::new(Backend::Auto)?;
        let double = Resize::scale(2.0);
        Ok(match name {
            "auto" => auto.to_string(),
            "read_image" => format!("{:?}", auto.read_image(rgba, &[[0.0, 0.0]], Kernel::NEAREST)?),
            "resample" => {
                let double = Resample::factor(2.0).kernel(Kernel::LINEAR);
                format!("{:?}", auto.resample(Signal::mono(&[0.0, 4.0, 8.0]), &double)?)
            }
            "huge" => format!("{:?}", auto.resize(rgba, &Resize::to(30_000, 30_000))?.width()),
            "new" => Engine::new(Backend::Gpu)?.to_string(),
            "resize" => format!("{:?}", Engine::from(self.gpu()?.clone()).resize(grey, &double)?),
            _ => {
                // Only the browser knows that these belong to another device.
                let (gpu, other) = (self.gpu()?, Machine::open().await);
                let [from, to] =
                    [Pixels::new(other.gpu()?, (2, 2)), Pixels::new(other.gpu()?, (4, 4))];
                let plan = gpu.plan_resize(from.image(), to.image(), &double)?;
                let mut encoder = gpu.device().create_command_encoder(&Default::default());
                plan.record(&mut encoder, from.image(), to.image())?;
                format!("{:?}, then {:?}", gpu.take_error().await, gpu.take_error().await)
            }
        })
    }
}
