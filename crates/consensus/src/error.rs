//! Why there is no consensus.

/// Input on which a consensus has no meaning. Chains are numbered from 0.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ConsensusError {
    /// There are no chains to compare.
    #[error("a consensus compares chains, so it needs more than one; this run has {0}")]
    TooFewChains(usize),
    /// A chain's weights or loadings cannot be used.
    #[error("chain {chain} {problem}")]
    BadChain {
        /// Which chain.
        chain: usize,
        /// What is wrong with it.
        problem: &'static str,
    },
    /// An option is out of range.
    #[error("{name} must lie between 0 and 1, but is {value}")]
    BadOption {
        /// The option's name.
        name: &'static str,
        /// Its value.
        value: f64,
    },
}
