//! Updates of what the tumours share, other than the spectra, given the tumours.

use libm::{exp, log};
use mbn_core_distributions::{Stream, binomial, gamma, ln_beta_variate, slice_step};

use crate::adaptive::chain::Chain;
use crate::adaptive::presence::chance;
use crate::adaptive::state::Tumour;
use crate::population::Normal;

/// Passes between a prevalence and which of its carriers are sporadic.
const PREVALENCE_PASSES: usize = 3;

impl Chain {
    /// Draws the groups' shares and prevalences.
    pub(crate) fn move_prevalence(&mut self, stream: &mut Stream) {
        let mut tallies = vec![(0, vec![0; self.assumptions.signatures()]); self.population.groups.len()];
        for tumour in &self.tumours {
            let (size, carriers) = &mut tallies[tumour.group];
            *size += 1;
            tumour.shares.iter().for_each(|pair| carriers[pair.0] += 1);
        }
        let (groups, assumptions) = (&mut self.population.groups, &self.assumptions);
        for ((group, (size, carriers)), priors) in groups.iter_mut().zip(tallies).zip(&assumptions.prevalence) {
            group.share = gamma(stream, 1.0 + f64::from(size));
            for (signature, prevalence) in group.prevalence.iter_mut().enumerate() {
                let [present, absent] = priors[signature];
                let sporadic = if planted!(SporadicIgnored) { 0.0 } else { assumptions.sporadic[signature] };
                for _ in 0..if carriers[signature] > 0 && sporadic > 0.0 { PREVALENCE_PASSES } else { 1 } {
                    let own = if sporadic > 0.0 { *prevalence / chance(*prevalence, sporadic) } else { 1.0 };
                    let own = f64::from(binomial(stream, carriers[signature], own));
                    *prevalence = exp(ln_beta_variate(stream, present + own, absent + f64::from(size) - own).0);
                }
            }
        }
        let total: f64 = groups.iter().map(|group| group.share).sum();
        groups.iter_mut().for_each(|group| group.share /= total);
    }

    /// Draws the mean of each signature's ln share, and takes a slice step on its deviation.
    pub(crate) fn move_sizes(&mut self, stream: &mut Stream) {
        let mut sums = vec![[0.0; 3]; self.assumptions.signatures()];
        for &(signature, share) in self.tumours.iter().flat_map(|tumour| &tumour.shares) {
            let (value, [count, sum, squares]) = (log(share), sums[signature]);
            sums[signature] = [count + 1.0, sum + value, squares + value * value];
        }
        for ((size, [count, sum, squares]), [of_mean, of_ln_deviation]) in
            self.population.sizes.iter_mut().zip(sums).zip(&self.assumptions.sizes)
        {
            if count == 0.0 {
                *size = Normal { mean: of_mean.draw(stream), variance: exp(2.0 * of_ln_deviation.draw(stream)) };
                continue;
            }
            let mean = of_mean.observe(sum / count, size.variance / count).draw(stream);
            let scatter = squares - 2.0 * mean * sum + count * mean * mean;
            let count = if planted!(UnnormalisedMagnitudes) { 0.0 } else { count };
            let ln_deviation =
                slice_step(stream, 0.5 * log(size.variance), 2.0 * of_ln_deviation.variance.sqrt(), |at| {
                    of_ln_deviation.ln_kernel(at) - count * at - 0.5 * scatter * exp(-2.0 * at)
                });
            *size = Normal { mean, variance: exp(2.0 * ln_deviation) };
        }
    }

    /// Draws the mean of ln ρ.
    pub(crate) fn move_mean_precision(&mut self, stream: &mut Stream) {
        let variance = if planted!(PrecisionsTakenForStandard) { 1.0 } else { self.assumptions.precision_variance };
        let observe = |law: Normal, tumour: &Tumour| law.observe(tumour.ln_precision, variance);
        self.population.ln_precision = self.tumours.iter().fold(self.assumptions.ln_precision, observe).draw(stream);
    }

    /// A slice step on what is added to every ln ρ and to their mean.
    ///
    /// Where single tumours say little about their scatter, they follow the mean and the mean follows them.
    pub(crate) fn shift_precisions(&mut self, stream: &mut Stream) {
        let (prior, means) = (self.assumptions.ln_precision, self.all_means());
        let ln_density = |shift: f64| {
            let term = |(index, means): (usize, &Vec<f64>)| {
                let scatter = self.given(index).scatter(self.tumours[index].ln_precision + shift);
                scatter.ln_likelihood(&self.observed[index].counts, means)
            };
            let weight = if planted!(ShiftIgnoresPrior) { 0.1 } else { 1.0 };
            weight * prior.ln_kernel(self.population.ln_precision + shift)
                + means.iter().enumerate().map(term).sum::<f64>()
        };
        let shift = slice_step(stream, 0.0, 0.7 * prior.variance.sqrt(), ln_density);
        self.population.ln_precision += shift;
        self.tumours.iter_mut().for_each(|tumour| tumour.ln_precision += shift);
    }
}
