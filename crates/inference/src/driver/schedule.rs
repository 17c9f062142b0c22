//! How many chains run, and for how long.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::{SettingError, within};

const MOST_SWEEPS: u64 = 1_000_000_000;

/// The settings of the driver. `docs/reference/configuration.md` describes each.
#[derive(Clone, Debug, PartialEq)]
pub struct Schedule {
    /// The number of chains.
    pub chains: usize,
    /// Greedy training, before warm-up.
    pub stages: Vec<Stage>,
    /// Sweeps before the first kept draw. With neither this nor `draws`, the fit stops by itself.
    pub warmup: Option<u64>,
    /// Draws kept from each chain.
    pub draws: Option<u64>,
    /// Sweeps from one kept draw to the next.
    pub thin: u64,
    /// The cap on each chain's sweeps, after the stages, in a fit that stops by itself.
    pub max_sweeps: u64,
    /// Once such a fit has stopped, go on to this many draws.
    pub extend_to: Option<u64>,
    /// The seed of all randomness.
    pub seed: u64,
    /// The time between checkpoints.
    pub checkpoint_every: Duration,
}

/// One stage of greedy layer-wise training: prune, then add a layer, then sweep.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Stage {
    /// Drop as many top-layer components as are empty in the chain with the fewest empty ones.
    pub prune: bool,
    /// Add a learned layer of this many components on top.
    pub add_layer: Option<usize>,
    /// Sweeps to run, none of which is kept.
    pub sweeps: u64,
}

/// A model's choice of lengths, for a schedule that names only one or neither.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lengths {
    /// Sweeps of warm-up.
    pub warmup: u64,
    /// Draws from each chain.
    pub draws: u64,
}

impl Default for Lengths {
    fn default() -> Self {
        Self { warmup: 250, draws: 250 }
    }
}

impl Default for Schedule {
    fn default() -> Self {
        Self {
            chains: 4,
            stages: Vec::new(),
            warmup: None,
            draws: None,
            thin: 1,
            max_sweeps: 10_000,
            extend_to: None,
            seed: 1,
            checkpoint_every: Duration::from_secs(60),
        }
    }
}

impl Schedule {
    /// Whether the fit goes on until it converges.
    pub fn stops_by_itself(&self) -> bool {
        self.warmup.is_none() && self.draws.is_none()
    }

    /// Checks that every number is in range.
    pub fn check(&self) -> Result<(), SettingError> {
        let ranges = [
            ("chains", Some(self.chains as u64), 1..=1000),
            ("warmup", self.warmup, 0..=MOST_SWEEPS),
            ("draws", self.draws, 1..=1_000_000),
            ("extend_to", self.extend_to, 1..=1_000_000),
            ("thin", Some(self.thin), 1..=1_000_000),
            ("max_sweeps", Some(self.max_sweeps), self.thin.max(4).saturating_mul(2)..=MOST_SWEEPS),
        ];
        ranges.into_iter().try_for_each(|(setting, value, range)| within(setting, setting, value, range))?;
        (1..).zip(&self.stages).try_for_each(|(number, stage)| {
            within("stage", &format!("sweeps of stage {number}"), Some(stage.sweeps), 0..=MOST_SWEEPS)
        })
    }
}
