//! Counts, sizes and priors at the edges of what the back end accepts.

use mbn_models::{Counts, Family, Key, Layer, Model, Start, State};
use ndarray::{Array2, array};

use super::cases::{Case, FAMILIES, after_sweeps};
use super::statistics::Z_LIMIT;
use crate::GpuChain;
use crate::limits::MOST_COMPONENTS;

fn start(model: &Model, layers: &[Layer], counts: &Counts) -> State {
    State::new(model, layers, counts.features(), counts.samples(), Start::Flat, &mut Key::new(1).stream()).unwrap()
}

#[track_caller]
fn assert_in_range(state: &State) {
    let rows = state.layers.iter().flat_map(|layer| layer.hidden.rows().chain(layer.weights.rows()));
    for shares in rows.chain([&state.top[..]]) {
        assert!((shares.iter().sum::<f64>() - 1.0).abs() < 1e-5, "{shares:?}");
        assert!(shares.iter().all(|share| (1e-100..=1.0).contains(share)), "{shares:?}");
    }
    for layer in &state.layers {
        let mut scales = layer.totals.iter().chain(&layer.rates).chain([&layer.concentration]);
        assert!(scales.all(|scale| (1e-100..=1e100).contains(scale)), "{layer:?}");
    }
}

/// Under a huge concentration every count opens a table, which takes the most turns of every loop.
#[test]
fn every_count_reaches_the_top_through_the_longest_loops() {
    let (gpu, mut model) = (gpu_or_skip!(), Model::new(Family::Mbn));
    model.noise = true;
    let counts = Counts::from_dense(array![[363_570, 5], [0, 70_000]].view()).unwrap();
    for components in [1, MOST_COMPONENTS] {
        let mut state = start(&model, &[Layer::Learned(components), Layer::Learned(2)], &counts);
        state.noise = Some(1e60);
        state.layers.iter_mut().for_each(|layer| layer.concentration = 1e60);
        let state = after_sweeps(&mut GpuChain::new(gpu, model, &counts, &state).unwrap(), 0..1);
        assert_eq!(state.top_tables.iter().sum::<u64>(), counts.total());
    }
}

#[test]
fn sums_across_samples_carry_beyond_32_bits() {
    let (gpu, model) = (gpu_or_skip!(), Model::new(Family::Mbn));
    let counts = Counts::from_dense(array![[u32::MAX, 0], [1_000_000_000, 1_000_000_000]].view()).unwrap();
    let mut chain = GpuChain::new(gpu, model, &counts, &start(&model, &[Layer::Learned(1)], &counts)).unwrap();
    let (share, total) = (after_sweeps(&mut chain, 0..1).layers[0].weights.row(0)[1], counts.total() as f64);
    assert!((share - 1e9 / total).abs() < Z_LIMIT * (share * (1.0 - share) / total).sqrt(), "{share}");
}

/// A huge concentration turns the allocated counts into `top_tables`.
#[test]
fn allocation_gives_each_component_its_share() {
    let (gpu, model) = (gpu_or_skip!(), Model::new(Family::Mbn));
    let counts = Counts::from_dense(array![[20_000_000]].view()).unwrap();
    let shares = [1e-5, 0.2, 1e-100, 0.5, 0.29899, 1e-3];
    let mut state = start(&model, &[Layer::Fixed(Array2::ones((shares.len(), 1)))], &counts);
    state.layers[0].hidden.row_mut(0).copy_from_slice(&shares);
    state.layers[0].concentration = 1e60;
    let state = after_sweeps(&mut GpuChain::new(gpu, model, &counts, &state).unwrap(), 0..1);
    for (share, count) in shares.into_iter().zip(state.top_tables) {
        let mean = share * counts.total() as f64;
        assert!((count as f64 - mean).abs() < Z_LIMIT * (mean * (1.0 - share)).sqrt(), "{count} for {share}");
    }
}

#[test]
fn extreme_priors_keep_the_state_in_range() {
    let gpu = gpu_or_skip!();
    for family in FAMILIES {
        let mut case = Case::learned(family, &[4, 3]);
        let counts = case.simulate(Key::new(3)).1;
        for (shape, rate) in [(1e-10, 1e-10), (1e-10, 1e10), (1e10, 1e-10), (1e10, 1e10)] {
            let model = &mut case.model;
            (model.gamma0, model.eta, model.e0, model.f0, model.c0) = (shape, shape, shape, rate, rate);
            let mut chain = GpuChain::new(gpu, *model, &counts, &start(model, &case.layers, &counts)).unwrap();
            assert_in_range(&after_sweeps(&mut chain, 0..20));
        }
    }
}

#[test]
fn no_samples_or_no_counts() {
    let gpu = gpu_or_skip!();
    for (family, samples) in FAMILIES.into_iter().flat_map(|family| [(family, 0), (family, 2)]) {
        let case = Case::learned(family, &[3, 2]).noisy().learning_eta();
        let counts = Counts::from_dense(Array2::zeros((samples, 5)).view()).unwrap();
        let mut chain = GpuChain::new(gpu, case.model, &counts, &start(&case.model, &case.layers, &counts)).unwrap();
        let state = after_sweeps(&mut chain, 0..3);
        assert_in_range(&state);
        assert_eq!(state.top_tables, [0, 0]);
    }
}

/// Its Σθ is then Gamma(Σr, c) if the sample is missing, and Gamma(Σr, c + 1) if it was observed.
#[test]
fn an_empty_sample_is_missing_or_observed() {
    let gpu = gpu_or_skip!();
    let counts = Counts::from_dense(Array2::zeros((4000, 5)).view()).unwrap();
    for (missing, gain) in [(true, 0.0), (false, 1.0)] {
        let mut case = Case::fixed(Family::Pgbn, &[]);
        (case.model.empty_is_missing, case.model.gamma0) = (missing, 1000.0);
        let before = start(&case.model, &case.layers, &counts);
        let after = after_sweeps(&mut GpuChain::new(gpu, case.model, &counts, &before).unwrap(), 0..1);
        let sum = after.layers[0].totals.iter().sum::<f64>() * (before.layers[0].rates[0] + gain);
        let shape = after.layers[0].concentration * counts.samples() as f64;
        assert!((sum - shape).abs() < Z_LIMIT * shape.sqrt(), "{sum} for {shape}");
    }
}
