//! Parameters from the prior and counts from them are a draw from the joint law. An exact
//! transition leaves them one, so no statistic may change in the mean.

use std::fmt::Debug;

use crate::with_bug;

/// Chance passes this with a probability of 6e-7 for each of a few hundred statistics.
pub const Z_LIMIT: f64 = 5.0;

/// The replicates that centre the statistics, and count for nothing else.
const PILOT: usize = 200;

/// A bounded function of a positive number.
pub fn squash(positive: f64) -> f64 {
    (positive.ln() / 4.0).tanh()
}

/// The inner product.
pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(left, right)| left * right).sum()
}

/// The largest |z| among the columns of independent rows that should have mean zero.
///
/// A mean up to `rounding` is put down to the arithmetic.
pub fn largest_z(rows: impl Iterator<Item = Vec<f64>>, rounding: f64) -> f64 {
    let (mut moments, mut allowance) = (Vec::new(), 0.0);
    for row in rows {
        moments.resize(row.len(), (0.0, 0.0));
        for ((sum, squares), value) in moments.iter_mut().zip(row) {
            (*sum, *squares) = (*sum + value, *squares + value * value);
        }
        allowance += rounding;
    }
    assert!(!moments.is_empty(), "there are no statistics");
    assert!(moments.iter().all(|moment: &(f64, f64)| moment.1.is_finite()), "a statistic is not finite");
    // The small term keeps the rounding of a statistic that never moves from counting as a change.
    moments.iter().map(|(sum, squares)| (sum.abs() - allowance) / (squares + 1e-9).sqrt()).fold(0.0, f64::max)
}

/// The largest |z| for a change of mean, from before to after, in a statistic or a product of two.
///
/// The first 200 pairs centre the statistics, which makes their products far more sensitive.
pub fn largest_z_of_changes(mut before_and_after: impl Iterator<Item = [Vec<f64>; 2]>, rounding: f64) -> f64 {
    let pilot = Vec::from_iter(before_and_after.by_ref().take(PILOT).map(|[before, _]| before));
    let centre = |at: usize| pilot.iter().map(|values| values[at]).sum::<f64>() / PILOT as f64;
    let centres = Vec::from_iter((0..pilot[0].len()).map(centre));
    let changes = before_and_after.map(|pair| {
        let [before, after] = pair.map(|values| {
            Vec::from_iter(values.iter().zip(&centres).map(|(value, centre)| value - centre).chain([1.0]))
        });
        let mut changes = Vec::with_capacity(before.len() * (before.len() + 1) / 2);
        for first in 0..before.len() {
            changes.extend((0..=first).map(|second| after[first] * after[second] - before[first] * before[second]));
        }
        changes
    });
    largest_z(changes, rounding)
}

/// Asserts that `z` stays below `limit`, and that each of the bugs takes it above.
#[track_caller]
pub fn assert_exact<B: Copy + Debug + Into<u8>>(case: &dyn Debug, limit: f64, bugs: &[B], z: impl Fn() -> f64) {
    let clean = z();
    assert!(clean < limit, "z = {clean} for {case:?}");
    for &bug in bugs {
        let planted = with_bug(bug, &z);
        println!("z = {clean:.1}, and {planted:.1} with {bug:?}");
        assert!(planted > limit, "{bug:?} went unnoticed, z = {planted} for {case:?}");
    }
}
