//! The signatures that one sweep considers for a tumour, and their priors.
//!
//! It has those that are present, and each other by the chance that warm-up gave it. The list is a variable of the
//! chain: given it, a signature's odds are divided by that chance, which keeps the posterior exact.

use mbn_core_distributions::Stream;

use super::presence::Presence;
use super::scalar::ln;
use super::state::{Given, MOST_PRESENT, Tumour};
use super::surrogate::Surrogate;
use super::tuning::Tuning;
use crate::lanes::LANES;

/// Low enough to rule a signature out, and finite.
pub(super) const LN_NEVER: f64 = -1e200;

/// Each list is by place, and all but the first are padded to whole vectors.
#[derive(Default)]
pub(super) struct Shortlist {
    pub signatures: Vec<usize>,
    /// The mean and the precision of the ln share.
    pub size_means: Vec<f64>,
    pub size_precisions: Vec<f64>,
    /// The log of that law's constant, over the chance of being listed.
    pub ln_constants: Vec<f64>,
    /// The same, with the log odds of presence in a tumour of unknown group.
    pub ln_odds: Vec<f64>,
    /// The precision of a normal stand-in for the share's prior, and the surrogate's slope with that prior's added.
    pub stiffnesses: Vec<f64>,
    pub pulls: Vec<f64>,
}

impl Shortlist {
    pub fn draw(&mut self, tumour: &Tumour, stream: &mut Stream) {
        let mut present = tumour.shares.iter().peekable();
        self.signatures.clear();
        for (signature, own) in tumour.tuning.signatures.iter().enumerate() {
            if present.next_if(|pair| pair.0 == signature).is_some() || stream.uniform() < f64::from(own.appeal) {
                self.signatures.push(signature);
            }
        }
    }

    /// Works out the priors, once the surrogate has been fitted to the list.
    pub fn set_priors(&mut self, given: Given, presence: &Presence, tuning: &Tuning, surrogate: &Surrogate) {
        let Self { signatures, size_means, size_precisions, ln_constants, ln_odds, stiffnesses, pulls } = self;
        for (list, padding) in [
            (&mut *size_means, 0.0),
            (size_precisions, 1.0),
            (ln_constants, 0.0),
            (ln_odds, LN_NEVER),
            (stiffnesses, 0.0),
            (pulls, 0.0),
        ] {
            list.clear();
            list.resize(signatures.len().next_multiple_of(LANES), padding);
        }
        for (place, &signature) in signatures.iter().enumerate() {
            let (size, own) = (given.population.sizes[signature], &tuning.signatures[signature]);
            let (precision, usual) = (1.0 / size.variance, f64::from(own.usual));
            let listed = if planted!(ShortlistForgotten) { 1.0 } else { f64::from(own.appeal.min(1.0)) };
            (size_means[place], size_precisions[place]) = (size.mean, precision);
            ln_constants[place] = -0.5 * ln(std::f64::consts::TAU * size.variance * listed * listed);
            ln_odds[place] = ln_constants[place] + presence.overall_ln_odds(signature);
            // The second part keeps the overlaps invertible when signatures are duplicates.
            stiffnesses[place] = precision / (usual * usual) + 1e-8 * surrogate.squares()[place];
            pulls[place] = surrogate.slopes()[place] + usual * stiffnesses[place];
        }
    }

    /// The place of a signature, if it is listed.
    pub fn place(&self, signature: usize) -> Option<usize> {
        self.signatures.binary_search(&signature).ok()
    }

    /// The log probability that just the signatures at these places are present, up to a constant.
    pub fn ln_presence(&self, presence: &Presence, places: &[usize]) -> f64 {
        let mut signatures = [0; MOST_PRESENT];
        signatures.iter_mut().zip(places).for_each(|(signature, &place)| *signature = self.signatures[place]);
        presence.ln_prior(&signatures[..places.len()])
    }
}
