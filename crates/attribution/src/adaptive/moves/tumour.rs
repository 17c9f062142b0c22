//! Moves of one tumour, with the population fixed.
//!
//! Signatures come and go by reversible jumps (Green 1995) under the surrogate likelihood. After a few, the
//! exact likelihood accepts or refuses the whole stretch (the surrogate transitions of Liu 2001, section 9.4).

use mbn_core_distributions::Stream;

use super::plain::{Fitted, Plain};
use crate::adaptive::assumptions::Assumptions;
use crate::adaptive::likelihood::Scatter;
use crate::adaptive::mixture::Mixture;
use crate::adaptive::presence::Presence;
use crate::adaptive::scalar::exp;
use crate::adaptive::state::{Given, MOST_PRESENT, Tumour};
use crate::adaptive::surrogate::Surrogate;
use crate::adaptive::tuning::Tuning;
use crate::population::Normal;

/// So many signatures go and so many come. Each is as likely as its reverse; `RESIZE` brings the same one back.
#[rustfmt::skip]
const JUMPS: [(usize, usize); 20] = [
    RESIZE, RESIZE, RESIZE, (0, 1), (0, 1), (0, 1), (1, 0), (1, 0), (1, 0), (1, 1), (1, 1), (1, 1), (1, 1),
    (0, 2), (2, 0), (2, 1), (1, 2), (2, 1), (1, 2), (2, 2),
];
const RESIZE: (usize, usize) = (0, 0);

/// The scores move once in so many proposals.
const PROPOSALS_FOR_SCORES: usize = 40;

/// A thread's working space.
pub(crate) struct Mover {
    surrogate: Surrogate,
    plain: Plain,
    /// The tumour's state, the state of the walk under the surrogate, and the proposal.
    current: Box<Mixture>,
    walk: Box<Mixture>,
    proposal: Box<Mixture>,
    /// The running sum of the signatures' appeals.
    appeals: Vec<f64>,
    /// The current residuals, and those that the exact likelihood is asked about.
    residuals: [Vec<f64>; 2],
    /// At the last look: the scores, the mean counts, and the log likelihood.
    scores: Vec<f64>,
    means: Vec<f64>,
    ln_likelihood: f64,
    spare: [Vec<f64>; 2],
}

impl Mover {
    pub fn new(assumptions: &Assumptions) -> Self {
        let (factors, channels) = (vec![0.0; assumptions.factors.height()], vec![0.0; assumptions.spectra.width()]);
        Self {
            surrogate: Surrogate::new(assumptions),
            plain: Plain::new(channels.len()),
            current: Mixture::new(),
            walk: Mixture::new(),
            proposal: Mixture::new(),
            appeals: Vec::new(),
            residuals: [factors.clone(), factors.clone()],
            scores: factors.clone(),
            means: channels.clone(),
            ln_likelihood: 0.0,
            spare: [factors, channels],
        }
    }

    /// Moves the shares and the scores, and leaves the tumour's means for [`Self::move_precision`].
    pub fn move_mixture(&mut self, given: Given, presence: &Presence, tumour: &mut Tumour, stream: &mut Stream) {
        let scatter = given.scatter(tumour.ln_precision);
        self.take_up(given, scatter, tumour);
        let Some(mut ln_walk) = ln_surrogate(&mut self.surrogate, &self.walk, (given, presence)) else { return };
        let mut ln_ratio = self.look(given, scatter);
        let mut accepted = (ln_walk, self.ln_likelihood);
        (tumour.scores).copy_from_slice(&self.scores);
        let stride = tumour.tuning.stride as usize;
        for done in (0..tumour.tuning.proposals as usize).step_by(stride) {
            let moves_scores = !tumour.scores.is_empty() && done % PROPOSALS_FOR_SCORES < stride;
            for of_scores in [true, false].into_iter().skip(usize::from(!moves_scores)) {
                if of_scores {
                    self.propose_residuals(stream);
                } else if (0..stride)
                    .filter(|_| self.jump(given, presence, &mut tumour.tuning, &mut ln_walk, stream))
                    .count()
                    == 0
                {
                    continue;
                }
                let proposed = self.look(given, scatter);
                let accepts = proposed - ln_ratio > -stream.exponential() || planted!(SurrogateTrusted);
                let [residuals, asked] = &mut self.residuals;
                if accepts {
                    (ln_ratio, accepted) = (proposed, (ln_walk, self.ln_likelihood));
                    self.current.copy(&self.walk);
                    residuals.copy_from_slice(asked);
                    tumour.scores.copy_from_slice(&self.scores);
                } else {
                    ln_walk = accepted.0;
                    self.walk.copy(&self.current);
                    asked.copy_from_slice(residuals);
                }
                if !of_scores {
                    tumour.tuning.looks[0] += 1.0;
                    tumour.tuning.looks[1] += f32::from(accepts);
                }
            }
        }
        tumour.shares.clear();
        tumour.shares.extend(self.current.pairs());
        tumour.shares.sort_unstable_by_key(|pair| pair.0);
        given.means(self.current.pairs(), &tumour.scores, &mut self.means, &mut self.spare[1]);
        self.ln_likelihood = accepted.1;
        for _ in 0..tumour.tuning.plain_steps() {
            let fitted = Fitted { means: &mut self.means, ln_likelihood: &mut self.ln_likelihood };
            self.plain.step((given, presence), &self.appeals, tumour, fitted, stream);
        }
    }

