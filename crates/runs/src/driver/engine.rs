//! What does a chain's sweeps: the CPU, or a GPU with the CPU's chain beside it.

use std::ops::Range;

use mbn_gpu_backend::{Gpu, GpuChain, GpuError};
use mbn_models::{Chain, Key, Sampler};

use crate::error::bad_input;
use crate::{Backend, Config, Result, Run, RunError};

fn failed(error: GpuError) -> RunError {
    RunError::Device(error.to_string())
}

/// The GPU that the configuration asks for, if any. There is no falling back to the CPU.
pub(crate) struct Device(Option<Gpu>);

impl Device {
    pub fn open(config: &Config) -> Result<Self> {
        Ok(Self((config.backend == Backend::Gpu).then(|| Gpu::open(config.device)).transpose().map_err(failed)?))
    }

    pub fn name(&self) -> Option<String> {
        self.0.as_ref().map(|gpu| gpu.name().to_string())
    }
}

pub(crate) struct Engine {
    chain: Chain,
    sampler: Sampler,
    on_device: Option<GpuChain>,
    /// Whether the device has swept since its state was fetched.
    device_is_ahead: bool,
}

impl Engine {
    pub fn new(run: &Run, device: &Device, chain: Chain) -> Result<Self> {
        let on_device =
            device.0.as_ref().map(|gpu| GpuChain::new(gpu, run.config.to_model(), &run.data.train, chain.state()));
        Ok(Self {
            on_device: on_device.transpose().map_err(failed)?,
            chain,
            sampler: run.config.sampler,
            device_is_ahead: false,
        })
    }

    pub fn sweep(&mut self, key: Key, sweeps: Range<u64>) -> Result<()> {
        for key in sweeps.map(|sweep| key.child(sweep)) {
            if self.on_device.is_none() || self.sampler == Sampler::Fast {
                self.chain()?.sweep(key);
            }
            if let Some(on_device) = &mut self.on_device {
                if self.sampler == Sampler::Fast {
                    on_device.upload(self.chain.state()).map_err(failed)?;
                }
                on_device.sweep(key.child(u64::MAX)).map_err(failed)?;
                self.device_is_ahead = true;
            }
        }
        Ok(())
    }

    /// The chain, with the current draw.
    pub fn chain(&mut self) -> Result<&mut Chain> {
        if let Some(on_device) = self.on_device.as_mut().filter(|_| self.device_is_ahead) {
            let mut state = self.chain.state().clone();
            on_device.download(&mut state).map_err(failed)?;
            self.chain.set_state(state).map_err(bad_input)?;
            self.device_is_ahead = false;
        }
        Ok(&mut self.chain)
    }
}
