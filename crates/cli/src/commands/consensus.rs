//! `mbn consensus`.

use std::io::Write;
use std::path::PathBuf;

use clap::Args;
use mbn_consensus::Rule;
use mbn_runs::{Observer, Pooling, Run};

use crate::flags::word;
use mbn_terminal::{Terminal, printable};

pub const EXAMPLES: &str = "\
Examples:
  mbn consensus run
  mbn consensus run --keep-twins --against published_meta_signatures.csv";

/// Members listed for each component, the heaviest first; the table has them all.
const MEMBERS_SHOWN: usize = 12;

#[derive(Args)]
pub struct Consensus {
    /// The folder of a finished run with a learned layer and at least two chains
    dir: PathBuf,
    /// Robust means a high silhouette in every chain, or a large distance to all others [default: silhouette]
    #[arg(long, value_parser = word::<Rule, 2>(["silhouette", "distance"]))]
    rule: Option<Rule>,
    /// The bar that the rule sets [default: 0.25]
    #[arg(long, value_name = "X")]
    threshold: Option<f64>,
    /// Do not pool near-identical components within a chain: the paper's exact procedure
    #[arg(long)]
    keep_twins: bool,
    /// Match the components to those of another run, or of a table of weights
    #[arg(long, value_name = "DIR|FILE")]
    against: Option<PathBuf>,
}

impl Consensus {
    pub fn run(self, terminal: &Terminal) -> anyhow::Result<()> {
        let run = Run::open(&self.dir)?;
        let mut options = run.consensus_options();
        options.rule = self.rule.unwrap_or(options.rule);
        options.threshold = self.threshold.unwrap_or(options.threshold);
        options.pool_twins &= !self.keep_twins;
        let mut out = std::io::stdout();
        for layer in run.write_consensus(&options, self.against.as_deref(), terminal)? {
            let robust = Vec::from_iter(layer.components.iter().filter(|component| component.robust));
            let share = robust.iter().fold(0.0, |sum, component| sum + 100.0 * component.loading);
            writeln!(
                out,
                "layer {}{}: {} of {} components are robust, with {share:.0} % of the loading",
                layer.layer,
                layer.block.as_ref().map_or(String::new(), |block| format!(" in {block}")),
                robust.len(),
                if run.config().pool == Pooling::All { layer.components.len() } else { layer.width }
            )?;
            for component in robust {
                let members = Vec::from_iter(
                    component.members_by_weight().into_iter().take(MEMBERS_SHOWN).map(|unit| &*layer.units[unit]),
                )
                .join(" ");
                let more = if component.members.len() > MEMBERS_SHOWN { " ..." } else { "" };
                let matched = component
                    .matched
                    .as_ref()
                    .map_or(String::new(), |(name, distance)| format!("  ({distance:.2} from {name})"));
                let (name, loading, silhouette) = (&component.name, component.loading, component.silhouette);
                writeln!(
                    out,
                    "  {name:<5} loading {loading:.3}  silhouette {silhouette:.2}  {}",
                    printable(&format!("{members}{more}{matched}"))
                )?;
            }
        }
        if run.summary()?.is_some_and(|summary| !summary.settled) {
            terminal.notice(
                "warning: this run has neither converged nor settled, so its chains may agree less, or more, than the posterior does",
            );
        }
        terminal.notice(&format!(
            "wrote consensus, consensus_components and consensus_projected in {}",
            self.dir.display()
        ));
        Ok(())
    }
}
