//! `mbn discover` on cohorts whose signatures are known, by the score of Liu et al. 2023.

mod found;
pub mod recurrence;

use std::path::{Path, PathBuf};

use anyhow::Result;

use self::found::{Found, pairs, read_signatures};
use super::accuracy::by_tumour;
use crate::cpu_time::with_cpu_seconds;
use crate::mbn::Mbn;

pub fn run(mbn: &Mbn, folders: &[PathBuf], seeds: u64, flags: &str) -> Result<()> {
    println!(
        "| Cohort | Seed | Score | Precision | Recall | Cosine | Coverage | Settled | CPU seconds | Memory |\n|---|---|---|---|---|---|---|---|---|---|"
    );
    for (folder, seed) in folders.iter().flat_map(|folder| (1..=seeds).map(move |seed| (folder, seed))) {
        let words = format!("discover --seed {seed} {flags}");
        let (run, seconds) = with_cpu_seconds(|| mbn.run("discovery", &words, &folder.join("spectra.csv"), &[]))?;
        let (truth, found) = (read_signatures(&folder.join("signatures.csv"))?, Found::read(&run.folder)?);
        let pairs = pairs(&truth, &found.signatures);
        let [precision, recall] = [&found.signatures, &truth].map(|all| pairs.len() as f64 / all.names().len() as f64);
        let cosine = pairs.iter().map(|pair| pair.cosine).sum::<f64>() / pairs.len().max(1) as f64;
        let (name, score) = (folder.file_name().unwrap_or_default().display(), precision + recall + cosine);
        let (coverage, settled) = (coverage(folder, &pairs, &found)?, &run.summary["settled"]);
        println!(
            "| {name} | {seed} | {score:.3} | {precision:.3} | {recall:.3} | {cosine:.3} | {coverage} | {settled} | {seconds:.0} | {} |",
            run.memory()
        );
    }
    Ok(())
}

/// How many of the true, non-zero shares lie inside their interval, if the folder has them. One of a signature that was not
/// found does not.
fn coverage(folder: &Path, pairs: &[found::Pair], found: &Found) -> Result<String> {
    let path = folder.join("exposures.csv");
    if !path.exists() {
        return Ok(String::new());
    }
    let mut inside = Vec::new();
    for (tumour, counts) in by_tumour(&path)? {
        let total: f64 = counts.values().sum();
        inside.extend(counts.iter().map(|(signature, count)| {
            let share =
                pairs.iter().find(|pair| pair.first == *signature).and_then(|pair| found.share(&tumour, &pair.second));
            share.is_some_and(|share| (share.low..=share.high).contains(&(count / total)))
        }));
    }
    Ok(format!("{:.1} %", 100.0 * inside.iter().filter(|&&own| own).count() as f64 / inside.len() as f64))
}
