//! Moving a state between the host's `f64` values and the device's `f32` logarithms.

use mbn_models::State;

use crate::GpuError;
use crate::layout::LayerLayout;
use crate::memory::{BatchMemory, Memory};

/// Just inside ln 1e100, the CPU's bound, and exact in `f32`.
const LN_BOUND: f32 = 230.25;

/// The twin of `storable` in `math.wgsl`. On what that returns, it undoes [`decode`] bit for bit:
/// logarithms so near 0 that an `f64` near 1 could not tell them apart are 0.
pub(crate) fn encode(value: f64) -> f32 {
    let ln_value = libm::log(value.max(f64::MIN_POSITIVE)) as f32;
    if ln_value.abs() < 1e-7 { 0.0 } else { ln_value.clamp(-LN_BOUND, LN_BOUND) }
}

pub(crate) fn decode(ln_value: f32) -> f64 {
    libm::exp(ln_value.into())
}

/// Which way values go.
#[derive(Clone, Copy, PartialEq)]
enum Direction {
    Up,
    Down,
}

impl Direction {
    fn copy(self, values: &mut [f64], words: &mut [f32]) {
        for (value, word) in values.iter_mut().zip(words) {
            match self {
                Self::Up => *word = encode(*value),
                Self::Down => *value = decode(*word),
            }
        }
    }
}

impl Memory {
    /// Sends a state for each replica. They are mutable only to share their walk with `download`.
    pub fn upload(&self, states: &mut [State]) -> Result<(), GpuError> {
        let mut words = vec![0.0; (self.layout.replicas * self.layout.sizes.globals) as usize];
        self.copy_globals(Direction::Up, states, &mut words);
        self.gpu.write(&self.globals, 0, &words);
        self.gpu.write(&self.faults, 0, &[0u32]);
        for batch in &self.batches {
            let mut words = vec![0.0; (batch.batch.load.samples * self.layout.sizes.units) as usize];
            self.copy_units(Direction::Up, batch, states, &mut words);
            self.gpu.write(&batch.units, 0, &words);
            // Submitting frees the staging memory of each batch in turn.
            self.gpu.submit(|_| ());
        }
        self.gpu.check()
    }

    /// Overwrites all that the device draws.
    pub fn download(&self, states: &mut [State]) -> Result<(), GpuError> {
        self.check_faults()?;
        let mut words = self.read_logarithms(&self.globals, self.layout.replicas * self.layout.sizes.globals)?;
        self.copy_globals(Direction::Down, states, &mut words);
        for batch in &self.batches {
            let mut words = self.read_logarithms(&batch.units, batch.batch.load.samples * self.layout.sizes.units)?;
            self.copy_units(Direction::Down, batch, states, &mut words);
        }
        let top_tables = self.read_counts(self.layout.network.top_tables, states[0].top.len())?;
        states.iter_mut().zip(top_tables).for_each(|(state, tables)| state.top_tables = tables);
        Ok(())
    }

    fn read_logarithms(&self, buffer: &wgpu::Buffer, words: u64) -> Result<Vec<f32>, GpuError> {
        let words: Vec<f32> = self.gpu.read(buffer, 0..words)?;
        let finite = words.iter().all(|word| word.is_finite());
        if finite { Ok(words) } else { Err(GpuError::WrongResult("a variable is not a finite number")) }
    }

    /// What the device only reads never comes down, so the host keeps its full precision.
    fn copy_globals(&self, direction: Direction, states: &mut [State], words: &mut [f32]) {
        let (network, up) = (self.layout.network, direction == Direction::Up);
        for (state, words) in states.iter_mut().zip(words.chunks_mut(network.replica_globals as usize)) {
            let mut copy = |values: &mut [f64], offset: u32| direction.copy(values, &mut words[offset as usize..]);
            copy(&mut state.top, network.top);
            if up {
                copy(state.noise.as_mut_slice(), network.noise);
            }
            for (layer, layout) in state.layers.iter_mut().zip(&self.layout.layers) {
                copy(std::slice::from_mut(&mut layer.concentration), layout.concentration);
                if up || layer.learned {
                    copy(layer.weights.values_mut(), layout.weights);
                }
                if up {
                    copy(&mut layer.eta, layout.eta);
                }
            }
        }
    }

    fn copy_units(&self, direction: Direction, batch: &BatchMemory, states: &mut [State], words: &mut [f32]) {
        let (samples, replica_samples) = (batch.batch.samples(), self.layout.network.replica_samples as usize);
        let rows = samples.len();
        for (row, sample) in samples.enumerate() {
            let mut copy = |values: &mut [f64], table: u32| {
                direction.copy(values, &mut words[table as usize * rows + row * values.len()..]);
            };
            let (state, sample) = (&mut states[sample / replica_samples], sample % replica_samples);
            for (layer, &LayerLayout { hidden, totals, rates, .. }) in state.layers.iter_mut().zip(&self.layout.layers)
            {
                copy(layer.hidden.row_mut(sample), hidden);
                copy(layer.totals.get_mut(sample..=sample).unwrap_or_default(), totals);
                copy(layer.rates.get_mut(sample..=sample).unwrap_or_default(), rates);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_storable_logarithm_survives_the_host() {
        let (least, most) = (1e-7f32.to_bits(), LN_BOUND.to_bits());
        let sizes = (least..most).step_by(997).chain(least..least + 10_000).chain([most]).map(f32::from_bits);
        for word in sizes.flat_map(|size| [size, -size]).chain([0.0]) {
            assert_eq!(encode(decode(word)).to_bits(), word.to_bits(), "{word}");
            assert!((1e-100..=1e100).contains(&decode(word)));
        }
    }
}
