//! Attribution under a fixed prior, where each tumour is a small run of its own.
//!
//! A tumour's streams are keyed by its counts and it stops on its own diagnostics, so its result
//! does not depend on the file that it is in. Finished blocks of tumours are the checkpoints.

use std::ops::Range;
use std::sync::Arc;
use std::time::Instant;

use mbn_attribution::{Catalogue, Cohort};
use mbn_diagnostics::Summariser;
use mbn_models::{Chain, Effort, Key, Matrix, Sampler, Start};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{HeldPrior, Rule, confusable_pairs};
use crate::driver::{Engine, Plan, Round};
use crate::error::bad_input;
use crate::store::sealed;
use crate::summary::{Estimate, ExposureTables, Lengths, SampleSummary, Stop, Verdict, loss};
use crate::{Observer, Result, Run, Summary};

#[derive(Serialize, Deserialize)]
struct Tumour {
    summary: SampleSummary,
    loss: Option<f64>,
    plan: Plan,
}

#[derive(Serialize, Deserialize)]
struct Block {
    /// The draws that were asked for when it was sampled.
    wanted: Option<u64>,
    seconds: f64,
    tumours: Vec<Tumour>,
}

struct Alone<'a> {
    run: &'a Run,
    prior: &'a HeldPrior,
    weights: &'a Matrix,
    catalogue: Arc<Catalogue>,
}

impl Run {
    /// The caller holds every chain's lock.
    pub(crate) fn complete_alone(&self, prior: &HeldPrior, observer: &dyn Observer) -> Result<Summary> {
        let fixed = self.data.catalogue.as_ref().ok_or_else(|| bad_input("a prior needs a catalogue"))?;
        let alone = Alone {
            run: self,
            prior,
            weights: &fixed.weights,
            catalogue: Catalogue::new(&fixed.weights).map_err(bad_input)?,
        };
        let (samples, mut tables) = (self.data.samples.len(), ExposureTables::create(self, &fixed.names)?);
        let (mut losses, mut longest, mut sweeps, mut seconds) = (Vec::new(), Plan::new(&self.config), 0, 0.0);
        observer.begin("tumours", samples as u64);
        let step = (samples / 1000).max(32);
        for first in (0..samples).step_by(step) {
            let block = alone.block(first..samples.min(first + step), observer)?;
            seconds += block.seconds;
            let mut summaries = Vec::new();
            for Tumour { summary, loss, plan } in block.tumours {
                summaries.push(summary);
                losses.extend(loss);
                sweeps += plan.sweeps();
                longest = if plan.sweeps() >= longest.sweeps() { plan } else { longest };
            }
            tables.add(first, &summaries)?;
            observer.progress((first + summaries.len()) as u64);
        }
        let mut verdict = Verdict::default();
        let tables = tables.finish(&mut verdict)?;
        let stop = if !self.config.stops_by_itself() {
            Stop::Draws
        } else if verdict.converged() {
            Stop::Converged
        } else {
            Stop::Cap
        };
        self.folder.clear_results()?;
        tables.into_iter().try_for_each(|table| table.commit())?;
        crate::summary::write_parameters(self.folder(), &[], &[])?;
        let seconds_per_sweep = seconds * samples as f64 / (sweeps * self.config.chains as u64) as f64;
        let lengths = Lengths { plan: &longest, stop, seconds_per_sweep };
        self.finish(self.summarise(vec![fixed.names.len()], lengths, verdict, &losses), None, observer)
    }
}

