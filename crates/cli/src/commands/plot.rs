//! `mbn plot`.

use std::io::Write;
use std::path::PathBuf;

use clap::Args;
use mbn_runs::{FigureFormat, Observer, Plotting};
use mbn_terminal::Terminal;

use crate::flags::word;

pub const EXAMPLES: &str = "\
Examples:
  mbn plot run --out figures
  mbn plot run --metadata sheet.tsv --by smoker --format pdf --out figures
  mbn plot run --sample P17 --out figures
  mbn plot smoking --out figures";

#[derive(Args)]
pub struct Plot {
    /// The folder of a finished run, a comparison or a prediction
    dir: PathBuf,
    /// The folder for the figures
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Draw this sample's spectrum, fit and shares, and without --by nothing else. It may be given several times
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    sample: Vec<String>,
    /// Draw each sample, even if there are more than 100
    #[arg(long, conflicts_with = "sample")]
    all_samples: bool,
    /// Group the activities by this column. Many different numbers are cut at their quartiles
    #[arg(long, value_name = "COLUMN")]
    by: Option<String>,
    /// A sheet with a row for each sample, which has that column [default: the run's own]
    #[arg(long, value_name = "FILE")]
    metadata: Option<PathBuf>,
    /// The sheet's text encoding, such as windows-1252 [default: recognised]
    #[arg(long, value_name = "NAME", requires = "metadata")]
    encoding: Option<String>,
    /// The kinds of file to write
    #[arg(long, value_delimiter = ',', default_value = "svg,pdf,png", value_parser = word::<FigureFormat, 3>(["svg", "pdf", "png"]))]
    format: Vec<FigureFormat>,
    /// Replace figures of the same names. Other files in the folder stay
    #[arg(long)]
    overwrite: bool,
}

impl Plot {
    pub fn run(self, terminal: &Terminal) -> anyhow::Result<()> {
        let mut request = Plotting::new(&self.out);
        (request.samples, request.all_samples, request.by) = (self.sample, self.all_samples, self.by);
        (request.metadata, request.read.encoding) = (self.metadata, self.encoding);
        (request.formats, request.overwrite) = (self.format, self.overwrite);
        let mut figures =
            Vec::from_iter(request.of_folder(&self.dir, terminal)?.iter().map(|path| path.with_extension("")));
        figures.dedup();
        terminal.clear();
        let (of_cohort, of_samples): (Vec<_>, Vec<_>) =
            figures.iter().partition(|path| path.parent() == Some(&self.out));
        let names = of_cohort.iter().map(|path| path.file_name().unwrap_or_default().display().to_string());
        let samples = (!of_samples.is_empty()).then(|| format!("samples/ ({})", of_samples.len()));
        names.chain(samples).try_for_each(|name| writeln!(std::io::stdout(), "{name}"))?;
        terminal.notice(&format!("the figures are in {}", self.out.display()));
        Ok(())
    }
}
