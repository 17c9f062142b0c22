//! Elementary functions on eight lanes, for the workspace's kernels. Not a public interface.

use fearless_simd::{f64x8, prelude::*, u64x8};
use std::f64::consts::{FRAC_1_SQRT_2, LOG2_E, PI};

use crate::Stream;

/// Values in a vector.
pub const LANES: usize = 8;

// ln 2 in two parts; the first has enough trailing zeros for its multiples to be exact.
const LN_2_HIGH: f64 = f64::from_bits(std::f64::consts::LN_2.to_bits() & !0xf_ffff);
const LN_2_LOW: f64 = (std::f64::consts::LN_2 - LN_2_HIGH) + 2.319_046_813_846_299_6e-17;

/// Adding this to a small number leaves the nearest integer in the low bits.
const ROUNDER: f64 = (3u64 << 51) as f64;

/// `sign`ⁱ / (`first` + `step`·i)! for each i.
const fn taylor<const N: usize>(first: usize, step: usize, sign: f64) -> [f64; N] {
    let mut terms = [0.0; N];
    let (mut index, mut order, mut term) = (0, 0, 1.0);
    while index < N {
        while order < first + step * index {
            order += 1;
            term /= order as f64;
        }
        terms[index] = term;
        term *= sign;
        index += 1;
    }
    terms
}

/// Evaluates even and odd powers apart, which halves the latency. `N` is even.
#[inline(always)]
fn polynomial<S: Simd, const N: usize>(simd: S, x: f64x8<S>, terms: &[f64; N]) -> f64x8<S> {
    let square = x * x;
    let mut even = f64x8::splat(simd, terms[N - 2]);
    let mut odd = f64x8::splat(simd, terms[N - 1]);
    for pair in (0..N / 2 - 1).rev() {
        even = even * square + terms[2 * pair];
        odd = odd * square + terms[2 * pair + 1];
    }
    even + odd * x
}

/// The natural logarithm of positive, normal numbers, to a few units in the last place.
#[inline(always)]
pub fn ln<S: Simd>(simd: S, x: f64x8<S>) -> f64x8<S> {
    const ATANH: [f64; 10] = {
        let (mut terms, mut index) = ([0.0; 10], 0);
        while index < 10 {
            terms[index] = 2.0 / (2 * index + 1) as f64;
            index += 1;
        }
        terms
    };
    const LOWEST: u64 = FRAC_1_SQRT_2.to_bits();
    let shifted = x.to_bits() + (1f64.to_bits() - LOWEST);
    let exponent = f64x8::from_bits((shifted >> 52) | ROUNDER.to_bits()) - (ROUNDER + 1023.0);
    let mantissa = f64x8::from_bits((shifted & ((1 << 52) - 1)) + LOWEST);
    let ratio = (mantissa - 1.0) / (mantissa + 1.0);
    exponent * std::f64::consts::LN_2 + ratio * polynomial(simd, ratio * ratio, &ATANH)
}

/// The exponential, for arguments between -700 and 700.
#[inline(always)]
pub fn exp<S: Simd>(simd: S, x: f64x8<S>) -> f64x8<S> {
    const SERIES: [f64; 14] = taylor(0, 1, 1.0);
    let rounded = x * LOG2_E + ROUNDER;
    let exponent = rounded - ROUNDER;
    let rest = x - exponent * LN_2_HIGH - exponent * LN_2_LOW;
    f64x8::from_bits(polynomial(simd, rest, &SERIES).to_bits() + (rounded.to_bits() << 52))
}

/// Eight draws of [`Stream::uniform`].
#[inline(always)]
pub(crate) fn uniforms<S: Simd>(simd: S, bits: &[u64]) -> f64x8<S> {
    let bits = u64x8::from_slice(simd, bits);
    f64x8::from_bits((bits >> 12) | 1f64.to_bits()) - (1.0 - f64::EPSILON / 2.0)
}

/// Fills `bits` from the stream.
#[inline(always)]
pub(crate) fn fill(stream: &mut Stream, bits: &mut [u64]) {
    let mut local = stream.clone();
    for word in bits {
        *word = local.bits();
    }
    *stream = local;
}

/// Sixteen standard normals from sixteen random words (Box and Muller 1958).
#[inline(always)]
pub(crate) fn normals<S: Simd>(simd: S, bits: &[u64]) -> [f64x8<S>; 2] {
    const SINE: [f64; 10] = taylor(1, 2, -1.0);
    const COSINE: [f64; 10] = taylor(0, 2, -1.0);
    let radius = (ln(simd, uniforms(simd, &bits[..LANES])) * -2.0).sqrt();
    let half_angle = (uniforms(simd, &bits[LANES..]) - 0.5) * PI;
    let square = half_angle * half_angle;
    let sine = half_angle * polynomial(simd, square, &SINE);
    let cosine = polynomial(simd, square, &COSINE);
    [radius * (cosine * cosine - sine * sine), radius * (sine * cosine * 2.0)]
}

/// The eight values from `start` on; those past the end of the slice are `padding`.
#[inline(always)]
pub fn load<S: Simd, T: Copy + Into<f64>>(simd: S, values: &[T], start: usize, padding: f64) -> f64x8<S> {
    let mut lanes = [padding; LANES];
    if let Some(whole) = values.get(start..start + LANES) {
        for lane in 0..LANES {
            lanes[lane] = whole[lane].into();
        }
    } else {
        for (lane, slot) in lanes.iter_mut().enumerate() {
            if let Some(&value) = values.get(start + lane) {
                *slot = value.into();
            }
        }
    }
    f64x8::load_array(simd, lanes)
}

/// Writes the lanes that fit into `values`, from `start` on.
#[inline(always)]
pub fn store<S: Simd>(lanes: f64x8<S>, values: &mut [f64], start: usize) {
    if let Some(whole) = values.get_mut(start..start + LANES) {
        lanes.store_slice(whole);
    } else {
        let lanes = lanes.to_array();
        for (lane, value) in lanes.into_iter().enumerate() {
            if let Some(slot) = values.get_mut(start + lane) {
                *slot = value;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vector::level;
    use fearless_simd::dispatch;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 4096, ..Default::default() })]

        #[test]
        fn ln_and_exp_match_their_scalar_twins(power in -700.0..700f64, shrink in 0..12i32) {
            let power = power / 10f64.powi(shrink);
            let x = libm::exp(power);
            let (exponential, logarithm) = dispatch!(level(), simd => {
                (exp(simd, f64x8::splat(simd, power))[0], ln(simd, f64x8::splat(simd, x))[0])
            });
            prop_assert!((exponential / x - 1.0).abs() < 1e-15);
            prop_assert!((logarithm - libm::log(x)).abs() <= 1e-15 * libm::log(x).abs());
        }
    }
}