impl Alone<'_> {
    fn block(&self, samples: Range<usize>, observer: &dyn Observer) -> Result<Block> {
        let (path, config) = (self.run.folder.checkpoint(&format!("tumours-{}", samples.start + 1)), &self.run.config);
        let (wanted, started) = (config.draws.or(config.extend_to), Instant::now());
        if let Some(block) = sealed::load::<Block>(&path, observer)?.filter(|block| block.wanted == wanted) {
            return Ok(block);
        }
        let tumours = samples
            .into_par_iter()
            .with_max_len(1)
            .map(|sample| self.tumour(sample, observer))
            .collect::<Result<_>>()?;
        let block = Block { wanted, seconds: started.elapsed().as_secs_f64(), tumours };
        sealed::save(&path, &block).map(|()| block)
    }

    fn tumour(&self, sample: usize, observer: &dyn Observer) -> Result<Tumour> {
        let (config, data) = (&self.run.config, &self.run.data);
        let ((features, counts), test) = (data.train.row(sample), data.test.as_ref().map(|test| test.select([sample])));
        let key = features.iter().zip(counts).fold(Key::new(config.seed), |key, (&feature, &count)| {
            key.child(u64::from(feature) << 32 | u64::from(count))
        });
        let start = |chain: usize| {
            Ok(Lone {
                engine: self.start(sample, key.child(chain as u64).child(0))?,
                key: key.child(chain as u64),
                sweeps: 0,
                draws: Vec::new(),
                predictions: Vec::new(),
            })
        };
        let (mut chains, mut plan) = ((0..config.chains).map(start).collect::<Result<Vec<_>>>()?, Plan::new(config));
        let (mut round, mut done) = (0, 0);
        loop {
            self.run.stop_if_interrupted(observer)?;
            done = if round == plan.rounds.len() { done } else { 0 };
            round = plan.rounds.len();
            chains
                .par_iter_mut()
                .try_for_each(|chain| chain.advance(plan.last(), done, self.weights.height(), test.as_ref()))?;
            done = plan.last().sweeps();
            let summary = self.summarise(&chains, plan.last().draws as usize);
            if plan.stop.is_none() {
                plan.go_on_or_stop(config, &Verdict::of_one(&summary));
            }
            if plan.stop.is_some() && !config.extend_to.is_some_and(|draws| plan.extend(draws)) {
                let sums = Vec::from_iter(chains.iter().map(|chain| &chain.predictions[..]));
                let loss = test.as_ref().and_then(|test| loss(test, 0, &sums, plan.last().draws as usize));
                return Ok(Tumour { summary, loss, plan });
            }
        }
    }

    fn start(&self, sample: usize, key: Key) -> Result<Engine> {
        let counts = Arc::new(self.run.data.train.select([sample]));
        match self.prior {
            HeldPrior::Hurdle(prior) => Ok(Engine::hurdle(
                Cohort::with_prior(self.catalogue.clone(), counts, prior, key).map_err(bad_input)?,
                1,
            )),
            HeldPrior::Network(globals) => {
                let (mut model, mut state) = (self.run.config.to_model(), globals.clone());
                model.noise = state.noise.is_some();
                state.layers[0].weights = self.weights.clone();
                state.draw_samples(&model, 1, Start::Flat, &mut key.stream());
                state.scale_to(&counts);
                let mut chain =
                    Chain::resume(model, counts, state, Sampler::Fast, Effort::default()).map_err(bad_input)?;
                chain.hold_globals();
                Ok(Engine::on_cpu(chain))
            }
        }
    }

    fn summarise(&self, chains: &[Lone], draws: usize) -> SampleSummary {
        let (width, mut summariser, rule) =
            (self.weights.height(), Summariser::new(chains.len(), draws), Rule::of(&self.run.config));
        let of = |signature: usize| {
            Vec::from_iter(chains.iter().flat_map(|chain| chain.draws.iter().skip(signature).step_by(width)).copied())
        };
        let columns = Vec::from_iter((0..width).map(of));
        let estimates = columns.iter().map(|draws| Estimate::new(&summariser.brief(draws), draws, rule)).collect();
        SampleSummary { estimates, pairs: confusable_pairs(columns.iter().map(Vec::as_slice)) }
    }
}

/// One chain of one tumour.
struct Lone {
    engine: Engine,
    key: Key,
    sweeps: u64,
    /// The fractions of each kept draw in turn.
    draws: Vec<f32>,
    predictions: Vec<f64>,
}

impl Lone {
    /// Runs the rest of a round, of which `done` sweeps are done.
    fn advance(&mut self, round: Round, done: u64, width: usize, test: Option<&mbn_models::Counts>) -> Result<()> {
        if done == 0 {
            self.engine.tune()?;
            self.draws.clear();
            self.predictions = vec![0.0; test.map_or(0, |test| test.cells())];
        }
        self.draws.reserve((round.draws as usize * width).saturating_sub(self.draws.len()));
        for sweep in done + 1..=round.sweeps() {
            self.engine.sweep(self.key.child(1), self.sweeps..self.sweeps + 1)?;
            self.sweeps += 1;
            if round.tunes_after(sweep) {
                self.engine.tune()?;
            } else if round.keeps_after(sweep) {
                self.draws.extend(
                    self.engine
                        .exposures(self.key.child(3).child(self.sweeps))?
                        .values()
                        .iter()
                        .map(|&share| share as f32),
                );
                test.map(|test| self.engine.add_predictions(test, &mut self.predictions)).transpose()?;
            }
        }
        Ok(())
    }
}
