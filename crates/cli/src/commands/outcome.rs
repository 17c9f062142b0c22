//! Taking a run to its end, and saying how it went.

use std::io::Write;

use anyhow::ensure;
use clap::Args;
use mbn_runs::{Observer, Run, Stop, Summary};

use mbn_terminal::{Terminal, printable};

#[derive(Args)]
pub struct Outcome {
    /// Run only this chain (from 1), to the end of the current round; then see `mbn merge`
    #[arg(long, value_name = "N")]
    pub only_chain: Option<usize>,
    /// Exit with status 1 if the run ends unconverged
    #[arg(long, conflicts_with = "only_chain")]
    require_convergence: bool,
}

impl Outcome {
    pub fn reach(&self, run: &Run, terminal: &Terminal) -> anyhow::Result<()> {
        terminal.catch_signals()?;
        if let Some(chain) = self.only_chain {
            run.advance_chain(chain, terminal)?;
            terminal.notice(&format!(
                "chain {chain} has finished its round; when all have, run `mbn merge` on {}",
                run.folder().display()
            ));
            return Ok(());
        }
        let summary = run.complete(terminal)?;
        tell(run, &summary, terminal);
        let of_blocks = summary.blocks.iter().map(|block| (format!("{}: ", printable(&block.name)), block.perplexity));
        for (label, perplexity) in [(String::new(), summary.perplexity)].into_iter().chain(of_blocks) {
            let Some(perplexity) = perplexity else { continue };
            let caveat = if summary.converged { "" } else { ", not converged" };
            writeln!(
                std::io::stdout(),
                "{label}held-out perplexity {:.2} (95 % interval {:.2} to {:.2}{caveat})",
                perplexity.value,
                perplexity.low,
                perplexity.high
            )?;
        }
        ensure!(summary.converged || !self.require_convergence, "the run did not converge");
        Ok(())
    }
}

/// Says whether the run converged, why it stopped, and where its results are.
pub fn tell(run: &Run, summary: &Summary, terminal: &Terminal) {
    terminal.clear();
    let length = format!("{} sweeps in each of {} chains", summary.sweeps, summary.chains);
    if summary.converged {
        terminal
            .notice(&format!("converged after {length}: the largest R-hat is {:.3}", summary.max_rhat.unwrap_or(1.0)));
    } else {
        let why = if summary.stop == Stop::Cap {
            format!("it stopped at the cap of {} sweeps, after", run.config().max_sweeps)
        } else {
            "it ran".into()
        };
        terminal.notice(&format!("warning: the run has NOT converged; {why} {length}"));
        summary.faults.iter().for_each(|fault| terminal.notice(&format!("  {fault}")));
        terminal.notice(&format!("  {}", summary.advice()));
    }
    terminal.notice(&format!("results are in {}; open report.html there", run.folder().display()));
}
