//! A chain as it is stored, declared apart from the live types so that no change to those reaches a file.
//!
//! A change here needs a new version of whatever holds it.

use serde::{Deserialize, Serialize};

use crate::fast::Exposure;
use crate::{Effort, LayerState, Matrix, ModelError, Search, State};

/// The state and the tuning.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StoredChain {
    state: StoredState,
    tuning_sweeps: u32,
    tuning: Vec<SampleTuning>,
}

/// A chain whose search has not ended.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StoredSearch {
    chain: StoredChain,
    lowest: usize,
    widths: Vec<usize>,
    sums: Vec<f64>,
    found: Vec<f64>,
    loadings: Vec<f64>,
}

/// The state alone.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StoredState {
    layers: Vec<Layer>,
    top: Vec<f64>,
    top_tables: Vec<u64>,
    noise: Option<f64>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Layer {
    learned: bool,
    weights: Rows,
    eta: Vec<f64>,
    hidden: Rows,
    concentration: f64,
    totals: Vec<f64>,
    rates: Vec<f64>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Rows {
    width: usize,
    values: Vec<f64>,
}

/// By column, with an entry for each first-layer component.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SampleTuning {
    moves: Vec<f32>,
    last: Vec<f32>,
    mean: Vec<f32>,
    squared_deviations: Vec<f32>,
    squared_steps: Vec<f32>,
    promise: Vec<f32>,
}

impl StoredChain {
    pub fn of(state: &State, Effort { sweeps, samples }: &Effort) -> Self {
        let tuning = samples.iter().map(|exposures| SampleTuning::of(exposures)).collect();
        Self { state: StoredState::of(state), tuning_sweeps: *sweeps, tuning }
    }

    pub fn into_live(self) -> Result<(State, Effort), ModelError> {
        let samples = self.tuning.iter().map(SampleTuning::to_live).collect::<Option<_>>();
        let effort = Effort { sweeps: self.tuning_sweeps, samples: samples.ok_or(ModelError::StateShape)? };
        Ok((self.state.into_live()?, effort))
    }
}

impl StoredSearch {
    pub fn of(chain: StoredChain, search: &Search) -> Self {
        let Search { lowest, widths, sums, found, loadings } = search.clone();
        Self { chain, lowest, widths, sums, found, loadings }
    }

    pub fn into_parts(self) -> (StoredChain, Search) {
        let Self { chain, lowest, widths, sums, found, loadings } = self;
        (chain, Search { lowest, widths, sums, found, loadings })
    }
}

impl StoredState {
    pub fn of(state: &State) -> Self {
        let rows = |matrix: &Matrix| Rows { width: matrix.width(), values: matrix.values().into() };
        let layer = |layer: &LayerState| Layer {
            learned: layer.learned,
            weights: rows(&layer.weights),
            eta: layer.eta.clone(),
            hidden: rows(&layer.hidden),
            concentration: layer.concentration,
            totals: layer.totals.clone(),
            rates: layer.rates.clone(),
        };
        let layers = state.layers.iter().map(layer).collect();
        Self { layers, top: state.top.clone(), top_tables: state.top_tables.clone(), noise: state.noise }
    }

    /// The state has at least one layer.
    pub fn into_live(self) -> Result<State, ModelError> {
        let matrix = |rows: Rows| Matrix::from_values(rows.width, &rows.values);
        let layer = |Layer { learned, weights, eta, hidden, concentration, totals, rates }| {
            Some(LayerState {
                learned,
                weights: matrix(weights)?,
                eta,
                hidden: matrix(hidden)?,
                concentration,
                totals,
                rates,
            })
        };
        let layers = self.layers.into_iter().map(layer).collect::<Option<Vec<_>>>();
        let layers = layers.filter(|layers| !layers.is_empty()).ok_or(ModelError::StateShape)?;
        Ok(State { layers, top: self.top, top_tables: self.top_tables, noise: self.noise })
    }
}

impl SampleTuning {
    fn of(exposures: &[Exposure]) -> Self {
        let column = |value: fn(&Exposure) -> f32| exposures.iter().map(value).collect();
        Self {
            moves: column(|one| one.moves),
            last: column(|one| one.last),
            mean: column(|one| one.mean),
            squared_deviations: column(|one| one.squared_deviations),
            squared_steps: column(|one| one.squared_steps),
            promise: column(|one| one.promise),
        }
    }

    fn to_live(&self) -> Option<Vec<Exposure>> {
        let exposure = |(at, &moves): (usize, &f32)| {
            Some(Exposure {
                moves,
                last: *self.last.get(at)?,
                mean: *self.mean.get(at)?,
                squared_deviations: *self.squared_deviations.get(at)?,
                squared_steps: *self.squared_steps.get(at)?,
                promise: *self.promise.get(at)?,
                ..Exposure::default()
            })
        };
        self.moves.iter().enumerate().map(exposure).collect()
    }
}
