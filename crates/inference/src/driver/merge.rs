//! The end of a round: judging the draws, and writing the results or planning more.

use rayon::prelude::*;

use super::{Driver, Plan};
use crate::summary::{ExposureTables, PairDraws, write_parameters};
use crate::{
    BlockSummary, CONCLUSION, Error, Fit, Observer, Posterior, Recorder, Result, Settling, Stop, Summary, TableWriter,
    Verdict,
};

/// A chain at the end of a round.
pub(super) struct ChainEnd {
    empty_components: usize,
    seconds: f64,
    recorder: Option<Recorder>,
}

/// How sampling ended.
pub(super) struct Ending {
    pub plan: Plan,
    pub stop: Stop,
    pub verdict: Verdict,
    pub settling: Option<Settling>,
    pub seconds_per_sweep: f64,
}

impl<'a> Driver<'a> {
    /// Looks at all chains once each has finished the current round. It either writes the result
    /// tables, or plans another round and returns `None`.
    pub fn merge(&self, observer: &dyn Observer) -> Result<Option<Fit<'a>>> {
        self.require_shared_chains()?;
        if let Some(concluded) = self.concluded(observer)? {
            return concluded.merge(observer);
        }
        let closed = self.close_round(observer, |posterior, verdict| {
            let names = posterior.components();
            let mut tables = ExposureTables::create(self.model, self.data, self.store, names, Some(posterior))?;
            let take = |first, summaries: Vec<_>| tables.add(first, &summaries);
            posterior.summarise_samples(self.model.calls(), PairDraws::Thinned, observer, take)?;
            tables.finish(verdict)
        })?;
        let Some((ending, posterior, tables)) = closed else { return Ok(None) };
        self.write_results(tables, Some(&posterior), observer)?;
        let losses = Vec::from_iter(posterior.losses().into_iter().flatten());
        let by_block = Vec::from_iter((0..self.data.samples().len()).map(|sample| posterior.block_losses(sample)));
        let mut summary = self.summarise(posterior.widths().into(), ending, &losses, &by_block);
        self.model.add_to_summary(self.store, &mut summary)?;
        summary.patients = self.model.summarise_patients(&posterior);
        Ok(Some(self.fit(summary, Some(posterior))))
    }

    /// Applies the stopping rule, and saves the plan that follows from it.
    ///
    /// `judge_samples` adds the exposures to the verdict. They are the costly part, and cannot save
    /// a round that has already failed, so it is called only if the fit would stop without them, or could
    /// learn from them where to work harder.
    pub(super) fn close_round<T>(
        &self,
        observer: &dyn Observer,
        judge_samples: impl FnOnce(&Posterior<'a>, &mut Verdict) -> Result<T>,
    ) -> Result<Option<(Ending, Posterior<'a>, T)>> {
        let (mut plan, lengths) = (self.plan(observer)?, self.model.default_lengths());
        let ends = self.chain_ends(&plan, observer)?;
        if plan.last().draws == 0 {
            if let Some(search) = self.model.searching() {
                let state = |chain| {
                    self.store
                        .checkpoint(chain, observer)?
                        .map(|own| own.state)
                        .ok_or(Error::Unfinished { chain: chain + 1 })
                };
                let states = (0..ends.len()).map(state).collect::<Result<Vec<_>>>()?;
                self.store.keep(CONCLUSION, &search.conclude(self.data, &states)?)?;
            }
            let empty = ends.iter().map(|end| end.empty_components).min().unwrap_or(0);
            plan.add_scheduled(&self.schedule, lengths, empty);
            if plan.last().prune > 0 {
                observer.notice(&format!("pruning {} empty components", plan.last().prune));
            }
            return self.store.save_plan(&plan).map(|()| None);
        }
        let seconds: f64 = ends.iter().map(|end| end.seconds).sum();
        let seconds_per_sweep = seconds / (plan.sweeps() * ends.len() as u64) as f64;
        let mut posterior = self.posterior(&plan, ends)?;
        let mut verdict = self.model.judge(&posterior);
        let settling = self.model.judge_predictions(&posterior, plan.sweeps(), plan.last().thin);
        let deciding = settling.as_ref().filter(|_| self.model.stops_once_settled() && self.schedule.stops_by_itself());
        let tunes_by_sample = self.model.tunes_by_sample();
        let next_plan = |verdict: &Verdict| {
            let mut next = plan.clone();
            match deciding.filter(|_| !verdict.converged()) {
                _ if next.stop.is_some() => {}
                Some(settling) => next.go_on_until_settled(&self.schedule, lengths, settling),
                None if tunes_by_sample && next.repeat_for_slow_samples(&self.schedule, lengths, verdict) => {}
                None => next.go_on_or_stop(&self.schedule, lengths, self.model.most_extension(), verdict),
            }
            next
        };
        let mut samples = None;
        if tunes_by_sample || next_plan(&verdict).stop.is_some() {
            posterior.align(self.model)?;
            samples = Some(judge_samples(&posterior, &mut verdict)?);
        }
        let (rounds, plan) = (plan.rounds.len(), next_plan(&verdict));
        // This comes before the plan is saved, as a merge that is cut short is done again.
        if tunes_by_sample && plan.rounds.len() > rounds {
            self.work_harder_on(&verdict.slow_exposures, observer)?;
        }
        self.store.save_plan(&plan)?;
        let stop = plan.stop.filter(|_| self.schedule.extend_to.is_none_or(|draws| draws <= plan.last().draws));
        let Some((stop, samples)) = stop.zip(samples) else {
            let (goal, faults) =
                deciding.map_or(("converged", &verdict.faults), |settling| ("settled", &settling.faults));
            faults.first().inspect(|fault| observer.notice(&format!("not {goal} yet: {fault}")));
            return Ok(None);
        };
        // Chains that meet the strict targets share one mode.
        let settling = settling.map(|settling| if verdict.converged() { Settling::default() } else { settling });
        Ok(Some((Ending { plan, stop, verdict, settling, seconds_per_sweep }, posterior, samples)))
    }

    /// Tells each chain through its checkpoint, as it may go on in another process.
    fn work_harder_on(&self, exposures: &[(usize, usize)], observer: &dyn Observer) -> Result<()> {
        (0..self.schedule.chains).try_for_each(|chain| {
            let mut saved = self.store.checkpoint(chain, observer)?.ok_or(Error::Unfinished { chain: chain + 1 })?;
            let mut kernel = self.model.resume(self.data, &saved.state).map_err(|error| error.in_chain(chain))?;
            kernel.work_harder_on(exposures);
            saved.state = kernel.snapshot()?;
            self.store.save_checkpoint(chain, &saved)
        })
    }

    pub(super) fn chain_ends(&self, plan: &Plan, observer: &dyn Observer) -> Result<Vec<ChainEnd>> {
        let end = |chain: usize| {
            let saved = self.store.checkpoint(chain, observer)?.filter(|saved| saved.position.is_at_end(plan));
            let saved = saved.ok_or(Error::Unfinished { chain: chain + 1 })?;
            let empty = (plan.last().draws == 0).then(|| self.model.empty_components(&saved.state));
            Ok(ChainEnd {
                empty_components: empty.transpose().map_err(|error| error.in_chain(chain))?.unwrap_or(0),
                seconds: saved.position.seconds,
                recorder: saved.recorder.map(Recorder::without_buffered_draws),
            })
        };
        (0..self.schedule.chains).into_par_iter().map(end).collect()
    }

    pub(super) fn posterior(&self, plan: &Plan, ends: Vec<ChainEnd>) -> Result<Posterior<'a>> {
        let recorders = (1..).zip(ends).map(|(chain, end)| end.recorder.ok_or(Error::Unfinished { chain }));
        Posterior::new(self.data, self.store, plan.last().draws as usize, recorders.collect::<Result<_>>()?)
    }

    /// Puts the tables about samples, and all others, in the place of any earlier results.
    pub(super) fn write_results(
        &self,
        tables: Vec<Box<dyn TableWriter + 'a>>,
        posterior: Option<&Posterior>,
        observer: &dyn Observer,
    ) -> Result<()> {
        self.store.clear_results()?;
        tables.into_iter().try_for_each(|table| table.commit())?;
        write_parameters(self.store, posterior)?;
        self.model.write_tables(self.data, posterior, self.store, observer)
    }

    /// `by_block` has each sample's [`Posterior::block_losses`].
    pub(super) fn summarise(
        &self,
        components: Vec<usize>,
        ending: Ending,
        losses: &[f64],
        by_block: &[Vec<Option<f64>>],
    ) -> Summary {
        let Ending { plan, stop, verdict, settling, seconds_per_sweep } = ending;
        Summary {
            samples: self.data.samples().len(),
            features: self.data.blocks().iter().map(|block| block.features.len()).sum(),
            total_counts: self.data.train_total(),
            test_counts: self.data.test_total(),
            components,
            chains: self.schedule.chains,
            sweeps: plan.sweeps(),
            draws: plan.last().draws,
            thin: plan.last().thin,
            seconds_per_sweep,
            stop,
            converged: verdict.converged(),
            settled: settling.as_ref().map_or(verdict.converged(), |settling| settling.faults.is_empty()),
            deciding: verdict.worst.is_some().then_some(verdict.deciding),
            max_rhat: verdict.worst.as_ref().map(|worst| worst.0),
            worst_quantity: verdict.worst.map(|worst| worst.1).unwrap_or_default(),
            min_ess_bulk: verdict.min_ess,
            faults: verdict.faults,
            perplexity: mbn_diagnostics::perplexity(losses, self.schedule.seed),
            blocks: BlockSummary::of_each(self.data, by_block, self.schedule.seed),
            settling,
            learned_layers: Vec::new(),
            patients: None,
            searches: None,
        }
    }

    pub(super) fn fit(&self, summary: Summary, posterior: Option<Posterior<'a>>) -> Fit<'a> {
        Fit { summary, posterior, model: self.model, data: self.data, store: self.store, seed: self.schedule.seed }
    }
}
