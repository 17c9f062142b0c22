//! A network's posterior, layer by layer, with learned components matched across chains.

use mbn_consensus::ChainComponents;
use mbn_data::{Block, Matrix};
use mbn_diagnostics::{Summariser, Summary};
use mbn_inference::{Alignment, EXPOSURES, PARAMETERS, Posterior, Verdict};
use ndarray::Array2;

use crate::names;

/// Smaller shares of r are not watched.
const WATCHED_R: f64 = 0.001;

/// The layers of a posterior. Another model's has no learned ones.
pub struct Layers<'a> {
    pub(crate) posterior: &'a Posterior<'a>,
    pub(crate) block: &'a Block,
    pub(crate) widths: &'a [usize],
    /// By layer and chain: the chain's own label for each common one.
    pub(crate) orders: Vec<Vec<Vec<usize>>>,
}

impl<'a> Layers<'a> {
    /// With the labels as far as the posterior has matched them.
    pub fn new(posterior: &'a Posterior<'a>) -> Self {
        let order = |(layer, &width): (usize, &usize)| {
            let matched = posterior.alignment().get(&names::weights(layer)).cloned();
            matched.unwrap_or_else(|| vec![(0..width).collect(); posterior.chains()])
        };
        let (block, widths) = (&posterior.data().blocks()[0], posterior.widths());
        Self { posterior, block, widths, orders: widths.iter().enumerate().map(order).collect() }
    }

    /// The layers whose weights are learned, from 0 at the bottom.
    pub fn learned(&self) -> impl Iterator<Item = usize> + use<'a> {
        let posterior = self.posterior;
        (0..self.widths.len()).filter(|&layer| posterior.sum(&names::weights(layer), 0).is_some())
    }

    /// For each chain, the mean weights of each learned layer from the bottom, in that chain's own labels.
    pub fn weights_by_chain(&self) -> Vec<Vec<Array2<f64>>> {
        let mean = |sums: &Matrix| &sums.view() / self.posterior.draws() as f64;
        let of = |chain| self.learned().filter_map(|layer| self.weight_sums(layer, chain)).map(mean).collect();
        (0..self.posterior.chains()).map(of).collect()
    }

    fn weight_sums(&self, layer: usize, chain: usize) -> Option<&'a Matrix> {
        self.posterior.sum(&names::weights(layer), chain)
    }

    pub(crate) fn top(&self) -> usize {
        self.widths.len() - 1
    }

    /// Matches components across chains, layer by layer from the bottom.
    pub(crate) fn align(mut self) -> Alignment {
        let mut alignment = Alignment::new();
        for layer in self.learned() {
            self.orders[layer] = mbn_consensus::align(&self.chain_components(layer));
            alignment.insert(names::weights(layer), self.orders[layer].clone());
            alignment.extend((layer == 0).then(|| (EXPOSURES.into(), self.orders[0].clone())));
        }
        let parameters = |chain: usize| {
            let mut order = Vec::from_iter(0..self.posterior.label_free());
            for layer in [self.top()].into_iter().chain(self.learned()) {
                let start = order.len();
                order.extend(self.orders[layer][chain].iter().map(|own| start + own));
            }
            order
        };
        alignment.insert(PARAMETERS.into(), (0..self.posterior.chains()).map(parameters).collect());
        alignment
    }

    /// A chain's own label for the common `unit` below `layer`.
    pub(crate) fn own_unit(&self, layer: usize, chain: usize, unit: usize) -> usize {
        layer.checked_sub(1).map_or(unit, |below| self.orders[below][chain][unit])
    }

    pub(crate) fn units_below(&self, layer: usize) -> Vec<String> {
        names::units_below(self.block, layer, self.widths[layer.saturating_sub(1)])
    }

    /// Each chain's mean weights of a learned layer, in its own labels, over the common units below.
    pub(crate) fn chain_components(&self, layer: usize) -> Vec<ChainComponents> {
        let draws = self.posterior.draws() as f64;
        let components = (0..self.posterior.chains()).filter_map(|chain| {
            let sums = self.weight_sums(layer, chain)?;
            let mean = |(component, unit)| sums.row(component)[self.own_unit(layer, chain, unit)] / draws;
            let loading = |component| self.loadings(layer, chain, component).iter().sum::<f64>() / draws;
            Some(ChainComponents {
                weights: Array2::from_shape_fn((sums.height(), sums.width()), mean),
                loadings: (0..sums.height()).map(loading).collect(),
            })
        });
        components.collect()
    }

    /// The columns of r among the parameters.
    pub(crate) fn r_columns(&self) -> std::ops::Range<usize> {
        self.posterior.label_free()..self.posterior.label_free() + self.widths[self.top()]
    }

    /// The draws of r of a top-layer component, by the chain's own label.
    fn r(&self, chain: usize, component: usize) -> &'a [f64] {
        self.posterior.own_parameter(chain, self.r_columns().start + component)
    }

    /// The draws of the loading of a component, by the chain's own label.
    pub(crate) fn loadings(&self, layer: usize, chain: usize, component: usize) -> &'a [f64] {
        let before: usize = self.learned().take_while(|&lower| lower < layer).map(|lower| self.widths[lower]).sum();
        self.posterior.own_parameter(chain, self.r_columns().end + before + component)
    }

    /// The mean share of r of a top-layer component, by the chain's own label.
    pub(crate) fn share_of_r(&self, chain: usize, component: usize) -> f64 {
        let all = (0..self.widths[self.top()]).flat_map(|other| self.r(chain, other));
        self.r(chain, component).iter().sum::<f64>() / all.sum::<f64>()
    }

    /// The posterior of the sum of r over each chain's `twins`, given by its own labels.
    pub(crate) fn summarise_r(&self, twins: &[Vec<(usize, f64)>]) -> Summary {
        let draws = self.posterior.draws();
        let sum =
            |chain: usize, draw: usize| twins[chain].iter().fold(0.0, |sum, twin| sum + self.r(chain, twin.0)[draw]);
        let sums = Vec::from_iter((0..twins.len() * draws).map(|at| sum(at / draws, at % draws)));
        Summariser::new(twins.len(), draws).full(&sums)
    }

    /// Over a fixed top layer r has the same labels in every chain, so it can be watched.
    pub(crate) fn watch_r(&self, verdict: &mut Verdict) {
        if self.learned().any(|layer| layer == self.top()) {
            return;
        }
        let shares = self.posterior.parameter_summaries(self.r_columns());
        let smallest = WATCHED_R * shares.iter().map(|share| share.mean).sum::<f64>();
        let named = shares.iter().zip(&self.posterior.parameter_names()[self.r_columns()]);
        let watched = named
            .filter(|(share, _)| share.mean > smallest)
            .filter_map(|(share, name)| Some((share.rhat?, name.clone())));
        verdict.watch_all("shares of r above 0.001", watched.collect());
    }
}
