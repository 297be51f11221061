//! A browser lets nothing wait for the GPU.

use crate::Result;
use crate::error::ensure;

pub(crate) const CAN_WAIT: bool = !cfg!(target_family = "wasm");

/// Fails in a browser, where a wait would never end.
pub(crate) fn check_can_wait(what: &str, instead: &str) -> Result<()> {
    ensure!(CAN_WAIT, "{what} has to wait, which a browser does not allow; use {instead}");
    Ok(())
}
