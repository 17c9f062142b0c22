//! An exact update of one component's weight along a line.
//!
//! On the line the density is w^(α − 1) · g(w), where
//! ln g = Σ powerᵢ · ln(1 + δ · slopeᵢ) − δ · drift and δ is the step from the current weight.
//! The proposal is built from the line alone, never from the place on it.

use fearless_simd::prelude::*;
use libm::log;
use mbn_core_distributions::Stream;

use super::bell::Bell;
use super::effort::Rate;
use super::factors::Factors;
use super::histogram::{Histogram, SPIKE};

const MOST_NEWTON_STEPS: usize = 4;

pub(super) struct Line<'a> {
    /// The current weight.
    pub weight: f64,
    /// α, the component's prior shape.
    pub shape: f64,
    /// The ends of the line.
    pub ends: (f64, f64),
    /// A rough fit to g, the same from every point on the line.
    pub guess: Bell,
    /// The chance that this move was made, as a function of the weight.
    pub rate: Rate,
    pub drift: f64,
    pub factors: &'a Factors,
    pub direction: &'a [f32],
    pub slopes: &'a [f32],
}

impl Line<'_> {
    /// The next weight, by a Metropolis step.
    #[inline(always)]
    pub fn step<S: Simd>(&self, simd: S, stream: &mut Stream) -> f64 {
        let bell = self.fit_bell(simd);
        let window = bell.window(self.shape, self.ends, 3.0 + stream.uniform());
        if !(window.1 > 1e-9 && window.1 > window.0 * (1.0 + 1e-9)) {
            return self.weight;
        }
        let histogram = Histogram::new(simd, bell, self.shape, self.rate, window);
        let from = histogram.bin_of(self.weight);
        let to = histogram.opposite(stream, from);
        // The Gibbs sweep moves within the spike for less.
        if from == SPIKE && to == SPIKE {
            return self.weight;
        }
        let proposed = histogram.draw(stream, to);
        if !(self.ends.0..self.ends.1).contains(&proposed) {
            return self.weight;
        }
        let (old, new) = (histogram.excess(from, self.weight), histogram.excess(to, proposed));
        let picking = if planted!(PickingIgnored) { 1.0 } else { self.rate.at(proposed) / self.rate.at(self.weight) };
        let ln_prior = if planted!(LinePriorIgnored) { 0.0 } else { self.shape * log(new.base / old.base) };
        let step = proposed - self.weight;
        let ln_fit = self.factors.ln_change(simd, self.slopes, step) - step * self.drift;
        let ln_odds = ln_fit + ln_prior + log(picking * new.factor / old.factor);
        if ln_odds > -stream.exponential() { proposed } else { self.weight }
    }

    /// Newton's method from the guess, until a step is too short to matter.
    #[inline(always)]
    fn fit_bell<S: Simd>(&self, simd: S) -> Bell {
        let margin = (0.5 * self.guess.variance.sqrt()).min(0.5 * (self.ends.1 - self.ends.0));
        let inside = |bell: Bell| bell.peak(self.shape).max(self.ends.0 + margin).min(self.ends.1 - margin);
        let (mut bell, mut anchor) = (self.guess, inside(self.guess));
        for _ in 0..MOST_NEWTON_STEPS {
            let (gradient, curvature) = self.factors.derivatives(simd, self.direction, anchor - self.weight);
            // The compensators' priors can bend the line the other way.
            let variance = 1.0 / curvature.max(0.2 / self.guess.variance);
            bell = Bell { mode: anchor + (gradient - self.drift) * variance, variance };
            let last = std::mem::replace(&mut anchor, inside(bell));
            if (anchor - last) * (anchor - last) < 2.25 * variance {
                break;
            }
        }
        bell
    }
}

#[cfg(test)]
mod tests {
    use fearless_simd::dispatch;
    use mbn_core_distributions::{gamma, vector::level};

    use super::*;
    use crate::tests::statistics::{Z_LIMIT, largest_z};
    use crate::tests::{Bug, with_bug};

    /// Without counts the density is a gamma, and the window can be made to miss most of it.
    #[test]
    fn a_step_keeps_a_gamma_however_poor_the_guess() {
        let (factors, stream) = (Factors::new(0, 0), &mut Stream::new(1));
        let rate = Rate { idle: 0.2, rise: 0.7 };
        let mut z = |shape: f64, mode: f64, variance: f64| {
            largest_z(200_000, |_| {
                let (weight, guess) = (gamma(stream, shape).max(1e-100), Bell { mode, variance });
                let (factors, direction, slopes) = (&factors, &[][..], &[][..]);
                let line =
                    Line { weight, shape, ends: (0.0, 1e3), guess, rate, drift: 1.0, factors, direction, slopes };
                let is_picked = stream.uniform() < rate.at(weight);
                let next = if is_picked { dispatch!(level(), simd => line.step(simd, stream)) } else { weight };
                [weight, next].map(|weight| {
                    let above = [0.01, 0.3, 2.0].map(|edge| f64::from(weight > edge));
                    [&above[..], &[weight, libm::pow(weight.max(1e-80), shape)]].concat()
                })
            })
        };
        for (shape, mode, variance) in [(0.01, 0.0, 0.05), (0.2, -1.0, 1.0), (0.3, 2.0, 0.002), (3.0, 1.0, 0.02)] {
            assert!(z(shape, mode, variance) < Z_LIMIT, "{shape} {mode} {variance}");
        }
        for bug in [Bug::PickingIgnored, Bug::ProposalIgnored, Bug::LinePriorIgnored] {
            assert!(with_bug(bug, || z(0.2, -1.0, 1.0)) > Z_LIMIT, "{bug:?}");
        }
    }
}
