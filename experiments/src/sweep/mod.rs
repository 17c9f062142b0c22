//! A sweep's outputs: one tidy table, and a plot.

mod plot;
mod table;

use anyhow::Result;

pub use plot::draw_plot;
pub use table::write_table;

use crate::frames;
use crate::outcome::Entry;

/// The posterior mean of a run's log-likelihood.
fn log_likelihood(entry: &Entry) -> Result<Option<f64>> {
    if entry.outcome.summary().is_none() {
        return Ok(None);
    }
    let parameters = frames::read(&entry.folder.join("parameters.parquet"))?;
    Ok(frames::rows(&parameters).find(|row| row.text("name") == "log_likelihood").and_then(|row| row.number("mean")))
}
