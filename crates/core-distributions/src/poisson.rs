//! Poisson variates.

use crate::{Stream, binomial, gamma};

/// A Poisson variate, saturating at `u32::MAX`. A negative or NaN mean is 0.
///
/// It skips most arrivals with one gamma variate (Ahrens and Dieter 1974), so the cost grows with
/// the logarithm of the mean.
pub fn poisson(stream: &mut Stream, mean: f64) -> u32 {
    let (mut time, mut count) = (mean, 0u32);
    if mean > 4.5e9 {
        return u32::MAX;
    }
    while time > 16.0 {
        let arrivals = (0.875 * time) as u32;
        let last = gamma(stream, f64::from(arrivals));
        if last >= time {
            return count.saturating_add(binomial(stream, arrivals - 1, time / last));
        }
        count = count.saturating_add(arrivals);
        time -= last;
    }
    let (floor, mut product) = (libm::exp(-time), stream.uniform());
    while product > floor {
        count = count.saturating_add(1);
        product *= stream.uniform();
    }
    count
}
