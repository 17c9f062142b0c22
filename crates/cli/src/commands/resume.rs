//! `mbn resume` and `mbn merge`.

use std::io::Write;
use std::num::NonZeroU16;
use std::path::PathBuf;

use clap::Args;
use mbn_runs::Run;

use super::outcome::{Outcome, tell};
use mbn_terminal::Terminal;

pub const EXAMPLES: &str = "\
Examples:
  mbn resume run                go on from the last checkpoint
  mbn resume run --draws 1000   extend a finished run to 1,000 draws from each chain";

pub const MERGE_EXAMPLES: &str = "\
Example, with each chain as a job of its own:
  mbn fit counts.tsv --layers 10 --out run --only-chain 1     and 2, 3 and 4
  mbn merge run                                               prints `continue`
  mbn resume run --only-chain 1                               and 2, 3 and 4
  mbn merge run                                               prints `finished`";

#[derive(Args)]
struct Stored {
    /// The run folder
    dir: PathBuf,
    /// Threads to use, which changes no result
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroU16>,
}

impl Stored {
    fn open(&self) -> anyhow::Result<Run> {
        let mut run = Run::open(&self.dir)?;
        run.check_inputs()?;
        self.threads.inspect(|threads| run.set_threads(threads.get().into()));
        Ok(run)
    }
}

#[derive(Args)]
pub struct Resume {
    #[command(flatten)]
    stored: Stored,
    /// Go on until each chain has kept this many draws in all
    #[arg(long, value_name = "N")]
    draws: Option<u64>,
    #[command(flatten)]
    outcome: Outcome,
}

impl Resume {
    pub fn run(self, terminal: &Terminal) -> anyhow::Result<()> {
        let mut run = self.stored.open()?;
        if let Some(draws) = self.draws {
            run.extend(draws, terminal)?;
        }
        self.outcome.reach(&run, terminal)
    }
}

#[derive(Args)]
pub struct Merge {
    #[command(flatten)]
    stored: Stored,
}

impl Merge {
    pub fn run(self, terminal: &Terminal) -> anyhow::Result<()> {
        let run = self.stored.open()?;
        let summary = run.merge(terminal)?;
        terminal.clear();
        summary.as_ref().inspect(|summary| tell(&run, summary, terminal));
        Ok(writeln!(std::io::stdout(), "{}", if summary.is_some() { "finished" } else { "continue" })?)
    }
}
