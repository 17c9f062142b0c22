//! The choices behind a consensus.

use serde::{Deserialize, Serialize};

use crate::error::ConsensusError;

/// What makes a component robust, given that every chain has it and uses it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Rule {
    /// Every chain's copy has a silhouette above the threshold. This gave the published results.
    #[default]
    Silhouette,
    /// The nearest other component is at least the threshold away. This is the printed rule.
    Distance,
}

/// Options for [`consensus`](crate::consensus).
///
/// ```
/// use mbn_consensus::Options;
///
/// let as_published = Options { pool_twins: false, ..Options::default() };
/// assert_eq!(as_published.threshold, 0.25);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Options {
    /// Whether to pool the components over which a chain has spread one pattern. Without it,
    /// the procedure is the paper's.
    pub pool_twins: bool,
    /// The rule for robustness.
    pub rule: Rule,
    /// The bar that the rule sets.
    pub threshold: f64,
    /// A component with a smaller loading is unused. Set it from the size of the cohort.
    pub min_loading: f64,
    /// In pooling, components further apart than this are never twins.
    pub twin_distance: f64,
    /// In pooling, a difference up to this distance never makes a pattern of its own.
    pub resolution: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            pool_twins: true,
            rule: Rule::default(),
            threshold: 0.25,
            min_loading: 1e-3,
            twin_distance: 0.25,
            resolution: 0.1,
        }
    }
}

impl Options {
    pub(crate) fn check(&self) -> Result<(), ConsensusError> {
        let values = [
            ("threshold", self.threshold),
            ("min_loading", self.min_loading),
            ("twin_distance", self.twin_distance),
            ("resolution", self.resolution),
        ];
        match values.into_iter().find(|(_, value)| !(0.0..=1.0).contains(value)) {
            Some((name, value)) => Err(ConsensusError::BadOption { name, value }),
            None => Ok(()),
        }
    }

    pub(crate) fn is_used(&self, loading: f64) -> bool {
        loading > 0.0 && loading >= self.min_loading
    }
}
