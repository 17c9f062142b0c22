//! One module for each group of commands.

mod compare;
mod consensus;
mod count;
mod fit;
mod inspect;
mod lists;
mod outcome;
mod plot;
mod predict;
mod resume;
mod simulate;
mod sweep;

use std::path::PathBuf;

use clap::{CommandFactory, Subcommand};
use mbn_runs::{Observer, Run, Task};

use mbn_terminal::Terminal;

#[derive(Subcommand)]
pub enum Command {
    /// Find the mutational signatures in each tumour, with intervals and a report
    #[command(after_help = fit::ATTRIBUTE_EXAMPLES, mut_args = fit::hide_if_of_patients)]
    Attribute(Box<fit::Attribute>),
    /// Find the signatures that a cohort has, or those that a catalogue lacks
    #[command(after_help = fit::DISCOVER_EXAMPLES, mut_args = fit::hide_if_of_networks)]
    Discover(Box<fit::Discover>),
    /// Fit a belief network to a table of counts, or to a table of patients
    #[command(after_help = fit::FIT_EXAMPLES)]
    Fit(Box<fit::Fit>),
    /// Find the shares of new samples under a finished fit
    #[command(after_help = predict::EXAMPLES)]
    Predict(Box<predict::Predict>),
    /// Find which signatures or components differ between groups of a run's samples
    #[command(after_help = compare::EXAMPLES)]
    Compare(Box<compare::Compare>),
    /// Write the figures of a run or a comparison as SVG, PDF and PNG
    #[command(after_help = plot::EXAMPLES)]
    Plot(Box<plot::Plot>),
    /// Fit a grid of models from a TOML file, rank them on held-out counts, and choose one
    #[command(after_help = sweep::EXAMPLES)]
    Sweep(sweep::Sweep),
    /// Count the mutations in VCF or MAF files by SBS96, DBS78 and ID83 channel
    #[command(after_help = count::EXAMPLES)]
    Count(Box<count::Count>),
    /// Say how a file is read
    #[command(after_help = inspect::EXAMPLES)]
    Inspect(Box<inspect::Inspect>),
    /// Go on with an interrupted run, or extend a finished one
    #[command(after_help = resume::EXAMPLES)]
    Resume(resume::Resume),
    /// Bring together chains that ran with --only-chain; prints `finished` or `continue`
    #[command(after_help = resume::MERGE_EXAMPLES)]
    Merge(resume::Merge),
    /// Find the learned components on which a run's chains agree
    #[command(after_help = consensus::EXAMPLES)]
    Consensus(consensus::Consensus),
    /// Write a finished run's report.html and methods.md again
    Report {
        /// The run folder
        dir: PathBuf,
    },
    /// Write a synthetic cohort with its truth
    #[command(after_help = simulate::EXAMPLES)]
    Simulate(Box<simulate::Simulate>),
    /// List the built-in catalogues, or the signatures of one with their proposed causes
    #[command(after_help = lists::EXAMPLES)]
    Catalogues(lists::Catalogues),
    /// List the GPUs that --backend gpu can use
    Devices,
    /// Print a shell's completion script
    #[command(after_help = "Example:\n  source <(mbn completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

impl Command {
    pub fn run(self) -> anyhow::Result<()> {
        let terminal = &Terminal::new()?;
        match self {
            Self::Attribute(command) => command.run(terminal),
            Self::Discover(command) => command.run(terminal),
            Self::Fit(command) => command.run(terminal, Task::Fit, |_| ()),
            Self::Predict(command) => command.run(terminal),
            Self::Compare(command) => command.run(terminal),
            Self::Plot(command) => command.run(terminal),
            Self::Sweep(command) => command.run(terminal),
            Self::Count(command) => command.run(terminal),
            Self::Inspect(command) => command.run(terminal),
            Self::Resume(command) => command.run(terminal),
            Self::Merge(command) => command.run(terminal),
            Self::Consensus(command) => command.run(terminal),
            Self::Simulate(command) => command.run(terminal),
            Self::Report { dir } => {
                Run::open(&dir)?.write_report(terminal)?;
                terminal.notice(&format!("wrote {}", dir.join("report.html").display()));
                Ok(())
            }
            Self::Catalogues(command) => command.run(),
            Self::Devices => lists::devices(terminal),
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut crate::Cli::command(), "mbn", &mut script);
                Ok(std::io::Write::write_all(&mut std::io::stdout(), &script)?)
            }
        }
    }
}
