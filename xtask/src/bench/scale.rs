//! Time and peak memory as the data grows.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;
use mbn_core_distributions::Stream;

use crate::cohort::Cohort;
use crate::mbn::{Mbn, paper};

const FEATURES: usize = 20_000;
const COUNTS_PER_SAMPLE: usize = 60;

/// A corpus whose features follow Zipf's law, as Matrix Market.
fn sparse_matrix(mbn: &Mbn, samples: usize) -> Result<PathBuf> {
    let (mut stream, mut body, mut cells) = (Stream::new(1), String::new(), 0);
    for sample in 1..=samples {
        let mut counts = BTreeMap::new();
        (0..COUNTS_PER_SAMPLE)
            .for_each(|_| *counts.entry((FEATURES as f64).powf(stream.uniform()) as usize).or_insert(0) += 1);
        cells += counts.len();
        counts.iter().try_for_each(|(feature, count)| writeln!(body, "{sample} {feature} {count}"))?;
    }
    let path = mbn.scratch("sparse.mtx")?;
    std::fs::write(
        &path,
        format!("%%MatrixMarket matrix coordinate integer general\n{samples} {FEATURES} {cells}\n{body}"),
    )?;
    Ok(path)
}

pub fn run(mbn: &Mbn) -> Result<()> {
    println!("| Data | Samples | One sweep | Whole command | Peak memory |\n|---|---|---|---|---|");
    let measure = |name: &str, flags: &str, counts: &Path, files: &[(&str, &Path)]| -> Result<()> {
        let run =
            mbn.run("scale", &format!("fit --sampler gibbs --chains 1 --warmup 4 --draws 1 {flags}"), counts, files)?;
        println!(
            "| {name} | {} | {:.0} ms | {:.1} s | {} |",
            run.figure("samples")?,
            run.milliseconds_per_sweep()?,
            run.seconds,
            run.memory()
        );
        Ok(std::fs::remove_dir_all(run.folder)?)
    };
    let (genomes, catalogue) = (Cohort::genomes(mbn, "train")?, paper("cosmic_v3.3_78.tsv"));
    for copies in [1, 10, 100] {
        let copy = |copy| genomes.samples.iter().map(move |(name, counts)| (format!("{name}.{copy}"), counts.clone()));
        let cohort = Cohort { features: genomes.features.clone(), samples: (0..copies).flat_map(copy).collect() };
        measure(
            &format!("Genomes × {copies}, 78 signatures"),
            "--gamma0 10",
            &cohort.write(mbn, "scale.tsv")?,
            &[("--signatures", &catalogue)],
        )?;
    }
    for samples in [20_000, 200_000] {
        measure(
            "Sparse, 20,000 features, 32 components",
            "--layers 32 --eta 0.05",
            &sparse_matrix(mbn, samples)?,
            &[],
        )?;
    }
    Ok(())
}
