//! The Rust side of the page. `examples/browser/build` builds it.
#![cfg(target_family = "wasm")]

mod checks;
mod curves;
mod probes;
#[path = "../../common/swirl.rs"]
mod swirl;
mod transfers;
mod upscale;

use respline::Gpu;
use wasm_bindgen::prelude::*;

type Result<T> = std::result::Result<T, JsError>;

/// The GPU, if the browser has WebGPU and gives a device.
#[wasm_bindgen]
pub struct Machine {
    gpu: Option<Gpu>,
}

#[wasm_bindgen]
impl Machine {
    pub async fn open() -> Result<Machine> {
        console_error_panic_hook::set_once();
        let gpu = match respline::adapters_async().await.first() {
            Some(adapter) => Gpu::open_async(adapter).await.ok(),
            None => None,
        };
        Ok(Self { gpu })
    }

    #[wasm_bindgen(getter, js_name = hasGpu)]
    pub fn has_gpu(&self) -> bool {
        self.gpu.is_some()
    }

    fn gpu(&self) -> Result<&Gpu> {
        self.gpu.as_ref().ok_or_else(|| JsError::new("this browser has no WebGPU"))
    }
}
