//! A sweep works in space that the chain set up beforehand.

use mbn_models::{Chain, Counts, EtaPrior, Family, Key, Layer, Model, Sampler, Start};
use ndarray::Array2;

#[test]
fn a_sweep_allocates_nothing() {
    let counts = Counts::from_dense(
        Array2::from_shape_fn((40, 12), |(sample, feature)| (sample * feature * feature) as u32).view(),
    )
    .unwrap();
    let fixed =
        Layer::Fixed(Array2::from_shape_fn((5, 12), |(component, feature)| (1 + (component + feature) % 5) as f64));
    // Splits and merges, which only the fast sampler makes on learned layers, keep lists that grow.
    let cases = [(Sampler::Gibbs, vec![Layer::Learned(6), Layer::Learned(3)]), (Sampler::Fast, vec![fixed])];
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    for family in [Family::Mbn, Family::Pgbn] {
        for (sampler, layers) in &cases {
            let mut model = Model::new(family);
            (model.noise, model.learn_eta) = (true, Some(EtaPrior::default()));
            let allocations = pool.install(|| {
                let mut chain =
                    Chain::start(model, layers, counts.clone().into(), Start::Flat, *sampler, Key::new(0)).unwrap();
                chain.sweep(Key::new(0));
                allocation_counter::measure(|| (1..30).for_each(|sweep| chain.sweep(Key::new(sweep)))).count_total
            });
            assert_eq!(allocations, 0, "{family:?} {sampler:?}");
        }
    }
}
