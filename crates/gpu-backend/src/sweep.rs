//! The order of the steps in a sweep, which is that of the CPU's Gibbs sweep.
//!
//! A variable that a step integrates out is drawn again before any step conditions on it. So η
//! comes before φ, and a layer's concentration and all above it come before its θ.

use mbn_core_distributions::Stream;
use mbn_models::{Family, Model, State};

use crate::GpuError;
use crate::kernels::Kernel;
use crate::memory::Memory;
use crate::recorder::Recorder;

/// One sweep under way.
pub(crate) struct Sweep<'a> {
    pub model: &'a Model,
    pub memory: &'a Memory,
    /// The total of each sample of all replicas.
    pub totals: &'a [u32],
    /// The host's copy of each replica, in which only η and κ are current.
    pub states: &'a mut [State],
    pub stream: Stream,
    pub recorder: Recorder<'a>,
}

impl Sweep<'_> {
    pub fn run(mut self) -> Result<(), GpuError> {
        let top = self.memory.layout.layers.len() - 1;
        self.memory.clear_counts();
        for layer in 0..=top {
            self.pass_counts_up(layer)?;
            if !planted!(HiddenBeforeConcentration) {
                self.draw_concentration(layer);
            }
        }
        self.step(Kernel::DrawTop, top);
        for layer in (0..=top).rev() {
            self.step(Kernel::DrawHidden, layer);
            self.step(Kernel::FinishHidden, layer);
            if planted!(HiddenBeforeConcentration) {
                self.draw_concentration(layer);
            }
        }
        self.recorder.submit();
        self.memory.check_faults()
    }

    fn pass_counts_up(&mut self, layer: usize) -> Result<(), GpuError> {
        if !planted!(AllocationSkipped) {
            self.step(Kernel::Allocate, layer);
        }
        if layer == 0 && self.model.noise {
            self.draw_noise()?;
        }
        if self.memory.layout.layers[layer].learned != 0 {
            if !planted!(WeightsBeforeEta) {
                self.draw_eta(layer)?;
            }
            self.step(Kernel::DrawWeights, layer);
            self.step(Kernel::NormaliseWeights, layer);
            if planted!(WeightsBeforeEta) {
                self.draw_eta(layer)?;
            }
        }
        self.step(Kernel::DrawTables, layer);
        self.step(Kernel::WeighEvidence, layer);
        Ok(())
    }

    /// Below the top of a PGBN, no concentration is shared.
    fn draw_concentration(&mut self, layer: usize) {
        if self.model.family != Family::Pgbn || layer + 1 == self.memory.layout.layers.len() {
            self.step(Kernel::DrawConcentration, layer);
        }
    }

    fn step(&mut self, kernel: Kernel, layer: usize) {
        self.recorder.run(kernel, layer, &mut self.stream);
    }
}
