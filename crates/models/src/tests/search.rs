//! The search need not be exact. It must find what is there, and leave the chain as the model has it.

use mbn_core_distributions::{categorical, dirichlet};

use super::*;
use crate::Search;

const GROUPS: usize = 12;
const UNITS: usize = 2 * GROUPS;

/// Groups that share a background, and each have two units of their own.
fn pattern(group: usize) -> [f64; UNITS] {
    std::array::from_fn(|unit| if unit / 2 == group { 0.104 } else { 0.036 })
}

fn cohort() -> Arc<Counts> {
    let (stream, mut table) = (&mut Key::new(1).stream(), Array2::zeros((300, UNITS)));
    for (sample, mut row) in table.rows_mut().into_iter().enumerate() {
        let mut shares = [0.0; UNITS];
        dirichlet(stream, &pattern(sample % GROUPS).map(|share| 150.0 * share), &mut shares);
        (0..2000).for_each(|_| row[categorical(stream, &shares)] += 1);
    }
    Counts::from_dense(table.view()).unwrap().into()
}

/// The chain after a warm-up of 90 sweeps.
fn warmed_up(model: Model, layers: &[Layer], seed: u64, searches: bool) -> Chain {
    let key = Key::new(seed);
    let mut chain = Chain::start(model, layers, cohort(), Start::Flat, Sampler::Fast, key).unwrap();
    let mut search = Search::new(chain.state(), 0).filter(|_| searches);
    for done in 0..90 {
        match &mut search {
            Some(ongoing) => {
                if !ongoing.sweep(&mut chain, key.child(done), done, 90).unwrap() {
                    search = None;
                }
            }
            None => chain.sweep(key.child(done)),
        }
    }
    assert!(search.is_none());
    chain
}

#[test]
fn every_seed_finds_the_planted_groups_that_plain_sweeps_miss() {
    let layers = [Layer::Fixed(Array2::eye(UNITS)), Layer::Learned(GROUPS)];
    for model in FAMILIES.map(Model::new) {
        let finds_all = |seed: u64, searches: bool| {
            let chain = warmed_up(model, &layers, seed, searches);
            let is_own = |weights: &[f64], group: usize| weights[2 * group].min(weights[2 * group + 1]) > 0.08;
            let used = || chain.state().layers[1].weights.rows().zip(&chain.state().top).filter(|one| *one.1 > 0.01);
            (0..GROUPS).all(|group| used().any(|(weights, _)| is_own(weights, group)))
        };
        assert!((1..=4).all(|seed| finds_all(seed, true)), "{:?}", model.family);
        assert!(!(1..=4).all(|seed| finds_all(seed, false)), "{:?}", model.family);
    }
}

#[test]
fn the_layers_and_eta_are_the_models_again_and_the_version_names_the_draws() {
    let mut model = Model::new(Family::Mbn);
    model.eta = 0.05;
    let mut chain = warmed_up(model, &[5, 4].map(Layer::Learned), 1, true);
    let layers = &chain.state().layers;
    assert_eq!(Vec::from_iter(layers.iter().map(|layer| layer.components())), [5, 4]);
    assert!(layers.iter().flat_map(|layer| &layer.eta).all(|&eta| eta == 0.05));
    let found = (Search::VERSION, chain.log_likelihood().to_bits());
    assert_eq!(found, (1, 13924184313818767759), "raise `Search::VERSION`, and then record the new draws here");
}
