//! Quantiles and intervals of sorted values. No slice here is empty.

/// The linearly interpolated quantile (Hyndman and Fan's type 7).
pub(crate) fn quantile(sorted: &[f64], probability: f64) -> f64 {
    let position = probability * (sorted.len() - 1) as f64;
    let below = position as usize;
    let (low, high) = (sorted[below], sorted[(below + 1).min(sorted.len() - 1)]);
    (low + (position - below as f64) * (high - low)).min(high)
}

/// The same quantile of two or more values, rounded as in ArviZ: the last bit decides on which
/// side of it tied draws fall, and so changes the tail ESS.
pub(crate) fn tail_cut(sorted: &[f64], probability: f64) -> f64 {
    let rank = sorted.len() as f64 * probability + (1.0 - probability);
    let above = (rank as usize).clamp(1, sorted.len() - 1);
    let share = (rank - above as f64).clamp(0.0, 1.0);
    (1.0 - share) * sorted[above - 1] + share * sorted[above]
}

/// The first of the narrowest intervals that hold `mass` (below 1) of the values.
pub(crate) fn highest_density(sorted: &[f64], mass: f64) -> (f64, f64) {
    let span = (mass * sorted.len() as f64) as usize;
    let mut best = (sorted[0], sorted[span]);
    for (&low, &high) in sorted.iter().zip(&sorted[span..]) {
        if high - low < best.1 - best.0 {
            best = (low, high);
        }
    }
    best
}
