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
