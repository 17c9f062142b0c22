//! What one chain learned in one layer.

use std::cmp::Ordering;

use ndarray::Array2;

use crate::distance::Profile;
use crate::error::ConsensusError;
use crate::pattern::Pattern;

/// The components of one layer in one chain.
#[derive(Clone, Debug, PartialEq)]
pub struct ChainComponents {
    /// Posterior means, component by feature. Rows sum to 1.
    pub weights: Array2<f64>,
    /// The share of the data that each component explains. They sum to 1.
    pub loadings: Vec<f64>,
}

impl ChainComponents {
    /// One pattern for each component, largest first. The order owes nothing to the labels, and
    /// so neither does anything that is computed from it.
    pub(crate) fn patterns(&self, chain: usize) -> Vec<Pattern> {
        assert_eq!(self.loadings.len(), self.weights.nrows(), "one loading for each component");
        let rows = self.weights.rows().into_iter().zip(&self.loadings).enumerate();
        let mut patterns: Vec<Pattern> = rows
            .map(|(component, (weights, &loading))| Pattern {
                chain,
                parts: vec![(component, 1.0)],
                profile: Profile::new(weights),
                loading,
                is_blend: false,
            })
            .collect();
        patterns.sort_by(|a, b| {
            let by_weights = || b.profile.probabilities.partial_cmp(&a.profile.probabilities);
            b.loading.total_cmp(&a.loading).then_with(|| by_weights().unwrap_or(Ordering::Equal))
        });
        patterns
    }

    fn problem(&self, features: usize) -> Option<&'static str> {
        let is_share = |value: &f64| value.is_finite() && *value >= 0.0;
        if self.weights.is_empty() {
            Some("has no components or no features")
        } else if self.weights.ncols() != features {
            Some("has other features than the first chain")
        } else if self.loadings.len() != self.weights.nrows() {
            Some("does not have one loading for each component")
        } else if !self.weights.iter().chain(&self.loadings).all(is_share) {
            Some("has a weight or loading that is negative or not finite")
        } else {
            None
        }
    }
}

pub(crate) fn check(chains: &[ChainComponents]) -> Result<(), ConsensusError> {
    let [first, _, ..] = chains else {
        return Err(ConsensusError::TooFewChains(chains.len()));
    };
    for (chain, components) in chains.iter().enumerate() {
        if let Some(problem) = components.problem(first.weights.ncols()) {
            return Err(ConsensusError::BadChain { chain, problem });
        }
    }
    Ok(())
}
