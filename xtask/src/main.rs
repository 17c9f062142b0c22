//! The project's tasks. Each drives a release build of `mbn`, as a user would.

mod bench;
mod check;
mod cohort;
mod dist;
mod mbn;
mod prior;
mod python;

use clap::Parser;

/// Benchmarks, checks and release files for mbn.
#[derive(Parser)]
#[command(name = "cargo xtask")]
enum Task {
    /// Measure speed or accuracy, and print Markdown tables; by default `ess` and `gpu`
    Bench {
        #[command(subcommand)]
        which: Option<bench::Bench>,
    },
    /// Fit the paper's splits, and fail if a held-out perplexity is above its limit
    Check(check::Check),
    /// Fit the built-in pan-cancer prior again
    Prior(prior::Prior),
    /// Pack `mbn` with its docs and completions into target/dist
    Dist,
}

fn main() -> anyhow::Result<()> {
    let task = Task::parse();
    let mbn = &mbn::Mbn::build()?;
    match task {
        Task::Bench { which } => bench::run(which, mbn),
        Task::Check(check) => check.run(mbn),
        Task::Prior(prior) => prior.run(mbn),
        Task::Dist => dist::run(mbn),
    }
}
