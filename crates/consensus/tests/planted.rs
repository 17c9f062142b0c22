//! Chains built from known patterns, with the faults that real chains have.

use mbn_consensus::{ChainComponents, Component, Options, Rule, consensus, members};
use ndarray::{Array1, Array2};
use rand_core::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

const FEATURES: usize = 40;
type Weights = Array1<f64>;

/// The pattern that is even over the features `4 * index .. 4 * index + 4`.
fn group(index: usize) -> Weights {
    Array1::from_shape_fn(FEATURES, |feature| if feature / 4 == index { 0.25 } else { 0.0 })
}

fn uniform() -> Weights {
    Array1::from_elem(FEATURES, 1.0 / FEATURES as f64)
}

/// Group 0, with `tilt` moved from two of its features to the other two.
fn tilted(tilt: f64) -> Weights {
    let mut weights = group(0);
    for (feature, sign) in [1.0, 1.0, -1.0, -1.0].into_iter().enumerate() {
        weights[feature] += sign * tilt;
    }
    weights
}

/// Four chains from their (weights, loading) pairs, with each weight off by up to 15 %.
fn chains(components: impl Fn(usize) -> Vec<(Weights, f64)>) -> Vec<ChainComponents> {
    let mut rng = Pcg64Mcg::seed_from_u64(3);
    let mut jitter = move || 0.85 + 0.3 * f64::from(rng.next_u32()) / f64::from(u32::MAX);
    let chain = |index| {
        let (rows, loadings): (Vec<Weights>, Vec<f64>) = components(index).into_iter().unzip();
        let shape = (rows.len(), FEATURES);
        let mut weights = Array2::from_shape_fn(shape, |(k, v)| (rows[k][v] + 1e-4) * jitter());
        for mut row in weights.rows_mut() {
            row /= row.sum();
        }
        ChainComponents { weights, loadings }
    };
    (0..4).map(chain).collect()
}

fn pooled(chains: &[ChainComponents]) -> Vec<Component> {
    consensus(chains, &Options::default()).unwrap()
}

fn robust_groups(chains: &[ChainComponents], options: Options) -> Vec<usize> {
    let components = consensus(chains, &options).unwrap();
    let robust = components.iter().filter(|component| component.robust);
    robust.map(|component| members(&component.weights)[0] / 4).collect()
}

#[test]
fn twins_ruin_the_published_procedure_and_pooling_repairs_it() {
    let chains = chains(|chain| {
        let copies = [[3, 1, 2], [1, 3, 2], [2, 2, 2], [1, 2, 3]][chain];
        let twins = |g: usize| vec![(group(g), [0.5, 0.3, 0.2][g] / copies[g] as f64); copies[g]];
        (0..3).flat_map(twins).collect()
    });
    assert_eq!(robust_groups(&chains, Options::default()), [0, 1, 2]);
    assert!(robust_groups(&chains, Options { pool_twins: false, ..Options::default() }).len() < 3);
    let first = &pooled(&chains)[0];
    assert_eq!(first.members.iter().map(Vec::len).collect::<Vec<_>>(), [3, 1, 2, 1]);
    assert!((first.loading - 0.5).abs() < 1e-12);
}

#[test]
fn blurred_twins_are_pooled() {
    let chains = chains(|_| {
        vec![
            (group(0), 0.6),
            (group(1), 0.37),
            (group(0) * 0.3 + uniform() * 0.7, 0.01),
            (group(1) * 0.7 + group(0) * 0.1 + uniform() * 0.2, 0.02),
        ]
    });
    assert_eq!(pooled(&chains).len(), 2);
    assert_eq!(robust_groups(&chains, Options::default()), [0, 1]);
}

#[test]
fn a_small_blend_of_other_patterns_is_not_robust() {
    let blend = (group(0) + group(1) + uniform()) / 3.0;
    let chains = chains(|_| vec![(group(0), 0.6), (group(1), 0.39), (blend.clone(), 0.01)]);
    let last = &pooled(&chains)[2];
    assert!(last.blend && last.used && last.silhouette > 0.5 && !last.robust);
}

#[test]
fn close_patterns_stay_apart_only_if_every_chain_splits_them_alike() {
    let alike = chains(|_| vec![(tilted(0.07), 0.4), (tilted(-0.07), 0.35), (group(1), 0.25)]);
    assert_eq!(robust_groups(&alike, Options::default()), [0, 0, 1]);

    let unlike = chains(|chain| {
        let tilt = if chain == 3 { 0.0 } else { 0.07 };
        vec![(tilted(tilt), 0.4), (tilted(-tilt), 0.35), (group(1), 0.25)]
    });
    assert_eq!(robust_groups(&unlike, Options::default()), [0, 1]);
}

#[test]
fn an_unused_component_is_never_robust_but_a_rare_one_can_be() {
    let chains = chains(|_| vec![(group(0), 0.99949), (group(1), 5e-4), (uniform(), 1e-5)]);
    for pool_twins in [true, false] {
        for rule in [Rule::Silhouette, Rule::Distance] {
            let options = Options { pool_twins, rule, ..Options::default() };
            assert_eq!(robust_groups(&chains, options), [0]);
            assert_eq!(robust_groups(&chains, Options { min_loading: 2e-4, ..options }), [0, 1]);
        }
    }
    let unused = &pooled(&chains)[2];
    assert!(!unused.used && unused.silhouette > 0.5);
}

#[test]
fn a_pattern_that_one_chain_lacks_is_not_robust() {
    for stand_in in [(group(5), 0.1), (group(0), 0.1), (uniform(), 1e-6)] {
        let chains = chains(|chain| {
            let last = if chain == 1 { stand_in.clone() } else { (group(2), 0.1) };
            vec![(group(0), 0.6), (group(1), 0.3), last]
        });
        let present: Vec<_> = pooled(&chains)[2].members.iter().map(Vec::len).collect();
        assert_eq!(present, [1, 0, 1, 1]);
        for rule in [Rule::Silhouette, Rule::Distance] {
            assert_eq!(robust_groups(&chains, Options { rule, ..Options::default() }), [0, 1]);
        }
    }
}

#[test]
fn a_lone_pattern_can_be_robust() {
    let chains = chains(|_| vec![(group(3), 0.5), (group(3), 0.5)]);
    assert_eq!(robust_groups(&chains, Options::default()), [3]);
}

#[test]
fn a_borderline_pair_is_pooled_in_all_chains_if_it_is_in_one() {
    let chains = chains(|chain| {
        // Only in the last chain are the two within the twin distance.
        let foreign = if chain == 3 { 0.1 } else { 0.22 };
        let neighbour = group(0) * (1.0 - foreign) + group(2) * foreign;
        vec![(group(0), 0.4), (neighbour, 0.35), (group(1), 0.25)]
    });
    assert_eq!(pooled(&chains).len(), 2);
    assert_eq!(robust_groups(&chains, Options::default()), [0, 1]);
}
