//! Pairs of components that a sample's counts cannot tell apart.

/// Both fractions must be at least this uncertain, and trade off at least this closely.
const SMALLEST_SD: f64 = 0.02;
const CORRELATION: f64 = -0.7;

/// Two components whose exposures in a sample trade off.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs)]
pub struct Pair {
    pub components: (usize, usize),
    pub correlation: f64,
}

/// From the draws of each of a sample's components.
pub(crate) fn confusable_pairs<'a>(draws: impl Iterator<Item = &'a [f32]>) -> Vec<Pair> {
    let standardised = |(component, draws): (usize, &[f32])| {
        let values = || draws.iter().map(|&draw| f64::from(draw));
        let mean = values().sum::<f64>() / draws.len() as f64;
        let norm = values().map(|value| (value - mean) * (value - mean)).sum::<f64>().sqrt();
        (draws.len() >= 20 && norm > SMALLEST_SD * (draws.len() as f64).sqrt())
            .then(|| (component, Vec::from_iter(values().map(|value| (value - mean) / norm))))
    };
    let uncertain: Vec<(usize, Vec<f64>)> = draws.enumerate().filter_map(standardised).collect();
    let mut pairs = Vec::new();
    for (at, (first, left)) in uncertain.iter().enumerate() {
        for (second, right) in &uncertain[at + 1..] {
            let correlation = left.iter().zip(right).map(|(left, right)| left * right).sum();
            pairs.extend((correlation < CORRELATION).then_some(Pair { components: (*first, *second), correlation }));
        }
    }
    pairs
}
