//! Undoing label switching between chains.

use crate::chain::ChainComponents;
use crate::clustering::cluster;
use crate::pattern::Patterns;

/// For each chain, its components in a common order: `result[chain][slot]` is the component that
/// the chain has in that slot. Slots are in order of decreasing mean loading.
///
/// Nothing is pooled or left out, so each chain's result is a permutation.
///
/// ```
/// use mbn_consensus::{ChainComponents, align};
/// use ndarray::array;
///
/// let chains = [
///     ChainComponents { weights: array![[0.9, 0.1], [0.2, 0.8]], loadings: vec![0.3, 0.7] },
///     ChainComponents { weights: array![[0.1, 0.9], [0.8, 0.2]], loadings: vec![0.6, 0.4] },
/// ];
/// assert_eq!(align(&chains), [[1, 0], [0, 1]]);
/// ```
///
/// # Panics
/// Unless all chains have weights of one shape, and a loading for each component.
pub fn align(chains: &[ChainComponents]) -> Vec<Vec<usize>> {
    let same_shape = chains.windows(2).all(|pair| pair[0].weights.dim() == pair[1].weights.dim());
    assert!(same_shape, "the chains' weights differ in shape");
    let patterns = Patterns::new(chains.iter().enumerate().map(|(i, c)| c.patterns(i)).collect());
    let by_chain = patterns.by_chain(|_| true);
    let mut clusters = match by_chain.as_slice() {
        [only] => only.iter().map(|&pattern| vec![pattern]).collect(),
        several => cluster(&patterns, several),
    };
    patterns.sort_by_loading(&mut clusters);

    let mut orders = vec![Vec::new(); chains.len()];
    for pattern in clusters.iter().flatten().map(|&index| &patterns[index]) {
        orders[pattern.chain].push(pattern.parts[0].0);
    }
    orders
}
