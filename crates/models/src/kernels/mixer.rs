//! Products of weights and hidden units.

use fearless_simd::{dispatch, f64x8, prelude::*};
use mbn_core_distributions::vector::{level, math::LANES};

use super::{BLOCK, WeightTables};
use crate::Matrix;

/// Shares below this change a prior's shape by too little to ever place a count.
const NEGLIGIBLE: f64 = 1e-30;

/// `out` = Σ `factors[i]` · row `rows[i]` of `table`, whose width is a multiple of [`BLOCK`].
#[inline(always)]
pub(crate) fn combine_rows<S: Simd>(simd: S, table: &Matrix, rows: &[usize], factors: &[f64], out: &mut [f64]) {
    for (block, out) in out[..table.width()].chunks_exact_mut(BLOCK).enumerate() {
        let mut sums = [f64x8::splat(simd, 0.0); BLOCK / LANES];
        for (&row, &factor) in rows.iter().zip(factors) {
            let values = &table.values()[row * table.width() + block * BLOCK..][..BLOCK];
            for (sum, values) in sums.iter_mut().zip(values.chunks_exact(LANES)) {
                *sum += f64x8::from_slice(simd, values) * factor;
            }
        }
        for (sum, out) in sums.into_iter().zip(out.chunks_exact_mut(LANES)) {
            sum.store_slice(out);
        }
    }
}

pub(crate) struct Mixer {
    rows: Vec<usize>,
    factors: Vec<f64>,
    out: Vec<f64>,
}

impl Mixer {
    /// Room for `size` components or features, a multiple of [`BLOCK`].
    pub fn new(size: usize) -> Self {
        Self { rows: vec![0; size], factors: vec![0.0; size], out: vec![0.0; size] }
    }

    /// Σ `factors[i]` · row i of `table`, skipping negligible factors, padded like the table.
    pub fn mix(&mut self, table: &Matrix, factors: &[f64]) -> &[f64] {
        let mut used = 0;
        for (row, &factor) in factors.iter().enumerate() {
            (self.rows[used], self.factors[used]) = (row, factor);
            used += usize::from(factor > NEGLIGIBLE);
        }
        dispatch!(level(), simd => combine_rows(simd, table, &self.rows[..used], &self.factors, &mut self.out));
        &self.out[..table.width()]
    }

    /// (φθ) at each of `features`.
    pub fn at_features(&mut self, tables: &WeightTables, shares: &[f64], features: &[u32]) -> &[f64] {
        let padded = &mut self.factors[..shares.len().next_multiple_of(2 * LANES)];
        padded.fill(0.0);
        padded[..shares.len()].copy_from_slice(shares);
        dispatch!(level(), simd => {
            for (out, &feature) in self.out.iter_mut().zip(features) {
                let mut sums = [f64x8::splat(simd, 0.0); 2];
                let weights = tables.by_feature.row(feature as usize);
                for (shares, weights) in padded.chunks_exact(2 * LANES).zip(weights.chunks_exact(2 * LANES)) {
                    sums[0] += f64x8::from_slice(simd, &shares[..LANES]) * f64x8::from_slice(simd, &weights[..LANES]);
                    sums[1] += f64x8::from_slice(simd, &shares[LANES..]) * f64x8::from_slice(simd, &weights[LANES..]);
                }
                *out = (sums[0] + sums[1]).reduce_sum();
            }
        });
        &self.out[..features.len()]
    }
}