    /// Two steps on the tumour's ln ρ: one drawn from its prior, and one at random from where it is.
    pub fn move_precision(&mut self, given: Given, tumour: &mut Tumour, stream: &mut Stream) {
        let prior = Normal { mean: given.population.ln_precision, variance: given.assumptions.precision_variance };
        let ln_likelihood =
            |ln_precision| given.scatter(ln_precision).ln_likelihood(&given.observed.counts, &self.means);
        for from_prior in [true, false] {
            let current = tumour.ln_precision;
            let proposed =
                if from_prior { prior.draw(stream) } else { current + (0.3 + stream.uniform()) * stream.normal() };
            let has_prior = !from_prior && !planted!(NoisePriorIgnored);
            let ln_prior_ratio = if has_prior { prior.ln_kernel(proposed) - prior.ln_kernel(current) } else { 0.0 };
            let fit = ln_likelihood(proposed);
            if fit - self.ln_likelihood + ln_prior_ratio > -stream.exponential() {
                (tumour.ln_precision, self.ln_likelihood) = (proposed, fit);
            }
        }
    }

    fn take_up(&mut self, given: Given, scatter: Scatter, tumour: &Tumour) {
        self.surrogate.fit(given, &tumour.tuning, scatter);
        tumour.shares.iter().for_each(|pair| self.surrogate.prepare(given, &tumour.tuning, pair.0));
        self.current.set(&mut self.surrogate, &tumour.shares);
        self.walk.copy(&self.current);
        let [residuals, asked] = &mut self.residuals;
        residuals.copy_from_slice(&tumour.scores);
        self.surrogate.to_residuals(self.current.signatures(), self.current.shares(), residuals);
        asked.copy_from_slice(residuals);
        self.appeals.clear();
        self.appeals.extend(tumour.tuning.signatures.iter().scan(0.0, |sum, own| {
            *sum += f64::from(own.appeal);
            Some(*sum)
        }));
    }

    /// A Crank–Nicolson step (Cotter et al. 2013), which keeps the standard normal law that the surrogate gives them.
    fn propose_residuals(&mut self, stream: &mut Stream) {
        let renewed = stream.uniform();
        let (kept, fresh) = (if planted!(ScoresWander) { 1.0 } else { (1.0 - renewed).sqrt() }, renewed.sqrt());
        self.residuals[1].iter_mut().for_each(|residual| *residual = kept * *residual + fresh * stream.normal());
    }

    /// The exact log posterior less the surrogate's, at the walk and the residuals asked about.
    fn look(&mut self, given: Given, scatter: Scatter) -> f64 {
        let (walk, residuals, [place, spare]) = (&self.walk, &self.residuals[1], &mut self.spare);
        let half_square = |values: &[f64]| 0.5 * values.iter().map(|value| value * value).sum::<f64>();
        place.copy_from_slice(residuals);
        self.surrogate.to_scores(walk.signatures(), walk.shares(), place, &mut self.scores);
        let ln_prior_ratio = half_square(residuals) - half_square(&self.scores);
        given.means(walk.pairs(), &self.scores, &mut self.means, spare);
        self.ln_likelihood = scatter.ln_likelihood(&given.observed.counts, &self.means);
        self.ln_likelihood + ln_prior_ratio - self.surrogate.ln_likelihood(walk.signatures(), walk.shares())
    }

