//! One table of counts, and the catalogue beside it.

use std::sync::Arc;

use mbn_formats::{Catalogue, CountTable};

use crate::{Counts, DataError, Matrix};

/// Each sample's counts over one set of features, such as the 96 substitution channels.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Block {
    /// What tells it from the other blocks.
    pub name: String,
    /// The names of its features.
    pub features: Vec<String>,
    /// The counts to fit.
    pub train: Arc<Counts>,
    /// The held-out counts.
    pub test: Option<Counts>,
    /// Known signatures over the same features.
    pub catalogue: Option<Arc<Signatures>>,
    /// The samples that its table lacks, in ascending order. Their rows are empty.
    pub missing: Vec<usize>,
}

/// A catalogue whose channels are in the order of a block's features.
#[derive(Clone, Debug, PartialEq)]
pub struct Signatures {
    /// Where they come from, in a few words.
    pub title: String,
    /// A name for each signature.
    pub names: Vec<String>,
    /// A row for each signature.
    pub weights: Matrix,
}

impl Signatures {
    /// The signatures of a catalogue that was read or is built in.
    pub fn new(title: String, catalogue: &Catalogue) -> Self {
        let mut weights = Matrix::filled(catalogue.names().len(), catalogue.features().len(), 0.0);
        weights.rows_mut().enumerate().for_each(|(index, row)| row.copy_from_slice(catalogue.signature(index)));
        Self { title, names: catalogue.names().to_vec(), weights }
    }
}

/// The counts of a table that was read.
pub fn counts_of(table: &CountTable) -> Result<Counts, DataError> {
    let mut counts = Counts::new(table.features().len());
    for sample in 0..table.samples().len() {
        let (features, cells) = table.row(sample);
        counts.push(features.iter().copied().zip(cells.iter().copied()))?;
    }
    Ok(counts)
}

impl Block {
    /// The name of a data set's only block, where nobody gave it one.
    pub const UNNAMED: &str = "counts";

    /// A block with no held-out counts and no catalogue.
    pub fn new(name: &str, features: Vec<String>, train: Counts) -> Self {
        Self { name: name.into(), features, train: train.into(), test: None, catalogue: None, missing: Vec::new() }
    }

    /// Whether its table lacks this sample.
    pub fn lacks(&self, sample: usize) -> bool {
        self.missing.binary_search(&sample).is_ok()
    }

    /// A sample's fitted counts, zeros included.
    pub fn dense_row(&self, sample: usize) -> Vec<u32> {
        let (mut row, (features, counts)) = (vec![0; self.features.len()], self.train.row(sample));
        features.iter().zip(counts).for_each(|(&feature, &count)| row[feature as usize] = count);
        row
    }

    pub(crate) fn check(&self, samples: usize) -> Result<(), DataError> {
        let (train, features) = (&self.train, self.features.len());
        let mut sizes = vec![("samples", train.samples(), samples), ("features", train.features(), features)];
        if let Some(test) = &self.test {
            sizes.push(("held-out samples", test.samples(), samples));
            sizes.push(("held-out features", test.features(), features));
        }
        if let Some(catalogue) = &self.catalogue {
            sizes.push(("signatures", catalogue.weights.height(), catalogue.names.len()));
            sizes.push(("features in its catalogue", catalogue.weights.width(), features));
        }
        match sizes.into_iter().find(|(_, found, expected)| found != expected) {
            Some((what, found, expected)) => Err(DataError::Shape { block: self.name.clone(), what, found, expected }),
            None => Ok(()),
        }
    }
}
