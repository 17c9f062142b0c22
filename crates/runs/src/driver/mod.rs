//! The one driver: warm-up, thinning, progress, checkpoints and interruption.
//!
//! A run is a [`Plan`] of rounds. Within a round the chains are independent, so they may run in
//! one process or in many. Between rounds a merge looks at them all and plans the next.

mod engine;
mod network;
mod plan;
mod recorder;
mod relabel;
mod runner;
#[cfg(test)]
mod tests;

use std::time::{Duration, Instant};

use rayon::prelude::*;

pub(crate) use engine::{Engine, Saved};
pub(crate) use network::Device;
pub(crate) use plan::{Plan, Round};
pub(crate) use recorder::{Recorded, label_free};
pub(crate) use runner::{Checkpoint, Runner};

use crate::{Observer, Result, Run};

/// The chains meet about this often, to report progress and look for an interruption.
const TICK: Duration = Duration::from_millis(150);

impl Run {
    /// Brings `chains`, whose locks the caller holds, to the end of the plan.
    pub(crate) fn drive(&self, plan: &Plan, chains: &[usize], observer: &dyn Observer) -> Result<()> {
        let device = Device::open(&self.config)?;
        let runners = chains.par_iter().map(|&chain| Runner::load(self, plan, chain, &device, observer));
        let mut runners = runners.collect::<Result<Vec<_>>>()?;
        let left = |runners: &[Runner]| runners.iter().map(|runner| runner.sweeps_left(plan)).sum::<u64>();
        let (sweeps, interval) = (left(&runners), self.config.checkpoint_interval()?);
        if sweeps > 0 {
            observer.begin(&plan.describe_last(), sweeps);
        }
        let (mut batch, mut saved) = (1, Instant::now());
        while runners.iter().any(|runner| !runner.is_done(plan)) && !observer.interrupted() {
            let (started, before) =
                (Instant::now(), runners.iter().map(|runner| runner.sweeps_left(plan)).collect::<Vec<_>>());
            // A failure leaves the last checkpoints, from which the same sweeps are run again.
            runners.par_iter_mut().try_for_each(|runner| runner.advance(plan, batch))?;
            let (elapsed, done) = (started.elapsed(), before.iter().sum::<u64>() - left(&runners));
            for (runner, before) in runners.iter_mut().zip(before) {
                runner.add_seconds(
                    elapsed.as_secs_f64() * (before - runner.sweeps_left(plan)) as f64 / done.max(1) as f64,
                );
            }
            batch = if elapsed < TICK.min(interval) { 2 * batch } else { batch.div_ceil(2) };
            observer.progress(sweeps - left(&runners));
            if saved.elapsed() >= interval {
                runners.par_iter_mut().try_for_each(Runner::save)?;
                saved = Instant::now();
            }
        }
        runners.par_iter_mut().try_for_each(Runner::save)?;
        self.stop_if_interrupted(observer)
    }
}
