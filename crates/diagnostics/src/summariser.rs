//! From the draws of one quantity to its summary.

use crate::halves::{Halves, STUCK_RHAT};
use crate::interval::{highest_density, quantile, tail_cut};
use crate::normal;
use crate::radix::RadixSorter;
use crate::ranks::Ranked;
use crate::sum::{mean_and_variance, mean_of};
use crate::summary::{Marginal, Summary};

const FEWEST_DRAWS_TO_DIAGNOSE: usize = 4;
const HDI_MASS: f64 = 0.94;
const TAIL_PROBABILITIES: [f64; 2] = [0.05, 0.95];

/// Summarises quantities that share one number of chains and draws. Make one and reuse it.
///
/// Draws come as one slice, chain after chain. No result is ever NaN:
///
/// - Identical draws have R̂ 1, no Monte Carlo error, and their number as the ESS.
/// - Chains that differ but are each constant have [`STUCK_RHAT`].
/// - An infinite draw is read as the largest finite number, and a NaN as zero. Either gives
///   [`STUCK_RHAT`], so that such a quantity never passes as converged.
#[derive(Clone, Debug)]
pub struct Summariser {
    can_diagnose: bool,
    slots: Vec<u32>,
    scores: Vec<f64>,
    sorter: RadixSorter,
    sorted: Ranked,
    folded: Ranked,
    halves: Halves,
}

impl Summariser {
    /// Sets aside the memory and tables for `chains` chains of `draws_per_chain` draws.
    pub fn new(chains: usize, draws_per_chain: usize) -> Self {
        let count = chains * draws_per_chain;
        let halves = Halves::new(chains, draws_per_chain);
        Self {
            can_diagnose: chains > 0 && draws_per_chain >= FEWEST_DRAWS_TO_DIAGNOSE,
            slots: Halves::slots_of_draws(chains, draws_per_chain),
            scores: normal::scores(halves.slots.len()),
            sorter: RadixSorter::new(count),
            sorted: Ranked::new(count),
            folded: Ranked::new(halves.slots.len()),
            halves,
        }
    }

    /// Moments, quantiles, R̂ and bulk ESS. Finite draws cause no allocation.
    ///
    /// ```
    /// let mut summariser = mbn_diagnostics::Summariser::new(2, 4);
    /// let marginal = summariser.marginal(&[0.0, 0.5, 0.0, 0.25, 0.0, 0.0, 0.75, 0.5]);
    /// assert_eq!((marginal.mean, marginal.q50), (0.25, 0.125));
    /// ```
    ///
    /// # Panics
    /// If the number of draws is not the one given to [`Summariser::new`].
    pub fn marginal(&mut self, draws: &[f32]) -> Marginal {
        assert_eq!(draws.len(), self.slots.len(), "wrong number of draws");
        let Ranked { values, slots } = &mut self.sorted;
        self.sorter.sort(draws, &self.slots, values, slots);
        let (Some(&lowest), Some(&highest)) = (values.first(), values.last()) else {
            return Marginal::default();
        };
        if !(lowest.is_finite() && highest.is_finite()) {
            let repaired = draws.iter().map(|&draw| finite(draw.into(), f32::MAX.into()) as f32);
            let marginal = self.marginal(&repaired.collect::<Vec<_>>());
            return Marginal { rhat: marginal.rhat.map(|_| STUCK_RHAT), ..marginal };
        }

        let [q025, q50, q975] = [0.025, 0.5, 0.975].map(|at| quantile(values, at));
        let (mean, sd) = mean_and_sd(values);
        let (rhat, ess_bulk) = self.rhat_and_bulk_ess().unzip();
        Marginal { mean, sd, q025, q50, q975, rhat, ess_bulk }
    }

    /// The earlier name of [`marginal`](Self::marginal).
    pub fn brief(&mut self, draws: &[f32]) -> Marginal {
        self.marginal(draws)
    }

