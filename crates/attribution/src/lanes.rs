//! Arithmetic on slices that are padded to whole vectors.

use fearless_simd::{f64x8, prelude::*};
pub(crate) use mbn_core_distributions::vector::math::LANES;

/// The vector at `index`.
#[inline(always)]
pub(crate) fn vector<S: Simd>(simd: S, values: &[f64], index: usize) -> f64x8<S> {
    f64x8::from_slice(simd, &values[index * LANES..][..LANES])
}

/// Overwrites the vector at `index`.
#[inline(always)]
pub(crate) fn put<S: Simd>(lanes: f64x8<S>, values: &mut [f64], index: usize) {
    lanes.store_slice(&mut values[index * LANES..][..LANES]);
}

#[inline(always)]
pub(crate) fn dot<S: Simd>(simd: S, left: &[f64], right: &[f64]) -> f64 {
    let (right, mut sum) = (&right[..left.len()], f64x8::splat(simd, 0.0));
    for index in 0..left.len() / LANES {
        sum += vector(simd, left, index) * vector(simd, right, index);
    }
    sum.reduce_sum()
}

/// `target` += `scale` · `source`.
#[inline(always)]
pub(crate) fn add_scaled<S: Simd>(simd: S, target: &mut [f64], scale: f64, source: &[f64]) {
    let source = &source[..target.len()];
    for index in 0..target.len() / LANES {
        put(vector(simd, target, index) + vector(simd, source, index) * scale, target, index);
    }
}

/// The [`dot`] of `left` with each of four rows.
#[inline(always)]
pub(crate) fn dot_four<S: Simd>(simd: S, left: &[f64], rows: &[&[f64]]) -> [f64; 4] {
    let size = left.len();
    let rows = [&rows[0][..size], &rows[1][..size], &rows[2][..size], &rows[3][..size]];
    let mut sums = [f64x8::splat(simd, 0.0); 4];
    for index in 0..size / LANES {
        for (row, sum) in sums.iter_mut().enumerate() {
            *sum += vector(simd, left, index) * vector(simd, rows[row], index);
        }
    }
    [sums[0].reduce_sum(), sums[1].reduce_sum(), sums[2].reduce_sum(), sums[3].reduce_sum()]
}

/// [`add_scaled`] for four rows.
#[inline(always)]
pub(crate) fn add_four<S: Simd>(simd: S, target: &mut [f64], scales: &[f64], rows: &[&[f64]]) {
    let size = target.len();
    let rows = [&rows[0][..size], &rows[1][..size], &rows[2][..size], &rows[3][..size]];
    for index in 0..size / LANES {
        let first = vector(simd, rows[0], index) * scales[0] + vector(simd, rows[1], index) * scales[1];
        let second = vector(simd, rows[2], index) * scales[2] + vector(simd, rows[3], index) * scales[3];
        put(vector(simd, target, index) + (first + second), target, index);
    }
}
