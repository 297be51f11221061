//! A device, with its failures turned into errors.

use super::compatibility::submit;
use super::curves::buffers::CurveBuffers;
use super::error_scopes::{ErrorScopes, LateErrors};
use super::images::slot::Slot;
use super::occupancy::Occupancy;
use super::shader::Pipelines;
use super::waiting::check_can_wait;
use crate::parallel::lock;
use crate::{Error, Result};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, mpsc};
use wgpu::{Buffer, BufferUsages};

/// A wgpu device, with respline's pipelines for it. Clones share them.
///
/// Make one from your renderer's device to record work into your own encoders, or turn it into an
/// [`Engine`](crate::Engine) to work on data in main memory.
#[derive(Clone)]
pub struct Gpu {
    pub(super) device: wgpu::Device,
    pub(super) queue: wgpu::Queue,
    pub(super) state: Arc<DeviceState>,
}

pub(super) struct DeviceState {
    pub limits: wgpu::Limits,
    /// Whether a buffer that shaders write can be mapped, with no copy.
    pub maps_storage: bool,
    pub occupancy: Occupancy,
    pub pipelines: Pipelines,
    /// The tile buffers that no job is using.
    pub slots: Mutex<Vec<Slot>>,
    /// The buffers of the last job on curves in main memory.
    pub curve_buffers: Mutex<Option<CurveBuffers>>,
    /// One for each [`WorkBuffer`](super::model::work_buffers::WorkBuffer).
    pub work_buffers: Mutex<[Option<Buffer>; 3]>,
    pub networks: super::network::buffers::Kept,
    pub is_gl: bool,
    #[cfg(any(test, feature = "self-test"))]
    pub faults: super::faults::Faults,
    late_errors: LateErrors,
}

/// The feature that lets results be read where they lie, on adapters where that is no slower.
fn shared_memory(adapter: &wgpu::AdapterInfo) -> wgpu::Features {
    use wgpu::{Backend, DeviceType};
    let is_shared = matches!(adapter.device_type, DeviceType::IntegratedGpu | DeviceType::Cpu);
    if is_shared && matches!(adapter.backend, Backend::Vulkan | Backend::Metal) {
        wgpu::Features::MAPPABLE_PRIMARY_BUFFERS
    } else {
        wgpu::Features::empty()
    }
}

pub(super) fn lost() -> Error {
    Error::Gpu("the device was lost".into())
}

