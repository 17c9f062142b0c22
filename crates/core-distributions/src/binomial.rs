//! Binomial variates in constant time.

use crate::Stream;
use libm::log;

/// The number of successes in `trials`, each with `probability` (clamped to 0..=1; NaN is 0).
#[inline]
pub fn binomial(stream: &mut Stream, trials: u32, probability: f64) -> u32 {
    let mirrored = probability > 0.5;
    let chance = if mirrored { 1.0 - probability } else { probability };
    let mean = f64::from(trials) * chance;
    let count = if mean >= 10.0 {
        transformed_rejection(stream, f64::from(trials), chance)
    } else if mean > 0.0 {
        inversion(stream, trials, chance)
    } else {
        0
    };
    if mirrored { trials - count } else { count }
}

fn inversion(stream: &mut Stream, trials: u32, chance: f64) -> u32 {
    let odds = chance / (1.0 - chance);
    let none = libm::exp(f64::from(trials) * libm::log1p(-chance));
    // Rounding can leave a sliver of the uniform beyond the last term: start again.
    loop {
        let (mut left, mut mass) = (stream.uniform(), none);
        for count in 0..=trials.min(100) {
            if left < mass {
                return count;
            }
            left -= mass;
            mass *= odds * f64::from(trials - count) / f64::from(count + 1);
        }
    }
}

/// BTRS of Hörmann (1993), "The generation of binomial random variates", for a mean from 10.
fn transformed_rejection(stream: &mut Stream, trials: f64, chance: f64) -> u32 {
    let deviation = (trials * chance * (1.0 - chance)).sqrt();
    let b = 1.15 + 2.53 * deviation;
    let a = -0.0873 + 0.0248 * b + 0.01 * chance;
    let centre = trials * chance + 0.5;
    loop {
        let (u, v) = (stream.uniform() - 0.5, stream.uniform());
        let edge = 0.5 - u.abs();
        let point = (2.0 * a / edge + b) * u + centre;
        if !(0.0..trials + 1.0).contains(&point) {
            continue;
        }
        let count = point as u32;
        if edge >= 0.07 && v * b <= 0.92 * b - 4.2 {
            return count;
        }
        let height = v * (2.83 + 5.1 / b) * deviation / (a / (edge * edge) + b);
        if below_density(height, f64::from(count), trials, chance) {
            return count;
        }
    }
}

/// Whether `height` is at most the probability of `count` over that of the mode.
fn below_density(height: f64, count: f64, trials: f64, chance: f64) -> bool {
    let mode = f64::from(((trials + 1.0) * chance) as u32);
    let odds = chance / (1.0 - chance);
    let (distance, ln_height) = ((count - mode).abs(), log(height));
    // The normal approximation with its error bound (Kachitvichyanukul and Schmeiser 1988).
    let variance = trials * chance * (1.0 - chance);
    if distance < 0.5 * variance - 1.0 {
        let normal = -distance * distance / (2.0 * variance);
        let cubic = (distance * (distance / 3.0 + 0.625) + 1.0 / 6.0) / variance;
        if (ln_height - normal).abs() > distance / variance * (cubic + 0.5) {
            return ln_height < normal;
        }
    }
    let (rest_at_mode, rest) = (trials - mode + 1.0, trials - count + 1.0);
    ln_height
        <= (mode + 0.5) * log((mode + 1.0) / (odds * rest_at_mode))
            + (trials + 1.0) * log(rest_at_mode / rest)
            + (count + 0.5) * log(odds * rest / (count + 1.0))
            + stirling_error(mode + 1.0)
            + stirling_error(rest_at_mode)
            - stirling_error(count + 1.0)
            - stirling_error(rest)
}

/// ln Γ(x) less Stirling's approximation.
fn stirling_error(x: f64) -> f64 {
    if x < 12.0 {
        return libm::lgamma(x) - (x - 0.5) * log(x) + x - 0.5 * log(std::f64::consts::TAU);
    }
    let square = 1.0 / (x * x);
    (1.0 / 12.0 - square * (1.0 / 360.0 - square * (1.0 / 1260.0 - square / 1680.0))) / x
}
