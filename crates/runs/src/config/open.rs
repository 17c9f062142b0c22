//! The settings of a belief network that follow the data, unless they are given.

use mbn_data::Block;
use mbn_inference::Stage;
use mbn_models::{EtaPrior, Sampler, Start};
use mbn_networks::Pooling;

use crate::{Backend, Config, Task, Until};

const KEYS: [&str; 5] = ["layers", "eta", "sampler", "until", "pool"];

/// Rises whenever the same data would settle a key otherwise.
pub(super) const VERSION: u32 = 1;

/// Without `layers`, a fit starts with at most this many components, and several tables share at most that many.
const MOST_COMPONENTS: usize = 100;
const MOST_SHARED: usize = 20;

/// Where a learned η starts in a table of short samples. At 1 it outweighs their counts, and components die before it falls.
const SPARSE_ETA: f64 = 0.1;

/// The Dirichlet prior of the shares of η, which lets a feature that is common everywhere be likely in every component.
const ETA_SHARES: f64 = 2.0;

/// With fewer, another seed too often disagrees on which signatures are robust.
const SEARCHES: usize = 8;

impl Config {
    /// Lets `layers`, `eta`, `sampler`, `until` and `pool` follow the data, but for those that are given.
    ///
    /// The command, Python and TOML files all do this. A configuration that does not keeps the values in its fields.
    /// A discovery also gets its own default number of `chains`.
    pub fn leave_open(&mut self, is_given: impl Fn(&str) -> bool) {
        self.open = KEYS.into_iter().filter(|key| !is_given(key)).collect();
        if is_given("learn_eta") && !self.learn_eta {
            self.give("eta");
        }
        if self.task == Task::Discover && !is_given("chains") {
            self.chains = SEARCHES;
            self.open.push("chains");
        }
    }

    /// Holds one of those keys to the value in its field.
    pub fn give(&mut self, key: &str) {
        self.open.retain(|open| *open != key);
    }

    /// A discovery that was given no `chains` takes the four of every other run. A script that starts each by itself counts on that.
    pub fn keep_usual_chains(&mut self) {
        if self.open.contains(&"chains") && self.chains == SEARCHES {
            self.chains = Self::default().chains;
        }
    }

    /// A key whose field has been changed is given too.
    fn is_open(&self, key: &str) -> bool {
        let is_unchanged = match key {
            "layers" => self.layers.is_empty() && self.stages.is_empty(),
            "eta" => self.eta == 1.0,
            "sampler" => self.sampler == Sampler::Fast,
            "until" => self.until == Until::Converged,
            _ => self.pool == Pooling::All,
        };
        is_unchanged && self.open.contains(&key) && (self.task == Task::Fit || key == "pool")
    }

    /// Whether `layers` will be chosen. A catalogue over one table is a whole model without them.
    pub(super) fn chooses_layers(&self) -> bool {
        self.is_open("layers") && (self.signatures.is_none() || !self.blocks.is_empty())
    }

    /// Whether an open key can change the draws. It reads no file.
    pub(super) fn draws_follow_data(&self) -> bool {
        let may_learn_first = self.signatures.is_none() || !self.blocks.is_empty();
        let may_settle = self.learned_widths().next().is_some() && self.warmup.is_none() && self.draws.is_none();
        self.chooses_layers()
            || may_learn_first && (self.is_open("eta") || self.is_open("sampler"))
            || may_settle && self.is_open("until")
    }

    /// The command that began a run goes on with it, though an earlier release would have left no key open.
    pub(crate) fn keep_values_of(&mut self, stored: &Self) {
        if stored.chains == Self::default().chains {
            self.keep_usual_chains();
        }
        let values = |one: &Self| (one.eta, one.learn_eta, one.sampler, one.until, one.pool);
        if values(self) == values(stored) {
            self.open.retain(|key| *key == "layers");
        }
    }

    /// Settles every open key for these tables, and says so if it chose the layers.
    pub(crate) fn settle_open(&mut self, blocks: &[Block]) -> Option<String> {
        if self.columns.is_some() {
            self.settle_open_for_patients();
            return None;
        }
        let learned = Vec::from_iter(blocks.iter().filter(|block| block.catalogue.is_none()));
        let features = learned.iter().map(|block| block.features.len()).max();
        let are_short =
            features.is_some() && Sampler::suited_to(blocks.iter().map(|block| &*block.train)) == Sampler::Collapsed;
        if are_short && self.is_open("sampler") && self.backend == Backend::Cpu && self.start == Start::Flat {
            self.sampler = Sampler::Collapsed;
        }
        if let Some(features) = features.filter(|_| self.is_open("eta")) {
            (self.learn_eta, self.eta) = (true, if are_short { SPARSE_ETA } else { self.eta });
            if self.eta_prior == EtaPrior::default() {
                // The first layer's mean η is then exponential with mean 1.
                let prior = &mut self.eta_prior;
                (prior.shares, prior.scale_shape, prior.scale_rate) = (ETA_SHARES, Some(1.0), 1.0 / features as f64);
            }
        }
        let has_choice = features.is_some() || blocks.len() > 1;
        let notice = (self.is_open("layers") && has_choice).then(|| self.choose_layers(blocks, features));
        if self.learned_widths().next().is_some() {
            self.until = if self.is_open("until") { Until::Settled } else { self.until };
            self.pool = if self.is_open("pool") { Pooling::Robust } else { self.pool };
        }
        self.open.clear();
        notice
    }

    /// A table of patients learns how many of its types are in use, and never blends those that are not robust.
    fn settle_open_for_patients(&mut self) {
        if self.layers.is_empty() {
            self.layers.push(mbn_tabular::PatientNetwork::TYPES);
        }
        self.until = if self.is_open("until") { Until::Settled } else { self.until };
        self.pool = Pooling::Robust;
        self.open.clear();
    }

    /// `features` is the most of any block whose first layer is learned.
    fn choose_layers(&mut self, blocks: &[Block], features: Option<usize>) -> String {
        let width =
            blocks[0].train.samples().div_ceil(2).max(2).min(features.unwrap_or(MOST_SHARED)).min(MOST_COMPONENTS);
        self.layers =
            features.map(|_| width).into_iter().chain((blocks.len() > 1).then_some(width.min(MOST_SHARED))).collect();
        let (mut sweeps, mut prune) = (Stage::default(), Stage::default());
        (sweeps.sweeps, prune.prune) = (if self.sampler == Sampler::Collapsed { 100 } else { 250 }, true);
        self.stages = vec![sweeps, prune];
        format!("no --layers were given, so the fit finds how many components the data use, up to {width}")
    }
}
