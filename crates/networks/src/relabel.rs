//! Keeping a pattern under one label from draw to draw of a chain.

use mbn_models::Matrix;
use ndarray::Array2;
use rayon::prelude::*;

/// For each row of `sums`, the row of `weights` that continues it: the matching with the largest
/// Bhattacharyya overlap. With no earlier draws, labels stay as they are. Each row of `weights` sums to `total`.
pub(crate) fn follow(sums: &Matrix, weights: &Matrix, total: f64) -> Vec<usize> {
    let (components, units, draws) = (weights.height(), weights.width(), sums.row(0).iter().sum::<f64>());
    if draws == 0.0 {
        return (0..components).collect();
    }
    // Whole numbers add up alike in any order, so the compiler may vectorise the products.
    let roots = |matrix: &Matrix, total: f64| {
        matrix.values().iter().map(|value| ((value / total).sqrt() * 32_000.0) as i16).collect::<Vec<_>>()
    };
    let (earlier, current) = (roots(sums, draws), roots(weights, total));
    let cost = |pair: usize| {
        let (earlier, current) =
            (&earlier[pair / components * units..][..units], &current[pair % components * units..][..units]);
        1.0 - f64::from(earlier.iter().zip(current).map(|(&a, &b)| i32::from(a) * i32::from(b)).sum::<i32>()) / 1.1e9
    };
    let costs: Vec<f64> =
        (0..components * components).into_par_iter().with_min_len(1 + 100_000 / units).map(cost).collect();
    mbn_consensus::assign(Array2::from_shape_vec((components, components), costs).expect("a cost for each pair").view())
}

#[cfg(test)]
mod tests {
    use super::*;
    use ndarray::array;

    #[test]
    fn a_pattern_is_followed_to_its_new_label() {
        let sums = array![[9.0, 1.0, 0.0], [0.0, 9.0, 1.0], [1.0, 0.0, 9.0]];
        let weights = array![[0.1, 0.1, 0.8], [0.8, 0.2, 0.0], [0.0, 1.0, 0.0]];
        assert_eq!(follow(&sums.view().into(), &weights.view().into(), 1.0), [1, 2, 0]);
    }
}
