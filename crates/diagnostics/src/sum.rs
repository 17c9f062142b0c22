//! Sums in a fixed order that the compiler can still vectorise.

const LANES: usize = 8;

/// The sum of `term` over the pairs of two slices of one length.
#[inline]
fn sum_pairs(left: &[f64], right: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
    let (left_blocks, left_rest) = left.as_chunks::<LANES>();
    let (right_blocks, right_rest) = right.as_chunks::<LANES>();
    let mut lanes = [0.0; LANES];
    for (a, b) in left_blocks.iter().zip(right_blocks) {
        for lane in 0..LANES {
            lanes[lane] += term(a[lane], b[lane]);
        }
    }
    let rest = left_rest.iter().zip(right_rest).map(|(&a, &b)| term(a, b));
    lanes.into_iter().chain(rest).sum()
}

pub(crate) fn dot(left: &[f64], right: &[f64]) -> f64 {
    sum_pairs(left, right, |a, b| a * b)
}

pub(crate) fn mean_of(values: &[f64], term: impl Fn(f64) -> f64) -> f64 {
    sum_pairs(values, values, |value, _| term(value)) / values.len() as f64
}

/// The mean, and the variance with one degree of freedom taken off, of two or more values.
pub(crate) fn mean_and_variance(values: &[f64]) -> (f64, f64) {
    let count = values.len() as f64;
    let mean = mean_of(values, |value| value);
    let spread = mean_of(values, |value| (value - mean) * (value - mean));
    (mean, spread * count / (count - 1.0))
}
