//! Writing tables and figures, each with a record of what made it.

use std::path::{Path, PathBuf};

use anyhow::Result;
use mbn_report::figures::with_caption;
use mbn_runs::write_whole;
use polars::prelude::{Column, DataFrame, KeyValueMetadata, ParquetWriter};
use serde_json::json;

use crate::outcome::Entry;

pub const PROGRAM: &str = concat!("mbn ", env!("CARGO_PKG_VERSION"));

/// The version of the tables' layout and of their record.
const FORMAT: u32 = 1;

pub struct Outputs<'a> {
    pub folder: &'a Path,
    /// The command that makes them.
    pub command: String,
}

impl Outputs<'_> {
    /// The settings, seed and data hashes of each job behind an output, as JSON.
    fn provenance(&self, sources: &[&Entry]) -> String {
        let job =
            |entry: &&Entry| json!({ "name": entry.job.name, "hash": entry.job.hash, "identity": entry.job.identity });
        let jobs = Vec::from_iter(sources.iter().map(job));
        json!({ "format": FORMAT, "program": PROGRAM, "command": self.command, "jobs": jobs }).to_string()
    }

    /// Adds a column `subset` unless there is one, so that a table from part of the data says so.
    pub fn table(&self, name: &str, mut frame: DataFrame, sources: &[&Entry]) -> Result<PathBuf> {
        if frame.column("subset").is_err() {
            let subset = sources.iter().find_map(|entry| entry.job.subset());
            frame.with_column(Column::new("subset".into(), vec![subset; frame.height()]))?;
        }
        let (mut bytes, record) =
            (Vec::new(), KeyValueMetadata::from_static(vec![("mbn".into(), self.provenance(sources))]));
        ParquetWriter::new(&mut bytes).with_key_value_metadata(Some(record)).finish(&mut frame)?;
        self.file(name, &bytes)
    }

    /// The small print starts with `caption`, and names any subset and the command.
    pub fn figure(&self, name: &str, svg: &str, caption: &str, sources: &[&Entry]) -> Result<PathBuf> {
        let subset = sources.iter().find_map(|entry| entry.job.subset()).map(|subset| format!("SUBSET: {subset}. "));
        let caption = format!("{}{caption} Made by {PROGRAM}: {}", subset.unwrap_or_default(), self.command);
        self.file(name, with_caption(svg, &caption, &self.provenance(sources)).as_bytes())
    }

    pub fn file(&self, name: &str, bytes: &[u8]) -> Result<PathBuf> {
        let path = self.folder.join(name);
        write_whole(&path, bytes)?;
        Ok(path)
    }
}
