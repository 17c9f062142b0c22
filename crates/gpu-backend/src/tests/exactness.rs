//! Parameters from the prior and counts from them are a draw from the joint law. An exact sweep
//! leaves them one, so no statistic may change in the mean. All replicates run side by side.

use mbn_models::{Family, Key, Layer};

use super::Bug;
use super::cases::{Case, FAMILIES, after_sweeps, catalogue, stacked};
use super::statistics::{self, Z_LIMIT};
use crate::{Gpu, GpuChain};

const REPLICATES: u64 = 20_000;
const SWEEPS: u64 = 4;

fn largest_z(gpu: &Gpu, case: &Case, replicates: u64) -> f64 {
    let (before, counts): (Vec<_>, Vec<_>) = (0..replicates).map(|at| case.simulate(Key::new(at).child(0))).unzip();
    let mut chain = GpuChain::with_replicas(gpu, case.model, &stacked(case.features, &counts), before.clone()).unwrap();
    after_sweeps(&mut chain, 0..SWEEPS);
    let pairs = (before.iter().zip(chain.current_states().unwrap()).zip(&counts))
        .map(|((before, after), counts)| [before, after].map(|state| statistics::of(state, counts)));
    // Some statistics, such as a sum of shares, move only by the rounding of `f32`.
    mbn_testing::largest_z_of_changes(pairs, 1e-6)
}

/// The sweep passes, and fails with each of the bugs.
#[track_caller]
fn check(gpu: &Gpu, case: Case, bugs: &[Bug]) {
    mbn_testing::assert_exact(&case, Z_LIMIT, bugs, || largest_z(gpu, &case, REPLICATES));
}

#[test]
fn learned_weights_at_each_depth() {
    let gpu = gpu_or_skip!();
    check(gpu, Case::learned(Family::Mbn, &[3]), &[Bug::HiddenBeforeConcentration]);
    check(gpu, Case::learned(Family::Pgbn, &[3, 2]), &[]);
    for family in FAMILIES {
        check(gpu, Case::learned(family, &[3, 3, 2]), &[]);
    }
}

#[test]
fn fixed_weights() {
    let gpu = gpu_or_skip!();
    check(gpu, Case::fixed(Family::Pgbn, &[]), &[Bug::HiddenBeforeConcentration]);
    let mut fixed_above = Case::learned(Family::Mbn, &[5]);
    fixed_above.layers.push(Layer::Fixed(catalogue()));
    check(gpu, fixed_above, &[]);
}

#[test]
fn counts_that_span_several_stretches() {
    let gpu = gpu_or_skip!();
    for family in FAMILIES {
        assert!(largest_z(gpu, &Case::fixed(family, &[2]).large(60_000), REPLICATES / 4) < Z_LIMIT);
    }
}

#[test]
fn rows_that_span_several_segments() {
    let gpu = gpu_or_skip!();
    let mut case = Case::learned(Family::Mbn, &[2]).large(30);
    (case.features, case.model.eta) = (70, 0.05);
    assert!(largest_z(gpu, &case, REPLICATES / 4) < Z_LIMIT);
}

#[test]
fn learning_eta() {
    let gpu = gpu_or_skip!();
    check(gpu, Case::learned(Family::Mbn, &[3]).learning_eta(), &[Bug::WeightsBeforeEta]);
    check(gpu, Case::learned(Family::Pgbn, &[3, 2]).learning_eta(), &[]);
}

#[test]
fn noise_layer() {
    let gpu = gpu_or_skip!();
    for family in FAMILIES {
        check(gpu, Case::fixed(family, &[]).noisy().large(300), &[]);
    }
    check(gpu, Case::learned(Family::Pgbn, &[3, 2]).noisy(), &[]);
    assert!(largest_z(gpu, &Case::learned(Family::Mbn, &[3]).noisy().large(60_000), REPLICATES / 10) < Z_LIMIT);
}

/// A step that did nothing would pass the tests above.
#[test]
fn a_sweep_moves_every_variable() {
    let (gpu, case) = (gpu_or_skip!(), Case::learned(Family::Pgbn, &[3, 2]).large(300).noisy().learning_eta());
    let (start, counts) = case.simulate(Key::new(1));
    let mut chain = GpuChain::new(gpu, case.model, &counts, &start).unwrap();
    let [first, second] = [0..1, 1..2].map(|sweeps| statistics::of(&after_sweeps(&mut chain, sweeps), &counts));
    assert!(first.iter().zip(&second).all(|(first, second)| first != second), "{first:?} and {second:?}");
}
