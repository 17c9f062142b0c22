//! Moves of one share at a time, under the exact likelihood alone.
//!
//! Where a tumour's typical fit is poor, the surrogate overstates every gain, and the exact likelihood refuses the
//! stretches that would mend it. These moves need no surrogate, and get such a tumour out.

use mbn_core_distributions::Stream;

use crate::adaptive::presence::Presence;
use crate::adaptive::scalar::{exp, ln};
use crate::adaptive::state::{Given, MOST_PRESENT, Tumour};

/// A newborn's ln share is uniform from minus this to 0.
const RANGE: f64 = 9.0;

/// Working space: the proposal's signatures, shares and mean counts.
pub(super) struct Plain {
    signatures: Vec<usize>,
    shares: Vec<(usize, f64)>,
    means: [Vec<f64>; 2],
}

/// A tumour's mean counts and its log likelihood, which a move keeps up to date.
pub(super) struct Fitted<'a> {
    pub means: &'a mut Vec<f64>,
    pub ln_likelihood: &'a mut f64,
}

impl Plain {
    pub fn new(channels: usize) -> Self {
        Self { signatures: Vec::new(), shares: Vec::new(), means: [vec![0.0; channels], vec![0.0; channels]] }
    }

    /// One birth, death or change of size.
    pub fn step(
        &mut self,
        (given, presence): (Given, &Presence),
        tumour: &mut Tumour,
        fitted: Fitted,
        stream: &mut Stream,
    ) {
        self.shares.clone_from(&tumour.shares);
        let Some(mut ln_ratio) = self.propose(given, stream) else { return };
        let ln_support = |shares: &[(usize, f64)]| given.observed.ln_support(shares.iter().copied());
        ln_ratio +=
            if planted!(PlainStepsUnlinked) { 0.0 } else { ln_support(&self.shares) - ln_support(&tumour.shares) };
        if self.shares.len() != tumour.shares.len() {
            for (sign, shares) in [(1.0, &self.shares), (-1.0, &tumour.shares)] {
                self.signatures.clear();
                self.signatures.extend(shares.iter().map(|pair| pair.0));
                ln_ratio += sign * presence.ln_prior(&self.signatures);
            }
        }
        let [means, spare] = &mut self.means;
        given.means(self.shares.iter().copied(), &tumour.scores, means, spare);
        let fit = given.scatter(tumour.ln_precision).ln_likelihood(&given.observed.counts, means);
        if fit - *fitted.ln_likelihood + ln_ratio > -stream.exponential() {
            std::mem::swap(&mut tumour.shares, &mut self.shares);
            std::mem::swap(fitted.means, means);
            *fitted.ln_likelihood = fit;
        }
    }

    /// Changes the shares, and returns the log ratio of their priors and of the proposals.
    fn propose(&mut self, given: Given, stream: &mut Stream) -> Option<f64> {
        let (signatures, present) = (given.assumptions.signatures(), self.shares.len());
        let ln_birth = |signature: usize, ln_share: f64, among: usize| {
            let size = given.population.sizes[signature];
            let among = if planted!(DeathsTakenForCertain) { 1.0 } else { among as f64 };
            size.ln_constant() + size.ln_kernel(ln_share) + ln(RANGE * signatures as f64 / among)
        };
        match stream.below(3) {
            0 => {
                let (signature, ln_share) = (stream.below(signatures), -RANGE * stream.uniform());
                let place = self.shares.binary_search_by_key(&signature, |pair| pair.0).err()?;
                self.shares.insert(place, (signature, exp(ln_share)));
                (present < MOST_PRESENT).then(|| ln_birth(signature, ln_share, present + 1))
            }
            1 => {
                let (signature, share) = self.shares.remove(stream.below(present));
                let could_be_born = present > 1 && (-RANGE..0.0).contains(&ln(share));
                could_be_born.then(|| -ln_birth(signature, ln(share), present))
            }
            _ => {
                let (signature, share) = &mut self.shares[stream.below(present)];
                let (size, before) = (given.population.sizes[*signature], ln(*share));
                let after = before + exp(0.5 - 3.0 * stream.uniform()) * stream.normal();
                *share = exp(after);
                (1e-30..1e3).contains(share).then(|| size.ln_kernel(after) - size.ln_kernel(before))
            }
        }
    }
}
