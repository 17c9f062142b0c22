//! Exact updates of one component's weight along a line.
//!
//! On the line the density is w^(α − 1) · g(w), where
//! ln g = Σ powerᵢ · ln(1 + δ · slopeᵢ) − δ · drift and δ is the step from the current weight.

use fearless_simd::prelude::*;
use libm::{exp, expm1, log, log1p};
use mbn_core_distributions::Stream;

use super::effort::Exposure;
use super::factors::Factors;

/// A weight below this has underflowed: all that is known is that it lies below.
const UNDERFLOWED: f64 = 1e-80;

/// The slice's window, in standard deviations of the likelihood along the line.
const WINDOW: f64 = 8.0;

/// A component is off below the first of these deviations. A jump switches it on up to the second.
const SLAB: (f64, f64) = (0.3, 6.0);

pub(super) struct Line<'a> {
    /// The current weight.
    pub weight: f64,
    /// α, the component's prior shape.
    pub shape: f64,
    /// The ends of the line.
    pub ends: (f64, f64),
    /// The likelihood's standard deviation along the line, the same from every point on it.
    pub deviation: f64,
    pub drift: f64,
    pub factors: &'a Factors,
    pub slopes: &'a [f32],
}

impl Line<'_> {
    /// The next weight, by a jump or a slice step. Tries to switch on are noted in `exposure`.
    #[inline(always)]
    pub fn step<S: Simd>(&self, simd: S, stream: &mut Stream, exposure: &mut Exposure) -> f64 {
        // The smaller the shape, the more seldom a slice step leaves the spike.
        let jumps = stream.uniform() < 0.85 - 2.0 * self.shape;
        let (pivot, end) = (SLAB.0 * self.deviation, (SLAB.1 * self.deviation).min(self.ends.1));
        if !(jumps && pivot < end) {
            self.slice(simd, stream, self.ends.0)
        } else if self.weight < end {
            self.jump(simd, stream, (pivot, end), exposure)
        } else {
            // The weight chose the slice here, so the slice must not take it to where it would choose a jump.
            self.slice(simd, stream, if planted!(SliceCrossesIntoSlab) { self.ends.0 } else { end.max(self.ends.0) })
        }
    }

    /// Slice sampling in w^min(α, 1), in which the prior's spike at zero is flat, down to `lowest`.
    #[inline(always)]
    fn slice<S: Simd>(&self, simd: S, stream: &mut Stream, lowest: f64) -> f64 {
        let start = self.weight - WINDOW * self.deviation * stream.uniform();
        let (low, high) = (start.max(lowest), (start + WINDOW * self.deviation).min(self.ends.1));
        let height = -stream.exponential();
        // A point is (w / high)^α − 1, which keeps its precision when α is tiny.
        let spiked = self.shape < 1.0 && low < 0.5 * high;
        let to_point = |weight: f64| if spiked { expm1(self.shape * log(weight / high)) } else { weight };
        let mut interval = if spiked { (if low > 0.0 { to_point(low) } else { -1.0 }, 0.0) } else { (low, high) };
        let mut current = None;
        for _ in 0..50 {
            let point = interval.0 + (interval.1 - interval.0) * stream.uniform();
            let (weight, ln_prior) = if spiked {
                (high * exp((log1p(point) / self.shape).max(-300.0)), 0.0)
            } else {
                (point, (self.shape - 1.0) * log(point / self.weight))
            };
            if self.margin(simd, weight, height - if planted!(LinePriorIgnored) { 0.0 } else { ln_prior }) > 0.0 {
                return weight;
            }
            let current = *current.get_or_insert_with(|| {
                if spiked && self.weight < UNDERFLOWED {
                    (to_point(UNDERFLOWED) + 1.0) * stream.uniform() - 1.0
                } else {
                    to_point(self.weight)
                }
            });
            *(if point < current { &mut interval.0 } else { &mut interval.1 }) = point;
        }
        self.weight
    }

    /// A Metropolis step between the prior's spike and a log-uniform slab.
    #[inline(always)]
    fn jump<S: Simd>(&self, simd: S, stream: &mut Stream, (pivot, end): (f64, f64), exposure: &mut Exposure) -> f64 {
        let (span, is_on) = (log(end / pivot), self.weight >= pivot);
        let ln_proposed =
            if is_on { (-stream.exponential() / self.shape).max(-300.0) } else { span * stream.uniform() };
        let ln_on = if is_on { log(self.weight / pivot) } else { ln_proposed };
        // The prior over the proposal, in the slab against in the spike.
        let ln_odds = self.shape * ln_on + if planted!(JumpProposalIgnored) { 0.0 } else { log(self.shape * span) };
        let (proposed, height) = (pivot * exp(ln_proposed), -stream.exponential());
        if proposed < self.ends.0 {
            return self.weight;
        }
        let margin = self.margin(simd, proposed, if is_on { height + ln_odds } else { height - ln_odds });
        if !is_on {
            exposure.note_try(margin + height);
        }
        if margin > 0.0 { proposed } else { self.weight }
    }

    /// How far ln g at `weight`, less ln g now, is above `height`.
    #[inline(always)]
    fn margin<S: Simd>(&self, simd: S, weight: f64, height: f64) -> f64 {
        let step = weight - self.weight;
        self.factors.ln_change(simd, self.slopes, step) - step * self.drift - height
    }
}

#[cfg(test)]
mod tests {
    use fearless_simd::dispatch;
    use mbn_core_distributions::{gamma, vector::level};

    use super::*;
    use crate::tests::statistics::{Z_LIMIT, largest_z};
    use crate::tests::{Bug, with_bug};

    /// Without counts the density is a gamma, and the slab can be made to end in the middle of it.
    #[test]
    fn a_step_keeps_a_gamma_on_both_sides_of_the_slab() {
        let (factors, stream) = (Factors::new(0, 0), &mut Stream::new(1));
        let mut z = |shape: f64, deviation: f64| {
            largest_z(200_000, |_| {
                let weight = gamma(stream, shape).max(1e-100);
                let line =
                    Line { weight, shape, ends: (0.0, 1e3), deviation, drift: 1.0, factors: &factors, slopes: &[] };
                let next = dispatch!(level(), simd => line.step(simd, stream, &mut Exposure::default()));
                let sides = |weight: f64| [SLAB.0, SLAB.1].map(|edge| f64::from(weight > edge * deviation));
                let statistics = |weight: f64| [&sides(weight)[..], &[weight, libm::pow(weight, shape)]].concat();
                [weight, next].map(|weight| statistics(weight.max(UNDERFLOWED)))
            })
        };
        for (shape, deviation) in [(0.01, 0.05), (0.2, 0.05), (0.3, 1.0), (3.0, 0.3)] {
            assert!(z(shape, deviation) < Z_LIMIT, "{shape} {deviation}");
        }
        for bug in [Bug::SliceCrossesIntoSlab, Bug::JumpProposalIgnored, Bug::LinePriorIgnored] {
            assert!(with_bug(bug, || z(0.2, 0.05)) > Z_LIMIT, "{bug:?}");
        }
    }
}