    /// One reversible jump of the walk, whose log density under the surrogate is `ln_walk`. True if it moved.
    fn jump(
        &mut self,
        given: Given,
        presence: &Presence,
        tuning: &mut Tuning,
        ln_walk: &mut f64,
        stream: &mut Stream,
    ) -> bool {
        let (kind, present) = (JUMPS[stream.below(JUMPS.len())], self.walk.signatures());
        let (going, coming) = if kind == RESIZE { (1, 1) } else { kind };
        if going > present.len() || !(1..=MOST_PRESENT).contains(&(present.len() + coming - going)) {
            return false;
        }
        let total = self.appeals[self.appeals.len() - 1];
        let mut pick = || {
            let point = stream.uniform() * total;
            self.appeals.partition_point(|&sum| sum < point)
        };
        let mut newcomers = [0, 1].map(|at| if at < kind.1 { pick() } else { usize::MAX });
        // A jump and its reverse are both refused here, or neither.
        if newcomers.iter().any(|signature| present.contains(signature)) || coming == 2 && newcomers[0] == newcomers[1]
        {
            return false;
        }
        let fragility = &given.assumptions.fragility;
        let total_fragility = |mixture: &Mixture| mixture.signatures().iter().map(|&own| fragility[own]).sum::<f64>();
        // The chance of choosing a signature to come, over that of choosing it to go.
        let odds = |tuning: &Tuning, signature: usize, among: f64| {
            let total = if planted!(AppealUnnormalised) { 1.0 } else { total };
            f64::from(tuning.signatures[signature].appeal) * among / (total * fragility[signature])
        };
        let (proposal, mut ratio) = (&mut self.proposal, 1.0);
        proposal.copy(&self.walk);
        for _ in 0..going {
            let (present, among) = (proposal.signatures(), total_fragility(proposal));
            let place = if kind == RESIZE {
                stream.below(present.len())
            } else {
                let mut point = stream.uniform() * among;
                let is_passed = |&&own: &&usize| {
                    point -= fragility[own];
                    point > 0.0
                };
                present[..present.len() - 1].iter().take_while(is_passed).count()
            };
            let signature = present[place];
            newcomers[0] = if kind == RESIZE { signature } else { newcomers[0] };
            ratio *= odds(tuning, signature, among) * proposal.take_out(&self.surrogate, place);
        }
        for &signature in &newcomers[..coming] {
            self.surrogate.prepare(given, tuning, signature);
            ratio /= proposal.put_in(&mut self.surrogate, signature, stream);
            ratio /= odds(tuning, signature, total_fragility(proposal));
        }
        let ln_proposal = ln_surrogate(&mut self.surrogate, proposal, (given, presence));
        let chance = ln_proposal.map_or(0.0, |ln_proposal| exp((ln_proposal - *ln_walk).clamp(-200.0, 200.0)) * ratio);
        let chance = if chance.is_nan() { 0.0 } else { chance.min(1.0) };
        for &signature in &newcomers[..kind.1] {
            tuning.signatures[signature].trials += 1.0;
            tuning.signatures[signature].promise += (chance as f32).sqrt().sqrt();
        }
        let Some(ln_proposal) = ln_proposal.filter(|_| stream.uniform() < chance) else { return false };
        proposal.settle();
        std::mem::swap(&mut self.walk, proposal);
        *ln_walk = ln_proposal;
        true
    }
}

fn ln_surrogate(surrogate: &mut Surrogate, mixture: &Mixture, (given, presence): (Given, &Presence)) -> Option<f64> {
    let ln_prior = mixture.ln_prior(surrogate, presence)? + given.observed.ln_support(mixture.pairs());
    Some(ln_prior + surrogate.ln_likelihood(mixture.signatures(), mixture.shares()))
}