impl Gpu {
    /// Borrows your device. respline needs no feature and no limit above wgpu's defaults, and
    /// leaves your error and device-lost handlers alone.
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue) -> Self {
        let adapter = device.adapter_info();
        let state = DeviceState {
            limits: device.limits(),
            maps_storage: device.features().intersects(shared_memory(&adapter)),
            occupancy: Occupancy::of(adapter.device_type),
            pipelines: Pipelines::default(),
            slots: Mutex::default(),
            curve_buffers: Mutex::default(),
            work_buffers: Mutex::default(),
            networks: Default::default(),
            #[cfg(any(test, feature = "self-test"))]
            faults: super::faults::Faults::from_environment(),
            late_errors: LateErrors::default(),
            is_gl: adapter.backend == wgpu::Backend::Gl,
        };
        Self { device: device.clone(), queue: queue.clone(), state: Arc::new(state) }
    }

    /// Opens a device of its own on one of the [`adapters`](crate::adapters).
    pub fn open(adapter: &wgpu::Adapter) -> Result<Self> {
        check_can_wait("opening a device", "Gpu::open_async")?;
        pollster::block_on(Self::open_async(adapter))
    }

    /// [`open`](Self::open), also in a browser.
    pub async fn open_async(adapter: &wgpu::Adapter) -> Result<Self> {
        let descriptor = wgpu::DeviceDescriptor {
            label: Some("respline"),
            required_features: adapter.features() & shared_memory(&adapter.get_info()),
            required_limits: wgpu::Limits::default().or_worse_values_from(&adapter.limits()),
            ..Default::default()
        };
        let (device, queue) = adapter.request_device(&descriptor).await.map_err(|error| {
            Error::Gpu(format!("cannot open {}: {error}", adapter.get_info().name))
        })?;
        Ok(Self::new(&device, &queue))
    }

    /// In a browser, waits until the device has judged the calls so far, and gives their first error.
    /// Elsewhere each call returns its own, and this has nothing to give.
    ///
    /// A browser tells of an error only after the call has returned. From then on, every call that
    /// needs the device fails with that error, until this has taken it. What was planned since the last
    /// `Ok` may be broken, so plan it again. If several tasks await this, only one gets the error.
    ///
    /// A browser raises no error for a lost device. Learn of that from your own device-lost callback.
    pub async fn take_error(&self) -> Result<()> {
        self.state.late_errors.take().await.inspect_err(|_| {
            // Any of these may be what failed.
            self.state.pipelines.clear();
            *lock(&self.state.work_buffers) = Default::default();
            *lock(&self.state.networks.weights) = None;
        })
    }

    /// The device.
    pub fn device(&self) -> &wgpu::Device {
        &self.device
    }

    /// The device's queue.
    pub fn queue(&self) -> &wgpu::Queue {
        &self.queue
    }

    /// The most bytes in one storage binding.
    pub(super) fn binding_bytes(&self) -> usize {
        let limits = &self.state.limits;
        limits.max_storage_buffer_binding_size.min(limits.max_buffer_size).min(1 << 31) as usize
            / 256
            * 256
    }

    pub(super) fn most_groups(&self) -> usize {
        self.state.limits.max_compute_workgroups_per_dimension as usize
    }

    /// Runs `work` so that the errors wgpu raises on this thread come back, instead of panicking.
    pub(crate) fn scoped<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let scopes = ErrorScopes::push(&self.device);
        let result = work();
        scopes.pop(&self.state.late_errors).and(result)
    }

    /// [`Self::scoped`], for a job that submits and waits.
    pub(super) fn blocking<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        check_can_wait(
            "an Engine on the GPU",
            "the calls that record, such as Gpu::plan_resize, or cpu",
        )?;
        // GL has one context, and wgpu panics when a thread waits long for it. So jobs take turns.
        static GL: Mutex<()> = Mutex::new(());
        let _turn = self.state.is_gl.then(|| lock(&GL));
        self.scoped(work)
    }

    /// A buffer of at least `bytes`, which the shaders can bind as an array of any element.
    pub(super) fn buffer(&self, label: &str, bytes: usize, usage: BufferUsages) -> Result<Buffer> {
        let size = (bytes.max(1) as u64).next_multiple_of(256);
        if size > self.binding_bytes() as u64 {
            let most = self.binding_bytes();
            return Err(Error::TooLarge(format!(
                "the {label} needs {size} bytes, and this device binds at most {most}"
            )));
        }
        let label = format!("respline {label}");
        let descriptor =
            wgpu::BufferDescriptor { label: Some(&label), size, usage, mapped_at_creation: false };
        self.scoped(|| Ok(self.device.create_buffer(&descriptor)))
    }

    pub(super) fn upload(&self, buffer: &Buffer, bytes: &[u8]) -> Result<()> {
        self.upload_at(buffer, 0, bytes)
    }

    /// Writes to a buffer: in pieces, because running out of staging memory loses the
    /// device. A lost device raises no error, so this is also where it is noticed.
    pub(super) fn upload_at(&self, buffer: &Buffer, offset: usize, bytes: &[u8]) -> Result<()> {
        const PIECE: usize = 16 << 20;
        for (i, piece) in bytes.chunks(PIECE).enumerate() {
            let size = wgpu::BufferSize::new(piece.len() as u64);
            size.and_then(|size| {
                self.queue.write_buffer_with(buffer, (offset + i * PIECE) as u64, size)
            })
            .ok_or_else(lost)?
            .copy_from_slice(piece);
        }
        Ok(())
    }

    pub(super) fn encoder(&self) -> wgpu::CommandEncoder {
        self.device
            .create_command_encoder(&wgpu::CommandEncoderDescriptor { label: Some("respline") })
    }

    /// Submits the work, with a copy of the first `bytes` of `from` into the mappable `staging`,
    /// which may be the same buffer.
    pub(super) fn submit_and_copy(
        &self,
        mut encoder: wgpu::CommandEncoder,
        from: &Buffer,
        staging: &Buffer,
        bytes: usize,
    ) -> Result<ReadBack> {
        if from != staging {
            encoder.copy_buffer_to_buffer(from, 0, staging, 0, bytes as u64);
        }
        let submission =
            self.scoped(|| Ok(submit(&self.queue, encoder.finish())))?.ok_or_else(lost)?;
        let (sender, mapped) = mpsc::channel();
        staging.map_async(wgpu::MapMode::Read, ..bytes as u64, move |result| {
            drop(sender.send(result))
        });
        Ok(ReadBack { staging: staging.clone(), bytes, submission, mapped })
    }

    pub(super) fn wait_for(&self, submission: &wgpu::SubmissionIndex) -> Result<()> {
        let wait =
            wgpu::PollType::Wait { submission_index: Some(submission.clone()), timeout: None };
        // Polling a device that is lost while it works panics inside wgpu.
        let polled =
            catch_unwind(AssertUnwindSafe(|| self.device.poll(wait))).map_err(|_| lost())?;
        polled.map(drop).map_err(|error| Error::Gpu(error.to_string()))
    }

    /// Waits for a copy, and lends its bytes to `read`.
    pub(super) fn finish<T>(
        &self,
        read_back: ReadBack,
        read: impl FnOnce(&[u8]) -> Result<T>,
    ) -> Result<T> {
        let ReadBack { staging, bytes, submission, mapped } = read_back;
        loop {
            self.wait_for(&submission)?;
            // Another thread's poll may be the one that runs the callback, a moment later.
            match mapped.recv_timeout(std::time::Duration::from_millis(1)) {
                Ok(Ok(())) => break,
                Err(mpsc::RecvTimeoutError::Timeout) => {}
                _ => return Err(lost()),
            }
        }
        let result = staging
            .get_mapped_range(..bytes as u64)
            .map_err(|_| lost())
            .and_then(|view| read(&view));
        staging.unmap();
        result
    }
}

/// A read-back on its way.
pub(super) struct ReadBack {
    staging: Buffer,
    bytes: usize,
    submission: wgpu::SubmissionIndex,
    mapped: mpsc::Receiver<Result<(), wgpu::BufferAsyncError>>,
}

impl std::fmt::Debug for Gpu {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Gpu({})", self.device.adapter_info().name)
    }
}
