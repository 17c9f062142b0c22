//! `mbn fit`.

use std::path::PathBuf;

use clap::Args;
use mbn_runs::{Config, Existing, Run};

use super::outcome::Outcome;
use crate::flags::{CatalogueFlags, ModelFlags, RunFlags};
use crate::terminal::Terminal;

pub const FIT_EXAMPLES: &str = "\
Examples:
  mbn fit counts.tsv --layers 30,20,10 --eta 0.05 --holdout 0.5 --out run
  mbn fit counts.tsv --signatures cosmic --layers 8 --out run
  mbn fit --config run/run.toml --seed 2 --out again";

#[derive(Args)]
pub struct Fit {
    /// The table of counts, or - for standard input
    counts: Option<PathBuf>,
    /// The folder to write the run into
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// A TOML file of settings, such as an earlier run.toml; flags win over it
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Replace a run that is already in the folder
    #[arg(long, conflicts_with = "only_chain")]
    overwrite: bool,
    #[command(flatten)]
    outcome: Outcome,
    #[command(flatten)]
    catalogue: CatalogueFlags,
    #[command(flatten)]
    model: ModelFlags,
    #[command(flatten)]
    sampling: RunFlags,
}

impl Fit {
    pub fn run(self, terminal: &Terminal) -> anyhow::Result<()> {
        let mut config = self.config.as_deref().map(Config::from_file).transpose()?.unwrap_or_default();
        config.counts = self.counts.or(config.counts);
        self.catalogue.apply(&mut config);
        self.model.apply(&mut config);
        self.sampling.apply(&mut config);
        let existing = match self.outcome.only_chain {
            Some(chain) if !(1..=config.chains).contains(&chain) => {
                return Err(crate::bad_input(format!(
                    "--only-chain is {chain}; it must be from 1 to {}",
                    config.chains
                )));
            }
            Some(_) => Existing::Continue,
            None if self.overwrite => Existing::Replace,
            None => Existing::Refuse,
        };
        self.outcome.reach(&Run::create(config, &self.out, existing, terminal)?, terminal)
    }
}
