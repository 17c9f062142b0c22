//! Degenerate and extreme draws.

use mbn_diagnostics::{STUCK_RHAT, Summariser};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

#[test]
fn identical_draws_have_converged() {
    let mut summariser = Summariser::new(3, 7);
    let full = summariser.full(&[0.1; 21]);
    assert_eq!((full.mean, full.sd, full.hdi_3, full.hdi_97), (0.1, 0.0, 0.1, 0.1));
    assert_eq!((full.rhat, full.ess_bulk, full.ess_tail), (Some(1.0), Some(21.0), Some(21.0)));
    assert_eq!((full.mcse_mean, full.mcse_sd), (Some(0.0), Some(0.0)));
    let marginal = summariser.marginal(&[0.0; 21]);
    assert_eq!((marginal.sd, marginal.rhat, marginal.ess_bulk), (0.0, Some(1.0), Some(21.0)));
}

#[test]
fn constant_chains_that_differ_are_stuck() {
    let draws = [[0.1; 50], [0.7; 50]].concat();
    let summary = Summariser::new(2, 50).full(&draws);
    assert_eq!(summary.rhat, Some(STUCK_RHAT));
    assert!(summary.ess_bulk.unwrap() < 5.0);
}

#[test]
fn short_chains_are_summarised_but_not_diagnosed() {
    let marginal = Summariser::new(1, 1).marginal(&[2.0]);
    assert_eq!((marginal.mean, marginal.sd, marginal.q975, marginal.rhat), (2.0, 0.0, 2.0, None));
    let full = Summariser::new(2, 3).full(&[1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
    assert_eq!((full.mean, full.hdi_97, full.ess_tail, full.mcse_sd), (3.5, 6.0, None, None));
    assert_eq!(Summariser::new(0, 9).full(&[]).rhat, None);
}

#[test]
fn a_draw_that_is_not_finite_never_passes_as_converged() {
    for bad in [f32::NAN, -f32::NAN, f32::INFINITY, f32::NEG_INFINITY] {
        let draws = [0.0, 1.0, bad, 0.5, 0.2, 0.9];
        let mut summariser = Summariser::new(1, 6);
        assert_eq!(summariser.marginal(&draws).rhat, Some(STUCK_RHAT));
        assert_eq!(summariser.full(&draws.map(f64::from)).rhat, Some(STUCK_RHAT));
    }
}

#[test]
fn the_unit_of_the_draws_does_not_matter() {
    let draws: Vec<f64> = (0..40).map(|draw| f64::from(draw * draw % 17)).collect();
    let mut summariser = Summariser::new(2, 20);
    let plain = summariser.full(&draws).mcse_sd.unwrap();
    for unit in [1e-200, 1e200] {
        let scaled: Vec<f64> = draws.iter().map(|draw| draw * unit).collect();
        assert!((summariser.full(&scaled).mcse_sd.unwrap() / unit / plain - 1.0).abs() < 1e-9);
    }
}

fn chains_of<T: std::fmt::Debug>(draw: impl Strategy<Value = T> + Clone) -> impl Strategy<Value = (usize, Vec<T>)> {
    (1..5usize, 1..30usize)
        .prop_flat_map(move |(chains, length)| (Just(chains), prop::collection::vec(draw.clone(), chains * length)))
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn both_sorts_give_the_same_figures((chains, draws) in chains_of(
        prop_oneof![Just(0.0f32), Just(-0.0f32), Just(0.5f32), -2.0..2.0f32, prop::num::f32::ANY]
    )) {
        let mut summariser = Summariser::new(chains, draws.len() / chains);
        let marginal = summariser.marginal(&draws);
        prop_assert!(marginal.q025 <= marginal.q50 && marginal.q50 <= marginal.q975 && marginal.sd.is_finite());
        if draws.iter().all(|draw| draw.is_finite()) {
            let full = summariser.full(&draws.iter().map(|&draw| draw.into()).collect::<Vec<_>>());
            prop_assert_eq!(
                (marginal.mean, marginal.sd, marginal.rhat, marginal.ess_bulk),
                (full.mean, full.sd, full.rhat, full.ess_bulk)
            );
        }
    }

    #[test]
    fn every_figure_is_finite((chains, draws) in chains_of(
        prop_oneof![Just(0.0), Just(1.0), prop::num::f64::ANY]
    )) {
        let full = Summariser::new(chains, draws.len() / chains).full(&draws);
        let optional = [full.mcse_mean, full.mcse_sd, full.ess_bulk, full.ess_tail, full.rhat];
        prop_assert!([full.mean, full.sd, full.hdi_3, full.hdi_97].iter().all(|x| x.is_finite()));
        prop_assert!(optional.iter().flatten().all(|x| x.is_finite()));
    }
}
