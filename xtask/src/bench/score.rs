//! Scoring attributions against a known truth, as Jiang, Wu and Rozen (2025) do.

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;

use anyhow::Result;

use crate::mbn::read_columns;

/// By tumour and signature, the true mutations of the signatures that are present.
pub type Truth = BTreeMap<String, BTreeMap<String, f64>>;

/// Sums over tumours.
#[derive(Default)]
pub struct Score {
    tumours: f64,
    error: f64,
    precision: f64,
    recall: f64,
    exposures: f64,
    covered: f64,
}

impl Score {
    pub const HEADER: &str = "Combined | Error | Precision | Recall | Coverage |\n|---|---|---|---|---|---|";

    /// Adds the tumours of the attribution in `folder`.
    pub fn add(&mut self, folder: &Path, truth: &Truth) -> Result<()> {
        let rows = read_columns(&folder.join("exposures.tsv"), ["sample", "component", "count", "q025", "q975"])?;
        for rows in rows.chunk_by(|a, b| a[0] == b[0]) {
            let truth = &truth[&rows[0][0]];
            let total: f64 = truth.values().sum();
            let (mut called, mut hits, mut error) = (0.0, 0.0, total);
            for [_, signature, count, low, high] in rows {
                let (count, true_count) = (count.parse::<f64>()?, truth.get(signature).copied().unwrap_or(0.0));
                error += (count - true_count).abs() - true_count;
                called += f64::from(count > 0.0);
                hits += f64::from(count > 0.0 && true_count > 0.0);
                self.covered +=
                    f64::from(true_count > 0.0 && (low.parse()?..=high.parse()?).contains(&(true_count / total)));
            }
            self.tumours += 1.0;
            self.error += error / total;
            self.precision += if called > 0.0 { hits / called } else { 1.0 };
            self.recall += hits / truth.len() as f64;
            self.exposures += truth.len() as f64;
        }
        Ok(())
    }
}

impl fmt::Display for Score {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [error, precision, recall] = [self.error, self.precision, self.recall].map(|sum| sum / self.tumours);
        let (combined, coverage) = (1.0 - error + precision + recall, 100.0 * self.covered / self.exposures);
        write!(out, "{combined:.3} | {error:.3} | {precision:.3} | {recall:.3} | {coverage:.1} %")
    }
}
