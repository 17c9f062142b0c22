//! A belief network's chain, on the CPU or on a GPU with the CPU's chain beside it.

use std::slice::from_ref;

use mbn_data::Block;
use mbn_gpu_backend::GpuChain;
use mbn_inference::{Draw, Error, Kernel, Key, Layout, Model, Result, Round, Snapshot, Stored};
use mbn_models::stored::StoredChain;
use mbn_models::{Chain, Effort, Sampler, State};
use serde::{Deserialize, Serialize};

use crate::network::device_error;
use crate::{Network, names, record};

#[derive(Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Saved(StoredChain);

impl Stored for Saved {
    const KIND: &'static str = "network";
    const VERSION: u32 = 1;
}

impl Saved {
    pub fn into_live(self) -> Result<(State, Effort)> {
        self.0.into_live().map_err(Error::model)
    }
}

pub(crate) struct NetworkKernel<'a> {
    network: &'a Network,
    block: &'a Block,
    chain: Chain,
    on_device: Option<GpuChain>,
    /// Whether the device has swept since its state was fetched.
    device_is_ahead: bool,
}

impl<'a> NetworkKernel<'a> {
    pub fn new(network: &'a Network, block: &'a Block, chain: Chain) -> Result<Self> {
        let on_device = network.gpu()?.map(|gpu| GpuChain::new(gpu, network.model, &block.train, chain.state()));
        Ok(Self {
            network,
            block,
            chain,
            on_device: on_device.transpose().map_err(device_error)?,
            device_is_ahead: false,
        })
    }

    /// The chain, with the current draw.
    pub fn chain(&mut self) -> Result<&mut Chain> {
        if let Some(on_device) = self.on_device.as_mut().filter(|_| self.device_is_ahead) {
            let mut state = self.chain.state().clone();
            on_device.download(&mut state).map_err(device_error)?;
            self.chain.set_state(state).map_err(Error::model)?;
            self.device_is_ahead = false;
        }
        Ok(&mut self.chain)
    }
}

impl Kernel for NetworkKernel<'_> {
    fn sweep(&mut self, key: Key) -> Result<()> {
        // A device has only the Gibbs sweep, so the fast sampler's moves stay on the CPU.
        let sweeps_on_cpu = self.on_device.is_none() || self.network.sampler == Sampler::Fast;
        if sweeps_on_cpu {
            self.chain()?.sweep(key);
        }
        if let Some(on_device) = &mut self.on_device {
            if sweeps_on_cpu {
                on_device.upload(self.chain.state()).map_err(device_error)?;
            }
            on_device.sweep(key.child(u64::MAX)).map_err(device_error)?;
            self.device_is_ahead = true;
        }
        Ok(())
    }

    fn layout(&mut self) -> Result<Layout> {
        let (network, block, state) = (self.network, self.block, self.chain()?.state());
        if network.samples_are_independent() {
            let components = names::components(block, 0, state.layers[0].components());
            return Ok(Layout { components, ..Layout::default() });
        }
        Ok(record::layout(&network.model, from_ref(block), &[state]))
    }

    fn record(&mut self, _: Key, draw: &mut Draw) -> Result<()> {
        let (network, block, chain) = (self.network, self.block, self.chain()?);
        if let Some((test, sums)) = draw.predictions(0) {
            chain.add_predictions(test, sums);
        }
        if network.samples_are_independent() {
            return draw.exposures(chain.state().layers[0].hidden.values().iter().copied());
        }
        let log_likelihood = chain.log_likelihood();
        record::record(network, from_ref(block), &[chain.state()], log_likelihood, draw)
    }

    fn snapshot(&mut self) -> Result<Snapshot> {
        let chain = self.chain()?;
        Snapshot::of(&Saved(StoredChain::of(chain.state(), chain.effort())))
    }

    fn tune(&mut self) -> Result<()> {
        self.chain().map(Chain::tune)
    }

    fn grow(&mut self, round: Round, key: Key) -> Result<()> {
        let (network, block, chain) = (self.network, self.block, self.chain()?);
        let (mut state, effort) = (chain.state().clone(), chain.effort().clone());
        state.prune(round.prune);
        if let Some(width) = round.add_layer {
            state.add_layer(&network.model, width, network.start, key).map_err(Error::model)?;
        }
        *self = Self::new(network, block, network.chain(block, state, effort).map_err(Error::model)?)?;
        Ok(())
    }
}
