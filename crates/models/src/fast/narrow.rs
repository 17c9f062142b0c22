//! A logarithm and an exponential in single precision.

use fearless_simd::{f32x16, prelude::*};

/// Adding this leaves the nearest integer in the lowest bits.
const ROUNDER: f32 = (3u32 << 22) as f32;

/// ln(1 + x), to a few units in the last place even near 0. It is finite where 1 + x is not positive.
#[inline(always)]
pub(super) fn narrow_ln_1p<S: Simd>(simd: S, x: f32x16<S>) -> f32x16<S> {
    const LOWEST: u32 = std::f32::consts::FRAC_1_SQRT_2.to_bits();
    let shifted = (x + 1.0).max(1e-30).to_bits() + (1f32.to_bits() - LOWEST);
    let exponent = f32x16::from_bits((shifted >> 23) | ROUNDER.to_bits()) - (ROUNDER + 127.0);
    let mantissa = f32x16::from_bits((shifted & ((1 << 23) - 1)) + LOWEST);
    let ratio = exponent.simd_eq(0.0).select(x, mantissa - 1.0) / (mantissa + f32x16::splat(simd, 1.0));
    // The floor keeps the square from being subnormal, which is very slow.
    let size = ratio.abs().max(1e-9);
    let square = size * size;
    exponent * std::f32::consts::LN_2 + ratio * (((square * (2.0 / 7.0) + 0.4) * square + 2.0 / 3.0) * square + 2.0)
}

/// eˣ for |x| < 80, to one part in a thousand, which is enough for a proposal.
#[inline(always)]
pub(super) fn narrow_exp<S: Simd>(simd: S, x: f32x16<S>) -> f32x16<S> {
    let shifted = x * std::f32::consts::LOG2_E + ROUNDER;
    let rest = x - (shifted - ROUNDER) * std::f32::consts::LN_2;
    let power = f32x16::from_bits((shifted.to_bits() << 23) + 1f32.to_bits());
    power * (((rest * (1.0 / 6.0) + 0.5) * rest + 1.0) * rest + f32x16::splat(simd, 1.0))
}

#[cfg(test)]
mod tests {
    use fearless_simd::dispatch;
    use mbn_core_distributions::vector::level;

    use super::*;

    #[test]
    fn the_exponential_is_as_close_as_it_says() {
        for x in (-8000..8000).map(|step| 0.01 * step as f32) {
            let found = dispatch!(level(), simd => narrow_exp(simd, f32x16::splat(simd, x))[0]);
            assert!((found / libm::expf(x) - 1.0).abs() < 1e-3, "{x}");
        }
    }

    #[test]
    fn small_changes_keep_their_relative_precision() {
        for step in 0..20_000 {
            let size = libm::expf(-30.0 + 0.002 * step as f32);
            for x in [size, -size / (1.0 + size)].into_iter().filter(|&x| x > -0.9) {
                let found = dispatch!(level(), simd => narrow_ln_1p(simd, f32x16::splat(simd, x))[0]);
                assert!((f64::from(found) / libm::log1p(x.into()) - 1.0).abs() < 4e-7, "{x}");
            }
        }
    }
}
