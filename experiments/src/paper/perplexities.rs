//! The tables of held-out perplexity, and of paired differences between models.

use anyhow::Result;
use mbn_diagnostics::perplexity_difference;

use super::published::Published;
use super::{ATTRIBUTION, DIGITS, MBN, NMF, NOISE, PGBN, SIGPROFILER};
use crate::outcome::{Outcome, Results};
use crate::outputs::Outputs;

/// The paper gives perplexities to one decimal.
const ROUNDING: f64 = 0.05;

const PAIRS: [(&str, &str); 13] = [
    (DIGITS[1], DIGITS[0]),
    (DIGITS[2], DIGITS[1]),
    (DIGITS[0], NMF),
    (MBN[1], MBN[0]),
    (PGBN[1], PGBN[0]),
    (MBN[0], PGBN[0]),
    (MBN[1], PGBN[1]),
    (NOISE, MBN[0]),
    (NOISE, MBN[1]),
    (MBN[0], SIGPROFILER),
    (MBN[1], SIGPROFILER),
    (ATTRIBUTION, NOISE),
    (ATTRIBUTION, SIGPROFILER),
];

pub fn write(digits: &Results, genomes: &Results, published: &Published, outputs: &Outputs) -> Result<()> {
    let mut differences = Vec::new();
    for (name, results) in [("digits", digits), ("genomes", genomes)] {
        let rows = Vec::from_iter(results.entries.iter().map(|entry| {
            let (job, outcome) = (entry.job, &entry.outcome);
            (job, outcome, outcome.perplexity(), published.figure(name, &job.name, "perplexity"))
        }));
        let table = frame!(rows, |(job, outcome, ours, theirs)| {
            "model" => job.name.as_str(),
            "status" => outcome.status(),
            "perplexity" => ours.map(|ours| ours.value),
            "low" => ours.map(|ours| ours.low),
            "high" => ours.map(|ours| ours.high),
            "left_out" => outcome.left_out(),
            "published" => theirs.map(|theirs| theirs.value),
            "published_low" => theirs.and_then(|theirs| theirs.low),
            "published_high" => theirs.and_then(|theirs| theirs.high),
            "agrees" => ours.zip(*theirs).filter(|_| job.every == 1).map(|(ours, theirs)| theirs.admits(ours.value, ROUNDING)),
            "converged" => outcome.summary().map(|summary| summary.converged),
            "max_rhat" => outcome.summary().and_then(|summary| summary.max_rhat),
            "sweeps" => outcome.summary().map(|summary| summary.sweeps),
            "note" => if let Outcome::Baseline(baseline) = outcome { Some(baseline.note.as_str()) } else { None },
        })?;
        outputs.table(&format!("tables/{name}.parquet"), table, &Vec::from_iter(&results.entries))?;

        let losses = results.entries.iter().map(|entry| Ok((entry, entry.losses()?))).collect::<Result<Vec<_>>>()?;
        let of = |name: &str| losses.iter().find(|(entry, _)| entry.job.name == name);
        for ((first, ours), (second, theirs)) in PAIRS.iter().filter_map(|pair| of(pair.0).zip(of(pair.1))) {
            let (ours, theirs): (Vec<f64>, Vec<f64>) = ours.iter().zip(theirs).filter_map(|(a, b)| a.zip(*b)).unzip();
            let rhats = [first, second].map(|entry| entry.outcome.summary().and_then(|summary| summary.max_rhat));
            let row =
                |found| (name, first.job, second.job, ours.len(), found, rhats.into_iter().flatten().reduce(f64::max));
            differences.extend(perplexity_difference(&ours, &theirs, first.job.config.seed).map(row));
        }
    }
    let table = frame!(differences, |(experiment, first, second, samples, found, max_rhat)| {
        "experiment" => *experiment,
        "model" => first.name.as_str(),
        "less" => second.name.as_str(),
        "difference" => found.value,
        "low" => found.low,
        "high" => found.high,
        "samples" => *samples as u64,
        "max_rhat" => *max_rhat,
        "subset" => first.subset(),
    })?;
    outputs.table(
        "tables/differences.parquet",
        table,
        &Vec::from_iter(digits.entries.iter().chain(&genomes.entries)),
    )?;
    Ok(())
}
