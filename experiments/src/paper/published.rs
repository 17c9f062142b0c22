//! What the paper reports. It is for comparison only, and never an input to a fit.

use anyhow::{Context, Result};
use mbn_formats::{Catalogue, ReadOptions, read_catalogue};
use ndarray::Array2;
use serde::Deserialize;

/// The paper's robust meta-signatures are its first so many.
pub const ROBUST: usize = 4;

#[derive(Deserialize)]
pub struct Figure {
    experiment: String,
    job: String,
    quantity: String,
    pub value: f64,
    pub low: Option<f64>,
    pub high: Option<f64>,
}

pub struct Published {
    figures: Vec<Figure>,
    pub meta_signatures: Catalogue,
    /// The posterior mean of each meta-signature's r.
    pub r: Vec<f64>,
    /// The catalogue that they are weights on.
    pub signatures: Catalogue,
}

fn rows<T: for<'a> Deserialize<'a>>(name: &str) -> Result<Vec<T>> {
    let path = super::root().join("experiments/data").join(name);
    let read = || {
        let mut reader = csv::Reader::from_path(&path)?;
        reader.deserialize().collect::<csv::Result<_>>()
    };
    read().with_context(|| format!("cannot read {}", path.display()))
}

/// The catalogue's weights with their columns in the order of `labels`.
pub fn weights_over(catalogue: &Catalogue, labels: &[String]) -> Result<Array2<f64>> {
    let column = |label: &String| {
        catalogue
            .features()
            .iter()
            .position(|known| known == label)
            .with_context(|| format!("the paper has no {label}"))
    };
    let columns = labels.iter().map(column).collect::<Result<Vec<_>>>()?;
    Ok(Array2::from_shape_fn((catalogue.names().len(), labels.len()), |(row, at)| {
        catalogue.signature(row)[columns[at]]
    }))
}

impl Published {
    pub fn read() -> Result<Self> {
        let catalogue =
            |name: &str| read_catalogue(&super::root().join("experiments/data").join(name), &ReadOptions::default());
        Ok(Self {
            figures: rows("published_figures.csv")?,
            meta_signatures: catalogue("published_meta_signatures.csv")?.0,
            r: rows::<(String, f64)>("published_r.csv")?.into_iter().map(|row| row.1).collect(),
            signatures: catalogue("cosmic_v3.3_78.tsv")?.0,
        })
    }

    pub fn figure(&self, experiment: &str, job: &str, quantity: &str) -> Option<&Figure> {
        self.figures.iter().find(|one| (&*one.experiment, &*one.job, &*one.quantity) == (experiment, job, quantity))
    }

    /// A figure of the genomes.
    pub fn value(&self, job: &str, quantity: &str) -> Option<f64> {
        self.figure("genomes", job, quantity).map(|figure| figure.value)
    }
}

impl Figure {
    /// Whether `ours` lies in the published interval, once that is widened by its `rounding`.
    pub fn admits(&self, ours: f64, rounding: f64) -> bool {
        (self.low.unwrap_or(self.value) - rounding..=self.high.unwrap_or(self.value) + rounding).contains(&ours)
    }
}
