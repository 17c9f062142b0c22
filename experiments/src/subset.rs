//! Cutting a job's inputs down to some of their samples.

use std::path::Path;

use anyhow::Result;
use mbn_formats::{CountTable, ReadOptions, SamplesIn, read_counts};
use mbn_runs::{Config, write_whole};

use crate::bad_input;

/// Writes one sample in `every` of the counts, and the same of the test counts, to `folder`.
/// Returns the configuration that reads them there.
pub fn cut(config: &Config, every: usize, folder: &Path) -> Result<Config> {
    let mut cut = config.clone();
    let Some(counts) = config.counts.as_ref().filter(|_| every > 1) else { return Ok(cut) };
    let read = |path: &Path| read_counts(path, &config.read).map(|read| read.0).map_err(bad_input);
    let write = |table: &CountTable, name: &str| {
        let kept = (0..table.samples().len()).step_by(every);
        let cells = |sample| table.row(sample).0.iter().copied().zip(table.row(sample).1.iter().copied()).collect();
        let samples = kept.clone().map(|sample| table.samples()[sample].clone()).collect();
        let (mut bytes, path) = (Vec::new(), folder.join(name));
        CountTable::from_rows(samples, table.features().to_vec(), kept.map(cells))?.write_tsv(&mut bytes)?;
        write_whole(&path, &bytes)?;
        anyhow::Ok(Some(path))
    };
    let train = read(counts)?;
    cut.counts = write(&train, "counts.tsv")?;
    if let Some(path) = &config.test {
        let mismatch = |cause| bad_input(format!("{} against {}: {cause}", path.display(), counts.display()));
        cut.test = write(&read(path)?.aligned_like(&train).map_err(mismatch)?, "test.tsv")?;
    }
    cut.read = ReadOptions::default();
    (cut.read.samples_in, cut.read.header) = (Some(SamplesIn::Rows), Some(true));
    cut.read.plain_labels = config.read.plain_labels;
    Ok(cut)
}
