//! The threads and engines that a process keeps, and running a job on them.

use crate::errors::{exception, wrong};
use crate::options::Options;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{Scope, ThreadPool, ThreadPoolBuilder};
use respline::{Backend, Engine, Error, Gpu, Limits, Stop, wgpu};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

/// One of `adapters`, by its place or by a part of its name.
#[derive(Clone, PartialEq, FromPyObject)]
enum AdapterChoice {
    Index(usize),
    Name(String),
}

#[derive(Clone, PartialEq)]
struct EngineChoice {
    backend: Backend,
    adapter: Option<AdapterChoice>,
}

#[derive(Default)]
struct Process {
    id: u32,
    /// 0 is one for each core.
    threads: usize,
    /// The first has `threads`. Each other has one, for a job that comes while the first is busy. Jobs share no
    /// pool, since a thread that waits in one job would take up another, with the first one's locks held.
    /// None is rayon's global pool.
    pools: Vec<Arc<Option<ThreadPool>>>,
    is_forked: bool,
    engines: Vec<(EngineChoice, Engine)>,
    has_loaded_drivers: bool,
    /// Their threads were left behind in a parent, so a call to them would never return.
    has_dead_drivers: bool,
}

fn with_process<T>(work: impl FnOnce(&mut Process) -> T) -> T {
    static PROCESS: Mutex<Option<Process>> = Mutex::new(None);
    let mut guard = PROCESS.lock().unwrap_or_else(PoisonError::into_inner);
    let (process, id) = (guard.get_or_insert_default(), std::process::id());
    if process.id != id {
        // `auto` displays as `cpu` until it opens a device.
        let has_device = |(_, engine): &(_, Engine)| engine.to_string().starts_with("gpu");
        let has_dead_drivers = process.has_dead_drivers
            || process.has_loaded_drivers
            || process.engines.iter().any(has_device);
        let is_forked = process.id != 0;
        let own = Process {
            id,
            is_forked,
            threads: process.threads,
            has_dead_drivers,
            ..Process::default()
        };
        // Dropping what was inherited through a fork would wait for threads that are not here.
        std::mem::forget(std::mem::replace(process, own));
    }
    work(process)
}

impl Process {
    /// It cannot be resized, and a fork leaves its threads behind.
    fn can_use_global_pool(&self) -> bool {
        self.threads == 0 && !self.is_forked
    }

    fn idle_pool(&mut self) -> PyResult<Arc<Option<ThreadPool>>> {
        if let Some(idle) = self.pools.iter().find(|pool| Arc::strong_count(pool) == 1) {
            return Ok(idle.clone());
        }
        let is_first = self.pools.is_empty();
        let build = || {
            ThreadPoolBuilder::new().num_threads(if is_first { self.threads } else { 1 }).build()
        };
        let own = (!is_first || !self.can_use_global_pool()).then(build).transpose();
        let pool = Arc::new(own.map_err(|error| PyRuntimeError::new_err(error.to_string()))?);
        self.pools.push(pool.clone());
        Ok(pool)
    }

    fn load_drivers(&mut self) -> PyResult<()> {
        if self.has_dead_drivers {
            return Err(PyRuntimeError::new_err(
                "this process was forked from one that had used the GPU, and drivers do not survive that; \
                 start workers with the method 'spawn', or use backend='cpu'",
            ));
        }
        self.has_loaded_drivers = true;
        Ok(())
    }
}

/// Does `work` on a pool, without the GIL. This thread only watches for signals, such as Ctrl-C.
pub fn run<T: Send>(py: Python, work: impl FnOnce() -> respline::Result<T> + Send) -> PyResult<T> {
    let pool = with_process(Process::idle_pool)?;
    let stop = &Stop::new();
    py.detach(|| match &*pool {
        Some(pool) => pool.in_place_scope(|scope| watch(scope, stop, work)),
        None => rayon::in_place_scope(|scope| watch(scope, stop, work)),
    })
}

