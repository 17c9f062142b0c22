//! A normal approximation to one tumour's likelihood, in which a move costs a few dozen operations.
//!
//! It is linear in the shares and the factor scores around the tumour's typical fit, and does not depend on
//! their current values. The scores are summed out of it, and kept as *residuals*: their standardised
//! distance from where the approximation expects them. So when the shares move, the scores follow.

use fearless_simd::{dispatch, f64x8, prelude::*};
use mbn_core_distributions::vector::level;
use mbn_models::Matrix;

use super::assumptions::Assumptions;
use super::likelihood::{Scatter, multipliers};
use super::state::Given;
use super::tuning::Tuning;
use crate::lanes::{LANES, add_scaled, dot, dot_four, put, vector};
use crate::population::Normal;

/// What the approximation says of one signature's share.
#[derive(Clone, Copy, Default)]
pub(super) struct Term {
    /// The slope of the log likelihood where every share is zero.
    pub slope: f64,
    /// The precision of a normal stand-in for the share's prior, and `slope` with that prior's added.
    pub stiffness: f64,
    pub pull: f64,
    /// The share's real prior, and the log of its constant.
    pub size: Normal,
    pub ln_constant: f64,
}

/// Working space, which carries nothing from one tumour to the next.
pub(super) struct Surrogate {
    /// What turns a spectrum into a column of the design, in standard deviations of the counts.
    scales: Vec<f64>,
    /// The counts in the same units, and their projection on the basis.
    response: Vec<f64>,
    projected_response: Vec<f64>,
    /// The factors' columns, made orthonormal together with their prior.
    basis: Matrix,
    /// Lower triangular: each row of the basis as a combination of the factors.
    combinations: Matrix,
    /// For the signatures asked about so far: their columns, and the projections of those on the basis.
    is_prepared: Vec<bool>,
    terms: Vec<Term>,
    columns: Matrix,
    projections: Matrix,
    /// NaN where not yet worked out.
    overlaps: Matrix,
    spare: [Vec<f64>; 2],
}

impl Surrogate {
    pub fn new(assumptions: &Assumptions) -> Self {
        let (signatures, channels) = (assumptions.signatures(), assumptions.spectra.width());
        let factors = assumptions.factors.height();
        Self {
            scales: vec![0.0; channels],
            response: vec![0.0; channels],
            projected_response: vec![0.0; factors],
            basis: Matrix::filled(factors, channels, 0.0),
            combinations: Matrix::filled(factors, factors, 0.0),
            is_prepared: vec![false; signatures],
            terms: vec![Term::default(); signatures],
            columns: Matrix::filled(signatures, channels, 0.0),
            projections: Matrix::filled(signatures, factors, 0.0),
            overlaps: Matrix::filled(signatures, signatures, 0.0),
            spare: [vec![0.0; channels], vec![0.0; channels]],
        }
    }

    /// Takes up another tumour.
    pub fn fit(&mut self, given: Given, tuning: &Tuning, scatter: Scatter) {
        let ([mixture, departure], counts) = (&mut self.spare, &given.observed.counts);
        given.mix(tuning.typical_shares(), mixture);
        given.departure(&tuning.scores, departure);
        dispatch!(level(), simd => {
            for index in 0..counts.len() / LANES {
                let (counts, departure) = (vector(simd, counts, index), vector(simd, departure, index));
                let gains = multipliers(simd, departure);
                let means = vector(simd, mixture, index) * gains;
                // Leaning on the count keeps a channel that the typical fit misses from ruling the rest.
                let variances = scatter.variances(means * 0.9 + counts * 0.1 + 0.02);
                let scales = f64x8::splat(simd, 1.0) / variances.sqrt();
                let gaps = (counts - means) * (variances / scatter.variances(means + 0.02)).min(2.0);
                put(scales * (means * (departure + 1.0) + gaps), &mut self.response, index);
                put(scales * gains * given.observed.size, &mut self.scales, index);
                put(scales * means, mixture, index);
            }
        });
        self.orthonormalise(&given.assumptions.factors);
        self.is_prepared.fill(false);
    }

    /// Gram–Schmidt on the factors, scaled by `spare[0]`, each with a unit vector for its prior.
    fn orthonormalise(&mut self, factors: &Matrix) {
        let (count, width, [scales, overlaps]) = (factors.height(), factors.width(), &mut self.spare);
        overlaps.resize(count.max(width), 0.0);
        self.combinations.values_mut().fill(0.0);
        dispatch!(level(), simd => {
            for factor in 0..count {
                let (earlier, rest) = self.basis.values_mut().split_at_mut(factor * width);
                let (earlier_combinations, combination) = self.combinations.values_mut().split_at_mut(factor * count);
                let (row, combination) = (&mut rest[..width], &mut combination[..count]);
                for index in 0..width / LANES {
                    put(vector(simd, factors.row(factor), index) * vector(simd, scales, index), row, index);
                }
                combination[factor] = 1.0;
                for (overlap, other) in overlaps.iter_mut().zip(earlier.chunks_exact(width)) {
                    *overlap = dot(simd, row, other);
                }
                for (other, overlap) in overlaps[..factor].iter().enumerate() {
                    add_scaled(simd, row, -overlap, &earlier[other * width..]);
                    add_scaled(simd, combination, -overlap, &earlier_combinations[other * count..]);
                }
                let scale = 1.0 / (dot(simd, row, row) + dot(simd, combination, combination)).sqrt();
                row.iter_mut().for_each(|value| *value *= scale);
                combination.iter_mut().for_each(|value| *value *= scale);
                self.projected_response[factor] = dot(simd, row, &self.response);
            }
        });
        overlaps.truncate(width);
    }

