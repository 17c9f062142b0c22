//! Exact updates of one component's weight along a line.
//!
//! On the line the density is w^(α − 1) · g(w), where
//! ln g = Σ powerᵢ · ln(1 + δ · slopeᵢ) − δ · drift and δ is the step from the current weight.

use fearless_simd::{f32x16, f64x8, prelude::*};
use libm::{exp, expm1, log, log1p};
use mbn_core_distributions::Stream;
use mbn_core_distributions::vector::math::{LANES, ln};

use super::effort::Exposure;
use crate::kernels::{narrow_vector, vector};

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
    pub powers: &'a [f64],
    pub slopes: &'a [f64],
    /// The same in single precision, and Σ |power|.
    pub narrow: (&'a [f32], &'a [f32], f64),
}

impl Line<'_> {
    /// The next weight, by a jump or a slice step. Tries to switch on are noted in `exposure`.
    #[inline(always)]
    pub fn step<S: Simd>(&self, simd: S, stream: &mut Stream, exposure: &mut Exposure) -> f64 {
        // The smaller the shape, the more seldom a slice step leaves the spike.
        let jumps = stream.uniform() < 0.85 - 2.0 * self.shape;
        let (pivot, end) = (SLAB.0 * self.deviation, (SLAB.1 * self.deviation).min(self.ends.1));
        if jumps && pivot < end && self.weight < end {
            self.jump(simd, stream, (pivot, end), exposure)
        } else {
            self.slice(simd, stream)
        }
    }

    /// Slice sampling in w^min(α, 1), in which the prior's spike at zero is flat.
    #[inline(always)]
    fn slice<S: Simd>(&self, simd: S, stream: &mut Stream) -> f64 {
        let start = self.weight - WINDOW * self.deviation * stream.uniform();
        let (low, high) = (start.max(self.ends.0), (start + WINDOW * self.deviation).min(self.ends.1));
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

    /// How far ln g at `weight`, less ln g now, is above `height`. The sign is always right.
    ///
    /// Single precision answers when it is further from `height` than its error can be.
    #[inline(always)]
    fn margin<S: Simd>(&self, simd: S, weight: f64, height: f64) -> f64 {
        let step = weight - self.weight;
        let needed = height + step * self.drift;
        let (powers, slopes, mass) = self.narrow;
        let narrow_step = if step.abs() < 1e-20 { 0.0 } else { step as f32 };
        let (mut sum, mut size, mut lowest) =
            (f32x16::splat(simd, 0.0), f32x16::splat(simd, 0.0), f32x16::splat(simd, 1.0));
        for part in 0..powers.len() / 16 {
            let factor = narrow_vector(simd, slopes, part) * narrow_step + 1.0;
            let term = narrow_vector(simd, powers, part) * narrow_ln(simd, factor);
            (sum, size, lowest) = (sum + term, size + term.abs(), lowest.min(factor));
        }
        let (sum, size, lowest) =
            (f64::from(sum.reduce_sum()), f64::from(size.reduce_sum()), f64::from(lowest.reduce_min()));
        // Four roundings of 6e-8 in each factor, magnified near zero; the rest scales with the terms.
        let error = 6e-8 * (mass * (2.0 + 4.0 / lowest) + size * (12.0 + (powers.len() / 16) as f64));
        if lowest > 1e-4 && (sum - needed).abs() > error {
            return sum - needed;
        }
        let mut sum = f64x8::splat(simd, 0.0);
        for part in 0..self.powers.len() / LANES {
            let factor = (vector(simd, self.slopes, part) * step + 1.0).max(1e-300);
            sum += vector(simd, self.powers, part) * ln(simd, factor);
        }
        sum.reduce_sum() - needed
    }
}

/// The logarithm of positive, normal numbers, to a few units in the last place.
#[inline(always)]
fn narrow_ln<S: Simd>(simd: S, x: f32x16<S>) -> f32x16<S> {
    const LOWEST: u32 = std::f32::consts::FRAC_1_SQRT_2.to_bits();
    const ROUNDER: f32 = (3u32 << 22) as f32;
    let shifted = x.to_bits() + (1f32.to_bits() - LOWEST);
    let exponent = f32x16::from_bits((shifted >> 23) | ROUNDER.to_bits()) - (ROUNDER + 127.0);
    let mantissa = f32x16::from_bits((shifted & ((1 << 23) - 1)) + LOWEST);
    let ratio = (mantissa - 1.0) / (mantissa + f32x16::splat(simd, 1.0));
    let square = ratio * ratio;
    exponent * std::f32::consts::LN_2 + ratio * (((square * (2.0 / 7.0) + 0.4) * square + 2.0 / 3.0) * square + 2.0)
}
