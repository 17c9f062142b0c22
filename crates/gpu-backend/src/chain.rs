//! A Markov chain whose state lives on the device.

use mbn_models::{Counts, Key, LayerState, Model, ModelError, State};

use crate::layout::Layout;
use crate::memory::Memory;
use crate::recorder::Recorder;
use crate::sweep::Sweep;
use crate::{Gpu, GpuError};

/// One chain of Gibbs sweeps on a device. The crate's front page has an example.
pub struct GpuChain {
    model: Model,
    memory: Memory,
    totals: Vec<u32>,
    /// The host's copy of each replica. It owns η and κ, which the host draws.
    states: Vec<State>,
    /// Whether the device has moved on from `states`.
    swept: bool,
}

impl GpuChain {
    /// Puts `counts` and a first `state` on the device.
    pub fn new(gpu: &Gpu, model: Model, counts: &Counts, state: &State) -> Result<Self, GpuError> {
        Self::with_replicas(gpu, model, counts, vec![state.clone()])
    }

    /// Independent chains of one shape, at least one, whose samples follow each other in `counts`.
    pub(crate) fn with_replicas(
        gpu: &Gpu,
        model: Model,
        counts: &Counts,
        mut states: Vec<State>,
    ) -> Result<Self, GpuError> {
        model.check()?;
        if !states.iter().all(|state| state.fits(&model, counts.features(), counts.samples() / states.len())) {
            return Err(ModelError::StateShape.into());
        }
        let memory = Memory::new(gpu, Layout::new(&model, &states[0], states.len() as u64, gpu.limits)?, counts)?;
        memory.upload(&mut states)?;
        Ok(Self { model, memory, totals: counts.totals().to_vec(), states, swept: false })
    }

    /// Replaces the device's state by one of the same shape.
    pub fn upload(&mut self, state: &State) -> Result<(), GpuError> {
        let shape = |layer: &LayerState| (layer.components(), layer.learned);
        let same_layers = state.layers.iter().map(shape).eq(self.states[0].layers.iter().map(shape));
        let features = self.memory.layout.layers[0].features as usize;
        if !(same_layers && state.fits(&self.model, features, self.totals.len())) {
            return Err(ModelError::StateShape.into());
        }
        self.states[0].clone_from(state);
        self.swept = false;
        self.memory.upload(&mut self.states)
    }

    /// One Gibbs sweep, which it waits for. Its randomness comes from `key` alone, so give every
    /// sweep its own.
    pub fn sweep(&mut self, key: Key) -> Result<(), GpuError> {
        self.memory.gpu.check()?;
        self.swept = true;
        let Self { model, memory, totals, states, .. } = self;
        Sweep { model, memory, totals, states, stream: key.stream(), recorder: Recorder::new(memory) }.run()
    }

    /// Overwrites `state` with the current draw, or leaves it alone on an error.
    ///
    /// Uploading the result restores the device's state bit for bit, so a chain that is resumed
    /// from it goes on as if it had not stopped.
    pub fn download(&mut self, state: &mut State) -> Result<(), GpuError> {
        state.clone_from(&self.current_states()?[0]);
        Ok(())
    }

    pub(crate) fn current_states(&mut self) -> Result<&[State], GpuError> {
        if self.swept {
            self.memory.download(&mut self.states)?;
            self.swept = false;
        }
        Ok(&self.states)
    }
}
