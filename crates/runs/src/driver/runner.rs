//! One chain's way through the plan.

use std::borrow::Cow;

use mbn_models::Key;
use serde::{Deserialize, Serialize};

use super::recorder::Recorder;
use super::{Device, Engine, Plan, Round, Saved};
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
    pub saved: Saved<'a>,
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
        let saved = sealed::load::<Checkpoint>(&run.folder.chain(index), observer)?
            .filter(|saved| !saved.position.is_past(plan));
        if let Some(Checkpoint { position, saved, recorder }) = saved {
            let engine = Engine::resume(run, device, saved)?;
            // Saving again replaces a damaged latest checkpoint.
            return Ok(Self { run, device, index, position, engine, recorder: recorder.into_owned(), is_saved: false });
        }
        let engine = Engine::start(run, device, Self::key(run, index).child(0))?;
        let mut runner =
            Self { run, device, index, position: Position::default(), engine, recorder: None, is_saved: false };
        runner.enter(plan.rounds[0])?;
        runner.save()?;
        Ok(runner)
    }

    /// Its children key the start (0), the sweeps (1) , the added layers (2) and the kept draws (3).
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
                self.engine.tune()?;
            }
            if let Some(recorder) = self.recorder.as_mut().filter(|_| round.keeps_after(position.sweeps)) {
                recorder.record(
                    self.run,
                    &mut self.engine,
                    Self::key(self.run, self.index).child(3).child(position.total),
                    &draws,
                )?;
                if position.sweeps == round.sweeps() {
                    recorder.write_rest(&draws)?;
                }
            }
        }
        Ok(())
    }

    /// Begins a round. All before it is now warm-up, so the sampler may be tuned on it.
    fn enter(&mut self, round: Round) -> Result<()> {
        self.engine.tune()?;
        self.engine.grow(
            self.run,
            self.device,
            round,
            Self::key(self.run, self.index).child(2).child(self.position.round as u64),
        )?;
        self.recorder = (round.draws > 0).then(|| Recorder::new(self.run, &mut self.engine)).transpose()?;
        self.run.folder.clear_draws(self.index)
    }

    pub fn save(&mut self) -> Result<()> {
        if !self.is_saved {
            let checkpoint = Checkpoint {
                position: self.position,
                saved: self.engine.saved()?,
                recorder: Cow::Borrowed(&self.recorder),
            };
            sealed::save(&self.run.folder.chain(self.index), &checkpoint)?;
            self.is_saved = true;
        }
        Ok(())
    }
}
