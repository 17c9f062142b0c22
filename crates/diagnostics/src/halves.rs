//! R̂ and effective sample size of chains that are split in half.

use crate::sum::{dot, mean_and_variance};

/// The largest R̂ reported. It stands for infinity: the chains differ and none of them moves.
pub const STUCK_RHAT: f64 = 1e6;

/// One series for each half-chain, interleaved, so that the autocovariance of all of them at one
/// lag is a single dot product.
#[derive(Clone, Debug)]
pub(crate) struct Halves {
    /// Step `t` of half `h` is in slot `t * halves + h`.
    pub(crate) slots: Vec<f64>,
    means: Vec<f64>,
    length: usize,
}

impl Halves {
    pub(crate) fn new(chains: usize, draws_per_chain: usize) -> Self {
        let length = draws_per_chain / 2;
        Self { slots: vec![0.0; 2 * chains * length], means: vec![0.0; 2 * chains], length }
    }

    /// The slot of each draw, chain after chain. The middle draw of an odd chain belongs to
    /// neither half, and gets a slot past the end.
    pub(crate) fn slots_of_draws(chains: usize, draws_per_chain: usize) -> Vec<u32> {
        let length = draws_per_chain / 2;
        let second_start = draws_per_chain - length;
        let slot = |chain: usize, draw: usize| match draw {
            _ if draw < length => (draw * 2 * chains + 2 * chain) as u32,
            _ if draw < second_start => u32::MAX,
            _ => ((draw - second_start) * 2 * chains + 2 * chain + 1) as u32,
        };
        (0..chains).flat_map(|chain| (0..draws_per_chain).map(move |draw| slot(chain, draw))).collect()
    }

    /// Takes each half's mean off its series. Halves must have two steps or more.
    pub(crate) fn centre(&mut self) -> Centred<'_> {
        let halves = self.means.len();
        let length = self.length as f64;
        // A chain's two halves are neighbours, and fill one vector register.
        let (means, _) = self.means.as_chunks_mut::<2>();
        let (steps, _) = self.slots.as_chunks_mut::<2>();
        for (chain, mean) in means.iter_mut().enumerate() {
            let series = steps[chain..].iter().step_by(halves / 2);
            let sum = series.fold([0.0; 2], |sum, step| [sum[0] + step[0], sum[1] + step[1]]);
            let centre = sum.map(|sum| sum / length);
            for step in steps[chain..].iter_mut().step_by(halves / 2) {
                *step = [step[0] - centre[0], step[1] - centre[1]];
            }
            *mean = centre;
        }
        Centred {
            within: dot(&self.slots, &self.slots) / (halves as f64 * (length - 1.0)),
            between: mean_and_variance(&self.means).1,
            slots: &self.slots,
            halves,
            length: self.length,
        }
    }
}

/// Half-chains with their means taken off.
pub(crate) struct Centred<'a> {
    slots: &'a [f64],
    halves: usize,
    length: usize,
    /// The mean of the halves' variances.
    within: f64,
    /// The variance of the halves' means.
    between: f64,
}

impl Centred<'_> {
    fn pooled_variance(&self) -> f64 {
        self.within * (self.length - 1) as f64 / self.length as f64 + self.between
    }

    /// `None` if the series is constant.
    pub(crate) fn rhat(&self) -> Option<f64> {
        let pooled = self.pooled_variance();
        (pooled > 0.0).then(|| (pooled / self.within).sqrt().min(STUCK_RHAT))
    }

    /// The effective sample size by Geyer's initial monotone sequence. Lags are computed only
    /// until that sequence ends, which for chains that mix is far cheaper than a transform.
    pub(crate) fn ess(&self) -> f64 {
        let count = self.slots.len() as f64;
        let pooled = self.pooled_variance();
        if pooled == 0.0 {
            return count;
        }
        let correlation = |lag: usize| {
            let later = &self.slots[lag * self.halves..];
            let covariance = dot(&self.slots[..later.len()], later) / count;
            1.0 - (self.within - covariance) / pooled
        };

        let (mut even, mut odd) = (1.0, correlation(1));
        let (mut total, mut smallest_pair) = (0.0, f64::INFINITY);
        let mut lag = 2;
        while lag + 2 < self.length && even + odd > 0.0 {
            smallest_pair = smallest_pair.min(even + odd);
            total += smallest_pair;
            (even, odd) = (correlation(lag), correlation(lag + 1));
            lag += 2;
        }
        // Half of the pair that ended the sequence steadies the estimate for antithetic chains.
        let last = if even + odd >= 0.0 { even } else { even.max(0.0) };
        count / (2.0 * total - 1.0 + last).max(1.0 / libm::log10(count))
    }
}
