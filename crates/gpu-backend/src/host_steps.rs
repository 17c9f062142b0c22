//! The two optional steps that need `f64` or 64-bit counts, and so run on the host: η and κ.

use mbn_core_distributions::{Stream, ln_rising, slice_step};
use mbn_models::{EtaStep, Family, Model};

use crate::GpuError;
use crate::sweep::Sweep;
use crate::transfer::{decode, encode};

impl Sweep<'_> {
    /// Draws η, if it is learned, given the layer's feature counts.
    pub fn draw_eta(&mut self, layer: usize) -> Result<(), GpuError> {
        let Some(prior) = self.model.learn_eta else { return Ok(()) };
        let own = self.memory.layout.layers[layer];
        self.recorder.submit();
        let counts = self.memory.read_counts(own.feature_counts, (own.components * own.features) as usize)?;
        for (replica, counts) in counts.iter().enumerate() {
            let eta = &mut self.states[replica].layers[layer].eta;
            let (step, mut shapes) = (EtaStep::new(prior, counts, eta), vec![0.0; eta.len()]);
            eta.iter_mut().enumerate().for_each(|(feature, eta)| step.seat(&mut self.stream, feature, eta));
            step.draw(&mut self.stream, eta, &mut shapes);
            self.write_globals(replica, own.eta, &self.states[replica].layers[layer].eta);
        }
        Ok(())
    }

    /// Draws κ given the noise layer's tables. The CPU sums them out, which mixes faster but needs
    /// a log likelihood that `f32` cannot hold.
    pub fn draw_noise(&mut self) -> Result<(), GpuError> {
        let network = self.memory.layout.network;
        self.recorder.submit();
        let (tables, sizes) = (self.memory.read_counts(network.noise_tables, 1)?, self.read_sample_sizes()?);
        let samples = network.replica_samples as usize;
        for (replica, tables) in tables.iter().enumerate() {
            let Some(noise) = self.states[replica].noise else { continue };
            let own = replica * samples..(replica + 1) * samples;
            let sizes = sizes.get(own.clone()).unwrap_or_default();
            let noise = redraw_noise(&mut self.stream, self.model, noise, tables[0], &self.totals[own], sizes);
            self.states[replica].noise = Some(noise);
            self.write_globals(replica, network.noise, &[noise]);
        }
        Ok(())
    }

    /// The PGBN's Σθ of each sample in the first layer; nothing for the MBN.
    fn read_sample_sizes(&self) -> Result<Vec<f64>, GpuError> {
        let (mut sizes, table) = (Vec::new(), u64::from(self.memory.layout.layers[0].totals));
        for batch in self.memory.batches.iter().filter(|_| self.model.family == Family::Pgbn) {
            let samples = batch.batch.load.samples;
            let words = self.memory.gpu.read(&batch.units, table * samples..(table + 1) * samples)?;
            sizes.extend(words.into_iter().map(decode));
        }
        Ok(sizes)
    }

    fn write_globals(&self, replica: usize, offset: u32, values: &[f64]) {
        let words: Vec<f32> = values.iter().copied().map(encode).collect();
        let start = replica as u64 * self.memory.layout.sizes.globals + u64::from(offset);
        self.memory.gpu.write(&self.memory.globals, start, &words);
    }
}

/// A slice step on ln κ, given the number of tables, the samples' `totals` and the PGBN's `sizes`.
fn redraw_noise(stream: &mut Stream, model: &Model, noise: f64, tables: u64, totals: &[u32], sizes: &[f64]) -> f64 {
    let poisson = model.family == Family::Pgbn;
    let (mean, deviation) = model.noise_prior();
    let observed = sizes.iter().zip(totals).filter(|&(_, &total)| total > 0 || !model.empty_is_missing);
    let size: f64 = observed.map(|(size, _)| size).sum();
    let totals = totals.iter().map(|&total| f64::from(total));
    let count: f64 = totals.clone().sum();
    libm::exp(slice_step(stream, libm::log(noise), 1.0, |ln_noise| {
        let (noise, distance) = (libm::exp(ln_noise), (ln_noise - mean) / deviation);
        let normaliser = if poisson {
            noise * size * libm::log1p(1.0 / noise) + count * libm::log1p(noise)
        } else {
            totals.clone().map(|total| ln_rising(noise, total)).sum()
        };
        tables as f64 * ln_noise - normaliser - 0.5 * distance * distance
    }))
}
