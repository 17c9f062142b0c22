//! One chain's way through the plan.

use std::borrow::Cow;

use mbn_models::{Chain, Effort, Key, State};
use serde::{Deserialize, Serialize};

use super::engine::{Device, Engine};
use super::recorder::Recorder;
use super::{Plan, Round};
use crate::data::initial_layers;
use crate::error::bad_input;
use crate::store::sealed;
use crate::{Observer, Result, Run};

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Position {
    pub round: usize,
    /// Sweeps done in this round.
    pub sweeps: u64,
    /// Sweeps done in all, which keys the next one.
    pub total: u64,
    /// This chain's share of the wall time that they took.
    pub seconds: f64,
}

impl Position {
    /// Sweeps to the end of the plan. A chain ahead of a plan that was lost has none.
    fn sweeps_left(&self, plan: &Plan) -> u64 {
        plan.rounds.iter().skip(self.round).map(Round::sweeps).sum::<u64>().saturating_sub(self.sweeps)
    }

    pub fn is_at_end(&self, plan: &Plan) -> bool {
        self.round + 1 == plan.rounds.len() && self.sweeps == plan.last().sweeps()
    }

    fn is_past(&self, plan: &Plan) -> bool {
        plan.rounds.get(self.round).is_none_or(|round| self.sweeps > round.sweeps())
    }
}

/// All that a chain needs to go on exactly as if it had never stopped.
#[derive(Serialize, Deserialize)]
pub(crate) struct Checkpoint<'a> {
    pub position: Position,
    pub state: Cow<'a, State>,
    effort: Cow<'a, Effort>,
    pub recorder: Cow<'a, Option<Recorder>>,
}

pub(crate) struct Runner<'a> {
    run: &'a Run,
    device: &'a Device,
    index: usize,
    position: Position,
    engine: Engine,
    recorder: Option<Recorder>,
    is_saved: bool,
}

impl<'a> Runner<'a> {
    /// Takes up chain `index` from its latest sound checkpoint, or from its start.
    pub fn load(run: &'a Run, plan: &Plan, index: usize, device: &'a Device, observer: &dyn Observer) -> Result<Self> {
        let (config, counts) = (&run.config, run.data.train.clone());
        let saved = sealed::load::<Checkpoint>(&run.folder.chain(index), observer)?
            .filter(|saved| !saved.position.is_past(plan));
        if let Some(Checkpoint { position, state, effort, recorder }) = saved {
            let chain =
                Chain::resume(config.to_model(), counts, state.into_owned(), config.sampler, effort.into_owned())
                    .map_err(bad_input)?;
            let engine = Engine::new(run, device, chain)?;
            // Saving again replaces a damaged latest checkpoint.
            return Ok(Self { run, device, index, position, engine, recorder: recorder.into_owned(), is_saved: false });
        }
        let layers = initial_layers(config, run.data.catalogue.as_ref());
        let chain = Chain::start(
            config.to_model(),
            &layers,
            counts,
            config.start,
            config.sampler,
            Self::key(run, index).child(0),
        )
        .map_err(bad_input)?;
        let engine = Engine::new(run, device, chain)?;
        let mut runner =
            Self { run, device, index, position: Position::default(), engine, recorder: None, is_saved: false };
        runner.enter(plan.rounds[0])?;
        runner.save()?;
        Ok(runner)
    }

    /// Its children key the start (0), the sweeps (1) and the added layers (2).
    fn key(run: &Run, index: usize) -> Key {
        Key::new(run.config.seed).child(index as u64)
    }

    pub fn sweeps_left(&self, plan: &Plan) -> u64 {
        self.position.sweeps_left(plan)
    }

    pub fn is_done(&self, plan: &Plan) -> bool {
        self.position.is_at_end(plan)
    }

    pub fn add_seconds(&mut self, seconds: f64) {
        self.position.seconds += seconds;
    }

    /// Runs up to `sweeps` sweeps. How they are batched does not change the result.
    pub fn advance(&mut self, plan: &Plan, mut sweeps: u64) -> Result<()> {
        let draws = self.run.folder.draws(self.index);
        while sweeps > 0 && !self.is_done(plan) {
            self.is_saved = false;
            let (round, position) = (plan.rounds[self.position.round], &mut self.position);
            if position.sweeps == round.sweeps() {
                (position.round, position.sweeps) = (position.round + 1, 0);
                self.enter(plan.rounds[self.position.round])?;
                continue;
            }
            let count = sweeps.min(round.next_stop(position.sweeps) - position.sweeps);
            self.engine.sweep(Self::key(self.run, self.index).child(1), position.total..position.total + count)?;
            (position.sweeps, position.total, sweeps) =
                (position.sweeps + count, position.total + count, sweeps - count);
            if round.tunes_after(position.sweeps) {
                self.engine.chain()?.tune();
            }
            if let Some(recorder) = self.recorder.as_mut().filter(|_| round.keeps_after(position.sweeps)) {
                recorder.record(self.run, self.engine.chain()?, &draws)?;
                if position.sweeps == round.sweeps() {
                    recorder.write_rest(&draws)?;
                }
            }
        }
        Ok(())
    }

    /// Begins a round. All before it is now warm-up, so the sampler may be tuned on it.
    fn enter(&mut self, round: Round) -> Result<()> {
        let (config, chain) = (&self.run.config, self.engine.chain()?);
        chain.tune();
        if round.prune > 0 || round.add_layer.is_some() {
            let mut state = chain.state().clone();
            state.prune(round.prune);
            if let Some(width) = round.add_layer {
                let key = Self::key(self.run, self.index).child(2).child(self.position.round as u64);
                state.add_layer(&config.to_model(), width, config.start, key).map_err(bad_input)?;
            }
            let grown = Chain::resume(
                config.to_model(),
                self.run.data.train.clone(),
                state,
                config.sampler,
                chain.effort().clone(),
            );
            self.engine = Engine::new(self.run, self.device, grown.map_err(bad_input)?)?;
        }
        self.recorder =
            (round.draws > 0).then_some(self.engine.chain()?).map(|chain| Recorder::new(self.run, chain.state()));
        self.run.folder.clear_draws(self.index)
    }

    pub fn save(&mut self) -> Result<()> {
        if !self.is_saved {
            let chain = self.engine.chain()?;
            let (state, effort) = (Cow::Borrowed(chain.state()), Cow::Borrowed(chain.effort()));
            sealed::save(
                &self.run.folder.chain(self.index),
                &Checkpoint { position: self.position, state, effort, recorder: Cow::Borrowed(&self.recorder) },
            )?;
            self.is_saved = true;
        }
        Ok(())
    }
}
