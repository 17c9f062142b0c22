//! One sweep of each model and sampler, on simulated counts shaped like the paper's.

use criterion::{Criterion, criterion_group, criterion_main};
use mbn_models::{Chain, Family, Key, Layer, Model, Sampler, Start, State, simulate_through_units};

fn sweeps(criterion: &mut Criterion) {
    let mut truth = Model::new(Family::Mbn);
    (truth.gamma0, truth.eta, truth.e0) = (20.0, 0.3, 12.0);
    for (name, features, components, samples, total) in [("digits", 64, 30, 1797, 156), ("genomes", 96, 78, 465, 8000)]
    {
        let (key, learned) = (Key::new(1), Layer::Learned(components));
        let state =
            State::new(&truth, std::slice::from_ref(&learned), features, samples, Start::Prior, &mut key.stream())
                .unwrap();
        let counts = simulate_through_units(&truth, &state, |_| total, &mut key.child(0).stream()).unwrap();
        let layers = [if name == "digits" { learned } else { Layer::Fixed(state.layers[0].weights.view().to_owned()) }];
        for (family, sampler) in
            [(Family::Mbn, Sampler::Gibbs), (Family::Pgbn, Sampler::Gibbs), (Family::Mbn, Sampler::Fast)]
        {
            let mut chain =
                Chain::start(Model::new(family), &layers, counts.clone().into(), Start::Flat, sampler, key).unwrap();
            let mut keys = (1..).map(|sweep| key.child(sweep));
            criterion.bench_function(&format!("{name}/{family:?}/{sampler:?}"), |bench| {
                bench.iter(|| keys.next().map(|key| chain.sweep(key)))
            });
        }
    }
}

criterion_group!(benches, sweeps);
criterion_main!(benches);
