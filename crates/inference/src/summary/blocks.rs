//! What a summary says of each block of features.

use mbn_data::{Block, Counts};
use mbn_diagnostics::{Perplexity, perplexity};
use serde::{Deserialize, Serialize};

use crate::Dataset;

/// One of several blocks of features.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BlockSummary {
    /// Its name.
    pub name: String,
    /// The number of samples that its table lacks.
    pub missing_samples: usize,
    /// The number of features.
    pub features: usize,
    /// The counts that the model was fitted to.
    pub total_counts: u64,
    /// The held-out counts.
    pub test_counts: u64,
    /// The perplexity of those alone.
    pub perplexity: Option<Perplexity>,
}

impl BlockSummary {
    /// From each sample's loss in each block. A single block has the fit's own summary instead.
    pub(crate) fn of_each(data: &Dataset, losses: &[Vec<Option<f64>>], seed: u64) -> Vec<Self> {
        let of = |(index, block): (usize, &Block)| Self {
            name: block.name.clone(),
            missing_samples: block.missing.len(),
            features: block.features.len(),
            total_counts: block.train.total(),
            test_counts: block.test.as_ref().map_or(0, Counts::total),
            perplexity: perplexity(&Vec::from_iter(losses.iter().filter_map(|own| *own.get(index)?)), seed),
        };
        data.blocks().iter().enumerate().filter(|_| data.blocks().len() > 1).map(of).collect()
    }
}
