//! Explaining one profile as a mixture of others.

use crate::distance::Profile;
use crate::sum::sum_pairs;

const MOST_STEPS: usize = 100;
/// The fit ends when a step moves less than this much of the shares.
const SETTLED: f64 = 3e-4;
/// A source whose share falls below this is dropped, which saves most of the work.
const NEGLIGIBLE_SHARE: f64 = 1e-5;

pub(crate) struct Mixture {
    /// The share of each source. The rest is uniform.
    pub(crate) shares: Vec<f64>,
    /// The distance from the target to the mixture.
    pub(crate) residual: f64,
}

/// The mixture of `sources` and the uniform that is nearest to `target` in Kullback–Leibler
/// divergence, by expectation–maximisation.
pub(crate) fn fit(target: &Profile, sources: &[&Profile]) -> Mixture {
    let uniform = Profile::uniform(target.features());
    let sources: Vec<&Profile> = sources.iter().copied().chain([&uniform]).collect();
    let mut shares = vec![1.0 / sources.len() as f64; sources.len()];
    let mut ratios = vec![0.0; target.features()];
    for _ in 0..MOST_STEPS {
        let before = shares.clone();
        ratios.fill(0.0);
        for (source, &share) in sources.iter().zip(&shares).filter(|(_, share)| **share > 0.0) {
            for (fitted, p) in ratios.iter_mut().zip(&source.probabilities) {
                *fitted += share * p;
            }
        }
        for (ratio, p) in ratios.iter_mut().zip(&target.probabilities) {
            *ratio = p / ratio.max(f64::MIN_POSITIVE);
        }
        for (source, share) in sources.iter().zip(&mut shares).filter(|(_, share)| **share > 0.0) {
            *share *= sum_pairs(&source.probabilities, &ratios, |p, ratio| p * ratio);
            if *share < NEGLIGIBLE_SHARE {
                *share = 0.0;
            }
        }
        if sum_pairs(&shares, &before, |now, then| (now - then).abs()) < SETTLED {
            break;
        }
    }
    let residual = target.distance(&Profile::mix(sources.into_iter().zip(shares.iter().copied())));
    shares.pop();
    Mixture { shares, residual }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_true_mixture_is_recovered_and_a_stranger_is_not() {
        let (a, b) = (Profile::new(&[1.0, 0.0, 0.0, 0.0]), Profile::new(&[0.0, 1.0, 0.0, 0.0]));
        let mixture = fit(&Profile::new(&[0.6, 0.3, 0.05, 0.05]), &[&a, &b]);
        assert!((mixture.shares[0] - 0.55).abs() < 1e-3 && mixture.residual < 1e-3);
        assert!(fit(&Profile::new(&[0.0, 0.0, 1.0, 0.0]), &[&a, &b]).residual > 0.5);
    }
}
