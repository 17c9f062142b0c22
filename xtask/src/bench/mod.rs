//! `cargo xtask bench`. Time things on an idle machine.

mod accuracy;
mod attribution_speed;
mod classes;
mod clinical;
mod comparison;
mod discovery;
mod ess;
mod genomes;
mod gpu;
mod imputation;
mod patients;
mod peers;
mod prior_gain;
mod real;
mod scale;
mod score;
mod topics;
mod variants;

use std::path::PathBuf;

use anyhow::Result;

use crate::mbn::Mbn;

#[derive(clap::Subcommand)]
pub enum Bench {
    /// One Gibbs sweep beside tomotopy and mubelnet, which it installs from PyPI
    Peers {
        /// The training counts of 20 Newsgroups, or of any sparse corpus, for a further row
        #[arg(long, value_name = "FILE")]
        newsgroups: Option<PathBuf>,
        /// Leave out mubelnet
        #[arg(long)]
        no_mubelnet: bool,
    },
    /// The time to a held-out perplexity on a corpus, and the time for new documents, beside tomotopy
    Topics {
        /// The training counts, such as those of 20 Newsgroups
        train: PathBuf,
        /// The held-out counts of the same documents
        test: PathBuf,
    },
    /// `mbn fit` at its defaults, beside the best of three runs of tomotopy's LDA
    Lda {
        /// A folder with train.tsv.gz and test.tsv.gz
        #[arg(long, value_name = "DIR")]
        folder: PathBuf,
        /// The number of topics
        #[arg(long, value_name = "K")]
        topics: usize,
    },
    /// Hidden cells and new patients' survival in real tables, beside extra trees and a Cox model from PyPI
    Imputation {
        /// Folders with table.csv and columns.toml
        #[arg(long, value_name = "DIR", required = true, num_args = 1..)]
        folder: Vec<PathBuf>,
        /// The seed for the choice of cells and patients
        #[arg(long, default_value = "1")]
        seed: u64,
    },
    /// Effective draws a second, `fast` beside `gibbs`
    Ess,
    /// Time and memory as the data grows
    Scale,
    /// The same for simulated tables of patients
    Patients,
    /// The GPU back end beside the CPU
    Gpu,
    /// The accuracy of `mbn attribute` on simulated cohorts, or on a benchmark with known truth
    Accuracy {
        /// A folder with spectra.csv, signatures.csv, truth.csv and allowed.csv
        #[arg(long, value_name = "DIR")]
        folder: Vec<PathBuf>,
    },
    /// False calls and recall on real genomes, some spiked with a foreign process
    Real(real::Real),
    /// Calls and verdicts against BRCA loss, microsatellite instability and smoking
    Clinical(clinical::Clinical),
    /// The time and memory of whole commands on all of the paper's genomes
    Genomes {
        /// The commands to run
        #[arg(value_parser = ["attribute", "discover"], default_values = ["attribute", "discover"])]
        commands: Vec<String>,
    },
    /// What doublets and indels gain from the other classes, at an exome's counts
    Classes {
        /// A folder with DBS78.tsv.gz and ID83.tsv.gz of the paper's genomes
        #[arg(long, value_name = "DIR")]
        folder: PathBuf,
    },
    /// How often the intervals of `mbn compare` hold the true effect in simulated cohorts, and its time
    Comparison,
    /// The accuracy of `mbn discover` on benchmarks with known signatures
    Discovery {
        /// A folder with spectra.csv and signatures.csv, and exposures.csv if the intervals are to be scored
        #[arg(long, value_name = "DIR", required = true)]
        folder: Vec<PathBuf>,
        /// The seeds to run
        #[arg(long, value_name = "N", default_value = "3")]
        seeds: u64,
        /// More flags for `mbn discover`
        #[arg(last = true)]
        flags: Vec<String>,
    },
    /// How far two seeds of `mbn discover` agree on 100 of the paper's genomes
    Recurrence {
        /// The cancer types, each of which is one cohort
        #[arg(long, value_delimiter = ',', default_values = ["Liver-HCC", "Kidney-RCC"])]
        types: Vec<String>,
    },
    /// What the pan-cancer prior gains on genomes left out of it
    PriorGain,
    /// `mbn attribute` beside SigProfilerAssignment, which it installs from PyPI
    AttributionSpeed {
        /// The cap on the sweeps of the cohort's run; the default is that of `mbn attribute`
        #[arg(long, value_name = "N", default_value = "10000")]
        max_sweeps: u64,
    },
    /// `mbn count` on a generated genome, and beside SigProfilerMatrixGenerator, which it installs from PyPI
    Variants {
        /// The share of the full size, which is 3 Gb with five million variants and takes 4 GB of disk
        #[arg(long, value_name = "X", default_value = "1")]
        scale: f64,
        /// Leave out SigProfilerMatrixGenerator
        #[arg(long)]
        no_peer: bool,
    },
}

pub fn run(which: Option<Bench>, mbn: &Mbn) -> Result<()> {
    match which {
        None => ess::run(mbn).and_then(|()| gpu::run(mbn)),
        Some(Bench::Peers { newsgroups, no_mubelnet }) => peers::run(mbn, newsgroups, !no_mubelnet),
        Some(Bench::Topics { train, test }) => topics::run(mbn, &train, &test),
        Some(Bench::Lda { folder, topics }) => topics::at_defaults(mbn, &folder, topics),
        Some(Bench::Imputation { folder, seed }) => imputation::run(mbn, &folder, seed),
        Some(Bench::Ess) => ess::run(mbn),
        Some(Bench::Scale) => scale::run(mbn),
        Some(Bench::Patients) => patients::run(mbn),
        Some(Bench::Gpu) => gpu::run(mbn),
        Some(Bench::Accuracy { folder }) => accuracy::run(mbn, &folder),
        Some(Bench::Real(real)) => real.run(mbn),
        Some(Bench::Clinical(clinical)) => clinical.run(mbn),
        Some(Bench::Genomes { commands }) => genomes::run(mbn, &commands),
        Some(Bench::Recurrence { types }) => discovery::recurrence::run(mbn, &types),
        Some(Bench::Classes { folder }) => classes::run(mbn, &folder),
        Some(Bench::Discovery { folder, seeds, flags }) => discovery::run(mbn, &folder, seeds, &flags.join(" ")),
        Some(Bench::Comparison) => comparison::run(mbn),
        Some(Bench::PriorGain) => prior_gain::run(mbn),
        Some(Bench::AttributionSpeed { max_sweeps }) => attribution_speed::run(mbn, max_sweeps),
        Some(Bench::Variants { scale, no_peer }) => variants::run(mbn, scale, !no_peer),
    }
}

/// The value that a `share` of `values` lie below.
fn quantile(mut values: Vec<f64>, share: f64) -> f64 {
    values.sort_by(f64::total_cmp);
    values[(share * (values.len() - 1) as f64).round() as usize]
}
