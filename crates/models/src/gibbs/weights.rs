//! Learned weights, φ, and their prior, η.

use mbn_core_distributions::{concentration_given_tables, dirichlet, table_count};
use rayon::prelude::*;

use crate::Chain;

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

    /// Each component is a restaurant whose customers are its feature counts.
    fn draw_eta(&mut self, layer: usize) {
        let Some(prior) = self.model.learn_eta else { return };
        let (counts, eta) = (&self.work[layer].feature_counts, &mut self.state.layers[layer].eta);
        let (scale, key) = (eta.iter().sum(), self.keys.next());
        // Each η gives way to its feature's tables.
        self.workers.each(eta.par_iter_mut(), |_, feature, eta| {
            let stream = &mut key.child(feature as u64).stream();
            *eta = counts.rows().map(|counts| table_count(stream, counts[feature], *eta)).sum::<u64>() as f64;
        });
        let (stream, tables) = (&mut self.keys.next().stream(), eta.iter().sum::<f64>() as u64);
        let customers = counts.rows().map(|counts| counts.iter().sum());
        let scale = concentration_given_tables(stream, scale, prior.scale(eta.len()), tables, customers);
        let shapes = &mut self.workers.claim().vectors[0];
        shapes.iter_mut().zip(&*eta).for_each(|(shape, tables)| *shape = prior.shares + tables);
        dirichlet(stream, &shapes[..eta.len()], eta);
        eta.iter_mut().for_each(|share| *share *= scale);
    }
}
