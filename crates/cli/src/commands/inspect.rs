//! `mbn inspect`.

use std::io::{BufWriter, Write};
use std::path::PathBuf;
use std::slice::from_ref;

use clap::{Args, ValueEnum};
use mbn_formats::{ReadOptions, read_catalogue, read_counts};
use mbn_runs::Observer;

use crate::bad_input;
use mbn_terminal::{Terminal, printable};

pub const EXAMPLES: &str = "\
Examples:
  mbn inspect counts.xlsx
  mbn inspect signatures.csv --as signatures --tsv > clean.tsv";

#[derive(Clone, Copy, ValueEnum)]
enum Kind {
    Counts,
    Signatures,
}

#[derive(Args)]
pub struct Inspect {
    /// The file, or - for standard input
    file: PathBuf,
    /// What the file holds
    #[arg(long = "as", value_name = "KIND", default_value = "counts")]
    kind: Kind,
    /// Print the table as it was read, with a row for each sample or signature
    #[arg(long)]
    tsv: bool,
    #[command(flatten, next_help_heading = "Reading")]
    read: ReadOptions,
}

impl Inspect {
    pub fn run(self, terminal: &Terminal) -> anyhow::Result<()> {
        let mut out = BufWriter::new(std::io::stdout().lock());
        let findings = match self.kind {
            Kind::Counts => {
                let (table, findings) = read_counts(&self.file, &self.read).map_err(bad_input)?;
                self.read.check_effect(from_ref(&findings)).map_err(bad_input)?;
                self.tsv.then(|| table.write_tsv(&mut out)).transpose()?;
                findings
            }
            Kind::Signatures => {
                let (table, findings) = read_catalogue(&self.file, &self.read).map_err(bad_input)?;
                self.read.check_effect(from_ref(&findings)).map_err(bad_input)?;
                self.tsv.then(|| table.write_tsv(&mut out)).transpose()?;
                findings
            }
        };
        if self.tsv {
            findings.notices().iter().for_each(|notice| terminal.notice(notice));
        } else {
            writeln!(out, "{}", printable(&findings.to_string()))?;
        }
        Ok(out.flush()?)
    }
}
