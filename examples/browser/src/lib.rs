//! The Rust side of the page. `examples/browser/build` builds it.
#![cfg(target_family = "wasm")]

mod checks;
mod curves;
mod probes;
#[path = "../../common/swirl.rs"]
mod swirl;
mod transfers;
mod upscale;

use futures_channel::oneshot;
use respline::Gpu;
use std::cell::Cell;
use std::sync::{Arc, OnceLock};
use wasm_bindgen::prelude::*;

type Result<T> = std::result::Result<T, JsError>;

/// The GPU, if the browser has WebGPU and gives a device.
#[wasm_bindgen]
#[derive(Default)]
pub struct Machine {
    gpu: Option<Gpu>,
    /// Why an adapter gave no device.
    #[wasm_bindgen(getter_with_clone)]
    pub refusal: Option<String>,
    /// Set once the device is lost. Nothing else tells of that: its calls go on as if they worked.
    is_lost: Arc<OnceLock<()>>,
    cause_of_loss: Cell<Option<oneshot::Receiver<String>>>,
}

#[wasm_bindgen]
impl Machine {
    pub async fn open() -> Machine {
        console_error_panic_hook::set_once();
        let Some(adapter) = respline::adapters_async().await.into_iter().next() else {
            return Self::default();
        };
        let gpu = match Gpu::open_async(&adapter).await {
            Ok(gpu) => gpu,
            Err(error) => return Self { refusal: Some(error.to_string()), ..Self::default() },
        };
        let (sender, receiver) = oneshot::channel();
        let (sender, is_lost) = (Cell::new(Some(sender)), Arc::new(OnceLock::new()));
        let flag = is_lost.clone();
        gpu.device().set_device_lost_callback(move |_, cause| {
            _ = flag.set(());
            sender.take().map(|sender| sender.send(cause));
        });
        Self { gpu: Some(gpu), refusal: None, is_lost, cause_of_loss: Some(receiver).into() }
    }

    #[wasm_bindgen(getter, js_name = hasGpu)]
    pub fn has_gpu(&self) -> bool {
        self.gpu().is_ok()
    }

    /// Ends, with the browser's words, only if the device is lost.
    #[wasm_bindgen(js_name = whenLost)]
    pub async fn when_lost(&self) -> Result<String> {
        match self.cause_of_loss.take() {
            Some(cause) => Ok(cause.await?),
            None => std::future::pending().await,
        }
    }

    fn gpu(&self) -> Result<&Gpu> {
        let working = self.gpu.as_ref().filter(|_| self.is_lost.get().is_none());
        working.ok_or_else(|| JsError::new("there is no GPU to use"))
    }
}
