//! `cargo xtask check`: held-out perplexities on the paper's splits.

use anyhow::{Result, ensure};

use crate::mbn::{Mbn, paper};

/// The data, the model, the flags, and the most that its perplexity may be.
const FITS: [(&str, &str, &str, f64); 5] = [
    ("digits", "MBN [30]", "--layers 30 --eta 0.05 --warmup 3000 --draws 200 --thin 10", 31.1),
    ("digits", "MBN [30, 20]", "--layers 30,20 --eta 0.05 --warmup 2000 --draws 100 --thin 10", 30.8),
    ("digits", "MBN [30, 20, 10]", "--layers 30,20,10 --eta 0.05 --warmup 2000 --draws 100 --thin 10", 30.8),
    ("wgs", "MBN, one fixed layer", "--gamma0 10 --warmup 300 --draws 50 --thin 2", 62.1),
    ("wgs", "PGBN, one fixed layer", "--model pgbn --gamma0 10 --warmup 300 --draws 50 --thin 2", 62.1),
];

#[derive(clap::Args)]
pub struct Check {
    /// The sampler to check
    #[arg(long, default_value = "gibbs", value_parser = ["gibbs", "fast"])]
    sampler: String,
}

impl Check {
    pub fn run(self, mbn: &Mbn) -> Result<()> {
        println!(
            "| Data | Model | Perplexity | Limit | Largest R̂ | Sweep | Peak memory |\n|---|---|---|---|---|---|---|"
        );
        let (catalogue, mut missed) = (paper("cosmic_v3.3_78.tsv"), 0);
        for (data, model, flags, limit) in FITS {
            let [train, test] = ["train", "test"].map(|half| paper(&format!("{data}_{half}.tsv.gz")));
            let files = [("--test", &*test), ("--signatures", &catalogue)];
            let run = mbn.run(
                "check",
                &format!("fit --sampler {} {flags}", self.sampler),
                &train,
                &files[..1 + usize::from(data == "wgs")],
            )?;
            let (perplexity, rhat, sweep) =
                (run.figure("perplexity/value")?, run.figure("max_rhat")?, run.milliseconds_per_sweep()?);
            println!("| {data} | {model} | {perplexity:.2} | {limit} | {rhat:.2} | {sweep:.1} ms | {} |", run.memory());
            missed += usize::from(perplexity > limit);
        }
        ensure!(missed == 0, "{missed} perplexities are above their limits");
        Ok(())
    }
}
