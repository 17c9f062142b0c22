//! The direction in which the large components give way to another.
//!
//! With G = φᵀ diag(1 / (x + 1)) φ and A the members, it is β = G_AA⁻¹ G_Ak: the combination of
//! members whose spectrum is nearest to that of k. It depends on the data and on A, never on θ.

use fearless_simd::{f32x16, f64x8, prelude::*};
use mbn_core_distributions::vector::math::LANES;

use crate::Matrix;
use crate::kernels::{narrow_vector, vector};
use crate::matrix::{Aligned, aligned};

pub(super) struct Ridge {
    /// φ by component, each feature over √(x + 1), so that G is a table of dot products.
    scaled: Matrix<f32>,
    scales: Aligned<f32>,
    /// Added to the diagonal of G, to keep near-twin members from giving huge directions.
    penalty: f64,
    /// G_AA⁻¹, zero outside the members' rows and columns.
    inverse: Matrix,
    pub members: Vec<usize>,
    /// β for each member, padded with zeros.
    pub give: Aligned<f64>,
}

impl Ridge {
    pub fn new(components: usize, features: usize) -> Self {
        let slots = (components + 1).next_multiple_of(2 * LANES);
        Self {
            scaled: Matrix::filled(components, features, 0.0),
            scales: aligned(0.0, features),
            penalty: 0.0,
            inverse: Matrix::filled(slots, slots, 0.0),
            members: Vec::with_capacity(slots),
            give: aligned(0.0, slots),
        }
    }

    /// Starts on a sample, with no members.
    #[inline(always)]
    pub fn reset(&mut self, weights: &Matrix, counts: &[f64], total: f64) {
        for (scale, &count) in self.scales.iter_mut().zip(counts) {
            *scale = 1.0 / (count as f32 + 1.0).sqrt();
        }
        for (scaled, weights) in self.scaled.rows_mut().zip(weights.rows()) {
            for ((scaled, &weight), scale) in scaled.iter_mut().zip(weights).zip(&*self.scales) {
                *scaled = (weight + 1e-9) as f32 * scale;
            }
        }
        self.penalty = 0.02 / total;
        for slot in 0..self.members.len() {
            self.inverse.row_mut(slot).fill(0.0);
        }
        self.members.clear();
    }

    /// The members' slots, rounded up to whole vectors.
    #[inline(always)]
    pub fn padded(&self) -> usize {
        self.members.len().next_multiple_of(2 * LANES)
    }

    /// An entry of G. Single precision is enough: any direction is exact, and this is symmetric.
    #[inline(always)]
    fn gram<S: Simd>(&self, simd: S, a: usize, b: usize) -> f64 {
        let mut sum = f32x16::splat(simd, 0.0);
        let (a, b) = (self.scaled.row(a), self.scaled.row(b));
        for pair in 0..a.len() / 32 {
            let (a, b) = (&a[32 * pair..][..32], &b[32 * pair..][..32]);
            sum += narrow_vector(simd, a, 0) * narrow_vector(simd, b, 0)
                + narrow_vector(simd, a, 1) * narrow_vector(simd, b, 1);
        }
        sum.reduce_sum().into()
    }

    /// Sets `give` for a component that is no member. Returns the curvature along its line.
    #[inline(always)]
    pub fn aim_outsider<S: Simd>(&mut self, simd: S, component: usize, overlaps: &mut [f64]) -> f64 {
        let (members, padded) = (self.members.len(), self.padded());
        for (overlap, &member) in overlaps.iter_mut().zip(&self.members) {
            *overlap = self.gram(simd, member, component);
        }
        for start in (0..padded).step_by(2 * LANES) {
            let mut sums = [f64x8::splat(simd, 0.0); 2];
            for (slot, &overlap) in overlaps[..members].iter().enumerate() {
                let row = &self.inverse.row(slot)[start..][..2 * LANES];
                sums[0] += f64x8::from_slice(simd, &row[..LANES]) * overlap;
                sums[1] += f64x8::from_slice(simd, &row[LANES..]) * overlap;
            }
            sums[0].store_slice(&mut self.give[start..][..LANES]);
            sums[1].store_slice(&mut self.give[start + LANES..][..LANES]);
        }
        let explained: f64 = overlaps[..members].iter().zip(&*self.give).map(|(overlap, give)| overlap * give).sum();
        // The relative part outweighs the rounding of G, so the curvature stays positive.
        self.gram(simd, component, component) * (1.0 + 1e-4) + self.penalty - explained
    }

    /// Sets `give` for the member in `slot`, as if it were none. Returns the curvature.
    #[inline(always)]
    pub fn aim_member(&mut self, slot: usize) -> f64 {
        let (row, padded) = (self.inverse.row(slot), self.padded());
        let curvature = 1.0 / row[slot];
        for (give, entry) in self.give[..padded].iter_mut().zip(row) {
            *give = -entry * curvature;
        }
        self.give[slot] = 0.0;
        curvature
    }

    /// Makes a member of the outsider last aimed at.
    #[inline(always)]
    pub fn admit<S: Simd>(&mut self, simd: S, component: usize, curvature: f64) {
        let slot = self.members.len();
        self.members.push(component);
        let padded = self.padded();
        self.give[slot..padded].fill(0.0);
        self.give[slot] = -1.0;
        self.add_outer_product(simd, 1.0 / curvature);
    }

    /// Drops the member last aimed at. The last member takes its slot.
    #[inline(always)]
    pub fn dismiss<S: Simd>(&mut self, simd: S, slot: usize, curvature: f64) {
        self.add_outer_product(simd, -1.0 / curvature);
        let (last, width) = (self.members.len() - 1, self.inverse.width());
        self.inverse.values_mut().copy_within(last * width..(last + 1) * width, slot * width);
        self.inverse.row_mut(last).fill(0.0);
        for row in self.inverse.rows_mut().take(last) {
            row[slot] = row[last];
            row[last] = 0.0;
        }
        self.members.swap_remove(slot);
    }

    #[inline(always)]
    fn add_outer_product<S: Simd>(&mut self, simd: S, scale: f64) {
        let give = &self.give[..self.members.len().next_multiple_of(LANES)];
        for (slot, factor) in give[..self.members.len()].iter().enumerate() {
            let row = self.inverse.row_mut(slot);
            for part in 0..give.len() / LANES {
                (vector(simd, row, part) + vector(simd, give, part) * (factor * scale))
                    .store_slice(&mut row[part * LANES..][..LANES]);
            }
        }
    }
}
