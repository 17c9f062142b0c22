//! `tumours-N.bin`.

use mbn_inference as live;
use serde::{Deserialize, Serialize};

use super::Plan;
use crate::format1;
use crate::sealed::{Cause, Sealed};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Batch {
    pub wanted_draws: Option<u64>,
    pub seconds: f64,
    pub samples: Vec<Sample>,
}

/// The lists up to `p_present` have an entry for each component.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Sample {
    pub mean: Vec<f64>,
    pub sd: Vec<f64>,
    pub q025: Vec<f64>,
    pub q50: Vec<f64>,
    pub q975: Vec<f64>,
    pub rhat: Vec<Option<f64>>,
    pub ess_bulk: Vec<Option<f64>>,
    pub p_present: Vec<f64>,
    pub pairs: Vec<Pair>,
    pub loss: Option<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub block_losses: Vec<Option<f64>>,
    pub plan: Plan,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Pair {
    pub first: usize,
    pub second: usize,
    pub correlation: f64,
}

impl Batch {
    pub fn of(live::Batch { wanted, seconds, samples }: &live::Batch) -> Self {
        Self { wanted_draws: *wanted, seconds: *seconds, samples: samples.iter().map(Sample::of).collect() }
    }
}

impl Sealed for Batch {
    type Live = live::Batch;

    fn from_format_1(payload: &[u8]) -> Result<Self, Cause> {
        format1::decode(payload).map(format1::Batch::migrate)
    }

    fn into_live(self) -> Result<live::Batch, Cause> {
        let samples = self.samples.into_iter().map(Sample::into_live).collect::<Result<_, _>>()?;
        Ok(live::Batch { wanted: self.wanted_draws, seconds: self.seconds, samples })
    }
}

impl Sample {
    fn of(live::SampleResult { summary, loss, block_losses, plan }: &live::SampleResult) -> Self {
        let column = |value: fn(&live::Estimate) -> f64| summary.estimates.iter().map(value).collect();
        let pair = |&live::Pair { components: (first, second), correlation }| Pair { first, second, correlation };
        Self {
            mean: column(|one| one.mean),
            sd: column(|one| one.sd),
            q025: column(|one| one.q025),
            q50: column(|one| one.q50),
            q975: column(|one| one.q975),
            rhat: summary.estimates.iter().map(|one| one.rhat).collect(),
            ess_bulk: summary.estimates.iter().map(|one| one.ess_bulk).collect(),
            p_present: column(|one| one.p_present),
            pairs: summary.pairs.iter().map(pair).collect(),
            loss: *loss,
            block_losses: block_losses.clone(),
            plan: Plan::of(plan),
        }
    }

    fn into_live(self) -> Result<live::SampleResult, Cause> {
        let estimate = |at: usize| {
            Some(live::Estimate {
                mean: self.mean[at],
                sd: *self.sd.get(at)?,
                q025: *self.q025.get(at)?,
                q50: *self.q50.get(at)?,
                q975: *self.q975.get(at)?,
                rhat: *self.rhat.get(at)?,
                ess_bulk: *self.ess_bulk.get(at)?,
                p_present: *self.p_present.get(at)?,
            })
        };
        let estimates = (0..self.mean.len()).map(estimate).collect::<Option<_>>().ok_or("a sample lacks estimates")?;
        let pair = |&Pair { first, second, correlation }| live::Pair { components: (first, second), correlation };
        let summary = live::SampleSummary { estimates, pairs: self.pairs.iter().map(pair).collect() };
        Ok(live::SampleResult {
            summary,
            loss: self.loss,
            block_losses: self.block_losses,
            plan: self.plan.into_live()?,
        })
    }
}
