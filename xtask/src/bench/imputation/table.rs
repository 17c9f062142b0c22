//! A table of patients, with some of its cells hidden.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;

use anyhow::{Context, Result};
use mbn_core_distributions::Stream;
use serde::Deserialize;

pub const MISSING: &str = "NA";
/// The share of the cells that are hidden.
const HIDDEN: f64 = 0.1;

/// The part of a columns file that the benchmark understands.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Columns {
    pub id: String,
    #[serde(default)]
    pub categorical: Vec<String>,
    #[serde(default)]
    pub real: Vec<String>,
    #[serde(default)]
    pub ordinal: BTreeMap<String, Vec<String>>,
    /// Each time, and the column that is 1 if it ended in the event.
    #[serde(default)]
    pub censored: BTreeMap<String, String>,
}

impl Columns {
    /// Those whose cells are hidden at random.
    pub fn imputed(&self) -> impl Iterator<Item = &String> {
        self.categorical.iter().chain(&self.real).chain(self.ordinal.keys())
    }
}

pub type Row = BTreeMap<String, String>;

pub struct Trial {
    pub columns: Columns,
    pub whole: Vec<Row>,
    /// The same rows as a model sees them.
    pub shown: Vec<Row>,
    /// A quarter of the patients, whose outcomes are hidden too.
    pub new: Range<usize>,
    pub fitted: Range<usize>,
}

impl Trial {
    pub fn new(folder: &Path, seed: u64) -> Result<Self> {
        let path = folder.join("columns.toml");
        let text = std::fs::read_to_string(&path).with_context(|| format!("cannot read {}", path.display()))?;
        let columns: Columns = toml::from_str(&text).with_context(|| format!("in {}", path.display()))?;
        let mut whole: Vec<Row> =
            csv::Reader::from_path(folder.join("table.csv"))?.deserialize().collect::<Result<_, _>>()?;
        let stream = &mut Stream::new(seed);
        stream.shuffle(&mut whole);
        let (mut shown, cut) = (whole.clone(), whole.len() / 4);
        for (at, row) in shown.iter_mut().enumerate() {
            let outcomes = columns.censored.iter().flat_map(|(time, event)| [time, event]).filter(|_| at < cut);
            for column in columns.imputed().filter(|_| stream.uniform() < HIDDEN).chain(outcomes) {
                *row.get_mut(column).with_context(|| format!("table.csv has no column {column}"))? = MISSING.into();
            }
        }
        Ok(Self { columns, new: 0..cut, fitted: cut..whole.len(), whole, shown })
    }

    pub fn write(&self, fitted: &Path, new: &Path) -> Result<()> {
        for (path, rows) in [(fitted, &self.fitted), (new, &self.new)] {
            let mut writer = csv::Writer::from_path(path)?;
            writer.write_record(self.shown[0].keys())?;
            self.shown[rows.clone()].iter().try_for_each(|row| writer.write_record(row.values()))?;
            writer.flush()?;
        }
        Ok(())
    }

    /// The patient and the true value of each hidden cell of a column.
    pub fn hidden<'a>(
        &'a self,
        column: &'a str,
        rows: &Range<usize>,
    ) -> impl Iterator<Item = (&'a String, &'a String)> {
        let hidden = rows.clone().filter(move |&at| self.whole[at][column] != self.shown[at][column]);
        hidden.map(move |at| (&self.whole[at][&self.columns.id], &self.whole[at][column]))
    }

    /// The cells of a column that a model is fitted to.
    pub fn seen(&self, column: &str) -> Vec<&String> {
        self.shown[self.fitted.clone()].iter().map(|row| &row[column]).filter(|cell| *cell != MISSING).collect()
    }
}
