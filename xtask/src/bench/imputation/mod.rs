//! Imputation and survival in real tables of patients, beside extra trees and a Cox model.

mod score;
mod table;

use std::path::{Path, PathBuf};

use anyhow::Result;

use self::score::Score;
use self::table::Trial;
use crate::cpu_time::with_cpu_seconds;
use crate::mbn::Mbn;
use crate::python::Peer;

const PEER: &[&str] = &["scikit-learn==1.7.2 lifelines==0.30.0"];

pub fn run(mbn: &Mbn, folders: &[PathBuf], seed: u64) -> Result<()> {
    let peer = Peer::install(mbn, "extra_trees", PEER)?;
    println!(
        "| Table | Explained | In new patients | Coverage | Concordance | CPU seconds |\n|---|---|---|---|---|---|"
    );
    let mut explained = [0.0; 2];
    for folder in folders {
        let (trial, columns) = (Trial::new(folder, seed)?, folder.join("columns.toml"));
        let [fitted, new] = [mbn.scratch("imputation-fitted.csv")?, mbn.scratch("imputation-new.csv")?];
        trial.write(&fitted, &new)?;
        let ([run, predicted], our_seconds) = with_cpu_seconds(|| {
            let run = mbn.run("imputation", "fit", &fitted, &[("--columns", &columns)])?.folder;
            let predicted = mbn.run("imputation-new", "predict", &run, &[("", &new)])?.folder;
            Ok([run, predicted])
        })?;
        let out = mbn.scratch("imputation-peer")?;
        let their_seconds: f64 =
            peer.run("impute", &[&columns, &fitted, &new, &out].map(|path| path.as_os_str()))?.trim().parse()?;
        let (ours, theirs) =
            (Score::of(&trial, &run, &predicted)?, Score::of(&trial, &out.join("fitted"), &out.join("new"))?);
        let beside = |ours: Option<f64>, theirs: Option<f64>| match (ours, theirs) {
            (Some(ours), Some(theirs)) => format!("{ours:.3} ({theirs:.3})"),
            (ours, _) => ours.map(|ours| format!("{ours:.3}")).unwrap_or_default(),
        };
        println!(
            "| `{}` | {} | {} | {} | {} | {our_seconds:.1} ({their_seconds:.1}) |",
            name_of(folder),
            beside(Some(ours.explained), Some(theirs.explained)),
            beside(Some(ours.explained_in_new), Some(theirs.explained_in_new)),
            beside(ours.coverage, None),
            beside(ours.concordance, theirs.concordance),
        );
        explained = [explained[0] + ours.explained, explained[1] + theirs.explained];
    }
    let [ours, theirs] = explained.map(|sum| sum / folders.len() as f64);
    println!("| Mean | {ours:.3} ({theirs:.3}) | | | | |");
    Ok(())
}

fn name_of(folder: &Path) -> String {
    folder.file_name().unwrap_or_default().to_string_lossy().into()
}
