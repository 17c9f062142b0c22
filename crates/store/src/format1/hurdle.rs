//! The hurdle model's chain in format 1. Written with these names, it is version 1 of `hurdle`.

use mbn_inference::Stored;
use serde::{Deserialize, Serialize};

use super::column;

#[derive(Serialize, Deserialize)]
pub(super) struct Chain {
    groups: Vec<Group>,
    magnitudes: Vec<Normal>,
    burden: Normal,
    noise: f64,
    presence: f64,
    fixed: bool,
    tumours: Vec<Tumour>,
    tuning: Tuning,
}

impl Stored for Chain {
    const KIND: &'static str = "hurdle";
    const VERSION: u32 = 1;
}

#[derive(Serialize, Deserialize)]
pub(super) struct Prior {
    noise: f64,
    magnitudes: Vec<Normal>,
    groups: Vec<Group>,
}

#[derive(Serialize, Deserialize)]
struct Normal {
    mean: f64,
    variance: f64,
}

#[derive(Serialize, Deserialize)]
struct Group {
    share: f64,
    ln_odds: Vec<f64>,
}

#[derive(Serialize, Deserialize)]
struct Tumour {
    sample: usize,
    exposures: Vec<f64>,
    burden: f64,
    group: usize,
    typical: Vec<f64>,
    rounds: f64,
    traces: Traces,
}

/// Read as a record for each signature, and written by column.
#[derive(Serialize, Deserialize)]
#[serde(from = "Vec<[f64; 4]>")]
struct Traces {
    last: Vec<f64>,
    sum: Vec<f64>,
    squares: Vec<f64>,
    squared_steps: Vec<f64>,
}

impl From<Vec<[f64; 4]>> for Traces {
    fn from(records: Vec<[f64; 4]>) -> Self {
        let [last, sum, squares, squared_steps] = std::array::from_fn(|field| column(&records, field));
        Self { last, sum, squares, squared_steps }
    }
}

#[derive(Serialize, Deserialize)]
struct Tuning {
    noise: f64,
    magnitudes: Vec<Normal>,
    visits: Vec<f64>,
    sweeps: f64,
    sums: Vec<[f64; 3]>,
}
