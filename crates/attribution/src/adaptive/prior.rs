//! What a finished run learned, for other tumours to start from or to be held to.
//!
//! These types are the content of `prior.json`: a change to a field needs a new [`AdaptivePrior::KIND`].

use serde::{Deserialize, Serialize};

use super::Misfit;
use crate::AttributionError;

/// The misfit, the adapted spectra, and each signature's prevalence by group and its size.
///
/// Signatures and channels are matched by name, and spectra are kept as multipliers of the catalogue's,
/// so it carries over to another version or genome build.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct AdaptivePrior {
    pub(super) misfit: Misfit,
    /// The mean of ln ρ.
    pub(super) ln_precision: f64,
    pub(super) channels: Vec<String>,
    /// The ways in which single tumours depart from their mixtures, as logarithms of multipliers.
    pub(super) factors: Vec<Vec<f64>>,
    /// Each group's part of the population.
    pub(super) group_shares: Vec<f64>,
    pub(super) signatures: Vec<KnownSignature>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct KnownSignature {
    pub name: String,
    /// By group.
    pub prevalence: Vec<f64>,
    /// The chance that it is in a tumour whatever its cohort or group.
    pub sporadic: f64,
    /// The mean and standard deviation of the logarithm of its share.
    pub size: [f64; 2],
    /// The logarithm of its adapted spectrum over the catalogue's.
    pub bend: Vec<f64>,
}

impl KnownSignature {
    /// Whether it is expected in every tumour of any cohort. It then bends further, and may be small.
    pub fn is_background(&self) -> bool {
        self.sporadic > 0.9
    }
}

impl AdaptivePrior {
    /// Its key in `prior.json`.
    pub const KIND: &str = "adaptive";

    /// Fails unless every list has its length and every number its range.
    pub(super) fn check(&self) -> Result<(), AttributionError> {
        let moderate = |values: &[f64]| values.iter().all(|value| value.abs() <= 30.0);
        let over_channels = |values: &Vec<f64>| values.len() == self.channels.len() && moderate(values);
        let is_chance = |chance: &f64| (0.0..=1.0).contains(chance);
        let is_sound = |own: &KnownSignature| {
            own.prevalence.len() == self.group_shares.len()
                && own.prevalence.iter().chain([&own.sporadic]).all(is_chance)
                && moderate(&own.size)
                && own.size[1] >= 0.01
                && over_channels(&own.bend)
        };
        let is_valid = is_chance(&self.misfit.level)
            && moderate(&[self.misfit.error, self.ln_precision])
            && self.misfit.error >= 0.0
            && self.factors.iter().all(over_channels)
            && !self.group_shares.is_empty()
            && self.group_shares.iter().all(|share| is_chance(share) && *share > 0.0)
            && self.signatures.iter().all(is_sound);
        if is_valid { Ok(()) } else { Err(AttributionError::Prior { signatures: self.signatures.len() }) }
    }

    /// What it knows of a signature. COSMIC splits a signature by adding letters, and `a` keeps the most of it.
    pub(super) fn signature(&self, name: &str) -> Option<&KnownSignature> {
        let named = |name: &str| self.signatures.iter().find(|own| own.name == name);
        named(name).or_else(|| named(&format!("{name}a")))
    }

    /// Its own place for each of these channels, if they are the same set.
    pub(super) fn places(&self, channels: &[String]) -> Option<Vec<usize>> {
        let place = |channel| self.channels.iter().position(|own| own == channel);
        channels.iter().map(place).collect::<Option<Vec<_>>>().filter(|_| channels.len() == self.channels.len())
    }

    /// Whether it was learned over these channels.
    pub fn has_channels(&self, channels: &[String]) -> bool {
        self.places(channels).is_some()
    }

    /// Whether it knows each of these signatures.
    pub fn knows(&self, names: &[String]) -> bool {
        names.iter().all(|name| self.signature(name).is_some())
    }

    /// The chance that the signature is in a tumour of unknown group.
    pub(super) fn overall(&self, signature: &KnownSignature) -> f64 {
        let total: f64 = self.group_shares.iter().sum();
        self.group_shares.iter().zip(&signature.prevalence).map(|(share, chance)| share * chance).sum::<f64>() / total
    }
}

/// To four decimals, which keeps a saved prior short.
pub(super) fn rounded(value: f64) -> f64 {
    libm::round(value * 1e4) / 1e4
}
