//! Moves of one tumour, with the population fixed.
//!
//! Signatures come and go by jumps under the surrogate likelihood. After a few, the exact likelihood accepts or refuses
//! the whole stretch (the surrogate transitions of Liu 2001, section 9.4). Where the surrogate misjudges a signature,
//! that would hold a tumour fast, so single jumps follow in which it only refuses the hopeless.

use mbn_core_distributions::Stream;

use super::jumps::Walk;
use super::plain::{Fitted, Plain};
use crate::adaptive::assumptions::Assumptions;
use crate::adaptive::likelihood::Scatter;
use crate::adaptive::mixture::Mixture;
use crate::adaptive::presence::Presence;
use crate::adaptive::scalar::{fill_normals, ln};
use crate::adaptive::state::{Given, Tumour};
use crate::population::Normal;

/// The scores move once in so many proposals.
const PROPOSALS_FOR_SCORES: usize = 16;
/// In a single jump, the exact likelihood alone judges this much of the log ratio (delayed acceptance, Banterle et al. 2019).
const LEEWAY: f64 = 25.0;

#[derive(Clone, Copy, PartialEq)]
enum Turn {
    Scores,
    Stretch,
    Single,
}

/// What is proposed between looks at the exact likelihood, over and over.
const TURNS: [Turn; 5] = [Turn::Scores, Turn::Stretch, Turn::Single, Turn::Single, Turn::Single];

/// A thread's working space.
pub(crate) struct Mover {
    walk: Walk,
    plain: Plain,
    /// The last mixture that the exact likelihood accepted.
    current: Box<Mixture>,
    /// The current residuals, and those that the exact likelihood is asked about.
    residuals: [Vec<f64>; 2],
    /// At the last look: the scores, the mean counts, and the log likelihood.
    scores: Vec<f64>,
    means: Vec<f64>,
    ln_likelihood: f64,
    spare: Vec<f64>,
}

impl Mover {
    pub fn new(assumptions: &Assumptions) -> Self {
        let (factors, channels) = (vec![0.0; assumptions.factors.height()], vec![0.0; assumptions.spectra.width()]);
        Self {
            walk: Walk::new(assumptions),
            plain: Plain::new(channels.len()),
            current: Mixture::new(),
            residuals: [factors.clone(), factors.clone()],
            scores: factors.clone(),
            means: channels.clone(),
            ln_likelihood: 0.0,
            spare: channels,
        }
    }

    /// Moves the shares and the scores, and leaves the tumour's means for [`Self::move_precision`].
    pub fn move_mixture(&mut self, given: Given, presence: &Presence, tumour: &mut Tumour, stream: &mut Stream) {
        let scatter = given.scatter(tumour.ln_precision);
        if !self.walk.start((given, presence), tumour, scatter, stream) {
            return;
        }
        self.current.copy(&self.walk.mixture);
        let [residuals, asked] = &mut self.residuals;
        given.mix(self.current.pairs(&self.walk.list), &mut self.means);
        self.walk.surrogate.find_residuals(&self.means, &tumour.scores, residuals);
        asked.copy_from_slice(residuals);
        let mut ln_ratio = self.look(given, scatter);
        let mut accepted = (self.walk.ln_density, self.ln_likelihood);
        (tumour.scores).copy_from_slice(&self.scores);
        let stride = tumour.tuning.stride as usize;
        for done in (0..tumour.tuning.proposals as usize).step_by(stride) {
            let moves_scores = !tumour.scores.is_empty() && done % PROPOSALS_FOR_SCORES < stride;
            for turn in TURNS.into_iter().filter(|&turn| moves_scores || turn != Turn::Scores) {
                let mut jump = |leeway| self.walk.jump((given, presence), &mut tumour.tuning, leeway, stream);
                let deferred = match turn {
                    Turn::Scores => {
                        self.propose_residuals(stream);
                        Some(0.0)
                    }
                    Turn::Stretch => (0..stride).filter_map(|_| jump(0.0)).last(),
                    Turn::Single => jump(LEEWAY).map(|deferred| if planted!(LeewayForgotten) { 0.0 } else { deferred }),
                };
                let Some(deferred) = deferred else { continue };
                let proposed = self.look(given, scatter);
                let accepts = proposed - ln_ratio + deferred > ln(stream.uniform()) || planted!(SurrogateTrusted);
                let [residuals, asked] = &mut self.residuals;
                if accepts {
                    (ln_ratio, accepted) = (proposed, (self.walk.ln_density, self.ln_likelihood));
                    self.current.copy(&self.walk.mixture);
                    residuals.copy_from_slice(asked);
                    tumour.scores.copy_from_slice(&self.scores);
                } else {
                    self.walk.ln_density = accepted.0;
                    self.walk.mixture.copy(&self.current);
                    asked.copy_from_slice(residuals);
                }
                if turn == Turn::Stretch {
                    tumour.tuning.looks[0] += 1.0;
                    tumour.tuning.looks[1] += f32::from(accepts);
                }
            }
        }
        tumour.shares.clear();
        tumour.shares.extend(self.current.pairs(&self.walk.list));
        tumour.shares.sort_unstable_by_key(|pair| pair.0);
        given.means(self.current.pairs(&self.walk.list), &tumour.scores, &mut self.means, &mut self.spare);
        self.ln_likelihood = accepted.1;
        for _ in 0..tumour.tuning.plain_steps() {
            let fitted = Fitted { means: &mut self.means, ln_likelihood: &mut self.ln_likelihood };
            self.plain.step((given, presence), tumour, fitted, stream);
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

    /// A Crank–Nicolson step (Cotter et al. 2013), which keeps the standard normal law that the surrogate gives them.
    fn propose_residuals(&mut self, stream: &mut Stream) {
        let renewed = stream.uniform();
        let (kept, fresh) = (if planted!(ScoresWander) { 1.0 } else { (1.0 - renewed).sqrt() }, renewed.sqrt());
        fill_normals(stream, &mut self.scores);
        self.residuals[1]
            .iter_mut()
            .zip(&self.scores)
            .for_each(|(residual, normal)| *residual = kept * *residual + fresh * normal);
    }

    /// The exact log posterior less the surrogate's, at the walk and the residuals asked about.
    fn look(&mut self, given: Given, scatter: Scatter) -> f64 {
        let (walk, residuals, spare) = (&self.walk.mixture, &self.residuals[1], &mut self.spare);
        let half_square = |values: &[f64]| 0.5 * values.iter().map(|value| value * value).sum::<f64>();
        given.mix(walk.pairs(&self.walk.list), &mut self.means);
        if !residuals.is_empty() {
            self.walk.surrogate.find_scores(&self.means, residuals, &mut self.scores);
        }
        let ln_prior_ratio = half_square(residuals) - half_square(&self.scores);
        given.depart(&self.scores, &mut self.means, spare);
        self.ln_likelihood = scatter.ln_likelihood(&given.observed.counts, &self.means);
        self.ln_likelihood + ln_prior_ratio - self.walk.surrogate.ln_likelihood(walk.signatures(), walk.shares())
    }
}
