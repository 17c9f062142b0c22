//! A chain's buffers on the device.

use std::num::NonZeroU64;

use mbn_models::Counts;

use crate::batch::Batch;
use crate::kernels::{COUNTS_LOST, UNFINISHED};
use crate::layout::Layout;
use crate::recorder::{DISPATCH_BYTES, MOST_DISPATCHES};
use crate::{Gpu, GpuError};

pub(crate) struct Memory {
    pub gpu: Gpu,
    pub layout: Layout,
    /// The parameters of each dispatch of one submission.
    pub dispatches: wgpu::Buffer,
    pub globals: wgpu::Buffer,
    pub sums: wgpu::Buffer,
    /// One word of fault bits, which stay set until the next upload.
    pub faults: wgpu::Buffer,
    pub batches: Vec<BatchMemory>,
}

pub(crate) struct BatchMemory {
    pub batch: Batch,
    pub units: wgpu::Buffer,
    latent: wgpu::Buffer,
    pub bindings: wgpu::BindGroup,
}

impl Memory {
    pub fn new(gpu: &Gpu, layout: Layout, counts: &Counts) -> Result<Self, GpuError> {
        let mut memory = Self {
            gpu: gpu.clone(),
            dispatches: gpu.storage((MOST_DISPATCHES * DISPATCH_BYTES / 4) as u64),
            globals: gpu.storage(layout.replicas * layout.sizes.globals),
            sums: gpu.storage(layout.replicas * layout.sizes.sums),
            faults: gpu.storage(1),
            batches: Vec::new(),
            layout,
        };
        for batch in Batch::plan(counts, memory.layout.sizes, gpu.limits)? {
            memory.add_batch(batch, &batch.data(counts));
            gpu.check()?;
        }
        Ok(memory)
    }

    fn add_batch(&mut self, batch: Batch, words: &[u32]) {
        let (gpu, sizes) = (&self.gpu, self.layout.sizes);
        let [data, units, latent] =
            [words.len() as u64, batch.load.samples * sizes.units, batch.load.samples * sizes.latent]
                .map(|words| gpu.storage(words));
        gpu.write(&data, 0, words);
        let entries: Vec<_> = (0..)
            .zip([&self.dispatches, &self.globals, &self.sums, &self.faults, &data, &units, &latent])
            .map(|(binding, buffer)| {
                let size = NonZeroU64::new(DISPATCH_BYTES as u64).filter(|_| binding == 0);
                let resource = wgpu::BindingResource::Buffer(wgpu::BufferBinding { buffer, offset: 0, size });
                wgpu::BindGroupEntry { binding, resource }
            })
            .collect();
        let descriptor = wgpu::BindGroupDescriptor { label: None, layout: &gpu.kernels.bindings, entries: &entries };
        let bindings = gpu.device.create_bind_group(&descriptor);
        self.batches.push(BatchMemory { batch, units, latent, bindings });
    }

    /// Sets all that a sweep adds to back to zero.
    pub fn clear_counts(&self) {
        self.gpu.submit(|encoder| {
            for buffer in self.batches.iter().map(|batch| &batch.latent).chain([&self.sums]) {
                encoder.clear_buffer(buffer, 0, None);
            }
        });
    }

    /// The `length` counts at `offset` in `sums`, for each replica.
    pub fn read_counts(&self, offset: u32, length: usize) -> Result<Vec<Vec<u64>>, GpuError> {
        let (start, stride) = (u64::from(offset), self.layout.sizes.sums);
        let end = start + (self.layout.replicas - 1) * stride + 2 * length as u64;
        let words: Vec<[u32; 2]> = self.gpu.read(&self.sums, start..end)?;
        let join = |&[low, high]: &[u32; 2]| u64::from(high) << 32 | u64::from(low);
        Ok(words.chunks(stride as usize / 2).map(|replica| replica[..length].iter().map(join).collect()).collect())
    }

    /// Waits for the device, and fails if a kernel found something wrong.
    pub fn check_faults(&self) -> Result<(), GpuError> {
        match self.gpu.read::<u32>(&self.faults, 0..1)?[..] {
            [faults] if faults & COUNTS_LOST != 0 => Err(GpuError::WrongResult("counts were not conserved")),
            [faults] if faults & UNFINISHED != 0 => Err(GpuError::WrongResult("a sampler's loop ended early")),
            _ => Ok(()),
        }
    }
}
