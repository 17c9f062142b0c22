//! The variables of the adaptive model.

use fearless_simd::dispatch;
use mbn_core_distributions::vector::level;
use mbn_models::Matrix;

use super::assumptions::Assumptions;
use super::likelihood::{Scatter, multipliers};
use super::presence::chance;
use super::tuning::Tuning;
use crate::catalogue::BACKGROUND;
use crate::lanes::{LANES, add_four, add_scaled, put, vector};
use crate::population::Normal;

/// A tumour has at least one signature, and at most this many.
pub(super) const MOST_PRESENT: usize = 48;

/// A kind of tumour.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Group {
    /// Its part of the population.
    pub share: f64,
    /// π, for each signature.
    pub prevalence: Vec<f64>,
}

/// What the tumours share.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Population {
    /// The adapted spectra, which sum to about 1.
    pub spectra: Matrix,
    pub groups: Vec<Group>,
    /// The law of the logarithm of each signature's share, where it is present.
    pub sizes: Vec<Normal>,
    /// The mean of ln ρ.
    pub ln_precision: f64,
}

impl Population {
    /// Each signature's prevalence over all groups.
    pub fn prevalence(&self) -> impl Iterator<Item = f64> {
        (0..self.sizes.len()).map(|index| self.groups.iter().map(|group| group.share * group.prevalence[index]).sum())
    }

    /// The same, with sporadic occurrence.
    pub fn chances(&self, assumptions: &Assumptions) -> impl Iterator<Item = f64> {
        self.prevalence().zip(&assumptions.sporadic).map(|(prevalence, &sporadic)| chance(prevalence, sporadic))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Tumour {
    /// The signatures that are present, each with its expected mutations over the tumour's size.
    pub shares: Vec<(usize, f64)>,
    /// Its score on each factor.
    pub scores: Vec<f64>,
    /// ln ρ.
    pub ln_precision: f64,
    pub group: usize,
    pub tuning: Tuning,
}

/// A tumour's data.
pub(super) struct Observed {
    /// Its row in the counts.
    pub sample: usize,
    /// Dense and padded.
    pub counts: Vec<f64>,
    /// The unit of its shares: its number of mutations.
    pub size: f64,
    /// What its other classes add to its log prior for each unit of a signature's [`prominence`]. It may be empty.
    pub support: Vec<f64>,
}

/// How much a signature at this share counts in a link: nothing if it is absent, and at most 1.
pub(super) fn prominence(share: f64) -> f64 {
    share.sqrt().min(1.0)
}

impl Observed {
    pub fn ln_support(&self, shares: impl IntoIterator<Item = (usize, f64)>) -> f64 {
        if self.support.is_empty() {
            return 0.0;
        }
        shares.into_iter().map(|(signature, share)| self.support[signature] * prominence(share)).sum()
    }
}

/// What a move of one tumour holds fixed.
#[derive(Clone, Copy)]
pub(super) struct Given<'a> {
    pub assumptions: &'a Assumptions,
    pub population: &'a Population,
    pub observed: &'a Observed,
}

impl Given<'_> {
    pub fn scatter(self, ln_precision: f64) -> Scatter {
        Scatter::new(ln_precision, self.assumptions.lift * self.observed.size)
    }

    /// The mean counts of the mixture, before the tumour's own departure from it.
    pub fn mix(self, shares: impl Iterator<Item = (usize, f64)>, means: &mut [f64]) {
        means.fill(BACKGROUND);
        dispatch!(level(), simd => {
            for (signature, share) in shares {
                add_scaled(simd, means, share * self.observed.size, self.population.spectra.row(signature));
            }
        });
    }

    /// The logarithm of what these scores multiply each channel by.
    pub fn departure(self, scores: &[f64], logarithms: &mut [f64]) {
        let factors = &self.assumptions.factors;
        logarithms.fill(0.0);
        dispatch!(level(), simd => {
            for first in (0..scores.len()).step_by(4) {
                let rows = [factors.row(first), factors.row(first + 1), factors.row(first + 2), factors.row(first + 3)];
                add_four(simd, logarithms, &scores[first..], &rows);
            }
        });
    }

    /// The mean counts. `spare` is as long as they are.
    pub fn means(
        self,
        shares: impl Iterator<Item = (usize, f64)>,
        scores: &[f64],
        means: &mut [f64],
        spare: &mut [f64],
    ) {
        self.mix(shares, means);
        self.depart(scores, means, spare);
    }

    /// Turns the mean counts of the mixture into the tumour's own.
    pub fn depart(self, scores: &[f64], means: &mut [f64], spare: &mut [f64]) {
        if !scores.is_empty() {
            self.departure(scores, spare);
            dispatch!(level(), simd => {
                for index in 0..means.len() / LANES {
                    put(vector(simd, means, index) * multipliers(simd, vector(simd, spare, index)), means, index);
                }
            });
        }
    }
}