    /// Works out a signature's term, if this is the first that the tumour hears of it.
    #[inline]
    pub fn prepare(&mut self, given: Given, tuning: &Tuning, signature: usize) {
        if !std::mem::replace(&mut self.is_prepared[signature], true) {
            self.terms[signature] = self.work_out(given, tuning, signature);
        }
    }

    fn work_out(&mut self, given: Given, tuning: &Tuning, signature: usize) -> Term {
        let (factors, basis) = (self.projected_response.len(), &self.basis);
        let (column, projection) =
            (self.columns.row_mut(signature), &mut self.projections.row_mut(signature)[..factors]);
        let slope = dispatch!(level(), simd => {
            let spectrum = given.population.spectra.row(signature);
            for index in 0..column.len() / LANES {
                put(vector(simd, spectrum, index) * vector(simd, &self.scales, index), column, index);
            }
            for first in (0..factors).step_by(4) {
                let rows = [basis.row(first), basis.row(first + 1), basis.row(first + 2), basis.row(first + 3)];
                projection[first..][..4].copy_from_slice(&dot_four(simd, column, &rows));
            }
            dot(simd, column, &self.response) - dot(simd, projection, &self.projected_response)
        });
        self.overlaps.row_mut(signature).fill(f64::NAN);
        let (size, usual) = (given.population.sizes[signature], f64::from(tuning.signatures[signature].usual));
        // The second part keeps the overlaps invertible when signatures are duplicates.
        let stiffness = 1.0 / (usual * usual * size.variance) + 1e-8 * self.overlap(signature, signature);
        Term { slope, stiffness, pull: slope + usual * stiffness, size, ln_constant: size.ln_constant() }
    }

    /// The term of a signature that has been prepared.
    #[inline(always)]
    pub fn term(&self, signature: usize) -> Term {
        self.terms[signature]
    }

    /// The curvature of the log likelihood in the shares of two signatures that have been prepared.
    #[inline(always)]
    pub fn overlap(&mut self, first: usize, second: usize) -> f64 {
        let known = self.overlaps.row(first)[second];
        if known.is_nan() { self.find_overlap(first, second) } else { known }
    }

    fn find_overlap(&mut self, first: usize, second: usize) -> f64 {
        let overlap = dispatch!(level(), simd => {
            dot(simd, self.columns.row(first), self.columns.row(second))
                - dot(simd, self.projections.row(first), self.projections.row(second))
        });
        (self.overlaps.row_mut(first)[second], self.overlaps.row_mut(second)[first]) = (overlap, overlap);
        overlap
    }

    /// The approximate log likelihood, with the scores summed out, up to a constant.
    pub fn ln_likelihood(&mut self, signatures: &[usize], shares: &[f64]) -> f64 {
        let mut sum = 0.0;
        for (at, (&own, &share)) in signatures.iter().zip(shares).enumerate() {
            let mut slope = self.term(own).slope - 0.5 * self.overlap(own, own) * share;
            for (&other, &other_share) in signatures[..at].iter().zip(shares) {
                slope -= self.overlap(own, other) * other_share;
            }
            sum += slope * share;
        }
        sum
    }

    /// Adds `sign` times the place where the approximation expects the scores, in the basis.
    fn add_expected(&self, sign: f64, signatures: &[usize], shares: &[f64], place: &mut [f64]) {
        dispatch!(level(), simd => {
            add_scaled(simd, place, sign, &self.projected_response);
            for (&signature, share) in signatures.iter().zip(shares) {
                add_scaled(simd, place, -sign * share, self.projections.row(signature));
            }
        });
    }

    /// Turns residuals into scores. `residuals` is spent.
    pub fn to_scores(&self, signatures: &[usize], shares: &[f64], residuals: &mut [f64], scores: &mut [f64]) {
        self.add_expected(1.0, signatures, shares, residuals);
        scores.fill(0.0);
        dispatch!(level(), simd => {
            for (combination, &weight) in self.combinations.rows().zip(&*residuals) {
                add_scaled(simd, scores, weight, combination);
            }
        });
    }

    /// The inverse of [`Self::to_scores`], in place.
    pub fn to_residuals(&self, signatures: &[usize], shares: &[f64], values: &mut [f64]) {
        for factor in (0..values.len()).rev() {
            let (combination, (earlier, rest)) = (self.combinations.row(factor), values.split_at_mut(factor));
            rest[0] /= combination[factor];
            earlier.iter_mut().zip(combination).for_each(|(value, part)| *value -= rest[0] * part);
        }
        self.add_expected(-1.0, signatures, shares, values);
    }
}
