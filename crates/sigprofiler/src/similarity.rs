//! How close a fitted spectrum is to the observed one, by SigProfilerAssignment's measures.

/// What the tool writes for an infinite divergence.
const INFINITE_DIVERGENCE: f64 = 1000.0;

/// The measures, rounded as the tool rounds them. One that is undefined is zero.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Similarity {
    pub cosine: f64,
    /// Norms of the residual, in mutations and as a percentage of the observed spectrum's norm.
    pub l1: f64,
    pub l1_percent: f64,
    pub l2: f64,
    pub l2_percent: f64,
    /// KL(observed ‖ fitted) in nats, after scaling both to sum to one.
    pub divergence: f64,
    /// Pearson's, across channels.
    pub correlation: f64,
}

impl Similarity {
    pub fn between(observed: &[f64], fitted: &[f64]) -> Self {
        let residual: Vec<f64> = observed.iter().zip(fitted).map(|(observed, fitted)| observed - fitted).collect();
        // The tool takes its percentages from norms that are already rounded.
        let (l1, l2) = (round(l1_norm(&residual), 3), round(l2_norm(&residual), 3));
        Self {
            cosine: round(cosine(observed, fitted), 3),
            l1,
            l1_percent: round(ratio(l1, l1_norm(observed)) * 100.0, 3),
            l2,
            l2_percent: round(ratio(l2, l2_norm(observed)) * 100.0, 3),
            divergence: round(divergence(observed, fitted), 5),
            correlation: round(cosine(&centred(observed), &centred(fitted)), 3),
        }
    }
}

/// A share of nothing is zero.
fn ratio(part: f64, whole: f64) -> f64 {
    if whole > 0.0 { part / whole } else { 0.0 }
}

/// NumPy's rounding. Adding zero turns −0 into 0.
fn round(value: f64, decimals: u32) -> f64 {
    let scale = f64::from(10_u32.pow(decimals));
    (value * scale).round_ties_even() / scale + 0.0
}

fn l1_norm(values: &[f64]) -> f64 {
    values.iter().map(|value| value.abs()).sum()
}

fn l2_norm(values: &[f64]) -> f64 {
    dot(values, values).sqrt()
}

fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(left, right)| left * right).sum()
}

fn cosine(left: &[f64], right: &[f64]) -> f64 {
    ratio(dot(left, right), l2_norm(left) * l2_norm(right))
}

fn centred(values: &[f64]) -> Vec<f64> {
    let mean = ratio(values.iter().sum(), values.len() as f64);
    values.iter().map(|value| value - mean).collect()
}

fn divergence(observed: &[f64], fitted: &[f64]) -> f64 {
    let (observed_total, fitted_total) = (l1_norm(observed), l1_norm(fitted));
    let terms = observed.iter().zip(fitted).filter(|(count, _)| **count > 0.0).map(|(count, &fitted)| {
        let share = count / observed_total;
        share * libm::log(share / ratio(fitted, fitted_total))
    });
    terms.sum::<f64>().min(INFINITE_DIVERGENCE)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_exact_fit_has_no_distance() {
        let perfect = Similarity { cosine: 1.0, correlation: 1.0, ..Similarity::default() };
        assert_eq!(Similarity::between(&[3.0, 0.0, 4.0], &[3.0, 0.0, 4.0]), perfect);
    }

    #[test]
    fn a_flat_spectrum_correlates_with_nothing() {
        assert_eq!(Similarity::between(&[2.0, 2.0], &[1.0, 3.0]).correlation, 0.0);
    }

    #[test]
    fn mutations_without_any_fit_diverge_infinitely() {
        let Similarity { cosine, l1_percent, divergence, .. } = Similarity::between(&[3.0, 4.0], &[0.0, 0.0]);
        assert_eq!((cosine, l1_percent, divergence), (0.0, 100.0, INFINITE_DIVERGENCE));
    }
}
