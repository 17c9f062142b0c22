//! The cost of summarising one quantity of four chains of 250 draws.

use std::hint::black_box;

use criterion::{Criterion, criterion_group, criterion_main};
use mbn_diagnostics::Summariser;
use rand_core::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

const CHAINS: usize = 4;
const DRAWS: usize = 250;
/// Enough different quantities that the branch predictor cannot learn them.
const QUANTITIES: usize = 200;

/// Autoregressive series about zero, raised by `offset` and cut off below zero.
fn quantities(slope: f32, offset: f32) -> Vec<f32> {
    let mut rng = Pcg64Mcg::seed_from_u64(1);
    let mut state = 0.0;
    let mut next = move || {
        state = slope * state + rng.next_u32() as f32 / u32::MAX as f32 - 0.5;
        (state + offset).max(0.0)
    };
    (0..QUANTITIES * CHAINS * DRAWS).map(|_| next()).collect()
}

fn summaries(criterion: &mut Criterion) {
    let mut summariser = Summariser::new(CHAINS, DRAWS);
    for (name, slope, offset) in
        [("well mixed", 0.2, 2.0), ("slowly mixing", 0.95, 5.0), ("mostly zeros", 0.2, -0.3), ("all zeros", 0.2, -9.0)]
    {
        let draws = quantities(slope, offset);
        let mut each = draws.chunks(CHAINS * DRAWS).cycle();
        criterion.bench_function(&format!("marginal/{name}"), |bencher| {
            bencher.iter(|| summariser.marginal(black_box(each.next().unwrap())));
        });
    }
    let draws: Vec<f64> = quantities(0.2, 2.0).into_iter().map(f64::from).collect();
    let mut each = draws.chunks(CHAINS * DRAWS).cycle();
    criterion.bench_function("full/well mixed", |bencher| {
        bencher.iter(|| summariser.full(black_box(each.next().unwrap())));
    });
}

criterion_group!(benches, summaries);
criterion_main!(benches);
