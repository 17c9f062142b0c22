//! What holds for any chains, and what happens on bad input.

use mbn_consensus::{ChainComponents, ConsensusError, Options, Rule, align, assign, consensus};
use ndarray::{Array2, Axis, array};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const FEATURES: usize = 5;

/// Chains of one shape, and a permutation of the components.
fn chains(fewest: usize) -> impl Strategy<Value = (Vec<ChainComponents>, Vec<usize>)> {
    (1..6usize).prop_flat_map(move |components| {
        let loading = prop_oneof![Just(0.0), Just(0.2), 0.0..1.0];
        let parts = (vec(0.0..1.0f64, components * FEATURES), vec(loading, components));
        let chain = parts.prop_map(move |(weights, loadings)| ChainComponents {
            weights: Array2::from_shape_vec((components, FEATURES), weights).unwrap().powi(3),
            loadings,
        });
        (vec(chain, fewest..5), Just(Vec::from_iter(0..components)).prop_shuffle())
    })
}

fn with_first_permuted(chains: &[ChainComponents], order: &[usize]) -> Vec<ChainComponents> {
    let mut permuted = chains.to_vec();
    permuted[0].weights = chains[0].weights.select(Axis(0), order);
    permuted[0].loadings = order.iter().map(|&old| chains[0].loadings[old]).collect();
    permuted
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 64,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn alignment_ignores_labels_and_puts_the_largest_first((chains, order) in chains(1)) {
        let aligned = align(&chains);
        let mut relabelled = align(&with_first_permuted(&chains, &order));
        relabelled[0].iter_mut().for_each(|component| *component = order[*component]);
        prop_assert_eq!(&aligned, &relabelled);

        let loading = |slot: usize| -> f64 {
            chains.iter().zip(&aligned).map(|(chain, slots)| chain.loadings[slots[slot]]).sum()
        };
        prop_assert!((0..order.len()).map(loading).is_sorted_by(|a, b| a >= b));
    }

    #[test]
    fn consensus_ignores_labels_and_places_each_component_once(
        (chains, order) in chains(2),
        pool_twins: bool,
    ) {
        let options = Options { pool_twins, ..Options::default() };
        let components = consensus(&chains, &options).unwrap();
        let mut relabelled = consensus(&with_first_permuted(&chains, &order), &options).unwrap();
        for (component, _) in relabelled.iter_mut().flat_map(|c| &mut c.members[0]) {
            *component = order[*component];
        }
        prop_assert_eq!(&components, &relabelled);

        for chain in 0..chains.len() {
            let mut placed = Vec::new();
            for parts in components.iter().map(|component| &component.members[chain]) {
                let total: f64 = parts.iter().map(|part| part.1).sum();
                prop_assert!(parts.is_empty() || (total - 1.0).abs() < 1e-12);
                placed.extend(parts.iter().map(|part| part.0));
            }
            placed.sort_unstable();
            prop_assert_eq!(placed, Vec::from_iter(0..order.len()));
        }
    }
}

#[test]
fn bad_input_is_explained() {
    let good = ChainComponents { weights: array![[0.5, 0.5]], loadings: vec![1.0] };
    let error = |chains: &[ChainComponents]| consensus(chains, &Options::default()).unwrap_err();
    assert!(error(std::slice::from_ref(&good)).to_string().contains("needs more"));
    for weights in [array![[1.0]], array![[f64::NAN, 1.0]], Array2::eye(2), Array2::eye(0)] {
        let chains = [good.clone(), ChainComponents { weights, ..good.clone() }];
        assert!(matches!(error(&chains), ConsensusError::BadChain { chain: 1, .. }));
    }
    let options = Options { threshold: f64::NAN, ..Options::default() };
    let result = consensus(&[good.clone(), good], &options);
    assert!(matches!(result, Err(ConsensusError::BadOption { name: "threshold", .. })));
}

#[test]
fn assignment_avoids_costs_that_are_not_finite() {
    assert_eq!(assign(array![[-1e300, 1e300], [1e300, f64::NAN]].view()), [1, 0]);
    assert!(assign(Array2::zeros((0, 3)).view()).is_empty());
}

#[test]
fn options_left_out_take_their_defaults() {
    let options: Options = serde_json::from_str(r#"{"rule": "distance"}"#).unwrap();
    assert_eq!(options, Options { rule: Rule::Distance, ..Options::default() });
}
