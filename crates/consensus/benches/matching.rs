//! The cost of matching four chains, at the sizes of a catalogue and of a text corpus.

use criterion::{Criterion, criterion_group, criterion_main};
use mbn_consensus::{ChainComponents, Options, align, consensus};
use ndarray::Array2;
use rand_core::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

/// Heavy-tailed components on a common background. The chains share three in four of them.
fn chains(components: usize, features: usize) -> Vec<ChainComponents> {
    let mut rng = Pcg64Mcg::seed_from_u64(1);
    let mut unit = move || (f64::from(rng.next_u32()) + 1.0) / f64::from(u32::MAX);
    let shared = Array2::from_shape_simple_fn((components, features), &mut unit);
    let chain = |_| ChainComponents {
        weights: Array2::from_shape_fn((components, features), |(k, v)| {
            let rarity = if k % 4 == 0 { unit() } else { shared[(k, v)] };
            (0.5 + unit()) / (rarity + 1e-3).powi(2) / (v as f64 + 50.0)
        }),
        loadings: vec![1.0 / components as f64; components],
    };
    (0..4).map(chain).collect()
}

fn matching(criterion: &mut Criterion) {
    for (components, features) in [(78, 78), (128, 20_000)] {
        let chains = chains(components, features);
        let mut group = criterion.benchmark_group(format!("{components} x {features}"));
        group.sample_size(10);
        group.bench_function("align", |bencher| bencher.iter(|| align(&chains)));
        group.bench_function("consensus", |bencher| {
            bencher.iter(|| consensus(&chains, &Options::default()));
        });
        group.finish();
    }
}

criterion_group!(benches, matching);
criterion_main!(benches);
