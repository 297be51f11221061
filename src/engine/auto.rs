//! The GPU that an engine on `cpu` hands jobs to, and gives up if it fails.

use super::ledger::{Call, Ledger, Step};
use crate::parallel::lock;
use crate::{Error, Gpu, Result};
use std::sync::{Mutex, OnceLock};
use wgpu::Adapter;

/// The drivers are loaded, and the device is opened, only when it is first needed.
#[derive(Debug)]
pub(super) struct AutoGpu {
    find: fn() -> Option<Adapter>,
    gpu: OnceLock<Option<Gpu>>,
    /// Why no more jobs go to it.
    failure: OnceLock<String>,
    /// None if the user chose the GPU, and so it gets every job.
    pub ledger: Option<Mutex<Ledger>>,
    /// Held during a trial.
    trial: Mutex<()>,
}

impl AutoGpu {
    pub fn new(find: fn() -> Option<Adapter>) -> Self {
        Self {
            find,
            gpu: OnceLock::new(),
            failure: OnceLock::new(),
            ledger: Some(Mutex::default()),
            trial: Mutex::default(),
        }
    }

    /// One that takes every job for as long as it works.
    #[cfg(any(test, feature = "files"))]
    pub fn chosen(gpu: Gpu) -> Self {
        Self { gpu: Some(gpu).into(), ledger: None, ..Self::new(|| None) }
    }

    pub fn open(&self) -> Option<&Gpu> {
        self.gpu.get_or_init(|| self.noting_failure(Gpu::open(&(self.find)()?))).as_ref()
    }

    /// The device, if it has been opened.
    pub fn opened(&self) -> Option<&Gpu> {
        self.gpu.get()?.as_ref()
    }

    pub fn failure(&self) -> Option<&str> {
        self.failure.get().map(String::as_str)
    }

    /// Any other error is the job's own, or says only that this job is too large for the device.
    pub fn noting_failure<T>(&self, result: Result<T>) -> Option<T> {
        if let Err(error @ Error::Gpu(_)) = &result {
            self.failure.get_or_init(|| error.to_string());
        }
        result.ok()
    }

    /// The device, if it should get this call. `call` is None for a light job. `trial` times a sample
    /// on both back ends, and says whether the GPU won.
    pub fn device_for(
        &self,
        call: Option<&Call>,
        trial: &mut dyn FnMut(&Gpu, &Call) -> Result<bool>,
    ) -> Option<&Gpu> {
        if self.failure().is_some() {
            return None;
        }
        let Some(ledger) = &self.ledger else { return self.opened() };
        let call = call?;
        let step = || lock(ledger).step(call);
        if step() == Step::Trial {
            // Other callers wait, since their work would slow `cpu`'s sample. The pool's own threads
            // must not: that sample needs them.
            let _turn = match rayon::current_thread_index() {
                None => lock(&self.trial),
                Some(_) => self.trial.try_lock().ok()?,
            };
            if step() == Step::Trial {
                let gpu_won = self.open().and_then(|gpu| self.noting_failure(trial(gpu, call)));
                lock(ledger).note_trial(call.class, gpu_won == Some(true));
            }
        }
        self.opened().filter(|_| step() == Step::Gpu)
    }
}
