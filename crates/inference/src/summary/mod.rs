//! From kept draws to summaries and a verdict.

mod agreement;
mod blocks;
mod deciding;
mod exposures;
mod layers;
mod pairs;
mod parameters;
mod patients;
mod posterior;
mod searches;
mod settling;
mod sums;
mod traces;
mod verdict;

use mbn_diagnostics::Perplexity;
use serde::{Deserialize, Serialize};

pub use agreement::{Agreement, Matching, Shape};
pub use blocks::BlockSummary;
pub use deciding::Deciding;
pub use exposures::{Estimate, SampleSummary, share_columns};
pub(crate) use exposures::{ExposureTables, PairDraws};
pub use layers::{COMPONENTS, UPPER_EXPOSURES, highest, learned_component, shares_table, upper_share_columns};
pub use pairs::Pair;
pub(crate) use parameters::write_parameters;
pub use patients::{PatientSummary, Structure};
pub use posterior::{Alignment, Posterior};
pub use searches::SearchSummary;
pub use settling::{LayerSummary, Settling};
pub(crate) use verdict::SampleVerdicts;
pub use verdict::{LOOSE, LOOSE_RHAT, STRICT, Target, Verdict};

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
    /// The chains agreed on their predictions, which had ceased to change.
    Settled,
    /// Their predictions had ceased to change, but differed.
    Stuck,
}

/// How a fit went: the content of `summary.json`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Summary {
    /// The number of samples.
    pub samples: usize,
    /// The number of features.
    pub features: usize,
    /// The counts that the model was fitted to; held-out ones are not among them.
    pub total_counts: u64,
    /// The held-out counts, and the held-out cells of a table of patients.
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
    /// Whether the chains agree on their predictions, and more sweeps would not change them. Without a `settling`, it is
    /// `converged`.
    #[serde(default)]
    pub settled: bool,
    /// The largest R̂ that the stopping rule watches, but for the one exposure in a thousand that may miss; none with fewer than
    /// four draws.
    pub max_rhat: Option<f64>,
    /// The quantity that has it.
    pub worst_quantity: String,
    /// The smallest bulk ESS that the stopping rule watches.
    pub min_ess_bulk: Option<f64>,
    /// The figures that a reader needs of the verdict. An earlier release kept none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub deciding: Option<Deciding>,
    /// Each target that is missed, in words.
    pub faults: Vec<String>,
    /// The held-out perplexity with its 95 % bootstrap interval, if counts were held out.
    pub perplexity: Option<Perplexity>,
    /// Each block of features, if there are several.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub blocks: Vec<BlockSummary>,
    /// How the predictions were judged, in a fit with learned layers.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub settling: Option<Settling>,
    /// Each of those layers.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub learned_layers: Vec<LayerSummary>,
    /// The table of patients, if one was fitted.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub patients: Option<PatientSummary>,
    /// How far the searches of a discovery agree.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub searches: Option<SearchSummary>,
}

impl Summary {
    /// What to do about a run that has not converged.
    pub fn advice(&self) -> String {
        if let Some(advice) = self.advice_without_sweeps() {
            return advice.into();
        }
        let modes = if self.settling.is_none() && self.max_rhat.is_some_and(|rhat| rhat > 1.2) {
            " An R-hat this large can also mean that chains sit in different modes: then lengthen --warmup, or compare them with `mbn consensus`."
        } else {
            ""
        };
        let afresh = if self.stop == Stop::Cap {
            "with a higher --max-sweeps"
        } else {
            "without --warmup and --draws, so that it stops by itself"
        };
        let missing = self.settling.as_ref().and_then(|settling| settling.missing_sweeps).unwrap_or(0);
        let draws = (4 * self.draws.max(25)).max(self.draws + missing.div_ceil(self.thin.max(1)));
        format!("Extend the run with `mbn resume --draws {draws} DIR`, or run it again {afresh}.{modes}")
    }
}
