//! The time to a given held-out perplexity, beside tomotopy.

use std::ffi::OsStr;
use std::path::Path;

use anyhow::{Context, Result};

use super::peers::TOMOTOPY;
use crate::cohort::Cohort;
use crate::mbn::Mbn;
use crate::python::Peer;

const COMPONENTS: &str = "128";
const ETA: &str = "0.05";

/// tomotopy goes on from one length to the next, so each is twice the last.
const PEER_SWEEPS: [&str; 5] = ["40", "80", "160", "320", "640"];
const OWN_SWEEPS: [u64; 5] = [20, 40, 80, 160, 320];

pub fn run(mbn: &Mbn, train: &Path, test: &Path) -> Result<()> {
    let train = Cohort::read(mbn, train)?.write(mbn, "topics-train.tsv")?;
    let test = Cohort::read(mbn, test)?.write(mbn, "topics-test.tsv")?;
    let words = [COMPONENTS, ETA].into_iter().chain(PEER_SWEEPS).map(OsStr::new);
    let arguments = Vec::from_iter([train.as_os_str(), test.as_os_str()].into_iter().chain(words));
    let printed = Peer::install(mbn, "tomotopy", TOMOTOPY)?.run("fit", &arguments)?;
    let figures = |line: &str| line.split_once(' ').and_then(|(a, b)| a.parse().ok().zip(b.parse().ok()));
    let theirs: Vec<(f64, f64)> = printed.lines().map(figures).collect::<Option<_>>().context("unexpected output")?;

    let mut ours = Vec::new();
    for sweeps in OWN_SWEEPS {
        let lengths = format!("--warmup {} --draws 10 --thin {}", sweeps / 2, sweeps / 20);
        let words = format!("fit --layers {COMPONENTS} --eta {ETA} --chains 1 --threads 1 {lengths}");
        let run = mbn.run("topics", &words, &train, &[("--test", &test)])?;
        ours.push((run.figure("seconds_per_sweep")? * sweeps as f64, run.figure("perplexity/value")?));
        eprintln!("mbn, {sweeps} sweeps: {:.1?}", ours.last());
    }
    println!(
        "| tomotopy's sweeps | Held-out perplexity | tomotopy | mbn's first run that is as good |\n|---|---|---|---|"
    );
    for (sweeps, (seconds, perplexity)) in PEER_SWEEPS.iter().zip(theirs) {
        let reached = ours.iter().find(|ours| ours.1 <= perplexity);
        let reached = reached.map_or("none".into(), |ours| format!("{:.1} s, at {:.0}", ours.0, ours.1));
        println!("| {sweeps} | {perplexity:.0} | {seconds:.1} s | {reached} |");
    }
    Ok(())
}