    /// Moments with their Monte Carlo errors, the 94 % HDI, R̂, and bulk and tail ESS.
    ///
    /// ```
    /// let summary = mbn_diagnostics::Summariser::new(1, 3).full(&[1.0, 2.0, 3.0]);
    /// assert_eq!((summary.mean, summary.sd, summary.rhat), (2.0, 1.0, None));
    /// ```
    ///
    /// # Panics
    /// If the number of draws is not the one given to [`Summariser::new`].
    pub fn full(&mut self, draws: &[f64]) -> Summary {
        assert_eq!(draws.len(), self.slots.len(), "wrong number of draws");
        if draws.is_empty() {
            return Summary::default();
        }
        // Fourth powers must neither overflow nor vanish. Scaling by a power of two is exact.
        let repaired = draws.iter().map(|&draw| finite(draw, f64::MAX));
        let (_, exponent) = libm::frexp(repaired.clone().map(f64::abs).fold(0.0, f64::max));
        let scaled: Vec<f64> = repaired.map(|draw| libm::scalbn(draw, -exponent)).collect();
        let unscale = |value| finite(libm::scalbn(value, exponent), f64::MAX);

        let mut pairs: Vec<(f64, u32)> = scaled.iter().copied().zip(self.slots.clone()).collect();
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        (self.sorted.values, self.sorted.slots) = pairs.into_iter().unzip();

        let (mean, sd) = mean_and_sd(&self.sorted.values);
        let (hdi_3, hdi_97) = highest_density(&self.sorted.values, HDI_MASS);
        let ess_tail = self.can_diagnose.then(|| self.tail_ess(&scaled));
        let errors = self.can_diagnose.then(|| self.monte_carlo_errors(&scaled, mean, sd));
        let (rhat, ess_bulk) = self.rhat_and_bulk_ess().unzip();
        let all_finite = draws.iter().all(|draw| draw.is_finite());
        Summary {
            mean: unscale(mean),
            sd: unscale(sd),
            hdi_3: unscale(hdi_3),
            hdi_97: unscale(hdi_97),
            mcse_mean: errors.map(|(of_mean, _)| unscale(of_mean)),
            mcse_sd: errors.map(|(_, of_sd)| unscale(of_sd)),
            ess_bulk,
            ess_tail,
            rhat: rhat.map(|rhat| if all_finite { rhat } else { STUCK_RHAT }),
        }
    }

    fn is_constant(&self) -> bool {
        self.sorted.values.first() == self.sorted.values.last()
    }

    /// Comes last, as it drops the middle draws of odd chains from the sorted draws.
    fn rhat_and_bulk_ess(&mut self) -> Option<(f64, f64)> {
        if !self.can_diagnose {
            return None;
        }
        if self.is_constant() {
            return Some((1.0, self.slots.len() as f64));
        }
        let count = self.halves.slots.len();
        self.sorted.keep_halves(count);
        self.sorted.write_scores(&self.scores, &mut self.halves.slots);
        let bulk = self.halves.centre();
        let (bulk_rhat, ess) = (bulk.rhat().unwrap_or(1.0), bulk.ess());

        let values = &self.sorted.values;
        let median = (values[count / 2 - 1] + values[count / 2]) / 2.0;
        if median == 0.0 && values[0] == 0.0 {
            // Folding about zero changes nothing.
            return Some((bulk_rhat, ess));
        }
        self.sorted.fold(median, &mut self.folded);
        self.folded.write_scores(&self.scores, &mut self.halves.slots);
        let folded_rhat = self.halves.centre().rhat().unwrap_or(bulk_rhat);
        Some((bulk_rhat.max(folded_rhat), ess))
    }

    fn tail_ess(&mut self, draws: &[f64]) -> f64 {
        if self.is_constant() {
            return draws.len() as f64;
        }
        let [lower, upper] = TAIL_PROBABILITIES.map(|probability| {
            let cut = tail_cut(&self.sorted.values, probability);
            self.ess_of(draws, |draw| f64::from(draw <= cut))
        });
        lower.min(upper)
    }

    /// The standard errors of the mean and, by the delta method, of the standard deviation.
    fn monte_carlo_errors(&mut self, draws: &[f64], mean: f64, sd: f64) -> (f64, f64) {
        if sd == 0.0 {
            return (0.0, 0.0);
        }
        let square = |draw: f64| (draw - mean) * (draw - mean);
        let variance = mean_of(draws, square);
        let spread = mean_of(draws, |draw| (square(draw) - variance) * (square(draw) - variance));
        (
            sd / self.ess_of(draws, |draw| draw - mean).sqrt(),
            (spread / self.ess_of(draws, square) / variance / 4.0).sqrt(),
        )
    }

    fn ess_of(&mut self, draws: &[f64], transform: impl Fn(f64) -> f64) -> f64 {
        for (&draw, &slot) in draws.iter().zip(&self.slots) {
            if let Some(value) = self.halves.slots.get_mut(slot as usize) {
                *value = transform(draw);
            }
        }
        self.halves.centre().ess()
    }
}

fn finite(value: f64, largest: f64) -> f64 {
    if value.is_nan() { 0.0 } else { value.clamp(-largest, largest) }
}

fn mean_and_sd(sorted: &[f64]) -> (f64, f64) {
    if sorted.first() == sorted.last() {
        return (sorted[0], 0.0);
    }
    let (mean, variance) = mean_and_variance(sorted);
    (mean, variance.sqrt())
}
