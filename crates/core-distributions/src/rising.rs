//! The sums of logarithms that count likelihoods are made of.

use fearless_simd::{dispatch, f64x8, prelude::*};

use crate::vector::level;
use crate::vector::math::{LANES, ln, load};

/// ln Γ(`base` + `count`) − ln Γ(`base`), the logarithm of the rising factorial.
pub fn ln_rising(base: f64, count: f64) -> f64 {
    libm::lgamma(base + count) - libm::lgamma(base)
}

/// Σ [`ln_rising`]`(scale · bases[i], counts[i])`, with each base kept between 1e-200 and 1e12.
pub fn sum_ln_rising(scale: f64, bases: &[f64], counts: &[u32]) -> f64 {
    dispatch!(level(), simd => {
        let mut sum = f64x8::splat(simd, 0.0);
        for start in (0..counts.len()).step_by(LANES) {
            let base = (load(simd, bases, start, 1.0) * scale).max(1e-200).min(1e12);
            let count = load(simd, counts, start, 0.0);
            let (low, low_product) = shifted_stirling(simd, base);
            let (high, high_product) = shifted_stirling(simd, base + count);
            sum += high - low - count + ln(simd, low_product / high_product);
        }
        sum.reduce_sum()
    })
}

/// Σ [`ln_rising`]`(base, counts[i])`: a [`sum_ln_rising`] with one base, for less.
pub fn sum_ln_rising_of_one(base: f64, counts: &[u32]) -> f64 {
    dispatch!(level(), simd => {
        let (base, mut sum) = (f64x8::splat(simd, base).max(1e-200).min(1e12), f64x8::splat(simd, 0.0));
        let (low, low_product) = shifted_stirling(simd, base);
        for start in (0..counts.len()).step_by(LANES) {
            let count = load(simd, counts, start, 0.0);
            let (high, high_product) = shifted_stirling(simd, base + count);
            sum += high - low - count + ln(simd, low_product / high_product);
        }
        sum.reduce_sum()
    })
}

/// ln Γ(x + 8) + x up to a constant, and x (x + 1) … (x + 7), which leads back to Γ(x).
#[inline(always)]
fn shifted_stirling<S: Simd>(simd: S, x: f64x8<S>) -> (f64x8<S>, f64x8<S>) {
    let ends = x * (x + 7.0);
    let product = ends * (ends + 6.0) * ((ends + 10.0) * (ends + 12.0));
    let shifted = x + 8.0;
    let inverse = f64x8::splat(simd, 1.0) / shifted;
    let square = inverse * inverse;
    let series = (((square * (1.0 / 1188.0) - 1.0 / 1680.0) * square + 1.0 / 1260.0) * square - 1.0 / 360.0) * square;
    ((shifted - 0.5) * ln(simd, shifted) + (series + 1.0 / 12.0) * inverse, product)
}

/// Σ `counts[i]` · ln `values[i]`, with each value at least 1e-300.
pub fn sum_counts_ln(values: &[f64], counts: &[u32]) -> f64 {
    dispatch!(level(), simd => {
        let mut sum = f64x8::splat(simd, 0.0);
        for start in (0..counts.len()).step_by(LANES) {
            sum += load(simd, counts, start, 0.0) * ln(simd, load(simd, values, start, 1.0).max(1e-300));
        }
        sum.reduce_sum()
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn sums_match_their_scalar_twins(terms in prop::collection::vec((-40.0..12f64, -1.0..15f64), 0..30)) {
            let bases: Vec<f64> = terms.iter().map(|term| term.0.exp()).collect();
            let counts: Vec<u32> = terms.iter().map(|term| term.1.exp() as u32).collect();
            let pairs = || bases.iter().zip(&counts).map(|(&base, &count)| (base, f64::from(count)));
            let size = 1.0 + pairs().map(|(base, count)| base + count).sum::<f64>();
            let rising: f64 = pairs().map(|(base, count)| ln_rising(0.5 * base, count)).sum();
            prop_assert!((sum_ln_rising(0.5, &bases, &counts) - rising).abs() < 1e-11 + 1e-13 * size);
            let alike = bases.first().map_or(0.0, |&base| sum_ln_rising(base, &[1.0; 30], &counts));
            let of_one = bases.first().map_or(0.0, |&base| sum_ln_rising_of_one(base, &counts));
            prop_assert!((of_one - alike).abs() < 1e-12 * size);
            let plain: f64 = pairs().map(|(base, count)| count * base.ln()).sum();
            prop_assert!((sum_counts_ln(&bases, &counts) - plain).abs() < 1e-13 * size);
        }
    }
}
