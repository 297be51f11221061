//! The front door: picks a back end, checks each job once, and hands it on.

#[cfg(feature = "image")]
mod dynamic;
mod gather;
mod interpolate;
mod paint;
mod plan;
mod resize;
mod rows;
mod signal;
mod stream;
mod stroke;
mod tables;
mod tessellate;
mod upscale;

#[cfg(feature = "image")]
pub use dynamic::resize;
pub use plan::ResizePlan;
pub use stream::Stream;

use crate::error::invalid;
use crate::gpu::{hardware_adapter, named_adapter};
use crate::{Gpu, InstructionSet, Limits, Result};
use std::fmt;
use std::str::FromStr;

/// Where the work is done.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Backend {
    /// A hardware GPU if there is one, else [`Cpu`](Self::Cpu). Never a software adapter.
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
/// number of threads may use it at once. It displays as the back end's name.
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
    pub(crate) limits: Limits,
}

impl Engine {
    /// Starts a back end. Only [`Backend::Gpu`] can fail: without an adapter.
    pub fn new(backend: Backend) -> Result<Self> {
        Ok(match backend {
            Backend::Auto => match hardware_adapter().map(|adapter| Gpu::open(&adapter)) {
                Some(Ok(gpu)) => gpu.into(),
                _ => InstructionSet::best().into(),
            },
            Backend::Gpu => Gpu::open(&named_adapter(None)?)?.into(),
            Backend::Cpu => InstructionSet::best().into(),
            Backend::Reference => Self { executor: Executor::Reference, limits: Limits::default() },
        })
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

    /// The back end in use, which is never [`Backend::Auto`].
    pub fn backend(&self) -> Backend {
        match self.executor {
            Executor::Gpu(_) => Backend::Gpu,
            Executor::Cpu(_) => Backend::Cpu,
            Executor::Reference => Backend::Reference,
        }
    }

    /// The device, on the GPU back end.
    pub fn gpu(&self) -> Option<&Gpu> {
        if let Executor::Gpu(gpu) = &self.executor { Some(gpu) } else { None }
    }
}

impl From<Gpu> for Engine {
    fn from(gpu: Gpu) -> Self {
        Self { executor: Executor::Gpu(gpu), limits: Limits::default() }
    }
}

impl From<InstructionSet> for Engine {
    fn from(set: InstructionSet) -> Self {
        Self { executor: Executor::Cpu(set), limits: Limits::default() }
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
                write!(f, "cpu ({set}, {} threads)", rayon::current_num_threads())
            }
            Executor::Reference => f.write_str("reference"),
        }
    }
}
