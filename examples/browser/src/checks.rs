//! The library's check of the GPU, as `respline check` runs it.

use crate::Result;
use wasm_bindgen::prelude::*;

#[wasm_bindgen(getter_with_clone)]
pub struct Report {
    pub json: String,
    /// A line for each job that failed.
    pub failures: Vec<String>,
}

/// `starting` is called with each job's name.
#[wasm_bindgen]
pub async fn check(quick: bool, starting: web_sys::js_sys::Function) -> Result<Report> {
    let tell = |name: &str| drop(starting.call1(&JsValue::NULL, &name.into()));
    let report = respline::Check::new().quick(quick).run_async(tell).await?;
    let failures = report.jobs().iter().filter(|job| !job.passed()).map(ToString::to_string);
    Ok(Report { json: report.to_json(), failures: failures.collect() })
}
