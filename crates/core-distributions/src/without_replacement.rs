//! Sampling without replacement.

use crate::{Stream, binomial};

/// The marked items among `draws` (at most all) taken from `marked` and `others`.
///
/// Give each item a uniform key and take the smallest: two binomials say how many of each kind lie
/// below a guess at the cut, and the search goes on in the side that holds it. That takes about
/// ln ln n rounds.
pub fn hypergeometric(stream: &mut Stream, marked: u32, others: u32, draws: u32) -> u32 {
    let (mut marked, mut others, mut draws, mut taken) = (marked, others, u64::from(draws), 0);
    loop {
        let items = u64::from(marked) + u64::from(others);
        if draws == 0 || marked == 0 {
            return taken;
        }
        if draws >= items || others == 0 {
            return taken + draws.min(u64::from(marked)) as u32;
        }
        let cut = draws as f64 / items as f64;
        let below = (binomial(stream, marked, cut), binomial(stream, others, cut));
        if let Some(left) = draws.checked_sub(u64::from(below.0) + u64::from(below.1)) {
            (marked, others, draws) = (marked - below.0, others - below.1, left);
            taken += below.0;
        } else {
            (marked, others) = below;
        }
    }
}

/// Fills `taken` with the kinds of `draws` items taken from `counts` without replacement.
///
/// # Panics
/// If `counts` sum to more than `u32::MAX`.
pub fn without_replacement(stream: &mut Stream, counts: &[u32], draws: u32, taken: &mut [u32]) {
    let total: u64 = counts.iter().map(|&count| u64::from(count)).sum();
    let mut others = u32::try_from(total).expect("the counts sum to at most u32::MAX");
    let mut draws = draws;
    for (taken, &count) in taken.iter_mut().zip(counts) {
        others -= count;
        *taken = hypergeometric(stream, count, others, draws);
        draws -= *taken;
    }
}
