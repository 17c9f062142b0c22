//! A belief network's chain in format 1. Written with these names, it is version 1 of `network`.

use mbn_inference::Stored;
use serde::{Deserialize, Serialize};

use super::{Matrix, column};

#[derive(Serialize, Deserialize)]
pub(super) struct Chain {
    state: State,
    tuning_sweeps: u32,
    tuning: Vec<SampleTuning>,
}

impl Stored for Chain {
    const KIND: &'static str = "network";
    const VERSION: u32 = 1;
}

impl Chain {
    pub fn upper_widths(&self) -> Vec<usize> {
        self.state.layers.iter().skip(1).map(|layer| layer.hidden.width).collect()
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct State {
    layers: Vec<Layer>,
    top: Vec<f64>,
    top_tables: Vec<u64>,
    noise: Option<f64>,
}

#[derive(Serialize, Deserialize)]
struct Layer {
    learned: bool,
    weights: Matrix,
    eta: Vec<f64>,
    hidden: Matrix,
    concentration: f64,
    totals: Vec<f64>,
    rates: Vec<f64>,
}

/// Read as a record for each component, and written by column.
#[derive(Serialize, Deserialize)]
#[serde(from = "Vec<[f32; 7]>")]
struct SampleTuning {
    moves: Vec<f32>,
    last: Vec<f32>,
    mean: Vec<f32>,
    squared_deviations: Vec<f32>,
    squared_steps: Vec<f32>,
    promise: Vec<f32>,
}

impl From<Vec<[f32; 7]>> for SampleTuning {
    fn from(records: Vec<[f32; 7]>) -> Self {
        let [moves, last, mean, squared_deviations, squared_steps, _unused, promise] =
            std::array::from_fn(|field| column(&records, field));
        Self { moves, last, mean, squared_deviations, squared_steps, promise }
    }
}
