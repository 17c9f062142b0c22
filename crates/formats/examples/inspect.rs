//! `inspect FILE [--as counts|signatures] [--tsv]`: says how a file was read, or prints its table.

use clap::{Parser, ValueEnum};
use mbn_formats::{ReadOptions, read_catalogue, read_counts};
use std::error::Error;
use std::io::{Write, stdout};
use std::path::PathBuf;
use std::process::ExitCode;

#[derive(Parser)]
enum Command {
    /// Say how a file was read
    Inspect {
        file: PathBuf,
        /// What the file holds
        #[arg(long = "as", default_value = "counts")]
        content: Content,
        /// Print the table
        #[arg(long)]
        tsv: bool,
        #[command(flatten)]
        options: ReadOptions,
    },
}

#[derive(Clone, ValueEnum)]
enum Content {
    Counts,
    Signatures,
}

fn main() -> ExitCode {
    match run(Command::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}

fn run(Command::Inspect { file, content, tsv, options }: Command) -> Result<(), Box<dyn Error>> {
    match (content, tsv) {
        (Content::Counts, true) => read_counts(&file, &options)?.0.write_tsv(stdout())?,
        (Content::Counts, false) => writeln!(stdout(), "{}", read_counts(&file, &options)?.1)?,
        (Content::Signatures, true) => read_catalogue(&file, &options)?.0.write_tsv(stdout())?,
        (Content::Signatures, false) => writeln!(stdout(), "{}", read_catalogue(&file, &options)?.1)?,
    }
    Ok(())
}
