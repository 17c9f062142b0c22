//! What does a chain's sweeps: a belief network on the CPU or a GPU, or the hurdle model.

use std::borrow::Cow;
use std::ops::Range;

use mbn_attribution::{Catalogue, Cohort};
use mbn_models::{Chain, Counts, Effort, Key, Matrix, State};
use serde::{Deserialize, Serialize};

use super::Round;
use super::network::{Device, Network};
use crate::data::initial_layers;
use crate::error::bad_input;
use crate::{Result, Run};

pub(crate) enum Engine {
    Network(Box<Network>),
    /// With the fractions of the last kept draw.
    Hurdle(Box<Cohort>, Matrix),
}

/// What an engine goes on from.
#[derive(Serialize, Deserialize)]
pub(crate) enum Saved<'a> {
    Network { state: Cow<'a, State>, effort: Cow<'a, Effort> },
    Hurdle(Cow<'a, mbn_attribution::State>),
}

fn catalogue(run: &Run) -> Result<std::sync::Arc<Catalogue>> {
    let fixed = run.data.catalogue.as_ref().ok_or_else(|| bad_input("the hurdle model needs a catalogue"))?;
    Catalogue::new(&fixed.weights).map_err(bad_input)
}

impl Engine {
    pub fn start(run: &Run, device: &Device, key: Key) -> Result<Self> {
        let (config, counts) = (&run.config, run.data.train.clone());
        if config.is_hurdle() {
            return Cohort::start(catalogue(run)?, counts, config.groups, key)
                .map(|cohort| Self::hurdle(cohort, run.data.samples.len()))
                .map_err(bad_input);
        }
        let layers = initial_layers(config, run.data.catalogue.as_ref());
        let chain = Chain::start(config.to_model(), &layers, counts, config.start, config.sampler, key);
        Ok(Self::Network(Network::new(run, device, chain.map_err(bad_input)?)?.into()))
    }

    pub fn resume(run: &Run, device: &Device, saved: Saved<'_>) -> Result<Self> {
        let (config, counts) = (&run.config, run.data.train.clone());
        match saved {
            Saved::Hurdle(state) => Cohort::resume(catalogue(run)?, counts, state.into_owned())
                .map(|cohort| Self::hurdle(cohort, run.data.samples.len()))
                .map_err(bad_input),
            Saved::Network { state, effort } => {
                let chain =
                    Chain::resume(config.to_model(), counts, state.into_owned(), config.sampler, effort.into_owned());
                Ok(Self::Network(Network::new(run, device, chain.map_err(bad_input)?)?.into()))
            }
        }
    }

    pub fn hurdle(cohort: Cohort, tumours: usize) -> Self {
        let fractions = Matrix::filled(tumours, cohort.prevalence().len(), 0.0);
        Self::Hurdle(cohort.into(), fractions)
    }

    pub fn on_cpu(chain: Chain) -> Self {
        Self::Network(Network::on_cpu(chain).into())
    }

    pub fn saved(&mut self) -> Result<Saved<'_>> {
        match self {
            Self::Network(network) => network.chain().map(|chain| &*chain).map(|chain| Saved::Network {
                state: Cow::Borrowed(chain.state()),
                effort: Cow::Borrowed(chain.effort()),
            }),
            Self::Hurdle(cohort, _) => Ok(Saved::Hurdle(Cow::Borrowed(cohort.state()))),
        }
    }

    /// Prunes and adds a layer, if the round asks for it.
    pub fn grow(&mut self, run: &Run, device: &Device, round: Round, key: Key) -> Result<()> {
        if round.prune == 0 && round.add_layer.is_none() {
            return Ok(());
        }
        let Saved::Network { mut state, effort } = self.saved()? else { return Ok(()) };
        state.to_mut().prune(round.prune);
        if let Some(width) = round.add_layer {
            state.to_mut().add_layer(&run.config.to_model(), width, run.config.start, key).map_err(bad_input)?;
        }
        *self = Self::resume(run, device, Saved::Network { state, effort })?;
        Ok(())
    }

    pub fn sweep(&mut self, key: Key, sweeps: Range<u64>) -> Result<()> {
        for key in sweeps.map(|sweep| key.child(sweep)) {
            match self {
                Self::Network(network) => network.sweep(key)?,
                Self::Hurdle(cohort, _) => cohort.sweep(key),
            }
        }
        Ok(())
    }

    pub fn tune(&mut self) -> Result<()> {
        match self {
            Self::Network(network) => network.chain()?.tune(),
            Self::Hurdle(cohort, _) => cohort.tune(),
        }
        Ok(())
    }

    /// Each sample's fractions in the current draw.
    pub fn exposures(&mut self, key: Key) -> Result<&Matrix> {
        match self {
            Self::Network(network) => Ok(&network.chain()?.state().layers[0].hidden),
            Self::Hurdle(cohort, fractions) => {
                cohort.fractions(key, fractions);
                Ok(fractions)
            }
        }
    }

    pub fn add_predictions(&mut self, test: &Counts, sums: &mut [f64]) -> Result<()> {
        match self {
            Self::Network(network) => network.chain()?.add_predictions(test, sums),
            Self::Hurdle(cohort, _) => cohort.add_predictions(test, sums),
        }
        Ok(())
    }
}
