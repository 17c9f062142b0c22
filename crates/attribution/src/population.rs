//! What the tumours of a cohort share, and its fixed priors.

use libm::{exp, log, log1p};
use serde::{Deserialize, Serialize};

/// m_k ~ N(0, this). It is narrow, or a signature could be "present" everywhere in amounts too small to see.
pub(crate) const MAGNITUDE_VARIANCE: f64 = 0.2;
/// The mean of ln σ_k.
pub(crate) const LN_DEVIATION_MEAN: f64 = 0.2;
/// The variance of ln σ_k. A σ_k near zero would tie the tumours together, and stall the chain.
pub(crate) const LN_DEVIATION_VARIANCE: f64 = 0.01;
/// π_gk ~ Beta(a, this), with a ~ Exp(1).
pub(crate) const ABSENCE: f64 = 0.5;
/// The prior of s₀.
pub(crate) const BURDEN_CENTRE: Normal = Normal { mean: 5.0, variance: 16.0 };
/// The shape and scale of the inverse gamma prior of ω².
pub(crate) const BURDEN_VARIANCE: (f64, f64) = (1.0, 0.5);
/// The prior of ln ρ, which is cut to [`LN_NOISE_RANGE`].
pub(crate) const LN_NOISE: Normal = Normal { mean: 4.6, variance: 9.0 };
pub(crate) const LN_NOISE_RANGE: std::ops::Range<f64> = -5.0..18.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Normal {
    pub mean: f64,
    pub variance: f64,
}

impl Normal {
    /// The log density, less its constant.
    pub fn ln_kernel(self, value: f64) -> f64 {
        -0.5 * (value - self.mean) * (value - self.mean) / self.variance
    }

    pub fn ln_constant(self) -> f64 {
        -0.5 * log(std::f64::consts::TAU * self.variance)
    }

    pub fn draw(self, stream: &mut mbn_core_distributions::Stream) -> f64 {
        self.mean + self.variance.sqrt() * stream.normal()
    }

    /// The law of a mean with this prior, after one observation of it.
    pub fn observe(self, value: f64, variance: f64) -> Self {
        let gain = self.variance / (self.variance + variance);
        Self { mean: self.mean + gain * (value - self.mean), variance: gain * variance }
    }

    /// Roughly the law of ln w, from this prior and a normal likelihood for w that has `slope` at 0.
    pub fn times_normal_likelihood(self, slope: f64, curvature: f64) -> Self {
        let score = (slope / curvature.sqrt()).clamp(-1e6, 1e6);
        // The mode of the likelihood as a density of ln w, in standard deviations.
        let peak = 0.5 * (score + (score * score + 4.0).sqrt());
        let ln_peak = libm::log(peak / curvature.sqrt());
        // Below its peak, a likelihood that allows absence is flat in ln w.
        let precision = if self.mean > ln_peak { 1.0 + peak * peak } else { score.max(0.0) * score.max(0.0) };
        self.observe(ln_peak, 1.0 / (precision + 1e-9))
    }

    pub fn is_valid(self) -> bool {
        self.mean.abs() < 100.0 && self.variance > 0.0 && self.variance.is_finite()
    }
}

/// The log prior density of a signature's magnitude, over m_k and ln σ_k.
pub(crate) fn ln_magnitude_prior(mean: f64, ln_deviation: f64) -> f64 {
    Normal { mean: 0.0, variance: MAGNITUDE_VARIANCE }.ln_kernel(mean)
        + Normal { mean: LN_DEVIATION_MEAN, variance: LN_DEVIATION_VARIANCE }.ln_kernel(ln_deviation)
}

/// The logarithm of the probability that has these log odds.
pub(crate) fn ln_chance(ln_odds: f64) -> f64 {
    ln_odds.min(0.0) - log1p(exp(-ln_odds.abs()))
}

pub(crate) fn chance(ln_odds: f64) -> f64 {
    1.0 / (1.0 + exp(-ln_odds))
}

/// A kind of tumour.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Group {
    /// The group's part of the population.
    pub share: f64,
    /// logit π_gk, for each signature.
    pub ln_odds: Vec<f64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Population {
    pub groups: Vec<Group>,
    /// N(m_k, σ_k²): the law of ln w_jk − s_j where the signature is present.
    pub magnitudes: Vec<Normal>,
    /// N(s₀, ω²): the law of s_j.
    pub burden: Normal,
    /// ρ.
    pub noise: f64,
    /// a.
    pub presence: f64,
}

impl Population {
    pub fn is_valid(&self, signatures: usize) -> bool {
        let valid = |group: &Group| {
            group.share > 0.0
                && group.share.is_finite()
                && group.ln_odds.len() == signatures
                && group.ln_odds.iter().all(|ln_odds| ln_odds.is_finite())
        };
        !self.groups.is_empty()
            && self.groups.iter().all(valid)
            && self.magnitudes.len() == signatures
            && self.magnitudes.iter().all(|magnitude| magnitude.is_valid())
            && self.burden.is_valid()
            && self.noise > 0.0
            && self.noise.is_finite()
    }

    /// The chance that each signature is present in a tumour of unknown group.
    pub fn prevalence(&self) -> Vec<f64> {
        let of =
            |signature: usize| self.groups.iter().map(|group| group.share * chance(group.ln_odds[signature])).sum();
        (0..self.magnitudes.len()).map(of).collect()
    }
}
