//! The kept draws of all chains, with learned components matched across them.

use std::ops::Range;

use mbn_consensus::ChainComponents;
use mbn_diagnostics::{Brief, Summariser};
use mbn_models::{Counts, Matrix};
use ndarray::Array2;
use rayon::prelude::*;

use crate::driver::{Checkpoint, Plan, Recorded, Saved};
use crate::error::bad_input;
use crate::store::{DrawFiles, sealed};
use crate::{Observer, Result, Run};

/// Draws are summarised in pieces of at most about this many values.
const VALUES_AT_ONCE: usize = 16_000_000;

/// A chain at the end of a round.
pub(crate) struct ChainEnd {
    pub empty_components: usize,
    pub seconds: f64,
    widths: Vec<usize>,
    recorded: Option<Recorded>,
}

pub(crate) struct Posterior<'a> {
    pub run: &'a Run,
    /// Kept from each chain.
    pub draws: usize,
    /// The components of each layer.
    pub widths: Vec<usize>,
    pub chains: Vec<Recorded>,
    /// By chain and column, in each chain's own labels.
    pub(super) parameters: Vec<Vec<Vec<f64>>>,
    /// By layer and chain: the chain's own label for each common one.
    pub orders: Vec<Vec<Vec<usize>>>,
}

impl Run {
    pub(crate) fn chain_ends(&self, plan: &Plan, observer: &dyn Observer) -> Result<Vec<ChainEnd>> {
        let end = |chain: usize| {
            let saved = sealed::load::<Checkpoint>(&self.folder.chain(chain), observer)?
                .filter(|saved| saved.position.is_at_end(plan));
            let saved = saved.ok_or_else(|| {
                let (number, folder) = (chain + 1, self.folder.0.display());
                bad_input(format!("chain {number} of {folder} has not finished its round; run `mbn resume` on it, with --only-chain {number} or for all chains"))
            })?;
            let (empty_components, widths) = match &saved.saved {
                Saved::Network { state, .. } => {
                    (state.empty_components(), state.layers.iter().map(|layer| layer.components()).collect())
                }
                Saved::Hurdle(_) => {
                    (0, Vec::from_iter(self.data.catalogue.as_ref().map(|catalogue| catalogue.names.len())))
                }
            };
            Ok(ChainEnd {
                empty_components,
                seconds: saved.position.seconds,
                widths,
                recorded: saved.recorder.into_owned().map(|recorder| recorder.recorded),
            })
        };
        (0..self.config.chains).into_par_iter().map(end).collect()
    }

    pub(crate) fn unfinished(&self) -> crate::RunError {
        bad_input(format!("{} has not finished; go on with `mbn resume` first", self.folder.0.display()))
    }

    /// The posterior of a finished run.
    pub(crate) fn posterior(&self, observer: &dyn Observer) -> Result<Posterior<'_>> {
        if self.data.prior.is_some() {
            return Err(bad_input(format!(
                "{} ran under a fixed prior, and so keeps no draws",
                self.folder.0.display()
            )));
        }
        if self.summary()?.is_none() {
            return Err(self.unfinished());
        }
        let plan = self.plan(observer)?;
        let mut posterior = Posterior::new(self, &plan, self.chain_ends(&plan, observer)?)?;
        posterior.align();
        Ok(posterior)
    }

    /// −Σ x ln p / n over each sample's held-out counts; none for a sample without any.
    ///
    /// The perplexity is the exponential of their mean.
    pub fn held_out_losses(&self, observer: &dyn Observer) -> Result<Vec<Option<f64>>> {
        self.in_pool(|| Ok(self.posterior(observer)?.losses()))
    }

    /// For each chain, the mean weights of each learned layer from the bottom, in that chain's own labels.
    pub fn weights_by_chain(&self, observer: &dyn Observer) -> Result<Vec<Vec<Array2<f64>>>> {
        let posterior = self.in_pool(|| self.posterior(observer))?;
        let mean = |sums: &Matrix| &sums.view() / posterior.draws as f64;
        Ok(posterior.chains.iter().map(|chain| chain.weight_sums.iter().flatten().map(mean).collect()).collect())
    }
}

impl<'a> Posterior<'a> {
    /// Each chain keeps its own labels until [`align`](Self::align).
    pub fn new(run: &'a Run, plan: &Plan, ends: Vec<ChainEnd>) -> Result<Self> {
        let (draws, widths) = (plan.last().draws as usize, ends[0].widths.clone());
        let chains: Vec<Recorded> = ends.into_iter().filter_map(|end| end.recorded).collect();
        let mut parameters = Vec::new();
        for (chain, Recorded { parameters: files, .. }) in chains.iter().enumerate() {
            let (columns, mut values) =
                (Vec::from_iter(0..files.columns.len()), vec![Vec::with_capacity(draws); files.columns.len()]);
            files.read(&run.folder.draws(chain), draws, &(0..1), &columns, |column, _, _, part: &[f64]| {
                values[column].extend(part)
            })?;
            parameters.push(values);
        }
        let orders = widths.iter().map(|&width| vec![(0..width).collect(); chains.len()]).collect();
        Ok(Self { run, draws, widths, chains, parameters, orders })
    }

