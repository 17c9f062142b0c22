//! The cost of each sampler, at ordinary and at extreme parameters.

use std::hint::black_box;

use criterion::{Criterion, criterion_group, criterion_main};
use mbn_core_distributions::{Stream, binomial, dirichlet, hypergeometric, table_count};

fn samplers(criterion: &mut Criterion) {
    let stream = &mut Stream::new(1);
    let (shapes, mut shares) = (Vec::from_iter((0..78).map(|at| 1e-4 * 1.2f64.powi(at))), [0.0; 78]);
    criterion
        .bench_function("dirichlet of 78", |bench| bench.iter(|| dirichlet(stream, &shapes, black_box(&mut shares))));
    for size in [100, 1_000_000_000] {
        criterion.bench_function(&format!("binomial of {size}"), |bench| {
            bench.iter(|| binomial(stream, black_box(size), 0.3))
        });
        criterion.bench_function(&format!("tables of {size}"), |bench| {
            bench.iter(|| table_count(stream, black_box(size.into()), 2.0))
        });
        criterion.bench_function(&format!("half of {size}"), |bench| {
            bench.iter(|| hypergeometric(stream, black_box(size), size, size))
        });
    }
}

criterion_group!(benches, samplers);
criterion_main!(benches);
