//! Over-relaxed updates of the top layer's shapes α = c·r, with θ and the tables summed out.
//!
//! Tables say several times as much about α as the counts at them do, so α given the tables barely moves.

use libm::{exp, log};
use mbn_core_distributions::{Stream, overrelaxed_step, sum_ln_rising_of_one};

use crate::{Chain, Model, State};

impl Chain {
    /// Updates all that sets the prior of the top layer's θ, given the layer's counts by component.
    pub(crate) fn reflect_top(&mut self) {
        let layer = self.work.len() - 1;
        if self.model.is_poisson() {
            // Its rates would pin the concentration.
            self.slice_concentration(layer);
        }
        // Only the auxiliary variables that come with the tables are used: they turn Γ(c) / Γ(c + n) into a gamma law.
        self.draw_tables(layer);
        self.sum_top_tables();
        let (shape, rate) = self.evidence.iter().fold((0.0, 0.0), |sum, one| (sum.0 + one.0, sum.1 + one.1));
        let power = shape - self.state.top_tables.iter().sum::<u64>() as f64;
        let power = if planted!(AuxiliariesIgnored) { 0.0 } else { power };
        let stream = &mut self.keys.next().stream();
        for component in 0..self.state.top.len() {
            let mut used = 0;
            for counts in self.work[layer].counts.rows() {
                self.column[used] = counts[component];
                used += usize::from(counts[component] > 0);
            }
            // Without counts, α may lie below any float, where only a direct draw can follow it.
            if used == 0 {
                continue;
            }
            let (column, width) = (&self.column[..used], 3.0 / (used as f64).sqrt());
            let ln_likelihood = |shape, sum| sum_ln_rising_of_one(shape, column) + power * log(sum) - rate * sum;
            reflect_shape(&self.model, &mut self.state, component, (stream, width), ln_likelihood);
        }
        self.draw_scales(layer);
    }
}

/// An over-relaxed step on one ln α, which changes c and r. `ln_likelihood` is given α and Σα. Returns the new α.
pub(super) fn reflect_shape(
    model: &Model,
    state: &mut State,
    component: usize,
    (stream, width): (&mut Stream, f64),
    ln_likelihood: impl Fn(f64, f64) -> f64,
) -> f64 {
    let (top, prior, layer) = (&mut state.top, model.concentration_prior(), state.layers.len() - 1);
    let concentration = &mut state.layers[layer].concentration;
    top.iter_mut().for_each(|share| *share *= *concentration);
    let current = std::mem::take(&mut top[component]);
    let (own_prior, others): (f64, f64) = (model.gamma0 / top.len() as f64, top.iter().sum());
    let shape = exp(overrelaxed_step(stream, log(current), width, |ln_shape| {
        let (shape, sum) = (exp(ln_shape), others + exp(ln_shape));
        if !(1e-250..1e12).contains(&shape) {
            return f64::NEG_INFINITY;
        }
        own_prior * ln_shape + (prior.shape - model.gamma0) * log(sum) - prior.rate * sum + ln_likelihood(shape, sum)
    }));
    (top[component], *concentration) = (shape, others + shape);
    top.iter_mut().for_each(|share| *share /= *concentration);
    shape
}
