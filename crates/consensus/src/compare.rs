//! Comparing one table of components with another, such as a published one.

use ndarray::ArrayView2;

use crate::assignment::pair_up;
use crate::distance::{Profile, least};

/// For each of our rows, the nearest of their rows and the Jensen–Shannon distance to it.
/// The result is empty if they have no rows.
///
/// ```
/// use ndarray::array;
///
/// let found = mbn_consensus::nearest(array![[0.1, 0.9]].view(), array![[1.0, 0.0], [0.1, 0.9]].view());
/// assert_eq!(found, [(1, 0.0)]);
/// ```
///
/// # Panics
/// If the tables have different numbers of columns.
pub fn nearest(ours: ArrayView2<f64>, theirs: ArrayView2<f64>) -> Vec<(usize, f64)> {
    let theirs = profiles(theirs);
    let nearest_to = |profile: &Profile| {
        let floors = theirs.iter().map(|other| profile.distance_floor(other));
        least(floors.enumerate(), |index| profile.distance(&theirs[index]))
    };
    profiles(ours).iter().filter_map(nearest_to).collect()
}

/// Like [`nearest`], but each of their rows is used once at most, and the total distance is
/// least. If we have more rows than they do, those left over get `None`.
///
/// ```
/// use ndarray::array;
///
/// let ours = array![[0.2, 0.8], [0.1, 0.9]];
/// let found = mbn_consensus::match_one_to_one(ours.view(), array![[0.1, 0.9]].view());
/// assert_eq!(found, [None, Some((0, 0.0))]);
/// ```
///
/// # Panics
/// If the tables have different numbers of columns.
pub fn match_one_to_one(ours: ArrayView2<f64>, theirs: ArrayView2<f64>) -> Vec<Option<(usize, f64)>> {
    let (ours, theirs) = (profiles(ours), profiles(theirs));
    pair_up(&Vec::from_iter(&ours), &Vec::from_iter(&theirs))
}

fn profiles(table: ArrayView2<f64>) -> Vec<Profile> {
    table.rows().into_iter().map(Profile::new).collect()
}
