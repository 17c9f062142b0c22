//! Beside tomotopy: a fit at the defaults, the time to a given held-out perplexity, and the time for new documents.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::peers::TOMOTOPY;
use crate::cohort::Cohort;
use crate::cpu_time::with_cpu_seconds;
use crate::mbn::Mbn;
use crate::python::Peer;

const COMPONENTS: &str = "128";

/// mbn learns its own.
const PEER_ETA: &str = "0.05";

/// tomotopy goes on from one length to the next, so each is twice the last.
const PEER_SWEEPS: [&str; 4] = ["40", "80", "160", "320"];
const OWN_SWEEPS: [u64; 4] = [20, 26, 40, 80];

/// tomotopy does not learn η, so at the defaults it gets a run of so many sweeps with each of these.
const ETAS_TO_TRY: [&str; 3] = ["0.01", "0.05", "0.25"];
const SWEEPS_OF_A_TRY: &str = "500";

/// The seconds and the perplexity on each line that the peer prints.
fn fit_peer(mbn: &Mbn, tables: [&Path; 2], words: &[&OsStr]) -> Result<Vec<(f64, f64)>> {
    let printed =
        Peer::install(mbn, "tomotopy", TOMOTOPY)?.run("fit", &[&tables.map(Path::as_os_str), words].concat())?;
    let figures = |line: &str| line.split_once(' ').and_then(|(a, b)| a.parse().ok().zip(b.parse().ok()));
    printed.lines().map(figures).collect::<Option<_>>().context("unexpected output")
}

pub fn at_defaults(mbn: &Mbn, folder: &Path, topics: usize) -> Result<()> {
    let copy =
        |half: &str| Cohort::read(mbn, &folder.join(format!("{half}.tsv.gz")))?.write(mbn, &format!("lda-{half}.tsv"));
    let (train, test, topics) = (copy("train")?, copy("test")?, topics.to_string());
    let (mut their_seconds, mut theirs) = (0.0, f64::INFINITY);
    for eta in ETAS_TO_TRY {
        for (seconds, perplexity) in fit_peer(mbn, [&train, &test], &[&topics, eta, SWEEPS_OF_A_TRY].map(OsStr::new))? {
            (their_seconds, theirs) = (their_seconds + seconds, theirs.min(perplexity));
        }
    }
    let words = format!("fit --layers {topics} --threads 1");
    let (run, seconds) = with_cpu_seconds(|| mbn.run("lda", &words, &train, &[("--test", &test)]))?;
    let (name, ours) = (folder.file_name().unwrap_or_default().display(), run.figure("perplexity/value")?);
    println!(
        "| Table | Topics | Held-out perplexity | tomotopy's best | Settled | CPU seconds | tomotopy's |\n|---|---|---|---|---|---|---|"
    );
    println!(
        "| {name} | {topics} | {ours:.2} | {theirs:.2} | {} | {seconds:.1} | {their_seconds:.1} |",
        run.summary["settled"]
    );
    Ok(())
}

pub fn run(mbn: &Mbn, train: &Path, test: &Path) -> Result<()> {
    let (train, test) = (Cohort::read(mbn, train)?.write(mbn, "topics-train.tsv")?, Cohort::read(mbn, test)?);
    let ([new, new_test], test) = (new_documents(mbn, &test)?, test.write(mbn, "topics-test.tsv")?);
    let words = [COMPONENTS, PEER_ETA].into_iter().chain(PEER_SWEEPS).chain(["--new"]).map(OsStr::new);
    let mut theirs =
        fit_peer(mbn, [&train, &test], &Vec::from_iter(words.chain([new.as_os_str(), new_test.as_os_str()])))?;
    let inferred = theirs.pop().context("no output")?;

    let mut ours = Vec::new();
    for sweeps in OWN_SWEEPS {
        let thin = sweeps / 20;
        let lengths = format!("--warmup {} --draws 10 --thin {thin}", sweeps - 10 * thin);
        let words = format!("fit --layers {COMPONENTS} --chains 1 --threads 1 {lengths}");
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

    let files = [("", &*new), ("--test", &new_test)];
    let predicted = mbn.run("topics-new", "predict --threads 1", &mbn.scratch("topics")?, &files)?;
    println!("\n| New documents | Seconds | Held-out perplexity |\n|---|---|---|");
    println!("| tomotopy's `infer` | {:.1} | {:.0} |", inferred.0, inferred.1);
    println!("| `mbn predict` | {:.1} | {:.0} |", predicted.seconds, predicted.figure("perplexity/value")?);
    Ok(())
}

/// Every tenth document's held-out counts, which neither model has seen, dealt in turn into two halves.
fn new_documents(mbn: &Mbn, test: &Cohort) -> Result<[PathBuf; 2]> {
    let mut first = test.every(10);
    first.samples.retain(|sample| sample.1.iter().sum::<u32>() > 1);
    let mut second = first.clone();
    for (first, second) in first.samples.iter_mut().zip(&mut second.samples) {
        let mut dealt = 0;
        for (first, second) in first.1.iter_mut().zip(&mut second.1) {
            let count = *first;
            *second = (dealt + count) / 2 - dealt / 2;
            (*first, dealt) = (count - *second, dealt + count);
        }
    }
    Ok([first.write(mbn, "topics-new.tsv")?, second.write(mbn, "topics-new-test.tsv")?])
}
