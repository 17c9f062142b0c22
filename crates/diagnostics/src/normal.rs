//! Normal scores of ranks.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

/// Blom's scores for the ranks 1, 1½, 2, …, `count`. Tied draws share the mean of their ranks,
/// so a run from sorted position `first` to `last` (from 0) has the score at `first + last`.
pub(crate) fn scores(count: usize) -> Vec<f64> {
    let mut table = vec![0.0; (2 * count).saturating_sub(1)];
    for index in 0..count.saturating_sub(1) {
        let rank = 1.0 + index as f64 / 2.0;
        let score = lower_quantile((rank - 0.375) / (count as f64 + 0.25));
        table[index] = score;
        table[2 * (count - 1) - index] = -score;
    }
    table
}

/// The standard normal quantile for a probability of at most a half.
fn lower_quantile(probability: f64) -> f64 {
    // Abramowitz and Stegun 26.2.22 is good to 3e-3, and each Halley step cubes the error.
    let t = (-2.0 * libm::log(probability)).sqrt();
    let mut z = (2.30753 + 0.27061 * t) / (1.0 + t * (0.99229 + 0.04481 * t)) - t;
    for _ in 0..2 {
        let excess = 0.5 * libm::erfc(-z * FRAC_1_SQRT_2) - probability;
        let step = excess * TAU.sqrt() * libm::exp(0.5 * z * z);
        z -= step / (1.0 + 0.5 * z * step);
    }
    z
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_are_exact_to_rounding() {
        for (probability, z) in [(0.025, -1.959963984540054), (1e-9, -5.997807015007687)] {
            assert!((lower_quantile(probability) - z).abs() < 1e-13);
        }
    }
}
