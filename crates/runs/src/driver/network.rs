//! A belief network's chain, on the CPU or on a GPU with the CPU's chain beside it.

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

    pub fn name(&self) -> Option<&str> {
        self.0.as_ref().map(Gpu::name)
    }
}

pub(crate) struct Network {
    chain: Chain,
    on_device: Option<GpuChain>,
    /// Always without a device; with one, for the fast sampler's moves.
    sweeps_on_cpu: bool,
    /// Whether the device has swept since its state was fetched.
    device_is_ahead: bool,
}

impl Network {
    pub fn on_cpu(chain: Chain) -> Self {
        Self { chain, on_device: None, sweeps_on_cpu: true, device_is_ahead: false }
    }

    pub fn new(run: &Run, device: &Device, chain: Chain) -> Result<Self> {
        let Some(gpu) = &device.0 else { return Ok(Self::on_cpu(chain)) };
        let on_device =
            Some(GpuChain::new(gpu, run.config.to_model(), &run.data.train, chain.state()).map_err(failed)?);
        Ok(Self { chain, on_device, sweeps_on_cpu: run.config.sampler == Sampler::Fast, device_is_ahead: false })
    }

    pub fn sweep(&mut self, key: Key) -> Result<()> {
        if self.sweeps_on_cpu {
            self.chain()?.sweep(key);
        }
        if let Some(on_device) = &mut self.on_device {
            if self.sweeps_on_cpu {
                on_device.upload(self.chain.state()).map_err(failed)?;
            }
            on_device.sweep(key.child(u64::MAX)).map_err(failed)?;
            self.device_is_ahead = true;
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
