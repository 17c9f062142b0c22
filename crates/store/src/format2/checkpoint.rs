//! `chain-N.bin`.

use std::borrow::Cow;
use std::collections::BTreeMap;

use mbn_inference as live;
use serde::{Deserialize, Serialize};

use super::Matrix;
use crate::format1;
use crate::sealed::{Cause, Sealed};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Checkpoint<'a> {
    pub round: usize,
    pub sweeps_in_round: u64,
    pub sweeps: u64,
    pub seconds: f64,
    pub state: Snapshot<'a>,
    pub recorder: Option<Recorder<'a>>,
}

/// A model's own stored type, with a version of its own.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Snapshot<'a> {
    kind: String,
    version: u32,
    #[serde(serialize_with = "serde_bytes::serialize", deserialize_with = "owned_bytes")]
    content: Cow<'a, [u8]>,
}

fn owned_bytes<'de, 'a, D: serde::Deserializer<'de>>(deserializer: D) -> Result<Cow<'a, [u8]>, D::Error> {
    serde_bytes::deserialize(deserializer).map(Cow::Owned)
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Recorder<'a> {
    pub widths: Vec<usize>,
    pub label_free: usize,
    pub parameters: Draws<'a, f64>,
    pub tables: Vec<Draws<'a, f32>>,
    pub sums: BTreeMap<String, Matrix<'a>>,
    pub predictions: Cow<'a, [Vec<f64>]>,
}

/// A table of draws, and those of them that do not yet fill a file.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Draws<'a, T: Clone> {
    pub name: String,
    pub row_name: Option<String>,
    pub rows: usize,
    pub columns: Vec<String>,
    pub draws_per_file: usize,
    pub rows_per_group: usize,
    pub full_files: usize,
    pub buffered: Cow<'a, [T]>,
}

impl<'a> Checkpoint<'a> {
    pub fn of(live::Checkpoint { position, state, recorder }: &'a live::Checkpoint) -> Self {
        let live::Position { round, sweeps, total, seconds } = *position;
        let (state, recorder) = (Snapshot::of(state), recorder.as_ref().map(Recorder::of));
        Self { round, sweeps_in_round: sweeps, sweeps: total, seconds, state, recorder }
    }
}

impl Sealed for Checkpoint<'_> {
    type Live = live::Checkpoint;

    fn from_format_1(payload: &[u8]) -> Result<Self, Cause> {
        format1::decode::<format1::Checkpoint>(payload)?.migrate()
    }

    fn into_live(self) -> Result<live::Checkpoint, Cause> {
        let Self { round, sweeps_in_round, sweeps, seconds, state, recorder } = self;
        Ok(live::Checkpoint {
            position: live::Position { round, sweeps: sweeps_in_round, total: sweeps, seconds },
            state: state.into_live()?,
            recorder: recorder.map(Recorder::into_live).transpose()?,
        })
    }
}

impl<'a> Snapshot<'a> {
    pub fn of(live::Snapshot { kind, version, bytes }: &'a live::Snapshot) -> Self {
        Self { kind: kind.clone(), version: *version, content: bytes.into() }
    }
}

impl From<live::Snapshot> for Snapshot<'_> {
    fn from(live::Snapshot { kind, version, bytes }: live::Snapshot) -> Self {
        Self { kind, version, content: bytes.into() }
    }
}

impl Sealed for Snapshot<'_> {
    type Live = live::Snapshot;

    fn from_format_1(_: &[u8]) -> Result<Self, Cause> {
        Err("there is no such file".into())
    }

    fn into_live(self) -> Result<live::Snapshot, Cause> {
        Ok(live::Snapshot { kind: self.kind, version: self.version, bytes: self.content.into_owned() })
    }
}

impl<'a> Recorder<'a> {
    fn of(live::Recorder { widths, label_free, parameters, tables, sums, predictions }: &'a live::Recorder) -> Self {
        Self {
            widths: widths.clone(),
            label_free: *label_free,
            parameters: Draws::of(parameters),
            tables: tables.iter().map(Draws::of).collect(),
            sums: sums.iter().map(|(name, sum)| (name.clone(), Matrix::of(sum))).collect(),
            predictions: predictions.into(),
        }
    }

    fn into_live(self) -> Result<live::Recorder, Cause> {
        if self.tables.is_empty() || self.widths.is_empty() || self.label_free > self.parameters.columns.len() {
            return Err("its record lacks the exposures or some parameters".into());
        }
        let sums = self.sums.into_iter().map(|(name, sum)| Ok((name, sum.into_live()?)));
        Ok(live::Recorder {
            widths: self.widths,
            label_free: self.label_free,
            parameters: self.parameters.into_live()?,
            tables: self.tables.into_iter().map(Draws::into_live).collect::<Result<_, _>>()?,
            sums: sums.collect::<Result<_, Cause>>()?,
            predictions: self.predictions.into_owned(),
        })
    }
}

impl<'a, T: Clone> Draws<'a, T> {
    fn of(live::DrawBuffer { table, full_chunks, values }: &'a live::DrawBuffer<T>) -> Self {
        let live::DrawTable { name, row_name, rows, columns, draws_per_chunk, rows_per_group } = table.clone();
        let (draws_per_file, full_files) = (draws_per_chunk, *full_chunks);
        Self { name, row_name, rows, columns, draws_per_file, rows_per_group, full_files, buffered: values.into() }
    }

    fn into_live(self) -> Result<live::DrawBuffer<T>, Cause> {
        let Self { name, row_name, rows, columns, draws_per_file, rows_per_group, full_files, buffered } = self;
        if draws_per_file == 0 || rows_per_group == 0 || !buffered.len().is_multiple_of(rows * columns.len()) {
            return Err(format!("the draws of `{name}` do not have their table's shape").into());
        }
        let table = live::DrawTable { name, row_name, rows, columns, draws_per_chunk: draws_per_file, rows_per_group };
        Ok(live::DrawBuffer { table, full_chunks: full_files, values: buffered.into_owned() })
    }
}
