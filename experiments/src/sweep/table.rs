//! `sweep.parquet`: a row for each job.

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use mbn_terminal::printable;
use polars::prelude::Column;

use super::log_likelihood;
use crate::experiment::{Job, Method, label};
use crate::outcome::Results;
use crate::outputs::{Outputs, PROGRAM};

/// It also prints the gist of each row.
pub fn write_table(results: &Results, outputs: &Outputs) -> Result<PathBuf> {
    let rows = results.entries.iter().map(|entry| Ok((entry.job, &entry.outcome, log_likelihood(entry)?)));
    let rows = rows.collect::<Result<Vec<_>>>()?;
    let samples = |job: &Job| job.method == Method::Sampler;
    let mut table = frame!(rows, |(job, outcome, log_likelihood)| {
        "name" => job.name.as_str(),
        "model" => job.model(),
        "layers" => format!("{:?}", job.config.layers),
        "depth" => job.config.layers.len() as u64,
        "gamma0" => samples(job).then_some(job.config.gamma0),
        "eta" => samples(job).then_some(job.config.eta),
        "seed" => job.config.seed,
        "status" => outcome.status(),
        "perplexity" => outcome.perplexity().map(|found| found.value),
        "perplexity_low" => outcome.perplexity().map(|found| found.low),
        "perplexity_high" => outcome.perplexity().map(|found| found.high),
        "left_out" => outcome.left_out(),
        "log_likelihood" => *log_likelihood,
        "converged" => outcome.summary().map(|summary| summary.converged),
        "max_rhat" => outcome.summary().and_then(|summary| summary.max_rhat),
        "min_ess_bulk" => outcome.summary().and_then(|summary| summary.min_ess_bulk),
        "components" => outcome.summary().map(|summary| format!("{:?}", summary.components)),
        "sweeps" => outcome.summary().map(|summary| summary.sweeps),
        "seconds_per_sweep" => outcome.summary().map(|summary| summary.seconds_per_sweep),
        "error" => outcome.error(),
        "subset" => job.subset(),
        "hash" => job.hash.as_str(),
        "config" => job.identity.config.to_string(),
        "data_sha256" => serde_json::json!(job.identity.sha256).to_string(),
        "sampler_version" => job.identity.sampler_version.as_str(),
        "program" => PROGRAM,
    })?;
    for key in results.experiment.axes().into_iter().rev() {
        if table.column(key).is_err() {
            table.insert_column(1, axis_column(key, &results.experiment.jobs))?;
        }
    }
    let path = outputs.table("sweep.parquet", table, &Vec::from_iter(&results.entries))?;
    for (job, outcome, _) in rows {
        let gist = if outcome.is_finished() { outcome.describe() } else { outcome.status().into() };
        // A closed pipe must not cost the plot.
        writeln!(std::io::stdout(), "{}", printable(&format!("{}\t{gist}", job.name))).ok();
    }
    Ok(path)
}

/// Numbers stay numbers; anything else is text.
fn axis_column(key: &str, jobs: &[Job]) -> Column {
    let values = || jobs.iter().map(|job| job.axis(key));
    if values().flatten().all(toml::Value::is_integer) {
        Column::new(key.into(), Vec::from_iter(values().map(|value| value?.as_integer())))
    } else if values().flatten().all(|value| super::plot::number(value).is_some()) {
        Column::new(key.into(), Vec::from_iter(values().map(|value| super::plot::number(value?))))
    } else {
        Column::new(key.into(), Vec::from_iter(values().map(|value| value.map(label))))
    }
}
