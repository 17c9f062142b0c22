//! The Jensen–Shannon distance, and a cheap lower bound on it.

use std::f64::consts::LN_2;

use crate::sum::sum_pairs;

/// The distance between distributions that share no feature: √ln 2.
pub(crate) const LARGEST_DISTANCE: f64 = 0.832_554_611_157_697_7;

/// The entropy in nats of weights, which are normalised first.
///
/// ```
/// assert!((mbn_consensus::entropy(&[0.5, 0.0, 0.5]) - 2f64.ln()).abs() < 1e-15);
/// ```
pub fn entropy(weights: &[f64]) -> f64 {
    Profile::new(weights).entropy
}

/// The square root of the Jensen–Shannon divergence in nats: from 0 to √ln 2 ≈ 0.833.
///
/// Weights are normalised first. One that is negative or not finite counts as zero, and all
/// zeros count as uniform.
///
/// ```
/// let apart = mbn_consensus::jensen_shannon(&[1.0, 0.0], &[0.0, 1.0]);
/// assert!((apart * apart - 2f64.ln()).abs() < 1e-15);
/// ```
///
/// # Panics
/// If the lengths differ.
pub fn jensen_shannon(p: &[f64], q: &[f64]) -> f64 {
    Profile::new(p).distance(&Profile::new(q))
}

/// A distribution over features, with what distances to it have in common.
#[derive(Clone, Debug)]
pub(crate) struct Profile {
    pub(crate) probabilities: Vec<f64>,
    roots: Vec<f32>,
    entropy: f64,
}

impl Profile {
    pub(crate) fn new<'a>(weights: impl IntoIterator<Item = &'a f64>) -> Self {
        let probabilities = normalised(weights);
        Self {
            roots: probabilities.iter().map(|p| p.sqrt() as f32).collect(),
            entropy: entropy_of(probabilities.iter().copied()),
            probabilities,
        }
    }

    pub(crate) fn uniform(features: usize) -> Self {
        Self::new(&vec![1.0; features])
    }

    /// The mixture of one or more profiles in proportion to their shares.
    pub(crate) fn mix<'a>(parts: impl IntoIterator<Item = (&'a Profile, f64)>) -> Self {
        let mut sum = Vec::new();
        for (profile, share) in parts {
            sum.resize(profile.features(), 0.0);
            for (total, p) in sum.iter_mut().zip(&profile.probabilities) {
                *total += share * p;
            }
        }
        Self::new(&sum)
    }

    pub(crate) fn features(&self) -> usize {
        self.probabilities.len()
    }

    pub(crate) fn distance(&self, other: &Self) -> f64 {
        assert_eq!(self.features(), other.features(), "different numbers of features");
        let pairs = self.probabilities.iter().zip(&other.probabilities);
        let midpoint = entropy_of(pairs.map(|(p, q)| 0.5 * (p + q)));
        (midpoint - 0.5 * (self.entropy + other.entropy)).clamp(0.0, LN_2).sqrt()
    }

    /// A lower bound on the distance that takes no logarithm, and is within about 1 % of it.
    pub(crate) fn distance_floor(&self, other: &Self) -> f64 {
        let divergence = sum_pairs(&self.roots, &other.roots, approximate_divergence);
        // The slack covers the approximation, single precision, and cancellation in `distance`.
        (0.995 * f64::from(divergence).sqrt() - 1e-6).max(0.0)
    }
}

/// One feature's term of the divergence, from the roots of its two probabilities. The term is
/// (a − b)² times a factor that falls from ½ for equal values to ½ ln 2 when one is zero, and is
/// within 0.4 % of linear in the squared contrast.
fn approximate_divergence(a: f32, b: f32) -> f32 {
    const FALL: f32 = 0.5 - 0.5 * std::f32::consts::LN_2;
    let contrast = (a - b) / (a + b + f32::MIN_POSITIVE);
    (a - b) * (a - b) * (0.5 - FALL * contrast * contrast)
}

pub(crate) fn normalised<'a>(weights: impl IntoIterator<Item = &'a f64>) -> Vec<f64> {
    let usable = |&weight: &f64| {
        if weight.is_finite() && weight > 0.0 { weight } else { 0.0 }
    };
    let mut shares: Vec<f64> = weights.into_iter().map(usable).collect();
    let total: f64 = shares.iter().sum();
    let even = 1.0 / shares.len() as f64;
    for share in &mut shares {
        *share = if total > 0.0 { *share / total } else { even };
    }
    shares
}

fn entropy_of(probabilities: impl Iterator<Item = f64>) -> f64 {
    probabilities.filter(|&p| p > 0.0).fold(0.0, |sum, p| sum - p * libm::log(p))
}

/// The index and value of the least of some costly values, given a floor under each.
pub(crate) fn least(floors: impl Iterator<Item = (usize, f64)>, exact: impl Fn(usize) -> f64) -> Option<(usize, f64)> {
    let mut floors: Vec<_> = floors.collect();
    floors.sort_by(|a, b| a.1.total_cmp(&b.1));
    let mut best: Option<(usize, f64)> = None;
    for (index, floor) in floors {
        if best.is_some_and(|(_, value)| value <= floor) {
            break;
        }
        let value = exact(index);
        if best.is_none_or(|(_, best)| value < best) {
            best = Some((index, value));
        }
    }
    best
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn the_approximation_is_as_close_as_it_claims() {
        for step in 1..990 {
            let root = f64::from(step) / 1000.0;
            let q = root * root;
            let exact = 0.5 * ((2.0 / (1.0 + q)).ln() + q * (2.0 * q / (1.0 + q)).ln());
            let approximate = f64::from(approximate_divergence(1.0, root as f32));
            assert!((approximate / exact - 1.0).abs() < 0.004);
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn the_floor_is_under_the_distance_and_close_to_it(
            pairs in prop::collection::vec((-0.5..1.0f64, -0.5..1.0f64), 1..70)
        ) {
            let (p, q): (Vec<f64>, Vec<f64>) = pairs.into_iter().unzip();
            let (p, q) = (Profile::new(&p), Profile::new(&q));
            let (floor, distance) = (p.distance_floor(&q), p.distance(&q));
            prop_assert!(floor <= distance && distance <= 1.01 * floor + 1e-5);
            prop_assert_eq!(distance, q.distance(&p));
            prop_assert_eq!(p.distance(&p), 0.0);
        }
    }
}
