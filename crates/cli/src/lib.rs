//! The `mbn` command: arguments in, one library call, messages out.

mod blocks;
mod commands;
mod flags;

use std::ffi::OsString;

use clap::Parser;
use mbn_core_distributions::vector;
use mbn_runs::RunError;

const EXAMPLES: &str = "\
Examples:
  mbn attribute counts.tsv --out run           signatures in each tumour, with intervals
  mbn discover counts.tsv --out run            the signatures that a cohort has
  mbn fit counts.tsv --layers 30,20 --out run  learn two layers of components from any counts
  mbn plot run --out figures                   the figures of a run, for a paper
  mbn sweep grid.toml --out grid               fit several models, and choose one
  mbn inspect counts.tsv                       see how a file is read
  mbn resume run                               go on after an interruption

Exit status: 0 on success, 2 on bad input or usage, 1 otherwise.";

/// Deep Bayesian models of count data, and mutational-signature attribution.
#[derive(Parser)]
#[command(name = "mbn", bin_name = "mbn", version, after_help = EXAMPLES, max_term_width = 110)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
}

/// Runs a command line, whose first word is the program's name, and returns the exit status.
pub fn run(words: impl IntoIterator<Item = OsString>) -> u8 {
    let cli = Cli::parse_from(words);
    mbn_terminal::exit_status(choose_vector_path().and_then(|()| cli.command.run()).map_err(in_flags))
}

/// `MBN_VECTOR` picks an instruction set, to show or to time that they all give the same bytes.
fn choose_vector_path() -> anyhow::Result<()> {
    match std::env::var("MBN_VECTOR") {
        Ok(name) if !vector::choose_path(&name) => Err(bad_input(format!(
            "MBN_VECTOR is `{name}`; this machine has {}",
            Vec::from_iter(vector::paths()).join(", ")
        ))),
        _ => Ok(()),
    }
}

/// Libraries name a setting, which here is a flag.
fn in_flags(error: anyhow::Error) -> anyhow::Error {
    let Some(RunError::Setting(setting)) = error.downcast_ref() else { return error };
    bad_input(setting.in_flags())
}

fn bad_input(cause: impl ToString) -> anyhow::Error {
    RunError::Input(cause.to_string()).into()
}
