//! The end of a round: judging the draws, and writing the results or planning more.

mod exposures;
mod parameters;
mod posterior;
mod verdict;
mod weights;

use mbn_diagnostics::Perplexity;
use serde::{Deserialize, Serialize};

pub(crate) use exposures::{Estimate, ExposureTables, SampleSummary};
pub(crate) use parameters::write_parameters;
pub(crate) use posterior::{Posterior, loss};
pub(crate) use verdict::{LOOSE_RHAT, Verdict};

use crate::driver::Plan;
use crate::error::At;
use crate::store::{sealed, write_whole};
use crate::{Observer, Result, Run};

/// Why sampling ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Stop {
    /// The targets for R̂ and ESS held.
    Converged,
    /// The cap on sweeps was reached.
    Cap,
    /// The requested draws were done.
    Draws,
}

/// The content of `summary.json`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Summary {
    /// The number of samples.
    pub samples: usize,
    /// The number of features.
    pub features: usize,
    /// The counts that the model was fitted to; held-out ones are not among them.
    pub total_counts: u64,
    /// The held-out counts.
    pub test_counts: u64,
    /// The components of each layer, from the bottom up, after any pruning.
    pub components: Vec<usize>,
    /// The number of chains.
    pub chains: usize,
    /// The sweeps of each chain, warm-up included.
    pub sweeps: u64,
    /// The draws kept from each chain.
    pub draws: u64,
    /// The sweeps from one kept draw to the next.
    pub thin: u64,
    /// The wall time of sampling over the sweeps of all chains.
    pub seconds_per_sweep: f64,
    /// Why sampling ended.
    pub stop: Stop,
    /// Whether the targets hold.
    pub converged: bool,
    /// The largest R̂ that the stopping rule watches; none with fewer than four draws.
    pub max_rhat: Option<f64>,
    /// The quantity that has it.
    pub worst_quantity: String,
    /// The smallest bulk ESS that the stopping rule watches.
    pub min_ess_bulk: Option<f64>,
    /// Each target that is missed, in words.
    pub faults: Vec<String>,
    /// The held-out perplexity with its 95 % bootstrap interval, if counts were held out.
    pub perplexity: Option<Perplexity>,
}

impl Summary {
    /// What to do about a run that has not converged.
    pub fn advice(&self) -> String {
        let modes = if self.max_rhat.is_some_and(|rhat| rhat > 1.2) {
            " An R-hat this large can also mean that chains sit in different modes: then lengthen --warmup, or compare them with `mbn consensus`."
        } else {
            ""
        };
        let afresh = if self.stop == Stop::Cap {
            "with a higher --max-sweeps"
        } else {
            "without --warmup and --draws, so that it stops by itself"
        };
        format!("Extend the run with `mbn resume --draws {}`, or run it again {afresh}.{modes}", 4 * self.draws.max(25))
    }
}

/// How long a run sampled.
pub(crate) struct Lengths<'a> {
    pub plan: &'a Plan,
    pub stop: Stop,
    pub seconds_per_sweep: f64,
}

impl Run {
    /// The caller holds every chain's lock.
    pub(crate) fn close_round(&self, observer: &dyn Observer) -> Result<Option<Summary>> {
        let mut plan = self.plan(observer)?;
        let ends = self.chain_ends(&plan, observer)?;
        if plan.last().draws == 0 {
            plan.add_configured(&self.config, ends.iter().map(|end| end.empty_components).min().unwrap_or(0));
            if plan.last().prune > 0 {
                observer.notice(&format!("pruning {} empty components", plan.last().prune));
            }
            return sealed::save(&self.plan_path(), &plan).map(|()| None);
        }
        let seconds_per_sweep =
            ends.iter().map(|end| end.seconds).sum::<f64>() / (plan.sweeps() * ends.len() as u64) as f64;
        let mut posterior = Posterior::new(self, &plan, ends)?;
        let mut verdict = posterior.judge_label_free();
        let would_stop = |verdict: &Verdict| {
            let mut next = plan.clone();
            if next.stop.is_none() {
                next.go_on_or_stop(&self.config, verdict);
            }
            next
        };
        // Exposures are the costly part, and cannot save a round that has already failed.
        let mut tables = Vec::new();
        if would_stop(&verdict).stop.is_some() {
            posterior.align();
            tables = posterior.exposure_tables(&mut verdict, observer)?;
        }
        plan = would_stop(&verdict);
        sealed::save(&self.plan_path(), &plan)?;
        let Some(stop) = plan.stop.filter(|_| self.config.extend_to.is_none_or(|draws| draws <= plan.last().draws))
        else {
            verdict.faults.first().inspect(|fault| observer.notice(&format!("not converged yet: {fault}")));
            return Ok(None);
        };
        self.folder.clear_results()?;
        tables.into_iter().try_for_each(|table| table.commit())?;
        posterior.write_parameters()?;
        posterior.write_weights(observer)?;
        self.write_prior(observer)?;
        let losses = Vec::from_iter(posterior.losses().into_iter().flatten());
        let summary = self.summarise(
            posterior.widths.clone(),
            Lengths { plan: &plan, stop, seconds_per_sweep },
            verdict,
            &losses,
        );
        self.finish(summary, Some(&posterior), observer).map(Some)
    }

    pub(crate) fn summarise(
        &self,
        components: Vec<usize>,
        Lengths { plan, stop, seconds_per_sweep }: Lengths<'_>,
        verdict: Verdict,
        losses: &[f64],
    ) -> Summary {
        Summary {
            samples: self.data.samples.len(),
            features: self.data.features.len(),
            total_counts: self.data.train.total(),
            test_counts: self.data.test.as_ref().map_or(0, |test| test.total()),
            components,
            chains: self.config.chains,
            sweeps: plan.sweeps(),
            draws: plan.last().draws,
            thin: plan.last().thin,
            seconds_per_sweep,
            stop,
            converged: verdict.converged(),
            max_rhat: verdict.worst.as_ref().map(|worst| worst.0),
            worst_quantity: verdict.worst.map(|worst| worst.1).unwrap_or_default(),
            min_ess_bulk: verdict.min_ess,
            faults: verdict.faults,
            perplexity: mbn_diagnostics::perplexity(losses, self.config.seed),
        }
    }

    /// Writes what is derived from the tables, and last the summary, which marks the run as finished.
    pub(crate) fn finish(
        &self,
        summary: Summary,
        posterior: Option<&Posterior<'_>>,
        observer: &dyn Observer,
    ) -> Result<Summary> {
        self.write_assignment_solution()?;
        self.render_report(&summary, posterior, observer)?;
        let json = serde_json::to_string_pretty(&summary).at("write", &self.folder.summary())?;
        write_whole(&self.folder.summary(), (json + "\n").as_bytes())?;
        Ok(summary)
    }
}
