//! `tumours-N.bin` of format 1.

use serde::Deserialize;

use super::{Plan, column};
use crate::format2;

#[derive(Deserialize)]
pub(crate) struct Batch {
    wanted: Option<u64>,
    seconds: f64,
    tumours: Vec<Tumour>,
}

#[derive(Deserialize)]
struct Tumour {
    estimates: Vec<Estimate>,
    pairs: Vec<(usize, usize, f64)>,
    loss: Option<f64>,
    plan: Plan,
}

#[derive(Deserialize)]
struct Estimate {
    figures: [f64; 5],
    rhat: Option<f64>,
    ess_bulk: Option<f64>,
    p_present: f64,
}

impl Batch {
    pub fn migrate(self) -> format2::Batch {
        let samples = self.tumours.into_iter().map(Tumour::migrate).collect();
        format2::Batch { wanted_draws: self.wanted, seconds: self.seconds, samples }
    }
}

impl Tumour {
    fn migrate(self) -> format2::Sample {
        let Self { estimates, pairs, loss, plan } = self;
        let figures = Vec::from_iter(estimates.iter().map(|one| one.figures));
        let [mean, sd, q025, q50, q975] = std::array::from_fn(|field| column(&figures, field));
        let (rhat, ess_bulk) = estimates.iter().map(|one| (one.rhat, one.ess_bulk)).unzip();
        let p_present = estimates.iter().map(|one| one.p_present).collect();
        let pair = |(first, second, correlation)| format2::Pair { first, second, correlation };
        let (pairs, plan) = (pairs.into_iter().map(pair).collect(), plan.migrate());
        format2::Sample {
            mean,
            sd,
            q025,
            q50,
            q975,
            rhat,
            ess_bulk,
            p_present,
            pairs,
            loss,
            block_losses: Vec::new(),
            plan,
        }
    }
}
