//! From a finished run's posterior means to a prior for other tumours.

use mbn_data::Matrix;
use mbn_inference::{Posterior, Result};

use super::assumptions::{UNKNOWN_SPORADIC, floored};
use super::kernel::{GROUPS, LN_PRECISION, LN_SPECTRA, SIZES};
use super::prior::{KnownSignature, rounded};
use super::{Adaptive, AdaptivePrior};

/// Posterior means, laid out as the kernel's running sums are.
pub(super) struct Means {
    pub ln_spectra: Matrix,
    pub sizes: Matrix,
    pub ln_precision: f64,
    pub groups: Vec<Vec<f64>>,
}

impl Adaptive {
    pub(super) fn learned_prior(&self, posterior: &Posterior) -> Result<AdaptivePrior> {
        let (priors, mean) = (&self.assumptions().prevalence, |name| posterior.mean(&self.own(name)));
        // Groups with one and the same prior have no common labels, so those of all chains form one mixture.
        let groups = if priors.len() > 1 && priors[0] == priors[1] {
            let sums = (0..posterior.chains())
                .flat_map(|chain| posterior.sum(&self.own(GROUPS), chain))
                .flat_map(Matrix::rows);
            sums.map(|sums| sums.iter().map(|sum| sum / posterior.draws() as f64).collect()).collect()
        } else {
            mean(GROUPS)?.rows().map(<[f64]>::to_vec).collect()
        };
        let (ln_spectra, sizes) = (mean(LN_SPECTRA)?, mean(SIZES)?);
        Ok(self.prior_at(&Means { ln_spectra, sizes, ln_precision: mean(LN_PRECISION)?.values()[0], groups }))
    }

    pub(super) fn prior_at(&self, Means { ln_spectra, sizes, ln_precision, groups }: &Means) -> AdaptivePrior {
        let (assumptions, names) = (self.assumptions(), &self.signatures.names);
        let (level, channels) = (assumptions.misfit.level, assumptions.channels);
        // Whoever takes these up scales them by a level again.
        let unscaled = |value: f64| if level > 0.0 { rounded((value / level).clamp(-30.0, 30.0)) } else { 0.0 };
        let signature = |(index, name): (usize, &String)| {
            let weights = ln_spectra.row(index).iter().zip(self.catalogue.spectrum(index));
            let bend = |(ln_adapted, &weight): (&f64, &f64)| ln_adapted - libm::log(floored(weight, level, channels));
            let known = self.known().and_then(|prior| prior.signature(name));
            // Where sporadic occurrence explains every carrier, the counts say nothing of the prevalence.
            let floor = known.filter(|known| known.is_background()).map_or(0.0, |known| level * known.sporadic);
            KnownSignature {
                name: name.clone(),
                prevalence: groups.iter().map(|group| rounded(group[index].max(floor)).clamp(1e-4, 0.9999)).collect(),
                sporadic: known.map_or(UNKNOWN_SPORADIC, |known| known.sporadic),
                size: [rounded(sizes.row(index)[0]), rounded(sizes.row(index)[1]).max(0.01)],
                bend: weights.map(bend).map(unscaled).collect(),
            }
        };
        let total: f64 = groups.iter().map(|group| group[names.len()]).sum();
        let factor = |row: &[f64]| row[..channels].iter().copied().map(unscaled).collect();
        AdaptivePrior {
            misfit: assumptions.misfit,
            ln_precision: rounded(*ln_precision),
            channels: self.block.features.clone(),
            factors: assumptions.factors.rows().map(factor).collect(),
            group_shares: groups.iter().map(|group| rounded(group[names.len()] / total).max(1e-4)).collect(),
            signatures: names.iter().enumerate().map(signature).collect(),
        }
    }
}

impl AdaptivePrior {
    /// Each group's part of the population, and the share of its mutations that each signature is expected to make.
    pub(super) fn meta_signatures(&self, names: &[String]) -> Vec<(f64, Vec<f64>)> {
        let expected = |(group, &share): (usize, &f64)| {
            let size =
                |name: &String| self.signature(name).map_or(0.0, |own| own.prevalence[group] * libm::exp(own.size[0]));
            let total = names.iter().map(size).sum::<f64>().max(f64::MIN_POSITIVE);
            (share, names.iter().map(|name| size(name) / total).collect())
        };
        self.group_shares.iter().enumerate().map(expected).collect()
    }
}
