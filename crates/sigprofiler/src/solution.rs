//! The attribution to be written, and the spectra that it implies.

use std::io;

/// A cohort's attribution. Matrices are stored row after row.
#[derive(Clone, Copy, Debug)]
pub struct Solution<'a> {
    /// The names of the samples.
    pub samples: &'a [String],
    /// The mutation types, in the order in which they are written.
    pub channels: &'a [String],
    /// The names of the signatures.
    pub signatures: &'a [String],
    /// Signature by channel, as the catalogue gives them. The tool does not normalise them.
    pub weights: &'a [f64],
    /// Sample by channel: the observed mutations.
    pub counts: &'a [u32],
    /// Sample by signature: the whole mutations attributed to each.
    pub activities: &'a [u64],
}

impl Solution<'_> {
    /// Once this has passed, the methods below stay within bounds.
    pub(crate) fn check(&self) -> io::Result<()> {
        let invalid = |cause: String| Err(io::Error::new(io::ErrorKind::InvalidInput, cause));
        for (name, found, rows, columns) in [
            ("weights", self.weights.len(), self.signatures.len(), self.channels.len()),
            ("counts", self.counts.len(), self.samples.len(), self.channels.len()),
            ("activities", self.activities.len(), self.samples.len(), self.signatures.len()),
        ] {
            if rows.checked_mul(columns) != Some(found) {
                return invalid(format!("there are {found} {name}, where the names call for {rows} by {columns}"));
            }
        }
        match self.weights.iter().find(|weight| !(weight.is_finite() && **weight >= 0.0)) {
            Some(weight) => invalid(format!("a signature has the weight {weight}")),
            None => Ok(()),
        }
    }

    /// The tool leaves the other samples out of every file.
    pub(crate) fn with_mutations(&self) -> impl Iterator<Item = (usize, &String)> {
        self.samples.iter().enumerate().filter(|&(sample, _)| self.counts_of(sample).iter().any(|&count| count > 0))
    }

    pub(crate) fn counts_of(&self, sample: usize) -> &[u32] {
        &self.counts[sample * self.channels.len()..][..self.channels.len()]
    }

    pub(crate) fn activities_of(&self, sample: usize) -> &[u64] {
        &self.activities[sample * self.signatures.len()..][..self.signatures.len()]
    }

    /// Each signature's weight on one channel.
    pub(crate) fn weights_on(&self, channel: usize) -> impl Iterator<Item = f64> {
        self.weights.iter().skip(channel).step_by(self.channels.len()).copied()
    }

    /// The mutations that each signature is expected to put on one channel of a sample.
    pub(crate) fn contributions(&self, sample: usize, channel: usize) -> impl Iterator<Item = f64> {
        self.weights_on(channel).zip(self.activities_of(sample)).map(|(weight, &activity)| weight * activity as f64)
    }

    pub(crate) fn fitted(&self, sample: usize, channel: usize) -> f64 {
        self.contributions(sample, channel).sum()
    }
}
