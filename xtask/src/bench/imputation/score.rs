//! How near the tables `imputed` and `survival` come to what was hidden.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;
use std::path::Path;

use anyhow::{Context, Result};

use super::table::Trial;
use crate::mbn::read_columns;

pub struct Score {
    /// The share of the squared error of each column's mean that the imputations remove. Columns are scaled by their variance.
    pub explained: f64,
    pub explained_in_new: f64,
    /// The share of the hidden numbers inside their 95 % interval, if there are intervals.
    pub coverage: Option<f64>,
    /// Harrell's C for the new patients' first censored time.
    pub concordance: Option<f64>,
}

/// By patient and column, the cells `level`, `probability`, `q025`, `q50` and `q975` of each row.
type Imputed = HashMap<(String, String), Vec<[String; 5]>>;

fn read_imputed(folder: &Path) -> Result<Imputed> {
    let (mut imputed, names) = (Imputed::new(), ["sample", "column", "level", "probability", "q025", "q50", "q975"]);
    for [patient, column, cells @ ..] in read_columns(&folder.join("imputed.tsv"), names)? {
        imputed.entry((patient, column)).or_default().push(cells);
    }
    Ok(imputed)
}

/// How a column's cells become points, among which errors are measured.
enum Encoding<'a> {
    /// A number's mid-rank among these sorted ones.
    Rank(Vec<f64>),
    /// A level's place.
    Place(&'a [String]),
    /// An indicator of each level.
    Indicators(BTreeSet<&'a String>),
}

impl<'a> Encoding<'a> {
    fn of(trial: &'a Trial, column: &String) -> Result<Self> {
        if trial.columns.real.contains(column) {
            let mut values = trial.seen(column).iter().map(|cell| cell.parse()).collect::<Result<Vec<f64>, _>>()?;
            values.sort_by(f64::total_cmp);
            return Ok(Self::Rank(values));
        }
        let indicators = || Self::Indicators(trial.whole.iter().map(|row| &row[column]).collect());
        Ok(trial.columns.ordinal.get(column).map_or_else(indicators, |levels| Self::Place(levels)))
    }

    fn point(&self, cell: &str) -> Result<Vec<f64>> {
        Ok(match self {
            Self::Rank(values) => {
                let value: f64 = cell.parse()?;
                let ends = values.partition_point(|&own| own < value) + values.partition_point(|&own| own <= value);
                vec![ends as f64 / (2 * values.len()) as f64]
            }
            Self::Place(levels) => {
                vec![levels.iter().position(|level| level == cell).context("an unknown level")? as f64]
            }
            Self::Indicators(levels) => levels.iter().map(|level| f64::from(*level == cell)).collect(),
        })
    }

    fn mean<'c>(&self, weighted: impl Iterator<Item = (&'c String, f64)>) -> Result<Vec<f64>> {
        let mut mean = Vec::new();
        for (cell, weight) in weighted {
            let point = self.point(cell)?;
            mean.resize(point.len(), 0.0);
            mean.iter_mut().zip(point).for_each(|(sum, own)| *sum += weight * own);
        }
        Ok(mean)
    }

    /// A number's median, or the mean over the levels.
    fn guess(&self, rows: &[[String; 5]]) -> Result<Vec<f64>> {
        if let Self::Rank(_) = self {
            return self.point(&rows[0][3]);
        }
        let weights = rows.iter().map(|row| row[1].parse()).collect::<Result<Vec<f64>, _>>()?;
        self.mean(rows.iter().map(|row| &row[0]).zip(weights))
    }

    fn error(&self, guess: &[f64], truth: &str) -> Result<f64> {
        Ok(self.point(truth)?.iter().zip(guess).map(|(truth, guess)| (truth - guess).powi(2)).sum())
    }
}

impl Score {
    pub fn of(trial: &Trial, fitted: &Path, new: &Path) -> Result<Self> {
        let parts = [(read_imputed(fitted)?, &trial.fitted), (read_imputed(new)?, &trial.new)];
        let mut inside = Vec::new();
        for ((imputed, rows), column) in
            parts.iter().flat_map(|part| trial.columns.real.iter().map(move |own| (part, own)))
        {
            for (patient, truth) in trial.hidden(column, rows) {
                let [_, _, low, _, high] = &cell(imputed, patient, column)?[0];
                if !low.is_empty() {
                    inside.push((low.parse::<f64>()?..=high.parse()?).contains(&truth.parse()?));
                }
            }
        }
        Ok(Self {
            explained: explained(trial, &parts[0].0, parts[0].1)?,
            explained_in_new: explained(trial, &parts[1].0, parts[1].1)?,
            coverage: (!inside.is_empty())
                .then(|| inside.iter().filter(|&&own| own).count() as f64 / inside.len() as f64),
            concordance: trial
                .columns
                .censored
                .first_key_value()
                .map(|outcome| concordance(trial, new, outcome))
                .transpose()?,
        })
    }
}

fn cell<'a>(imputed: &'a Imputed, patient: &str, column: &str) -> Result<&'a [[String; 5]]> {
    let rows = imputed.get(&(patient.into(), column.into()));
    Ok(rows.with_context(|| format!("{column} of {patient} was not imputed"))?)
}

fn explained(trial: &Trial, imputed: &Imputed, rows: &Range<usize>) -> Result<f64> {
    let (mut of_imputations, mut of_means) = (0.0, 0.0);
    for column in trial.columns.imputed() {
        let (encoding, seen) = (Encoding::of(trial, column)?, trial.seen(column));
        let mean = encoding.mean(seen.iter().map(|&cell| (cell, 1.0 / seen.len() as f64)))?;
        let variance = seen.iter().map(|cell| encoding.error(&mean, cell)).sum::<Result<f64>>()? / seen.len() as f64;
        for (patient, truth) in trial.hidden(column, rows) {
            of_imputations += encoding.error(&encoding.guess(cell(imputed, patient, column)?)?, truth)? / variance;
            of_means += encoding.error(&mean, truth)? / variance;
        }
    }
    Ok(1.0 - of_imputations / of_means)
}

/// Patients are ranked by the area under their survival curve.
fn concordance(trial: &Trial, new: &Path, (time, event): (&String, &String)) -> Result<f64> {
    let mut areas = HashMap::<String, f64>::new();
    for [patient, column, probability] in read_columns(&new.join("survival.tsv"), ["sample", "column", "probability"])?
    {
        *areas.entry(patient).or_default() += if column == *time { probability.parse()? } else { 0.0 };
    }
    let mut outcomes = Vec::new();
    for row in &trial.whole[trial.new.clone()] {
        let area = areas.get(&row[&trial.columns.id]).context("a new patient has no survival curve")?;
        outcomes.push((row[time].parse::<f64>()?, row[event] == "1", *area));
    }
    let (mut pairs, mut concordant) = (0.0, 0.0);
    for earlier in outcomes.iter().filter(|own| own.1) {
        for later in outcomes.iter().filter(|own| own.0 > earlier.0) {
            pairs += 1.0;
            concordant += f64::from(earlier.2 < later.2) + 0.5 * f64::from(earlier.2 == later.2);
        }
    }
    Ok(concordant / pairs)
}
