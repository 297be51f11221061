//! The front door: picks a back end, checks each job once, and hands it on.

mod auto;
#[cfg(feature = "files")]
mod bands;
mod cost;
#[cfg(feature = "image")]
mod dynamic;
mod gather;
mod interpolate;
mod ledger;
mod network;
mod offload;
mod paint;
mod plan;
#[cfg(feature = "polygons")]
mod polygons;
mod resize;
mod rows;
mod signal;
mod stream;
mod stroke;
mod tables;
mod tessellate;
mod upscale;

#[cfg(feature = "files")]
pub(crate) use bands::BandPlan;
#[cfg(feature = "image")]
pub use dynamic::resize;
pub use plan::ResizePlan;
pub use stream::Stream;

use crate::error::invalid;
use crate::gpu::{hardware_adapter, may_have_hardware, named_adapter};
use crate::{Gpu, InstructionSet, Limits, Result};
use auto::AutoGpu;
use cost::Cost;
use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

/// Where the work is done.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Backend {
    /// [`Cpu`](Self::Cpu), but a hardware GPU for heavy jobs on images, once they add up to enough
    /// and a timed sample shows that it wins. Never a software adapter. If the GPU fails, the job is done on `Cpu`.
    #[default]
    Auto,
    /// Compute shaders on the best adapter, hardware or software.
    Gpu,
    /// SIMD, on the threads of the current rayon pool.
    Cpu,
    /// Scalar f64: slow, and the judge of the other two.
    Reference,
}

impl FromStr for Backend {
    type Err = crate::Error;

    fn from_str(text: &str) -> Result<Self> {
        match text {
            "auto" => Ok(Self::Auto),
            "gpu" => Ok(Self::Gpu),
            "cpu" => Ok(Self::Cpu),
            "reference" => Ok(Self::Reference),
            _ => Err(invalid!("unknown back end '{text}'; use auto, gpu, cpu or reference")),
        }
    }
}

#[derive(Clone, Debug)]
enum Executor {
    Gpu(Gpu),
    Cpu(InstructionSet),
    Reference,
}

/// A back end, ready for jobs on data in main memory. Clones share its device and caches, and any
/// number of threads may use it at once. It displays as the back end's name: for
/// [`Backend::Auto`], as `cpu` until it opens a device.
///
/// An engine is also made `From` a [`Gpu`] or an [`InstructionSet`].
///
/// ```
/// use respline::{Backend, Engine, ImageView, Kernel, Resize};
/// let engine = Engine::new(Backend::Auto)?;
/// let grey = ImageView::new(&[0_u8, 1, 2, 3, 4], 5, 1, 1)?;
/// let small = engine.resize(grey, &Resize::to(3, 1).filter(Kernel::NEAREST))?;
/// assert_eq!(small.samples(), [0, 2, 4]);
/// # Ok::<(), respline::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Engine {
    executor: Executor,
    /// With it, the executor is `Cpu`.
    auto: Option<Arc<AutoGpu>>,
    /// How many jobs like the next are known to be coming, with it.
    coming: usize,
    pub(crate) limits: Limits,
}

impl Engine {
    /// Starts a back end. Only [`Backend::Gpu`] can fail: without an adapter.
    pub fn new(backend: Backend) -> Result<Self> {
        Ok(match backend {
            Backend::Auto if may_have_hardware() => Self::auto(hardware_adapter),
            Backend::Gpu => Gpu::open(&named_adapter(None)?)?.into(),
            Backend::Auto | Backend::Cpu => InstructionSet::best().into(),
            Backend::Reference => Self::on(Executor::Reference),
        })
    }

    fn on(executor: Executor) -> Self {
        Self { executor, auto: None, coming: 1, limits: Limits::default() }
    }

    fn auto(find: fn() -> Option<wgpu::Adapter>) -> Self {
        Self { auto: Some(Arc::new(AutoGpu::new(find))), ..InstructionSet::best().into() }
    }

    /// Starts the GPU back end on the first adapter whose name contains `name`, in any case, or
    /// whose API is `name`: `vulkan`, `metal`, `dx12` or `gl`.
    pub fn on_adapter(name: &str) -> Result<Self> {
        Ok(Gpu::open(&named_adapter(Some(name))?)?.into())
    }

    /// Replaces the limits on a job's size.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// The back end in use, which is never [`Backend::Auto`]. For that it is [`Backend::Gpu`] if
    /// [`gpu`](Self::gpu) gives a device.
    pub fn backend(&self) -> Backend {
        match self.executor {
            Executor::Reference => Backend::Reference,
            _ if self.gpu().is_some() => Backend::Gpu,
            _ => Backend::Cpu,
        }
    }

    /// The device, on the GPU back end. [`Backend::Auto`] opens its hardware GPU for this, if it has one.
    pub fn gpu(&self) -> Option<&Gpu> {
        if let Executor::Gpu(gpu) = &self.executor { Some(gpu) } else { self.auto.as_ref()?.open() }
    }

    /// Why [`Backend::Auto`] has given its GPU up, if it has. The job that met the failure was done on
    /// `cpu`, and so is every later one.
    pub fn gpu_failure(&self) -> Option<&str> {
        self.auto.as_ref()?.failure()
    }

    fn is_reference(&self) -> bool {
        matches!(self.executor, Executor::Reference)
    }

    /// This engine, for one of this many jobs that are alike. [`Backend::Auto`] counts them all.
    #[cfg(any(test, feature = "files"))]
    pub(crate) fn expecting(&self, coming: usize) -> Self {
        Self { coming, ..self.clone() }
    }

    /// This engine, but if it is on a GPU, one that goes on with `cpu` when that fails.
    #[cfg(any(test, feature = "files"))]
    pub(crate) fn falling_back(&self) -> Self {
        let Executor::Gpu(gpu) = &self.executor else { return self.clone() };
        Self {
            executor: Executor::Cpu(InstructionSet::best()),
            auto: Some(Arc::new(AutoGpu::chosen(gpu.clone()))),
            ..self.clone()
        }
    }

    /// The engine that does all its jobs in one place. Signals need that: a stream's result must not
    /// depend on the sizes of its pieces.
    fn without_offloading(&self) -> Self {
        Self { auto: None, ..self.clone() }
    }
}

impl From<Gpu> for Engine {
    fn from(gpu: Gpu) -> Self {
        Self::on(Executor::Gpu(gpu))
    }
}

impl From<InstructionSet> for Engine {
    fn from(set: InstructionSet) -> Self {
        Self::on(Executor::Cpu(set))
    }
}

impl fmt::Display for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.executor {
            Executor::Gpu(gpu) => {
                let info = gpu.device().adapter_info();
                let software =
                    if info.device_type == wgpu::DeviceType::Cpu { ", software" } else { "" };
                write!(f, "gpu ({}, {}{software})", info.name, info.backend)
            }
            Executor::Cpu(set) => {
                if let Some(gpu) = self.auto.as_ref().and_then(|auto| auto.opened()) {
                    write!(f, "{} or ", Self::from(gpu.clone()))?;
                }
                write!(f, "cpu ({set}, {} threads)", rayon::current_num_threads())
            }
            Executor::Reference => f.write_str("reference"),
        }
    }
}
