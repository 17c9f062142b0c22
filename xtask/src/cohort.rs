//! Dense tables of counts, cut and combined for the benchmarks.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use mbn_formats::{ReadOptions, read_metadata};

use crate::mbn::{Mbn, output, paper};

#[derive(Clone)]
pub struct Cohort {
    pub features: Vec<String>,
    pub samples: Vec<(String, Vec<u32>)>,
}

impl Cohort {
    pub fn read(mbn: &Mbn, path: &Path) -> Result<Self> {
        let text = output(mbn.command("inspect --tsv").arg(path))?;
        let mut reader = csv::ReaderBuilder::new().delimiter(b'\t').from_reader(text.as_bytes());
        let features = reader.headers()?.iter().skip(1).map(String::from).collect();
        let sample = |record: csv::StringRecord| {
            Ok((record[0].to_owned(), record.iter().skip(1).map(str::parse).collect::<Result<_, _>>()?))
        };
        Ok(Self { features, samples: reader.records().map(|record| sample(record?)).collect::<Result<_>>()? })
    }

    /// The `train` or `test` half of the paper's genomes.
    pub fn genomes(mbn: &Mbn, half: &str) -> Result<Self> {
        Self::read(mbn, &paper(&format!("wgs_{half}.tsv.gz")))
    }

    /// The paper's genomes with all their mutations.
    pub fn whole_genomes(mbn: &Mbn) -> Result<Self> {
        let mut whole = Self::genomes(mbn, "train")?;
        for (sample, test) in whole.samples.iter_mut().zip(Self::genomes(mbn, "test")?.samples) {
            sample.1.iter_mut().zip(test.1).for_each(|(count, more)| *count += more);
        }
        Ok(whole)
    }

    /// The genomes in a folder's `SBS96.tsv.gz`, and the `cohort` of each in its `labels.tsv`.
    pub fn with_labels(mbn: &Mbn, folder: &Path) -> Result<(Self, Vec<String>)> {
        let genomes = Self::read(mbn, &folder.join("SBS96.tsv.gz"))?;
        let names = Vec::from_iter(genomes.samples.iter().map(|own| own.0.clone()));
        let columns = read_metadata(&folder.join("labels.tsv"), &names, &ReadOptions::default())?.0.columns;
        let cohorts = columns.into_iter().find(|column| column.0 == "cohort").context("labels.tsv has no `cohort`")?;
        Ok((genomes, cohorts.1))
    }

    /// The samples whose place and name pass `keep`.
    pub fn filter(&self, keep: impl Fn(usize, &str) -> bool) -> Self {
        let kept = self.samples.iter().enumerate().filter(|(place, sample)| keep(*place, &sample.0));
        Self { features: self.features.clone(), samples: kept.map(|kept| kept.1.clone()).collect() }
    }

    pub fn every(&self, step: usize) -> Self {
        self.filter(|place, _| place % step == 0)
    }

    /// Writes a scratch file with a row for each sample.
    pub fn write(&self, mbn: &Mbn, name: &str) -> Result<PathBuf> {
        let path = mbn.scratch(name)?;
        let mut writer = csv::WriterBuilder::new().delimiter(b'\t').from_path(&path)?;
        writer.write_record(["sample"].into_iter().chain(self.features.iter().map(String::as_str)))?;
        for (name, counts) in &self.samples {
            writer.write_record([name.clone()].into_iter().chain(counts.iter().map(u32::to_string)))?;
        }
        writer.flush()?;
        Ok(path)
    }
}
