//! The prior of which signatures a tumour has, with its group summed out.

use fearless_simd::{dispatch, f64x8, prelude::*};
use libm::{log, log1p};
use mbn_core_distributions::Stream;
use mbn_core_distributions::vector::{level, math};
use mbn_models::Matrix;

use super::assumptions::Assumptions;
use super::state::Population;
use crate::lanes::{LANES, vector};

/// The chance of a signature that its prevalence, or else its sporadic occurrence, puts in a tumour.
/// It is never quite 0 or 1.
pub(super) fn chance(prevalence: f64, sporadic: f64) -> f64 {
    (sporadic + (1.0 - sporadic) * prevalence).clamp(1e-12, 1.0 - 1e-12)
}

pub(super) struct Presence {
    groups: usize,
    /// The log probability of being in each group with no signature.
    ln_empty: Vec<f64>,
    /// Signatures by groups, less the toll.
    ln_odds: Matrix,
    /// The same in a tumour of unknown group.
    overall_ln_odds: Vec<f64>,
}

impl Presence {
    pub fn new(assumptions: &Assumptions, population: &Population) -> Self {
        let groups = population.groups.len();
        let mut ln_empty = vec![-1e300; groups.next_multiple_of(LANES)];
        let mut ln_odds = Matrix::filled(assumptions.signatures(), ln_empty.len(), 0.0);
        let toll = if planted!(TollIgnored) { 0.0 } else { assumptions.toll };
        for (index, group) in population.groups.iter().enumerate() {
            ln_empty[index] = log(group.share);
            for (signature, (&prevalence, &sporadic)) in group.prevalence.iter().zip(&assumptions.sporadic).enumerate()
            {
                let chance = chance(prevalence, sporadic);
                ln_empty[index] += if planted!(AbsencesIgnored) { 0.0 } else { log1p(-chance) };
                ln_odds.row_mut(signature)[index] = log(chance / (1.0 - chance)) - toll;
            }
        }
        let overall = |(signature, chance): (usize, f64)| {
            if groups == 1 { ln_odds.row(signature)[0] } else { log(chance / (1.0 - chance + 1e-12)) - toll }
        };
        let overall_ln_odds = population.chances(assumptions).enumerate().map(overall).collect();
        Self { groups, ln_empty, ln_odds, overall_ln_odds }
    }

    pub fn overall_ln_odds(&self, signature: usize) -> f64 {
        self.overall_ln_odds[signature]
    }

    /// The log probability of just these signatures, up to a constant.
    pub fn ln_prior(&self, present: &[usize]) -> f64 {
        if self.groups == 1 {
            return present.iter().map(|&signature| self.overall_ln_odds[signature]).sum();
        }
        dispatch!(level(), simd => {
            let (mut largest, mut sum) = (f64x8::splat(simd, -1e300), f64x8::splat(simd, 0.0));
            for index in 0..self.ln_empty.len() / LANES {
                let mut terms = vector(simd, &self.ln_empty, index);
                for &signature in present {
                    terms += vector(simd, self.ln_odds.row(signature), index);
                }
                let gap = math::exp(simd, (-(terms - largest).abs()).max(-600.0));
                sum = terms.simd_gt(largest).select(sum * gap + 1.0, sum + gap);
                largest = largest.max(terms);
            }
            let top = largest.to_array().into_iter().fold(f64::MIN, f64::max);
            top + log((sum * math::exp(simd, (largest - top).max(-600.0))).reduce_sum())
        })
    }

    /// Draws a tumour's group, as the largest of Gumbel variates.
    pub fn draw_group(&self, stream: &mut Stream, shares: &[(usize, f64)]) -> usize {
        let score = |group: usize| {
            let ln_odds: f64 = shares.iter().map(|own| self.ln_odds.row(own.0)[group]).sum();
            (group, self.ln_empty[group] + ln_odds - log(stream.exponential()))
        };
        (0..self.groups).map(score).max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |best| best.0)
    }
}
