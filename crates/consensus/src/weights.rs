//! Reading a component's weights.

use ndarray::{Array2, ArrayView2};

const MEMBER_FACTOR: f64 = 3.0;

/// The features whose weight is above three times uniform, in order. Weights sum to 1.
///
/// ```
/// assert_eq!(mbn_consensus::members(&[0.1, 0.7, 0.1, 0.05, 0.05]), [1]);
/// ```
pub fn members(weights: &[f64]) -> Vec<usize> {
    let bar = MEMBER_FACTOR / weights.len() as f64;
    (0..weights.len()).filter(|&feature| weights[feature] > bar).collect()
}

/// Expresses the components of a layer in the features of the layer below: the matrix product,
/// summed in the same order on every machine.
///
/// ```
/// use ndarray::array;
///
/// let signatures = array![[1.0, 0.0, 0.0], [0.0, 0.5, 0.5]];
/// let spectrum = mbn_consensus::project(array![[0.5, 0.5]].view(), signatures.view());
/// assert_eq!(spectrum, array![[0.5, 0.25, 0.25]]);
/// ```
///
/// # Panics
/// Unless `upper` has a column for each row of `lower`.
pub fn project(upper: ArrayView2<f64>, lower: ArrayView2<f64>) -> Array2<f64> {
    assert_eq!(upper.ncols(), lower.nrows(), "the layers do not fit together");
    let mut projected = Array2::zeros((upper.nrows(), lower.ncols()));
    for (mut row, weights) in projected.rows_mut().into_iter().zip(upper.rows()) {
        for (&weight, below) in weights.iter().zip(lower.rows()) {
            row.zip_mut_with(&below, |total, &value| *total += weight * value);
        }
    }
    projected
}
