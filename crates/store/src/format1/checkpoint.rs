//! `chain-N.bin` of format 1.

use mbn_inference::Snapshot;
use serde::Deserialize;

use super::{Matrix, hurdle, network};
use crate::format2;
use crate::sealed::Cause;

#[derive(Deserialize)]
pub(crate) struct Checkpoint {
    position: (usize, u64, u64, f64),
    saved: Saved,
    recorder: Option<Recorder>,
}

#[derive(Deserialize)]
enum Saved {
    Network(network::Chain),
    Hurdle(hurdle::Chain),
}

#[derive(Deserialize)]
struct Recorder {
    predictions: Vec<f64>,
    /// For each layer; none where its weights are fixed.
    weight_sums: Vec<Option<Matrix>>,
    label_free: usize,
    /// The buffers below repeat these.
    _tables: (Files, Files, Vec<Option<Files>>),
    parameters: Buffer<f64>,
    exposures: Buffer<f32>,
    weights: Vec<Option<Buffer<f32>>>,
}

#[derive(Deserialize)]
struct Files(String, Option<String>, usize, Vec<String>, usize, usize);

#[derive(Deserialize)]
struct Buffer<T>(Files, usize, Vec<T>);

impl Checkpoint {
    pub fn migrate(self) -> Result<format2::Checkpoint<'static>, Cause> {
        let (round, sweeps_in_round, sweeps, seconds) = self.position;
        let (state, upper_widths) = match &self.saved {
            Saved::Network(chain) => (Snapshot::of(chain)?, chain.upper_widths()),
            Saved::Hurdle(chain) => (Snapshot::of(chain)?, Vec::new()),
        };
        let recorder = self.recorder.map(|recorder| recorder.migrate(upper_widths));
        Ok(format2::Checkpoint { round, sweeps_in_round, sweeps, seconds, state: state.into(), recorder })
    }
}

impl Recorder {
    fn migrate(self, upper_widths: Vec<usize>) -> format2::Recorder<'static> {
        let exposures = self.exposures.migrate();
        let sums =
            (1..).zip(self.weight_sums).filter_map(|(layer, sum)| Some((format!("weights{layer}"), sum?.migrate())));
        format2::Recorder {
            widths: [exposures.columns.len()].into_iter().chain(upper_widths).collect(),
            label_free: self.label_free,
            parameters: self.parameters.migrate(),
            tables: [exposures].into_iter().chain(self.weights.into_iter().flatten().map(Buffer::migrate)).collect(),
            sums: sums.collect(),
            predictions: vec![self.predictions].into(),
        }
    }
}

impl<T: Clone> Buffer<T> {
    fn migrate(self) -> format2::Draws<'static, T> {
        let Self(Files(name, row_name, rows, columns, draws_per_file, rows_per_group), full_files, values) = self;
        let buffered = values.into();
        format2::Draws { name, row_name, rows, columns, draws_per_file, rows_per_group, full_files, buffered }
    }
}
