//! The global quantities: `parameters.tsv`, and what the stopping rule makes of them.

use std::path::Path;

use mbn_diagnostics::{Summariser, Summary};

use super::verdict::{LOOSE, STRICT, WATCHED_R};
use super::{Posterior, Verdict};
use crate::store::{Column, write_table};
use crate::{Observer, Result, Run, Task};

impl Posterior<'_> {
    pub fn parameter_names(&self) -> &[String] {
        &self.chains[0].parameters.columns
    }

    /// The first column of r.
    pub fn r_start(&self) -> usize {
        self.chains[0].label_free
    }

    /// The first column of a learned layer's loadings.
    fn loadings_start(&self, layer: usize) -> usize {
        let before: usize =
            self.learned_layers().take_while(|&lower| lower < layer).map(|lower| self.widths[lower]).sum();
        self.r_start() + self.widths[self.widths.len() - 1] + before
    }

    /// The draws of the loading of a component, by the chain's own label.
    pub fn loadings(&self, layer: usize, chain: usize, component: usize) -> &[f64] {
        &self.parameters[chain][self.loadings_start(layer) + component]
    }

    /// The mean share of r of a top-layer component, by the chain's own label.
    pub fn share_of_r(&self, chain: usize, component: usize) -> f64 {
        let r = &self.parameters[chain][self.r_start()..][..self.widths[self.widths.len() - 1]];
        r[component].iter().sum::<f64>() / r.iter().flatten().sum::<f64>()
    }

    /// The posterior of the sum of r over each chain's `twins`, given by its own labels.
    pub fn summarise_r(&self, twins: &[Vec<(usize, f64)>]) -> Summary {
        let sum = |chain: usize, draw: usize| {
            twins[chain].iter().fold(0.0, |sum, twin| sum + self.parameters[chain][self.r_start() + twin.0][draw])
        };
        let draws = Vec::from_iter((0..twins.len() * self.draws).map(|at| sum(at / self.draws, at % self.draws)));
        Summariser::new(twins.len(), self.draws).full(&draws)
    }

    /// The draws of a common column, chain after chain.
    pub fn parameter(&self, column: usize) -> Vec<f64> {
        let sections = [(self.r_start(), self.widths.len() - 1)]
            .into_iter()
            .chain(self.learned_layers().map(|layer| (self.loadings_start(layer), layer)));
        let section = sections.take_while(|section| section.0 <= column).last();
        let own =
            |chain: usize| section.map_or(column, |(start, layer)| start + self.orders[layer][chain][column - start]);
        self.parameters.iter().enumerate().flat_map(|(chain, columns)| &columns[own(chain)]).copied().collect()
    }

    pub fn parameter_summaries(&self, columns: std::ops::Range<usize>) -> Vec<Summary> {
        let mut summariser = Summariser::new(self.chains.len(), self.draws);
        columns.map(|column| summariser.full(&self.parameter(column))).collect()
    }

    /// The verdict on the global quantities that do not depend on labels.
    pub fn judge_label_free(&self) -> Verdict {
        let (mut verdict, names, top) = (Verdict::default(), self.parameter_names(), self.widths.len() - 1);
        // An attribution is about its exposures; the global quantities need only be roughly known.
        let target = if self.run.config.task == Task::Attribute { LOOSE } else { STRICT };
        for (name, summary) in names.iter().zip(self.parameter_summaries(0..self.r_start())) {
            verdict.watch(name, summary.rhat, summary.ess_bulk, target);
        }
        if !self.is_learned(top) && self.run.config.task == Task::Fit {
            let shares = self.parameter_summaries(self.r_start()..self.r_start() + self.widths[top]);
            let smallest = WATCHED_R * shares.iter().map(|share| share.mean).sum::<f64>();
            let watched = shares.iter().zip(&names[self.r_start()..]).filter(|(share, _)| share.mean > smallest);
            verdict.watch_all(
                "shares of r above 0.001",
                watched.filter_map(|(share, name)| Some((share.rhat?, name.clone()))).collect(),
            );
        }
        verdict
    }

    pub fn write_parameters(&self) -> Result<()> {
        write_parameters(
            self.run.folder(),
            self.parameter_names(),
            &self.parameter_summaries(0..self.parameter_names().len()),
        )
    }
}

pub(crate) fn write_parameters(folder: &Path, names: &[String], summaries: &[Summary]) -> Result<()> {
    let column = |value: fn(&Summary) -> Option<f64>| Column::double(summaries.iter().map(value));
    let columns = vec![
        ("name", Column::text(names)),
        ("mean", column(|one| Some(one.mean))),
        ("sd", column(|one| Some(one.sd))),
        ("hdi_3", column(|one| Some(one.hdi_3))),
        ("hdi_97", column(|one| Some(one.hdi_97))),
        ("mcse_mean", column(|one| one.mcse_mean)),
        ("mcse_sd", column(|one| one.mcse_sd)),
        ("ess_bulk", column(|one| one.ess_bulk)),
        ("ess_tail", column(|one| one.ess_tail)),
        ("rhat", column(|one| one.rhat)),
    ];
    write_table(folder, "parameters", columns)
}

impl Run {
    /// Each global quantity of a finished run, with its draws by chain. Labels are matched.
    pub fn parameter_draws(&self, observer: &dyn Observer) -> Result<Vec<(String, Vec<Vec<f64>>)>> {
        self.in_pool(|| {
            let posterior = self.posterior(observer)?;
            let by_chain = |column| posterior.parameter(column).chunks(posterior.draws).map(<[f64]>::to_vec).collect();
            Ok(posterior
                .parameter_names()
                .iter()
                .enumerate()
                .map(|(column, name)| (name.clone(), by_chain(column)))
                .collect())
        })
    }
}
