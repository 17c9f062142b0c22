//! An open device, whose failures become errors.

use std::fmt;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, OnceLock, mpsc};

use bytemuck::Pod;
use wgpu::BufferUsages;

use crate::adapters::{adapters, choose};
use crate::kernels::Kernels;
use crate::{DeviceInfo, GpuError, Limits};

/// An open device with the shaders compiled. Clones share it, also across threads.
#[derive(Clone)]
pub struct Gpu {
    pub(crate) device: wgpu::Device,
    pub(crate) queue: wgpu::Queue,
    pub(crate) kernels: Arc<Kernels>,
    pub(crate) limits: Limits,
    info: Arc<DeviceInfo>,
    /// The first failure. wgpu reports them through callbacks, and by default panics.
    failure: Arc<OnceLock<GpuError>>,
}

impl Gpu {
    /// Opens the device at `index` in [`devices`](crate::devices), or else the first, which may be a
    /// software device only if there is no other.
    pub fn open(index: Option<usize>) -> Result<Self, GpuError> {
        Self::open_with_limits(index, Limits::default())
    }

    /// Opens a device that enforces lower limits, for tests of batching.
    #[doc(hidden)]
    pub fn open_with_limits(index: Option<usize>, limits: Limits) -> Result<Self, GpuError> {
        let adapters = adapters();
        let kinds = Vec::from_iter(adapters.iter().map(|adapter| DeviceInfo::of(adapter).kind));
        let adapter = &adapters[choose(&kinds, index)?];
        let required_limits = wgpu::Limits {
            max_storage_buffers_per_shader_stage: 7,
            max_storage_buffer_binding_size: limits.binding_bytes,
            max_compute_workgroups_per_dimension: limits.workgroups,
            ..wgpu::Limits::downlevel_defaults()
        };
        let request = adapter.request_device(&wgpu::DeviceDescriptor { required_limits, ..Default::default() });
        let (device, queue) = pollster::block_on(request).map_err(driver_error)?;
        let failure = Arc::new(OnceLock::new());
        let (on_error, on_loss) = (Arc::clone(&failure), Arc::clone(&failure));
        device.on_uncaptured_error(Arc::new(move |error| {
            on_error.get_or_init(|| driver_error(error));
        }));
        device.set_device_lost_callback(move |_, message| {
            on_loss
                .get_or_init(|| GpuError::Lost(if message.is_empty() { "it was shut down".into() } else { message }));
        });
        let (kernels, info) = (Arc::new(Kernels::compile(&device)), Arc::new(DeviceInfo::of(adapter)));
        let gpu = Self { device, queue, kernels, limits, info, failure };
        gpu.check().map(|()| gpu)
    }

    /// The driver's name for the device.
    pub fn name(&self) -> &str {
        &self.info.name
    }

    /// The device's entry in [`devices`](crate::devices).
    pub fn info(&self) -> &DeviceInfo {
        &self.info
    }

    /// Loses the device, for tests of what follows.
    #[doc(hidden)]
    pub fn destroy(&self) {
        self.device.destroy();
        // wgpu reports the loss during the next wait, whose own result adds nothing.
        self.wait(None).ok();
    }

    pub(crate) fn check(&self) -> Result<(), GpuError> {
        self.failure.get().cloned().map_or(Ok(()), Err)
    }

    /// A buffer of zeros, never empty as it could not be bound.
    pub(crate) fn buffer(&self, words: u64, usage: BufferUsages) -> wgpu::Buffer {
        let (size, usage) = (4 * words.max(1), usage | BufferUsages::COPY_DST);
        self.device.create_buffer(&wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false })
    }

    pub(crate) fn storage(&self, words: u64) -> wgpu::Buffer {
        self.buffer(words, BufferUsages::STORAGE | BufferUsages::COPY_SRC)
    }

    /// Writes `values` from word `start` on, ahead of the next submission.
    pub(crate) fn write<T: Pod>(&self, buffer: &wgpu::Buffer, start: u64, values: &[T]) {
        self.queue.write_buffer(buffer, 4 * start, bytemuck::cast_slice(values));
    }

    pub(crate) fn submit(&self, encode: impl FnOnce(&mut wgpu::CommandEncoder)) -> Option<wgpu::SubmissionIndex> {
        let mut encoder = self.device.create_command_encoder(&Default::default());
        encode(&mut encoder);
        self.queue.submit([encoder.finish()])
    }

    /// Waits for all submitted work, and reads a range of words.
    pub(crate) fn read<T: Pod>(&self, buffer: &wgpu::Buffer, words: Range<u64>) -> Result<Vec<T>, GpuError> {
        self.check()?;
        if words.is_empty() {
            return Ok(Vec::new());
        }
        let staging = self.buffer(words.end - words.start, BufferUsages::MAP_READ);
        let copy =
            self.submit(|encoder| encoder.copy_buffer_to_buffer(buffer, 4 * words.start, &staging, 0, staging.size()));
        let (sender, receiver) = mpsc::channel();
        staging.map_async(wgpu::MapMode::Read, .., move |mapped| {
            sender.send(mapped).ok();
        });
        self.wait(copy)?;
        // Another thread's poll may be the one that runs the callback.
        receiver.recv().map_err(driver_error)?.map_err(driver_error)?;
        let bytes = staging.get_mapped_range(..).map_err(driver_error)?;
        Ok(bytemuck::pod_collect_to_vec(&bytes))
    }

    fn wait(&self, submission_index: Option<wgpu::SubmissionIndex>) -> Result<(), GpuError> {
        // wgpu has no error for a driver that fails during the wait: it panics.
        let poll = || self.device.poll(wgpu::PollType::Wait { submission_index, timeout: None });
        let waited = catch_unwind(AssertUnwindSafe(poll));
        self.check()?;
        let lost = |_| self.failure.get_or_init(|| GpuError::Lost("its driver failed during a sweep".into())).clone();
        waited.map_err(lost)?.map(drop).map_err(driver_error)
    }
}

fn driver_error(error: impl fmt::Display) -> GpuError {
    GpuError::Driver(error.to_string())
}

impl fmt::Debug for Gpu {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Gpu").field(&self.info).finish()
    }
}
