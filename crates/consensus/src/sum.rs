//! Sums in a fixed order that the compiler can still vectorise.

use std::iter::Sum;
use std::ops::AddAssign;

const LANES: usize = 16;

/// The sum of `term` over the pairs of two slices of one length.
#[inline]
pub(crate) fn sum_pairs<T>(left: &[T], right: &[T], term: impl Fn(T, T) -> T) -> T
where
    T: Copy + Default + AddAssign + Sum,
{
    let (left_blocks, left_rest) = left.as_chunks::<LANES>();
    let (right_blocks, right_rest) = right.as_chunks::<LANES>();
    let mut lanes = [T::default(); LANES];
    for (a, b) in left_blocks.iter().zip(right_blocks) {
        for lane in 0..LANES {
            lanes[lane] += term(a[lane], b[lane]);
        }
    }
    let rest = left_rest.iter().zip(right_rest).map(|(&a, &b)| term(a, b));
    lanes.into_iter().chain(rest).sum()
}
