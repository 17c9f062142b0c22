//! The experiments runner, which `cargo xtask` starts. `docs/reference/experiments.md` is its manual.

#[macro_use]
mod frames;

mod baselines;
mod experiment;
mod outcome;
mod outputs;
mod paper;
mod runner;
mod study;
mod subset;
mod sweep;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::Parser;
use mbn_runs::RunError;
use mbn_terminal::Terminal;

use crate::paper::Profile;
use crate::study::{Part, Study};

#[derive(Parser)]
#[command(name = "cargo xtask", bin_name = "cargo xtask", max_term_width = 110)]
enum Task {
    /// Regenerate the paper's tables and figures. Finished jobs are not run again
    Reproduce {
        /// What to reproduce
        #[arg(value_parser = ["paper"])]
        what: String,
        #[command(flatten)]
        profile: ProfileFlags,
        #[command(flatten)]
        sampling: Sampling,
    },
    /// Run the grid of fits in a TOML file, and write sweep.parquet and sweep.svg
    Sweep {
        /// The experiment: settings as for `mbn fit --config`, of which any may be a list
        file: PathBuf,
        /// The folder for the jobs, the table and the plot [default: runs/ and the file's name]
        #[arg(long, value_name = "DIR")]
        out: Option<PathBuf>,
        #[command(flatten)]
        sampling: Sampling,
    },
    /// Write the tables again from finished jobs, without sampling
    Tables(Redraw),
    /// Draw the figures again from finished jobs, without sampling
    Figures(Redraw),
}

#[derive(clap::Args)]
struct ProfileFlags {
    /// The paper's own sampler, start and step counts
    #[arg(long)]
    as_published: bool,
    /// Every stage on a subset of the data, as a check
    #[arg(long, conflicts_with = "as_published")]
    quick: bool,
    /// The folder for jobs, tables and figures [default: results, results/as-published or results/quick]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

#[derive(clap::Args)]
struct Sampling {
    /// List the jobs, and run none
    #[arg(long)]
    dry_run: bool,
    /// The number of threads, which changes no result [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
}

#[derive(clap::Args)]
struct Redraw {
    /// A sweep's file; without one, the paper
    #[arg(conflicts_with_all = ["as_published", "quick"])]
    file: Option<PathBuf>,
    #[command(flatten)]
    profile: ProfileFlags,
}

impl ProfileFlags {
    fn study(self) -> Result<Study> {
        let profile = match (self.as_published, self.quick) {
            (true, _) => Profile::AsPublished,
            (_, true) => Profile::Quick,
            _ => Profile::Default,
        };
        Study::paper(profile, self.out)
    }
}

impl Sampling {
    fn run(&self, study: &Study, terminal: &Terminal) -> Result<()> {
        if self.dry_run { study.list() } else { study.run(self.threads.map(usize::from), terminal) }
    }
}

impl Redraw {
    fn study(self) -> Result<Study> {
        match self.file {
            Some(file) => Study::sweep(file, self.profile.out),
            None => self.profile.study(),
        }
    }
}

fn bad_input(cause: impl ToString) -> anyhow::Error {
    RunError::Input(cause.to_string()).into()
}

fn main() -> ExitCode {
    let task = Task::parse();
    mbn_terminal::exit_with(Terminal::new().and_then(|terminal| match task {
        Task::Reproduce { profile, sampling, .. } => sampling.run(&profile.study()?, &terminal),
        Task::Sweep { file, out, sampling } => sampling.run(&Study::sweep(file, out)?, &terminal),
        Task::Tables(redraw) => redraw.study()?.redraw(Part::Tables, &terminal),
        Task::Figures(redraw) => redraw.study()?.redraw(Part::Figures, &terminal),
    }))
}
