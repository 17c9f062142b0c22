//! Learned weights, φ, and their prior, η.

use std::slice::ChunksExact;

use mbn_core_distributions::{Stream, concentration_given_tables, dirichlet, table_count};
use rayon::prelude::*;

use crate::{Chain, EtaPrior};

impl Chain {
    /// Draws η, which integrates φ out, and then φ, given the layer's feature counts.
    pub(crate) fn draw_weights(&mut self, layer: usize) {
        if !(self.state.layers[layer].learned && self.learns_globals) {
            return;
        }
        if !planted!(WeightsBeforeEta) {
            self.draw_eta(layer);
        }
        let (work, state, key) = (&mut self.work[layer], &mut self.state.layers[layer], self.keys.next());
        self.workers.each(state.weights.par_rows_mut(), |scratch, component, weights| {
            let shapes = &mut scratch.vectors[0][..weights.len()];
            for ((shape, eta), &count) in shapes.iter_mut().zip(&state.eta).zip(work.feature_counts.row(component)) {
                *shape = eta + count as i64 as f64;
            }
            dirichlet(&mut key.child(component as u64).stream(), shapes, weights);
        });
        work.weights.refresh(&state.weights);
        if planted!(WeightsBeforeEta) {
            self.draw_eta(layer);
        }
    }

    fn draw_eta(&mut self, layer: usize) {
        let Some(prior) = self.model.learn_eta else { return };
        let (counts, eta) = (self.work[layer].feature_counts.values(), &mut self.state.layers[layer].eta);
        let (step, key) = (EtaStep::new(prior, counts, eta), self.keys.next());
        self.workers.each(eta.par_iter_mut(), |_, feature, eta| {
            step.seat(&mut key.child(feature as u64).stream(), feature, eta);
        });
        step.draw(&mut self.keys.next().stream(), eta, &mut self.workers.claim().vectors[0]);
    }
}

/// The Gibbs step for η, on either back end. Each component is a restaurant whose customers are its feature counts.
#[doc(hidden)]
pub struct EtaStep<'a> {
    prior: EtaPrior,
    /// By component and feature.
    counts: ChunksExact<'a, u64>,
    scale: f64,
}

impl<'a> EtaStep<'a> {
    pub fn new(prior: EtaPrior, counts: &'a [u64], eta: &[f64]) -> Self {
        Self { prior, counts: counts.chunks_exact(eta.len()), scale: eta.iter().sum() }
    }

    /// Puts a feature's number of tables in the place of its η.
    #[inline]
    pub fn seat(&self, stream: &mut Stream, feature: usize, eta: &mut f64) {
        *eta = self.counts.clone().map(|counts| table_count(stream, counts[feature], *eta)).sum::<u64>() as f64;
    }

    /// Once every feature is seated, puts the new η in the place of the tables. `shapes` is working space.
    pub fn draw(self, stream: &mut Stream, eta: &mut [f64], shapes: &mut [f64]) {
        let (tables, customers) = (eta.iter().sum::<f64>() as u64, self.counts.map(|counts| counts.iter().sum()));
        let scale = concentration_given_tables(stream, self.scale, self.prior.scale(eta.len()), tables, customers);
        shapes.iter_mut().zip(&*eta).for_each(|(shape, tables)| *shape = self.prior.shares + tables);
        dirichlet(stream, &shapes[..eta.len()], eta);
        eta.iter_mut().for_each(|share| *share *= scale);
    }
}
