//! The project's tasks. Each drives a release build of `mbn`, as a user would.

mod bench;
mod calls;
mod check;
mod cohort;
mod cpu_time;
mod diagnoses;
mod dist;
mod example;
mod experiments;
mod manual;
mod mbn;
mod patients;
mod picture;
mod prior;
mod python;
mod sigprofiler;

use clap::Parser;

use crate::experiments::Forwarded;
use crate::mbn::Mbn;

/// Experiments, benchmarks, checks and release files for mbn.
#[derive(Parser)]
#[command(name = "cargo xtask")]
enum Task {
    /// Regenerate the paper's tables and figures: `reproduce paper`
    Reproduce(Forwarded),
    /// Run the grid of fits in a TOML file, as `mbn sweep` does
    Sweep(Forwarded),
    /// Write the tables again from the jobs' outcomes, without sampling
    Tables(Forwarded),
    /// Draw the figures again from the jobs' outcomes, without sampling
    Figures(Forwarded),
    /// Run SigProfilerAssignment from PyPI on the paper's genomes, and keep its exposures
    Sigprofiler,
    /// Measure speed or accuracy, and print Markdown tables; by default `ess` and `gpu`
    Bench {
        #[command(subcommand)]
        which: Option<bench::Bench>,
    },
    /// Fit the paper's splits, and fail if a held-out perplexity is above its limit
    Check(check::Check),
    /// Fit the built-in pan-cancer prior again
    Prior(prior::Prior),
    /// Write the little genome, its calls and the simulated patients and diagnoses in examples/ again
    Example,
    /// Make the manual's pictures again; it needs chromium
    Picture,
    /// Write the reference of commands again, and run the guide's commands for their output
    Manual(manual::Manual),
    /// Pack `mbn` with its docs and completions into target/dist
    Dist,
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::Reproduce(arguments) => arguments.run("reproduce"),
        Task::Sweep(arguments) => arguments.run("sweep"),
        Task::Tables(arguments) => arguments.run("tables"),
        Task::Figures(arguments) => arguments.run("figures"),
        Task::Sigprofiler => sigprofiler::run(&Mbn::build()?),
        Task::Bench { which } => bench::run(which, &Mbn::build()?),
        Task::Check(check) => check.run(&Mbn::build()?),
        Task::Prior(prior) => prior.run(&Mbn::build()?),
        Task::Example => example::run(&Mbn::build()?),
        Task::Picture => picture::run(&Mbn::build()?),
        Task::Manual(manual) => manual.run(&Mbn::build()?),
        Task::Dist => dist::run(&Mbn::build()?),
    }
}
