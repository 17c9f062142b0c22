//! The proposal along a line: sixteen bins that follow the prior times a [`Bell`].
//!
//! The first bin reaches down to zero, and has the prior's shape. The next fourteen are even in √w,
//! and flat in it. The last is a heavy tail, so that no weight is out of reach.

use fearless_simd::{f32x16, prelude::*};
use libm::exp;
use mbn_core_distributions::Stream;

use super::bell::Bell;
use super::effort::Rate;
use super::factors::WIDE;
use super::narrow::{narrow_exp, narrow_ln_1p};

pub(super) const SPIKE: usize = 0;
const TAIL: usize = WIDE - 1;

/// The middle of each bin, in steps above the end of the first.
const MIDDLES: [f32; WIDE] = [0.0, 0.5, 1.5, 2.5, 3.5, 4.5, 5.5, 6.5, 7.5, 8.5, 9.5, 10.5, 11.5, 12.5, 13.5, 14.5];

/// No bin has less than this share of the largest, in case the bell is wrong.
const LEAST_MASS: f32 = 1e-3;

/// How far a proposal may stray from the exact opposite, as a share of all the mass.
const BLUR: f32 = 0.25;

pub(super) struct Histogram {
    shape: f64,
    /// √w at the end of the first bin, and the step in √w from there.
    first: f64,
    spacing: f64,
    /// Where the tail starts, and its scale.
    high: f64,
    tail: f64,
    masses: [f32; WIDE],
    /// The mass below each bin, and then all of it.
    below: [f32; WIDE + 1],
}

/// The prior over the proposal's density at a point is base^α · factor.
pub(super) struct Excess {
    pub base: f64,
    pub factor: f64,
}

impl Histogram {
    /// Spreads the even bins over the window from `low` to `high`.
    #[inline(always)]
    pub fn new<S: Simd>(simd: S, bell: Bell, shape: f64, rate: Rate, (low, high): (f64, f64)) -> Self {
        let last = high.sqrt();
        let first = low.sqrt().max(last * (1.0 / TAIL as f64));
        let (spacing, start) = ((last - first) * (1.0 / (TAIL - 1) as f64), first * first);
        // All is measured from the end of the first bin, which keeps single precision enough.
        let middles = f32x16::load_array(simd, MIDDLES);
        let (is_spike, steps) = (middles.simd_eq(0.0), middles * spacing as f32);
        let spike = |value: f64| f32x16::splat(simd, value as f32);
        let rises = is_spike.select(spike(-start / (shape + 1.0)), steps * (steps + (2.0 * first) as f32));
        let ln_masses = narrow_ln_1p(simd, steps * (1.0 / first) as f32) * (2.0 * shape - 1.0) as f32
            - rises * (rises + (2.0 * (start - bell.mode)) as f32) * (0.5 / bell.variance) as f32;
        let widths = is_spike.select(spike((first / (2.0 * spacing * shape)).min(1e30)), spike(1.0));
        let rates = ((rises + start as f32) * rate.rise as f32 + rate.idle as f32).min(1.0);
        let masses = narrow_exp(simd, (ln_masses - ln_masses.reduce_max()).max(-75.0)) * widths * rates;
        let masses = masses.max(LEAST_MASS * masses.reduce_max()).to_array();
        let mut below = [0.0; WIDE + 1];
        for bin in 0..WIDE {
            below[bin + 1] = below[bin] + masses[bin];
        }
        Self { shape, first, spacing, high, tail: 2.0 * last * spacing, masses, below }
    }

    #[inline(always)]
    pub fn bin_of(&self, weight: f64) -> usize {
        (((weight.sqrt() - self.first) / self.spacing + 1.0) as usize).min(TAIL)
    }

    /// A bin about as far into the mass from one end as `bin` is from the other.
    ///
    /// This is reversible for the masses, and makes successive weights disagree, so their mean settles sooner.
    #[inline(always)]
    pub fn opposite(&self, stream: &mut Stream, bin: usize) -> usize {
        let total = self.below[WIDE];
        let rank = self.below[bin] + self.masses[bin] * stream.uniform() as f32;
        let blurred = (total - rank + BLUR * total * (stream.uniform() as f32 - 0.5)).abs();
        let rank = blurred.min(2.0 * total - blurred);
        self.below[1..WIDE].iter().filter(|&&below| below <= rank).count()
    }

    #[inline(always)]
    pub fn draw(&self, stream: &mut Stream, bin: usize) -> f64 {
        match bin {
            SPIKE => self.first * self.first * exp((-stream.exponential() / self.shape).max(-300.0)),
            TAIL => self.high + self.tail * (1.0 / stream.uniform() - 1.0),
            _ => square(self.first + self.spacing * (bin as f64 - stream.uniform())),
        }
    }

    #[inline(always)]
    pub fn excess(&self, bin: usize, weight: f64) -> Excess {
        let (base, width, over) = match bin {
            SPIKE => (self.first * self.first, 1.0, self.shape),
            TAIL => (weight, square(weight - self.high + self.tail), weight * self.tail),
            _ => (weight, 2.0 * self.spacing, weight.sqrt()),
        };
        Excess { base, factor: width / (over * if planted!(ProposalIgnored) { 1.0 } else { self.masses[bin].into() }) }
    }
}

#[inline(always)]
fn square(value: f64) -> f64 {
    value * value
}