fn watch<'a, T: Send + 'a>(
    scope: &Scope<'a>,
    stop: &'a Stop,
    work: impl FnOnce() -> respline::Result<T> + Send + 'a,
) -> PyResult<T> {
    const BETWEEN_LOOKS: Duration = Duration::from_millis(20);
    let (sender, receiver) = channel();
    scope.spawn(move |_| _ = sender.send(stop.watch(work)));
    loop {
        match receiver.recv_timeout(BETWEEN_LOOKS) {
            Ok(result) => return result.map_err(exception),
            Err(RecvTimeoutError::Timeout) => {
                Python::attach(|py| py.check_signals()).inspect_err(|_| stop.request())?
            }
            // The job has panicked, and the scope passes that on.
            Err(error) => return Err(PyRuntimeError::new_err(error.to_string())),
        }
    }
}

/// [`run`], for work that is over before anyone could press Ctrl-C. Handing it to another thread
/// would add a third to its time, so this thread does it where it can.
pub fn run_briefly<T: Send>(
    py: Python,
    work: impl FnOnce() -> respline::Result<T> + Send,
) -> PyResult<T> {
    match with_process(|process| process.can_use_global_pool()) {
        true => py.detach(work).map_err(exception),
        false => run(py, work),
    }
}

impl EngineChoice {
    fn of(options: &Options) -> PyResult<Self> {
        let backend = options.word("backend")?.unwrap_or_default();
        match (options.get("adapter")?, backend) {
            (None, backend) => Ok(Self { backend, adapter: None }),
            (adapter, Backend::Auto | Backend::Gpu) => Ok(Self { backend: Backend::Gpu, adapter }),
            _ => Err(wrong("adapter goes only with the backend 'gpu' or 'auto'")),
        }
    }

    fn start(&self) -> respline::Result<Engine> {
        match &self.adapter {
            None => Engine::new(self.backend),
            Some(AdapterChoice::Name(name)) => Engine::on_adapter(name),
            Some(AdapterChoice::Index(index)) => {
                let all = respline::adapters();
                let missing = || format!("there is no adapter {index}, of {}", all.len());
                Ok(Gpu::open(all.get(*index).ok_or_else(|| Error::NoAdapter(missing()))?)?.into())
            }
        }
    }
}

pub fn check_backend(options: &Options) -> PyResult<()> {
    EngineChoice::of(options).map(drop)
}

/// The engine that the options name, with their limits. It is started once.
pub fn engine(options: &Options) -> PyResult<Engine> {
    let mut choice = EngineChoice::of(options)?;
    let kept = with_process(|process| {
        match choice.backend {
            Backend::Auto if process.has_dead_drivers => choice.backend = Backend::Cpu,
            Backend::Gpu => process.load_drivers()?,
            _ => {}
        }
        PyResult::Ok(process.engines.iter().find(|(known, _)| *known == choice).cloned())
    })?;
    let engine = match kept {
        Some((_, engine)) => engine,
        None => {
            let engine = run(options.py(), || choice.start())?;
            with_process(|process| process.engines.push((choice, engine.clone())));
            engine
        }
    };
    let limits = match options.has("max_pixels")? {
        true => Limits::default().max_pixels(options.get("max_pixels")?),
        false => Limits::default().max_elements(options.get("max_elements")?),
    };
    Ok(engine.with_limits(limits))
}

#[pyfunction]
pub fn describe_backend(options: Options) -> PyResult<String> {
    let engine = engine(&options)?;
    run(options.py(), || Ok(engine.to_string()))
}

/// Each one's name and API, and whether it is hardware.
#[pyfunction]
pub fn adapters(py: Python) -> PyResult<Vec<(String, &'static str, bool)>> {
    with_process(Process::load_drivers)?;
    let describe = |info: wgpu::AdapterInfo| {
        (info.name, info.backend.to_str(), info.device_type != wgpu::DeviceType::Cpu)
    };
    run(py, || Ok(respline::adapters().iter().map(|one| describe(one.get_info())).collect()))
}

#[pyfunction]
pub fn set_threads(threads: usize) {
    with_process(|process| {
        process.threads = threads;
        process.pools.clear();
    });
}
