//! The accuracy of `mbn attribute` at its defaults.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::score::{Score, Truth};
use crate::cohort::Cohort;
use crate::mbn::{Mbn, output, read_columns};

pub fn run(mbn: &Mbn, folders: &[PathBuf]) -> Result<()> {
    println!("| Cohort | {}", Score::HEADER);
    for folder in folders {
        println!("| {} | {} |", folder.file_name().unwrap_or_default().display(), outside(mbn, folder)?);
    }
    for mutations in [100, 2000, 50_000].into_iter().filter(|_| folders.is_empty()) {
        println!("| Multinomial, {mutations} mutations | {} |", simulated(mbn, mutations)?);
    }
    Ok(())
}

/// Tumours from the MBN's prior over the whole catalogue, which is then offered whole. A signature
/// is truly present where it made at least one mutation.
fn simulated(mbn: &Mbn, mutations: u32) -> Result<Score> {
    let (cohort, mut score) = (mbn.scratch("simulated")?, Score::default());
    for seed in 1..=2 {
        let words = format!(
            "simulate --signatures cosmic --gamma0 5 --e0 1000 --f0 500 --samples 60 --counts {mutations} --seed {seed} --overwrite --out"
        );
        output(mbn.command(&words).arg(&cohort))?;
        let mut truth = Truth::new();
        for [sample, signature, count] in
            read_columns(&cohort.join("true_exposures.tsv"), ["sample", "component", "count"])?
        {
            truth.entry(sample).or_default().extend(Some((signature, count.parse()?)).filter(|found| found.1 > 0.0));
        }
        score.add(&mbn.run("accuracy", "attribute", &cohort.join("counts.tsv"), &[])?.folder, &truth)?;
    }
    Ok(score)
}

/// The non-zero cells of a CSV table with a row for each signature and a column for each tumour.
pub fn by_tumour(path: &Path) -> Result<Truth> {
    let (mut reader, mut cells) = (csv::Reader::from_path(path)?, Truth::new());
    let tumours = reader.headers()?.clone();
    for record in reader.records() {
        let record = record?;
        for (tumour, cell) in tumours.iter().zip(&record).skip(1) {
            cells
                .entry(tumour.into())
                .or_default()
                .extend(Some((record[0].to_owned(), cell.parse()?)).filter(|found| found.1 > 0.0));
        }
    }
    Ok(cells)
}

/// One run for each group of tumours that share a cancer type and a list of allowed signatures.
fn outside(mbn: &Mbn, folder: &Path) -> Result<Score> {
    let (spectra, truth) = (Cohort::read(mbn, &folder.join("spectra.csv"))?, by_tumour(&folder.join("truth.csv"))?);
    let mut groups: BTreeMap<(String, String), Vec<String>> = BTreeMap::new();
    for (tumour, allowed) in by_tumour(&folder.join("allowed.csv"))? {
        let kind = tumour.split("::").next().unwrap_or_default().to_owned();
        groups.entry((kind, Vec::from_iter(allowed.into_keys()).join(","))).or_default().push(tumour);
    }
    let mut score = Score::default();
    for ((_, allowed), tumours) in groups {
        let counts = spectra.filter(|_, name| tumours.iter().any(|tumour| tumour == name)).write(mbn, "group.tsv")?;
        let files = [("--signatures", &*folder.join("signatures.csv")), ("--include", Path::new(&allowed))];
        score.add(&mbn.run("accuracy", "attribute", &counts, &files)?.folder, &truth)?;
    }
    Ok(score)
}