    pub fn is_learned(&self, layer: usize) -> bool {
        self.chains[0].weights[layer].is_some()
    }

    pub fn learned_layers(&self) -> impl Iterator<Item = usize> {
        (0..self.widths.len()).filter(|&layer| self.is_learned(layer))
    }

    /// Matches components across chains, layer by layer from the bottom.
    pub fn align(&mut self) {
        for layer in self.learned_layers().collect::<Vec<_>>() {
            self.orders[layer] = mbn_consensus::align(&self.chain_components(layer));
        }
    }

    /// A chain's own label for the common `unit` below `layer`.
    pub fn own_unit(&self, layer: usize, chain: usize, unit: usize) -> usize {
        layer.checked_sub(1).map_or(unit, |below| self.orders[below][chain][unit])
    }

    /// Each chain's mean weights of a learned layer, in its own labels, over the common units below.
    pub fn chain_components(&self, layer: usize) -> Vec<ChainComponents> {
        let sums = self.chains.iter().filter_map(|chain| chain.weight_sums[layer].as_ref());
        let components = sums.enumerate().map(|(chain, sums)| {
            let mean = |(component, unit)| sums.row(component)[self.own_unit(layer, chain, unit)] / self.draws as f64;
            let loading = |component| self.loadings(layer, chain, component).iter().sum::<f64>() / self.draws as f64;
            ChainComponents {
                weights: Array2::from_shape_fn((sums.height(), sums.width()), mean),
                loadings: (0..sums.height()).map(loading).collect(),
            }
        });
        components.collect()
    }

    /// Reads the draws of a block's rows for some common columns of a table: for each column and
    /// row, chain after chain. `own(chain, column)` gives a chain's own column.
    pub fn read(
        &self,
        files: &DrawFiles,
        block: &Range<usize>,
        columns: Range<usize>,
        own: impl Fn(usize, usize) -> usize,
    ) -> Result<Vec<f32>> {
        let all = self.chains.len() * self.draws;
        let mut values = vec![0.0; columns.len() * block.len() * all];
        for chain in 0..self.chains.len() {
            let columns: Vec<usize> = columns.clone().map(|column| own(chain, column)).collect();
            files.read(&self.run.folder.draws(chain), self.draws, block, &columns, |place, row, first, part| {
                values[(place * block.len() + row) * all + chain * self.draws + first..][..part.len()]
                    .copy_from_slice(part);
            })?;
        }
        Ok(values)
    }

    /// Groups of `width` columns, few enough to hold all draws of `rows` rows of each.
    pub fn column_groups(&self, width: usize, rows: usize) -> impl Iterator<Item = Range<usize>> + use<> {
        let step = (VALUES_AT_ONCE / (rows * self.chains.len() * self.draws)).max(1);
        (0..width).step_by(step).map(move |start| start..width.min(start + step))
    }

    /// Summarises each quantity of what [`read`](Self::read) gave.
    pub fn briefs(&self, values: &[f32]) -> Vec<Brief> {
        self.briefs_of(self.chains.len(), values)
    }

    /// The same for quantities that only so many `chains` have.
    pub fn briefs_of(&self, chains: usize, values: &[f32]) -> Vec<Brief> {
        let draws = self.draws;
        values
            .par_chunks(chains * draws)
            .with_min_len(64)
            .map_init(|| Summariser::new(chains, draws), |summariser, draws| summariser.brief(draws))
            .collect()
    }

    pub fn losses(&self) -> Vec<Option<f64>> {
        let Some(test) = &self.run.data.test else { return Vec::new() };
        let sums = Vec::from_iter(self.chains.iter().map(|chain| &chain.predictions[..]));
        (0..test.samples()).map(|sample| loss(test, sample, &sums, self.draws)).collect()
    }
}

/// −Σ x ln p / n of a sample's test counts, with p averaged over each chain's `sums` of `draws`.
pub(crate) fn loss(test: &Counts, sample: usize, sums: &[&[f64]], draws: usize) -> Option<f64> {
    let probability = |cell: usize| sums.iter().map(|sums| sums[cell]).sum::<f64>() / (sums.len() * draws) as f64;
    let (probabilities, total) = (Vec::from_iter(test.span(sample).map(probability)), test.totals()[sample]);
    (total > 0).then(|| -mbn_core_distributions::sum_counts_ln(&probabilities, test.row(sample).1) / f64::from(total))
}
