//! Draws over categories.

use crate::{Stream, binomial, dirichlet};

/// An index drawn in proportion to `weights`, which need not sum to 1. With no weight it is 0.
pub fn categorical(stream: &mut Stream, weights: &[f64]) -> usize {
    let mut left = stream.uniform() * weights.iter().sum::<f64>();
    for (index, weight) in weights.iter().enumerate() {
        left -= weight;
        if left < 0.0 {
            return index;
        }
    }
    weights.iter().rposition(|&weight| weight > 0.0).unwrap_or(0)
}

/// Splits `trials` over `counts` in proportion to `weights`, which need not sum to 1.
///
/// It halves the categories, and always draws the lighter half, so that a tiny weight keeps its
/// relative precision.
///
/// # Panics
/// If the two slices differ in length.
pub fn multinomial(stream: &mut Stream, trials: u32, weights: &[f64], counts: &mut [u32]) {
    assert_eq!(weights.len(), counts.len(), "one count for each weight");
    if trials == 0 || counts.len() <= 1 {
        return counts.fill(trials);
    }
    let (left, right) = weights.split_at(weights.len() / 2);
    let (left_mass, right_mass) = (left.iter().sum::<f64>(), right.iter().sum::<f64>());
    let lighter = binomial(stream, trials, left_mass.min(right_mass) / (left_mass + right_mass));
    let to_left = if left_mass <= right_mass { lighter } else { trials - lighter };
    let (left_counts, right_counts) = counts.split_at_mut(left.len());
    multinomial(stream, to_left, left, left_counts);
    multinomial(stream, trials - to_left, right, right_counts);
}

/// Runs a Pólya urn from the balls in `urn` until it holds `total`. An empty urn stays empty.
pub fn polya_urn(stream: &mut Stream, total: u32, urn: &mut [u32]) {
    let shapes: Vec<f64> = urn.iter().map(|&balls| f64::from(balls)).collect();
    let start = shapes.iter().sum::<f64>() as u32;
    if start == 0 || start >= total {
        return;
    }
    let (mut shares, mut added) = (vec![0.0; urn.len()], vec![0; urn.len()]);
    dirichlet(stream, &shapes, &mut shares);
    multinomial(stream, total - start, &shares, &mut added);
    for (balls, added) in urn.iter_mut().zip(added) {
        *balls += added;
    }
}
