//! Refusing a configuration before any work is done.

use std::time::Duration;

use mbn_models::MOST_COMPONENTS;

use super::{Config, Task};
use crate::error::{Result, bad_input};

const MOST_SWEEPS: u64 = 1_000_000_000;

fn within(name: &str, value: Option<u64>, low: u64, high: u64) -> Result<()> {
    match value {
        Some(value) if !(low..=high).contains(&value) => {
            Err(bad_input(format!("{name} is {value}; it must be from {low} to {high}")))
        }
        _ => Ok(()),
    }
}

fn require(holds: bool, otherwise: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(bad_input(otherwise)) }
}

impl Config {
    /// Checks every value, and that they make sense together. It reads no file.
    pub fn check(&self) -> Result<()> {
        self.check_model()?;
        within("groups", Some(self.groups as u64), 1, 64)?;
        within("chains", Some(self.chains as u64), 1, 1000)?;
        within("warmup", self.warmup, 0, MOST_SWEEPS)?;
        within("draws", self.draws, 1, 1_000_000)?;
        within("extend_to", self.extend_to, 1, 1_000_000)?;
        within("thin", Some(self.thin), 1, 1_000_000)?;
        within("max_sweeps", Some(self.max_sweeps), 2 * self.thin.max(4), MOST_SWEEPS)?;
        within("threads", self.threads.map(|threads| threads as u64), 1, 4096)?;
        // TOML has no larger integer.
        within("seed", Some(self.seed), 0, i64::MAX as u64)?;
        self.checkpoint_interval()?;
        require(
            self.floor.is_none_or(|floor| (0.0..1.0).contains(&floor)),
            "floor must be a share from 0 to below 1, such as 0.01",
        )?;
        if let Some(share) = self.holdout {
            require(
                share > 0.0 && share < 1.0,
                &format!("holdout is {share}; it must be a share between 0 and 1, such as 0.5"),
            )?;
            require(self.test.is_none(), "give either test or holdout, not both")?;
        }
        let mut top_is_learned = !self.layers.is_empty();
        for (number, stage) in (1..).zip(&self.stages) {
            within(&format!("sweeps of stage {number}"), Some(stage.sweeps), 0, MOST_SWEEPS)?;
            let has_run = number > 1 && self.stages[number - 2].sweeps > 0;
            require(
                !stage.prune || top_is_learned && has_run,
                &format!("stage {number} prunes, so the stage before it must sweep a learned top layer"),
            )?;
            top_is_learned |= stage.add_layer.is_some();
        }
        Ok(())
    }

    /// Also checks the settings against the task and the model. It reads a prior, if one is named.
    pub fn check_task(&self) -> Result<()> {
        self.check()?;
        self.clone().settle(&crate::Silent).map(drop)
    }

    pub(crate) fn check_model(&self) -> Result<()> {
        self.to_model().check().map_err(bad_input)?;
        let has_catalogue = self.signatures.is_some() || self.task == Task::Attribute;
        require(
            has_catalogue || !self.layers.is_empty(),
            "the model has no layers: give --layers (such as 30,20,10), --signatures, or both",
        )?;
        let chooses = self.build.is_some() || self.exome || !self.include.is_empty() || !self.exclude.is_empty();
        require(has_catalogue || !chooses, "build, exome, include and exclude need --signatures")?;
        within("the number of layers", Some(self.learned_widths().count() as u64), 0, 32)?;
        self.learned_widths()
            .try_for_each(|width| within("a layer's width", Some(width as u64), 1, MOST_COMPONENTS as u64))
    }

    pub(crate) fn checkpoint_interval(&self) -> Result<Duration> {
        let text = &self.checkpoint_every;
        humantime::parse_duration(text)
            .map_err(|cause| bad_input(format!("checkpoint_every is `{text}`, not a time such as 60s or 5m: {cause}")))
    }
}
